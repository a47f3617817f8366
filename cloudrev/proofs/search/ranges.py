"""A quick look at which indices are known to lie in their ranges. It only ranks facts, and proves nothing."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ..core.logic import LITERALS, tightened
from ..core.normal import FOLDED, polynomial
from ..core.terms import ZERO, Term, minus
from .facts import is_about_indices


class Gap(NamedTuple):
    """The statement that `upper - lower >= least`."""

    upper: Term
    lower: Term
    least: Fraction


def in_range(facts: Sequence[Term]) -> tuple[Term, ...]:
    """Some plain formulas, without those that say nothing if an index is outside its range, as it may be."""
    order = _Order([fact for fact in facts if is_about_indices(fact)])
    return tuple(fact for fact in facts if all(map(order.rules_out, _escapes(fact))))


@cache
def _escapes(fact: Term) -> tuple[Term, ...]:
    if fact.kind != "or" or is_about_indices(fact):
        return ()
    return tuple(filter(is_about_indices, fact.parts))


class _Order:
    """The least that each index is known to exceed each other by."""

    def __init__(self, facts: list[Term]) -> None:
        self._least: dict[Term, dict[Term, Fraction]] = {}
        undecided: list[Term] = []
        while len(facts) != len(undecided):
            facts, undecided = [fact for fact in facts if not self._learn(fact)], facts

    def _learn(self, fact: Term) -> bool:
        """Take in a fact. False if it still has more than one alternative."""
        if fact.kind in LITERALS:
            for gap in _gaps(fact):
                self._add(gap)
            return True
        if fact.kind == "and":
            learned = [self._learn(part) for part in fact.parts]
            return all(learned)
        alternatives = [part for part in fact.parts if not self.rules_out(part)]
        return len(alternatives) == 1 and self._learn(alternatives[0])

    def _add(self, gap: Gap) -> None:
        for index in (gap.upper, gap.lower):
            self._least.setdefault(index, {index: Fraction(0)})
        above = [(row, row[gap.upper]) for row in self._least.values() if gap.upper in row]
        below = list(self._least[gap.lower].items())
        for row, to_upper in above:
            for index, from_lower in below:
                through = to_upper + gap.least + from_lower
                row[index] = max(through, row.get(index, through))

    def rules_out(self, formula: Term) -> bool:
        if formula.kind == "and":
            return any(map(self.rules_out, formula.parts))
        if formula.kind == "or":
            return all(map(self.rules_out, formula.parts))
        for upper, lower, least in _gaps(formula):
            opposite = Fraction(0) if upper is lower else self._least.get(lower, {}).get(upper)
            if opposite is not None and opposite + least > 0:
                return True
        return False


@cache
def _gaps(literal: Term) -> tuple[Gap, ...]:
    """What a literal says, if it compares one index with another or with a number."""
    weights = dict(polynomial(minus(*tightened(literal).parts), FOLDED))
    constant = weights.pop((), Fraction(0))
    sides = {weight: monomial[0] for monomial, weight in weights.items() if len(monomial) == 1}
    if len(sides) != len(weights) or not sides.keys() <= {1, -1}:
        return ()
    upper, lower = sides.get(Fraction(1), ZERO), sides.get(Fraction(-1), ZERO)
    gap = Gap(upper, lower, -constant)
    return (gap, Gap(lower, upper, constant)) if literal.kind == "=" else (gap,)
