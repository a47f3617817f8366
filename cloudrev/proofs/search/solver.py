"""Z3, run for a set amount of work at a time, in a thread that Interrupt can stop.

Z3 counts the steps of its search, and its `rlimit` stops it at a given count. Budgets are set in that count
and not in seconds, so a verdict is the same on a fast machine and a slow one.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import Any, NamedTuple

import z3

TIMEOUT = 20.0  # the default budget for one question, in seconds of a typical machine
WORK_PER_SECOND = 2_000_000  # roughly what such a machine gets through
# Z3 hardly counts some of its work on large numbers. So an attempt is also stopped once it has had this many
# times the processor time that its work should take. Time that other programs use is not counted.
PATIENCE = 10
LEAST_PATIENCE = 0.5  # seconds
FEE = 2_000  # the work that is charged for an attempt that ends within its allowance
SEED = 0  # tests change it, to show that no step of the course depends on luck

GENERAL, POLYNOMIAL = "Z3's general method", "Z3's method for polynomials"


class Root(NamedTuple):
    """An irrational number: the root of a polynomial, lowest power first, that is nearest to a fraction."""

    coefficients: tuple[Fraction, ...]
    near: Fraction


class Answer(NamedTuple):
    satisfiable: bool | None  # None if the allowance ran out
    values: dict[str, Fraction | Root] = {}  # of the unknowns that were asked for, if it is satisfiable
    clash: tuple[int, ...] = ()  # the places of some assertions that cannot hold together, if asked for


class Solver:
    """The attempts on one question, which share a budget. Use it in a `with` statement."""

    def __init__(self, seconds: float) -> None:
        self.work_left = int(seconds * WORK_PER_SECOND)
        self._deadline = time.process_time() + max(3 * seconds, 4 * LEAST_PATIENCE)
        self._worker: _Worker | None = None

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        self._dismiss_worker()

    @property
    def is_spent(self) -> bool:
        return self.work_left <= 0 or time.process_time() > self._deadline

    def attempt(
        self, script: str, method: str, seed: int, work: int, wanted: Sequence[str] = (), clash: bool = False
    ) -> Answer:
        """Can the assertions of a script hold together? If so, the answer has values for the names `wanted`."""
        if self.is_spent:
            return Answer(None)
        work = min(work, self.work_left)
        patience = max(LEAST_PATIENCE, PATIENCE * work / WORK_PER_SECOND)
        self._worker = self._worker or _Worker()
        answer = self._worker.run(
            lambda context: _check(context, script, method, seed + SEED, work, wanted, clash),
            deadline=min(self._deadline, time.process_time() + patience),
        )
        if answer is None:
            self._dismiss_worker()
            answer = Answer(None)
        self.work_left -= work if answer.satisfiable is None else FEE
        return answer

    def _dismiss_worker(self) -> None:
        if self._worker is not None:
            self._worker.dismiss()
        self._worker = None


class _Worker:
    """A thread with a Z3 context of its own, so that an answer does not depend on earlier questions.

    Python hears Interrupt only in the main thread, and only between calls into Z3. It would be lost if it
    came while one of Z3's objects was being freed. So the main thread never touches them, and only waits.
    """

    def __init__(self) -> None:
        self._jobs: SimpleQueue[Callable[[z3.Context], Answer] | None] = SimpleQueue()
        self._answers: SimpleQueue[Answer | Exception] = SimpleQueue()
        self._context: z3.Context | None = None
        self._context_lock = Lock()
        self._is_busy = False
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        self._context = z3.Context()
        while (job := self._jobs.get()) is not None:
            try:
                self._answers.put(job(self._context))
            except Exception as error:
                self._answers.put(RuntimeError(f"Z3 failed: {error!r}"))
        with self._context_lock:
            self._context = None

    def run(self, job: Callable[[z3.Context], Answer], deadline: float) -> Answer | None:
        """The job's answer, or None if the processor's clock passes the deadline first."""
        self._is_busy = True
        self._jobs.put(job)
        while time.process_time() < deadline:
            try:
                answer = self._answers.get(timeout=0.05)
            except Empty:
                continue
            self._is_busy = False
            if isinstance(answer, Exception):
                raise answer
            return answer
        return None

    def dismiss(self) -> None:
        """End the thread. Z3 misses a request to stop that comes just before it starts, so ask again."""
        self._jobs.put(None)
        for _ in range(10):
            if not (self._is_busy and self._thread.is_alive()):
                return
            with self._context_lock:
                if self._context is not None:
                    with suppress(z3.Z3Exception):  # it reports an error that the job has just had
                        self._context.interrupt()
            self._thread.join(0.05)


def _check(
    context: z3.Context, script: str, method: str, seed: int, work: int, wanted: Sequence[str], clash: bool
) -> Answer:
    if method == GENERAL:
        solver = z3.SimpleSolver(ctx=context)
        solver.set(random_seed=seed)
    else:
        solver = z3.With(z3.Tactic("qfnra-nlsat", context), seed=seed, shuffle_vars=seed > 0).solver()
    # With ctrl_c on, Z3 would take Interrupt for itself, and answer as if its budget had run out.
    solver.set(rlimit=work, ctrl_c=False)
    if clash:
        assertions = list(z3.parse_smt2_string(script, ctx=context))
        verdict = solver.check(assertions)
    else:
        solver.from_string(script)
        verdict = solver.check()
    if verdict == z3.sat:
        model = solver.model() if wanted else None
        values = {name: model.eval(z3.Real(name, context), model_completion=True) for name in wanted}
        return Answer(True, {name: _exact(value) for name, value in values.items()})
    if verdict == z3.unsat and clash:
        core = {assertion.get_id() for assertion in solver.unsat_core()}
        return Answer(
            False, clash=tuple(k for k, assertion in enumerate(assertions) if assertion.get_id() in core)
        )
    return Answer(False if verdict == z3.unsat else None)


def _exact(value: Any) -> Fraction | Root:
    if z3.is_algebraic_value(value):
        return Root(
            tuple(Fraction(c.as_string()) for c in value.poly()), Fraction(value.approx(40).as_string())
        )
    return Fraction(value.as_string())
