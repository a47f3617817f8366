"""Formulas as and/or trees of comparisons, which is all that the search and the verifier see."""

from functools import lru_cache, reduce
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from .binders import CACHE, Every, Indicator, Range, bind, free, opened
from .notation import is_whole


class Literal(NamedTuple):
    """`left - right` is positive (">"), not negative (">=") or zero ("=")."""

    left: sp.Expr
    sign: str
    right: sp.Expr

    def tightened(self) -> "Literal":
        """Between integers, x > y says that x ≥ y + 1."""
        whole = self.sign == ">" and is_whole(self.left) and is_whole(self.right)
        return Literal(self.left, ">=", self.right + 1) if whole else self


class Junction(NamedTuple):
    word: str  # "and" or "or"
    parts: tuple[Any, ...]


Formula = Literal | Junction


def join(word: str, *parts: Formula) -> Formula:
    flat = [q for p in parts for q in (p.parts if isinstance(p, Junction) and p.word == word else [p])]
    return flat[0] if len(flat) == 1 else Junction(word, tuple(dict.fromkeys(flat)))


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Junction) and formula.word == "and" else (formula,)


def literals(formula: Formula) -> list[Literal]:
    return [formula] if isinstance(formula, Literal) else [q for p in formula.parts for q in literals(p)]


@lru_cache(CACHE)
def is_about_indices(formula: Formula) -> bool:
    """True if it compares only integers, as the ends of a range do."""
    sides = [side for left, _, right in literals(formula) for side in (left, right)]
    return all(is_whole(side) and not side.has(Indicator) for side in sides)


def trichotomy(left: sp.Expr, right: sp.Expr) -> Junction:
    return Junction("or", (Literal(left, ">", right), Literal(right, ">", left), Literal(left, "=", right)))


@lru_cache(CACHE)
def formula(claim: Boolean, holds: bool = True) -> Formula:
    """The claim, or its denial if `holds` is false."""
    both, either = ("and", "or") if holds else ("or", "and")
    match claim:
        case sp.Eq() | sp.Ne():
            left, right = claim.args
            if isinstance(claim, sp.Eq) == holds:
                return Literal(left, "=", right)
            return Junction("or", trichotomy(left, right).parts[:2])
        case sp.Rel():
            strict = isinstance(claim, sp.Gt | sp.Lt) == holds
            left, right = (claim.gts, claim.lts) if holds else (claim.lts, claim.gts)
            return Literal(left, ">" if strict else ">=", right)
        case Every():
            # Known only as true or false here. Its instances are separate facts.
            return formula(sp.Gt(Indicator(claim), 0, evaluate=False), holds)
        case sp.Not():
            return formula(claim.args[0], not holds)
        case sp.And() | sp.Or():
            word = both if isinstance(claim, sp.And) else either
            return join(word, *(formula(part, holds) for part in claim.args))
        case sp.Implies():
            return join(either, formula(claim.args[0], not holds), formula(claim.args[1], holds))
        case sp.ITE():
            return _choice(claim.args[0], *(formula(part, holds) for part in claim.args[1:]))
        case sp.Equivalent():
            first, *rest = claim.args
            return join(both, *(_choice(first, formula(p, holds), formula(p, not holds)) for p in rest))
        case sp.Xor():
            first, rest = claim.args[0], reduce(sp.Xor, claim.args[1:])
            return _choice(first, formula(rest, not holds), formula(rest, holds))
    return Junction(both if {sp.true: True, sp.false: False}[claim] else either, ())


def _choice(condition: Boolean, then: Formula, otherwise: Formula) -> Formula:
    return join(
        "or", join("and", formula(condition), then), join("and", formula(condition, False), otherwise)
    )


class Statement(NamedTuple):
    """For every value in the `ranges`: if the `conditions` hold, so do the `claims`."""

    ranges: tuple[Range, ...]
    conditions: tuple[Boolean, ...]
    claims: tuple[Boolean, ...]

    @classmethod
    def of(cls, claim: Boolean) -> "Statement":
        """Read the "for every" and the "if" off the front of a claim."""
        ranges: list[Range] = []
        conditions: list[Boolean] = []
        while isinstance(claim, Every | sp.Implies):
            if isinstance(claim, sp.Implies):
                conditions += (
                    sp.And.make_args(claim.args[0]) if claim.args[0].func is sp.And else claim.args[:1]
                )
                claim = claim.args[1]
                continue
            body, over = opened(claim)
            if over.variable in free(sp.Tuple(*conditions, *(part for r in ranges for part in r))):
                break
            claim = body
            ranges.append(over)
        return cls(tuple(ranges), tuple(conditions), claim.args if isinstance(claim, sp.And) else (claim,))

    def claim(self) -> Boolean:
        variables = {over.variable for over in self.ranges}
        inner = [condition for condition in self.conditions if free(condition) & variables]
        outer = [condition for condition in self.conditions if condition not in inner]
        body = sp.Implies(sp.And(*inner), sp.And(*self.claims))
        for over in reversed(self.ranges):
            body = bind(Every, body, over)
        return sp.Implies(sp.And(*outer), body)

    def setting(self) -> list[Boolean]:
        """What may be taken for granted while the claims are checked at any one value."""
        return [*(bound for over in self.ranges for bound in over.holds(over.variable)), *self.conditions]
