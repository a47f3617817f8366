"""Certificates, and the verifier that rechecks one against a goal. It uses exact arithmetic, and no solver.

A certificate shows that a goal's premises and its denied claim cannot all hold. It splits them into cases,
and ends each case with an identity: a sum of terms, none negative and one positive, that adds up to zero.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

import sympy as sp
from sympy.polys.rings import PolyElement, ring

from .facts import Goal, facts_for
from .logic import Formula, Junction, Literal, conjuncts, trichotomy
from .normal import Atom, Opened, Tree, atoms_in, tree


class Term(NamedTuple):
    """A weight, times some facts, times an expression.

    If one of the facts is an equation, the term is zero whatever the rest is. Otherwise the weight must be
    positive, and the expression counts as squared.
    """

    weight: Fraction
    facts: tuple[Literal, ...]
    times: sp.Expr = sp.S.One


class Identity(NamedTuple):
    opened: Opened  # the names to write out, and whether sums and averages are taken apart
    divisors: tuple[Literal, ...]  # the signs of the denominators to clear, innermost first
    substitutions: tuple[tuple[Literal, Atom], ...]  # equations, each solved in turn for one atom
    terms: tuple[Term, ...]

    def facts(self) -> list[Literal]:
        used = [fact for term in self.terms for fact in term.facts]
        return list(dict.fromkeys([*used, *(fact for fact, _ in self.substitutions), *self.divisors]))


class Cases(NamedTuple):
    either: Junction
    proofs: tuple[Any, ...]  # one certificate for each alternative


Certificate = Identity | Cases


def verify(goal: Goal, certificate: Certificate) -> bool:
    """True if the certificate shows that the goal's claim follows from its premises."""
    return _refutes(frozenset(facts_for(goal).sources), certificate)


def _refutes(known: frozenset[Formula], certificate: Certificate) -> bool:
    if isinstance(certificate, Identity):
        return known.issuperset(certificate.facts()) and _adds_up(certificate)
    either, proofs = certificate
    if not isinstance(either, Junction) or either.word != "or" or len(proofs) != len(either.parts):
        return False
    first = either.parts[0] if either.parts else None
    exhaustive = isinstance(first, Literal) and either == trichotomy(first.left, first.right)
    return (exhaustive or either in known) and all(
        _refutes(known.union(conjuncts(case)), proof)
        for case, proof in zip(either.parts, proofs, strict=True)
    )


def _adds_up(identity: Identity) -> bool:
    facts, terms = identity.facts(), identity.terms
    if not all(isinstance(fact, Literal) for fact in facts) or any(d.sign != ">" for d in identity.divisors):
        return False
    if any(not isinstance(term.weight, Fraction | int) for term in terms):
        return False
    algebra = Algebra(facts, identity.opened, identity.divisors, [term.times for term in terms])
    if not all(algebra.solve(equation, atom) for equation, atom in identity.substitutions):
        return False
    total, positive = algebra.ring.zero, False
    for weight, factors, times in terms:
        signs = {fact.tightened().sign for fact in factors}
        if weight <= 0 and "=" not in signs:
            return False
        positive |= signs <= {">"} and times == 1
        extra = algebra.value(Literal(times, "=", sp.S.Zero)) ** (1 if "=" in signs else 2)
        total += prod(map(algebra.value, factors), start=extra * algebra.constant(weight))
    return positive and total == 0


class Algebra:
    """Facts as polynomials in their atoms, each with the same sign as its fact."""

    def __init__(
        self, facts: Iterable[Literal], which: Opened, divisors: Iterable[Literal], others: Iterable[Any] = ()
    ) -> None:
        self._which = which
        sides = [*(side for fact in facts for side in (fact.left, fact.right)), *others]
        self.atoms = list(dict.fromkeys(atom for side in sides for atom in atoms_in(tree(side, which))))
        self.ring, *unknowns = ring(f"x:{len(self.atoms) or 1}", sp.QQ)
        self._unknown = dict(zip(self.atoms, unknowns, strict=False))
        self._solved: list[tuple[PolyElement, PolyElement]] = []
        self._positive: set[PolyElement] = set()
        for divisor in divisors:
            self._positive.add(self.fraction(divisor)[0])

    def constant(self, value: Fraction) -> PolyElement:
        return self.ring(sp.QQ(value.numerator, value.denominator))

    def value(self, fact: Literal) -> PolyElement:
        polynomial = self.fraction(fact.tightened())[0]
        for unknown, replacement in self._solved:
            if polynomial.degree(unknown) > 0:
                polynomial = polynomial.compose(unknown, replacement)
        return polynomial

    def solve(self, equation: Literal, atom: Atom) -> bool:
        """From now on, replace the atom by what the equation says it is. False if that needs a division."""
        if equation.sign != "=" or atom not in self._unknown:
            return False
        polynomial, unknown = self.value(equation), self._unknown[atom]
        slope = polynomial.diff(unknown)
        if slope == 0 or not slope.is_ground:
            return False
        self._solved.append((unknown, unknown - polynomial.quo_ground(slope.LC)))
        return True

    def fraction(self, fact: Literal) -> tuple[PolyElement, Counter[PolyElement]]:
        """A fact's left side less its right, as a numerator and the positive factors of a denominator."""
        left, right = tree(fact.left, self._which), tree(fact.right, self._which)
        top, bottom = self._fraction(("+", left, ("*", Fraction(-1), right)))
        for factor in list(bottom):
            while bottom[factor] and top and not (division := top.div(factor))[1]:
                top = division[0]
                bottom[factor] -= 1
        return top, +bottom

    def _fraction(self, node: Tree) -> tuple[PolyElement, Counter[PolyElement]]:
        match node:
            case Fraction():
                return self.constant(node), Counter()
            case Atom():
                return self._unknown[node], Counter()
            case ("/", _, reciprocal):
                top, bottom = self.fraction(Literal(reciprocal.term.base, "=", sp.S.Zero))
                for sign in (1, -1):
                    if sign * top in self._positive and top:
                        return sign * self._product(bottom), Counter([sign * top])
                return self._fraction(reciprocal)
            case ("^", base, power):
                return self._fraction(("*", *[base] * power))
        pieces = [self._fraction(part) for part in node[1:]]
        common: Counter[PolyElement] = Counter()
        for _, bottom in pieces:
            common = common + bottom if node[0] == "*" else common | bottom
        if node[0] == "*":
            return prod((top for top, _ in pieces), start=self.ring.one), common
        return sum((top * self._product(common - bottom) for top, bottom in pieces), self.ring.zero), common

    def _product(self, factors: Counter[PolyElement]) -> PolyElement:
        return prod(factors.elements(), start=self.ring.one)

    def expression(self, polynomial: PolyElement) -> sp.Expr:
        return polynomial.as_expr(*(atom.term for atom in self.atoms)) if self.atoms else polynomial.as_expr()
