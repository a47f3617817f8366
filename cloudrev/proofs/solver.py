"""Z3, asked one thing: can these formulas hold together?"""

import math
import random
import time
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache

import sympy as sp
import z3

from .binders import CACHE
from .logic import Formula, Junction, is_about_indices
from .normal import Atom, Opened, Tree, atoms_in, tree

ATTEMPTS = range(60)
SIMPLE_VALUES = ["1", "2", "0", "1/2", "3", "1/4", "3/4", "4", "-1", "1/3", "2/3", "-1/2", "-2", "1/10"]
SIMPLE_VALUES += [f"{k}/{parts}" for parts in (1, 2, 4, 8) for k in range(1, 17) if math.gcd(k, parts) == 1]


def number(value: Fraction) -> str:
    """A fraction in SMT-LIB, Z3's own language, which it reads far faster than calls from Python."""
    text = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text


def _name(atom: Atom) -> str:
    return f"x{atom.key.encode().hex()}"


@lru_cache(CACHE)
def _text(claim: Formula, which: Opened, divide: bool) -> tuple[str, tuple[Atom, ...]]:
    atoms: dict[Atom, None] = {}
    quotients: dict[str, None] = {}

    def term(node: Tree) -> str:
        match node:
            case Fraction():
                return number(node)
            case Atom():
                atoms.setdefault(node)
                return _name(node)
            case ("/", divisor, reciprocal):
                # Nothing is known of a reciprocal where it has no value.
                if divide:
                    inner = term(divisor)
                    quotients.setdefault(f"(or (= {inner} 0.0) (= (* {inner} {_name(reciprocal)}) 1.0))")
                return term(reciprocal)
            case ("^", base, power):
                return f"(let ((base {term(base)})) (*{' base' * power}))"
        return f"({node[0]} {' '.join(map(term, node[1:]))})"

    def truth(part: Formula) -> str:
        if isinstance(part, Junction):
            return f"({part.word} {str(part.word == 'and').lower()} {' '.join(map(truth, part.parts))})"
        left, sign, right = part.tightened()
        return f"({sign} {term(tree(left, which))} {term(tree(right, which))})"

    text = truth(claim)
    return f"(and {text} {' '.join(quotients)})", tuple(atoms)


