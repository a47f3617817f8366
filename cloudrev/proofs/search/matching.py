"""Which terms a step mentions, and so at which values a fact for every index is worth using."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice, product
from typing import NamedTuple

from ..core.normal import FOLDED, key
from ..core.substitution import body_at, meaning
from ..core.terms import BINDERS, NO_END, TRUE, Term, number

MOST_INSTANCES = 64  # of one fact
Applications = dict[Hashable, list[Term]]  # the values of each list or function that are in use


class Pattern(NamedTuple):
    """Where some variables of a fact stand as arguments of one list or function, as i does in p[i + 1]."""

    head: Hashable
    places: tuple[int, ...]
    shifts: tuple[Fraction, ...]


@cache
def visible(term: Term) -> tuple[Term, ...]:
    """Every part of a term as it is shown: with its names still folded."""
    parts = term.parts[: term.label.shown] if term.kind == "name" else term.parts
    return tuple(dict.fromkeys([term, *(inner for part in parts for inner in visible(part))]))


@cache
def kinds_behind(term: Term) -> frozenset[str]:
    """The kinds of all the parts of a term, and of the definitions behind it."""
    parts = (*term.parts, term.label.body) if term.kind == "name" else term.parts
    return frozenset([term.kind]).union(*map(kinds_behind, parts))


@cache
def ground_terms(term: Term) -> tuple[tuple[Term, Term], ...]:
    """The parts of a term that are one number, whatever runs around them, each with the name it goes by."""
    if term.kind in ("every", "number", "no end"):
        return ()
    found = [] if term.is_formula or term.kind in ("+", "*") else [(term, term)]
    if term.kind in BINDERS:
        found += _ground_terms_of_binder(term)
    else:
        found += [pair for part in term.parts for pair in ground_terms(part)]
    if term.kind == "name":
        written = meaning(term)
        found += [(part, term if part is written else shown) for part, shown in ground_terms(written)]
    return tuple(dict.fromkeys(found))


def _ground_terms_of_binder(binder: Term) -> list[tuple[Term, Term]]:
    variable, low, high, body = binder.parts[:4]
    found = [*ground_terms(low), *ground_terms(high)]
    if binder.kind in ("sum", "average"):
        found += [
            (part, shown) for part, shown in ground_terms(body) if variable not in part.free | shown.free
        ]
    if binder.kind == "maximum":
        found += ground_terms(body_at(binder, Term("argmax", *binder.parts, TRUE)))
    if binder.kind == "average":
        found += [pair for share in _shares_above_cutoffs(body, variable) for pair in ground_terms(share)]
    return found


def _shares_above_cutoffs(body: Term, eta: Term) -> list[Term]:
    """F̄(c) for each 1[η ≥ c] that is averaged, so that what is known of F̄ applies to it."""
    tests = [part.parts[0] for part in visible(body) if part.kind == "indicator"]
    sides = [side for test in tests if eta in test.parts for side in test.parts]
    return [Term("survival", side) for side in sides if eta not in side.free and not side.is_formula]


def _head(term: Term) -> Hashable:
    """The list or function of which a term is a value, or None. A sum counts as a function of its ends."""
    if term.kind in ("entry", "sum", "survival", "name", "function") and term.parts:
        return term.kind, term.label, len(term.parts)
    return None


def arguments(term: Term) -> Sequence[Term]:
    return term.parts[1:3] if term.kind == "sum" else term.parts


def by_head(terms: Iterable[Term]) -> Applications:
    groups = defaultdict(list)
    for term in terms:
        if head := _head(term):
            groups[head].append(term)
    return groups


@cache
def quantifiers(fact: Term) -> tuple[Term, ...]:
    """Each "for every" at the front of a fact, outermost first, past any "if"."""
    if fact.kind == "every":
        return (fact, *quantifiers(fact.parts[3]))
    return quantifiers(fact.parts[1]) if fact.kind == "implies" else ()


def assignments(
    fact: Term, applications: Applications, in_use: frozenset[Term], at_lowest: bool
) -> Iterator[tuple[Term, ...]]:
    """Values worth trying for a fact's variables: those at which its lists and functions are already in use.

    A variable that is `in_use` in the goal is also tried as itself. With `at_lowest`, the low end of each
    range is tried too.
    """
    variables = [every.parts[0] for every in quantifiers(fact)]
    lows = {every.parts[0]: every.parts[1] for every in quantifiers(fact)}
    choices, remaining = [], set(variables)
    for group, patterns in _patterns(fact):
        if not remaining.issuperset(group):
            continue
        remaining -= set(group)
        found = [group] if in_use.issuperset(group) else []
        for pattern in patterns:
            found += [_matched(pattern, term) for term in applications.get(pattern.head, [])]
        if at_lowest and all(lows[variable] is not NO_END for variable in group):
            found.append(tuple(lows[variable] for variable in group))
        if not found and not patterns:
            # The variable is no function's argument here, so try what is one elsewhere.
            found = [(part,) for same in applications.values() for t in same for part in _shown_arguments(t)]
        choices.append([dict(zip(group, values, strict=True)) for values in _distinct(found)])
    for choice in islice(product(*choices), MOST_INSTANCES):
        values = {variable: value for part in choice for variable, value in part.items()}
        if all(values[variable].is_whole for variable in variables if variable.is_whole):
            yield tuple(values[variable] for variable in variables)


def _shown_arguments(term: Term) -> Sequence[Term]:
    return term.parts[: term.label.shown] if term.kind == "name" else arguments(term)


def _matched(pattern: Pattern, term: Term) -> tuple[Term, ...]:
    """The values of a pattern's variables that make it this term."""
    values = []
    for place, shift in zip(pattern.places, pattern.shifts, strict=True):
        argument = arguments(term)[place]
        values.append(key(Term("+", argument, number(-shift)), FOLDED) if shift else argument)
    return tuple(values)


