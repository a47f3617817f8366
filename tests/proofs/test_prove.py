import numpy as np
import pytest
import sympy as sp
from sympy import Eq, Implies, Ne, Rational, sqrt

import cloudrev as cr

x, y, z = sp.symbols("x y z", real=True)
p = sp.Symbol("p", positive=True)
n = sp.Symbol("n", integer=True)
plain = sp.Symbol("u")


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (Eq((x + y) ** 2, x**2 + 2 * x * y + y**2), []),
        (p + 1 / p >= 2, []),
        (sqrt(x * y) <= (x + y) / 2, [x >= 0, y >= 0]),
        (1 / x > 0, x > 0),
        (n**2 >= n, []),
        (Ne(sp.Symbol("k", odd=True) + 2 * n, 0, evaluate=False), []),
        (plain**2 >= 0, []),
        (sp.Max(x, y) + sp.Min(x, y) <= abs(x) + abs(y), []),
        (Implies(x > 0, 1 / x > 0), []),
        (sp.Piecewise((1 / x, x > 0), (1, True)) > 0, []),
        (p > 0, []),
        (cr.Fbar(x) - cr.Fbar(x + p) >= 0, []),
        (Eq(cr.Fbar(x), cr.Fbar(y)), [Eq(x, y)]),
    ],
)
def test_true_claims_are_proved(claim, given):
    assert cr.prove(claim, given=given).claim == claim


@pytest.mark.parametrize(
    ("claim", "given", "reason"),
    [
        (x**2 >= x, [], "is false at x = 1/2"),
        (Ne(x**2, 2), [], r"is false at x = -?sqrt\(2\)"),
        (x + Rational(1, 10**400) * x**2 <= x, [], "is false"),
        (p < 0, [], "is false"),
        (cr.Fbar(x) > cr.Fbar(x + 1), [], "is false"),
        (x > 5, [x > 1, y > 0, x < 0], "contradict each other.*x > 1; x < 0 cannot hold together"),
        (sp.true, [p < 0], "contradict each other"),
        (x > 5, [p + x < 0, x > 0], "contradict each other"),
        (Eq((x**2 - 1) / (x - 1), x + 1), [], "denominator x - 1 may be zero at x = 1"),
        (y > 0, [y / x**2 > 0], "denominator x may be zero"),
        (sqrt(x) + 1 > 0, [x > -1], "root of x may have a negative argument"),
        (1 / sqrt(x) > 0, [x >= 0], "denominator x may be zero"),
        (sp.Piecewise((x, x > 0)) + y**2 > 0, [], "no value unless"),
        (sp.sin(x) <= x**2 + 1, [], r"does not follow.*knows nothing of sin\(x\)"),
        (x > 0, [sp.exp(x) > 1], "knows nothing of exp"),
        (sp.Function("f")(x) >= 0, [], "knows nothing of f"),
        (x < sp.pi, [x < 3], "knows nothing of pi"),
        (p**x > y, [y < 0], "does not follow"),
        (x**2 >= x, [sp.Symbol("r", prime=True) > x], "cannot use the assumption"),
        (Eq(x + 1e-30 * x, x, evaluate=False), [], "is a float"),
        (x > 0, [x > 0.5], r"sp.Rational\(1, 2\)"),
        (p**0.5 > y, [y < 0], "is a float"),
        (x + 1 == 1 + x, [], "Python value True.*sp.Eq"),
        (x > 0, [x == 1], "Python value False"),
        (np.True_, [], "Python value True"),
        (x + 1, [], "must hold SymPy relations"),
        (x, [], "must hold SymPy relations"),
        ("x > 0", [], "must hold SymPy relations"),
        ([], [], "claim is empty"),
        (x > 0, [sp.Symbol("x") > 0], "Two different symbols are named x"),
    ],
)
def test_refusals_give_their_reason(claim, given, reason):
    with pytest.raises(cr.ProofError, match=reason):
        cr.prove(claim, given=given)


def test_a_time_out_is_not_a_proof():
    a, b, c = sp.symbols("a b c", integer=True, positive=True)
    with pytest.raises(cr.ProofError, match="Not decided.*time limit") as refusal:
        cr.prove(Ne(a**3 + b**3, c**3), timeout=0.3)
    assert refusal.value.counterexample is None


def test_a_step_knows_every_assumption_behind_it():
    first = cr.prove(x * p > 0, given=[x > 1])
    second = cr.prove(x * p + y > 0, given=[first, y >= 0])
    assert set(second.assumptions) == {sp.Gt(p, 0, evaluate=False), x > 1, y >= 0}
    with pytest.raises(cr.ProofError, match="contradict"):
        cr.prove(y > 0, given=[first, x < 1])


def test_a_supposition_is_discharged_and_cannot_be_used_later():
    inner = cr.prove(x**2 > 1, given=[x > 1])
    case = cr.prove(x**2 > 0, given=[inner], suppose=[x > 1])
    assert (case.claim, case.assumptions) == (Implies(x > 1, x**2 > 0), ())
    with pytest.raises(cr.ProofError, match="is false at x = 0"):
        cr.prove(x**2 > 0, given=[case])


def test_a_citation_under_a_supposition_stays_conditional():
    cited = cr.cite(y > 0, given=[x > 0], because="A theorem.")
    case = cr.prove(y >= 0, given=[cited], suppose=[x > 0])
    with pytest.raises(cr.ProofError, match="is false"):
        cr.prove(y >= 0, given=[case])


