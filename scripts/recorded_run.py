"""Runs a chapter's code in this process, and records the results that it concludes."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any
from unittest import mock

from cloudrev import proofs
from cloudrev.proofs.steps import Step


def run(source: str, variables: dict[str, Any]) -> None:
    """Run one cell, without what it prints."""
    with contextlib.redirect_stdout(io.StringIO()):
        exec(source, variables)


@contextlib.contextmanager
def conclusions() -> Iterator[dict[str, Step]]:
    """Collects, by title, every result that is concluded meanwhile."""
    found: dict[str, Step] = {}
    conclude = proofs.conclude

    def recording(name: str, step: Any, model: Any, given: Any = ()) -> Step:
        found[name] = conclude(name, step, model, given)
        return found[name]

    with mock.patch.object(proofs, "conclude", recording):
        yield found
