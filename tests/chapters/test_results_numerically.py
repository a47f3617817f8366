"""Each result against the numerical solvers, on seeded random markets."""

import numpy as np
import pytest
from oracles import random_affine_markets, random_discrete_markets, random_menu
from pytest import approx
from scipy import stats
from scipy.optimize import linprog

import cloudrev as cr

AFFINE = list(random_affine_markets(seed=10, count=16))
MODEL_2 = list(random_discrete_markets(seed=11, count=60, model=2))
MODEL_3 = list(random_discrete_markets(seed=12, count=25, model=3))


@pytest.fixture
def rng():
    return np.random.default_rng(13)


def g_on_a_grid(market):
    eta = market.types.ppf(np.linspace(0, 0.9999, 5000))
    return (eta + market.A / (1 + market.B)) * market.types.sf(eta)


def ladder(market, cutoffs, shares):
    """Lemma 2's menu, for cut-offs from the highest down."""
    prices = market.A + (1 + market.B) * cutoffs
    prices[-1] -= market.B * cutoffs[-1] / shares[-1]
    return cr.Menu(prices @ shares, [2 * prices[0], *prices[1:]], shares)


def random_ladder(market, rng, levels):
    low = rng.uniform(market.B / (1 + market.B), 1)
    cutoffs = np.sort(market.types.ppf(rng.uniform(0.02, 0.98, levels)))[::-1]
    return cutoffs, np.r_[(1 - low) * rng.dirichlet(np.ones(levels - 1)), low]


def arrays(market):
    v, kappa = np.array(market.v), np.array(market.kappa)
    return v, kappa, v + kappa, np.cumsum(market.weights)


def test_lemma_1_and_the_bid_w(rng):
    for _ in range(40):
        menu, (v, kappa) = random_menu(rng, 6), rng.uniform(2, 8, 2)
        bids = np.linspace(min(menu.prices), 20, 60)
        utility = {
            b: menu.availability(b) * (v + kappa) - menu.payment(b) for b in [*bids, *menu.prices, v + kappa]
        }
        assert all(utility[b] == utility[max(p for p in menu.prices if p <= b)] for b in bids)
        assert utility[v + kappa] == approx(max(utility.values()))


@pytest.mark.parametrize("market", AFFINE)
def test_propositions_1_and_2(market):
    g, best, plain = g_on_a_grid(market), market.optimum(), market.guaranteed_only()
    flat = market.B / (1 + market.B)
    assert best.revenue == approx(g.max() + market.A * flat, rel=1e-3)
    assert (best.revenue > plain.revenue * (1 + 1e-9)) == (g.max() > g[0])
    low = market.types.support()[0]
    assert best.mass("spot") > 0 or market.types.pdf(low) >= 1 / (low + market.A / (1 + market.B))
    if best.mass("spot"):
        assert (best.menu.prices[1], best.menu.shares[1], best.mass("none")) == approx((market.A, flat, 0))


@pytest.mark.parametrize("market", AFFINE)
def test_propositions_3_and_4_and_every_other_menu(market, rng):
    best = market.optimum().revenue * (1 + 1e-9)
    for pi in rng.uniform(0, market.B / (1 + market.B), 3):
        assert market.optimum(availability=pi).revenue <= best
    for levels in (2, 3, 5, 9):
        assert market.outcome(ladder(market, *random_ladder(market, rng, levels))).revenue <= best
        assert market.outcome(random_menu(rng, levels, top=2 * market.A)).revenue <= best


@pytest.mark.parametrize("market", AFFINE)
def test_lemmas_2_and_3(market, rng):
    cutoffs, shares = random_ladder(market, rng, 5)
    outcome = market.outcome(ladder(market, cutoffs, shares))
    assert [c.who.low for c in outcome.choices[1:]] == approx(cutoffs[::-1])
    assert [c.availability for c in outcome.choices[1:]] == approx(shares[::-1].cumsum())
    g = (cutoffs + market.A / (1 + market.B)) * market.types.sf(cutoffs)
    merged = ladder(market, cutoffs[[g.argmax(), -1]], np.array([1 - shares[-1], shares[-1]]))
    assert market.outcome(merged).revenue >= outcome.revenue


