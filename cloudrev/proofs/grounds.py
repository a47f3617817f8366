"""What a step rests on, as its box will list it."""

from typing import TYPE_CHECKING, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from .inputs import unique
from .notation.binders import free
from .notation.building import all_of, implication

if TYPE_CHECKING:
    from .induction import RunningTotals


class Citation(NamedTuple):
    conditions: tuple[Boolean, ...]  # the assumptions under which it was cited
    claim: Boolean
    source: str

    def in_full(self) -> Boolean:
        """What is taken on trust: that the claim holds under those conditions."""
        return implication(all_of(*self.conditions), self.claim)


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
    partial_functions: tuple[str, ...] = ()  # those that were taken to have real values, with no check
    totals: "RunningTotals | None" = None  # what `induct` has built up

    def cited(self) -> list[tuple[Boolean, Citation]]:
        """What each citation says, given the assumptions that still stand."""
        found = []
        for citation in self.citations:
            still_open = [condition for condition in citation.conditions if condition not in self.assumptions]
            found.append((implication(all_of(*still_open), citation.claim), citation))
        return found

    def facts(self) -> list[Boolean]:
        return [*self.assumptions, *(fact for fact, _ in self.cited())]

    def fixed(self) -> frozenset[sp.Symbol]:
        """The symbols that a citation or an induction speaks of, and which so cannot stand for any value."""
        cited = free(
            *(part for citation in self.citations for part in (*citation.conditions, citation.claim))
        )
        return cited | self.totals.symbols() if self.totals else cited


def merged(*several: Grounds) -> Grounds:
    """The grounds of a step that rests on all of these."""
    *lists, all_totals = zip(*several, strict=True)
    totals = None
    for more in filter(None, all_totals):
        totals = totals.joined(more) if totals else more
    return Grounds._make([*(unique(item for part in field for item in part) for field in lists), totals])
