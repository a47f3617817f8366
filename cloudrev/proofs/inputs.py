"""The checker's arguments as lists of SymPy objects, with an explanation when they are something else."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .errors import ProofError


def relations(name: str, value: Any) -> list[Boolean]:
    for item in (items := as_list(value)):
        if type(item).__name__ in ("bool", "bool_"):
            raise ProofError(
                f"{name} holds the Python value {item}, so nothing is left to check. == and != compare how "
                "expressions are written: use sp.Eq(left, right) or sp.Ne, and sp.Integer for plain numbers."
            )
        if not isinstance(item, Boolean) or isinstance(item, sp.Expr):
            raise ProofError(f"{name} must hold SymPy relations, such as x > 0 or sp.Eq(x, 1), not {item!r}.")
    return items


def expressions(name: str, values: Any) -> dict[sp.Symbol, sp.Expr]:
    if isinstance(values, Mapping) and all(
        isinstance(symbol, sp.Symbol) and isinstance(value, sp.Expr | int) and not isinstance(value, bool)
        for symbol, value in values.items()
    ):
        return {symbol: sp.sympify(value) for symbol, value in values.items()}
    raise ProofError(f"{name} must map symbols to exact SymPy expressions or integers, not {values!r}.")


def as_list(value: Any) -> list[Any]:
    """The items of a list, however nested, or a lone item as a list of one."""
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping | sp.Basic):
        return [item for part in value for item in as_list(part)]
    return [value]


def unique(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(item for item in dict.fromkeys(items) if item is not sp.true)


def substituted(claims: Iterable[Boolean], values: Mapping[sp.Symbol, sp.Expr]) -> list[Boolean]:
    try:
        return [claim.xreplace(values) for claim in claims]
    except (TypeError, ValueError):
        raise ProofError("There is no value there: a denominator is zero, or a root is not real.") from None
