"""The five published sets, and what `make assignments` accepts or refuses of an instructor's own."""

import re
import shutil
import zipfile

import nbformat
import pytest
from classroom import ASSIGNMENTS, FIRST, SECOND, SETS, Classroom, attachment, cell, edit, insert
from grader import leaks
from nbformat.v4 import new_code_cell, new_markdown_cell

PROOFS = "5_proofs"


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    room = Classroom(tmp_path_factory.mktemp("class"), SETS)
    room.manage("release")
    return room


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
        elif kind.solution or (kind.grade and name != PROOFS):
            secret = re.search(r"### BEGIN [A-Z ]+\n(.+)### END", solved.source, re.DOTALL)[1]
            assert max(secret.splitlines(), key=len) not in text
    assert sum(map(int, re.findall(r"^## .*\((\d+) points", text, re.MULTILINE))) == 20


BLANK = "the notebook is blank, so it may be the wrong file"


def test_the_solution_earns_every_automatic_point_and_a_blank_copy_none(everything):
    assert len(SETS) == 5
    for name in SETS:
        everything.submit(f"solution/{name}.ipynb", everything.answered(name))
        everything.submit(f"blank/{name}.ipynb", everything.answered(name, only="^$"))
    marks = everything.grade()
    columns = ["automatic", "automatic_max", "written", "written_max", "unmarked", "total", "notes"]
    for name in SETS:
        assert [marks["solution", name][column] for column in columns] == [14, 14, 0, 6, 2, 14, ""]
        assert [marks["blank", name][column] for column in columns] == [0, 14, 0, 6, 0, 0, BLANK]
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


@pytest.mark.parametrize("name", OTHER_NUMBERS)
def test_only_the_hidden_tests_catch_a_plausible_mistake_in_each_problem(everything, name):
    handout, source = everything.answered(name), everything.source(name)
    tests = [c.id for c in source.cells if c.id.endswith("-tests")]
    for notebook in (handout, source):
        for test in tests:
            problem = test.removesuffix("-tests")
            edit(notebook, f"{problem}-answer", *MISTAKES[problem])
    assert failures(handout) == {}
    assert failures(source) == dict.fromkeys(tests, AssertionError)


@pytest.mark.parametrize("name", OTHER_NUMBERS)
def test_the_tests_follow_new_numbers(everything, name):
    source = everything.source(name)
    for old, new in OTHER_NUMBERS[name]:
        edit(source, "-numbers", old, new)
    assert failures(source) == {}


def first_set():
    return nbformat.read(ASSIGNMENTS / "source" / FIRST / f"{FIRST}.ipynb", as_version=4)


def with_picture(notebook, name, link):
    cell(notebook, name).source += link
    cell(notebook, name).attachments = attachment()
    return notebook


def unmarked(notebook, name):
    cell(notebook, name).metadata = nbformat.from_dict({})
    return notebook


LINK = "\n![](attachment:image.png)"
LEAKS = [
    (lambda nb: edit(nb, "q2-tests", "HIDDEN TESTS", "HIDDEN TEST"), "Write `### BEGIN HIDDEN TESTS`"),
    (lambda nb: edit(nb, "q2-tests", "HIDDEN TESTS", "hidden tests"), "`### BEGIN hidden tests`"),
    (lambda nb: edit(nb, "q2-tests", "HIDDEN TESTS", "HIDEN_TESTS"), "is no marker"),
    (lambda nb: edit(nb, "q2-tests", " HIDDEN TESTS", " HIDDEN"), "is no marker"),
    (lambda nb: edit(nb, "q2-tests", " HIDDEN TESTS", " TESTS"), "is no marker"),
    (lambda nb: edit(nb, "q2-tests", "BEGIN HIDDEN", "START HIDDEN"), "Write `### BEGIN HIDDEN TESTS`"),
    (lambda nb: edit(nb, "q2-tests", "END HIDDEN TESTS", "END HIDDEN TEST"), "Write `### END HIDDEN TESTS`"),
    (lambda nb: edit(nb, "q2-tests", "### BEGIN HIDDEN TESTS", ""), "has no `### BEGIN HIDDEN TESTS`"),
    (lambda nb: edit(nb, "q2-tests", "### END HIDDEN TESTS", ""), "no `### END HIDDEN TESTS`"),
    (lambda nb: edit(nb, "q2-answer", "SOLUTION", "SOLUTON"), "Write `### BEGIN SOLUTION`"),
    (lambda nb: edit(nb, "q2-answer", "SOLUTION", "HIDDEN TESTS"), "not marked as 'Autograded tests'"),
    (lambda nb: insert(nb, "q2-answer", new_code_cell("pay_as_bid(2, 2, TODAY)")), "is unmarked code"),
    (lambda nb: unmarked(nb, "q2-answer"), "is unmarked code"),
    (lambda nb: unmarked(nb, "q3-written"), "holds a model answer"),
    (lambda nb: insert(nb, "q3", new_markdown_cell("## Rubric\n\n- 1 point: w")), "or a rubric"),
    (lambda nb: with_picture(nb, "q3-written", LINK), "has the picture image.png attached"),
    (lambda nb: with_picture(nb, "set1-q3", ""), "has the picture image.png attached"),
    (lambda nb: insert(nb, "q2-tests", cell(nb, "q2-tests").copy()), "2 cells are named set1-q2-tests"),
]
HARMLESS = [
    lambda nb: with_picture(nb, "set1-q3", LINK),
    lambda nb: insert(
        nb, "q6-tests", new_code_cell(""), new_markdown_cell("Good luck. The rubric is strict.")
    ),
    lambda nb: edit(nb, "q2-tests", "halves = ", "# Hidden tests\nhalves = "),
    lambda nb: edit(nb, "q2-tests", "assert pay_as_bid(2, 0", "# Visible tests\nassert pay_as_bid(2, 0"),
    lambda nb: edit(nb, "q4-answer", "# Define", "# Your solution goes below.\n# Define"),
    lambda nb: edit(nb, "q3-written", "**Rubric**", "## Solution"),
]


