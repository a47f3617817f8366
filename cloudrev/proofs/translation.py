"""From SymPy to Z3, refusing whatever cannot be carried over exactly."""

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple

import sympy as sp
import z3

from .errors import ProofError
from .notation import Fbar, Named

COMPARISONS = {
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
}
SIGNS = {
    "zero": sp.Eq,
    "positive": sp.Gt,
    "negative": sp.Lt,
    "nonnegative": sp.Ge,
    "nonpositive": sp.Le,
    "nonzero": sp.Ne,
}
HIGHEST_POWER = 200


class Requirement(NamedTuple):
    """Something that must hold for an expression to have a value."""

    holds: z3.BoolRef
    risk: str
    remedy: str


def sign_of(symbol: sp.Symbol) -> list[sp.Rel]:
    """The sign that a symbol was declared with, as a relation, if it has one."""
    real = sp.Symbol(symbol.name, **{**symbol.assumptions0, "real": True})
    return [SIGNS[sign](symbol, 0, evaluate=False) for sign in SIGNS if getattr(real, f"is_{sign}")][:1]


class Translation:
    """Translates the formulas of one query. `background` collects what is known of their parts."""

    def __init__(self, unfold_names: bool = True) -> None:
        self._unfold_names = unfold_names
        # A context of its own makes a query's answer independent of the queries before it.
        self.context = z3.Context()
        self.unknowns: dict[sp.Expr, z3.ArithRef] = {}
        self.requirements: list[Requirement] = []
        self._background: list[z3.BoolRef] = []
        self._helpers: dict[tuple[sp.Expr, int], z3.ArithRef] = {}
        self._survival: list[tuple[z3.ArithRef, z3.ArithRef]] = []
        self._guard = z3.BoolVal(True, self.context)

    def background(self) -> list[z3.BoolRef]:
        order = [
            z3.And(z3.Implies(x <= y, at_x >= at_y), z3.Implies(y <= x, at_y >= at_x))
            for (x, at_x), (y, at_y) in combinations(self._survival, 2)
        ]
        return self._background + order

    def formula(self, claim: sp.Basic) -> z3.BoolRef:
        if claim in (sp.true, sp.false):
            return z3.BoolVal(bool(claim), self.context)
        if type(claim) in COMPARISONS:
            left, right = map(self.number, claim.args)
            return COMPARISONS[type(claim)](left, right)
        if isinstance(claim, sp.Implies):
            premise = self.formula(claim.args[0])
            with self._only_where(premise):
                return z3.Implies(premise, self.formula(claim.args[1]))
        if not isinstance(claim, sp.And | sp.Or | sp.Not | sp.Equivalent | sp.Xor | sp.ITE):
            raise ProofError(f"Not decided: the checker cannot translate {claim}. Write it as a relation.")
        parts = [self.formula(part) for part in claim.args]
        if isinstance(claim, sp.Equivalent):
            return z3.And([parts[0] == part for part in parts[1:]])
        if isinstance(claim, sp.Xor):
            return reduce(z3.Xor, parts)
        return {sp.And: z3.And, sp.Or: z3.Or, sp.Not: z3.Not, sp.ITE: z3.If}[type(claim)](*parts)

    def number(self, expr: sp.Basic) -> z3.ArithRef:
        match expr:
            case sp.Rational():
                return z3.RealVal(str(expr), self.context)
            case sp.Float():
                exact = sp.Rational(str(float(expr)))
                raise ProofError(
                    f"Not decided: {float(expr)} is a float, and rounding may have changed the claim. "
                    f"Write exact numbers, such as sp.Rational({exact.p}, {exact.q}) or x/2."
                )
            case sp.Symbol():
                return self.unknowns[expr] if expr in self.unknowns else self._declare(expr)
            case sp.Add():
                return z3.Sum([self.number(term) for term in expr.args])
            case sp.Mul():
                return z3.Product([self.number(factor) for factor in expr.args])
            case sp.Pow() if expr.exp.is_Rational and max(abs(expr.exp.p), expr.exp.q) <= HIGHEST_POWER:
                return self._power(expr.base, expr.exp)
            case sp.Pow() if expr.exp.is_Float:
                return self.number(expr.exp)
            case sp.Abs():
                return z3.Abs(self.number(expr.args[0]))
            case sp.Max():
                return reduce(lambda x, y: z3.If(x >= y, x, y), map(self.number, expr.args))
            case sp.Min():
                return reduce(lambda x, y: z3.If(x <= y, x, y), map(self.number, expr.args))
            case sp.Piecewise():
                return self._piecewise(expr.args)
            case Named():
                for argument in expr.args:  # for their requirements, which unfolding could cancel away
                    self.number(argument)
                return self.number(expr.body(*expr.args)) if self._unfold_names else self._helper(expr, 0)
            case Fbar():
                return self._survival_value(expr)
        raise ProofError(
            f"Not decided: the checker cannot translate {expr}. It knows real symbols, + - * /, rational "
            "powers, Abs, Max, Min, Piecewise and Fbar. Put a symbol in its place, and give what you know."
        )

    def _declare(self, symbol: sp.Symbol) -> z3.ArithRef:
        if not symbol.is_Dummy and any(str(known) == str(symbol) for known in self.unknowns):
            raise ProofError(f"Two different symbols are named {symbol}. Declare it once, and use that one.")
        kinds = ["integer", "even", "odd", *SIGNS]
        understood = sp.Symbol(
            "x", real=True, **{kind: True for kind in kinds if getattr(symbol, f"is_{kind}")}
        )
        for kind, value in symbol.assumptions0.items():
            is_sign = kind.removeprefix("extended_") in SIGNS and symbol.is_real is not False
            if not is_sign and understood.assumptions0.get(kind) != value:
                raise ProofError(
                    f"Not decided: the checker cannot use the assumption {kind}={value} on {symbol}. "
                    "It knows real numbers, integers, parity and signs."
                )
        name = f"{symbol.name}!{len(self.unknowns)}"
        if symbol.is_integer:
            whole = z3.Int(name, self.context)
            value = z3.ToReal(whole)
            if symbol.is_even or symbol.is_odd:
                self._background.append(whole % 2 == int(bool(symbol.is_odd)))
        else:
            value = z3.Real(name, self.context)
        self.unknowns[symbol] = value
        self._background += [self.formula(sign) for sign in sign_of(symbol)]
        return value

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> z3.ArithRef:
        """Roots and reciprocals become new unknowns, of which nothing is known where they are undefined."""
        value = self.number(base)
        if exponent.q > 1:
            self._require(value >= 0, f"The root of {base} may have a negative argument", f"{base} >= 0")
            root = self._helper(base, exponent.q)
            self._background.append(
                z3.Implies(value >= 0, z3.And(root >= 0, _times(root, exponent.q) == value))
            )
            value = root
        if exponent < 0:
            self._require(value != 0, f"The denominator {base} may be zero", f"{base} > 0 or Ne({base}, 0)")
            reciprocal = self._helper(base, -exponent.q)
            self._background.append(z3.Implies(value != 0, reciprocal * value == 1))
            value = reciprocal
        return _times(value, abs(exponent.p))

    def _helper(self, base: sp.Expr, kind: int) -> z3.ArithRef:
        return self._helpers.setdefault((base, kind), z3.Real(f"!{len(self._helpers)}", self.context))

    def _piecewise(self, pieces: Any) -> z3.ArithRef:
        (value, condition), *rest = pieces
        applies = self.formula(condition)
        if not rest:
            self._require(applies, f"A Piecewise has no value unless {condition}", "a last piece (..., True)")
            return self.number(value)
        with self._only_where(applies):
            first = self.number(value)
        with self._only_where(z3.Not(applies)):
            return z3.If(applies, first, self._piecewise(rest))

    def _survival_value(self, application: Fbar) -> z3.ArithRef:
        point = self.number(application.args[0])
        if application not in self.unknowns:
            value = self.unknowns[application] = z3.Real(f"Fbar!!{len(self.unknowns)}", self.context)
            self._survival.append((point, value))
            self._background += [value >= 0, value <= 1]
        return self.unknowns[application]

    def _require(self, condition: z3.BoolRef, risk: str, remedy: str) -> None:
        self.requirements.append(Requirement(z3.Implies(self._guard, condition), risk, remedy))

    @contextmanager
    def _only_where(self, condition: z3.BoolRef) -> Iterator[None]:
        outer, self._guard = self._guard, z3.And(self._guard, condition)
        yield
        self._guard = outer


def _times(value: z3.ArithRef, count: int) -> z3.ArithRef:
    return z3.Product([value] * count) if count else z3.RealVal(1, value.ctx)
