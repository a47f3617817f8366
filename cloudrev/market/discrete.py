"""Finitely many types (v, κ): Models 2 and 3 of the paper, and any other list of types."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arguments import numbers, same_length
from .discrete_optimum import best_menu
from .menu import NO_PURCHASE, SHARE_ROUNDING, TIE, Menu, require_menu
from .outcome import Choice, Customer, Outcome


@dataclass(frozen=True)
class DiscreteMarket:
    """`weights[i]` customers value an hour of service at `v[i]`, and lose `kappa[i]` per hour of outage.

    The weights are 1 each unless given, and are not rescaled.

    >>> market = DiscreteMarket(v=[4, 2, 1], kappa=[16, 4, 1], weights=[1, 1, 1])
    >>> [choice.service for choice in market.optimum().choices]
    ['guaranteed', 'spot', 'spot']
    """

    v: Sequence[float]
    kappa: Sequence[float]
    weights: Sequence[float] = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        v, kappa = numbers("v", self.v), numbers("kappa", self.kappa)
        same_length(v=v, kappa=kappa)
        weights = (1.0,) * len(v) if self.weights is None else numbers("weights", self.weights)
        same_length(v=v, weights=weights)
        if not v:
            raise ValueError("v must hold at least one type, but is empty")
        if not any(weights):
            raise ValueError("weights must not all be zero")
        for name, value in [("v", v), ("kappa", kappa), ("weights", weights)]:
            object.__setattr__(self, name, value)

    def outcome(self, menu: Menu) -> Outcome:
        """Who buys what from `menu`: one choice per type, in the order given. Ties go to more uptime."""
        require_menu(menu)
        options = menu._options
        downtime, payment = np.array([(o.downtime, o.payment) for o in options]).T
        choices = []
        for v, kappa, weight in zip(self.v, self.kappa, self.weights, strict=True):
            utility = v - payment - downtime * (v + kappa)
            slack = TIE * v + SHARE_ROUNDING * kappa * (downtime > 0)
            acceptable = np.flatnonzero(utility + slack >= max((utility - slack).max(), 0.0))
            option, surplus = NO_PURCHASE, 0.0
            if acceptable.size:
                best = acceptable[0]
                option, surplus = options[best], float(utility[best]) if utility[best] > slack[best] else 0.0
            terms = option.service, option.bid, option.availability, option.payment
            choices.append(Choice(Customer(v, kappa), weight, *terms, weight * surplus))
        return Outcome(menu, tuple(choices))

    def guaranteed_only(self) -> Outcome:
        """The outcome of the best single price; the lowest, if several tie."""
        v, weights = np.array(self.v), np.array(self.weights)
        revenue = np.array([price * weights[v >= price].sum() for price in v])
        return self.outcome(Menu(p_G=v[revenue >= revenue.max() * (1 - TIE)].min()))

    def optimum(self) -> Outcome:
        """The outcome of the best menu, which has no spot service unless that earns strictly more."""
        single_price = self.guaranteed_only()
        if single_price.revenue == 0:
            return single_price
        best = self.outcome(best_menu(np.array(self.v), np.array(self.kappa), np.array(self.weights)))
        return best if best.revenue > single_price.revenue * (1 + 10 * TIE) else single_price

    def _repr_markdown_(self) -> str:
        rows = ["| Type | v | κ | w = v + κ | Weight |", "|--:|--:|--:|--:|--:|"]
        for i, (v, kappa, weight) in enumerate(zip(self.v, self.kappa, self.weights, strict=True), start=1):
            rows.append(f"| {i} | {v:.4g} | {kappa:.4g} | {v + kappa:.4g} | {weight:.4g} |")
        return "\n".join(rows)
