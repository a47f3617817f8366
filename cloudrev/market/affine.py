"""Model 1 of the paper: a continuum of types η, with v = A + η and κ = B·η."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .arguments import number
from .distribution import Array, TypeDistribution
from .menu import NO_PURCHASE, SHARE_ROUNDING, TIE, TOP_LEVEL_MARKUP, Menu, Option, require_menu
from .outcome import Choice, Interval, Outcome


class _Line(NamedTuple):
    """The utility of an option to type η is intercept + slope·η."""

    option: Option
    intercept: float
    slope: float


@dataclass(frozen=True)
class AffineMarket:
    """Model 1: customers of total mass 1, of whom type η has v = A + η and κ = B·η.

    Parameters
    ----------
    A
        What an hour of service is worth to type 0. It is positive.
    B
        How fast the cost of an outage rises with the type. It is positive.
    types
        The distribution of η: any continuous SciPy distribution with no negative values.

    Examples
    --------
    >>> from scipy import stats
    >>> market = cr.AffineMarket(A=0.5, B=3, types=stats.uniform(0, 1))
    >>> round(market.guaranteed_only().revenue, 4), round(market.optimum().revenue, 4)
    (0.5625, 0.6914)
    """

    A: float
    B: float
    types: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "A", number("A", self.A, positive=True))
        object.__setattr__(self, "B", number("B", self.B, positive=True))
        self._types: TypeDistribution
        object.__setattr__(self, "_types", TypeDistribution(self.types))

    def outcome(self, menu: Menu) -> Outcome:
        """Who buys what from a menu. A customer who is indifferent takes the option with more uptime.

        Parameters
        ----------
        menu
            The `Menu` on offer.

        Returns
        -------
        Outcome
            It has one choice for each interval of types, from the lowest type up.
        """
        require_menu(menu)
        lines, starts = self._best_lines(menu)
        edges = np.array([*starts, self._types.high])
        tails = self._types.survival(edges)
        masses = np.maximum(-np.diff(tails), 0.0)
        excesses = self._types.excess(edges, tails)
        choices = []
        for i, (option, intercept, slope) in enumerate(lines):
            who, mass = Interval(float(edges[i]), float(edges[i + 1])), float(masses[i])
            surplus = (intercept + slope * who.low) * mass + (slope * float(excesses[i]) if slope else 0.0)
            terms = option.service, option.bid, option.availability, option.payment
            choices.append(Choice(who, mass, *terms, max(0.0, surplus)))
        return Outcome(menu, tuple(choices))

    def guaranteed_only(self) -> Outcome:
        """Find the best single price.

        Returns
        -------
        Outcome
            The response to that price, with no spot service.
        """
        return self.outcome(Menu(p_G=self.A + self._types.best_cutoff(self.A)))

    def optimum(self, *, availability: float | None = None) -> Outcome:
        """Find the menu that earns most. It has no spot service unless that earns strictly more.

        Parameters
        ----------
        availability
            If given, search only the two-level menus whose low price holds for this share of the time.

        Returns
        -------
        Outcome
            The response to that menu, which is in `menu`.
        """
        A, B = self.A, self.B
        pi = B / (1 + B) if availability is None else number("availability", availability)
        if pi > 1:
            raise ValueError(f"availability must be between 0 and 1, not {pi:g}")
        if pi in (0, 1):
            return self.guaranteed_only()
        downtime = 1 / (1 + B) if availability is None else 1 - pi
        slope = self._spot_slope(downtime)
        if slope < 0:
            eta_L, eta_H = self._cutoffs_when_spot_utility_falls(pi, slope)
        else:
            eta_H = self._types.best_cutoff(A / (1 + B))
            eta_L = min(self._types.best_cutoff(pi * A / slope), eta_H) if slope else self._types.low
        if self._types.low == eta_L and slope < 0 or eta_L == eta_H and slope >= 0:
            return self.guaranteed_only()
        # Type η_L gets nothing from spot. Type η_H is as well off with guaranteed service as without it.
        p_L = max(A + slope * eta_L / pi, 0.0)
        p_G = A + eta_H - max(slope * (eta_H - eta_L), 0.0)
        p_H = TOP_LEVEL_MARKUP * (p_G - pi * p_L) / downtime
        return self.outcome(Menu(p_G, prices=[p_H, p_L], shares=[downtime, pi]))

    def _spot_slope(self, downtime: float) -> float:
        slope = 1 - downtime * (1 + self.B)
        return 0.0 if abs(slope) <= TIE + SHARE_ROUNDING * self.B else slope

    def _cutoffs_when_spot_utility_falls(self, pi: float, slope: float) -> tuple[float, float]:
        """Spot serves the types up to η_L, and guaranteed those from η_H ≥ η_L: search a grid and zoom in."""
        eta: Array = self._types.grid
        for _ in range(5):
            tail = self._types.survival(eta)
            from_spot = (pi * self.A + slope * eta) * (1 - tail)
            total = (self.A + eta) * tail + np.maximum.accumulate(from_spot)
            high = int(np.argmax(total))
            low = int(np.argmax(from_spot[: high + 1]))
            eta_L, eta_H = float(eta[low]), float(eta[high])
            zooms = [np.linspace(eta[max(i - 1, 0)], eta[min(i + 1, eta.size - 1)], 33) for i in (low, high)]
            eta = np.unique(np.r_[eta_L, eta_H, *zooms])
        return eta_L, eta_H

    def _best_lines(self, menu: Menu) -> tuple[list[_Line], list[float]]:
        """The upper envelope of the options' utility lines, and the type at which each takes over."""
        A, low, high = self.A, self._types.low, self._types.high
        lines = [_Line(NO_PURCHASE, 0.0, 0.0)]
        for option in reversed(menu._options):
            intercept = option.availability * A - option.payment
            if abs(intercept) <= TIE * A:
                intercept = 0.0
            lines.append(_Line(option, intercept, self._spot_slope(option.downtime)))

        envelope: list[_Line] = []
        starts: list[float] = []
        # The sort is stable, so of two equal lines the one with more availability comes later, and wins.
        for line in sorted(lines, key=lambda line: line.slope):
            start = low
            while envelope:
                rival = envelope[-1]
                lead = rival.intercept - line.intercept
                if line.slope > rival.slope:
                    start = lead / (line.slope - rival.slope)
                else:
                    start = math.inf if lead > TIE * line.option.payment else -math.inf
                if start > starts[-1] + TIE * (A + starts[-1]):
                    break
                envelope.pop()
                starts.pop()
                start = low
            if start < high:
                envelope.append(line)
                starts.append(start)
        return envelope, starts

    def _repr_markdown_(self) -> str:
        types = Interval(self._types.low, self._types.high)
        return f"A market with v = {self.A:.4g} + η and κ = {self.B:.4g} η, for {types}."
