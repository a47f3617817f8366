"""Each set's limit on the seconds of one cell. It is remembered, and the handout states it."""

import re
from collections.abc import Iterable

from . import store

DEFAULT = 30
SENTENCE = "*At marking, a cell is stopped if it computes or waits for more than {} seconds.*"
ANY_SENTENCE = re.compile(r"\s*" + re.escape(SENTENCE).replace(r"\{\}", r"(\d+)"))


def remembered() -> dict[str, int]:
    return store.read_json(store.GRADED / "time_limits.json")


def remember(problem_sets: Iterable[str], seconds: int) -> None:
    store.write_json(store.GRADED / "time_limits.json", remembered() | dict.fromkeys(problem_sets, seconds))


def stated_in_the_handout(problem_set: str) -> int | None:
    """A handout outlives the folder `graded`, and students hold us to it."""
    handout = store.RELEASE / f"{problem_set}.ipynb"
    match = ANY_SENTENCE.search(handout.read_text("utf-8", errors="replace")) if handout.exists() else None
    return int(match[1]) if match else None


def without_the_sentence(text: str) -> str:
    """A cell of a handout as the set's source has it."""
    return ANY_SENTENCE.sub("", text)
