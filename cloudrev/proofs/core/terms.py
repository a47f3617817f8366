"""Terms: the core's own expressions and formulas. A term never changes, and is never simplified.

A term has a `kind`, some `parts`, and for a few kinds a `label`. Every term has a meaning, once we choose a
real number for each variable and each entry of a list, a real function for each function, and a
distribution of types. The laws and rules of the core hold for every such choice.

    number                  The fraction in its label.
    variable, entry         A real number, or an integer if it was declared as one. The parts of an entry are
                            its indices. Each entry has the sign that its list was declared with. The sign
                            of a variable is no part of its meaning: it is an assumption like any other.
    function                Any real function of its parts. The core knows nothing more of it, except that
                            the function `RAISED`, x to the y, is a power wherever y is a fraction.
    name                    The body of the definition in its label, with its parts for the parameters.
    +, *, abs, max, min     As usual.
    power                   With p/q in its label, the q-th root of its part, to the power p.
    piecewise               Its parts alternate: value, condition. The first value whose condition holds.
    indicator               1 if its part holds, and 0 if not.
    survival                The share of types at or above its part.
    =, !=, <, <=, >, >=     As usual.
    and, or, not, implies,  As usual. An "and" of no parts is true, and an "or" of none is false.
    iff, xor, ite

The parts of a *binder* are a variable, the two ends of its range, and a body.

    every                   The body holds throughout the range. Either end may be `NO_END`.
    sum                     The sum of the body over the integers in the range.
    average                 The mean of the body over the types. Every mean of absolute values is assumed
                            to be finite, over several variables at once if averages are nested.
    argmax                  It has a fifth part, a condition. Among the integers in the range that meet the
                            condition, the first at which the body is largest. If none does, the low end.
    maximum                 The body at its argmax, with no condition.

Some terms have no value in ordinary mathematics, such as 1/0. Here each has one all the same, which is why
substitution needs no side conditions. 1/0 is 0. A sum from a to b, with b < a - 1, is minus the sum from
b + 1 to a - 1. A piecewise with no condition that holds is its last value. The root of a negative number is
some unknown number. `values.py` makes sure that no certified claim depends on any of these conventions.
"""

from collections.abc import Hashable
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, NoReturn
from zlib import crc32

COMPARISONS = frozenset({"=", "!=", "<", "<=", ">", ">="})
CONNECTIVES = frozenset({"and", "or", "not", "implies", "iff", "xor", "ite"})
BINDERS = frozenset({"every", "sum", "average", "maximum", "argmax"})
FORMULAS = COMPARISONS | CONNECTIVES | {"every"}


class Refused(ValueError):
    """The core was asked for a term that has no meaning, or for a step that its rules do not allow."""


def require(condition: object, rule: str) -> None:
    """Raise `Refused` unless the condition holds. `rule` says what was required."""
    if not condition:
        raise Refused(rule)


class Declared(NamedTuple):
    """The label of a variable or a list."""

    name: str
    whole: bool = False  # its values are integers
    sign: str = ""  # how its values compare with zero, such as ">", if that was declared
    assumptions: tuple[tuple[str, bool], ...] = ()  # all that SymPy was told of it
    identity: Hashable = None  # whatever else tells two SymPy objects with this name apart


class Function(NamedTuple):
    """The label of a function or a constant that the core does not know."""

    name: str
    identity: Hashable
    # Where it has a real value: "everywhere", where its first argument is "positive", or "unknown".
    domain: str = "everywhere"
    sign: str = ""


class Definition(NamedTuple):
    """The label of a name. The first `shown` parameters are displayed, and the rest are hidden."""

    name: str
    body: "Term"
    parameters: tuple["Term", ...]
    shown: int


