import re
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from chapter_runner import CHAPTERS, cells, names_before, run

import cloudrev as cr
from cloudrev.exercises.judging import CHECKS

SOLUTIONS = {
    number: (chapter, code, name)
    for chapter in CHAPTERS
    for source in cells(chapter, "markdown")
    for code, number, name in re.findall(
        r'```python\n(.*)\ncr\.check\("([\d.]+)", (\w+)\)\n```', source, re.S
    )
}

# A plausible wrong answer, as a learner would type it, and a part of the remark that it earns.
WRONG = {
    "1.1": ("30 * 1271", "reserves all thirty"),
    "1.2": ("1 / (rho * s**2)", "spare capacity"),
    "1.3": ("0.8", "swings by"),
    "2.1": ("4", "another bid"),
    "2.2": ("(v + kappa + r) / (1 + tau)", "credit included"),
    "2.3": ("cr.Menu(6, [30, 4.8], [0.02, 0.98])", "v = 6, κ = 20 buys spot"),
    "3.1": ("cr.Menu(0.5 + 0.6, [9, 0.5 + 0.2], [0.1, 0.9])", "buys nothing"),
    "3.2": ("p_G", "marginal types meet"),
    "3.3": ("market.optimum().menu", "only 75.0%"),
    "4.1": ("cr.Menu(3.25, [8, 3], [0.25, 0.75])", "buys nothing"),
    "4.2": ("(1 - k * A) / (k - 1)", "write a in terms"),
    "4.3": ("market", "Condition (7) holds"),
    "5.1": ("0.1367", "customers' gain"),
    "5.2": ("A - a", "cut-off"),
    "5.3": ("cr.AffineMarket(0.5, 100, stats.uniform(0, 1))", "Spot adds 3"),
    "6.1": ("cr.Menu(1.2, [20, 2.1, 0.525], [0.05, 0.15, 0.8])", "buys spot"),
    "6.2": ("cr.prove(t <= p_G, given=[*my_step.assumptions, t >= 0])", "uses 5 assumptions"),
    "6.3": ("market.optimum().menu", "is 1"),
    "7.1": ("2 / 3", "printed rule"),
    "7.2": ("v_3", "availability times price"),
    "7.3": ("market", "has 3 spot levels"),
    "8.1": ("12", "one price for everyone"),
    "8.2": ("cr.prove(my_step.claim, given=[my_step.claim])", "not one of the listed"),
    "8.3": ("market", "still in Model 3"),
    "9.1": ("1.65", "mean of the rows"),
    "9.2": ("(1 - p_L) / (p_H - p_L)", "never interrupted"),
    "9.3": ("cr.Menu(1, [4, 0.2], [0.2, 0.8])", "still cheaper"),
    "10.1": ("0.34", "nearer level"),
    "10.2": ("1 - p_L", "best cut-off"),
    "10.3": ("cr.Menu(1, [10, 0.2], [0.2, 0.8])", "distance is only 0"),
}


def test_every_exercise_has_a_level_a_hint_a_solution_and_a_check():
    text = "\n".join(source for chapter in CHAPTERS for source in cells(chapter, "markdown"))
    numbers = re.findall(r"### Exercise ([\d.]+) \((?:compute|derive|prove|explore)\)", text)
    assert len(numbers) == text.count("<summary>Hint") == text.count("<summary>Solution") >= 30
    assert set(numbers) == SOLUTIONS.keys() == CHECKS.keys() == WRONG.keys()


@pytest.mark.parametrize("number", SOLUTIONS)
def test_the_solution_passes_and_a_plausible_mistake_does_not(number):
    chapter, code, name = SOLUTIONS[number]
    names = names_before(chapter)
    run(code, names)
    assert (verdict := cr.check(number, names[name])), verdict
    wrong, remark = WRONG[number]
    verdict = cr.check(number, eval(wrong, names))
    assert not verdict and remark in verdict.remark


@pytest.mark.parametrize("number", CHECKS)
def test_nonsense_gets_a_remark_and_never_a_traceback(number):
    x = sp.Symbol("x")
    for answer in (..., "3", [1, 2], float("nan"), -1, x, x > 1, sp.I, sp.zoo, np.ones(2), cr.Menu(1), True):
        verdict = cr.check(number, answer)
        assert not verdict and verdict.remark


@pytest.mark.parametrize("answer", [11 / 3, 3.667, Fraction(11, 3), sp.Rational(11, 3), np.float32(11 / 3)])
def test_a_number_is_judged_by_value(answer):
    assert cr.check("2.1", answer)


def test_a_formula_is_judged_by_value_whatever_its_symbols_assume():
    p_L, p_H = sp.Symbol("p_L"), sp.Symbol("p_H", positive=True)
    assert cr.check("9.2", 1 - (1 - p_L) / sp.sqrt((p_L - p_H) ** 2))


def test_an_unknown_exercise_is_an_error():
    with pytest.raises(ValueError, match="exercise must be the number"):
        cr.check("11.1", 3)