class Solver:
    """Formulas translated once, with the kinds of term in `which` opened, and what can be asked of them."""

    def __init__(self, which: Opened = None, divide: bool = True, context: z3.Context | None = None) -> None:
        # A context of its own makes an answer independent of the questions before it.
        self.context = context or z3.Context()
        self._which, self._divide = which, divide
        self._translated: dict[Formula, z3.BoolRef] = {}
        self._atoms: dict[Atom, None] = {}

    def translate(self, formulas: Sequence[Formula]) -> list[z3.BoolRef]:
        if new := [part for part in dict.fromkeys(formulas) if part not in self._translated]:
            texts, atoms = zip(*(_text(part, self._which, self._divide) for part in new), strict=True)
            used = dict.fromkeys(atom for group in atoms for atom in group)
            self._atoms |= used
            script = [f"(declare-const {_name(atom)} Real)" for atom in used]
            script += [f"(assert {text})" for text in texts]
            self._translated |= zip(new, z3.parse_smt2_string("".join(script), ctx=self.context), strict=True)
        return [self._translated[part] for part in formulas]

    def satisfiable(
        self, formulas: Sequence[Formula], seconds: float, attempts: range = ATTEMPTS
    ) -> bool | None:
        """None if the time or the attempts run out."""
        answer, _ = self._search(self.translate(formulas), seconds, attempts)
        return None if answer == z3.unknown else answer == z3.sat

    def clash(self, formulas: Sequence[Formula], seconds: float) -> list[Formula] | None:
        """Some of the formulas that cannot hold together over the reals, or None if none were found."""
        translated = self.translate(formulas)
        quick = z3.SimpleSolver(ctx=self.context)
        quick.set(timeout=30)
        answer = quick.check(translated)
        if answer == z3.unsat:
            core = {part.get_id() for part in quick.unsat_core()}
            return [part for part, own in zip(formulas, translated, strict=True) if own.get_id() in core]
        if answer == z3.unknown:
            answer, _ = self._search(translated, seconds, ATTEMPTS[1:], integers=False)
        return list(formulas) if answer == z3.unsat else None

    def in_range(self, formulas: Sequence[Formula]) -> list[Formula]:
        """The formulas, without those that hold only for an index which may be outside its range."""
        solver = z3.SimpleSolver(ctx=self.context)
        solver.set(timeout=30)
        solver.add(self.translate([part for part in formulas if is_about_indices(part)]))

        @cache
        def is_possible(escape: Formula) -> bool:
            return solver.check(self.translate([escape])) != z3.unsat

        def escapes(part: Formula) -> list[Formula]:
            return (
                []
                if is_about_indices(part)
                else [p for p in getattr(part, "parts", ()) if is_about_indices(p)]
            )

        return [part for part in formulas if not any(map(is_possible, escapes(part)))]

    def point(
        self, formulas: Sequence[Formula], unknowns: Iterable[sp.Expr], seconds: float
    ) -> dict[sp.Expr, sp.Expr] | None:
        """Values of the `unknowns` at which the formulas hold, or None if none were found."""
        pinned, deadline = self.translate(formulas), time.monotonic() + seconds
        if (model := self._search(pinned, seconds)[1]) is None:
            return None
        # Pin each unknown to the first simple value that still works: easier to check by hand than
        # Z3's own choice, and the same from one version of Z3 to the next.
        values = {}
        for term in sorted(unknowns, key=lambda u: (not isinstance(u, sp.Symbol), u.is_Function, str(u))):
            [atom] = atoms_in(tree(term, self._which))
            self._atoms.setdefault(atom)
            unknown = values[term] = z3.Real(_name(atom), self.context)
            for value in dict.fromkeys(SIMPLE_VALUES):
                pin = unknown == z3.RealVal(value, self.context)
                _, simpler = self._search([*pinned, pin], min(1.0, deadline - time.monotonic()))
                if simpler is not None:
                    model, pinned = simpler, [*pinned, pin]
                    break
        return {term: _exact(model.eval(value, model_completion=True)) for term, value in values.items()}

    def _search(
        self,
        formulas: Sequence[z3.BoolRef],
        seconds: float,
        attempts: range = ATTEMPTS,
        integers: bool = True,
    ) -> tuple[z3.CheckSatResult, z3.ModelRef | None]:
        """Z3's time on polynomials swings with its method and variable order, so try many, each briefly."""
        deadline, whole = time.monotonic() + seconds, self._whole_numbers() if integers else []
        for attempt in attempts:
            allowance = min(0.05 * 1.15**attempt, deadline - time.monotonic())
            if allowance <= 0:
                break
            general = attempt % 3 == 0
            if general:
                solver = z3.SimpleSolver(ctx=self.context)
                solver.set(random_seed=attempt)
            else:
                nlsat = z3.Tactic("qfnra-nlsat", self.context)
                solver = z3.With(nlsat, seed=attempt, shuffle_vars=attempt > 1).solver()
            solver.set(timeout=max(1, int(1000 * allowance)))
            # Guessing some unknowns makes a point far easier to find, but a failed guess proves nothing.
            guesses = self._guesses(attempt) if attempt % 3 == 2 else []
            solver.add(*formulas, *guesses, *(whole if general else []))
            answer = solver.check()
            if answer == z3.unsat and not guesses:
                return answer, None
            # The method for polynomials knows nothing of integers, so its point may not count.
            if answer == z3.sat and (general or not whole or self._is_whole_in(solver.model())):
                return answer, solver.model()
        return z3.unknown, None

    def _integers(self) -> list[tuple[str, int, int]]:
        """Each integer unknown, as a multiple of a step plus a remainder."""
        declared = {_name(atom): atom.term.assumptions0 for atom in self._atoms if atom.whole}
        return [
            (name, 2, int(kinds.get("odd", False))) if kinds.get("even") or kinds.get("odd") else (name, 1, 0)
            for name, kinds in declared.items()
        ]

    def _whole_numbers(self) -> Sequence[z3.BoolRef]:
        script = [
            f"(declare-const {name} Real)(declare-const k{name} Int)"
            f"(assert (= {name} (to_real (+ (* {step} k{name}) {remainder}))))"
            for name, step, remainder in self._integers()
        ]
        return z3.parse_smt2_string("".join(script), ctx=self.context) if script else []

    def _is_whole_in(self, model: z3.ModelRef) -> bool:
        return all(
            ((_exact(model.eval(z3.Real(name, self.context), True)) - remainder) / step).is_Integer
            for name, step, remainder in self._integers()
        )

    def _guesses(self, seed: int) -> list[z3.BoolRef]:
        rng = random.Random(seed)
        unknowns = [z3.Real(_name(atom), self.context) for atom in self._atoms if atom.term.is_symbol]
        return [value == rng.choice([1, 1, 2]) for value in unknowns if rng.random() < 0.3]


def _exact(value: z3.ExprRef) -> sp.Expr:
    if z3.is_algebraic_value(value):
        polynomial = sp.Poly([_exact(c) for c in value.poly()][::-1], sp.Symbol("x"))
        near = _exact(value.approx(40))
        return min(polynomial.real_roots(), key=lambda root: abs(root - near).evalf(50))
    return sp.Rational(value.as_string())
