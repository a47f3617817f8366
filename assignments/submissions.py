"""Finds students' notebooks and repairs copies of them for nbgrader. The originals are only read."""

import copy
import json
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

NEW_CELL = {"code": new_code_cell, "markdown": new_markdown_cell, "raw": new_raw_cell}
# nbgrader would read these characters in a student's name as a file pattern.
WILDCARDS = str.maketrans("[]*?", "()__")


@dataclass
class Submission:
    student: str
    problem_set: str  # empty if it cannot be told
    notebook: NotebookNode | None = None  # None if there is nothing to grade
    notes: list[str] = field(default_factory=list)


def find(folder: Path, handouts: dict[str, NotebookNode]) -> list[Submission]:
    """One submission per student and set. Each student is a folder in `folder`, or a lone notebook."""
    found: dict[tuple[str, str], list[tuple[Path, Submission]]] = defaultdict(list)
    submissions = []
    for entry in sorted(folder.iterdir()):
        if _is_clutter(entry, folder):
            continue
        student = (
            (entry.name if entry.is_dir() else _student_in(entry.stem, handouts)).strip().translate(WILDCARDS)
        )
        files = sorted(entry.rglob("*.ipynb")) if entry.is_dir() else [entry] * (entry.suffix == ".ipynb")
        files = [file for file in files if not _is_clutter(file, folder)]
        if not files:
            submissions.append(Submission(student, "", notes=[f"{entry.name} holds no .ipynb notebook"]))
        for file in files:
            submission = _read(student, file, handouts)
            found[student, submission.problem_set].append((file, submission))

    for (_, name), rivals in found.items():
        file, chosen = max(
            rivals, key=lambda r: (bool(r[1].notebook), r[0].stem == name, r[0].stat().st_mtime)
        )
        chosen.notes += [f"ignored {other.relative_to(folder)}" for other, _ in rivals if other != file]
        submissions.append(chosen)
    return submissions


def _is_clutter(path: Path, folder: Path) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in path.relative_to(folder).parts)


def _student_in(stem: str, handouts: dict[str, NotebookNode]) -> str:
    """The file's name, less the name of a set at its end."""
    return min((stem.removesuffix(name).rstrip("_- ") for name in handouts), key=len) or stem


def _read(student: str, file: Path, handouts: dict[str, NotebookNode]) -> Submission:
    try:
        # Only the text of the cells is kept, so damage to outputs or to other metadata costs nothing.
        cells = [
            (_name(cell), NEW_CELL[cell["cell_type"]]("".join(cell["source"])))
            for cell in json.loads(file.read_bytes())["cells"]
        ]
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        guess = next((name for name in handouts if name in f"{file.parent.name}/{file.name}"), "")
        return Submission(student, guess, notes=[f"{file.name} is corrupt, and cannot be read as a notebook"])

    # Students rename files, so a set is known by its cells.
    names = {name for name, _ in cells}
    for problem_set, handout in handouts.items():
        if any(_name(cell) in names for cell in handout.cells):
            return Submission(student, problem_set, *_repair(cells, handout))
    return Submission(student, "", notes=[f"{file.name} holds no cell of any problem set"])


def _name(cell: NotebookNode) -> str:
    return str(cell.get("metadata", {}).get("nbgrader", {}).get("grade_id", ""))


def _repair(cells: list[tuple[str, NotebookNode]], handout: NotebookNode) -> tuple[NotebookNode, list[str]]:
    """The handout with the student's answers in it, and the cells that they added in their places."""
    names = {_name(cell) for cell in handout.cells}
    versions: dict[str, list[NotebookNode]] = defaultdict(list)
    added: dict[str, list[NotebookNode]] = defaultdict(list)
    anchor = ""
    for name, cell in cells:
        if name in names:
            anchor = name
        (versions if name in names else added)[anchor].append(cell)

    notebook, notes = copy.deepcopy(handout), []
    originals, notebook.cells = notebook.cells, added[""]
    for cell in originals:
        name = _name(cell)
        edits = [version for version in versions[name] if version.source != cell.source]
        if len(versions[name]) != 1:
            notes.append(f"cell {name} was {'duplicated' if versions[name] else 'deleted'}")
        if not cell.metadata.get("nbgrader", {}).get("solution"):
            notes += [f"cell {name} differs from the handout, and was restored"] * bool(edits)
        elif edits:
            notebook.cells += edits[:-1]
            cell.source = edits[-1].source
        elif not versions[name] and cell.cell_type == "code":
            # The blank answer would replace one that the student has put in a cell of their own.
            cell.source = "# This cell was deleted."
        notebook.cells += [cell, *added[name]]

    # New cells get random ids, which would make the same submission look different each time.
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    return nbformat.from_dict(notebook), notes
