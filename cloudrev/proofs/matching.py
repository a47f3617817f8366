"""Which terms a step mentions, and so at which values a fact for every index is worth using."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, product
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .binders import (
    BINDERS,
    CACHE,
    Argmax,
    Average,
    Every,
    Indicator,
    Maximum,
    bind,
    free,
    opened,
    parts,
    substitute,
    visible,
)
from .language import is_unknown_function
from .logic import Statement, formula, literals
from .notation import Fbar, Named, is_whole

MOST_INSTANCES = 64  # of one fact


@lru_cache(CACHE)
def ground_terms(term: Any, bound: frozenset[sp.Symbol] = frozenset()) -> tuple[tuple[Any, Any], ...]:
    """The parts of a term that mention no variable in `bound`, each with the name that stands for it."""
    if isinstance(term, Every):
        return ()
    found = [] if free(term) & bound or not isinstance(term, sp.Expr) else [(term, term)]
    if isinstance(term, BINDERS):
        body, over = opened(term)
        found += [*ground_terms(over.low, bound), *ground_terms(over.high, bound)]
        if isinstance(term, sp.Sum | Average):
            found += ground_terms(body, bound | {over.variable})
        if isinstance(term, Maximum):
            found += ground_terms(substitute(body, {over.variable: bind(Argmax, body, over)}), bound)
        if isinstance(term, Average):
            found += [
                pair for cutoff in _cutoffs(body, over.variable) for pair in ground_terms(cutoff, bound)
            ]
    else:
        found += [pair for part in parts(term) for pair in ground_terms(part, bound)]
    if isinstance(term, Named):
        meaning = term.meaning
        found += [(part, term if part == meaning else shown) for part, shown in ground_terms(meaning, bound)]
    return tuple(pair for pair in dict.fromkeys(found) if not (pair[0].is_Add or pair[0].is_Mul))


def _cutoffs(body: sp.Expr, eta: sp.Symbol) -> list[Fbar]:
    """F̄(c) for each 1[η ≥ c] that is averaged, so that what is known of F̄ applies to it."""
    tests = [part.args[0] for part in visible(body) if isinstance(part, Indicator)]
    sides = [test.args for test in tests if test.is_Relational and eta in test.args]
    return [Fbar(side) for pair in sides for side in pair if eta not in free(side)]


def _head(term: sp.Basic) -> Any:
    """The list or function of which a term is a value, or None. A sum counts as a function of its ends."""
    if isinstance(term, sp.Indexed | sp.Sum):
        return getattr(term, "base", sp.Sum), len(arguments(term))
    is_applied = isinstance(term, Fbar | Named) or is_unknown_function(term)
    return (type(term), len(term.args)) if is_applied and term.args else None


def arguments(term: sp.Basic) -> Sequence[sp.Expr]:
    return opened(term)[1][1:] if isinstance(term, sp.Sum) else parts(term)


def by_head(terms: Any) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for term in terms:
        if head := _head(term):
            groups[head].append(term)
    return groups


def assignments(
    fact: Boolean, applications: dict[Any, list[Any]], chosen: Sequence[sp.Symbol], at_lowest: bool
) -> Iterator[dict[Any, Any]]:
    """Values worth trying in a fact: those at which the lists and functions in it are already in use.

    A variable in `chosen` is also tried as itself. With `at_lowest`, so is the low end of each range.
    """
    ranges = {over.variable: over for over in Statement.of(fact).ranges}
    choices, remaining = [], list(ranges)
    for group, patterns in _triggers(fact):
        if not set(group) <= set(remaining):
            continue
        remaining = [variable for variable in remaining if variable not in group]
        found = [group] if set(group) <= set(chosen) else []
        for head, places in patterns:
            terms = applications.get(head, [])
            found += [tuple(arguments(term)[place] - shift for place, shift in places) for term in terms]
        if at_lowest and all(ranges[variable].low != -sp.oo for variable in group):
            found.append(tuple(ranges[variable].low for variable in group))
        if not found and not patterns:
            # The variable is no function's argument here, so try what is one elsewhere.
            terms = [term for same in applications.values() for term in same]
            found = [(part,) for term in terms for part in arguments(term)[: getattr(term, "shown", None)]]
        choices.append([dict(zip(group, values, strict=True)) for values in dict.fromkeys(found)])
    for choice in islice(product(*choices), MOST_INSTANCES):
        values = {variable: value for part in choice for variable, value in part.items()}
        if all(is_whole(values[variable]) for variable in ranges if variable.is_integer):
            yield {variable: values[variable] for variable in ranges}


@lru_cache(CACHE)
def _triggers(fact: Boolean) -> list[tuple[tuple[sp.Symbol, ...], list[Any]]]:
    """Groups of a fact's variables, largest first, each with the places where they stand as arguments."""
    statement = Statement.of(fact)
    variables = [over.variable for over in statement.ranges]
    patterns: dict[tuple[sp.Symbol, ...], list[Any]] = {(variable,): [] for variable in variables}
    sides = [side for part in (*statement.conditions, *statement.claims) for side in _sides(part)]
    shown = {part for side in sides for part in visible(side)}
    for term in dict.fromkeys(term for side in sides for term, _ in ground_terms(side)):
        if not (head := _head(term)):
            continue
        places = {}
        for place, argument in enumerate(arguments(term)):
            shift, variable = argument.as_coeff_Add(rational=True)
            if variable in variables and (variable.is_integer or term in shown):
                places[variable] = place, shift
        reals = tuple(variable for variable in variables if variable in places and not variable.is_integer)
        for group in [reals, *((variable,) for variable in places)]:
            if group:
                patterns.setdefault(group, []).append((head, [places[variable] for variable in group]))
    for found in patterns.values():
        # With both x[i] and x[i + 1] in a fact, matching the first is enough, and leads to far fewer terms.
        plain = {head for head, places in found if not any(shift for _, shift in places)}
        found[:] = [(h, places) for h, places in found if h not in plain or not any(s for _, s in places)]
    return sorted(patterns.items(), key=lambda item: -len(item[0]))


def _sides(claim: Boolean) -> list[sp.Expr]:
    return [side for literal in literals(formula(claim)) for side in (literal.left, literal.right)]