class Term:
    """An expression or a formula. Equal terms are one object, so `is` compares them.

    The constructor refuses whatever the table above gives no meaning, so no later code meets such a term.
    """

    __slots__ = ("kind", "parts", "label", "free", "order", "is_formula", "is_whole")
    kind: str
    parts: tuple["Term", ...]
    label: Any
    free: frozenset["Term"]  # the variables on which its value depends
    order: int  # sorts terms in the same way on every run
    is_formula: bool
    is_whole: bool  # its very form makes it an integer

    def __new__(cls, kind: str, *parts: "Term", label: Any = None) -> "Term":
        known = _MADE.get((kind, label, parts))
        if known is not None:
            return known
        _require_well_formed(kind, parts, label)
        term = object.__new__(cls)
        fill = object.__setattr__
        fill(term, "kind", kind)
        fill(term, "parts", parts)
        fill(term, "label", label)
        fill(term, "free", _free_variables(term))
        fill(term, "order", hash((_order_of_head(kind, label), *[part.order for part in parts])))
        fill(term, "is_formula", kind in FORMULAS)
        fill(term, "is_whole", _is_whole(term, frozenset()))
        return _MADE.setdefault((kind, label, parts), term)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise Refused("A term cannot be changed.")

    def __repr__(self) -> str:
        head = self.kind if self.label is None else str(getattr(self.label, "name", self.label))
        return f"{head}({', '.join(map(repr, self.parts))})" if self.parts else head


_MADE: dict[tuple[str, Any, tuple[Term, ...]], Term] = {}
_LABELS = {
    "number": Fraction,
    "power": Fraction,
    "variable": Declared,
    "entry": Declared,
    "function": Function,
    "name": Definition,
}


def _require_well_formed(kind: str, parts: tuple[Term, ...], label: Any) -> None:
    """Each kind must have its own sort of label, and the right number and sorts of parts."""
    require(type(label) is _LABELS.get(kind, type(None)), "A term needs the label of its kind.")
    require(all(type(part) is Term for part in parts), "The parts of a term are terms.")
    sorts = [_sort(part) for part in parts]
    if kind in BINDERS:
        _require_range(kind, parts)
        sorts = sorts[3:]
    require(sorts == _sorts_of_parts(kind, len(sorts)), f"These are not the parts of a term of kind {kind}.")
    if kind == "name":
        _require_fitting_definition(label, parts)


def _sort(term: Term) -> str:
    if term.kind == "no end":
        return "no end"
    return "formula" if term.is_formula else "number"


