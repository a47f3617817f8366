"""Values at which some facts hold and a claim fails."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice, product

import sympy as sp

from ..core.certificates import Goal
from ..core.normal import FOLDED, constant, key
from ..core.substitution import body_at, meaning, substitute
from ..core.terms import BINDERS, NO_END, TRUE, ZERO, Term, number
from ..notation.writing import write, write_tidily
from .decisions import ask_until_spent, is_exact
from .facts import MOST_TERMS, Facts, facts_for
from .smtlib import Script, name_of, step_and_remainder, translate
from .smtlib import number as in_smtlib
from .solver import WORK_PER_SECOND, Budget, Root

Point = dict[sp.Expr, sp.Expr]
LENGTHS = (1, 2, 3, 0)  # of the lists that are tried
MOST_TRIALS = 30
SIMPLEST = ["1", "2", "0", "1/2", "3", "1/4", "3/4", "4", "-1", "1/3", "2/3", "-1/2", "-2", "1/10"]
SIMPLE_VALUES = [
    *map(Fraction, SIMPLEST),
    *(Fraction(k, parts) for parts in (1, 2, 4, 8) for k in range(1, 17)),
]
WORK_FOR_A_SIMPLER_VALUE = WORK_PER_SECOND // 4


class _CannotWriteOut(Exception):
    pass


def counterexample(claim: Term, facts: Sequence[Term], timeout: float) -> Point | None:
    """Values at which the facts hold and the claim fails, checked in full; or None if none were found.

    Sums and facts for every index are written out for short lists. An average, a fact for every real
    number or an unknown function cannot be, so then there is no counterexample to report.
    """
    budget = Budget(timeout / 2)
    for lengths in islice(_short_lengths([claim, *facts]), MOST_TRIALS):
        try:
            denied, *rest = (_written_out(substitute(part, lengths)) for part in (claim, *facts))
        except _CannotWriteOut:
            return None
        known = facts_for(Goal(denied, tuple(rest)))
        if not is_exact(known):
            return None
        point = _point(budget, known)
        if point is not None:
            return {write(symbol): write(length) for symbol, length in lengths.items()} | point
    return None


def loophole(goal: Goal, timeout: float) -> Point | None:
    """Values that nothing which the checker used rules out. They may be no true counterexample."""
    known = facts_for(goal)
    if any(term.kind in ("function", "sum") for term in known.terms):
        return None
    budget = Budget(min(timeout, 2.0))
    return _point(budget, known)


def _short_lengths(formulas: list[Term]) -> Iterator[dict[Term, Term]]:
    """Small values for the integers that set the length of a range, with the shortest lists first."""
    sizes = sorted(frozenset().union(*map(_lengths_in, formulas)), key=lambda size: size.label.name)
    for trial in sorted(product(LENGTHS, repeat=len(sizes)), key=lambda trial: (0 in trial, sum(trial))):
        if all(_is_as_declared(size, length) for size, length in zip(sizes, trial, strict=True)):
            yield dict(zip(sizes, map(number, trial), strict=True))


def _is_as_declared(variable: Term, value: int) -> bool:
    step, remainder = step_and_remainder(variable)
    sign = variable.label.sign
    return value % step == remainder and (not sign or key(Term(sign, number(value), ZERO), FOLDED) is TRUE)


@cache
def _lengths_in(term: Term) -> frozenset[Term]:
    """The free integers on which the end of some range depends."""
    if term.kind == "name":
        return _lengths_in(meaning(term))
    found = frozenset().union(*map(_lengths_in, term.parts))
    if term.kind in BINDERS:
        ends = term.parts[1].free | term.parts[2].free
        found = (found - {term.parts[0]}) | {variable for variable in ends if variable.is_whole}
    return found


@cache
def _written_out(term: Term) -> Term:
    """The same term with no name or binder in it."""
    if term.kind == "name":
        return _written_out(meaning(term))
    if term.kind not in BINDERS:
        return Term(term.kind, *map(_written_out, term.parts), label=term.label)
    variable, low, high = term.parts[:3]
    first, last = (None if end is NO_END else constant(end) for end in (low, high))
    if not variable.is_whole or first is None or last is None or last - first >= MOST_TERMS:
        raise _CannotWriteOut
    indices = [number(index) for index in range(int(first), int(last) + 1)]
    bodies = [_written_out(body_at(term, index)) for index in indices]
    if term.kind == "argmax":
        allowed = [_written_out(substitute(term.parts[4], {variable: index})) for index in indices]
        return _first_best(indices, bodies, allowed, number(first))
    if term.kind == "maximum":
        return Term("max", *bodies) if bodies else ZERO
    return Term("and" if term.kind == "every" else "+", *bodies)


def _first_best(indices: list[Term], values: list[Term], allowed: list[Term], otherwise: Term) -> Term:
    """An argmax, as the first allowed index whose value no allowed rival beats."""
    pieces = []
    for index, value, may_win in zip(indices, values, allowed, strict=True):
        rivals = [
            (rival, competes) for rival, competes in zip(values, allowed, strict=True) if rival is not value
        ]
        unbeaten = [Term("implies", competes, Term(">=", value, rival)) for rival, competes in rivals]
        pieces += [index, Term("and", may_win, *unbeaten)]
    return Term("piecewise", *pieces, otherwise, TRUE)


def _point(budget: Budget, known: Facts) -> Point | None:
    """Values of the symbols, the entries and F̄ at which the facts hold, or None if none were found."""
    terms = [term for term in known.terms if term.kind in ("variable", "entry", "survival")]
    terms.sort(key=lambda term: (term.kind != "variable", term.kind == "survival", str(write_tidily(term))))
    atoms = {term: key(term, None) for term in terms}
    script = translate(list(known.sources), None)
    script = script._replace(atoms=tuple(dict.fromkeys([*script.atoms, *atoms.values()])))
    values = _simple_values(budget, script, list(dict.fromkeys(atoms.values())))
    if values is None:
        return None
    integers = {t: number(values[t].p) for t in terms if t.kind == "variable" and t.is_whole}
    return {_as_shown(term, integers): values[atom] for term, atom in atoms.items()}


def _as_shown(term: Term, integers: dict[Term, Term]) -> sp.Expr:
    """p[i] as p[2], at a point where i is 2."""
    return write_tidily(substitute(term, integers) if term.kind == "entry" else term)


def _simple_values(budget: Budget, script: Script, unknowns: list[Term]) -> dict[Term, sp.Expr] | None:
    """Pin each unknown to the first simple value that still works.

    That is easier to check by hand than Z3's own choice, and the same from one version of Z3 to the next.
    """
    answer = ask_until_spent(budget, script, unknowns)
    if not answer.satisfiable:
        return None
    for unknown in unknowns:
        for value in dict.fromkeys(SIMPLE_VALUES):
            if unknown.is_whole and value.denominator > 1:
                continue
            pinned = script.also([f"(= {name_of(unknown)} {in_smtlib(value)})"])
            if answer.values[name_of(unknown)] == value:
                simpler = answer
            else:
                simpler = ask_until_spent(budget, pinned, unknowns, WORK_FOR_A_SIMPLER_VALUE)
            if simpler.satisfiable:
                answer, script = simpler, pinned
                break
    return {unknown: _exact(answer.values[name_of(unknown)]) for unknown in unknowns}


def _exact(value: Fraction | Root) -> sp.Expr:
    if isinstance(value, Fraction):
        return sp.Rational(value)
    polynomial = sp.Poly([sp.Rational(c) for c in reversed(value.coefficients)], sp.Symbol("x"))
    return min(polynomial.real_roots(), key=lambda root: abs(root - sp.Rational(value.near)).evalf(50))