def test_a_step_applies_only_where_its_assumptions_hold():
    step = cr.prove(x**2 > x * p, given=[x > p])
    applied = step.at({x: y + 2, p: 1}, given=[y > 0])
    assert (applied.claim, applied.assumptions) == ((y + 2) ** 2 > y + 2, (y > 0,))
    for values in ({x: 1, p: 2}, {x: 0, p: -1}, {x: y, p: 1}, {x: 2 + 1 / y**2, p: 1}):
        with pytest.raises(cr.ProofError):
            step.at(values)
    with pytest.raises(cr.ProofError, match="only by an integer"):
        cr.prove(n**2 >= n).at({n: x})
    with pytest.raises(cr.ProofError, match="fixed by a citation"):
        cr.cite(x > 0, because="A theorem.").at({x: y})


def test_a_conclusion_lists_what_it_rests_on_and_refuses_anything_else():
    cited = cr.cite(y <= x, because="A maximum exists.")
    step = cr.prove(y < 1, given=[cited, x < 1])
    shown = cr.conclude("Lemma", step, model=[sp.Gt(1, x)])._repr_markdown_()
    assert "{x < 1}" in shown and "A maximum exists." in shown
    assert "Cited, not checked" in cited._repr_markdown_() and "Proved" not in cited._repr_markdown_()
    with pytest.raises(cr.ProofError, match="not in the model: x < 1"):
        cr.conclude("Lemma", step, model=[x < 2])


def test_refute_needs_a_real_counterexample():
    assert cr.refute(x**2 >= x).counterexample == {x: Rational(1, 2)}
    for claim, reason in [
        (x**2 + 1 >= x, "no counterexample"),
        (sp.sin(x) > x, "does not follow"),
        (1 / x > 0, "zero"),
    ]:
        with pytest.raises(cr.ProofError, match=reason):
            cr.refute(claim)


def test_a_name_hides_nothing_from_sympy_or_the_checker():
    g = cr.define("g", y * x**2, of=[x])
    assert (str(g(z)), g(z).subs(y, 3), g(z).diff(y), g(2).doit()) == ("g(z)", 3 * z**2, z**2, 4 * y)
    assert cr.prove(g(z) >= 0, given=[y > 0]).assumptions == (y > 0,)
    with pytest.raises(cr.ProofError, match="denominator y"):
        cr.prove(cr.define("a", 1 / y) ** 2 >= 0)


def test_two_names_that_look_alike_are_not_confused():
    with pytest.raises(cr.ProofError, match="Two different things are named a"):
        cr.prove(Eq(cr.define("a", x + 1), cr.define("a", x + 2)))


def test_a_supposition_may_give_the_sign_that_another_needs():
    assert cr.prove(x > 1, suppose=[x > 0, 1 / x < 1]).assumptions == ()


def test_a_name_does_not_hide_a_zero_denominator_in_its_argument():
    with pytest.raises(cr.ProofError, match="denominator y"):
        cr.prove(Eq(cr.define("f", 1 / x, of=[x])(1 / y), y), given=[Eq(y, 0)])


def test_the_model_may_be_written_either_way_round():
    step = cr.prove(y > 1, given=[Eq(x, y), x > 1, z > 0])
    assert cr.conclude("Lemma", step, model=[Eq(y, x), (x > 1) & (z > 0)]).claim == (y > 1)


def test_what_sympy_reduced_is_not_shown_as_the_checkers_proof():
    assert "Proved" not in cr.prove(x + 1 + 1e-20 <= x + 1)._repr_markdown_()


def test_applying_a_step_names_what_is_wrong():
    step = cr.prove(x**3 > 0, given=[x > 0])
    for values, reason in [({x: -1}, "assumes x > 0"), ({y: 1}, "y is not a symbol of this step")]:
        with pytest.raises(cr.ProofError, match=reason):
            step.at(values)


@pytest.mark.parametrize(
    "proof",
    [
        lambda: cr.conclude("T", cr.prove(Ne(x, 1), Eq((x**2 - 1) / (x - 1), x + 1)), []),
        lambda: cr.prove(Ne(y, 0), [Eq(x / y, 1), Eq(x, y)]).at({x: z, y: z}),
        lambda: cr.prove(Ne(y, 0), suppose=[x / y >= 1, Eq(x, y)]).at({x: z, y: z}),
    ],
    ids=["conclude", "at", "suppose"],
)
def test_a_fact_cannot_vouch_for_its_own_denominator(proof):
    with pytest.raises(cr.ProofError, match="denominator|not in the model"):
        proof()


@pytest.mark.parametrize("kind", [{"positive": True}, {"positive": True, "even": True}], ids=str)
def test_a_counterexample_respects_what_was_declared_of_a_length(kind):
    length, terms = sp.Symbol("N", integer=True, **kind), sp.IndexedBase("a")
    with pytest.raises(cr.ProofError, match="does not follow"):
        cr.prove(sp.Sum(terms[n] ** 2 + 1, (n, 1, length)) >= 1 + ("even" in kind))


def test_facts_may_come_from_an_iterator_that_can_be_read_only_once():
    assert cr.conclude("Lemma", cr.prove(x > 0, x > 1), model=iter([x > 1])).assumptions == (x > 1,)
    assert cr.chain(x, (">", 1), (">", 0), given=iter([x > 1])).assumptions == (x > 1,)
    assert cr.chain(x, (">", 1), suppose=iter([x > 1])).assumptions == ()
    assert cr.by_induction(x + n > 0, given=iter([x > 0]), on=(n, 0)).assumptions == (x > 0,)
    assert cr.induct(z >= 0, iter([y >= 0]), over=[], start={z: y}, update={z: z + y}).assumptions == (
        y >= 0,
    )
