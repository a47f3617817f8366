"""Each result's assumptions are met by a market in numbers, by an evaluator that is not the checker's."""

import random
from fractions import Fraction as F

import pytest
from chapter_runner import PROOF_CHAPTERS, results_of
from proofs.evaluator import World

UNIFORM = {"A": F(1, 2), "B": 3, "eta_min": 0, "eta_max": 1, "eta^*": F(7, 16), "eta_G": F(1, 4)}
TRIO = {"n": 3, "v": [4, 2, 1], "kappa": [16, 4, 1], "lambda": [1, 1, 1]}
PAIR = {"n": 2, "v": [3, 2], "kappa": [12, 1], "lambda": [1, 1]}
SUPER_LINEAR = {"n": 3, "v": [9, 4, 1], "kappa": [3, 2, 1], "lambda": [1, 2, 4], "s": 3}


def menu(p_G, prices, shares):
    two_levels = {"p_H": prices[0], "p_L": prices[-1], "pi": shares[-1]}
    return {"p_G": p_G, "N": len(prices), "p[]": prices, "pi[]": shares} | two_levels


EXAMPLES = [
    UNIFORM | menu(F(15, 16), [5, F(1, 2)], [F(1, 4), F(3, 4)]) | {"eta_H": F(7, 16), "eta_L": 0},
    UNIFORM | menu(1, [1, 1], [0, 1]),
    UNIFORM | menu(F(23, 25), [F(5, 2), F(21, 40)], [F(1, 5), F(4, 5)]) | {"eta[]": [F(1, 2), F(1, 10)]},
    UNIFORM | menu(F(15, 16), [F(9, 4), F(1, 2)], [F(1, 4), F(3, 4)]) | {"eta[]": [F(7, 16), 0]},
    TRIO
    | menu(4, [21, 6, F(2, 3)], [F(1, 7), F(3, 28), F(3, 4)])
    | {"b_1": 6, "b_2": F(2, 3), "b_3": F(2, 3)},
    TRIO | menu(4, [21, F(4, 3)], [F(1, 7), F(6, 7)]),
    TRIO | menu(4, [4, 4], [0, 1]),
    PAIR | menu(F(12, 5), [16, F(57, 29)], [F(1, 30), F(29, 30)]),
    SUPER_LINEAR | menu(3, [12, 6, 0], [0, F(1, 2), F(1, 2)]) | {"alpha[]": [0, F(1, 2), F(1, 2)]},
]
FUNCTIONS = {
    "Fbar": lambda eta: min(1, max(0, 1 - eta)),
    "f": lambda eta: F(1),
    "delta": lambda eta, epsilon: F(1),
}


class Example(World):
    """The given numbers, and types uniform on [0, 1]."""

    def __init__(self, numbers):
        super().__init__(random.Random(0))
        self.given = numbers

    def value(self, term, local=None):
        kind, local = type(term).__name__, local or {}
        if kind == "Symbol" and term not in local:
            return F(self.given[term.name])
        if kind == "Indexed":
            entries = self.given.get(f"{term.base}[]") or self.given[str(term.base)]
            return F(entries[int(self.value(term.indices[0], local)) - 1])
        if kind in FUNCTIONS:
            return FUNCTIONS[kind](*(self.value(argument, local) for argument in term.args))
        return super().value(term, local)

    def meets(self, facts):
        try:
            return super().meets(facts)
        except (KeyError, IndexError, TypeError):  # the example is of another model
            return False


@pytest.mark.parametrize("chapter", PROOF_CHAPTERS)
def test_some_market_meets_each_results_assumptions(chapter):
    examples = [Example(numbers) for numbers in EXAMPLES]
    found = results_of(chapter)
    assert [name for name in found if not any(e.meets(found[name].assumptions) for e in examples)] == []


def test_a_market_of_the_wrong_model_does_not():
    assert not Example(EXAMPLES[3]).meets(results_of("08")["Proposition 7"].assumptions)
