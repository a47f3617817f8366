"""A copy of the assignments folder, driven as an instructor would, and students' notebooks for it."""

import base64
import csv
import io
import json
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
from PIL import Image

ROOT = Path(__file__).parents[1]
ASSIGNMENTS = ROOT / "assignments"
SETS = sorted(path.stem for path in ASSIGNMENTS.glob("source/*/*.ipynb"))
FIRST, SECOND = SETS[:2]


class Classroom:
    def __init__(self, folder, sets):
        self.home, self.inbox = folder / "assignments", folder / "hand in"
        self.graded = self.home / "graded"
        shutil.copytree(ASSIGNMENTS, self.home, ignore=shutil.ignore_patterns("source", "graded", "release"))
        for name in sets:
            self.add(name)
        self.inbox.mkdir()

    def add(self, name):
        shutil.copytree(ASSIGNMENTS / "source" / name, self.home / "source" / name)

    def manage(self, *arguments, succeeds=True):
        command = [sys.executable, self.home / "manage.py", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, timeout=3600)
        self.said = result.stdout + result.stderr
        assert (result.returncode == 0) == succeeds and 'manage.py", line' not in result.stderr, self.said
        return self.said

    def source_path(self, name=FIRST):
        return self.home / "source" / name / f"{name}.ipynb"

    def source(self, name=FIRST):
        return nbformat.read(self.source_path(name), as_version=4)

    def answered(self, name=FIRST, only=""):
        """The student copy, with the model answer in each cell whose name matches `only`."""
        notebook = nbformat.read(self.home / "release" / f"{name}.ipynb", as_version=4)
        for blank, solved in zip(notebook.cells, self.source(name).cells, strict=True):
            if blank.metadata.nbgrader.solution and re.search(only, blank.metadata.nbgrader.grade_id):
                blank.source = re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", solved.source)
        return notebook

    def submit(self, path, content):
        (self.inbox / path).parent.mkdir(parents=True, exist_ok=True)
        (self.inbox / path).write_bytes(as_bytes(content))
        return self.inbox / path

    def grade(self, *options, place=None, succeeds=True):
        before = {path: path.read_bytes() for path in self.inbox.rglob("*") if path.is_file()}
        self.manage("grade", place or self.inbox, *options, succeeds=succeeds)
        assert before == {path: path.read_bytes() for path in self.inbox.rglob("*") if path.is_file()}
        return self.marks()

    def marks(self):
        with (self.graded / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = csv.DictReader(file, quoting=csv.QUOTE_NONNUMERIC)
            return {(row["student"], row["set"]): row for row in rows}

    def mark_by_hand(self, student, answer, points, comment=None, name=FIRST):
        from nbgrader.api import Gradebook

        with Gradebook(f"sqlite:///{self.graded / 'gradebook.db'}") as gradebook:
            gradebook.find_grade(answer, name, name, student).manual_score = points
            gradebook.find_comment(answer, name, name, student).manual_comment = comment
            gradebook.db.commit()

    def override(self, student, test, points, name=FIRST):
        from nbgrader.api import Gradebook

        with Gradebook(f"sqlite:///{self.graded / 'gradebook.db'}") as gradebook:
            gradebook.find_grade(test, name, name, student).manual_score = points
            gradebook.db.commit()

    def feedback_path(self, student, name=FIRST):
        return self.graded / "feedback" / student / name / f"{name}.html"

    def feedback(self, student, name=FIRST):
        return self.feedback_path(student, name).read_text()

    def as_marker_sees(self, student, name=FIRST):
        return nbformat.read(self.graded / "autograded" / student / name / f"{name}.ipynb", as_version=4)


def as_bytes(content):
    if isinstance(content, dict):
        content = json.dumps(content)
    return content if isinstance(content, bytes) else content.encode()


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in files.items():
            archive.writestr(zipfile.ZipInfo(name), as_bytes(file), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def photograph(colour="navy"):
    content = io.BytesIO()
    Image.new("RGB", (120, 40), colour).save(content, "png")
    return content.getvalue()


def attachment(colour="navy"):
    return {"image.png": {"image/png": base64.b64encode(photograph(colour)).decode()}}


def cell(notebook, name):
    (found,) = (
        c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("grade_id", "").endswith(name)
    )
    return found


def edit(notebook, name, old, new):
    assert old in cell(notebook, name).source
    cell(notebook, name).source = cell(notebook, name).source.replace(old, new)
    return notebook


def insert(notebook, after, *cells):
    place = notebook.cells.index(cell(notebook, after)) + 1
    notebook.cells[place:place] = cells
    return notebook


def stripped(notebook):
    """As an editor saves it that keeps neither the cells' metadata nor their ids."""
    for each in notebook.cells:
        each.metadata = {}
        del each["id"]
    return notebook
