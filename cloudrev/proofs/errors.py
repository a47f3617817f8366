"""How a call of the checker ends when it makes no step."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

INTERRUPTED = "Interrupted. Nothing was decided, and the checker is ready for the next step."


class ProofError(ValueError):
    """A `ValueError` for a step that was not accepted.

    Parameters
    ----------
    message
        Why not.
    counterexample
        If the claim is false, an exact value for each unknown. It is `None` if the claim was not shown to be
        false, and stays on the error under this name.
    """

    def __init__(self, message: str, counterexample: Mapping[Any, Any] | None = None) -> None:
        super().__init__(message)
        self.counterexample = counterexample

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of the checker's stack, which would tell a learner nothing.
        return [f"ProofError: {self}"]


def interruptible(function: Callable[P, T]) -> Callable[P, T]:
    """Let Interrupt end a call with one line in a notebook. It is still a `KeyboardInterrupt`."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return function(*args, **kwargs)
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["_render_traceback_"] = lambda: [INTERRUPTED]
            raise

    return call
