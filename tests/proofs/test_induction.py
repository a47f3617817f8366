import pytest
import sympy as sp
from sympy import Eq

import cloudrev as cr

S, T, x, M = sp.symbols("S T x M", real=True)
SUM = {"over": [x], "start": {S: 0, T: 0}, "update": {S: S + x, T: T + 1}}


def test_a_sum_of_bounded_terms():
    step = cr.induct(S <= T * M, given=[x <= M, M > 0], **SUM)
    assert step.assumptions == (M > 0,)
    shown = cr.conclude("Bound", step, model=[x <= M, M > 0])._repr_markdown_()
    assert r"every term:** ${x \leq M}$" in shown and "principle of induction" in shown
    with pytest.raises(cr.ProofError, match="not in the model: x <= M"):
        cr.conclude("Bound", step, model=[M > 0])


@pytest.mark.parametrize(
    ("claim", "given", "changes", "reason"),
    [
        (S > 0, [x > 0], {}, "base case of the induction fails"),
        (S >= 0, [], {}, "step of the induction fails"),
        (S + M >= 0, [x >= 0, M >= x], {}, "base case"),
        (S <= T * x, [], {}, "cannot mention a single term"),
        (S >= 0, [], {"update": {S: S}}, "same symbols"),
        (S >= 0, [], {"update": {S: S, T: 1 / x}}, "denominator x"),
        (S >= 0, [cr.cite(S >= 5, because="Why not.")], {}, "fixes a running quantity"),
    ],
)
def test_a_flawed_induction_is_refused(claim, given, changes, reason):
    with pytest.raises(cr.ProofError, match=reason):
        cr.induct(claim, given=given, **SUM | changes)


def test_a_running_quantity_cannot_bring_a_sign_of_its_own():
    P = sp.Symbol("P", positive=True)
    with pytest.raises(cr.ProofError, match="plain real symbol"):
        cr.induct(S >= 0, over=[x], start={S: 0, P: 1}, update={S: S + P, P: P - 1})


def test_what_holds_before_each_term_is_not_known_at_the_end():
    step = cr.induct(T <= 5, given=[T <= 4], **SUM)
    with pytest.raises(cr.ProofError, match="is false"):
        cr.prove(T <= 4, given=[step])


def test_one_symbol_cannot_be_built_up_in_two_ways():
    rising = cr.induct(S >= 0, given=[x >= 0], **SUM)
    falling = cr.induct(S <= 0, given=[x >= 0], over=[x], start={S: 0}, update={S: S - x})
    with pytest.raises(cr.ProofError, match="different ways"):
        cr.prove(Eq(S, 0), given=[rising, falling])


def test_terms_cannot_be_assumed_both_positive_and_negative():
    rising, falling = cr.induct(S >= 0, given=[x > 0], **SUM), cr.induct(S <= 0, given=[x < 0], **SUM)
    assert "provided that ${x > 0}$" in rising._repr_markdown_()
    with pytest.raises(cr.ProofError, match="contradict"):
        cr.prove(Eq(S, 0), given=[rising, falling])


def test_a_weak_induction_refutes_nothing():
    weak = cr.induct(S >= -1, over=[x], start={S: 0}, update={S: S + x**2})
    with pytest.raises(cr.ProofError, match="does not follow"):
        cr.refute(S >= 0, given=[weak])
