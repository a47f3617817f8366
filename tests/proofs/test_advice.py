"""What the checker says to a learner who is stuck, or whose success proves nothing."""

from fractions import Fraction

import pytest
import sympy as sp
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from proofs.evaluator import World
from proofs.symbols import EACH_I, EACH_J, N, eta, i, j, k, p, q, x, y
from sympy import Eq, Sum

import cloudrev as cr
from cloudrev import Fbar, Indicator, notebook_hooks

share = sp.IndexedBase("pi")
RULES = [cr.every(share[i] >= 0, EACH_I), cr.every(p[i] >= 0, EACH_I), Eq(Sum(share[i], EACH_I), 1)]
WON = Indicator(p[i] <= x)
ALPHA = cr.define("alpha", Sum(share[i] * WON, EACH_I))
BILL = cr.define("t", Sum(share[i] * p[i] * WON, EACH_I))


def refusal(*arguments, **options):
    with pytest.raises(cr.ProofError) as caught:
        cr.prove(*arguments, **options)
    return caught.value


def added_up(claim):
    return cr.add_up(cr.prove(claim, RULES, for_every=EACH_I))


def test_the_loophole_has_names_folded_and_the_facts_in_hand():
    said = str(refusal(BILL <= x, [added_up(share[i] * p[i] * WON <= share[i] * x * WON), x >= 0]))
    assert (
        "Nothing you gave rules out t = 1, x = 1/2" in said and "In hand: Sum(" in said and "x >= 0" in said
    )
    assert "add_up" not in said


def test_a_step_of_the_learners_that_closes_the_gap_is_named():
    at_most_the_bid = cr.prove(BILL <= x * ALPHA, added_up(share[i] * p[i] * WON <= share[i] * x * WON))
    a_share, useless = added_up(share[i] * WON <= share[i]), added_up(share[i] >= 0)  # noqa: F841
    absurd = cr.assume("something absurd", x < -1)  # noqa: F841
    with pytest.raises(cr.ProofError, match="alpha = 2.*It follows if you also give `a_share`.\n"):
        cr.prove(BILL <= x, [at_most_the_bid, x >= 0])


@pytest.mark.parametrize(
    ("claim", "rule"),
    [(ALPHA <= 1, "bounds alpha.*cr.add_up"), (p[1] <= cr.Maximum(p[j], EACH_J), "cr.maximum")],
)
def test_a_rule_is_advised_where_it_is_the_obstacle(claim, rule):
    with pytest.raises(cr.ProofError, match=f"does not follow.*{rule}"):
        cr.prove(claim, RULES)


@pytest.mark.parametrize("index", [i, k])
def test_a_forgotten_range_is_remarked_on(index):
    assert f"Did you mean `for_every=({index}, 1, N)`" in str(refusal(share[index] * p[index] >= 0, RULES))
    assert "Did you mean" not in str(refusal(p[i] >= 1, RULES, for_every=EACH_I))


class Uniform(World):
    """The values of a counterexample, with many types spread evenly over [0, 1]."""

    def __init__(self, point):
        self.values = {name: Fraction(v.p, v.q) for name, v in point.items() if name.is_Symbol}
        self.types = [(Fraction(2 * place + 1, 480), Fraction(1, 240)) for place in range(240)]


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (cr.Average(eta * Indicator(eta >= x), eta) <= x * Fbar(x), [x > 0]),
        (x * Fbar(x) <= sp.Rational(1, 5), [cr.every(eta * Fbar(eta) <= x * Fbar(x), eta)]),
        (cr.Average(sp.Max(eta - x, y), eta) <= y + x / 2, [x > 0, y > 0]),
    ],
    ids=str,
)
def test_a_small_market_shows_a_claim_to_be_false(claim, given):
    error = refusal(claim, given)
    world = Uniform(error.counterexample)
    assert "types uniform on [0, 1]" in str(error) and world.meets(given) and not world.value(claim)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (cr.Average(eta**2, eta) >= cr.Average(eta, eta) ** 2, []),
        (x * Fbar(x) <= cr.Average(eta, eta), [Eq(Fbar(0), 1)]),
        (cr.Average(sp.Max(eta - x, 0), eta) >= 0, [cr.every(eta * Fbar(eta) <= x * Fbar(x), eta)]),
    ],
    ids=str,
)
def test_no_small_market_is_found_against_a_true_claim(claim, given):
    assert refusal(claim, given).counterexample is None


def test_a_range_may_end_at_an_argmax():
    last = cr.Argmax(j, EACH_J, where=p[j] > 0)
    point = refusal(Sum(q[i], (i, 1, last)) >= q[1], cr.every(q[i] <= 0, EACH_I)).counterexample
    assert point[N] == 2 and point[p[2]] > 0 > point[q[2]]


def test_the_last_index_that_meets_a_condition():
    last = cr.define("ell", cr.Argmax(j, EACH_J, where=p[j] <= x))
    assert cr.prove(p[i] > x, cr.maximum(last), suppose=i > last, for_every=EACH_I).certified
    assert cr.prove(p[last] <= x, [cr.maximum(last), p[N] <= x]).certified
    assert refusal(p[last] <= x, cr.maximum(last)).counterexample[N] == 1


