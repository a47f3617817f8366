"""The value of a claim on concrete lists and a finite distribution. It imports nothing from the checker."""

import math
import operator
from fractions import Fraction

import mpmath

COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# Few values, so that ties and zeros are common.
NUMBERS = [Fraction(k, 2) for k in (-4, -2, -1, 0, 0, 1, 2, 2, 3, 4, 6)]
INTEGERS = [Fraction(k) for k in (-1, 0, 1, 1, 2, 2, 3, 3, 4)]


FUNCTIONS = {"exp", "log", "cos", "acos", "tan", "atan", "cosh", "acosh", "sinh", "asinh", "tanh", "atanh"}


class NoValue(Exception):
    """A term divides by zero, is not real, or runs over a range that it may not."""


def approximately(function, *values):
    """A function's value to 15 digits. The checker knows no identity between functions, so that is enough."""
    result = function(*(mpmath.mpf(value.numerator) / value.denominator for value in values))
    if not isinstance(result, mpmath.mpf) or not mpmath.isfinite(result):
        raise NoValue(function)
    return Fraction(float(result))


def allowed(thing, value):
    """True if a value agrees with what was declared of a symbol or a list."""
    holds = {
        "positive": value > 0,
        "negative": value < 0,
        "nonnegative": value >= 0,
        "integer": value.denominator == 1,
        "even": value % 2 == 0,
        "odd": value % 2 == 1,
    }
    return all(holds[kind] for kind in holds if thing.assumptions0.get(kind))


class World:
    """Values for symbols, lists and functions, each drawn when it is first needed, and a few types."""

    def __init__(self, rng, values=()):
        self.rng, self.values = rng, dict(values)
        self.numbers = rng.choice([NUMBERS, NUMBERS[3:]])
        weights = [rng.randint(1, 3) for _ in range(rng.randint(1, 3))]
        self.types = [(rng.choice(self.numbers), Fraction(weight, sum(weights))) for weight in weights]

    def draw(self, thing):
        options = INTEGERS if thing.assumptions0.get("integer") else self.numbers
        return self.rng.choice([value for value in options if allowed(thing, value)])

    def lookup(self, key, thing):
        if key not in self.values:
            self.values[key] = self.draw(thing)
        return self.values[key]

    def meets(self, facts):
        try:
            return all(self.value(fact) for fact in facts)
        except NoValue:
            return False

    def value(self, term, local=None):
        local, kind = local or {}, type(term).__name__

        def of(part):
            return self.value(part, local)

        if hasattr(term, "expression"):
            return self.value(term.expression, dict(zip(term.variables, map(of, term.args), strict=True)))
        if term.is_Rational:
            return Fraction(term.p, term.q)
        if term.is_Relational:
            return COMPARISONS[term.rel_op](*map(of, term.args))
        match kind:
            case "Symbol":
                return local[term] if term in local else self.lookup(term, term)
            case "Indexed":
                return self.lookup((term.base, *map(of, term.indices)), term)
            case "BooleanTrue" | "BooleanFalse":
                return bool(term)
            case "Sum" | "Every" | "Maximum" | "Argmax" | "Average":
                return self._over_ranges(kind, term.args[0], term.args[1:], local)
            case "Implies":
                return not of(term.args[0]) or of(term.args[1])
            case "And" | "Or":
                return {"And": all, "Or": any}[kind](map(of, term.args))
            case "Piecewise":
                return next(of(value) for value, condition in term.args if of(condition))
            case "ComplexInfinity" | "NaN":
                raise NoValue(term)
        values = [*map(of, term.args)]
        match kind:
            case "Add" | "Mul" | "Max" | "Min":
                return {"Add": sum, "Mul": math.prod, "Max": max, "Min": min}[kind](values)
            case "Abs" | "Not" | "Indicator":
                return {"Abs": abs, "Not": operator.not_, "Indicator": Fraction}[kind](*values)
            case "Fbar":
                return sum((share for eta, share in self.types if eta >= values[0]), Fraction(0))
            case "Pow" if values[1].denominator == 1:
                if values[0] == 0 and values[1] < 0:
                    raise NoValue(term)
                return values[0] ** values[1]
            case "Pow":
                return approximately(mpmath.power, *values)
            case _ if kind in FUNCTIONS:
                return approximately(getattr(mpmath, kind), *values)
            case "f":
                return self.lookup((kind, *values), term)
        raise NotImplementedError(kind)

    def _over_ranges(self, kind, body, ranges, local):
        if not ranges:
            return self.value(body, local)
        *inner, (variable, *ends) = ranges

        def at(point):
            return self._over_ranges(kind, body, inner, local | {variable: point})

        if kind == "Average":
            return sum(share * at(eta) for eta, share in self.types)
        low, high = (
            float(end) if type(end).__name__.endswith("Infinity") else self.value(end, local) for end in ends
        )
        if not variable.is_integer:
            # Only a sample, so a fact for every real number can be tested here, but not assumed.
            return all(at(point) for point in NUMBERS if low <= point <= high)
        first = -3 if low == -math.inf else int(low)
        last = first + 6 if high == math.inf else int(high)
        points = [*map(Fraction, range(first, last + 1))]
        if kind == "Every":
            return all(map(at, points))
        if last < first - (kind == "Sum"):
            raise NoValue(f"{kind} from {low} to {high}")
        if kind == "Argmax":
            return max(points, key=at)
        return sum(map(at, points), Fraction(0)) if kind == "Sum" else max(map(at, points))
