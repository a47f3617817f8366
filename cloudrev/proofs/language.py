"""What the checker can read, and what must hold for a term to have a value."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean, BooleanAtom

from .binders import BINDERS, CACHE, Average, Every, Indicator, Range, bind, free, opened, parts, substitute
from .errors import ProofError
from .notation import Fbar, Named, is_whole

SIGNS = {
    "zero": sp.Eq,
    "positive": sp.Gt,
    "negative": sp.Lt,
    "nonnegative": sp.Ge,
    "nonpositive": sp.Le,
    "nonzero": sp.Ne,
}
CONNECTIVES = sp.And | sp.Or | sp.Not | sp.Equivalent | sp.Xor | sp.ITE
HIGHEST_POWER = 200


class Requirement(NamedTuple):
    """Something that must hold for an expression to have a value."""

    holds: Boolean
    risk: str
    remedy: str


def sign_of(term: sp.Symbol | sp.Indexed) -> list[sp.Rel]:
    """The sign that a symbol or a list was declared with, as a relation, if it has one."""
    real = sp.Symbol("x", **{**term.assumptions0, "real": True})
    return [SIGNS[sign](term, 0, evaluate=False) for sign in SIGNS if getattr(real, f"is_{sign}")][:1]


def is_unknown_function(term: sp.Basic) -> bool:
    """True of exp(x), f(x), x**y or π, whose value the checker treats as an unknown number."""
    if term.is_Pow:
        return not term.exp.is_Rational
    known = Named | Fbar | sp.Abs | sp.Piecewise
    return isinstance(term, sp.NumberSymbol) or (
        isinstance(term, sp.Function) and not isinstance(term, known)
    )


@lru_cache(CACHE)
def requirements(term: sp.Basic) -> tuple[Requirement, ...]:
    """The conditions under which a term or a formula has a value. Raises ProofError if it cannot be read."""
    return tuple(dict.fromkeys(_requirements(term)))


def _requirements(term: Any) -> list[Requirement]:
    match term:
        case sp.Rational() | BooleanAtom() | sp.NumberSymbol():
            return []
        case sp.Float():
            raise ProofError(
                f"Not decided: {float(term)} is a float, and rounding may have changed the claim. "
                f"Write exact numbers, such as sp.Rational{_meant(float(term))} or x/2. "
                "Python makes even 1/3 a float."
            )
        case sp.Symbol():
            _require_understood(term)
            return []
        case sp.Indexed():
            _require_understood(term)
            for index in term.indices:
                _require_whole(index, f"The index of {term}")
        case sp.Implies():
            return [*requirements(term.args[0]), *_only_where(term.args[0], requirements(term.args[1]))]
        case sp.Piecewise():
            return _piecewise(term.args)
        case Named():
            # Asked of the definition itself, because writing it out could cancel a zero denominator.
            values = dict(zip(term.variables, term.args, strict=True))
            for variable, value in values.items():
                if variable.is_integer:
                    _require_whole(value, f"The index of {term}")
            inner = [r._replace(holds=substitute(r.holds, values)) for r in requirements(term.expression)]
            return [*_of_parts(term), *inner]
        case sp.Pow() if term.exp.is_Rational and max(abs(term.exp.p), term.exp.q) <= HIGHEST_POWER:
            return [*_of_parts(term), *_power(term.base, term.exp)]
        case _ if isinstance(term, BINDERS):
            return _binder(term)
        case _ if is_unknown_function(term):
            return [*_of_parts(term), *_function(term)]
        case sp.Add() | sp.Mul() | sp.Abs() | sp.Max() | sp.Min() | Fbar() | Indicator():
            pass
        case sp.Rel() if all(isinstance(side, sp.Expr) for side in term.args):
            pass
        case _ if not isinstance(term, CONNECTIVES):
            raise ProofError(_unreadable(term))
    return _of_parts(term)


def _of_parts(term: sp.Basic) -> list[Requirement]:
    for part in parts(term):
        if isinstance(term, CONNECTIVES) and isinstance(part, sp.Expr):
            raise ProofError(f"Not decided: the checker cannot translate {part}. Write it as a relation.")
    return [requirement for part in parts(term) for requirement in requirements(part)]


def _unreadable(term: sp.Basic) -> str:
    if term in (sp.zoo, sp.nan, sp.I):
        return "There is no value there: a denominator is zero, or a root is not real."
    if isinstance(term, sp.Derivative | sp.Integral | sp.Limit | sp.Subs | sp.Product):
        advice = "Work it out with .doit() first. If SymPy cannot, give it a symbol or a function of its own."
    elif isinstance(term, sp.Idx):
        advice = "Use a symbol with integer=True as an index."
    elif isinstance(term, sp.IndexedBase):
        advice = f"It is a list: pick an entry, as in {term}[1]."
    else:
        advice = (
            "It knows real symbols, lists, + - * /, powers, finite sums, Abs, Max, Min, Piecewise and "
            "functions. Put a symbol in its place, and give what you know."
        )
    return f"Not decided: the checker cannot translate {term}. {advice}"


def _meant(number: float) -> tuple[int, int]:
    """The simple fraction that a float was probably meant to be."""
    written = Fraction(str(number)) if math.isfinite(number) else Fraction(0)
    for digits in range(1, 7):
        simple = written.limit_denominator(10**digits)
        if math.isclose(simple, number, rel_tol=1e-14):
            return simple.as_integer_ratio()
    return written.as_integer_ratio()


def _require_understood(term: sp.Symbol | sp.Indexed) -> None:
    kinds = ["integer", *SIGNS] + ["even", "odd"] * isinstance(term, sp.Symbol)
    understood = sp.Symbol("x", real=True, **{kind: True for kind in kinds if getattr(term, f"is_{kind}")})
    for kind, value in term.assumptions0.items():
        is_sign = kind.removeprefix("extended_") in SIGNS and term.is_real is not False
        if not is_sign and understood.assumptions0.get(kind) != value:
            raise ProofError(
                f"Not decided: the checker cannot use the assumption {kind}={value} on {term}. "
                "It knows real numbers, integers, parity and signs."
            )


def _require_whole(term: sp.Basic, what: str) -> None:
    requirements(term)
    if not is_whole(term):
        raise ProofError(f"{what} must be an integer, and {term} may not be. Declare it with integer=True.")


def _only_where(condition: Boolean, needs: Any) -> list[Requirement]:
    return [need._replace(holds=sp.Implies(condition, need.holds, evaluate=False)) for need in needs]


def _power(base: sp.Expr, exponent: sp.Rational) -> list[Requirement]:
    root = sp.Ge(base, 0, evaluate=False), f"The root of {base} may have a negative argument", f"{base} >= 0"
    divisor = sp.Ne(base, 0, evaluate=False), f"The denominator {base} may be zero"
    return [Requirement(*root)] * (exponent.q > 1) + [
        Requirement(*divisor, f"{base} > 0 or Ne({base}, 0)")
    ] * bool(exponent < 0)


def _function(term: sp.Expr) -> list[Requirement]:
    declared = term.func.default_assumptions if isinstance(term, AppliedUndef) else {}
    if not declared.items() <= sp.Symbol("x", real=True).assumptions0.items():
        raise ProofError(
            f"Declare {term.func} with no assumption but real=True, and state the rest with cr.every."
        )
    if not isinstance(term, sp.log | sp.Pow) or term.args[0].is_number and term.args[0].is_positive:
        return []
    argument = term.args[0]
    holds = sp.Gt(argument, 0, evaluate=False)
    return [
        Requirement(holds, f"{term} may have no real value, since {argument} may not be positive", str(holds))
    ]


def _piecewise(pieces: Any) -> list[Requirement]:
    (value, condition), *rest = pieces
    if isinstance(condition, sp.Expr):
        raise ProofError(f"Not decided: the checker cannot translate {condition}. Write it as a relation.")
    needs = [*requirements(condition), *_only_where(condition, requirements(value))]
    if rest:
        return needs + _only_where(sp.Not(condition), _piecewise(rest))
    last = Requirement(condition, f"A Piecewise has no value unless {condition}", "a last piece (..., True)")
    return [*requirements(condition), *requirements(value), *[last] * (condition is not sp.true)]


def _binder(term: Any) -> list[Requirement]:
    body, over = opened(term)
    variable, low, high = over
    ends = [end for end in (low, high) if end not in (-sp.oo, sp.oo)]
    needs = [need for part in (variable, *ends) for need in requirements(part)]
    if isinstance(body, sp.Expr) == isinstance(term, Every):
        raise ProofError(f"{term} must hold {'a relation' if isinstance(term, Every) else 'an expression'}.")
    _require_plain_variable(over)
    if isinstance(term, Average):
        if ends or variable.is_integer:
            raise ProofError(f"An average runs over all types, so {term} takes a real symbol with no range.")
    elif variable.is_integer or not isinstance(term, Every):
        if len(ends) < 2 and not isinstance(term, Every):
            raise ProofError(f"Not decided: {term} must run between two finite ends.")
        for part in (variable, *ends):
            _require_whole(part, f"Each part of the range in {term}")
    if not isinstance(term, Every | Average):
        # SymPy gives a sum that runs backwards a meaning of its own, which is not a textbook's.
        least = low - 1 if isinstance(term, sp.Sum) else low
        if not (high - least).is_nonnegative:
            holds = sp.Ge(high, least, evaluate=False)
            needs.append(Requirement(holds, f"The range from {low} to {high} may run backwards", str(holds)))
    return needs + [
        need._replace(holds=bind(Every, need.holds, over)) if variable in free(need.holds) else need
        for need in requirements(body)
    ]


def _require_plain_variable(over: Range) -> None:
    """SymPy may already have used a variable's own sign, so its range must agree with it."""
    variable = over.variable
    agrees = all(
        isinstance(sign, sp.Gt | sp.Ge) and sign.func(over.low, 0) is sp.true for sign in sign_of(variable)
    )
    if not agrees or variable.is_even or variable.is_odd:
        raise ProofError(f"{variable} runs over a range, so declare it with only real=True or integer=True.")
