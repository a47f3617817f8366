"""Writes what students get: the notebook of each sound set, and a zip of it if it needs other files."""

import copy
import io
import re
import zipfile
from pathlib import PurePosixPath
from urllib.parse import unquote

import nbformat
from nbformat import NotebookNode
from nbgrader.utils import compute_checksum, is_solution

from . import running, store, time_limits, trials
from .sets import ProblemSet, Sets
from .store import Refusal


def release(sets: Sets) -> None:
    """Write the students' copy of each set that is sound, and then refuse the others."""
    print(f"Running the solutions of {', '.join(sets)}.", flush=True)
    refusals = []
    with running.workers() as pool:
        for problem_set, faults in zip(sets.values(), pool.map(trials.faults, sets.values()), strict=True):
            if faults:
                refusals += [f"{problem_set.name} was not released:", *(f"  - {fault}" for fault in faults)]
            else:
                _write(problem_set)
    if refusals:
        raise Refusal("\n".join(refusals))


def _write(problem_set: ProblemSet) -> None:
    path = store.RELEASE / f"{problem_set.name}.ipynb"
    notebook = nbformat.writes(_with_time_limit(problem_set)).encode()
    store.publish(path, notebook)

    # A file that the students' copy never mentions may be part of a solution.
    text = unquote("\n".join(cell.source for cell in problem_set.handout.cells))
    handed_out = {name: content for name, content in problem_set.files.items() if _mentions(text, name)}
    if handed_out:
        store.publish(path.with_suffix(".zip"), _zipped({path.name: notebook} | handed_out))
        print(f"  Hand out this zip, since the notebook needs {', '.join(handed_out)}.")
    else:
        store.withdraw(path.with_suffix(".zip"))
    for name in sorted(problem_set.files.keys() - handed_out.keys()):
        print(
            f"  Students do not get {name}. If they need it, give its name in a question, and release again."
        )


def _with_time_limit(problem_set: ProblemSet) -> NotebookNode:
    """The handout, with the limit stated at the end of its first cell of text."""
    handout = copy.deepcopy(problem_set.handout)
    sentence = time_limits.SENTENCE.format(problem_set.time_limit)
    for cell in handout.cells:
        if cell.cell_type == "markdown" and not is_solution(cell):
            cell.source += f"\n\n{sentence}"
            if "nbgrader" in cell.metadata:
                cell.metadata.nbgrader.checksum = compute_checksum(cell)
            return handout
    handout.cells.insert(0, nbformat.v4.new_markdown_cell(sentence, id="time-limit"))
    return handout


def _mentions(text: str, file: str) -> bool:
    """True if the text has the file's name, or imports it."""
    path = PurePosixPath(file)
    if path.suffix == ".py" and re.search(rf"\b(import|from) {re.escape(path.stem)}\b", text):
        return True
    return bool(re.search(rf"(?<![\w.-]){re.escape(path.name)}(?![\w-]|\.\w)", text))


def _zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, file in files.items():
            entry = zipfile.ZipInfo(name)  # with a fixed date, so that the same files give the same zip
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, file, zipfile.ZIP_DEFLATED)
    return content.getvalue()