def test_a_definition_can_be_applied_to_another_list():
    dearer = Sum(share[j] * Indicator(p[j] + y <= x), EACH_J)
    assert cr.prove(Eq(ALPHA.subs(p[i], p[i] + y), dearer, evaluate=False)).certified
    assert cr.prove(
        Eq(ALPHA.subs(p, q), Sum(share[j] * Indicator(q[j] <= x), EACH_J), evaluate=False)
    ).certified
    assert ALPHA.subs(q[i], 1) == ALPHA
    with pytest.raises(ValueError, match="one entry.*whole list"):
        ALPHA.subs(p[1], 3)


def test_a_success_that_proves_nothing_is_remarked_on():
    unchanged = ALPHA.doit().subs(p[i], p[i] + y)
    result = cr.conclude("Dearer", cr.prove(unchanged <= ALPHA, [y > 0, RULES]), [y > 0, RULES])
    for shown in (repr(result), result._repr_markdown_()):
        assert "The two sides are the same" in shown and "does not involve what is assumed in" in shown
    for step in (cr.prove(Eq((x + 1) ** 2, x**2 + 2 * x + 1)), cr.prove(x > 0, [x > y, y > 0])):
        assert "Note" not in repr(step)


@pytest.fixture
def run_cell():
    shell = InteractiveShell.instance()
    shell.kernel = None
    notebook_hooks.install()
    shell.run_cell("import sympy as sp, cloudrev as cr\nx, m = sp.symbols('x m', real=True)")

    def run(source):
        with capture_output() as captured:
            shell.run_cell(source, store_history=True)
        return captured.stdout, [output.data for output in captured.outputs]

    yield run
    InteractiveShell.clear_instance()


def test_a_notebook_says_which_line_failed_and_typesets_the_refusal(run_cell):
    printed, [shown] = run_cell("first = cr.prove(x**2 + 1 > x)\nsecond = cr.prove(x**2 >= x)")
    assert "In line 2: second = cr.prove(x**2 >= x)" in printed and "first" not in printed
    assert r"$x^{2} \geq x$ is false at $x = \frac{1}{2}$" in shown["text/markdown"]


def test_a_notebook_explains_a_double_inequality(run_cell):
    _, [shown] = run_cell("cr.prove(0 <= x <= 1)")
    assert "[x >= 0, x <= 1]" in shown["text/markdown"]
    assert run_cell("1 + 'one'")[1] == []


def test_a_notebook_prints_plain_sympy_as_a_textbook_would(run_cell):
    _, [shown] = run_cell("display(sp.factor((m - x) / 2 * -1))")
    assert r"\frac{x - m}{2}" in shown["text/latex"]


def test_another_list_replaces_every_entry_of_a_definition():
    weight = cr.define("w", p[i] / Sum(p[j], EACH_J), of=[i])
    doubled = weight[k].subs(p[i], 2 * p[i]).subs(N, 2).doit()
    assert sp.simplify(doubled - p[k] / (p[1] + p[2])) == 0
    first_and_rest = cr.define("S", p[1] + Sum(p[j], (j, 2, N)))
    assert first_and_rest.subs(p[i], p[i] + x).subs(N, 2).doit() == p[1] + p[2] + 2 * x
    assert cr.define("pair", p[i] + p[j]).subs(p[i], 0) == p[j]


def test_a_forgotten_add_up_is_named():
    each_level = cr.prove(share[i] * WON <= share[i], RULES, for_every=EACH_I)
    with pytest.raises(cr.ProofError, match=r"also give `cr.add_up\(each_level\)`"):
        cr.prove(ALPHA <= Sum(share[i], EACH_I), each_level)


def test_a_strict_step_for_some_indices_is_sent_to_keep():
    some = cr.prove(share[i] * x > 0, x > 0, suppose=share[i] > 0, for_every=EACH_I)
    with pytest.raises(cr.ProofError, match="`keep` an index where it is strict"):
        cr.add_up(some)


def test_a_failed_equivalence_says_which_way():
    said = str(refusal(sp.Equivalent(x * y >= 0, x >= 0), y >= 0))
    assert "fails one way. The claim x >= 0, which should follow from x*y >= 0, is false" in said


def test_a_fact_about_neighbours_points_to_an_induction_that_stops():
    rising = cr.every(p[i] <= p[i + 1], (i, 1, N - 1))
    assert "use `cr.by_induction`" in str(refusal(p[1] <= p[N], rising))
    with pytest.raises(cr.ProofError, match=r"write `on=\(j, 1, last\)`"):
        cr.by_induction(p[1] <= p[j], rising, on=(j, 1))
    assert cr.by_induction(p[1] <= p[j], rising, on=(j, 1, N)).certified


def test_a_group_that_would_help_is_named_with_what_it_assumes():
    signs = cr.assume("positive numbers", [x > 0, y > 0])  # noqa: F841
    with pytest.raises(cr.ProofError, match="may be zero.*or give `signs`"):
        cr.prove(1 / x > 0)
    with pytest.raises(cr.ProofError, match="`signs`, which assumes more: positive numbers"):
        cr.prove(x + y > 0)
