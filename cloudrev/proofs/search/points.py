"""Simple values at which some facts hold."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp

from ..core.normal import key, polynomial
from ..core.terms import Term
from . import smtlib
from .decisions import ask, ask_until_spent, rounds
from .facts import literals
from .smtlib import Script, name_of, translate
from .solver import FIRST_ALLOWANCE, Answer, Budget, Root

SIMPLEST = ["1", "2", "0", "1/2", "3", "1/4", "3/4", "4", "-1", "1/3", "2/3", "-1/2", "-2", "1/10"]
SIMPLE_VALUES = [Fraction(text) for text in SIMPLEST]
SIMPLE_VALUES += [Fraction(count, parts) for parts in (1, 2, 4, 8) for count in range(1, 17)]
WORK_FOR_A_SIMPLER_VALUE = 3 * FIRST_ALLOWANCE
GUESSES = [Fraction(text) for text in ["0", "1/4", "1/2", "3/4", "1", "2", "3", "7"]]
GUESSES_IN_A_ROUND = 4
MOST_UNDECIDED = 3  # values for one unknown, after which it keeps the value that Z3 gave it
Values = dict[Term, Fraction | Root]


def simple_values(
    budget: Budget, facts: Sequence[Term], unknowns: Sequence[Term], favourites: Mapping[Term, Fraction] = {}
) -> Values | None:
    """Values of some atoms at which some plain formulas hold, or None if none were found.

    Each unknown in turn is pinned to the first simple value that still works, after its favourite if it has
    one. That is easier to check by hand than Z3's own choice, and the same from one version to the next.
    """
    atoms = {unknown: key(unknown, None) for unknown in unknowns}
    wanted = list(dict.fromkeys(atoms.values()))
    script = translate(facts, None)
    script = script._replace(atoms=tuple(dict.fromkeys([*script.atoms, *wanted])))
    first_tries = {
        atom: [favourites[unknown]] if unknown in favourites else [] for unknown, atom in atoms.items()
    }
    script, answer = _any_point(budget, script, _most_entangled_first(first_tries, facts), wanted)
    if not answer.satisfiable:
        return None
    for atom, first in first_tries.items():
        undecided = 0
        for value in dict.fromkeys([*first, *SIMPLE_VALUES]):
            if atom.is_whole and value.denominator > 1:
                continue
            pinned = _pinned(script, atom, value)
            simpler = answer
            if answer.values[name_of(atom)] != value:
                simpler = ask_until_spent(budget, pinned, wanted, WORK_FOR_A_SIMPLER_VALUE)
            if simpler.satisfiable:
                answer, script = simpler, pinned
                break
            if simpler.satisfiable is None:
                undecided += 1
            if undecided == MOST_UNDECIDED:
                break
    return {unknown: answer.values[name_of(atom)] for unknown, atom in atoms.items()}


def _any_point(
    budget: Budget, script: Script, first_tries: dict[Term, list[Fraction]], wanted: list[Term]
) -> tuple[Script, Answer]:
    """A point, and the script with any guesses that led to it. Z3's own rounds take turns with guessing."""
    rng = random.Random(0)
    for done, methods in enumerate(rounds()):
        answer = ask(budget, script, methods, wanted)
        if answer.satisfiable is not None or budget.is_spent:
            break
        for _ in range(done * GUESSES_IN_A_ROUND):
            guessed, answer = _guess(budget, script, first_tries, wanted, rng)
            if answer.satisfiable:
                return guessed, answer
            first_tries = {atom: [] for atom in first_tries}
    return script, answer


def _guess(
    budget: Budget,
    script: Script,
    first_tries: dict[Term, list[Fraction]],
    wanted: list[Term],
    rng: random.Random,
) -> tuple[Script, Answer]:
    """Give the unknowns random values in turn, until Z3 can find the rest or sees that this is a dead end."""
    methods = next(rounds())
    for atom, first in first_tries.items():
        for value in [*first, *rng.sample(GUESSES, 4)]:
            answer = ask(budget, _pinned(script, atom, value), methods, wanted)
            if answer.satisfiable is not False:
                script = _pinned(script, atom, value)
                break
        else:
            # No value would do. Either earlier guesses fix this unknown, or one of them was wrong.
            answer = ask(budget, script, methods, wanted)
        if answer.satisfiable is not None or budget.is_spent:
            return script, answer
    return script, Answer(None)


def _most_entangled_first(unknowns: dict[Term, Any], facts: Sequence[Term]) -> dict[Term, Any]:
    """Guessing the unknowns that stand in the most products soonest leaves a linear problem."""
    sides = {side for fact in facts for literal in literals(fact) for side in literal.parts}
    monomials = {monomial for side in sides for monomial, _ in polynomial(side, None) if len(monomial) > 1}
    products = Counter(atom for monomial in monomials for atom in monomial)
    return dict(sorted(unknowns.items(), key=lambda item: -products[item[0]]))


def _pinned(script: Script, atom: Term, value: Fraction) -> Script:
    return script.also([f"(= {name_of(atom)} {smtlib.number(value)})"])


def in_sympy(value: Fraction | Root) -> sp.Expr:
    if isinstance(value, Fraction):
        return sp.Rational(value)
    polynomial = sp.Poly([sp.Rational(c) for c in reversed(value.coefficients)], sp.Symbol("x"))
    return min(polynomial.real_roots(), key=lambda root: abs(root - sp.Rational(value.near)).evalf(50))