def test_proposition_5_as_printed_and_corrected():
    verdicts = set()
    for market in MODEL_2:
        v, _, w, Lambda = arrays(market)
        plain = market.guaranteed_only()
        helps = market.optimum().revenue > plain.revenue
        assert helps == ((w * Lambda).argmax() < 3)
        verdicts.add((plain.menu.p_G > v[-1], helps))
    # "If" never fails, and "only if" does.
    assert verdicts == {(True, True), (False, True), (False, False)}


def test_lemmas_4_and_5(rng):
    spot_buyers = 0
    for market in MODEL_3 * 4:
        menu = random_menu(rng, 4, top=np.sqrt(2 * market.v[0]))
        choices = market.outcome(cr.Menu(market.v[0], menu.prices, menu.shares)).choices
        buyers = [c for c in choices if c.service != "none"]
        assert buyers == list(choices[: len(buyers)])
        assert np.all(np.diff([c.surplus / c.mass + c.payment for c in buyers]) <= 1e-9)
        assert np.all(np.diff([c.surplus / c.mass for c in buyers]) <= 1e-9)
        spot_buyers += sum(c.service == "spot" for c in buyers)
    assert spot_buyers > 50


@pytest.mark.parametrize("market", MODEL_3)
def test_lemmas_6_and_7_and_propositions_6_and_7(market, rng):
    v, kappa, w, Lambda = arrays(market)
    least = kappa[-1] / w[-1]
    shares = (1 - least) * rng.dirichlet(np.ones(4)) + [0, 0, 0, least]
    prices, q = w - [0, 0, 0, kappa[-1] / shares[-1]], shares[::-1].cumsum()[::-1]
    revenue = market.outcome(cr.Menu(v[0] + 1, prices, shares)).revenue
    assert revenue == approx(shares @ (w * Lambda) - kappa[-1] * Lambda[-1])

    # Lemma 6: no payments that keep everyone buying and choosing her own availability collect more.
    pairs = [(i, j) for i in range(4) for j in range(4)]
    rows = [*np.eye(4), *(np.eye(4)[i] - np.eye(4)[j] for i, j in pairs)]
    limits = [*(q * w - kappa), *((q[i] - q[j]) * w[i] for i, j in pairs)]
    assert -linprog(-np.array(market.weights), rows, limits).fun == approx(revenue)

    program = linprog(-w * Lambda, [np.ones(4)], [1], bounds=[(0, 1)] * 3 + [(least, 1)])
    assert -program.fun - kappa[-1] * Lambda[-1] == approx((w * Lambda).max() * v[-1] / w[-1])
    assert np.count_nonzero(program.x) <= 2
    assert market.optimum().revenue == approx((v * Lambda).max())


@pytest.mark.parametrize("market", AFFINE)
def test_no_customer_gains_and_revenue_less_than_doubles(market):
    best, plain = market.optimum(), market.guaranteed_only()
    assert best.menu.p_G >= plain.menu.p_G - 1e-9
    assert sum(c.surplus for c in best.choices if c.service == "spot") == 0
    assert best.revenue < 2 * plain.revenue


def test_uniform_types_gain_under_a_third_and_welfare_turns_at_the_threshold(rng):
    for A, B, m in rng.uniform([0.1, 0.2, 0.2], [2, 30, 4], (40, 3)):
        market = cr.AffineMarket(A, B, stats.uniform(0, m))
        best, plain = market.optimum(), market.guaranteed_only()
        assert best.revenue < 4 / 3 * plain.revenue
        assert (best.welfare > plain.welfare) == (m > 1.5 * (A + A / (1 + B)))


def test_proposition_1_needs_its_cut_offs_to_be_types():
    """The erratum's example: a cut-off below the lowest type earns as much as the lowest type itself."""
    market = cr.AffineMarket(A=1, B=1, types=stats.uniform(1, 4))
    eta_H, pi = 9 / 4, 1 / 2

    def formula_4(eta_L):
        basic = (pi * (1 + eta_L) - (1 - pi) * eta_L) * market.types.sf(eta_L)
        return basic + (1 - pi) * (1 + 2 * eta_H) * market.types.sf(eta_H)

    assert [formula_4(0), formula_4(1), market.optimum().revenue] == pytest.approx([153 / 64] * 3)
