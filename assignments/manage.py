"""Makes the student copies of the problem sets, and grades submissions. nbgrader does the work."""

import argparse
import csv
import hashlib
import io
import itertools
import json
import logging
import os
import sys
import sysconfig
from pathlib import Path
from typing import Any

import nbformat
import submissions
from jupyterlab.labapp import LabApp
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.converters import Autograde, GenerateAssignment, GenerateFeedback, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config.loader import PyFileConfigLoader

HERE = Path(__file__).resolve().parent
SOURCE, RELEASE, GRADED = HERE / "source", HERE / "release", HERE / "graded"
# What nbgrader's gradebook has no place for: for each student and set, the notes and what was last run.
RECORDS = GRADED / "records.json"
LOG = GRADED / "nbgrader.log"
COLUMNS = [
    "student",
    "set",
    "automatic",
    "automatic_max",
    "written",
    "written_max",
    "unmarked",
    "total",
    "notes",
]

Records = dict[str, dict[str, dict[str, Any]]]


def nbgrader(converter: Any, problem_set: str, student: str = "", timeout: int | None = None) -> bool:
    """Run one of nbgrader's steps, and say whether it worked."""
    config = PyFileConfigLoader(str(HERE / "nbgrader_config.py")).load_config()
    config.CourseDirectory.assignment_id = problem_set
    config.CourseDirectory.student_id = student
    config.Execute.timeout = timeout
    try:
        converter(coursedir=CourseDirectory(config=config), config=config, force=True).start()
    except NbGraderException:
        return False
    return True


def make_handouts() -> dict[str, nbformat.NotebookNode]:
    """Record each set's current tests in the gradebook, and return its student copy."""
    handouts = {}
    for source in sorted(SOURCE.glob("*/*.ipynb")):
        if source.stem != source.parent.name:
            sys.exit(f"{source} must be the only notebook in its folder, and be named after it.")
        name = source.stem
        if not nbgrader(GenerateAssignment, name):
            sys.exit(
                f"nbgrader refused {source}: see {LOG}. Once a set has been graded, its cells cannot be "
                f"added or removed. For a new class, move {GRADED} elsewhere first."
            )
        handouts[name] = nbformat.read(GRADED / "release" / name / source.name, as_version=4)
    return handouts


def publish(path: Path, content: bytes) -> None:
    """Write a file that a person may have edited since we last wrote it. Their version is set aside."""
    ours = GRADED / "published" / path.name
    if path.exists() and path.read_bytes() not in (content, ours.exists() and ours.read_bytes()):
        names = (path.with_stem(f"{path.stem}.edited-{n}") for n in itertools.count(1))
        aside = path.rename(next(name for name in names if not name.exists()))
        print(f"{path.name} had been edited. That version is now {aside}")
    for target in (path, ours):
        target.parent.mkdir(exist_ok=True)
        target.write_bytes(content)
    print(f"Wrote {path}")


def release() -> None:
    for name, handout in make_handouts().items():
        publish(RELEASE / f"{name}.ipynb", nbformat.writes(handout).encode())


def grade(folder: Path, timeout: int) -> None:
    found = submissions.find(folder, make_handouts())
    if not found:
        sys.exit(f"{folder} holds no submissions. Give each student a folder in it, with their notebooks.")
    records: Records = json.loads(RECORDS.read_bytes()) if RECORDS.exists() else {}
    for submission in found:
        records.get(submission.student, {}).pop("", None)
    for submission in found:
        record = records.setdefault(submission.student, {}).setdefault(submission.problem_set, {})
        record["notes"] = submission.notes + run(submission, record, timeout)
        print(f"{submission.student} {submission.problem_set}: {'; '.join(record['notes']) or 'graded'}")
        RECORDS.with_suffix(".new").write_text(json.dumps(records, indent=1))
        RECORDS.with_suffix(".new").replace(RECORDS)
    publish(GRADED / "marks.csv", marks_table(records).encode("utf-8-sig"))
    print(f"Feedback for each student is in {GRADED / 'feedback'}")


