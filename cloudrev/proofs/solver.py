"""The three questions put to Z3: can these facts hold, has everything a value, and does this follow?"""

import math
import random
import time
from collections.abc import Iterable, Sequence
from itertools import count

import sympy as sp
import z3

from .errors import ProofError
from .translation import Translation

TIMEOUT = 20.0  # seconds for one question
SIMPLE_VALUES = ["1", "2", "0", "1/2", "3", "1/4", "3/4", "4", "-1", "1/3", "2/3", "-1/2", "-2", "1/10"]
SIMPLE_VALUES += [f"{k}/{parts}" for parts in (1, 2, 4, 8) for k in range(1, 17) if math.gcd(k, parts) == 1]


class Question:
    """Some facts, translated once, and what can be asked under them."""

    def __init__(
        self, facts: Iterable[sp.Basic], timeout: float = TIMEOUT, unfold_names: bool = True
    ) -> None:
        self._translation = Translation(unfold_names)
        self._facts = {fact: self._translation.formula(fact) for fact in facts}
        self._timeout = timeout

    def require_consistent(self) -> None:
        if self._model(list(self._facts.values()), "whether the assumptions can all hold") is not None:
            return
        clash = dict(self._facts)
        for fact in self._facts:
            others = [formula for other, formula in clash.items() if other != fact]
            if self._search(others, min(self._timeout, 1.0))[0] == z3.unsat:
                del clash[fact]
        if sp.false in clash:
            detail = "SymPy reduced one of them to False, perhaps from a symbol's own sign"
        else:
            detail = "; ".join(map(str, clash)) + " cannot hold" + " together" * (len(clash) > 1)
        raise ProofError(f"The assumptions contradict each other, so anything would follow: {detail}.")

    def require_defined(self, parts: Iterable[sp.Basic]) -> None:
        translation = self._translation
        translation.requirements.clear()
        for part in parts:
            (translation.number if isinstance(part, sp.Expr) else translation.formula)(part)
        for holds, risk, remedy in {r.holds.get_id(): r for r in translation.requirements}.values():
            if (point := self._point_where(z3.Not(holds), "whether every term has a value")) is not None:
                raise ProofError(f"{risk}{at_point(point)}. Rule that out, for example with {remedy}.")

    def follows(self, claim: sp.Basic) -> bool:
        """True if the claim was proved. False says nothing: the time may have run out."""
        denial = z3.Not(self._translation.formula(claim))
        return self._search([*self._facts.values(), denial], self._timeout)[0] == z3.unsat

    def counterexample(self, claim: sp.Basic) -> dict[sp.Expr, sp.Expr] | None:
        """A point that meets the facts and breaks the claim, or None if it is proved that there is none."""
        return self._point_where(z3.Not(self._translation.formula(claim)), f"whether {claim}")

    def _point_where(self, condition: z3.BoolRef, question: str) -> dict[sp.Expr, sp.Expr] | None:
        formulas = [*self._facts.values(), condition]
        model = self._model(formulas, question)
        if model is None:
            return None
        # Pin each unknown to the first simple value that still works: easier to check by hand than
        # Z3's own choice, and the same from one version of Z3 to the next.
        unknowns = sorted(self._translation.unknowns.items(), key=lambda u: (not u[0].is_Symbol, str(u[0])))
        deadline = time.monotonic() + self._timeout / 2
        for _, unknown in unknowns:
            for value in dict.fromkeys(SIMPLE_VALUES):
                pinned = unknown == z3.RealVal(value, unknown.ctx)
                _, simpler = self._search([*formulas, pinned], min(1.0, deadline - time.monotonic()))
                if simpler is not None:
                    model, formulas = simpler, [*formulas, pinned]
                    break
        return {name: _exact(model.eval(unknown, model_completion=True)) for name, unknown in unknowns}

    def _model(self, formulas: Sequence[z3.BoolRef], question: str) -> z3.ModelRef | None:
        answer, model = self._search(formulas, self._timeout)
        if answer == z3.unknown:
            raise ProofError(
                f"Not decided: the solver could not settle {question} within its time limit "
                f"of {self._timeout:g} s. Split the step, or give only the facts that it needs."
            )
        return model

    def _search(
        self, formulas: Sequence[z3.BoolRef], seconds: float
    ) -> tuple[z3.CheckSatResult, z3.ModelRef | None]:
        """Z3's time on polynomials swings with its method and variable order, so try many, each briefly."""
        context, deadline = self._translation.context, time.monotonic() + seconds
        formulas = [*self._translation.background(), *formulas]
        whole_numbers = any(unknown.is_integer for unknown in self._translation.unknowns)
        for attempt in count():
            allowance = min(0.05 * 1.15**attempt, deadline - time.monotonic())
            if allowance <= 0 or attempt > 60:
                break
            if attempt % 3 == 1 or whole_numbers:
                solver = z3.SimpleSolver(ctx=context)
                solver.set(random_seed=attempt)
            else:
                nlsat = z3.With(z3.Tactic("qfnra-nlsat", context), seed=attempt, shuffle_vars=attempt > 0)
                solver = nlsat.solver()
            solver.set(timeout=max(1, int(1000 * allowance)))
            solver.add(formulas)
            # Guessing some unknowns makes a point far easier to find, but a failed guess proves nothing.
            guesses = self._guesses(attempt) if attempt % 3 == 2 else []
            solver.add(guesses)
            answer = solver.check()
            if answer == z3.sat or (answer == z3.unsat and not guesses):
                return answer, solver.model() if answer == z3.sat else None
        return z3.unknown, None

    def _guesses(self, seed: int) -> list[z3.BoolRef]:
        rng = random.Random(seed)
        symbols = [value for name, value in self._translation.unknowns.items() if name.is_Symbol]
        return [value == rng.choice([1, 1, 2]) for value in symbols if rng.random() < 0.3]


def _exact(value: z3.ExprRef) -> sp.Expr:
    if z3.is_algebraic_value(value):
        polynomial = sp.Poly([_exact(c) for c in value.poly()][::-1], sp.Symbol("x"))
        near = _exact(value.approx(40))
        return min(polynomial.real_roots(), key=lambda root: abs(root - near).evalf(50))
    return sp.Rational(value.as_string())


def at_point(point: dict[sp.Expr, sp.Expr]) -> str:
    return " at " + ", ".join(f"{name} = {value}" for name, value in point.items()) if point else ""
