"""Each rule for indices, sums, averages, maxima and chains: uses that are accepted, and misuses."""

import pytest
import sympy as sp
from proofs.symbols import EACH_I, EACH_J, N, a, eta, f, i, j, k, n, p, q, w, x, y, z
from sympy import Eq, Implies, Sum

import cloudrev as cr

ORDERED = cr.every(p[i] <= q[i], EACH_I)
PARTIAL = cr.define("P", Sum(p[i], (i, 1, n)), of=[n])


def refused(reason):
    return pytest.raises(cr.ProofError, match=reason)


def test_a_fact_is_used_only_at_an_index_in_its_range():
    assert cr.prove(p[k] <= q[k], [ORDERED, k >= 1, k <= N]).certified
    with refused("is false"):
        cr.prove(p[k] <= q[k], [ORDERED, k >= 1])
    each = cr.prove(p[i] <= q[i], ORDERED, for_every=EACH_I)
    assert each.at({i: N}).claim == (p[N] <= q[N])
    for index, reason in [(N + 1, "assumes i <= N"), (0, "assumes i >= 1"), (x, "only by an integer")]:
        with refused(reason):
            each.at({i: index})


def test_a_new_value_is_not_caught_by_a_sum():
    step = cr.add_up(cr.prove((x - p[i]) ** 2 >= 0, for_every=EACH_I)).at({x: p[i]})
    assert i in step.claim.lhs.free_symbols
    assert cr.prove(Eq(Sum(PARTIAL(i), EACH_I), Sum(Sum(p[j], (j, 1, i)), EACH_I)))
    with refused("is false"):
        cr.prove(Eq(Sum(PARTIAL(i), EACH_I), Sum(i * p[i], EACH_I)))


def test_what_is_assumed_or_cited_of_one_value_is_not_known_for_every_value():
    for fact in (p[i] > 0, cr.cite(p[i] > 0, because="A theorem."), cr.prove(p[i] > 0, p[i] > 1)):
        with refused("two roles"):
            cr.prove(p[i] >= 0, fact, for_every=EACH_I)
        with refused("two roles"):
            cr.prove(cr.every(p[i] >= 0, EACH_I), fact)


def test_a_supposition_about_the_index_stays_inside_for_every():
    step = cr.prove(p[i] > 0, cr.prove(p[i] > 0, p[i] > 1), suppose=p[i] > 1, for_every=EACH_I)
    assert step.claim == cr.every(Implies(p[i] > 1, p[i] > 0), EACH_I)
    with refused("holds only for some i"):
        cr.add_up(step)


def test_an_empty_range_proves_nothing():
    with refused("is false at n = 0"):
        cr.prove(x > 0, [cr.every(x > p[i] ** 2, (i, 1, n)), n >= 0])


def test_a_sign_declared_on_an_index_must_agree_with_its_range():
    m = sp.Symbol("m", integer=True, positive=True)
    assert cr.prove(m**2 >= m, for_every=(m, 1, N))
    with refused("declare it with only"):
        cr.prove(m >= 1, for_every=(m, 0, N))


def test_adding_up_stays_strict_only_if_there_is_a_term():
    assert cr.add_up(cr.prove(p[i] < p[i] + w[i] + x**2, for_every=EACH_I)).claim.rel_op == "<"
    each = cr.prove(p[i] ** 2 + 1 > 0, for_every=(i, 1, n))
    assert cr.add_up(each, n >= 0).claim.rel_op == ">="
    with refused("may run backwards"):
        cr.add_up(each)


def test_adding_up_can_keep_one_gap():
    each = cr.prove(p[i] <= q[i], ORDERED, for_every=EACH_I)
    kept = cr.add_up(each, [k >= 1, k <= N], keep=k)
    assert kept.claim == (Sum(q[i], EACH_I) >= Sum(p[i], EACH_I) + q[k] - p[k])
    with refused("keep must be in the range"):
        cr.add_up(each, k >= 1, keep=k)


