import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import best_by_enumeration, random_discrete_markets

import cloudrev as cr

EXAMPLE = cr.DiscreteMarket(v=[4, 2, 1], kappa=[16, 4, 1], weights=[1, 1, 1])


def test_the_papers_example():
    best = EXAMPLE.optimum()
    assert best.revenue == pytest.approx(79 / 14, rel=1e-13)
    assert best.menu.p_G == pytest.approx(4)
    assert best.menu.prices == pytest.approx([21, 6, 2 / 3])
    assert best.menu.shares == pytest.approx([1 / 7, 3 / 28, 3 / 4])
    assert [c.bid for c in best.choices] == [None, pytest.approx(6), pytest.approx(2 / 3)]
    assert (best.consumer_surplus, best.welfare) == (0, best.revenue)


def test_the_best_menu_can_skip_a_middle_type():
    best = cr.DiscreteMarket([6, 3, 2], [12, 5, 1], [3, 1, 3]).optimum()
    assert best.revenue == pytest.approx(108 / 5, rel=1e-13)
    assert [c.service for c in best.choices] == ["guaranteed", "none", "spot"]


def test_ties_go_to_guaranteed_service_but_a_real_saving_does_not():
    market = cr.DiscreteMarket([2], [1])
    assert market.outcome(cr.Menu(1, [1], [1])).choices[0].service == "guaranteed"
    assert market.outcome(cr.Menu(1, [1 - 1e-9], [1])).choices[0].service == "spot"
    assert market.outcome(cr.Menu(2 + 1e-9)).choices[0].service == "none"


def test_surplus_and_welfare_by_hand():
    outcome = EXAMPLE.outcome(cr.Menu(3, [30, 0.4], [0.25, 0.75]))
    assert (outcome.revenue, outcome.consumer_surplus, outcome.welfare) == pytest.approx((3.6, 1.4, 5))
    assert (outcome.mass("guaranteed"), outcome.mass("spot"), outcome.mass("none")) == (1, 2, 0)


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 30), st.integers(1, 5)), min_size=1, max_size=4))
def test_any_types_match_enumeration_of_the_buyers(types):
    v, kappa, weights = zip(*types, strict=True)
    market = cr.DiscreteMarket(v, kappa, weights)
    assert market.optimum().revenue == pytest.approx(best_by_enumeration(v, kappa, weights), rel=1e-10)
    assert market.guaranteed_only().revenue == max(p * sum(n for x, _, n in types if x >= p) for p in v)


@pytest.mark.parametrize("market", list(random_discrete_markets(seed=1, count=8, model=2, n=6)))
def test_sub_linear_markets_match_enumeration_at_any_scale_and_order(market):
    expected = best_by_enumeration(market.v, market.kappa, market.weights)
    order = np.random.default_rng(0).permutation(6)
    for unit in (1e-4, 1, 1e5):
        v, kappa, weights = (np.array(x)[order] for x in (market.v, market.kappa, market.weights))
        scaled = cr.DiscreteMarket(unit * v, unit * kappa, weights)
        menu = scaled.optimum().menu
        retyped = cr.Menu(menu.p_G, menu.prices, menu.shares)
        assert scaled.outcome(retyped).revenue == pytest.approx(unit * expected, rel=1e-10)


def test_an_outage_cost_far_above_the_value():
    # The low type is served just badly enough to keep the high type out: downtime (v1 - v2)/(w1 - w2).
    best = cr.DiscreteMarket([3, 2], [1e9, 1e7]).optimum()
    assert best.revenue == pytest.approx(5 - (1e7 + 2) / (1e9 + 3 - 1e7 - 2), rel=1e-9)


def test_names_label_the_tables_and_change_no_result():
    plain = cr.DiscreteMarket([10, 4], [26, 2])
    named = cr.DiscreteMarket([10, 4], [26, 2], names=["shop", "R|D lab"])
    assert named.optimum() == plain.optimum()
    assert "| shop | 10 | 26 |" in named._repr_markdown_()
    assert r"| R\|D lab | 1 | spot |" in named.optimum()._repr_markdown_()


@pytest.mark.parametrize("names", [["shop"], "ab", 2])
def test_there_must_be_one_name_for_each_type(names):
    with pytest.raises(ValueError, match="names"):
        cr.DiscreteMarket([10, 4], [26, 2], names=names)
