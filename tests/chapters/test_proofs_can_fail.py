"""Alter a conclusion or drop an assumption in a chapter's own cell, and the proof must fail."""

import pytest
from chapter_runner import cells, names_before, run

import cloudrev as cr

# result, chapter, the text to change, what it becomes
CHANGES = [
    ("Lemma 1", "02", "[c <= b, sp.Or(p_i <= c, p_i > b)]", "[c <= b]"),
    ("bid w", "02", "after_level(q_w, t_w, w)", "after_level(q_w, t_w, v)"),
    ("segments", "03", "prefers_guaranteed, eta_L <= eta_H]", "prefers_guaranteed]"),
    ("revenue", "03", "given=[at_lower, at_upper]", "given=[at_lower]"),
    ("Proposition 1", "04", "sp.Eq(p_L, A)", "sp.Eq(p_L, A + eta_min)"),
    ("Proposition 1", "04", "[pi >= flat, pi <= 1]", "[pi >= 0, pi <= 1]"),
    ("Proposition 2", "04", "everyone, positive_density]", "everyone]"),
    ("Proposition 2", "04", "eta_min >= 0, h >= f]", "eta_min >= 0, h >= 0]"),
    ("Result A", "05", "given=[fewer, positive_density]", "given=[fewer]"),
    ("Result B", "05", "< 2 * R_G(eta_G)", "< 19 * R_G(eta_G) / 10"),
    ("Result C", "05", "with_spot(high) < 4 * without(low) / 3", "with_spot(high) < 13 * without(low) / 10"),
    ("Result D", "05", "m > 3 * (A + a) / 2)", "m > A + a)"),
    ("Proposition 3", "06", "cr.prove(R_low <= optimum", "cr.prove(R_low <= g(eta_star)"),
    ("Proposition 3", "06", "given=[positive, pi < flat, borders[0]]", "given=[positive, borders[0]]"),
    ("Lemma 2", "06", "given=[positive, choose, q >= flat])", "given=[positive, choose])"),
    ("Lemma 2", "06", "w(eta_N) - B * eta_N / pi_N", "w(eta_N) - B * eta_N"),
    ("Lemma 3", "06", "T: T + pi_i, eta_k: better}", "T: T + pi_i, eta_k: eta_i}"),
    ("Proposition 4", "06", "given=[by_rows, at_peak, whole_day]", "given=[by_rows, at_peak]"),
    ("any menu", "06", "first_group, second_group, disjoint]", "first_group, second_group]"),
    ("three levels", "07", "never_above(Rational(79, 14)", "never_above(Rational(78, 14)"),
    ("two levels", "07", "<= Rational(16, 3)", "< Rational(16, 3)"),
    ("Proposition 5", "07", "v_H * kappa_L < v_L * kappa_H,", ""),
    ("Proposition 5", "07", "w_j > w_n, v_m > v_n]", "w_j > w_n, v_m >= v_n]"),
    ("Proposition 5", "07", "suppose=[M <= w_n * Lambda_n]", "suppose=[M >= w_n * Lambda_n]"),
    ("Lemma 4", "08", "given=[ordered, super_linear, j_buys]", "given=[ordered, j_buys]"),
    ("Lemma 5", "08", "given=[same_option, no_envy]", "given=[same_option]"),
    ("Lemma 6", "08", "{t_star: t_star + pi_i * w_i,", "{t_star: t_star + pi_i * v_i,"),
    ("Lemma 7", "08", "[q_s + T <= 1, Lambda_s >= 0]", "[Lambda_s >= 0]"),
    ("Proposition 6", "08", "cr.prove(R <= R_2,", "cr.prove(R <= Lambda_s * v_s,"),
    ("Proposition 7", "08", "v_i / w_i, given=model_3,", "v_i / w_i, given=model_3[:4],"),
    ("Proposition 7", "08", "never_pays, model + model_3 + one_price", "never_pays, model + one_price"),
]


@pytest.mark.parametrize(("result", "chapter", "old", "new"), CHANGES, ids=[change[0] for change in CHANGES])
def test_a_changed_proof_fails(result, chapter, old, new):
    code = cells(chapter, "code")
    [first] = [i for i, source in enumerate(code) if old in source]
    names = names_before(chapter, first)
    # The refusal must be a real one: a time-out would pass whatever the change.
    with pytest.raises(cr.ProofError, match="is false|not in the model"):
        for source in [code[first].replace(old, new), *code[first + 1 :]]:
            run(source, names)


def test_all_fourteen_results_are_concluded_and_changed():
    for result in [f"{kind} {number}" for kind in ("Lemma", "Proposition") for number in range(1, 8)]:
        [chapter] = {change[1] for change in CHANGES if change[0] == result}
        assert any(f'cr.conclude("{result}' in source for source in cells(chapter, "code"))
