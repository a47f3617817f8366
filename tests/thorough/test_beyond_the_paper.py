"""The appendix draws its findings from a random search. Here they meet closed forms and brute force."""

import numpy as np
import pytest
from chapter_runner import names_before
from pytest import approx


@pytest.fixture(scope="module")
def names():
    return names_before("A2")


def test_scarce_servers_match_the_closed_form(names):
    """Hours up to 0.5 go to guaranteed service at 3 - 2·hours, and further ones to spot at A = 1."""
    limits = names["limits"]
    expected = np.where(limits <= 0.5, limits * (3 - 2 * limits), np.minimum(0.5 + limits, 1.405))
    assert [plan.revenue for plan in names["plans"]] == approx(expected, abs=0.004)
    assert all(
        names["hours"](plan) <= limit + 1e-3 for plan, limit in zip(names["plans"], limits, strict=True)
    )
    assert names["uptime"][3:] == approx([0.8] * 5, abs=0.01) and np.isnan(names["uptime"][:2]).all()
    assert names["one_price"][3] == approx(1.08)


def test_the_two_level_menu_is_as_good_as_brute_force_finds(names):
    v, w = np.array(names["crowd"].v), np.add(names["crowd"].v, names["crowd"].kappa)
    best = 0
    for downtime in np.linspace(0.01, 0.6, 600):
        payment = (v - downtime * w)[:, None, None]
        cost = payment + downtime * w
        p_G = np.concatenate([np.broadcast_to(v[:, None], (40, 40, 1)), cost.transpose(0, 2, 1)], axis=1)
        paid = np.where(p_G <= cost + 1e-12, p_G, payment) * (np.minimum(p_G, cost) <= v + 1e-12)
        best = max(best, (paid * (payment >= 0)).mean(axis=-1).max())
    one, two, many = list(names["earned"].values())[:3]
    assert two == approx(best, rel=0.003)
    assert (many / one - 1, (two - one) / (many - one)) == approx((0.11, 0.76), rel=0.05)
    one, two, many = list(names["earned"].values())[3:]
    assert 0.4 < (two - one) / (many - one) < 0.65


def test_what_the_text_says_of_scatter_and_of_posted_discounts(names):
    none, some, much = names["gains"].values()
    assert none[:2] == [0, 0] and max(some[:2] + much[:2]) < 1.5
    assert none[-1] > some[-1] > much[-1] and much[-1] < none[-1] / 2
    revenues = np.array(list(names["revenues"].values()))
    assert revenues[:, -1].max() < 1.125 and revenues.max() == approx(1.4, abs=0.006)
    assert names["shares"][revenues[2] > 1.125].max() == approx(0.76)
