"""Z3's verdict on a goal: does the claim follow from the facts that were chosen for it?"""

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from ..core.certificates import Algebra, Goal, Tree, tree
from ..core.normal import FOLDED, Opened
from ..core.terms import BINDERS, FALSE, ZERO, Term, minus
from .facts import Facts, facts_for, quantified
from .ranges import in_range
from .smtlib import Script, name_of, step_and_remainder, translate
from .solver import GENERAL, POLYNOMIAL, Answer, Solver

FIRST_ALLOWANCE = 20_000  # of work, for each attempt of the first round
GROWTH = 3  # of the allowance, from one round to the next
BRIEFLY = 0.05  # the budget of a question on the side, in seconds of a typical machine
LARGEST_EXPANSION = 3_000  # terms


class Undecided(Exception):
    """The budget ran out."""


class Method(NamedTuple):
    name: str
    seed: int
    work: int
    guesses: bool = False


class Stage(NamedTuple):
    """One way to put a goal to Z3: with some of its facts, and its names folded or written out."""

    goal: Goal
    opened: Opened
    facts: tuple[Term, ...]


def rounds() -> Iterator[list[Method]]:
    """Z3's work on polynomials swings with its method and its seed, so we try many, with growing allowances.

    Each round repeats the two first methods as they were. So whatever nearly succeeded gets another turn.
    """
    for done in count():
        work = FIRST_ALLOWANCE * GROWTH**done
        methods = [Method(GENERAL, 0, work), Method(POLYNOMIAL, 0, work)]
        for seed in range(done * done, (done + 1) * (done + 1) - 1):
            share = work // (2 * done)
            methods += [Method(GENERAL, seed, share), Method(POLYNOMIAL, seed, share, guesses=seed % 2 == 0)]
        yield methods


@lru_cache(4096)
def settle(nearby: Goal, whole: Goal, timeout: float) -> Goal | None:
    """The smaller of two goals that is proved, or None if the claim does not follow even from all.

    Most steps follow from what was given directly, often without writing out any name. Those are far
    smaller problems than all that the step rests on, so they all take turns. Raises `Undecided`.
    """
    if proved := _by_expanding(nearby, whole, timeout):
        return proved
    stages = _stages(nearby, whole)
    with Solver(timeout) as solver:
        for methods in rounds():
            unsettled = []
            for stage in stages:
                answer = ask(solver, translate(stage.facts, stage.opened), methods)
                if answer.satisfiable is False:
                    return stage.goal
                if answer.satisfiable and _is_last(stage, whole):
                    return None
                if answer.satisfiable is None:
                    unsettled.append(stage)
            if solver.is_spent:
                break
            stages = iter(unsettled)
    raise Undecided


def _stages(nearby: Goal, whole: Goal) -> Iterator[Stage]:
    """Ever larger problems. The later ones are seldom needed, so their facts are collected only then."""
    seen = set()

    def is_new(stage: Stage) -> bool:
        script = translate(stage.facts, stage.opened)
        if script in seen and not _is_last(stage, whole):
            return False
        seen.add(script)
        return True

    yield from filter(is_new, (Stage(nearby, o, f) for f in likely_facts(nearby) for o in (FOLDED, None)))
    for goal in dict.fromkeys([nearby, whole]):
        yield from filter(is_new, [Stage(goal, None, tuple(facts_for(goal).sources))])


def _is_last(stage: Stage, whole: Goal) -> bool:
    return stage.goal == whole and stage.opened is None and len(stage.facts) == len(facts_for(whole).sources)


def likely_facts(goal: Goal) -> list[tuple[Term, ...]]:
    """Ever larger selections of a goal's facts, which usually suffice."""
    in_view = facts_for(goal).in_view
    return list(dict.fromkeys([in_range(in_view), in_view]))


def ask(solver: Solver, script: Script, methods: Sequence[Method], wanted: Sequence[Term] = ()) -> Answer:
    """Can a script's formulas hold together? The first of the methods to find out gives the answer."""
    integers = [atom for atom in script.atoms if atom.is_whole]
    for method in methods:
        if method.name == GENERAL:
            answer = solver.attempt(script.with_integers(), GENERAL, method.seed, method.work, _names(wanted))
        else:
            guessed = script.also(_guesses(script, method.seed)) if method.guesses else script
            names = _names([*wanted, *integers])
            answer = solver.attempt(guessed.over_the_reals(), POLYNOMIAL, method.seed, method.work, names)
            # A failed guess proves nothing. And this method knows nothing of integers, so check its point.
            if answer.satisfiable is False and guessed != script:
                continue
            if answer.satisfiable and not all(_is_allowed(atom, answer) for atom in integers):
                continue
        if answer.satisfiable is not None:
            return answer
    return Answer(None)