def _sorts_of_parts(kind: str, count: int) -> list[str]:
    """The sorts that the parts of a kind must have. For a binder, those of the parts after its range."""
    match kind:
        case "number" | "variable" | "no end":
            return []
        case "power" | "abs" | "survival" | "sum" | "average" | "maximum":
            return ["number"]
        case "indicator" | "not" | "every":
            return ["formula"]
        case "argmax":
            return ["number", "formula"]
        case "implies" | "iff" | "xor":
            return ["formula"] * 2
        case "ite":
            return ["formula"] * 3
        case "and" | "or":
            return ["formula"] * count
        case "+" | "*" | "entry" | "function" | "name":
            return ["number"] * count
        case "max" | "min":
            return ["number"] * max(count, 1)
        case "piecewise":
            return ["number", "formula"] * max(count // 2, 1)
    require(kind in COMPARISONS, f"There is no kind of term called {kind}.")
    return ["number"] * 2


def _require_range(kind: str, parts: tuple[Term, ...]) -> None:
    """An average runs over all reals. A sum or a maximum runs over the integers between two integers."""
    require(len(parts) > 3 and parts[0].kind == "variable", "A binder needs a variable, a range and a body.")
    variable, low, high = parts[:3]
    ends = [end for end in (low, high) if end.kind != "no end"]
    require(not any(end.is_formula for end in ends), "The ends of a range are numbers.")
    if variable.is_whole:
        require(all(end.is_whole for end in ends), "The ends of a range of integers are integers.")
    if kind == "average":
        require(not variable.is_whole and not ends, "An average runs over all real numbers.")
    elif kind != "every":
        require(variable.is_whole and len(ends) == 2, "A sum or a maximum runs between two integers.")


def _require_fitting_definition(definition: Definition, arguments: tuple[Term, ...]) -> None:
    """A name depends on its arguments alone, and an integer parameter is given an integer."""
    body, parameters = definition.body, definition.parameters
    require(type(body) is Term and _sort(body) == "number", "A name stands for a number.")
    require(all(type(p) is Term and p.kind == "variable" for p in parameters), "Parameters are variables.")
    require(len(set(parameters)) == len(parameters) == len(arguments), "Each parameter needs one argument.")
    require(body.free <= set(parameters), "Every variable in a definition must be a parameter.")
    for parameter, argument in zip(parameters, arguments, strict=True):
        require(argument.is_whole or not parameter.is_whole, "An integer parameter needs an integer.")


def _free_variables(term: Term) -> frozenset[Term]:
    """A binder's variable is bound in its body, and not in the ends of its range."""
    if term.kind == "variable":
        return frozenset([term])
    if term.kind in BINDERS:
        variable, low, high, *bodies = term.parts
        inside = frozenset().union(*[body.free for body in bodies])
        return (inside - {variable}) | low.free | high.free
    return frozenset().union(*[part.free for part in term.parts])


def _is_whole(term: Term, integers: frozenset[Term]) -> bool:
    """True only if the term's value is an integer whenever the variables in `integers` are integers too."""

    def whole(part: Term) -> bool:
        return part.is_whole or (not integers.isdisjoint(part.free) and _is_whole(part, integers))

    match term.kind:
        case "number":
            return term.label.denominator == 1
        case "variable" | "entry":
            return bool(term.label.whole) or term in integers
        case "indicator" | "argmax":
            return True
        case "+" | "*" | "abs" | "max" | "min":
            return all(map(whole, term.parts))
        case "piecewise":
            return all(map(whole, term.parts[::2]))
        case "power":
            return term.label.denominator == 1 and term.label >= 0 and whole(term.parts[0])
        case "name":
            pairs = zip(term.label.parameters, term.parts, strict=True)
            return _is_whole(term.label.body, frozenset(name for name, value in pairs if whole(value)))
    return False


@cache
def _order_of_head(kind: str, label: Any) -> int:
    # Python's own hash of a string changes from run to run.
    own = crc32(f"{kind} {getattr(label, 'name', label)}".encode())
    return hash((own, label.body.order)) if kind == "name" else own


@cache
def number(value: int | Fraction) -> Term:
    """The term for an exact number."""
    return Term("number", label=Fraction(value))


NO_END, TRUE, FALSE = Term("no end"), Term("and"), Term("or")
ZERO, ONE = number(0), number(1)
RAISED = Function("Pow", "Pow", "positive")
HIGHEST_POWER = 200  # of anything but a number


def minus(left: Term, right: Term) -> Term:
    """left - right."""
    return Term("+", left, Term("*", number(-1), right))


def shifted(term: Term, amount: int) -> Term:
    """term + amount."""
    if term.kind == "number":
        return number(term.label + amount)
    return Term("+", term, number(amount)) if amount else term


def power(base: Term, exponent: int | Fraction) -> Term:
    """base to a rational power."""
    return Term("power", base, label=Fraction(exponent))


def all_of(*formulas: Term) -> Term:
    """The formula that says that all of these hold."""
    return formulas[0] if len(formulas) == 1 else Term("and", *formulas)


@cache
def conjuncts(formula: Term) -> tuple[Term, ...]:
    """Formulas that together say the same as this one, and of which none is an "and"."""
    if formula.kind != "and":
        return (formula,)
    return tuple(piece for part in formula.parts for piece in conjuncts(part))


def bounds(value: Term, low: Term, high: Term) -> tuple[Term, ...]:
    """The comparisons that together say that a value lies between two ends."""
    found = []
    if low is not NO_END:
        found.append(Term(">=", value, low))
    if high is not NO_END:
        found.append(Term("<=", value, high))
    return tuple(found)