def run(submission: submissions.Submission, record: dict[str, Any], timeout: int) -> list[str]:
    """Grade a submission unless it is the one graded last time, write its feedback, and return any notes."""
    student, name = submission.student, submission.problem_set
    failed = "not graded" + ", so the marks are those of an earlier submission" * ("graded" in record)
    if submission.notebook is None:
        return [failed]
    place = Path(student, name, f"{name}.ipynb")
    text = nbformat.writes(submission.notebook)
    work = hashlib.sha256(text.encode()).hexdigest()
    tests = hashlib.sha256((SOURCE / name / place.name).read_bytes()).hexdigest()
    if record.get("graded") != [work, tests, timeout] or not (GRADED / "autograded" / place).exists():
        (GRADED / "submitted" / place).parent.mkdir(parents=True, exist_ok=True)
        (GRADED / "submitted" / place).write_bytes(text.encode())
        if not nbgrader(Autograde, name, student, timeout):
            return [f"the code killed Python or could not be stopped: see {LOG.name}", failed]
        record["graded"] = [work, tests, timeout]
    notes = [] if nbgrader(GenerateFeedback, name, student) else [f"no feedback: see {LOG.name}"]
    if record.setdefault("first", work) != work:
        notes.append("resubmitted, so check any marks that you gave before")
    cells = nbformat.read(GRADED / "autograded" / place, as_version=4).cells
    if any(output.get("ename") == "CellTimeoutError" for cell in cells for output in cell.get("outputs", [])):
        notes.append(f"a cell was stopped after {timeout} seconds, perhaps in an endless loop")
    return notes


def marks_table(records: Records) -> str:
    table = io.StringIO()
    writer = csv.DictWriter(table, COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    with Gradebook(f"sqlite:///{GRADED / 'gradebook.db'}") as gradebook:
        for student, sets in sorted(records.items()):
            for name, record in sorted(sets.items()):
                marks = _marks(gradebook, name, student) if "graded" in record else {}
                notes = "; ".join(record["notes"])
                writer.writerow(
                    {"student": _as_text(student), "set": name, **marks, "notes": _as_text(notes)}
                )
    return table.getvalue()


def _marks(gradebook: Gradebook, name: str, student: str) -> dict[str, float]:
    try:
        work = gradebook.find_submission_notebook(name, name, student)
    except MissingEntry:
        return {}
    return {
        "automatic": work.code_score,
        "automatic_max": work.max_code_score,
        "written": work.written_score,
        "written_max": work.max_written_score,
        "unmarked": sum(mark.auto_score is None and mark.manual_score is None for mark in work.grades),
        "total": work.score,
    }


def _as_text(value: str) -> str:
    """A spreadsheet would run a cell that starts with one of these characters as a formula."""
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def formgrader() -> None:
    if not RECORDS.exists():
        sys.exit("There is nothing to mark yet. Grade some submissions first.")
    # The Formgrader reads nbgrader_config.py from the current folder.
    os.chdir(HERE)
    LabApp.launch_instance(["--LabApp.default_url=/formgrader/gradebook"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("release", help="write the student copies")
    grading = commands.add_parser("grade", help="grade a folder that holds a folder for each student")
    grading.add_argument("submissions", type=Path)
    grading.add_argument("--timeout", type=int, default=30, help="seconds allowed for each cell")
    commands.add_parser("formgrader", help="mark the written answers in a browser")
    arguments = parser.parse_args()

    if arguments.command == "grade":
        folder = arguments.submissions.expanduser().resolve()
        if not folder.is_dir():
            parser.error(f"{arguments.submissions} is not a folder")
        if folder.is_relative_to(GRADED) or GRADED.is_relative_to(folder):
            parser.error(f"keep the submissions apart from {GRADED}, where grading writes its own files")
        if arguments.timeout < 1:
            parser.error("the timeout must be at least 1 second")
    # nbgrader runs `alembic` by name, and this environment need not be activated.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    if arguments.command == "formgrader":
        return formgrader()
    GRADED.mkdir(exist_ok=True)
    logging.basicConfig(filename=LOG, level=logging.ERROR, format="%(asctime)s %(message)s")
    logging.captureWarnings(True)
    try:
        if arguments.command == "grade":
            grade(folder, arguments.timeout)
        else:
            release()
    except OSError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