def ask_until_spent(solver: Solver, script: Script, wanted: Sequence[Term] = (), work: int = 0) -> Answer:
    """As `ask`, with round after round until the budget is spent, or this much of it."""
    reserve = max(0, solver.work_left - work) if work else 0
    for methods in rounds():
        answer = ask(solver, script, methods, wanted)
        if answer.satisfiable is not None or solver.is_spent or solver.work_left <= reserve:
            break
    return answer


def _names(atoms: Sequence[Term]) -> list[str]:
    return [name_of(atom) for atom in atoms]


def _is_allowed(integer: Term, answer: Answer) -> bool:
    value, (step, remainder) = answer.values[name_of(integer)], step_and_remainder(integer)
    return isinstance(value, Fraction) and (value - remainder) % step == 0


def _guesses(script: Script, seed: int) -> list[str]:
    """Guessing some of the unknowns makes a point far easier to find."""
    rng = random.Random(seed)
    unknowns = [atom for atom in script.atoms if atom.kind in ("variable", "entry") and rng.random() < 0.3]
    return [f"(= {name_of(atom)} {rng.choice([1, 1, 2])}.0)" for atom in unknowns]


@lru_cache(4096)
def can_hold(formulas: tuple[Term, ...], timeout: float) -> bool:
    """False if the formulas contradict each other. True if they do not, or if no contradiction is in sight.

    Raises `Undecided` only where a full answer is possible.
    """
    facts = facts_for(Goal(FALSE, formulas))
    if not is_exact(facts):
        # Facts for every index are tried only in part, so a long search could not clear them anyway.
        return not plainly_contradict(formulas)
    with Solver(timeout) as solver:
        answer = ask_until_spent(solver, translate(list(facts.sources), None))
    if answer.satisfiable is None:
        raise Undecided
    return answer.satisfiable


def plainly_contradict(formulas: tuple[Term, ...]) -> bool:
    """True if a brief search shows that the formulas cannot hold together."""
    script = translate(list(facts_for(Goal(FALSE, formulas)).sources), None)
    with Solver(BRIEFLY) as solver:
        return ask(solver, script, next(rounds())).satisfiable is False


def is_exact(facts: Facts) -> bool:
    """True if the facts say all that there is to say, so that any point which meets them is a real one."""
    return not any(
        term.kind in BINDERS or term.kind == "function" or quantified(term) for term in facts.terms
    )


def _by_expanding(nearby: Goal, whole: Goal, timeout: float) -> Goal | None:
    """Multiplying out settles an identity between fractions faster than a search does."""
    claim = nearby.claim
    if claim.kind != "=":
        return None
    gap = tree(minus(*claim.parts), None)
    # Nothing would stop a huge expansion, whereas Z3 keeps to its budget.
    if _most_terms(gap) > LARGEST_EXPANSION:
        return None
    # The signs of the denominators make no difference to whether the numerator is zero.
    divisors = divisors_in(gap, None)
    if Algebra([claim], None, [Term(">", divisor, ZERO) for divisor in divisors]).gap(claim):
        return None
    proved = nearby
    for divisor in divisors:
        not_zero = Term("!=", divisor, ZERO)
        needed = settle(nearby._replace(claim=not_zero), whole._replace(claim=not_zero), timeout)
        if needed is None:
            return None
        if needed.premises != nearby.premises:
            proved = whole
    return proved


def divisors_in(node: Tree, opened: Opened) -> list[Term]:
    """What a tree divides by, innermost first."""
    match node:
        case ("/", divisor, _):
            return [*divisors_in(tree(divisor, opened), opened), divisor]
        case (_, *parts):
            return list(dict.fromkeys(divisor for part in parts for divisor in divisors_in(part, opened)))
    return []


def _most_terms(node: Tree) -> int:
    """An upper bound on the size of a tree once it is multiplied out."""
    match node:
        case ("/", divisor, _):
            return _most_terms(tree(divisor, None))
        case ("^", base, exponent):
            return _most_terms(base) ** exponent
        case ("+", *parts):
            return sum(map(_most_terms, parts))
        case ("*", *parts):
            return math.prod(map(_most_terms, parts))
    return 1