def _distinct(found: list[tuple[Term, ...]]) -> list[tuple[Term, ...]]:
    """Without those that only repeat an earlier one in another form, as (n - 1) + 1 does n."""
    first_forms: dict[tuple[Term, ...], tuple[Term, ...]] = {}
    for values in found:
        first_forms.setdefault(tuple(key(value, FOLDED) for value in values), values)
    return list(first_forms.values())


@cache
def _patterns(fact: Term) -> list[tuple[tuple[Term, ...], list[Pattern]]]:
    """Groups of a fact's variables, largest first, each with the places where they stand as arguments."""
    variables = [every.parts[0] for every in quantifiers(fact)]
    patterns: dict[tuple[Term, ...], list[Pattern]] = {(variable,): [] for variable in variables}
    parts = _without_quantifiers(fact)
    shown = {inner for part in parts for inner in visible(part)}
    for term in dict.fromkeys(term for part in parts for term, _ in ground_terms(part)):
        if not (head := _head(term)):
            continue
        stands_at = {}
        for place, argument in enumerate(arguments(term)):
            variable, shift = _variable_and_shift(argument)
            if variable in variables and (variable.is_whole or term in shown):
                stands_at[variable] = place, shift
        reals = tuple(variable for variable in variables if variable in stands_at and not variable.is_whole)
        for group in [reals, *((variable,) for variable in stands_at)]:
            if group:
                places, shifts = zip(*(stands_at[variable] for variable in group), strict=True)
                patterns.setdefault(group, []).append(Pattern(head, places, shifts))
    for group, found in patterns.items():
        # With both x[i] and x[i + 1] in a fact, matching the first is enough, and leads to far fewer terms.
        unshifted = {pattern.head for pattern in found if not any(pattern.shifts)}
        kept = [pattern for pattern in found if pattern.head not in unshifted or not any(pattern.shifts)]
        patterns[group] = list(dict.fromkeys(kept))
    return sorted(patterns.items(), key=lambda item: -len(item[0]))


def _without_quantifiers(fact: Term) -> list[Term]:
    """The conditions and the claim of a fact."""
    if fact.kind == "every":
        return _without_quantifiers(fact.parts[3])
    return [fact.parts[0], *_without_quantifiers(fact.parts[1])] if fact.kind == "implies" else [fact]


def _variable_and_shift(argument: Term) -> tuple[Term, Fraction]:
    """An argument such as i + 1 as i and 1. Any other is itself, with no shift."""
    if argument.kind == "+" and len(argument.parts) == 2:
        for shift, rest in (argument.parts, argument.parts[::-1]):
            if shift.kind == "number":
                return rest, shift.label
    return argument, Fraction(0)
