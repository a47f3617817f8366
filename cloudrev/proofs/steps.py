"""A step, and the setting in which the rules check one."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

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
from .explanations import MARKDOWN, PLAIN, Style, reason
from .facts import IN_RANGE, SUPPOSED, Goal, Premise, Source
from .grounds import TERM, Grounds, Group, merged, require_one_meaning, two_roles
from .inputs import as_list, expressions, facts_in_one_list, ranges, relations, unique
from .language import requirements, sign_of
from .latex import latex
from .logic import Statement
from .notation import everywhere, is_whole
from .search import certify

ASSUMED, CITED, RECALLED, REDUCED = "an assumption", "a citation", "another chapter", "SymPy"
_CHECKED: WeakValueDictionary[int, "Step"] = WeakValueDictionary()


@dataclass(frozen=True)
class Step:
    """A claim, and everything that it rests on, through however many earlier steps."""

    claim: Boolean
    _grounds: Grounds = Grounds()
    _statement: Statement = field(default=Statement((), (), ()), compare=False)
    _shown: display.Shown = field(default=display.Shown("", ""), compare=False)
    _goals: tuple[Goal, ...] = field(default=(), compare=False)  # what Z3 was asked
    _rule: str = field(default="", compare=False)  # in words, if more than the goals is involved
    _trusted: str = field(default="", compare=False)  # what it rests on, if it was not checked here
    _parents: tuple["Step", ...] = field(default=(), compare=False)
    _name: str = field(default="", compare=False)  # of a result, or of a group of assumptions
    _model: tuple[Group, ...] | None = field(default=None, compare=False)  # of a result

    @property
    def assumptions(self) -> tuple[Boolean, ...]:
        """Every relation that the claim rests on."""
        return self._grounds.assumptions

    @property
    def certified(self) -> bool:
        """True if a verifier that uses no Z3 has rechecked this step. The search runs on first use.

        For a result from `conclude`, this covers every step that was checked on the way to it.
        A citation, an assumption or a recalled result is not certified.
        """
        steps = self._behind() if self._model is not None else [self]
        checked = [step for step in steps if step._trusted in ("", REDUCED)]
        return not self._trusted and all(not s._trusted and all(map(certify, s._goals)) for s in checked)

    def why(self) -> display.Shown:
        """The reason for this step, in a form that can be checked by hand."""
        return display.Shown(self._reason(PLAIN), self._reason(MARKDOWN))

    @facts_in_one_list
    def at(self, values: Mapping[sp.Symbol, Any], given: Any = (), because: str = "") -> "Step":
        """This step with other `values` for some symbols, or at one index if it holds for every index.

        What it assumes of those symbols, their ranges included, must follow from `given`.
        """
        values, statement, grounds = expressions("values", values), Statement.of(self.claim), self._grounds
        chosen = [over for over in statement.ranges if over.variable in values]
        left = tuple(over for over in statement.ranges if over not in chosen)
        claim = statement._replace(ranges=left).claim() if chosen else self.claim
        running = {over.variable for over in chosen}
        if absent := values.keys() - free(sp.Tuple(claim, *self.assumptions)) - running:
            raise ProofError(f"{min(absent, key=str)} is not a symbol of this step.")
        if tied := values.keys() & grounds.fixed():
            raise ProofError(
                f"{min(tied, key=str)} is fixed by a citation or an induction, so it cannot be replaced."
            )
        if any(symbol.is_integer and not _same_kind(symbol, value) for symbol, value in values.items()):
            raise ProofError(
                "An integer symbol can be replaced only by an integer, of the same parity if it has one."
            )
        bounds = [bound for over in chosen for bound in over.holds(over.variable)]
        if waiting := free(sp.Tuple(*bounds)) & {over.variable for over in left}:
            raise ProofError(f"A range depends on {min(waiting, key=str)}, so give that a value too.")
        about_them = [a for a in self.assumptions if free(a) & values.keys()]
        setting = Setting(given)
        setting.inherit(
            self, grounds._replace(assumptions=tuple(a for a in self.assumptions if a not in about_them))
        )
        instance = Statement.of(substitute(claim, values))
        setting.require_meaning([instance.claim()], values.values())
        for need in [*bounds, *about_them, *(sign for symbol in values for sign in sign_of(symbol))]:
            try:
                setting.require_meaning([substitute(need, values)])
                setting.check(substitute(need, values))
            except ProofError as error:
                message = f"The step assumes {need}, which is not shown for these values. {error}"
                raise ProofError(message, error.counterexample) from None
        where = display.listed([f"${latex(sp.Eq(*pair, evaluate=False))}$" for pair in values.items()])
        shown = display.proved(instance, because or f"An earlier step, used at {where}.")
        return setting.step(instance, shown, f"This is an earlier step, used at {where}.")

    def _behind(self) -> list["Step"]:
        """This step and all those before it."""
        found, waiting = {id(self): self}, [self]
        while waiting:
            new = {id(parent): parent for parent in waiting.pop()._parents if id(parent) not in found}
            found |= new
            waiting += new.values()
        return list(found.values())

    def _reason(self, style: Style) -> str:
        if self._trusted:
            return f"This was not checked here: it rests on {self._trusted}."
        if self._model is None:
            return reason(self._rule, self._goals, style)
        state = "Every step" if self.certified else "Not every step"
        return f"{self._parents[0]._reason(style)}\n\n{state} behind this result is certified."

    def _repr_markdown_(self) -> str:
        return self._shown.markdown

    def __repr__(self) -> str:
        return self._shown.text

    def __deepcopy__(self, memo: Any = None) -> "Step":
        return self

    __copy__ = __deepcopy__


def issue(step: Step) -> Step:
    """Record that a rule made this step. No other is accepted, so a hand-built one proves nothing."""
    _CHECKED[id(step)] = step
    return step


def require_step(name: str, step: Any) -> Step:
    if _CHECKED.get(id(step)) is not step or step is None:
        kind = "a step that was built by hand" if isinstance(step, Step) else repr(step)
        raise ProofError(f"{name} must be the result of prove or of another rule, not {kind}.")
    return step


def stated(name: str, value: Any) -> list[Boolean]:
    """Relations, among which a named group of assumptions may stand for its own."""
    groups = [
        item.assumptions if isinstance(item, Step) and item._trusted == ASSUMED else item
        for item in as_list(value)
    ]
    return relations(name, groups)


class Setting:
    """The facts in force while one step is checked, and the goals that have been met under them."""

    def __init__(self, given: Any, suppose: Any = (), for_every: Any = (), timeout: float = TIMEOUT) -> None:
        if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
            raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
        self.timeout = timeout
        self.frame = Statement(ranges(for_every), tuple(stated("suppose", suppose)), ())
        self.grounds = Grounds()
        self.parents: list[Step] = []
        self.goals: list[Goal] = []
        self.direct: list[Premise] = []
        self.terms_may_appear = False
        self.give(given)

    def give(self, given: Any) -> None:
        for item in as_list(given):
            if isinstance(item, Step):
                self.inherit(item, item._grounds)
                claims = item.assumptions if item._trusted == ASSUMED else [item.claim]
                words = item._name or (CITED if item._trusted == CITED else "an earlier step")
                self.direct += [(claim, Source(words)) for claim in claims]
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
        outside = Setting([], timeout=self.timeout)
        outside.grounds = grounds
        outside.require_values(grounds.assumptions)
        outside.require_values([Statement(frame.ranges, (), ()).claim()], frame.conditions)
        self.require_values([*frame.conditions, *claims, *terms])

    def require_values(self, terms: Iterable[sp.Basic], conditions: Sequence[Boolean] = ()) -> None:
        for holds, risk, remedy in unique(need for term in terms for need in requirements(term)):
            # The same few denominators recur in step after step, and their own signs usually settle them.
            signs = [a for a in self.grounds.assumptions if len(free(a)) == 1 and free(a) <= free(holds)]
            plain = Goal(holds, tuple((sign, Source("")) for sign in signs))
            if signs and holds.is_Relational and settle(plain, plain, self.timeout):
                continue
            for nearby, whole in self._goals(holds, [(c, SUPPOSED) for c in conditions]):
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

    def _goals(self, claim: Boolean, extra: Sequence[Premise] = ()) -> Iterator[tuple[Goal, Goal]]:
        """Each part of a claim as a goal: with the facts close at hand, and with all of them."""
        grounds, frame = self.grounds, self.frame
        named = {fact: Source(group.name) for group in reversed(grounds.groups) for fact in group.facts}
        inherited = [(a, named.get(a, Source("assumption"))) for a in grounds.assumptions]
        inherited += [(fact, Source(CITED)) for fact, _ in grounds.cited()]
        direct = [(claim, named.get(claim, source)) for claim, source in self.direct]
        signs = [premise for premise in inherited if premise[0].is_Relational and len(free(premise[0])) == 1]
        local = [(bound, IN_RANGE) for over in frame.ranges for bound in over.holds(over.variable)]
        local += [*((condition, SUPPOSED) for condition in frame.conditions), *extra]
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
                "Prove a step about one term, and use cr.add_up, cr.average, cr.maximum or cr.by_induction."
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


def _same_kind(symbol: sp.Symbol, value: sp.Expr) -> bool:
    return is_whole(value) and all(
        getattr(value, kind) for kind in ("is_even", "is_odd") if getattr(symbol, kind)
    )
