"""The best menu for discrete types, as a mixed-integer linear program.

A customer bids w = v + κ, and each hour costs her the spot price or, in an outage, w. So she buys if

    Σ_j share_j · min(price_j, w) ≤ v.

A level between two neighbouring values of w can be spread over those two with the same mean. That changes
no one's cost and lowers no one's payment, so only the levels 0, w_1, …, w_n are needed. The unknowns are
x_j = share_j · w_j, what level j adds to the bill of those who bid that high. They are amounts of money of
the size of v, which keeps the program well scaled even when κ is far larger than v.
"""

import warnings

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from .distribution import Array
from .menu import Menu, menu_from_levels

# On programs this small, presolving and the opening heuristic take longer than the search itself.
SEARCH = {"mip_rel_gap": 0, "presolve": False, "mip_heuristic_run_feasibility_jump": False}


def best_menu(v: Array, kappa: Array, weights: Array) -> Menu:
    paying = (v > 0) & (weights > 0)
    unit = v[paying].max()
    v, w = v[paying] / unit, (v + kappa)[paying] / unit
    weights = weights[paying] / (weights[paying] @ v)

    buys = _best_buyers(v, w, weights)
    levels, shares = _best_shares(v[buys], w[buys], weights[buys])
    # The time left over has price 0. Every buyer also pays the lowest level, so those two can be one.
    low_share = 1 - shares[1:].sum()
    low = [(shares[0] * levels[0] / low_share, low_share)] if low_share > 0 else []
    higher = [(level, share) for level, share in zip(levels[1:], shares[1:], strict=True) if share > 0]
    return menu_from_levels((unit * level, share) for level, share in low + higher)


def _cost_and_bill(w: Array) -> tuple[Array, Array, Array]:
    """The levels, and the matrices that turn x into each type's cost and into her payment."""
    levels = np.unique(w)
    return levels, np.minimum(1.0, w[:, None] / levels), (levels <= w[:, None]).astype(float)


def _best_buyers(v: Array, w: Array, weights: Array) -> Array:
    """Which types to serve. The unknowns are x, then r (revenue from a type, over v), then z (she buys)."""
    levels, cost, bill = _cost_and_bill(w)
    n, m = v.size, levels.size
    one, zero = np.eye(n), np.zeros((n, n))
    worst_cost = np.minimum(w, 1.0)
    # Cost is concave and rises with w, so whenever type i buys, so does each type k marked here.
    i, k = np.nonzero(np.where(w >= w[:, None], v / w >= (v / w)[:, None], v >= v[:, None]) & (one == 0))
    rows: list[tuple[Array, Array | float]] = [
        (np.c_[cost / v[:, None], zero, np.diag(worst_cost / v - 1)], worst_cost / v),
        (np.c_[-bill / v[:, None], one, zero], 0.0),
        (np.c_[np.zeros((n, m)), one, -one], 0.0),
        (np.c_[[1 / levels], np.zeros((1, 2 * n))], 1.0),
        (np.c_[np.ones((1, m)), np.zeros((1, 2 * n))], 1.0),
        (np.c_[np.zeros((i.size, m + n)), one[i] - one[k]], 0.0),
    ]
    bounds = np.concatenate([np.broadcast_to(bound, len(matrix)) for matrix, bound in rows])
    with warnings.catch_warnings():
        # SciPy passes options that it does not know on to HiGHS, and warns that it has done so.
        warnings.filterwarnings("ignore", "Unrecognized options")
        result = milp(
            # HiGHS stops within 1e-6 of the optimum in absolute terms, hence the large unit.
            c=-1e4 * np.r_[np.zeros(m), weights * v, np.zeros(n)],
            constraints=LinearConstraint(np.vstack([matrix for matrix, _ in rows]), ub=bounds),
            integrality=np.r_[np.zeros(m + n), np.ones(n)],
            bounds=Bounds(0, 1),
            options=dict(SEARCH),
        )
    if not result.success:
        raise RuntimeError(f"HiGHS could not solve this market: {result.message}")
    return result.x[m + n :] > 0.5


def _best_shares(v: Array, w: Array, weights: Array) -> tuple[Array, Array]:
    """The levels, and the time at each, that earn most while every one of these types buys."""
    levels, cost, bill = _cost_and_bill(w)
    # Each x_j is measured in the most that it could be, and each constraint's bound is 1.
    limits = np.vstack([cost / v[:, None], 1 / levels])
    largest = 1 / limits.max(axis=0)
    limits = limits * largest
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    result = linprog(
        -(weights @ bill) * largest, limits, np.ones(len(limits)), method="highs-ds", options=tight
    )
    if not result.success:
        raise RuntimeError(f"HiGHS could not solve this market: {result.message}")
    solution = np.where(result.x > 1e-12, result.x, 0.0)
    # Shrink by any rounding error, so that none can push a buyer out.
    return levels, solution * largest / levels / max((limits @ solution).max(), 1.0)
