"""The facts in force while a rule checks a step, and the questions that it asks under them."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from . import display
from .binders import BINDERS, Average, Every, free, opened, primed, substitute
from .decisions import (
    TIMEOUT,
    at_point,
    counterexample,
    loophole,
    require_consistent,
    settle,
    unknown_functions,
)
from .errors import ProofError
from .facts import IN_RANGE, SUPPOSED, Goal, Premise, Source
from .grounds import TERM, Grounds, merged, require_one_meaning, two_roles
from .inputs import as_list, ranges, relations, unique
from .language import requirements, sign_of
from .logic import Statement
from .notation import everywhere
from .steps import ASSUMED, CITED, REDUCED, Step, issue, require_step, stated


class Setting:
    """The facts in force while one step is checked, and the goals that have been met under them."""

    def __init__(self, given: Any, suppose: Any = (), for_every: Any = (), timeout: float = TIMEOUT) -> None:
        if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
            raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
        self.timeout, suppose = timeout, as_list(suppose)
        self.frame = Statement(ranges(for_every), tuple(stated("suppose", suppose)), ())
        named = [item for item in suppose if isinstance(item, Step)]
        self.grounds = Grounds(groups=unique(group for item in named for group in item._grounds.groups))
        self.parents: list[Step] = []
        self.goals: list[Goal] = []
        self.direct: list[Premise] = []
        self.terms_may_appear = False
        self.advice = (
            "Prove a step about one term, and use cr.add_up, cr.average, cr.maximum or cr.by_induction."
        )
        self.give(given)

    def give(self, given: Any) -> None:
        for item in as_list(given):
            if isinstance(item, Step):
                self.inherit(item, item._grounds)
                claims = item.assumptions if item._trusted == ASSUMED else [item.claim]
                self.direct += [(claim, Source(item._called())) for claim in claims]
            else:
                [relation] = relations("given", item)
                self.inherit(None, Grounds(unique([relation])))
                self.direct.append((relation, Source("assumption")))

    def inherit(self, step: Step | None, grounds: Grounds) -> None:
        self.parents += [require_step("A step", step)] if step is not None else []
        grounds = merged(self.grounds, grounds)
        discharged = self.frame.conditions
        self.grounds = grounds._replace(
            assumptions=tuple(a for a in grounds.assumptions if a not in discharged)
        )

    def require_meaning(self, claims: Sequence[Boolean], terms: Iterable[sp.Basic] = ()) -> None:
        """Refuse ambiguous symbols, contradictory assumptions, and terms that may have no value."""
        grounds, frame, terms = self.grounds, self.frame, list(terms)
        for part in (*grounds.assumptions, *frame.conditions, *claims, *terms):
            requirements(part)
        whole = frame._replace(claims=tuple(claims)).claim()
        shown = [*claims, *frame.setting(), *terms, *(claim for claim, _ in self.direct)]
        require_one_meaning([whole], grounds, shown)
        variables = {over.variable for over in frame.ranges}
        if tied := variables & (grounds.fixed() | free(sp.Tuple(*grounds.assumptions))):
            raise two_roles(min(tied, key=str), "any value in a range", "one fixed value")
        for symbol in free(sp.Tuple(whole, *grounds.assumptions)) if not self.terms_may_appear else ():
            if (symbol, TERM) in grounds.roles:
                raise two_roles(symbol, TERM, "one fixed value")
        require_consistent(unique([*grounds.facts(), *frame.setting()]), self.timeout)
        if grounds.each_term:
            # What is assumed of a running total at the end need not hold on the way.
            totals = {recurrence.symbol for recurrence in grounds.recurrences}
            constant = [a for a in grounds.assumptions if not free(a) & totals]
            require_consistent(unique([*constant, *grounds.each_term]), self.timeout)
        _require_assumptions_defined(Grounds(grounds.assumptions, grounds.citations), self.timeout)
        # A supposition may give the sign that another needs, but not through a step that merely repeats it.
        before = self.narrowed(
            direct=[premise for premise in self.direct if premise[0] not in frame.conditions]
        )
        admit(frame.conditions, lambda known: before.narrowed(frame=frame._replace(conditions=known)))
        before.narrowed(frame=frame._replace(ranges=())).require_values(
            [Statement(frame.ranges, (), ()).claim()]
        )
        self.require_values([*claims, *terms])

    def narrowed(self, **changes: Any) -> "Setting":
        """A copy with some of its facts changed, for a question on the side."""
        other = copy.copy(self)
        vars(other).update(changes)
        return other

    def require_values(self, terms: Iterable[sp.Basic]) -> None:
        for holds, risk, remedy in unique(need for term in terms for need in requirements(term)):
            # The same few denominators and ranges recur, and plain bounds usually settle them.
            plain = [a for a in self.grounds.assumptions if a.is_Relational and free(a) <= free(holds)]
            frame = self.frame._replace(conditions=())
            easy = self.narrowed(grounds=Grounds(tuple(plain)), direct=[], frame=frame)
            if all(settle(whole, whole, self.timeout) for _, whole in easy._goals(holds)):
                continue
            for nearby, whole in self._goals(holds):
                if not settle(nearby, whole, self.timeout):
                    where = at_point(self._counterexample(whole))
                    raise ProofError(f"{risk}{where}. Rule that out, for example with {remedy}.")

    def check(self, claim: Boolean, name: str = "") -> None:
        """Prove a claim in this setting, or raise ProofError. `name` is what the error calls it."""
        for nearby, whole in self._goals(claim):
            if goal := settle(nearby, whole, self.timeout):
                self.goals.append(goal)
            else:
                raise self._failure(name or f"The claim {claim}", whole)

    def follows(self, claim: Boolean) -> bool:
        goals = [settle(nearby, whole, self.timeout) for nearby, whole in self._goals(claim)]
        if all(goals):
            self.goals += filter(None, goals)
        return all(goals)

    def _goals(self, claim: Boolean) -> Iterator[tuple[Goal, Goal]]:
        """Each part of a claim as a goal: with the facts close at hand, and with all of them."""
        grounds, frame = self.grounds, self.frame
        named = {fact: Source(group.name) for group in reversed(grounds.groups) for fact in group.facts}
        inherited = [(a, named.get(a, Source("assumption"))) for a in grounds.assumptions]
        inherited += [(fact, Source(CITED)) for fact, _ in grounds.cited()]
        direct = [(claim, named.get(claim, source)) for claim, source in self.direct]
        signs = [premise for premise in inherited if premise[0].is_Relational and len(free(premise[0])) == 1]
        local = [(bound, IN_RANGE) for over in frame.ranges for bound in over.holds(over.variable)]
        local += [(condition, SUPPOSED) for condition in frame.conditions]
        taken = grounds.fixed() | free(sp.Tuple(*grounds.assumptions))
        for part, supposed, chosen in _parts(
            claim, local, tuple(over.variable for over in frame.ranges), taken
        ):
            nearby = Goal(part, unique([*supposed, *direct, *signs]), chosen)
            yield nearby, nearby._replace(premises=unique([*nearby.premises, *inherited]))

    def _counterexample(self, goal: Goal) -> dict[sp.Expr, sp.Expr] | None:
        # Earlier steps follow from the assumptions, so a counterexample need only meet those.
        local = [fact for fact, source in goal.premises if source in (SUPPOSED, IN_RANGE)]
        return counterexample(goal.claim, unique([*self.grounds.facts(), *local]), self.timeout)

    def _failure(self, name: str, goal: Goal) -> ProofError:
        point = self._counterexample(goal)
        if point is not None and not self.grounds.recurrences:
            return ProofError(f"{name} is false{at_point(point)}.", point)
        if point is not None:
            # Of running totals only what was proved is known, so the point may be out of their reach.
            advice = f"It is false{at_point(point)}, and nothing that the inductions proved rules that out."
        elif functions := unknown_functions(goal):
            advice = f"The checker knows nothing of {functions[0]} but what you give or cite."
        elif any(
            isinstance(part, BINDERS) and not isinstance(part, Every) for part in everywhere(goal.claim)
        ):
            advice = (
                "Of a sum, an average or a maximum, the checker knows only linearity and what you give. "
                + self.advice
            )
        elif point := loophole(goal, self.timeout):
            advice = f"It fails{at_point(point)}, and no fact that was used rules that out."
        else:
            advice = "Give the fact that is missing. If it holds for every index, pick the index with .at."
        return ProofError(f"{name} does not follow. {advice}")

    def step(self, statement: Statement, shown: display.Shown, rule: str = "", **fields: Any) -> Step:
        """The step that states this, once its goals have been met."""
        claim, grounds = statement.claim(), self.grounds
        symbols = sorted(free(sp.Tuple(claim, *grounds.assumptions)), key=str)
        signs = [sign for symbol in symbols for sign in sign_of(symbol)]
        averaged = any(isinstance(part, Average) for part in everywhere(claim))
        grounds = merged(Grounds(tuple(signs), provisos=("every average is finite",) * averaged), grounds)
        if all(part is sp.true for part in statement.claims):
            fields.setdefault("_trusted", REDUCED)
        return issue(
            Step(
                claim,
                grounds,
                statement,
                shown,
                tuple(self.goals),
                rule,
                _parents=tuple(self.parents),
                **fields,
            )
        )


def admit(facts: Sequence[Boolean], setting_with: Callable[[tuple[Boolean, ...]], Setting]) -> None:
    """Require each fact to have a value, by the light of the others. None may vouch for itself."""
    pieces = [piece for fact in facts for piece in _pieces(fact)]
    waiting = [piece for piece in pieces if requirements(piece)]
    while waiting:
        setting, refusals = setting_with(tuple(piece for piece in pieces if piece not in waiting)), {}
        for piece in waiting:
            try:
                setting.require_values([piece])
            except ProofError as refusal:
                refusals[piece] = refusal
        if len(refusals) == len(set(waiting)):
            raise refusals[waiting[0]]
        waiting = list(refusals)


def _pieces(fact: Boolean) -> list[Boolean]:
    statement = Statement.of(fact)
    return (
        [statement._replace(claims=(claim,)).claim() for claim in statement.claims]
        if statement.claims[1:]
        else [fact]
    )


@lru_cache(1024)
def _require_assumptions_defined(grounds: Grounds, timeout: float) -> None:
    empty = Setting([], timeout=timeout)
    admit(grounds.assumptions, lambda known: empty.narrowed(grounds=grounds._replace(assumptions=known)))


def _parts(
    claim: Boolean, supposed: list[Premise], chosen: tuple[sp.Symbol, ...], taken: frozenset[sp.Symbol]
) -> Iterator[tuple[Boolean, list[Premise], tuple[sp.Symbol, ...]]]:
    """Split a claim at "and", suppose its "if", and leave the variable of a "for every" arbitrary."""
    if isinstance(claim, sp.And):
        for part in claim.args:
            yield from _parts(part, supposed, chosen, taken)
    elif isinstance(claim, sp.Implies) or (isinstance(claim, sp.Equivalent) and len(claim.args) == 2):
        for condition, part in [claim.args, claim.args[::-1]][: 1 + isinstance(claim, sp.Equivalent)]:
            yield from _parts(part, [*supposed, (condition, SUPPOSED)], chosen, taken)
    elif isinstance(claim, Every):
        body, over = opened(claim)
        busy = taken | free(sp.Tuple(claim, *chosen, *(fact for fact, _ in supposed)))
        variable = primed(over.variable, busy)
        bounds = [(bound, IN_RANGE) for bound in over.holds(variable)]
        yield from _parts(
            substitute(body, {over.variable: variable}), supposed + bounds, (*chosen, variable), taken
        )
    elif claim is not sp.true:
        yield claim, supposed, chosen
