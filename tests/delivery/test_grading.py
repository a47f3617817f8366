"""The round trip through nbgrader, on a copy of the assignments folder."""

import copy
import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from nbgrader.api import Gradebook

ASSIGNMENTS = Path(__file__).parents[2] / "assignments"
SETS = sorted(path.stem for path in ASSIGNMENTS.glob("source/*/*.ipynb"))
FIRST = "1_utilities"


class Classroom:
    def __init__(self, folder, sets):
        self.home, self.inbox = folder / "assignments", folder / "hand in"
        self.graded = self.home / "graded"
        for name in sets:
            shutil.copytree(ASSIGNMENTS / "source" / name, self.home / "source" / name)
        for script in ASSIGNMENTS.glob("*.py"):
            shutil.copy(script, self.home)
        self.inbox.mkdir()
        self.manage("release")

    def manage(self, *arguments, succeeds=True):
        command = [sys.executable, self.home / "manage.py", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, timeout=900)
        assert (result.returncode == 0) == succeeds and "Traceback" not in result.stderr, result.stderr
        return result.stdout + result.stderr

    def source_path(self, name=FIRST):
        return self.home / "source" / name / f"{name}.ipynb"

    def source(self, name=FIRST):
        return nbformat.read(self.source_path(name), as_version=4)

    def answered(self, name=FIRST, only=""):
        """The student copy, with the model answer in each cell whose name matches `only`."""
        notebook = nbformat.read(self.home / "release" / f"{name}.ipynb", as_version=4)
        for blank, solved in zip(notebook.cells, self.source(name).cells, strict=True):
            if blank.metadata.nbgrader.solution and re.search(only, blank.metadata.nbgrader.grade_id):
                blank.source = solved.source
        return notebook

    def submit(self, path, notebook):
        (self.inbox / path).parent.mkdir(parents=True, exist_ok=True)
        (self.inbox / path).write_text(notebook if isinstance(notebook, str) else nbformat.writes(notebook))

    def grade(self, *options):
        before = {path: path.read_bytes() for path in self.inbox.rglob("*") if path.is_file()}
        self.manage("grade", self.inbox, *options)
        assert before == {path: path.read_bytes() for path in self.inbox.rglob("*") if path.is_file()}
        with (self.graded / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = csv.DictReader(file, quoting=csv.QUOTE_NONNUMERIC)
            return {(row["student"], row["set"]): row for row in rows}

    def feedback(self, student, name=FIRST):
        return (self.graded / "feedback" / student / name / f"{name}.html").read_text()


def cell(notebook, name):
    (found,) = (
        c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("grade_id", "").endswith(name)
    )
    return found


def edit(notebook, name, old, new):
    assert old in cell(notebook, name).source
    cell(notebook, name).source = cell(notebook, name).source.replace(old, new)


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    return Classroom(tmp_path_factory.mktemp("class"), SETS)


@pytest.fixture
def room(tmp_path):
    return Classroom(tmp_path, [FIRST])


@pytest.mark.parametrize("name", SETS)
def test_student_copies_give_nothing_away(everything, name):
    handout, source = everything.answered(name, only="^$"), everything.source(name)
    text = "\n".join(c.source for c in handout.cells)
    assert not re.search("SOLUTION|HIDDEN|Rubric|Model answer", text)
    assert not any(c.get("outputs") for c in handout.cells)
    for blank, solved in zip(handout.cells, source.cells, strict=True):
        kind = solved.metadata.nbgrader
        if kind.solution and kind.grade:
            assert blank.source == "YOUR ANSWER HERE"
            assert solved.source.count("- 1 point: ") == kind.points
        elif kind.solution or kind.grade:
            secret = re.search(r"### BEGIN [A-Z ]+\n(.+)### END", solved.source, re.DOTALL)[1]
            assert max(secret.splitlines(), key=len) not in text
    assert sum(map(int, re.findall(r"^## .*\((\d+) points", text, re.MULTILINE))) == 20


def test_the_solution_earns_every_automatic_point_and_a_blank_copy_none(everything):
    assert len(SETS) == 4
    for name in SETS:
        everything.submit(f"solution/{name}.ipynb", everything.answered(name))
        everything.submit(f"blank/{name}.ipynb", everything.answered(name, only="^$"))
    marks = everything.grade()
    columns = ["automatic", "automatic_max", "written", "written_max", "unmarked", "total", "notes"]
    for name in SETS:
        assert [marks["solution", name][column] for column in columns] == [14, 14, 0, 6, 2, 14, ""]
        assert [marks["blank", name][column] for column in columns] == [0, 14, 0, 6, 0, 0, ""]
        assert "Score: 14.0 / 20.0" in everything.feedback("solution", name)


# For each problem, a mistake that a student might make, and that the visible tests let through.
MISTAKES = {
    "set1-q1": ("max(v - menu.p_G, 0)", "v - menu.p_G"),
    "set1-q2": ("(v + kappa - bid), bid)", "(v - bid), bid)"),
    "set1-q4": ("(1 - pi) * (c - B * eta)", "c - (1 - pi) * B * eta"),
    "set1-q6": ("types.isf([guaranteed, guaranteed + spot])", "1 - guaranteed, 1 - guaranteed - spot"),
    "set2-q1": ("a = A / (1 + B)", "a = A"),
    "set2-q2": ("(types + A / (1 + B))", "(types + A)"),
    "set2-q3": ("market.A - c,", "market.A,"),
    "set2-q5": ("(1 - d) * (1 - pi)", "(1 - d)"),
    "set3-q1": ("np.diff(prices[:-1])", "np.diff(prices)"),
    "set3-q2": ("(q[:, None] - q) * w[:, None]", "abs(q[:, None] - q) * w[:, None]"),
    "set3-q3": ("[*v, *(t + (1 - q) * w)]", "v"),
    "set3-q5": ("m**4, m**2, 0", "0, 0, 0"),
    "set4-q1": ("held <= bid", "held < bid"),
    "set4-q2": ("min(prices[prices > p_L], key=cost)", "prices.max()"),
    "set4-q3": ("eta_H + k * (eta_H + a)", "(k + 1) * eta_H + a"),
    "set4-q4": ("fit.p_L + k * (1 - fit.pi * fit.p_L)", "fit.p_L + (1 - fit.pi * fit.p_L)"),
}
OTHER_NUMBERS = {
    "1_utilities": [("0.25]", "0.3]"), ("p_G=0.9", "p_G=1.1"), ("scale=0.3", "scale=0.5")],
    "2_optimal_menu": [("A=0.8, B=4", "A=1.5, B=9"), ("COST = 0.3", "COST = 1"), ("SEED = 7", "SEED = 8")],
    "3_discrete_markets": [
        ("[9, 6, 4, 3]", "[12, 7, 5, 2]"),
        ("0.95", "0.9"),
        ("RATIO = 2.5", "RATIO = 2.8"),
        ("WINDOW = 0.8", "WINDOW = 0.6"),
    ],
    "4_calibration": [("seed=11", "seed=5"), ("floor=0.45", "floor=0.6"), ("[0.5, 1, 4]", "[2, 3]")],
}


def failures(notebook):
    """The errors that the code cells raise, by cell."""
    errors, names = {}, {}
    for code in (c for c in notebook.cells if c.cell_type == "code"):
        try:
            exec(code.source, names)
        except Exception as error:
            errors[code.metadata.nbgrader.grade_id] = type(error)
    return errors


@pytest.mark.parametrize("name", SETS)
def test_only_the_hidden_tests_catch_a_plausible_mistake_in_each_problem(everything, name):
    handout, source = everything.answered(name), everything.source(name)
    tests = [c.id for c in source.cells if c.id.endswith("-tests")]
    for notebook in (handout, source):
        for test in tests:
            problem = test.removesuffix("-tests")
            edit(notebook, f"{problem}-answer", *MISTAKES[problem])
    assert failures(handout) == {}
    assert failures(source) == dict.fromkeys(tests, AssertionError)


@pytest.mark.parametrize("name", SETS)
def test_the_tests_follow_new_numbers(everything, name):
    source = everything.source(name)
    for old, new in OTHER_NUMBERS[name]:
        edit(source, "-numbers", old, new)
    assert failures(source) == {}


def test_a_half_right_copy_earns_its_share_and_untidy_ones_are_repaired(room):
    room.submit("half/my answers (1).ipynb", room.answered(only="q1|q2"))

    duplicated = room.answered(only="q1")
    for name in ("q1-answer", "q2-tests"):
        original = cell(duplicated, name)
        duplicated.cells.insert(duplicated.cells.index(original), copy.deepcopy(original))
    for number, each in enumerate(duplicated.cells):
        each.id = str(number)
    room.submit("duplicated/1_utilities.ipynb", duplicated)

    deleted = room.answered(only="q1|q2")
    answer = cell(deleted, "q2-answer")
    deleted.cells[deleted.cells.index(answer)] = new_code_cell(answer.source)
    for name in ("-setup", "q1-tests", "q4-tests"):
        deleted.cells.remove(cell(deleted, name))
    room.submit("deleted/1_utilities.ipynb", deleted)

    edited = room.answered(only="q1")
    cell(edited, "q2-tests").source = "pass"
    edit(edited, "q1-answer", "    elsewhere =", "    np.log(0)  # warns\n    elsewhere =")
    room.submit("=edited, [x]_1_utilities.ipynb", edited)

    marks = {student: row for (student, _), row in room.grade().items()}
    scores = {student: row["automatic"] for student, row in marks.items()}
    assert scores == {"half": 7, "duplicated": 4, "deleted": 7, "'=edited, (x)": 4}
    assert marks["half"]["notes"] == ""
    assert "set1-q1-answer was duplicated" in marks["duplicated"]["notes"]
    assert marks["deleted"]["notes"].count("was deleted") == 4
    assert "set1-q2-tests differs" in marks["'=edited, (x)"]["notes"]


def test_broken_submissions_are_reported_and_the_rest_are_graded(room):
    for student, code in [("endless", "while True: pass"), ("crash", "import os; os._exit(1)")]:
        notebook = room.answered(only="q1")
        cell(notebook, "q4-answer").source = code
        room.submit(f"{student}/1_utilities.ipynb", notebook)
    room.submit("corrupt/1_utilities.ipynb", nbformat.writes(room.answered())[:2000])
    room.submit("pdf/answers.pdf", "%PDF")
    room.submit("stray/notes.ipynb", nbformat.v4.new_notebook())
    room.submit("twice/1_utilities.ipynb", room.answered())
    room.submit("twice/draft.ipynb", room.answered(only="^$"))
    room.submit("twice/.ipynb_checkpoints/1_utilities-checkpoint.ipynb", "")

    marks = {student: row for (student, _), row in room.grade("--timeout", "15").items()}
    expected = {
        "endless": (4, "endless loop"),
        "crash": ("", "killed Python"),
        "corrupt": ("", "corrupt"),
        "pdf": ("", "no .ipynb"),
        "stray": ("", "no cell of any problem set"),
        "twice": (14, "ignored twice/draft.ipynb"),
    }
    assert marks.keys() == expected.keys()
    for student, (points, note) in expected.items():
        assert marks[student]["automatic"] == points and note in marks[student]["notes"]


def test_grading_again_keeps_marks_made_by_hand(room):
    room.submit("half/1_utilities.ipynb", room.answered(only="q1|q2|q3"))
    assert room.grade()["half", FIRST]["unmarked"] == 1
    with Gradebook(f"sqlite:///{room.graded / 'gradebook.db'}") as gradebook:
        gradebook.find_grade("set1-q3-written", FIRST, FIRST, "half").manual_score = 2
        gradebook.find_comment("set1-q3-written", FIRST, FIRST, "half").manual_comment = "Give an example."
        gradebook.db.commit()
    (room.graded / "marks.csv").write_text("marks typed into the table")
    executed = room.graded / "autograded" / "half" / FIRST / f"{FIRST}.ipynb"
    first_run = executed.read_bytes(), executed.stat().st_mtime_ns

    row = room.grade()["half", FIRST]
    assert (row["written"], row["unmarked"], row["total"]) == (2, 0, 9)
    assert (executed.read_bytes(), executed.stat().st_mtime_ns) == first_run
    assert "Give an example." in room.feedback("half")
    assert (room.graded / "marks.edited-1.csv").read_text() == "marks typed into the table"

    room.manage("release")
    room.submit("half/1_utilities.ipynb", room.answered(only="q1|q2|q3|q4"))
    row = room.grade()["half", FIRST]
    assert row["total"] == 13 and "resubmitted" in row["notes"]

    source = room.source()
    edit(source, "q4-tests", "### END", "assert False\n### END")
    nbformat.write(source, room.source_path())
    assert room.grade()["half", FIRST]["total"] == 9

    room.submit("half/1_utilities.ipynb", "")
    row = room.grade()["half", FIRST]
    assert row["total"] == 9 and "earlier submission" in row["notes"]
    assert len(list(room.graded.glob("marks.edited-*"))) == 1


def test_work_done_in_a_student_copy_is_not_overwritten(room):
    handout = room.home / "release" / f"{FIRST}.ipynb"
    nbformat.write(room.answered(only="q1"), handout)
    work = handout.read_bytes()
    assert "had been edited" in room.manage("release")
    assert handout.with_stem(f"{FIRST}.edited-1").read_bytes() == work != handout.read_bytes()


def test_a_wrong_folder_is_refused(room):
    assert "is not a folder" in room.manage("grade", room.inbox / "missing", succeeds=False)
    assert "holds no submissions" in room.manage("grade", room.inbox, succeeds=False)
    assert "apart from" in room.manage("grade", room.graded / "release", succeeds=False)


def test_a_mark_entered_in_the_formgrader_reaches_the_table(room, shell, page):
    room.submit("half/1_utilities.ipynb", room.answered(only="q3"))
    room.grade()
    with shell.jupyter(sys.executable, room.home / "manage.py", "formgrader") as (address, _):
        page.goto(address)
        for link in (FIRST, FIRST, "Submission #1"):
            with page.expect_navigation():
                page.locator("table").get_by_role("link", name=link).click()
        page.wait_for_load_state("networkidle")
        with page.expect_response(lambda response: response.request.method == "PUT"):
            page.locator("input#set1-q3-written").fill("2.5")
            page.keyboard.press("Tab")
    assert room.grade()["half", FIRST]["written"] == 2.5
