"""Alter a conclusion or drop an assumption in a chapter's own cell, and the proof must fail."""

import pytest
from chapter_runner import FOURTEEN, cells, names_before, results_of, run

import cloudrev as cr

# result, chapter, the text to change, what it becomes
CHANGES = [
    ("Lemma 1", "02", "wins_some = p[j] <= b", "wins_some = p[j] >= 0"),
    (
        "the best bid",
        "02",
        "each_level = cr.prove(gain(b) <= gain(w)",
        "each_level = cr.prove(gain(b) <= gain(v)",
    ),
    ("the tie rule", "02", "alpha(b) <= alpha(w))]", "alpha(b) >= alpha(w))]"),
    ("two levels", "03", "pi * p_L + (1 - pi) * p_H >= p_G, ", ""),
    ("the flat case", "03", "(pi > flat) | Eq(eta_L, eta_min)", "pi >= flat"),
    ("the segments", "03", "[eta_L <= eta_H, pi >= flat", "[pi >= flat"),
    ("Proposition 1", "04", "Eq(eta_L, eta_min), Eq(p_L, A),", "Eq(eta_L, eta_min), Eq(p_L, A + eta_min),"),
    ("Proposition 1", "04", "spot_helps = g(eta_star) > g", "spot_helps = g(eta_star) >= g"),
    ("Proposition 2", "04", "condition_7 = f_0 < 1", "condition_7 = f_0 <= 1"),
    ("Proposition 2", "04", "f(x) * Fbar(y) <= f(y) * Fbar(x)", "f(x) * Fbar(y) <= 2 * f(y) * Fbar(x)"),
    ("Result A", "05", "given=[fewer, loses_customers,", "given=[fewer,"),
    ("Result B", "05", '("<=", 2 * R_G(eta_G)', '("<=", 19 * R_G(eta_G) / 10'),
    ("Result C", "05", "A + m / 4 <= 4 * R_G(low) / 3", "A + m / 4 <= 13 * R_G(low) / 10"),
    ("Result D", "05", "W_G(low), m > threshold", "W_G(low), m > A + a"),
    ("Proposition 3", "06", '("<=", optimum, ceiling)', '("<=", g(eta_star), ceiling)'),
    ("Proposition 4", "06", "cr.cite([sigma(y) > 0,", "cr.cite([sigma(y) < 0,"),
    ("Lemma 2", "06", "levels), share[N] >= flat])", "levels), share[N] >= 0])"),
    ("Lemma 2", "06", "share[N] * worth(rung[N]) - B * rung[N]", "share[N] * worth(rung[N])"),
    ("Lemma 3", "06", "cr.Argmax(g(rung[i]), levels)", "cr.Argmax(rung[i], levels)"),
    ("three levels", "07", "takings <= Rational(79, 14)", "takings <= Rational(78, 14)"),
    ("two levels", "07", "takings <= Rational(16, 3)", "takings < Rational(16, 3)"),
    ("the printed tie rule", "07", " & (other >= own)", ""),
    (
        "the ceiling",
        "07",
        "cr.Argmax(w[j] * Lambda[j], (j, 1, s))",
        "cr.Argmax(value[j] * Lambda[j], (j, 1, s))",
    ),
    ("Proposition 5", "07", "[in_order, no_ties, sub_linear]", "[in_order, no_ties]"),
    ("Proposition 5", "07", "value[n - 1] > value[n]]", "value[n - 1] >= value[n]]"),
    ("Proposition 7", "08", "model=[in_order, super_linear, menu_rules]", "model=[in_order, menu_rules]"),
    ("Lemma 5", "08", "lower_buys = [j < m,", "lower_buys = [j > m,"),
    ("Lemma 4", "08", "[in_order, no_ties, super_linear]", "[in_order, super_linear]"),
    ("Lemma 6", "08", "t[i] - t[i + 1] <= alpha[i] * w[i]", "t[i] - t[i + 1] <= alpha[i] * value[i]"),
    ("Lemma 7", "08", "alpha[s] * w[s] >= cost[s]])", "alpha[s] >= 0])"),
    ("Proposition 6", "08", " | Eq(i, k) | Eq(i, s)", " | Eq(i, s)"),
]


@pytest.mark.parametrize(("result", "chapter", "old", "new"), CHANGES, ids=[change[0] for change in CHANGES])
def test_a_changed_proof_fails(result, chapter, old, new):
    code = cells(chapter, "code")
    [first] = [i for i, source in enumerate(code) if old in source]
    names = names_before(chapter, first)
    # The refusal must be a real one: a time-out would pass whatever the change.
    with pytest.raises(cr.ProofError, match="is false|does not follow|not in the model|may be zero"):
        for source in [code[first].replace(old, new), *code[first + 1 :]]:
            run(source, names)


@pytest.mark.parametrize(
    ("chapter", "old", "new"),
    [
        ("05", "R < 4 * R_G(eta_G) / 3", "R < 5 * R_G(eta_G) / 4"),
        ("05", "4 * R_G(low) / 3", "5 * R_G(low) / 4"),
    ],
)
def test_a_false_claim_about_a_whole_market_is_called_false(chapter, old, new):
    [(place, source)] = [
        (place, source) for place, source in enumerate(cells(chapter, "code")) if old in source
    ]
    with pytest.raises(cr.ProofError, match="is false.*types uniform"):
        run(source.replace(old, new), names_before(chapter, place))


def test_all_fourteen_results_are_concluded_and_changed():
    for result in FOURTEEN:
        [chapter] = {change[1] for change in CHANGES if change[0] == result}
        assert any(name.startswith(result) for name in results_of(chapter))