def test_an_index_that_ends_another_range_is_added_up_last():
    each = cr.prove(a[i, j] ** 2 >= 0, for_every=[EACH_I, (j, 1, i)])
    assert cr.prove(Sum(a[i, j] ** 2, (j, 1, i), EACH_I) >= 0, cr.add_up(cr.add_up(each)))
    with refused("holds only for some i"):
        cr.add_up(each, over=i)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Sum(x * p[i] + y, EACH_I), x * Sum(p[j], EACH_J) + N * y),
        (Sum(a[i, j], EACH_I, (j, 0, N)), Sum(a[i, j], (j, 0, N), EACH_I)),
        (Sum(p[i], EACH_I) * Sum(q[i], EACH_I), Sum(p[i] * q[j], EACH_I, EACH_J)),
        (Sum(p[i], (i, 1, N + 1)), Sum(p[i], EACH_I) + p[N + 1]),
        (Sum(p[i], (i, 1, 3)), p[1] + p[2] + p[3]),
        (Sum(p[i], (i, 1, 0)), 0),
        (cr.Average(x * cr.Indicator(eta >= y) + z, eta), x * cr.Fbar(y) + z),
        (cr.Average(cr.Indicator(eta < y), eta), 1 - cr.Fbar(y)),
        (cr.Average(Sum(cr.Indicator(eta >= p[i]), EACH_I), eta), Sum(cr.Fbar(p[i]), EACH_I)),
    ],
    ids=str,
)
def test_linearity_and_exchange(left, right):
    assert cr.prove(Eq(left, right, evaluate=False)).certified


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Sum(p[i] * q[i], EACH_I), Sum(p[i], EACH_I) * Sum(q[i], EACH_I)),
        (Sum(a[i, j], (j, 1, i), EACH_I), Sum(a[i, j], (i, 1, j), EACH_J)),
        (Sum(a[i, j], EACH_I, (j, 0, N)), Sum(a[j, i], EACH_I, (j, 0, N))),
        (Sum(a[i, j], EACH_I, EACH_J), N * Sum(a[i, i], EACH_I)),
        (Sum(abs(p[i]), EACH_I), abs(Sum(p[i], EACH_I))),
        (Sum(sp.Piecewise((x, p[i] > 0), (0, True)), EACH_I), N * x),
        (Sum(p[i] / w[i], EACH_I), Sum(p[i], EACH_I) / w[1]),
        (cr.Average(cr.Indicator(eta > y), eta), cr.Fbar(y)),
        (cr.Average(eta**2, eta), cr.Average(eta, eta) ** 2),
        (cr.Maximum(p[i] + q[i], EACH_I), cr.Maximum(p[i], EACH_I) + cr.Maximum(q[i], EACH_I)),
        (cr.Maximum(x * p[i], EACH_I), x * cr.Maximum(p[i], EACH_I)),
        (sp.Pow(x, 0, evaluate=False), x),
    ],
    ids=str,
)
def test_what_only_looks_like_algebra_is_refused(left, right):
    with refused("is false|does not follow|Not decided"):
        cr.prove(Eq(left, right, evaluate=False))


def test_induction_telescopes():
    telescoped = Eq(Sum(p[i + 1] - p[i], (i, 1, n)), p[n + 1] - p[1])
    step = cr.by_induction(telescoped, on=(n, 0))
    assert step.certified and step.at({n: N}).claim == telescoped.subs(n, N)


@pytest.mark.parametrize(
    ("claim", "given", "on", "reason"),
    [
        (Eq(Sum(1, (i, 1, n)), n + 1), [], (n, 0), "base case of the induction fails"),
        (n <= 5, [], (n, 0), "step of the induction fails"),
        (p[n] >= p[1], [cr.every(p[i + 1] >= p[i], EACH_I)], (n, 1, N + 2), "step of the induction fails"),
        (p[n] >= 0, [p[0] >= 0, p[n + 1] >= p[n]], (n, 0), "two roles"),
        (Sum(p[i], (i, 1, n)) >= 0, [], (n, -1), "may run backwards"),
        (x >= 0, [], (x, 0), "an integer symbol"),
    ],
)
def test_a_flawed_induction_is_refused(claim, given, on, reason):
    with refused(reason):
        cr.by_induction(claim, given, on=on)


