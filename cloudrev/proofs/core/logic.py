"""A formula as "and" and "or" of comparisons, which is all that the verifier sees.

A *literal* is a term of kind ">", ">=" or "=". A *plain* formula is a literal, or an "and" or an "or" of
plain formulas.
"""

from functools import cache

from .terms import ZERO, Term, require, shifted

LITERALS = frozenset({">", ">=", "="})


def joined(kind: str, *formulas: Term) -> Term:
    """The "and" or the "or" of some formulas, with no brackets or repeats that make no difference."""
    parts: dict[Term, None] = {}
    for formula in formulas:
        parts |= dict.fromkeys(formula.parts if formula.kind == kind else [formula])
    return next(iter(parts)) if len(parts) == 1 else Term(kind, *parts)


def trichotomy(left: Term, right: Term) -> Term:
    """The three ways in which two numbers can compare. One of them always holds."""
    return Term("or", Term(">", left, right), Term(">", right, left), Term("=", left, right))


def tightened(literal: Term) -> Term:
    """A literal that says the same. Between integers, x > y says that x >= y + 1."""
    left, right = literal.parts
    if literal.kind == ">" and left.is_whole and right.is_whole:
        return Term(">=", left, shifted(right, 1))
    return literal


def denial(formula: Term) -> Term:
    """A plain formula that holds exactly when this one does not."""
    return plain(formula, False)


@cache
def plain(formula: Term, holds: bool = True) -> Term:
    """A plain formula that says that this one holds, or with `holds` false, that it does not."""
    require(formula.is_formula, "Only a formula can hold.")
    kind, parts = formula.kind, formula.parts
    # De Morgan: a denial turns each "and" into an "or", and each "or" into an "and".
    both, either = ("and", "or") if holds else ("or", "and")
    match kind:
        case "and":
            return joined(both, *[plain(part, holds) for part in parts])
        case "or":
            return joined(either, *[plain(part, holds) for part in parts])
        case "not":
            return plain(parts[0], not holds)
        case "implies":
            return joined(either, plain(parts[0], not holds), plain(parts[1], holds))
        case "iff":
            return plain(Term("and", Term("implies", *parts), Term("implies", *reversed(parts))), holds)
        case "xor":
            return plain(Term("iff", *parts), not holds)
        case "ite":
            condition, then, otherwise = parts
            return plain(
                Term("and", Term("implies", condition, then), Term("or", condition, otherwise)), holds
            )
        case "every":
            # Here it is only true or false. What it says at any one value is a law of its own.
            return plain(Term(">", Term("indicator", formula), ZERO), holds)
    return _plain_comparison(kind, parts[0], parts[1], holds)


def _plain_comparison(kind: str, left: Term, right: Term, holds: bool) -> Term:
    """The reals are totally ordered, so the denial of a comparison is the opposite comparison."""
    if not holds:
        kind = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}[kind]
    match kind:
        case "!=":
            return Term("or", Term(">", left, right), Term(">", right, left))
        case "<":
            return Term(">", right, left)
        case "<=":
            return Term(">=", right, left)
    return Term(kind, left, right)
