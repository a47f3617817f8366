"""Chapters 07 and 08."""

from itertools import pairwise
from typing import Any

import sympy as sp

from ..market import DiscreteMarket
from .judging import exercise, formula, gain_from_spot, instance, lean_proof, number, require


def _ratios(market: DiscreteMarket) -> list[float]:
    """v/κ from the highest type down, for types ordered as Models 2 and 3 require."""
    types = sorted(zip(market.kappa, market.v, strict=True), reverse=True)
    in_order = all(high[0] > low[0] and high[1] >= low[1] for high, low in pairwise(types))
    require(
        in_order and min(types[-1]) > 0,
        "κ must fall from type to type, v must not rise, and both stay positive.",
    )
    return [v / kappa for kappa, v in types]


@exercise("7.1")
def weight_that_ends_spot(answer: Any) -> None:
    by_rule = max(25 * 1, 10 * 2) / 4 - 2
    slips = {
        max(5 * 1, 4 * 2) / 3
        - 2: "That is where the printed rule changes its verdict. Use the corrected one."
    }
    number(answer, by_rule, "Compare the products of w and the cumulative weight.", slips)


@exercise("7.2")
def payment_on_a_chord(answer: Any) -> None:
    def payment(v_2: float, v_3: float, kappa_2: float, kappa_3: float) -> float:
        return (kappa_2 * v_3 - kappa_3 * v_2) / (v_2 + kappa_2 - v_3 - kappa_3)

    advice = "The payment is per hour of all time, so it is availability times price."
    formula(answer, payment, advice, v_2=(2, 3), v_3=(1, 1.5), kappa_2=(5, 8), kappa_3=(0.5, 1))


@exercise("7.3")
def five_levels(answer: Any) -> None:
    market = instance(answer, DiscreteMarket)
    require(all(high < low for high, low in pairwise(_ratios(market))), "In Model 2, v/κ rises as κ falls.")
    levels = len(market.optimum().menu.prices)
    require(levels >= 5, f"The best menu for this market has {levels} spot levels.")


@exercise("8.1")
def best_menu_that_serves_all(answer: Any) -> None:
    slips: dict[float, str] = {
        2 * 6: "That is one price for everyone. Lemma 7 has a second candidate.",
        6 * 3: "That is the best revenue when the lowest type may be left out.",
    }
    number(answer, max(12.5 * 1, 8.25 * 3, 4 * 6) * 2 / 4, "Find the type k of Lemma 7 first.", slips)


@exercise("8.2")
def equal_availability(answer: Any) -> None:
    v_i, v_j, kappa_i, kappa_j, q = sp.symbols("v_i v_j kappa_i kappa_j q", real=True)
    worth_i, worth_j = q * v_i - (1 - q) * kappa_i, q * v_j - (1 - q) * kappa_j
    allowed = [v_i >= v_j, v_j > 0, kappa_i > kappa_j, kappa_j > 0, v_i * kappa_j >= v_j * kappa_i]
    lean_proof(answer, worth_i >= worth_j, [*allowed, q >= 0, q <= 1, worth_j >= 0], most=5)


@exercise("8.3")
def one_ratio_out_of_order(answer: Any) -> None:
    market = instance(answer, DiscreteMarket)
    require(len(market.v) == 3, f"The market should have three types, not {len(market.v)}.")
    first, second, third = _ratios(market)
    require(first >= second, "Types 1 and 2 should stay super-linear: v/κ may not rise between them.")
    gain = gain_from_spot(market)
    advice = (
        "This market is still in Model 3." if second >= third else "Who is left out by the best single price?"
    )
    require(gain >= 0.1, f"Spot adds {gain:.1%}. {advice}")