def test_a_maximum_bounds_each_term_and_is_reached():
    top, best = cr.define("M", cr.Maximum(p[j], EACH_J)), cr.Argmax(p[j], EACH_J)
    rule = cr.maximum(top)
    assert cr.prove(p[i] <= top, rule, for_every=EACH_I).certified
    assert cr.prove(top <= x, [rule, cr.every(p[i] <= x, EACH_I)]).certified
    assert cr.prove([Eq(p[best], top), best >= 1, best <= N], rule).certified
    with refused("is false"):
        cr.prove(p[N + 1] <= top, rule)
    with refused("may run backwards at n = 0"):
        cr.maximum(cr.Maximum(p[j], (j, 1, n)), n >= 0)


def test_an_average_must_cover_every_type():
    markov = cr.prove(x * cr.Indicator(eta >= x) <= eta, for_every=(eta, 0))
    averaged = cr.average(markov, Eq(cr.Fbar(0), 1))
    assert cr.prove(x * cr.Fbar(x) <= cr.Average(eta, eta), averaged).certified
    with refused("covers only the types on one side of 0"):
        cr.average(markov)
    with refused("holds only for some eta"):
        cr.average(cr.prove(eta > x - 1, suppose=eta > x, for_every=eta))
    with refused("covers only the types on one side of 1"):
        cr.average(cr.prove(eta < 2, for_every=(eta, -sp.oo, 1)))


def test_a_chain_is_as_strict_as_its_strictest_link():
    assert cr.chain(x, ("<=", y, x <= y), ("=", z, Eq(y, z)), ("<", z + 1)).claim == (x < z + 1)
    assert cr.chain(x, ("<=", y, x <= y), ("=", z, Eq(y, z))).claim == (x <= z)


@pytest.mark.parametrize(
    ("links", "reason"),
    [
        ([("<=", y, x <= y), ("<", y)], "Link 2 of the chain, y < y, is false"),
        ([("<=", y), ("<=", y + 1, x <= y)], "Link 1"),
        ([("<=", x + 1), (">=", x)], "point the same way"),
        ([("=", (x * y + x) / (y + 1)), ("=", x)], "denominator y \\+ 1"),
        ([("<=", y, x <= y), ("<=", x - 1, y <= x - 1)], "contradict"),
    ],
)
def test_a_flawed_chain_is_refused(links, reason):
    with refused(reason):
        cr.chain(x, *links)


def test_an_unknown_function_can_be_cited_and_used_but_gives_no_counterexample():
    cited = cr.cite(cr.every(sp.exp(x) >= 1 + x, x), because="Convexity.")
    assert cr.prove(sp.exp(y) > y, cited).certified
    assert cr.prove(Eq(f(x), f(y)), Eq(x, y)).certified
    for claim, facts in [(sp.exp(x) >= 1 + x, []), (x > 0, [sp.exp(x) > 1]), (Eq(f(x), f(y)), [])]:
        with refused("does not follow") as refusal:
            cr.prove(claim, facts)
        assert refusal.value.counterexample is None


def test_a_model_may_imply_an_assumption_by_its_meaning_or_through_a_lemma():
    step = cr.prove(x**2 > 1, x > 1)
    assert cr.conclude("T", step, [x - 1 > 0]).assumptions == (x - 1 > 0,)
    lemma = cr.cite(x > y, because="A theorem.")
    assert "A theorem." in cr.conclude("T", step, [y > 1, lemma])._repr_markdown_()
    for model in ([x >= 1], [cr.prove(x > 1, x > 2)], [x > 2, x < 0]):
        with refused("not in the model|contradict"):
            cr.conclude("T", step, model)


def test_a_step_given_to_conclude_helps_to_meet_the_model_and_may_assume_nothing_else():
    share = sp.IndexedBase("pi")
    each = cr.every(share[i] >= 0, EACH_I)
    total = Sum(share[i], EACH_I)
    step = cr.prove(2 * total >= 0, total >= 0)
    lemma = cr.add_up(cr.prove(share[i] >= 0, each, for_every=EACH_I))
    with pytest.raises(cr.ProofError, match="not in the model"):
        cr.conclude("T", step, model=each)
    assert cr.conclude("T", step, model=each, given=lemma).certified
    with pytest.raises(cr.ProofError, match="not in the model"):
        cr.conclude("T", step, model=[], given=lemma)
