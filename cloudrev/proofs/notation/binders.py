"""Notation that lets a variable run over a range, and the indicator."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import ProofError


class Range(NamedTuple):
    """A variable and its two ends, both included. An integer variable takes only integer values."""

    variable: sp.Symbol
    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo

    def holds(self, value: sp.Expr) -> list[Boolean]:
        """The comparisons that put a value in the range."""
        ends = [(sp.Ge, self.low), (sp.Le, self.high)]
        return [compare(value, end, evaluate=False) for compare, end in ends if end not in (-sp.oo, sp.oo)]


def as_range(value: Any) -> Range:
    parts = tuple(value) if isinstance(value, tuple | sp.Tuple) else (value,)
    if not (
        1 <= len(parts) <= 3
        and isinstance(parts[0], sp.Symbol)
        and all(isinstance(end, sp.Expr | int | float) for end in parts[1:])
    ):
        raise ProofError(f"A range is a symbol, or (symbol, lowest, highest) as in sp.Sum, not {value!r}.")
    result = Range(*map(sp.sympify, parts))
    if result.low == sp.oo or result.high == -sp.oo:
        raise ProofError(f"The range {value!r} holds no number. Put its lowest end first.")
    return result


class Binder(sp.Basic):
    """A body, and the range of the one variable that runs through it."""

    kind_of_term: str  # what the core reads it as
    is_number = False

    def __new__(cls, body: Any, over: Any) -> Any:
        return sp.Basic.__new__(cls, sp.sympify(body, strict=True), sp.Tuple(*as_range(over)))

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(free(self))

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> Any:
        from .building import as_typed, substitute  # which needs this module itself

        return substitute(self, {old: new}, as_typed) if isinstance(old, sp.Symbol) else None

    def _latex(self, printer: Any) -> str:
        """For a bare claim in a notebook, which SymPy's own printer shows."""
        from ..display.latex import _Printer

        ours = printer if isinstance(printer, _Printer) else _Printer()
        return getattr(ours, f"_print_{type(self).__name__}")(self)

    def _sympystr(self, printer: Any) -> str:
        body, over = opened(self)
        shown = tuple(over) if over.holds(over.variable) else over.variable
        return f"{type(self).__name__}({', '.join(map(printer._print, [body, shown, *self.args[2:]]))})"


class Every(Binder, Boolean):
    """A fact that holds for every value in a range. `every` makes one."""

    kind_of_term = "every"


class Average(Binder, sp.Expr):
    """The mean of a term over the types, whose survival function is `Fbar`.

    Parameters
    ----------
    body
        The term.
    over
        The symbol of the type, as in `Average(eta**2, eta)`.
    """

    kind_of_term = "average"
    is_commutative = is_real = True


class Maximum(Binder, sp.Expr):
    """The largest of some terms.

    Parameters
    ----------
    body
        The term.
    over
        The range of its index, as in `Maximum(p[j], (j, 1, n))`.
    """

    kind_of_term = "maximum"
    is_commutative = is_real = True


class Argmax(Binder, sp.Expr):
    """The first index at which a term is largest.

    Parameters
    ----------
    body
        The term.
    over
        The range of its index, as in `Argmax(p[j], (j, 1, n))`.
    where
        A condition. Only the indices that meet it compete, and if none does, the result is the low end of
        the range. So `Argmax(j, (j, 1, n), where=p[j] > 0)` is the last index with a positive entry.
    """

    kind_of_term = "argmax"
    is_commutative = is_integer = True

    def __new__(cls, body: Any, over: Any, where: Any = sp.true) -> Any:
        where = sp.true if where is True else where
        _require_condition("where", where)
        everywhere = super().__new__(cls, body, over)
        return everywhere if where is sp.true else sp.Basic.__new__(cls, *everywhere.args, where)


class Indicator(sp.Expr):
    """A term that is 1 if a condition holds, and 0 if not.

    Parameters
    ----------
    condition
        A SymPy relation, such as `x >= 0`.
    """

    kind_of_term = "indicator"
    is_commutative = is_real = True
    is_number = False

    def __new__(cls, condition: Any) -> Any:
        _require_condition("An Indicator", condition)
        if condition in (sp.true, sp.false):
            return sp.Integer(bool(condition))
        return sp.Basic.__new__(cls, condition)


def _require_condition(holder: str, condition: Any) -> None:
    if not isinstance(condition, Boolean) or isinstance(condition, sp.Expr):
        raise ProofError(
            f"{holder} holds a SymPy relation, such as x >= 0 or sp.Eq(x, 1), not {condition!r}."
        )


BINDERS = (Binder, sp.Sum)


def opened(term: sp.Basic) -> tuple[Any, Range]:
    """The body of a binder or a sum, and its outermost range."""
    if isinstance(term, Binder):
        return term.args[0], Range(*term.args[1])
    body, *ranges = term.args
    for inner in ranges[:-1]:
        body = bind(sp.Sum, body, Range(*inner))
    return body, Range(*ranges[-1])


def conditions_of(term: sp.Basic) -> tuple[Boolean, ...]:
    """The `where` of an Argmax, if it has one. No other binder has."""
    return term.args[2:] if isinstance(term, Argmax) else ()


def bind(kind: Any, body: sp.Basic, over: Range, *conditions: Boolean) -> Any:
    """A binder or a sum, made past its constructor, since Sum's would fold the body into any Piecewise."""
    term = sp.Basic.__new__(kind, body, sp.Tuple(*over), *conditions)
    if kind is sp.Sum:
        term.is_commutative = True
    return term


def parts(term: sp.Basic) -> tuple[sp.Basic, ...]:
    """A term's arguments. The name of a list is not one, though SymPy stores it as a symbol."""
    return term.indices if isinstance(term, sp.Indexed) else term.args


def visible(term: sp.Basic) -> Iterator[sp.Basic]:
    """Every part of a term as it is shown: with its names still folded."""
    yield term
    for part in parts(term)[: getattr(term, "shown", None)]:
        yield from visible(part)


def free(*terms: sp.Basic) -> frozenset[sp.Symbol]:
    """The symbols on which some terms depend."""
    return frozenset().union(*map(_free, terms))


@cache
def _free(term: sp.Basic) -> frozenset[sp.Symbol]:
    if isinstance(term, sp.Symbol):
        return frozenset([term])
    if isinstance(term, BINDERS):
        body, over = opened(term)
        return (free(body, *conditions_of(term)) - {over.variable}) | free(over.low, over.high)
    return free(*parts(term))


def primed(symbol: sp.Symbol, taken: frozenset[sp.Symbol]) -> sp.Symbol:
    """The symbol itself, or a copy with as many primes as keep it apart from those `taken`."""
    while symbol in taken:
        symbol = sp.Symbol(f"{symbol.name}'", **symbol.assumptions0)
    return symbol
