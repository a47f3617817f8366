from collections.abc import Mapping
from typing import Any


class ProofError(ValueError):
    """A step was not accepted. If it is false, `counterexample` maps each unknown to an exact value."""

    def __init__(self, message: str, counterexample: Mapping[Any, Any] | None = None) -> None:
        super().__init__(message)
        self.counterexample = counterexample

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of the checker's stack, which would tell a learner nothing.
        return [f"ProofError: {self}"]
