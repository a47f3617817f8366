"""Slow, plain answers that share no code with the package, and seeded random markets."""

from itertools import combinations

import numpy as np
from scipy import stats
from scipy.optimize import linprog

import cloudrev as cr


def best_by_enumeration(v, kappa, weights):
    """Try every set of buyers: each gets a pair (q, t) that she likes at least as much as anyone else's."""
    best = 0.0
    for size in range(1, len(v) + 1):
        for buyers in combinations(range(len(v)), size):
            rows, bounds = [], []
            for a, i in enumerate(buyers):
                own = np.zeros(2 * size)
                own[a], own[size + a] = -(v[i] + kappa[i]), 1
                rows.append(own)
                bounds.append(-kappa[i])
                for b in range(size):
                    other = np.zeros(2 * size)
                    other[b], other[size + b] = v[i] + kappa[i], -1
                    rows.append(own + other)
                    bounds.append(0)
            gains = [0] * size + [-weights[i] for i in buyers]
            best = max(best, -linprog(gains, rows, bounds, bounds=[(0, 1)] * size + [(0, None)] * size).fun)
    return best


def sampled_outcome(market, menu, customers=40_000):
    """Revenue and consumer surplus from evenly spaced quantiles, each trying every bid."""
    eta = market.types.ppf((np.arange(customers) + 0.5) / customers)
    v, kappa = market.A + eta, market.B * eta
    prices, shares = np.array(menu.prices), np.array(menu.shares)
    offers = [(1, menu.p_G)] + [
        (shares[prices <= b].sum(), (shares * prices)[prices <= b].sum()) for b in prices
    ]
    utility = np.array([q * v - (1 - q) * kappa - t for q, t in offers] + [0 * v])
    paid = np.array([t for _, t in offers] + [0])[utility.argmax(axis=0)]
    return paid.mean(), utility.max(axis=0).mean()


def two_peaks():
    return stats.rv_histogram(([6, 0.1, 0.1, 3], [0, 0.2, 1, 3, 3.5]), density=False)


def random_affine_markets(seed, count):
    rng = np.random.default_rng(seed)
    for i in range(count):
        low, scale, shape = rng.choice([0, 0, 0.3]), rng.uniform(0.3, 3), rng.uniform(0.6, 3)
        families = [
            stats.uniform(low, scale),
            stats.expon(low, scale),
            stats.beta(shape, 4 - shape, low, scale),
            stats.rv_histogram((rng.uniform(0.1, 1, 5) ** 3, low + np.linspace(0, scale, 6)), density=False),
        ]
        yield cr.AffineMarket(A=rng.uniform(0.1, 3), B=rng.uniform(0.2, 6), types=families[i % 4])


def random_menu(rng, levels, top=4):
    return cr.Menu(rng.uniform(0, top), rng.uniform(0, top, levels) ** 2 / 2, rng.dirichlet(np.ones(levels)))


def random_discrete_markets(seed, count, model, n=4):
    """Markets in the paper's Model 2 (sub-linear) or Model 3 (super-linear), from the highest type down."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        kappa_growth = rng.uniform(1.1, 4, n)
        v_growth = kappa_growth ** (rng.uniform(0.05, 0.95, n) if model == 2 else rng.uniform(1, 1.5, n))
        yield cr.DiscreteMarket(
            np.cumprod(v_growth)[::-1], np.cumprod(kappa_growth)[::-1], rng.integers(1, 6, n)
        )
