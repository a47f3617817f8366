"""A term in one real variable, as a polynomial on each of some intervals. The arithmetic is exact."""

from fractions import Fraction
from functools import reduce
from operator import add, mul

from sympy.polys.domains import QQ
from sympy.polys.rings import PolyElement, ring

from ..core.logic import plain
from ..core.terms import Term, minus

RING, VARIABLE = ring("x", QQ)


class NotPolynomial(Exception):
    """The term is no polynomial on some piece, or a piece does not end at a fraction."""


def mean(term: Term, low: Fraction, high: Fraction) -> Fraction:
    """The mean of a term over an interval."""
    total = Fraction(0)
    for start, end, polynomial in pieces(term, low, high):
        for (degree,), weight in polynomial.items():
            total += _fraction(weight) * (end ** (degree + 1) - start ** (degree + 1)) / (degree + 1)
    return total / (high - low)


def turning_points(term: Term, low: Fraction, high: Fraction) -> list[Fraction]:
    """Where a term may be largest or least: the ends of its pieces, and the top of each parabola."""
    found = [low]
    for start, end, polynomial in pieces(term, low, high):
        slope = polynomial.diff(VARIABLE)
        if slope.degree() == 1 and start < _root(slope) < end:
            found.append(_root(slope))
        found.append(end)
    return found


def pieces(term: Term, low: Fraction, high: Fraction) -> list[tuple[Fraction, Fraction, PolyElement]]:
    """Intervals from `low` to `high`, each with the polynomial that the term is inside it."""
    near = _Neighbourhood((low + high) / 2)
    polynomial = near.polynomial(term)
    inside = [border for border in near.borders if low < border < high]
    if not inside:
        return [(low, high, polynomial)]
    return pieces(term, low, inside[0]) + pieces(term, inside[0], high)


class _Neighbourhood:
    """Works a term out near one point, and notes each border at which one of its tests would change."""

    def __init__(self, point: Fraction) -> None:
        self.point = point
        self.borders: list[Fraction] = []

    def polynomial(self, term: Term) -> PolyElement:
        match term.kind:
            case "number":
                return RING(QQ(term.label.numerator, term.label.denominator))
            case "variable":
                return VARIABLE
            case "indicator":
                return RING(int(self.holds(plain(term.parts[0]))))
            case "piecewise":
                pairs = zip(term.parts[::2], term.parts[1::2], strict=True)
                return self.polynomial(
                    next((v for v, test in pairs if self.holds(plain(test))), term.parts[-2])
                )
        parts = [self.polynomial(part) for part in term.parts]
        match term.kind:
            case "+":
                return reduce(add, parts, RING.zero)
            case "*":
                return reduce(mul, parts, RING.one)
            case "abs":
                return parts[0] * self.sign(parts[0])
            case "max" | "min":
                better = 1 if term.kind == "max" else -1
                return reduce(lambda best, other: other if self.sign(other - best) == better else best, parts)
            case "power" if term.label.denominator == 1 and term.label > 0:
                return parts[0] ** int(term.label)
            case "power" if term.label.denominator == 1 and parts[0].degree() == 0:
                return RING(parts[0].LC ** int(term.label))
        raise NotPolynomial

    def holds(self, formula: Term) -> bool:
        if formula.kind in ("and", "or"):
            return {"and": all, "or": any}[formula.kind](map(self.holds, formula.parts))
        sign = self.sign(self.polynomial(minus(*formula.parts)))
        return {">": sign > 0, ">=": sign >= 0, "=": sign == 0}[formula.kind]

    def sign(self, polynomial: PolyElement) -> int:
        if polynomial.degree() > 1:
            raise NotPolynomial
        if polynomial.degree() == 1:
            self.borders.append(_root(polynomial))
        value = polynomial(QQ(self.point.numerator, self.point.denominator))
        if value == 0:
            return 0
        return 1 if value > 0 else -1


def _root(line: PolyElement) -> Fraction:
    return -_fraction(line.coeff(1)) / _fraction(line.LC)


def _fraction(value: QQ) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))
