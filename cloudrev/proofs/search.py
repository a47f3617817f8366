"""The search for a certificate: keep only the facts that matter, split into cases, and close each one.

Z3 is asked only questions with one right answer, in a fixed order. So the certificate does not depend on
its version, unless a question runs out of time.
"""

import copy
import time
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product

import sympy as sp
import z3

from .binders import Average
from .certificates import Cases, Certificate, Identity, Term, verify
from .decisions import likely_facts
from .facts import DENIAL, Goal, facts_for
from .identities import find_identity
from .logic import Formula, Junction, Literal, conjuncts, literals, trichotomy
from .normal import FOLDED, Opened, divisors_in, tree
from .notation import names
from .solver import Solver

SEARCH_TIME = 20.0  # seconds for one goal
QUESTION_TIME = 1.0  # seconds for one question to Z3


class _GiveUp(Exception):
    pass


@lru_cache(4096)
def certify(goal: Goal, seconds: float = SEARCH_TIME) -> Certificate | None:
    """A certificate that the verifier has accepted, or None."""
    sources = facts_for(goal).sources
    premises = [fact for fact, source in sources.items() if source != DENIAL]
    search = _Search(premises, seconds)
    likely = product(likely_facts(goal, Solver(FOLDED, context=search.context)), (FOLDED, None))
    try:
        enough = (facts for facts, which in likely if search.clash(facts, which, seconds=QUESTION_TIME / 4))
        certificate = search.start(next(enough, tuple(sources)))
    except (_GiveUp, RecursionError):
        return None
    return certificate if verify(goal, certificate) else None


def used(certificate: Certificate) -> set[Formula]:
    """The facts that a certificate takes from outside itself."""
    if isinstance(certificate, Identity):
        return set(certificate.facts())
    either, proofs = certificate
    inside = [used(proof) - set(conjuncts(case)) for case, proof in zip(either.parts, proofs, strict=True)]
    return {either}.union(*inside)


