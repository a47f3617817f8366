"""Terms as arithmetic on atoms: the parts, such as x, p_i or a sum, that arithmetic cannot see into.

Two atoms with the same key have the same value. Opening a name writes it out. Opening `Sum` or `Average`
splits each into sums of single products, whose key ignores the order of summation: that is linearity and
exchange. Z3 and the verifier both work on the trees made here.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from hashlib import blake2b
from itertools import permutations
from typing import Any

import sympy as sp

from .binders import (
    BINDERS,
    CACHE,
    Argmax,
    Average,
    Indicator,
    Maximum,
    Range,
    bind,
    free,
    opened,
    parts,
    primed,
    substitute,
)
from .notation import Fbar, Named, is_whole

Opened = frozenset[type] | None  # the kinds of term to see into; None for all of them
Product = tuple[Fraction, tuple[sp.Expr, ...]]
Tree = Any  # a Fraction, an Atom, ("+", *trees), ("*", *trees), ("^", tree, power) or ("/", tree, Atom)
FOLDED: Opened = frozenset()
LONGEST_EXPANSION = 12  # a higher power of a bracket, inside an atom, is left as it stands
_TYPE = sp.Symbol("eta", real=True)
_SERIALS: dict[str, dict[Any, int]] = defaultdict(dict)


@dataclass(frozen=True)
class Atom:
    key: str
    term: sp.Expr = field(compare=False)

    @property
    def whole(self) -> bool:
        return is_whole(self.term)


def is_open(kind: type, which: Opened) -> bool:
    return which is None or kind in which


@lru_cache(CACHE)
def tree(term: sp.Expr, which: Opened) -> Tree:
    if term.is_Rational:
        return Fraction(term.p, term.q)
    if term.is_Add or term.is_Mul:
        return ("+" if term.is_Add else "*", *(tree(part, which) for part in term.args))
    if (rewritten := _rewritten(term, which)) is not None:
        return tree(rewritten, which)
    if term.is_Pow and term.exp.is_Rational:
        base, power = _root(term), abs(term.exp.p)
        if not power:
            return Fraction(1)
        inner = Atom(key(base, (), which), base) if term.exp.q > 1 else tree(base, which)
        if term.exp < 0:
            inverse = sp.Pow(base, -1, evaluate=False)
            inner = ("/", inner, Atom(key(inverse, (), which), inverse))
        return ("^", inner, power) if power > 1 else inner
    if isinstance(term, sp.Sum | Average | Fbar):
        products = [
            ("*", weight, *(_factor_tree(factor, term, which) for factor in factors))
            for weight, factors in expand(term, which)
        ]
        return ("+", Fraction(0), *products)
    return Atom(key(term, (), which), term)


def atoms_in(node: Tree) -> Iterator[Atom]:
    if isinstance(node, Atom):
        yield node
    elif isinstance(node, tuple):
        for part in node[1:]:
            yield from atoms_in(part)


def divisors_in(node: Tree) -> Iterator[sp.Expr]:
    """What a tree divides by, innermost first."""
    if isinstance(node, tuple):
        for part in node[1:]:
            yield from divisors_in(part)
        if node[0] == "/":
            yield node[2].term.base


def _factor_tree(factor: sp.Expr, whole: sp.Expr, which: Opened) -> Tree:
    if not isinstance(factor, sp.Sum | Average | Fbar):
        return tree(factor, which)
    # F̄(c) has the key of an average, but is still shown as itself.
    return Atom(key(factor, (), which), whole if isinstance(whole, Fbar) else factor)


def _root(power: sp.Pow) -> sp.Expr:
    base, degree = power.base, power.exp.q
    return sp.Pow(base, sp.Rational(1, degree), evaluate=False) if degree > 1 else base


def _rewritten(term: sp.Expr, which: Opened) -> sp.Expr | None:
    """What a term stands for, if it is only an abbreviation."""
    if isinstance(term, Named) and is_open(type(term), which):
        return term.meaning
    if isinstance(term, Maximum):
        body, over = opened(term)
        return substitute(body, {over.variable: bind(Argmax, body, over)})
    if isinstance(term, Indicator) and isinstance(term.args[0], sp.Lt | sp.Gt):
        return 1 - Indicator(term.args[0].negated)
    return None


@lru_cache(CACHE)
def expand(term: sp.Expr, which: Opened) -> tuple[Product, ...]:
    """A term as a sum of products of atoms."""
    if term.is_Rational:
        return ((Fraction(term.p, term.q), ()),)
    if term.is_Add:
        return tuple(product for part in term.args for product in expand(part, which))
    if term.is_Mul:
        products: list[Product] = [(Fraction(1), ())]
        for part in term.args:
            products = [(a * b, f + g) for a, f in products for b, g in expand(part, which)]
        return _collected(products)
    if (rewritten := _rewritten(term, which)) is not None:
        return expand(rewritten, which)
    if term.is_Pow and term.exp.is_Integer and 1 < abs(term.exp) <= LONGEST_EXPANSION:
        factor = term.base if term.exp > 0 else 1 / term.base
        return expand(sp.Mul(*[factor] * abs(term.exp), evaluate=False), which)
    if isinstance(term, Fbar) and is_open(Average, which):
        eta = primed(_TYPE, free(term))
        term = bind(Average, Indicator(sp.Ge(eta, term.args[0], evaluate=False)), Range(eta))
    if isinstance(term, sp.Sum | Average) and is_open(type(term), which):
        body, over = opened(term)
        return tuple(
            (weight * share, (*(f for f in factors if over.variable not in free(f)), *total))
            for weight, factors in expand(body, which)
            for share, total in _total(
                type(term), [f for f in factors if over.variable in free(f)], over, which
            )
        )
    return ((Fraction(1), (term,)),)


def _collected(products: list[Product]) -> tuple[Product, ...]:
    weights: dict[tuple[sp.Expr, ...], Fraction] = defaultdict(Fraction)
    for weight, factors in products:
        weights[tuple(sorted(factors, key=sp.default_sort_key))] += weight
    return tuple((weight, factors) for factors, weight in weights.items())


def _total(kind: type, factors: list[sp.Expr], over: Range, which: Opened) -> tuple[Product, ...]:
    """The sum or average of one product, with the sums among its factors brought to the front."""
    if not factors:
        return expand(over.high - over.low + 1 if kind is sp.Sum else sp.S.One, which)
    ranges, pending, plain = [(kind, over)], list(factors), []
    taken = free(sp.Tuple(*factors, *over))
    while pending:
        factor = pending.pop()
        if isinstance(factor, sp.Sum | Average) and is_open(type(factor), which):
            body, inner = opened(factor)
            if not any(outer.variable in free(inner.low) | free(inner.high) for _, outer in ranges):
                variable = primed(inner.variable, taken)
                taken |= {variable}
                ranges.append((type(factor), inner._replace(variable=variable)))
                pending += sp.Mul.make_args(substitute(body, {inner.variable: variable}))
                continue
        plain.append(factor)
    total = sp.Mul(*plain)
    if len(expand(total, which)) == 1 and over.variable not in free(total) and len(ranges) == 1:
        return expand(bind(kind, total, over), which)  # the factors have cancelled
    for inner_kind, inner in reversed(ranges):
        total = bind(inner_kind, total, inner)
    return ((Fraction(1), (total,)),)


@lru_cache(CACHE)
def key(term: sp.Basic, bound: tuple[sp.Symbol, ...], which: Opened) -> str:
    """Names an atom or a formula. `bound` lists the variables that run around it, outermost first."""
    if isinstance(term, sp.Symbol):
        return f"#{len(bound) - bound[::-1].index(term)}" if term in bound else _serial(term, term.name)
    if isinstance(term, BINDERS):
        return _digest(min(_binder_keys(term, bound, which)))
    if term.is_Relational:
        left, right = term.args[::-1] if isinstance(term, sp.Le | sp.Lt) else term.args
        head = {sp.Le: ">=", sp.Lt: ">"}.get(type(term), term.rel_op)
        return _digest(f"{head} {_value_key(left, bound, which, right)}")
    inner = [(_value_key if isinstance(p, sp.Expr) else key)(p, bound, which) for p in parts(term)]
    if isinstance(term, sp.And | sp.Or | sp.Max | sp.Min):
        inner.sort()
    kind = term.base if isinstance(term, sp.Indexed) else type(term)
    return _digest(f"{_serial(kind, str(kind))} {inner}")


def _binder_keys(term: Any, bound: tuple[sp.Symbol, ...], which: Opened) -> list[str]:
    """One key for each order in which a nest of sums and averages may be taken."""
    body, over = opened(term)
    nest = [(type(term), over)]
    while all(
        issubclass(kind, sp.Sum | Average) and is_open(kind, which) for kind in (type(term), type(body))
    ):
        deeper, inner = opened(body)
        ranges = [*(outer for _, outer in nest), inner]
        variables = {each.variable for each in ranges}
        if len(variables) < len(ranges) or variables & free(
            sp.Tuple(*(end for r in ranges for end in r[1:]))
        ):
            break
        nest.append((type(body), inner))
        body = deeper
    keys = []
    for order in permutations(nest) if len(nest) <= 4 else [tuple(nest)]:
        heads = [(kind.__name__, *(_value_key(end, bound, which) for end in r[1:])) for kind, r in order]
        whole = [bool(r.variable.is_integer) for _, r in order]
        inside = (*bound, *(r.variable for _, r in order))
        keys.append(
            f"{heads} {whole} {(_value_key if isinstance(body, sp.Expr) else key)(body, inside, which)}"
        )
    return keys


def _value_key(term: sp.Expr, bound: tuple[sp.Symbol, ...], which: Opened, less: sp.Expr = sp.S.Zero) -> str:
    weights: dict[tuple[str, ...], Fraction] = defaultdict(Fraction)
    for sign, side in ((1, term), (-1, less)):
        for weight, factors in expand(side, which):
            weights[tuple(sorted(key(factor, bound, which) for factor in factors))] += sign * weight
    return str(sorted((factors, str(weight)) for factors, weight in weights.items() if weight))


def _serial(thing: Any, name: str) -> str:
    """Tells apart different things that have one name."""
    return f"{name!r}{_SERIALS[name].setdefault(thing, len(_SERIALS[name]))}"


def _digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=16).hexdigest()
