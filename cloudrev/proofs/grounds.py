"""What a step rests on, and the rule that a symbol means one thing in all of it."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from .binders import BINDERS, CACHE, free, opened, parts, visible
from .errors import ProofError
from .inputs import unique
from .language import is_unknown_function
from .latex import latex
from .notation import Fbar, Named, names

TERM, TOTAL, CONSTANT = "a term of an induction", "a running total", "a constant of an induction"


class Citation(NamedTuple):
    conditions: tuple[Boolean, ...]  # the assumptions under which it was cited
    claim: Boolean
    source: str


class Recurrence(NamedTuple):
    """How an induction builds up one running total."""

    symbol: sp.Symbol
    start: sp.Expr
    update: sp.Expr


class Group(NamedTuple):
    """Assumptions that go by one name."""

    name: str
    facts: tuple[Boolean, ...]


class Grounds(NamedTuple):
    """Everything behind a step, through however many earlier steps."""

    assumptions: tuple[Boolean, ...] = ()
    citations: tuple[Citation, ...] = ()
    groups: tuple[Group, ...] = ()
    recalled: tuple[str, ...] = ()  # results of other chapters
    provisos: tuple[str, ...] = ()  # what is assumed, but is no formula
    each_term: tuple[Boolean, ...] = ()  # what `induct` assumes of every term
    recurrences: tuple[Recurrence, ...] = ()
    roles: tuple[tuple[sp.Symbol, str], ...] = ()

    def cited(self) -> list[tuple[Boolean, Citation]]:
        """What each citation says, given the assumptions that still stand."""
        return [
            (sp.Implies(sp.And(*(c for c in one.conditions if c not in self.assumptions)), one.claim), one)
            for one in self.citations
        ]

    def facts(self) -> list[Boolean]:
        return [*self.assumptions, *(fact for fact, _ in self.cited())]

    def fixed(self) -> frozenset[sp.Symbol]:
        """The symbols that a citation or an induction speaks of, and which so cannot stand for any value."""
        cited = [part for citation in self.citations for part in (*citation.conditions, citation.claim)]
        return free(sp.Tuple(*cited, *self.each_term, *(symbol for symbol, _ in self.roles)))


def merged(*several: Grounds) -> Grounds:
    grounds = Grounds(
        *(unique(item for part in field for item in part) for field in zip(*several, strict=True))
    )
    played: dict[sp.Symbol, str] = {}
    for symbol, role in grounds.roles:
        if played.setdefault(symbol, role) != role:
            raise two_roles(symbol, played[symbol], role)
    if len({recurrence.symbol for recurrence in grounds.recurrences}) < len(grounds.recurrences):
        raise ProofError(
            "Two inductions build up the same symbol in different ways. Give each its own symbol."
        )
    return grounds


def two_roles(symbol: sp.Symbol, first: str, second: str) -> ProofError:
    return ProofError(
        f"{symbol} plays two roles: it is {first} in one place and {second} in another. "
        "Give each its own symbol."
    )


def require_one_meaning(claims: Iterable[Boolean], grounds: Grounds, also_shown: Iterable[sp.Basic]) -> None:
    """Refuse a step in which two things would look alike, or a symbol would both run and stand still."""
    stated = sp.Tuple(*claims)
    totals = [part for recurrence in grounds.recurrences for part in recurrence]
    terms = (stated, *grounds.facts(), *grounds.each_term, *totals, *also_shown)
    _require_distinct(look for term in terms for look in _looks(term))
    for fact in grounds.assumptions:
        _running(fact, free(fact))
    running = _running(stated, free(stated))
    for fact in grounds.facts():
        if both := sorted(running & free(fact), key=str):
            raise ProofError(
                f"{both[0]} plays two roles: it runs over a range in the claim, and is one fixed value in "
                f"{fact}. To assume that for every {both[0]}, write cr.every. Otherwise use another symbol."
            )
    for symbol, role in grounds.roles:
        if symbol in running:
            raise two_roles(symbol, role, "an index")


def _require_distinct(looks: Iterable[tuple[str, str, Any]]) -> None:
    seen: dict[str, Any] = {}
    for look, name, thing in looks:
        if seen.setdefault(look, thing) != thing:
            kind = (
                "symbols" if isinstance(thing, sp.Symbol) and isinstance(seen[look], sp.Symbol) else "things"
            )
            raise ProofError(
                f"Two different {kind} are named {name}. Declare or define it once, and use that one. "
                "If you have changed a definition, run the cells that use it again."
            )


@lru_cache(CACHE)
def _running(term: sp.Basic, taken: frozenset[sp.Symbol]) -> frozenset[sp.Symbol]:
    """The variables that are seen to run in a term. None may be among those `taken`."""
    if not isinstance(term, BINDERS):
        return frozenset().union(*(_running(part, taken) for part in parts(term)))
    body, (variable, low, high) = opened(term)
    if variable in taken:
        raise two_roles(variable, f"the variable that runs in {term}", "a single value")
    return _running(body, taken | {variable}).union({variable}, _running(low, taken), _running(high, taken))


@lru_cache(CACHE)
def _looks(term: sp.Basic) -> tuple[tuple[str, str, Any], ...]:
    """How each thing in a term, or in a definition behind it, is written: as LaTeX and as plain text."""
    things = list(visible(term))
    for name in names(term):
        # A definition's own variables mean nothing outside it, but must be told apart within it.
        _require_distinct(look for part in visible(name.equation()) for look in _looks_of(part))
        outside = free(name.expression) - set(name.variables[: name.shown])
        things += [
            part for part in visible(name.expression) if not isinstance(part, sp.Symbol) or part in outside
        ]
    return tuple(dict.fromkeys(look for part in dict.fromkeys(things) for look in _looks_of(part)))


@lru_cache(CACHE)
def _looks_of(part: sp.Basic) -> list[tuple[str, str, Any]]:
    def written(name: str, tex: str, ending: str, thing: Any) -> Iterator[tuple[str, str, Any]]:
        tex = re.sub(r"\\(operatorname|mathrm|mathit|text)\b|[{}\s]", "", tex)
        if not re.fullmatch(r"(?![\d.])(_.|\^\D|[_^](\{(?!\d+\}).*\}|\(.*\))|_\{.*\}|[^-+=<>/*^()])+", name):
            raise ProofError(f"{name!r} would be read as a number or a formula. Choose a name, such as x_1.")
        yield from ((f"{form}:{text}{ending}", name, thing) for form, text in (("text", name), ("tex", tex)))

    found: list[tuple[str, str, Any]] = []
    is_entry = isinstance(part, sp.Indexed) or (isinstance(part, Named) and part.is_list())
    if isinstance(part, sp.Symbol | sp.NumberSymbol):
        found += written(getattr(part, "name", str(part)), latex(part), "", part)
    elif isinstance(part, Fbar):
        found += written("Fbar", r"\bar{F}", "()", Fbar)
    elif isinstance(part, sp.Indexed | Named) or (is_unknown_function(part) and part.is_Function):
        thing = part.base if isinstance(part, sp.Indexed) else type(part)
        ending = "[]" if is_entry else "()" if getattr(part, "shown", True) else ""
        found += written(str(thing), latex(sp.Symbol(str(thing))), ending, thing)
    if is_entry:
        # p[1] and a symbol p_1 are typeset alike.
        found.append(("tex:" + re.sub(r"[{}\s]", "", latex(part)), str(part), part))
    return found