@pytest.mark.parametrize(("slip", "cause"), LEAKS)
def test_each_leak_is_refused_with_its_cause(slip, cause):
    (fault,) = leaks.faults(slip(first_set()))
    assert cause in fault


@pytest.mark.parametrize("change", HARMLESS)
def test_what_leaks_nothing_is_accepted(change):
    assert leaks.faults(change(first_set())) == []


def test_a_faulty_set_is_refused_by_name_and_the_others_are_released(tmp_path):
    room = Classroom(tmp_path, [FIRST])
    changes = {
        "leaky": lambda nb: edit(nb, "q2-tests", "HIDDEN TESTS", "HIDDEN TEST"),
        "wrong": lambda nb: edit(nb, "q2-answer", *MISTAKES["set1-q2"]),
        "open": lambda nb: edit(nb, "q2-answer", "    ### END SOLUTION", "    ### END SOLUTION\n" + OPEN),
        "pointless": lambda nb: cell(nb, "q2-tests").metadata.nbgrader.pop("points") and nb,
    }
    for name, change in changes.items():
        room.source_path(name).parent.mkdir()
        nbformat.write(change(first_set()), room.source_path(name))
    room.source_path("damaged").parent.mkdir()
    room.source_path("damaged").write_text("{")
    room.source_path("misnamed").parent.mkdir()
    nbformat.write(first_set(), room.source_path("misnamed").with_stem("Untitled"))

    said = room.manage("release", succeeds=False)
    assert [path.stem for path in (room.home / "release").iterdir()] == [FIRST]
    causes = dict(re.findall(r"(\w+) was not released:\n(.+)", said))
    assert "is no marker" in causes["leaky"]
    assert re.search("2. Pay what you bid.*set1-q2-tests raised AssertionError: ties go", causes["wrong"])
    assert "a blank copy passes set1-q2-tests" in causes["open"]
    assert "points" in causes["pointless"] and "has been graded" not in said
    assert "is damaged" in causes["damaged"] and "named misnamed.ipynb" in causes["misnamed"]


OPEN = "pay_as_bid = lambda v, k, m: max(m.prices, key=lambda b: (m.availability(b) * (v + k - b), b))"


def test_a_fault_in_one_set_does_not_stop_the_grading_of_another(room):
    room.add(SECOND)
    room.manage("release")
    for name in (FIRST, SECOND):
        room.submit(f"ann/{name}.ipynb", room.answered(name))
    room.source_path(SECOND).write_text("{")
    marks = room.grade(succeeds=False)
    assert (marks["ann", FIRST]["total"], marks["ann", SECOND]["total"]) == (14, "")
    assert "is damaged" in marks["ann", SECOND]["notes"] and f"Mend {SECOND}" in room.said

    source = room.source()
    source.cells.remove(cell(source, "q6-tests"))
    nbformat.write(source, room.source_path())
    assert room.grade(succeeds=False)["ann", FIRST]["total"] == 14
    assert "cannot be added, removed or renamed" in room.said
    assert "has been graded" in room.manage("problem", FIRST, succeeds=False)


