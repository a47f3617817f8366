"""Chapters 01 and 02."""

from typing import Any

from ..market import DiscreteMarket, simulate_capacity
from .judging import as_number, earns, exercise, formula, number, require


@exercise("1.1")
def cheapest_fleet(answer: Any) -> None:
    reserved, on_demand = 1271, 0.252 * 8760
    costs = [(reserved, on_demand * hours / 24) for hours in (24, 16, 8)]
    slips = {
        30 * reserved: "That reserves all thirty. Is each group busy enough?",
        10 * sum(rented for _, rented in costs): "That rents all thirty on demand. Some are worth reserving.",
    }
    number(answer, 10 * sum(map(min, costs)), "Decide for each group of ten separately.", slips)


@exercise("1.2")
def capacity_for_a_swing(answer: Any) -> None:
    advice = "Divide the standard deviation by the mean of the spare capacity, not of the busy servers."
    formula(answer, lambda rho, s: rho / ((1 - rho) * s) ** 2, advice, rho=(0.2, 0.9), s=(0.02, 0.3))


@exercise("1.3")
def load_for_large_swings(answer: Any) -> None:
    load = as_number(answer)
    require(0 < load <= 1, "The load is a share of the capacity, between 0 and 1.")
    swing = simulate_capacity(10_000, load=load).spare_swing
    require(0.2 <= swing <= 0.3, f"At this load spare capacity swings by {swing:.1%}.")


@exercise("2.1")
def lowest_value_that_buys(answer: Any) -> None:
    break_even = [(3 * (1 - q) + t) / q for q, t in [(1, 4), (0.9, 3), (0.6, 1.2)]]
    slips = {
        break_even[
            0
        ]: "She breaks even there with some options, but another bid does better. Which bid is hers?"
    }
    number(answer, min(break_even), "Her bid depends on v, so try each level.", slips)


@exercise("2.2")
def bid_with_credit_and_tax(answer: Any) -> None:
    advice = (
        "Compare an hour of service at the price p, tax included, with an hour of outage, credit included."
    )
    ranges = {"v": (2, 9), "kappa": (2, 9), "r": (0.1, 2), "tau": (0.1, 0.5)}
    formula(answer, lambda v, kappa, r, tau: (v + kappa - r) / (1 + tau), advice, **ranges)


@exercise("2.3")
def beat_one_price(answer: Any) -> None:
    earns(answer, DiscreteMarket(v=[6, 5], kappa=[20, 3]), 10.4)
