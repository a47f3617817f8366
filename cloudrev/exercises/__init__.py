"""Checks for the chapters' exercises. They judge an answer by its value, and never show the solution."""

from dataclasses import dataclass
from typing import Any

from . import affine, basics, data, discrete  # noqa: F401  (importing them registers their checks)
from .judging import CHECKS, Wrong

__all__ = ["check"]


@dataclass(frozen=True)
class Verdict:
    """True if the answer is right."""

    correct: bool
    remark: str

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.remark


def check(exercise: str, answer: Any) -> Verdict:
    """Judge an answer to a numbered exercise. An answer left as `...` is no error.

    >>> check("9.1", ...)
    Not answered yet: replace the three dots.
    """
    if str(exercise) not in CHECKS:
        raise ValueError(f'exercise must be the number of an exercise, such as "2.1", not {exercise!r}')
    if answer is ... or answer is None:
        return Verdict(False, "Not answered yet: replace the three dots.")
    try:
        CHECKS[str(exercise)](answer)
    except Wrong as remark:
        return Verdict(False, f"✗ Not yet. {remark}")
    return Verdict(True, "✓ Correct.")
