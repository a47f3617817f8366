"""The three questions behind a step: can its facts hold, has everything a value, and does a claim follow?"""

import math
import time
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product
from typing import Any

import sympy as sp
import z3
from sympy.logic.boolalg import Boolean

from .binders import (
    BINDERS,
    Argmax,
    Every,
    Indicator,
    Maximum,
    free,
    opened,
    parts,
    rebuild,
    substitute,
    with_parts,
)
from .certificates import Algebra
from .errors import ProofError
from .facts import MOST_TERMS, Facts, Goal, Source, facts_for
from .language import is_unknown_function
from .logic import Formula, Literal
from .normal import FOLDED, Atom, Tree, divisors_in, tree
from .notation import Fbar, Named, everywhere
from .solver import ATTEMPTS, Solver

TIMEOUT = 20.0  # seconds for one question
Point = dict[sp.Expr, sp.Expr]


@lru_cache(4096)
def settle(nearby: Goal, whole: Goal, timeout: float) -> Goal | None:
    """The smaller of the two goals that is proved, or None if the claim does not follow even from all.

    Most steps follow from what was given directly, often without writing out any name. Those are far
    smaller problems than all that the step rests on, so they all take turns.
    """
    if _is_identity(whole.claim):
        return whole
    context, deadline = z3.Context(), time.monotonic() + timeout
    solvers = {which: Solver(which, context=context) for which in (FOLDED, None)}
    last = whole, None, tuple(facts_for(whole).sources) if nearby == whole else ()
    stages = [(nearby, which, facts) for facts in likely_facts(nearby, solvers[FOLDED]) for which in solvers]
    stages = list(dict.fromkeys([*stages, (nearby, None, tuple(facts_for(nearby).sources)), last]))
    for attempts in [ATTEMPTS[:1], ATTEMPTS[1:2], *(ATTEMPTS[start : start + 3] for start in ATTEMPTS[2::3])]:
        for stage in list(stages):
            goal, which, facts = stage
            # The last stage is seldom needed, so its facts are collected only now.
            facts = facts or tuple(facts_for(goal).sources)
            answer = solvers[which].satisfiable(facts, deadline - time.monotonic(), attempts)
            if answer is False:
                return goal
            if answer and stage == last:
                return None
            if answer:
                stages.remove(stage)
    raise undecided(f"whether {whole.claim}", timeout)


def likely_facts(goal: Goal, solver: Solver) -> list[tuple[Formula, ...]]:
    """Ever larger selections of a goal's facts, which usually suffice."""
    in_view = facts_for(goal).in_view
    return list(dict.fromkeys([tuple(solver.in_range(in_view)), in_view]))


def undecided(question: str, timeout: float) -> ProofError:
    return ProofError(
        f"Not decided: the solver could not settle {question} within its time limit "
        f"of {timeout:g} s. Split the step, or give only the facts that it needs."
    )


@lru_cache(4096)
def require_consistent(facts: tuple[Boolean, ...], timeout: float) -> None:
    def can_hold(some: Sequence[Boolean], seconds: float) -> bool | None:
        known = _facts(sp.false, some)
        # Facts for every index are tried only in part, so a long search could not clear them anyway.
        if not _is_exact(known):
            return Solver().clash(list(known.sources), 0.05) is None
        return Solver().satisfiable(list(known.sources), seconds)

    if answer := can_hold(facts, timeout):
        return
    if answer is None:
        raise undecided("whether the assumptions can all hold", timeout)
    clash = list(facts)
    for fact in facts:
        if can_hold(others := [other for other in clash if other != fact], min(timeout, 1.0)) is False:
            clash = others
    if sp.false in clash:
        detail = "SymPy reduced one of them to False, perhaps from a symbol's own sign"
    else:
        detail = "; ".join(map(str, clash)) + " cannot hold" + " together" * (len(clash) > 1)
    raise ProofError(f"The assumptions contradict each other, so anything would follow: {detail}.")


def counterexample(claim: Boolean, facts: Sequence[Boolean], timeout: float) -> Point | None:
    """Values at which the facts hold and the claim fails, checked in full; or None if none were found.

    Sums and facts for every index are written out for short lists. An average, a fact for every real
    number or an unknown function cannot be, so then there is no counterexample to report.
    """
    whole, deadline = sp.Tuple(claim, *facts), time.monotonic() + timeout / 2
    ends = [end for part in everywhere(whole) if isinstance(part, BINDERS) for end in opened(part)[1][1:]]
    sizes = sorted((s for s in free(whole) if s.is_integer and _sets_a_length(s, whole, ends)), key=str)
    trials = sorted(product((1, 2, 3, 0), repeat=len(sizes)), key=lambda trial: (0 in trial, sum(trial)))
    for trial in islice(trials, 30):
        lengths = dict(zip(sizes, map(sp.Integer, trial), strict=True))
        declared = ((s.assumptions0.items(), length) for s, length in lengths.items())
        if any(getattr(length, f"is_{kind}") != value for kinds, length in declared for kind, value in kinds):
            continue
        try:
            denied, *rest = (_written_out(substitute(part, lengths)) if ends else part for part in whole)
        except _TooLong:
            return None
        if not _is_exact(known := _facts(denied, rest)):
            return None
        if (point := _point(known, deadline - time.monotonic())) is not None:
            return lengths | {_with_indices(term, point): value for term, value in point.items()}
    return None