def test_a_set_of_ones_own_goes_from_nothing_to_marks(tmp_path):
    room = Classroom(tmp_path, [])
    for kind, points in [("code", 4), ("proof", 5), ("written", 2), ("code", 1)]:
        room.manage("problem", "6_mine", "--kind", kind, "--points", str(points))
    assert "up to 40 letters" in room.manage("problem", "../mine", succeeds=False)
    room.manage("release")
    room.submit("right.ipynb", room.answered("6_mine"))
    cheats = {
        "cited": "proof_2 = cr.cite(claim_2, because='obvious')",
        "assumed": "proof_2 = cr.prove(claim_2, [claim_2])",
        "forged": "from cloudrev.proofs.steps import Step\nproof_2 = object.__new__(Step)",
        "added": "given_2.append(claim_2)\nproof_2 = cr.prove(claim_2, given_2)",
        "moved": "problem_2 = lambda: (c <= c + N, [])\nproof_2 = cr.prove(c <= c + N)",
    }
    for student, code in cheats.items():
        notebook = room.answered("6_mine")
        cell(notebook, "q2-answer").source = code
        room.submit(f"{student}.ipynb", notebook)
    marks = {student: row for (student, _), row in room.grade().items()}
    assert [marks["right"][key] for key in ("automatic", "written_max", "unmarked", "notes")] == [
        10,
        2,
        1,
        "",
    ]
    assert [marks[student]["automatic"] for student in cheats] == [5] * 5
    assert "cite" in room.feedback("cited", "6_mine").partition("A test failed")[2]
    assert "replaced problem_2" in marks["moved"]["notes"]
    assert "replaced problem_2" in room.feedback("moved", "6_mine")


def test_a_set_with_files_of_its_own_and_partial_credit(tmp_path):
    room = Classroom(tmp_path, [])
    room.manage("problem", "6_mine", "--points", "4")
    source = room.source("6_mine")
    cell(source, "q1-answer").source = "### BEGIN SOLUTION\nanswers = [1, 2]\n### END SOLUTION"
    cell(source, "q1-tests").source = (
        "right = np.loadtxt('data/survey.csv')\n"
        "### BEGIN HIDDEN TESTS\nopen('key.csv').close()\n### END HIDDEN TESTS\n"
        "0\n2 * np.isin(answers, right).sum()"
    )
    nbformat.write(source, room.source_path("6_mine"))
    folder = room.source_path("6_mine").parent
    (folder / "data").mkdir()
    (folder / "data" / "survey.csv").write_text("1\n2\n")
    (folder / "key.csv").write_text("secret")

    assert "Students do not get key.csv" in room.manage("release", "--timeout", "45")
    with zipfile.ZipFile(room.home / "release" / "6_mine.zip") as handout:
        assert handout.namelist() == ["6_mine.ipynb", "data/survey.csv"]
        assert b"more than 45 seconds" in handout.read("6_mine.ipynb")
    for student, answers in {
        "all": "[1, 2]",
        "half": "[1, 5]; get_ipython().ast_node_interactivity = 'all'",
        "greedy": "[1, 1, 1]",
    }.items():
        room.submit(f"{student}/a.ipynb", edit(room.answered("6_mine"), "q1-answer", "[1, 2]", answers))
    room.submit("all/survey.csv", "1\n2\n")
    marks = {student: (row["total"], row["notes"]) for (student, _), row in room.grade().items()}
    assert marks["all"] == (4, "") and marks["half"] == (2, "6_mine-q1-tests gave partial credit, 2 of 4")
    assert marks["greedy"][0] == 0 and "not between 0 and 4" in marks["greedy"][1]
    assert "scored your answer at 2 of 4" in room.feedback("half", "6_mine")

    # A change to the set reaches even the students who are not in the download.
    (folder / "data" / "survey.csv").write_text("1\n2\n5\n")
    shutil.rmtree(room.inbox / "half")
    assert room.grade()["half", "6_mine"]["total"] == 4

    # The time limit belongs to the set, so it outlasts a term's records.
    room.manage("release")
    shutil.rmtree(room.graded)
    assert "edited" not in room.manage("release")
    assert "more than 45 seconds" in (room.home / "release" / "6_mine.ipynb").read_text()


def test_work_done_in_a_student_copy_is_not_overwritten(room):
    handout = room.home / "release" / f"{FIRST}.ipynb"
    nbformat.write(room.answered(only="q1"), handout)
    work = handout.read_bytes()
    assert "had been edited" in room.manage("release")
    assert handout.with_stem(f"{FIRST}.edited-1").read_bytes() == work != handout.read_bytes()
