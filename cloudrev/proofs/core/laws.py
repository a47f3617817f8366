"""Laws: statements that hold whatever their variables stand for. With arithmetic, they are all that is known.

Each law is a function. It takes the terms to which it is applied, and returns an `Implication`, or raises
`Refused` if they are not of the right kind. Where it takes a piece of notation, a name for one will do.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from .normal import constant
from .substitution import body_at, primed, substitute, unfolded
from .terms import (
    BINDERS,
    NO_END,
    ONE,
    TRUE,
    ZERO,
    Term,
    all_of,
    bounds,
    conjuncts,
    minus,
    number,
    power,
    require,
    shifted,
)


class Implication(NamedTuple):
    """Wherever all the `conditions` hold, so does the `conclusion`."""

    conditions: tuple[Term, ...]
    conclusion: Term


Law = Callable[..., Implication]


@cache
def apply(law: Law, *arguments: Any) -> Implication:
    """What one of the laws in this file says of some terms. No other function counts as a law."""
    require(law in _LAWS, "That is not a law.")
    return law(*arguments)


def _notation(term: Term, *kinds: str) -> Term:
    """What a term stands for, which must be of one of these kinds."""
    require(type(term) is Term and unfolded(term).kind in kinds, f"This law is about {' or '.join(kinds)}.")
    return unfolded(term)


# Logic


def instance(fact: Term, *values: Term) -> Implication:
    """What holds for every value holds at these, if they are in range and meet the fact's own conditions.

    There is one value for each "for every" that is to be taken off the front, outermost first.
    """
    conditions, waiting = [fact], list(values)
    chosen: dict[Term, Term] = {}
    while fact.kind == "implies" or (fact.kind == "every" and waiting):
        if fact.kind == "implies":
            condition, fact = fact.parts
            conditions += conjuncts(substitute(condition, chosen))
        else:
            variable, low, high, fact = fact.parts
            value = waiting.pop(0)
            require(value.is_whole or not variable.is_whole, "A fact about integers is used at an integer.")
            conditions += bounds(value, substitute(low, chosen), substitute(high, chosen))
            chosen[variable] = value
    require(not waiting, "There are more values than variables.")
    return Implication(tuple(conditions), substitute(fact, chosen))


def consequence(implication: Term) -> Implication:
    """From "if this, then that", and this, follows that."""
    condition, claim = _notation(implication, "implies").parts
    return Implication((implication, condition), claim)


def congruence(first: Term, second: Term) -> Implication:
    """One function has one value at equal arguments. A sum counts as a function of its two ends."""
    heads = [(term.kind, term.label, len(term.parts)) for term in (first, second)]
    require(heads[0] == heads[1], "These are not values of one function.")
    pairs = list(zip(first.parts, second.parts, strict=True))
    if first.kind in BINDERS:
        require(first.parts[0] is second.parts[0], "These have different variables.")
        require(first.parts[3:] == second.parts[3:], "These have different bodies.")
    return Implication(tuple(Term("=", x, y) for x, y in pairs if x is not y), Term("=", first, second))


def induction(claim: Term) -> Implication:
    """What holds at the first integer of a range, and passes from each to the next, holds throughout."""
    n, first, last, body = _notation(claim, "every").parts
    require(n.is_whole and first is not NO_END, "Induction runs over integers, from a first one.")
    base = body_at(claim, first)
    last_but_one = NO_END
    if last is not NO_END:
        base = Term("implies", Term("<=", first, last), base)
        last_but_one = shifted(last, -1)
    step = Term("every", n, first, last_but_one, Term("implies", body, body_at(claim, shifted(n, 1))))
    return Implication((base, step), claim)


# What each piece of notation means


def declared_sign(term: Term) -> Implication:
    """An entry has the sign that its list was declared with, and a named constant such as π is positive."""
    sign = _notation(term, "entry", "function").label.sign
    return Implication((), Term(sign, term, ZERO))


def between_zero_and_one(term: Term) -> Implication:
    """An indicator is 0 or 1, and a survival function is a share."""
    _notation(term, "indicator", "survival")
    return Implication((), all_of(*bounds(term, ZERO, ONE)))


def never_rises(lower: Term, higher: Term) -> Implication:
    """The types at or above a higher cut-off are among those at or above a lower one."""
    [x], [y] = _notation(lower, "survival").parts, _notation(higher, "survival").parts
    return Implication((Term("<=", x, y),), Term(">=", lower, higher))


def by_cases(term: Term) -> Implication:
    """A piecewise takes the first value whose condition holds, or else its last. An indicator is one too."""
    pieces = _notation(term, "piecewise", "indicator").parts
    if len(pieces) == 1:
        pieces = (ONE, pieces[0], ZERO, TRUE)
    cases: list[Term] = []
    earlier_ones_fail: list[Term] = []
    for value, condition in zip(pieces[::2], (*pieces[1:-2:2], TRUE), strict=True):
        cases.append(all_of(*earlier_ones_fail, condition, Term("=", term, value)))
        earlier_ones_fail.append(Term("not", condition))
    return Implication((), Term("or", *cases))


def extreme(term: Term) -> Implication:
    """The largest of some numbers bounds them all, and is one of them. Likewise the least, and |x|."""
    notation = _notation(term, "max", "min", "abs")
    options = notation.parts
    if notation.kind == "abs":
        options += (Term("*", number(-1), options[0]),)
    compare = "<=" if notation.kind == "min" else ">="
    is_reached = Term("or", *[Term("=", term, option) for option in options])
    return Implication((), all_of(*[Term(compare, term, option) for option in options], is_reached))


def root(term: Term) -> Implication:
    """The q-th root of a number that is not negative is not negative, and its q-th power is that number."""
    notation = _notation(term, "power")
    [base], degree = notation.parts, notation.label.denominator
    the_root = power(base, Fraction(1, degree))
    conclusion = all_of(Term(">=", the_root, ZERO), Term("=", power(the_root, degree), base))
    return Implication((Term(">=", base, ZERO),), conclusion)


def argmax_in_range(term: Term) -> Implication:
    """An argmax lies in its range, unless that is empty."""
    _, low, high, _, _ = _notation(term, "argmax").parts
    return Implication((Term("<=", low, high),), all_of(*bounds(term, low, high)))


def argmax_is_best(term: Term) -> Implication:
    """If an index in the range meets the condition, so does the argmax, and its term is at least as large."""
    variable, low, high, body, condition = _notation(term, "argmax").parts
    index = primed(variable, term.free)
    at_index, at_best = {variable: index}, {variable: term}
    claim = Term("<=", substitute(body, at_index), substitute(body, at_best))
    if condition is not TRUE:
        claim = Term(
            "implies", substitute(condition, at_index), all_of(substitute(condition, at_best), claim)
        )
    return Implication((), Term("every", index, low, high, claim))


# Sums and averages


def ends_split_off(term: Term, low: Term, high: Term) -> Implication:
    """A sum is a shorter one, from `low` to `high`, and the few terms before and after that.

    No condition on the range is needed, since the convention for a sum that runs backwards keeps this true.
    """
    total = _notation(term, "sum")
    variable, own_low, own_high, body = total.parts
    before = [shifted(own_low, place) for place in range(_count(minus(low, own_low)))]
    after = [shifted(high, place + 1) for place in range(_count(minus(own_high, high)))]
    ends = [body_at(total, index) for index in before + after]
    return Implication((), Term("=", term, Term("+", Term("sum", variable, low, high, body), *ends)))


def written_out(term: Term, high: Term) -> Implication:
    """If a sum ends at `high`, which is a known number of terms from its start, it is those terms."""
    total = _notation(term, "sum")
    _, low, own_high, _ = total.parts
    terms = [body_at(total, shifted(low, place)) for place in range(_count(shifted(minus(high, low), 1)))]
    return Implication((Term("=", own_high, high),), Term("=", term, Term("+", *terms)))


def _count(term: Term) -> int:
    """A number of terms, which algebra alone must settle."""
    value = constant(term)
    require(value is not None and value >= 0 and value.denominator == 1, "That is no number of terms.")
    return int(value or 0)


def _comparisons(fact: Term) -> tuple[Term, ...]:
    """The equations and inequalities that a fact states for every value."""
    comparisons = conjuncts(_notation(fact, "every").parts[3])
    require(all(c.kind in ("=", "<", "<=", ">", ">=") for c in comparisons), "Only comparisons add up.")
    return comparisons


def _total(fact: Term, side: Term) -> Term:
    """The sum of one side of a comparison, over the range of a fact. A sum of zeros is zero."""
    return ZERO if side is ZERO else Term("sum", *fact.parts[:3], side)


def adding_up(fact: Term, has_a_term: bool) -> Implication:
    """Comparisons that hold at every index hold between the sums.

    The range must not run backwards. Empty sums are equal, so a strict comparison stays strict only if the
    range has a term.
    """
    conclusions = []
    for comparison in _comparisons(fact):
        kind = comparison.kind if has_a_term else {"<": "<=", ">": ">="}.get(comparison.kind, comparison.kind)
        conclusions.append(Term(kind, *[_total(fact, side) for side in comparison.parts]))
    _, low, high, _ = fact.parts
    least = low if has_a_term else shifted(low, -1)
    return Implication((fact, Term(">=", high, least)), all_of(*conclusions))


def adding_up_and_keeping(fact: Term, kept: Term) -> Implication:
    """A sum of gaps that are not negative is at least the gap at any one index in the range."""
    require(kept.is_whole, "An index is an integer.")
    comparisons, conclusions = _comparisons(fact), []
    variable, low, high, _ = fact.parts
    for comparison in comparisons:
        larger, smaller = reversed(comparison.parts) if comparison.kind in ("<", "<=") else comparison.parts
        if comparison.kind == "=":
            conclusions.append(Term("=", _total(fact, larger), _total(fact, smaller)))
        else:
            gap = substitute(minus(larger, smaller), {variable: kept})
            conclusions.append(Term(">=", _total(fact, larger), Term("+", _total(fact, smaller), gap)))
    return Implication((fact, *bounds(kept, low, high)), all_of(*conclusions))


def averaging(fact: Term) -> Implication:
    """Comparisons that hold for every type hold on average, even strict ones.

    The range of the fact must hold all the types: everyone is at or above its low end, and no one is at or
    above its high end.
    """
    comparisons, conditions = _comparisons(fact), [fact]
    eta, low, high, _ = fact.parts
    require(not eta.is_whole, "A type is a real number.")
    if low is not NO_END:
        conditions.append(Term("=", Term("survival", low), ONE))
    if high is not NO_END:
        conditions.append(Term("=", Term("survival", high), ZERO))

    def mean(side: Term) -> Term:
        return Term("average", eta, NO_END, NO_END, side) if eta in side.free else side

    return Implication(tuple(conditions), all_of(*[Term(c.kind, *map(mean, c.parts)) for c in comparisons]))


_LAWS = frozenset(
    [
        *(instance, consequence, congruence, induction),
        *(declared_sign, between_zero_and_one, never_rises, by_cases, extreme, root),
        *(argmax_in_range, argmax_is_best),
        *(ends_split_off, written_out, adding_up, adding_up_and_keeping, averaging),
    ]
)
