import pytest
import sympy as sp
from proofs.symbols import K, M, S, T, x, y
from sympy import Eq

import cloudrev as cr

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


def test_a_running_total_of_one_induction_is_no_constant_of_another():
    N = sp.Symbol("N", real=True)
    a = cr.induct(
        [Eq(2 * S, N * (N - 1)), Eq(K, N), N >= 0],
        over=[],
        start={S: 0, N: 0, K: 0},
        update={S: S + N, N: N + 1, K: K + 1},
    )
    b = cr.induct(Eq(S, K * N), over=[], start={S: 0, K: 0}, update={S: S + N, K: K + 1})
    with pytest.raises(cr.ProofError, match="N plays two roles"):
        cr.conclude("T", cr.prove(Eq(S, 0), [a, b]), [])


@pytest.mark.parametrize(
    "misuse",
    [
        lambda step: cr.prove(S <= T * M + x**2, step),
        lambda step: cr.prove(S <= T * M, step, for_every=M),
        lambda step: cr.prove(S <= T * M, [step, x > 0]),
        lambda step: cr.prove(
            K >= 0, [step, cr.induct(K >= 0, over=[M], start={K: 0}, update={K: K + M**2})]
        ),
        lambda step: cr.prove(K >= 0, [step, cr.induct(K >= 0, over=[], start={K: 0}, update={K: K + x**2})]),
        lambda step: cr.conclude("T", cr.prove(S <= T * M + x**2, S <= T * M), [step, x <= M]),
        lambda step: step.at({M: y}),
    ],
    ids=[
        "term in claim",
        "constant runs",
        "term assumed",
        "constant as term",
        "term as constant",
        "lemma",
        "at",
    ],
)
def test_a_symbol_keeps_its_role_in_later_steps(misuse):
    step = cr.induct(S <= T * M, given=[x <= M], **SUM)
    with pytest.raises(cr.ProofError, match="two roles|fixed by|cannot rest on cr.induct"):
        misuse(step)


def test_inductions_that_agree_can_be_combined():
    upper, lower = cr.induct(S <= T * M, [x <= M], **SUM), cr.induct(S >= T * M, [x >= M], **SUM)
    assert cr.conclude("T", cr.prove(Eq(S, T * M), [upper, lower]), [Eq(x, M)]).certified


def test_a_lemma_cannot_bring_in_assumptions_about_terms():
    lemma = cr.induct(S >= 0, [x > 0], **SUM)
    with pytest.raises(cr.ProofError, match="cannot rest on cr.induct"):
        cr.conclude("T", cr.prove(S + 1 > 0, S >= 0), [lemma])


def test_a_true_claim_that_is_too_weak_to_pass_on_has_no_counterexample():
    with pytest.raises(cr.ProofError, match="step of the induction fails") as refusal:
        cr.induct(S >= -1, over=[], start={S: 0}, update={S: 2 * S})
    assert refusal.value.counterexample is None
