"""Who buys what from a menu, and what everyone gets out of it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .menu import Menu

SERVICES = ("guaranteed", "spot", "none")


class Customer(NamedTuple):
    v: float
    kappa: float

    def __str__(self) -> str:
        return f"v = {self.v:.4g}, κ = {self.kappa:.4g}"


class Interval(NamedTuple):
    low: float
    high: float

    def __str__(self) -> str:
        return f"η from {self.low:.4g} " + (f"to {self.high:.4g}" if self.high < math.inf else "up")


@dataclass(frozen=True)
class Choice:
    """What one discrete type, or one interval of affine types, does."""

    who: Customer | Interval
    mass: float  # the type's weight, or the interval's probability
    service: str  # "guaranteed", "spot" or "none"
    bid: float | None  # the highest spot level that they pay
    availability: float
    payment: float  # per customer and hour
    surplus: float  # of the whole group


@dataclass(frozen=True)
class Outcome:
    """A menu and every customer's response to it. All amounts are per hour."""

    menu: Menu
    choices: tuple[Choice, ...]

    @property
    def revenue(self) -> float:
        return math.fsum(choice.mass * choice.payment for choice in self.choices)

    @property
    def consumer_surplus(self) -> float:
        return math.fsum(choice.surplus for choice in self.choices)

    @property
    def welfare(self) -> float:
        return self.revenue + self.consumer_surplus

    def mass(self, service: str) -> float:
        """How many customers choose "guaranteed", "spot" or "none"."""
        if service not in SERVICES:
            raise ValueError(f"service must be one of {SERVICES}, not {service!r}")
        return math.fsum(choice.mass for choice in self.choices if choice.service == service)

    def _repr_markdown_(self) -> str:
        rows = ["| Customers | Mass | Buy | Bid | Availability | Each pays |", "|:--|--:|:--|--:|--:|--:|"]
        for c in self.choices:
            bid = "–" if c.bid is None else f"{c.bid:.4g}"
            terms = "nothing | – | – | –"
            if c.service != "none":
                terms = f"{c.service} | {bid} | {c.availability:.1%} | {c.payment:.4g}"
            rows.append(f"| {c.who} | {c.mass:.4g} | {terms} |")
        totals = (
            f"Revenue **{self.revenue:.4g}**, consumer surplus {self.consumer_surplus:.4g}, "
            f"welfare {self.welfare:.4g}."
        )
        return "\n\n".join([self.menu._repr_markdown_(), "\n".join(rows), totals])

    def __repr__(self) -> str:
        return (
            f"Outcome(revenue={self.revenue:.6g}, consumer_surplus={self.consumer_surplus:.6g}, "
            f"welfare={self.welfare:.6g})"
        )