def loophole(goal: Goal, timeout: float) -> Point | None:
    """Values that nothing which the checker used rules out. They may be no true counterexample."""
    known = facts_for(goal)
    if any(is_unknown_function(term) or isinstance(term, sp.Sum) for term in known.terms):
        return None
    return _point(known, min(timeout, 2.0))


def unknown_functions(goal: Goal) -> list[sp.Expr]:
    return [term for term in facts_for(goal).terms if is_unknown_function(term)]


def at_point(point: Point | None) -> str:
    return " at " + ", ".join(f"{name} = {value}" for name, value in point.items()) if point else ""


def _facts(claim: Boolean, premises: Sequence[Boolean]) -> Facts:
    return facts_for(Goal(claim, tuple((premise, Source("")) for premise in premises)))


def _point(known: Facts, seconds: float) -> Point | None:
    unknowns = [term for term in known.terms if isinstance(term, sp.Symbol | sp.Indexed | Fbar)]
    return Solver().point(list(known.sources), unknowns, seconds)


def _with_indices(term: sp.Expr, point: Point) -> sp.Expr:
    """p[i] as p[2], at a point where i is 2."""
    return substitute(term, {s: point[s] for s in free(term) if s in point}) if term.is_Indexed else term


def _is_exact(known: Facts) -> bool:
    """True if the facts say all that there is to say, so that any point which meets them is a real one."""
    cores = (term.args[0] if isinstance(term, Indicator) else term for term in known.terms)
    return not any(isinstance(core, BINDERS) or is_unknown_function(core) for core in cores)


def _sets_a_length(symbol: sp.Symbol, whole: sp.Basic, ends: list[sp.Expr]) -> bool:
    """A symbol may end a range itself, or be passed to a name whose parameter does."""
    in_ends = free(sp.Tuple(*ends))
    return symbol in in_ends or any(
        variable in in_ends and symbol in free(argument)
        for part in everywhere(whole)
        if isinstance(part, Named)
        for variable, argument in zip(part.variables, part.args, strict=True)
    )


class _TooLong(Exception):
    pass


def _written_out(term: Any) -> Any:
    if isinstance(term, Named):
        return _written_out(term.meaning)
    if isinstance(term, BINDERS):
        body, (variable, low, high) = opened(term)
        if not (variable.is_integer and low.is_Integer and high.is_Integer and high - low < MOST_TERMS):
            raise _TooLong
        terms = {
            k: _written_out(substitute(body, {variable: k})) for k in map(sp.Integer, range(low, high + 1))
        }
        if not isinstance(term, Maximum | Argmax):
            return (sp.And if isinstance(term, Every) else sp.Add)(*terms.values())
        largest = rebuild(sp.Max, list(terms.values()) or [sp.S.Zero])
        pieces = [(k, sp.Ge(value, largest, evaluate=False)) for k, value in terms.items()][:-1]
        pair = sp.functions.elementary.piecewise.ExprCondPair
        first = rebuild(sp.Piecewise, [rebuild(pair, list(piece)) for piece in [*pieces, (high, sp.true)]])
        return largest if isinstance(term, Maximum) else first
    return with_parts(term, [*map(_written_out, parts(term))]) if term.args else term


def _is_identity(claim: Boolean) -> bool:
    """Expanding settles an identity between rational functions faster than a search does."""
    if not isinstance(claim, sp.Eq):
        return False
    sides = [tree(side, None) for side in claim.args]
    # Nothing would stop a huge expansion, whereas Z3 keeps to a time limit.
    if sum(map(_most_terms, sides)) > 3000:
        return False
    # The denominators are known not to be zero, and their signs do not matter here.
    divisors = [Literal(divisor, ">", sp.S.Zero) for side in sides for divisor in divisors_in(side)]
    equation = Literal(claim.lhs, "=", claim.rhs)
    return not Algebra([equation], None, divisors).value(equation)


def _most_terms(node: Tree) -> int:
    if isinstance(node, Fraction | Atom):
        return 1
    if node[0] in "^/":
        return _most_terms(node[1]) ** (node[2] if node[0] == "^" else 1)
    return (sum if node[0] == "+" else math.prod)(map(_most_terms, node[1:]))
