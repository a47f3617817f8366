"""Chapters 03 to 06."""

import math
from typing import Any

import numpy as np
import sympy as sp
from scipy import stats

from ..market import AffineMarket, Menu
from .judging import earns, exercise, formula, gain_from_spot, instance, lean_proof, number, require, who_buys

MARKET = AffineMarket(A=0.5, B=3, types=stats.uniform(0, 1))


def _divides_at(answer: Any, cutoffs: list[float], availabilities: list[float]) -> None:
    outcome = MARKET.outcome(instance(answer, Menu))
    buyers = [c for c in outcome.choices if c.service != "none"]
    as_asked = len(buyers) == len(cutoffs) and np.allclose([c.who[0] for c in buyers], cutoffs, atol=2e-3)
    require(as_asked and buyers[-1].service == "guaranteed", f"With this menu, {who_buys(outcome)}.")
    served = [c.availability for c in buyers[:-1]]
    shown = ", ".join(f"{q:.1%}" for q in served)
    require(
        np.allclose(served, availabilities, atol=1e-3),
        f"The cut-offs are right, but spot runs {shown} of the time.",
    )


@exercise("3.1")
def prices_for_two_cutoffs(answer: Any) -> None:
    _divides_at(answer, [0.2, 0.6], [0.9])


@exercise("3.2")
def price_that_empties_spot(answer: Any) -> None:
    advice = "The spot segment closes when the two marginal types meet."
    ranges = {"A": (0.2, 0.6), "B": (0.5, 3), "p_G": (0.7, 1.4), "pi": (0.8, 0.95)}
    formula(answer, lambda A, B, p_G, pi: p_G - (1 - pi) * B * (p_G - A) / pi, advice, **ranges)


@exercise("3.3")
def best_prices_at_high_availability(answer: Any) -> None:
    menu = instance(answer, Menu)
    lowest = menu.availability(min(menu.prices)) if menu.prices else 1
    require(lowest >= 0.85 - 1e-9, f"The lowest bid runs only {lowest:.1%} of the time.")
    earns(menu, MARKET, 0.614)


@exercise("4.1")
def menu_for_types_above_zero(answer: Any) -> None:
    market = AffineMarket(A=2, B=3, types=stats.uniform(1, 2))
    earns(answer, market, market.optimum().revenue - 1e-4)


@exercise("4.2")
def cutoff_under_a_power_law(answer: Any) -> None:
    advice = "Solve g'(η) = 0 with the whole of (η + a), and write a in terms of A and B."
    if isinstance(answer, sp.Expr):
        answer = answer.subs(
            {s: sp.Symbol("A") / (1 + sp.Symbol("B")) for s in answer.free_symbols if str(s) == "a"}
        )
    formula(
        answer, lambda A, B, k: (1 - k * A / (1 + B)) / (k - 1), advice, A=(0.1, 0.5), B=(2, 5), k=(1.5, 4)
    )


@exercise("4.3")
def another_counterexample(answer: Any) -> None:
    market = instance(answer, AffineMarket)
    low = market._types.low
    test = float(market.types.pdf(low)) * (low + market.A / (1 + market.B))
    require(test >= 1, "Condition (7) holds in this market, so the paper predicts the gain.")
    gain = gain_from_spot(market)
    require(gain >= 0.1, f"Condition (7) fails, as it should, but spot adds only {gain:.1%}.")


@exercise("5.1")
def welfare_under_a_floor(answer: Any) -> None:
    free, floored = MARKET.optimum(), MARKET.optimum(availability=0.85)
    slips = {
        floored.consumer_surplus
        - free.consumer_surplus: "That is the customers' gain. The provider counts too.",
        floored.welfare: "That is the level of welfare, not its change.",
    }
    number(answer, floored.welfare - free.welfare, "The provider resets both prices under the rule.", slips)


@exercise("5.2")
def customers_loss(answer: Any) -> None:
    def loss(A: float, B: float, m: float) -> float:
        return m * (math.exp(A / m - 1) - math.exp(A / (1 + B) / m - 1))

    advice = "Only buyers of guaranteed service have a surplus. Find the cut-off with and without spot."
    formula(answer, loss, advice, A=(0.2, 0.9), B=(0.5, 5), m=(1, 3))


@exercise("5.3")
def nearly_double(answer: Any) -> None:
    gain = gain_from_spot(instance(answer, AffineMarket))
    require(gain >= 0.7, f"Spot adds {gain:.1%} in this market.")


@exercise("6.1")
def prices_for_three_cutoffs(answer: Any) -> None:
    _divides_at(answer, [0.1, 0.4, 0.7], [0.8, 0.95])


@exercise("6.2")
def no_one_overpays_for_spot(answer: Any) -> None:
    v, kappa, q, t, p_G = sp.symbols("v kappa q t p_G", real=True)
    utility = q * v - (1 - q) * kappa - t
    allowed = [v > 0, kappa >= 0, q >= 0, q <= 1, t >= 0, p_G >= 0, utility >= 0, utility >= v - p_G]
    lean_proof(answer, t <= p_G, allowed, most=4)


@exercise("6.3")
def many_levels_cost_little(answer: Any) -> None:
    outcome = earns(answer, MARKET, 0.95 * MARKET.optimum().revenue)
    popular = sum(c.service == "spot" and c.mass >= 0.1 - 1e-9 for c in outcome.choices)
    require(
        popular >= 3,
        f"The revenue is enough, but the number of bids made by a tenth of customers is {popular}.",
    )
