"""The search for an identity: a linear program over products of the facts, and a few squares."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from typing import Any, NamedTuple

import z3
from sympy.polys.rings import PolyElement

from .certificates import Algebra, Identity, Term
from .logic import Literal
from .normal import Opened
from .solver import number

MOST_FACTORS = 6
MOST_COLUMNS = 5000


class Column(NamedTuple):
    """One candidate term of the identity."""

    value: PolyElement
    facts: tuple[Literal, ...]
    times: PolyElement
    sign: str


def find_identity(
    facts: Sequence[Literal], which: Opened, divisors: Sequence[Literal], context: z3.Context, deadline: float
) -> Identity | None:
    """The simplest identity found that refutes the facts. Earlier facts are preferred to later ones."""
    facts = list(dict.fromkeys([*facts, *divisors]))
    algebra = Algebra(facts, which, divisors)
    substitutions = []
    for equation in (fact for fact in facts if fact.sign == "="):
        for atom in sorted(algebra.atoms, key=lambda atom: atom.term != equation.left):
            if algebra.solve(equation, atom):
                substitutions.append((equation, atom))
                break
    one = algebra.ring.one
    singles = [Column(algebra.value(fact), (fact,), one, fact.tightened().sign) for fact in facts]
    for columns in _candidates([c for c in singles if c.value or c.sign == ">"], algebra.ring):
        if time.monotonic() > deadline:
            break
        if weights := _solve(_pruned(columns), context, deadline):
            terms = [Term(weight, c.facts, algebra.expression(c.times)) for c, weight in weights]
            return Identity(which, tuple(divisors), tuple(substitutions), tuple(terms))
    return None


def _candidates(singles: list[Column], ring: Any) -> Iterator[list[Column]]:
    """Ever larger sets of columns, with the simplest first in each."""
    equations = [column for column in singles if column.sign == "="]
    signs = [column for column in singles if column.sign != "="]
    highest = 2 + max((_degree(column.value) for column in singles), default=0)
    squares = _squares([column.value for column in singles], ring)
    products: dict[tuple[int, ...], Column] = {(): Column(ring.one, (), ring.one, ">")}
    for size in range(1, MOST_FACTORS + 1):
        fewer = list(products.values())
        for choice in combinations_with_replacement(range(len(signs)), size):
            last, before = signs[choice[-1]], products.get(choice[:-1])
            if before and _degree(before.value) + _degree(last.value) <= highest + size // 2:
                sign = ">" if before.sign == last.sign == ">" else ">="
                products[choice] = Column(
                    before.value * last.value, before.facts + last.facts, ring.one, sign
                )
            if len(products) > MOST_COLUMNS:
                return
        columns = list(products.values())
        yield columns + _multiples(equations, columns, min(size, 3))
        columns += [
            Column(column.value * root**2, column.facts, root, ">=")
            for column in fewer
            for root in squares
            if _degree(column.value) + 2 * _degree(root) <= highest + size // 2
        ]
        if len(products) < len(columns) <= MOST_COLUMNS:
            yield columns + _multiples(equations, columns, min(size, 3))


def _degree(polynomial: PolyElement) -> int:
    return max(map(sum, polynomial), default=0)


def _squares(polynomials: list[PolyElement], ring: Any) -> list[PolyElement]:
    """What to square: an unknown that appears squared, a difference of two, or a parabola's slope."""
    curved = [x for x in ring.gens if any(p.degree(x) > 1 for p in polynomials)]
    slopes = [p.diff(x).monic() for p in polynomials for x in curved if p.degree(x) == 2]
    factors = [f for p in polynomials if curved and 0 < len(p) < 40 for f, k in p.sqf_list()[1] if k > 1]
    pairs = [x + sign * y for x, y in combinations(curved[:4], 2) for sign in (-1, 1)]
    return list(dict.fromkeys([*factors, *slopes, *curved, *pairs, *(x - 1 for x in curved[:4])]))


def _multiples(equations: list[Column], columns: list[Column], rounds: int) -> list[Column]:
    """Each equation, times every monomial that lets it cancel a part of some column."""
    found: dict[tuple[int, Any], Column] = {}
    for _ in range(rounds if equations else 0):
        wanted = sorted({monomial for column in (*columns, *found.values()) for monomial in column.value})
        for place, equation in enumerate(equations):
            ring = equation.value.ring
            for times in (ring.monomial_div(goal, own) for goal in wanted for own in equation.value):
                if times is not None and (place, times) not in found and len(found) < MOST_COLUMNS:
                    value = equation.value.mul_monom(times)
                    found[place, times] = Column(value, equation.facts, ring.one.mul_monom(times), "=")
    return [found[choice] for choice in sorted(found, key=lambda choice: (sum(choice[1]), choice))]


def _pruned(columns: list[Column]) -> list[Column]:
    """Without the columns that hold a monomial which nothing could cancel."""
    while True:
        signs = defaultdict(list)
        for column in columns:
            for monomial, coefficient in column.value.items():
                signs[monomial].append(None if column.sign == "=" else coefficient > 0)
        stuck = {
            m for m, seen in signs.items() if len(seen) == 1 or (len(set(seen)) == 1 and None not in seen)
        }
        if not stuck:
            return columns
        columns = [column for column in columns if stuck.isdisjoint(column.value)]


def _solve(columns: list[Column], context: z3.Context, deadline: float) -> list[tuple[Column, Fraction]]:
    """Weights that make the columns add up to zero, using none that could be left out."""
    strict = [f"w{k}" for k, column in enumerate(columns) if column.sign == ">"]
    if not strict:
        return []
    rows = defaultdict(list)
    script = [f"(declare-const w{k} Real)" for k in range(len(columns))]
    for k, column in enumerate(columns):
        script += [f"(assert (>= w{k} 0.0))"] * (column.sign != "=")
        for monomial, coefficient in column.value.items():
            rows[monomial].append(f"(* {number(coefficient)} w{k})")
    script += [f"(assert (= (+ 0.0 {' '.join(row)}) 0.0))" for row in rows.values()]
    script.append(f"(assert (= (+ 0.0 {' '.join(strict)}) 1.0))")
    solver = z3.SimpleSolver(ctx=context)
    solver.from_string("".join(script))

    def weights(*conditions: z3.BoolRef) -> dict[int, Fraction]:
        solver.set(timeout=max(1, int(1000 * (deadline - time.monotonic()))))
        if solver.check(*conditions) != z3.sat:
            return {}
        model = solver.model()
        found = {int(name.name()[1:]): model[name] for name in model if name.name()[0] == "w"}
        return {k: Fraction(text) for k, value in found.items() if (text := value.as_string()) != "0"}

    # Leaving out columns from the last to the first ends in the same identity whatever Z3 tries first.
    best, settled = weights(), len(columns)
    while undecided := [k for k in best if k < settled]:
        last = max(undecided)
        dropped = range(last + 1, settled)
        solver.from_string("".join(f"(assert (= w{k} 0.0))" for k in dropped))
        unused = z3.Real(f"w{last}", context) == 0
        if without := weights(unused):
            best = without
            solver.add(unused)
        settled = last
    return [(columns[k], best[k]) for k in sorted(best)]