class _Search:
    def __init__(self, premises: list[Formula], seconds: float) -> None:
        self.premises = premises
        self.deadline = time.monotonic() + seconds
        self.context = z3.Context()
        self.solvers: dict[tuple[Opened, bool], Solver] = {}
        self.clashes: dict[tuple[Opened, bool], list[frozenset[Formula]]] = defaultdict(list)
        self.harmless: dict[tuple[Opened, bool], list[frozenset[Formula]]] = defaultdict(list)
        self.which: Opened = None

    def start(self, facts: Sequence[Formula]) -> Certificate:
        # With every name folded the questions are smaller, and so is the identity.
        if self.clash(facts, FOLDED, seconds=QUESTION_TIME / 4):
            self.which = FOLDED
        elif self.clash(facts, None, seconds=self.deadline - time.monotonic()):
            self.which = None
        else:
            raise _GiveUp
        return self.refute(self.fewest(facts))

    def clash(
        self, facts: Sequence[Formula], which: Opened, divide: bool = True, seconds: float = QUESTION_TIME
    ) -> bool:
        if time.monotonic() > self.deadline:
            raise _GiveUp
        mode, present = (which, divide), frozenset(facts)
        if any(clash <= present for clash in self.clashes[mode]):
            return True
        if any(present <= harmless for harmless in self.harmless[mode]):
            return False
        if mode not in self.solvers:
            self.solvers[mode] = Solver(which, divide, self.context)
        found = self.solvers[mode].clash(facts, seconds)
        (self.harmless if found is None else self.clashes)[mode].append(frozenset(found or facts))
        return found is not None

    def fewest(self, facts: Sequence[Formula], keep: Sequence[Formula] = ()) -> list[Formula]:
        """Drop each fact that the clash can do without, from the last, which is the least wanted."""
        needed = [fact for fact in facts if fact in keep]
        waiting, block = [fact for fact in facts if fact not in keep], 1 + len(facts) // 16
        while waiting:
            # Dropping a block at a time has the same outcome, in fewer questions.
            if self.clash(waiting[:-block] + needed, self.which):
                waiting, block = waiting[:-block], 2 * block
            elif min(block, len(waiting)) > 1:
                block = min(block, len(waiting)) // 2
            else:
                needed.append(waiting.pop())
        return [fact for fact in facts if fact in needed]

    def refute(self, facts: list[Formula]) -> Certificate:
        plain = [fact for fact in facts if isinstance(fact, Literal)]
        if direct := _opposites(plain):
            return direct
        if self.clash(plain, self.which):
            return self.close(plain)
        choices = [fact for fact in facts if isinstance(fact, Junction)]
        unequal = [choice for choice in choices if is_inequation(choice)]
        for choice in unequal:
            if self.clash([*plain, choice], self.which):
                return self.split(plain, choice)
        best, fewest_open = None, 0
        for choice in [choice for choice in choices if choice not in unequal] or unequal:
            still_open = sum(not self.clash([*plain, case], self.which) for case in choice.parts)
            if still_open <= 1:
                return self.split(facts, choice)
            if best is None or still_open < fewest_open:
                best, fewest_open = choice, still_open
        if best is None:
            raise _GiveUp
        fewer = self.fewest(facts, keep=plain)
        return self.split(facts, best) if fewer == facts else self.refute(fewer)

    def split(self, facts: Sequence[Formula], either: Junction) -> Certificate:
        proofs = []
        for case in either.parts:
            new = [part for part in conjuncts(case) if part not in facts]
            proof = self.refute([*(fact for fact in facts if fact != either), *new])
            if used(proof).isdisjoint(new):
                return proof
            proofs.append(proof)
        return Cases(either, tuple(proofs))

    def close(self, known: Sequence[Formula]) -> Certificate:
        """Refute plain comparisons, which are known to clash."""
        core = [fact for fact in self.fewest(known) if isinstance(fact, Literal)]
        which = self.least_opened(core)
        divisors = _divisors(core, which)
        # A reciprocal is first taken as just another unknown.
        opaque = not divisors or self.clash(core, which, divide=False)
        if opaque and (identity := find_identity(core, which, [], self.context, self.deadline)):
            return identity
        signs = []
        for either in (trichotomy(divisor, sp.S.Zero) for divisor in divisors):
            if not (settled := [sign for sign in either.parts if sign in known]):
                return self.split_on_sign(known, either)
            signs.append(settled[0])
        cleared = [sign for sign in signs if sign.sign == ">"]
        if signs and (identity := find_identity(core + signs, which, cleared, self.context, self.deadline)):
            return identity
        if tight := self.forced_equation(core):
            either, rest = trichotomy(tight.left, tight.right), [f for f in core + signs if f != tight]
            above, below, equal = either.parts
            return Cases(either, tuple(map(self.refute, ([*rest, above], [tight, below], [equal, *rest]))))
        spare = [fact for fact in known if isinstance(fact, Literal) and not _divisors([fact], which)]
        if identity := find_identity(core + signs + spare, which, cleared, self.context, self.deadline):
            return identity
        raise _GiveUp

    def split_on_sign(self, known: Sequence[Formula], signs: Junction) -> Certificate:
        """A sign that is impossible is refuted afresh, from the facts that do not divide by it."""
        divisor = literals(signs)[0].left
        divisors = {fact: _divisors(literals(fact), None) for fact in (*self.premises, *known)}
        # A search of its own, which shares what is known of clashes.
        aside = copy.copy(self)
        aside.premises = sorted(
            (f for f in divisors if divisor not in divisors[f]), key=lambda f: len(divisors[f])
        )
        proofs = []
        for sign in signs.parts:
            facts = [sign, *aside.premises]
            proofs.append(aside.start(facts) if self.clash(facts, None) else self.refute([*known, sign]))
            if sign not in used(proofs[-1]):
                return proofs[-1]
        return Cases(signs, tuple(proofs))

    def forced_equation(self, core: list[Literal]) -> Literal | None:
        """The weak inequality that would clash with the fewest facts if it were strict."""
        sizes = {}
        for fact in (fact for fact in core if fact.sign == ">="):
            strict: list[Formula] = [fact._replace(sign=">"), *(other for other in core if other != fact)]
            sizes[fact] = len(self.fewest(strict[::-1], keep=strict[:1]))
            sizes[fact] = min(sizes[fact], len(self.fewest(strict, keep=strict[:1])))
        return min((fact for fact in sizes if sizes[fact] < len(core)), key=sizes.__getitem__, default=None)

    def least_opened(self, core: list[Literal]) -> Opened:
        if self.which == FOLDED or self.clash(core, FOLDED):
            return FOLDED
        kinds = [name for fact in core for side in (fact.left, fact.right) for name in names(side)]
        which = frozenset([*kinds, sp.Sum, Average])
        for kind in dict.fromkeys([Average, sp.Sum, *reversed(kinds)]):
            if self.clash(core, which - {kind}):
                which -= {kind}
        return which


def is_inequation(either: Junction) -> bool:
    """True of "x > y or y > x"."""
    first = either.parts[0] if either.parts else None
    return isinstance(first, Literal) and either.parts == trichotomy(first.left, first.right).parts[:2]


def _opposites(facts: Sequence[Literal]) -> Identity | None:
    """Most dead ends are a fact beside its very denial, which needs no search."""
    for fact in facts:
        if fact.sign == ">" and (denial := Literal(fact.right, ">=", fact.left)) in facts:
            factors = [(fact,), (denial,), *[()] * (fact.tightened() != fact)]
            return Identity(FOLDED, (), (), tuple(Term(Fraction(1), each) for each in factors))
    return None


def _divisors(facts: Sequence[Literal], which: Opened) -> list[sp.Expr]:
    sides = [side for fact in facts for side in (fact.left, fact.right)]
    return list(dict.fromkeys(divisor for side in sides for divisor in divisors_in(tree(side, which))))
