"""A term about lists of a known, short length, written out with no name, sum or maximum left in it."""

from functools import cache
from itertools import product

from ..core.normal import FOLDED, key
from ..core.substitution import body_at, meaning, substitute
from ..core.terms import BINDERS, TRUE, ZERO, Term, all_of, bounds, number
from .facts import MOST_TERMS


class CannotWriteOut(Exception):
    """A range is too long, or its ends are not known."""


@cache
def written_out(term: Term) -> Term:
    """A term with the same value. The only binders left in it are those that run over the reals."""
    if term.kind == "name":
        return written_out(meaning(term))
    if term.kind in BINDERS and term.parts[0].is_whole:
        return _over_integers(term)
    parts = [written_out(part) for part in term.parts]
    if term.kind == "entry" and all(_possible_values(index) for index in parts):
        return _entry_by_cases(term, parts)
    return Term(term.kind, *parts, label=term.label)


def _over_integers(binder: Term) -> Term:
    """An end may be an argmax, which is written out as a choice. Then each term needs a test of its range."""
    low, high = map(written_out, binder.parts[1:3])
    lows, highs = _possible_values(low), _possible_values(high)
    if not lows or not highs or max(highs) - min(lows) >= MOST_TERMS:
        raise CannotWriteOut
    indices = [number(index) for index in range(min(lows), max(highs) + 1)]
    bodies = [written_out(body_at(binder, index)) for index in indices]
    is_fixed = len(lows) == len(highs) == 1
    counts = [TRUE if is_fixed else all_of(*bounds(index, low, high)) for index in indices]
    if binder.kind == "every":
        return Term("and", *[Term("implies", *pair) for pair in zip(counts, bodies, strict=True)])
    if binder.kind == "sum":
        return Term("+", *map(_only_if, counts, bodies))
    if binder.kind == "maximum":
        if is_fixed and bodies:
            return Term("max", *bodies)
        return _best(bodies, bodies, counts, ZERO)
    variable, condition = binder.parts[0], binder.parts[4]
    wanted = [written_out(substitute(condition, {variable: index})) for index in indices]
    return _best(indices, bodies, list(map(all_of, counts, wanted)), low)


def _only_if(condition: Term, value: Term) -> Term:
    return value if condition is TRUE else Term("piecewise", value, condition, ZERO, TRUE)


def _best(results: list[Term], scores: list[Term], competes: list[Term], otherwise: Term) -> Term:
    """The result of the first competitor whose score no other beats."""
    pieces = []
    for result, score, may_win in zip(results, scores, competes, strict=True):
        rivals = [pair for pair in zip(scores, competes, strict=True) if pair[0] is not score]
        unbeaten = [Term("implies", is_rival, Term(">=", score, rival)) for rival, is_rival in rivals]
        pieces += [result, Term("and", may_win, *unbeaten)]
    return Term("piecewise", *pieces, otherwise, TRUE)


def _entry_by_cases(entry: Term, indices: list[Term]) -> Term:
    """An entry whose index is a choice, as a choice among entries with plain indices."""
    pieces = []
    for values in product(*map(_possible_values, indices)):
        plain_indices = list(map(number, values))
        equations = [Term("=", *pair) for pair in zip(indices, plain_indices, strict=True)]
        pieces += [Term("entry", *plain_indices, label=entry.label), all_of(*equations)]
    return pieces[0] if len(pieces) == 2 else Term("piecewise", *pieces)


@cache
def _possible_values(index: Term) -> tuple[int, ...]:
    """The few integers that a written-out index can be, or none if they are not known."""
    if index.kind == "number":
        return (int(index.label),)
    if index.kind not in ("piecewise", "+", "*"):
        return ()
    options = [_possible_values(part) for part in index.parts if not part.is_formula]
    if not all(options):
        return ()
    if index.kind == "piecewise":
        return tuple(sorted({value for values in options for value in values}))
    results = (key(Term(index.kind, *map(number, parts)), FOLDED) for parts in product(*options))
    return tuple(sorted({int(result.label) for result in results}))
