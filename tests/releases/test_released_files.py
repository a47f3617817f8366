"""Learners and instructors keep the files of each release, so those must run on today's package."""

import doctest
import subprocess
from pathlib import Path

import nbformat
import pytest
from chapter_runner import run, solutions_in

RELEASES = ["469f6d6", "600441b", "b7d9479"]
ROOT = Path(__file__).parents[2]


def git(*arguments):
    result = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, encoding="utf-8")
    if result.returncode:
        pytest.fail(
            f"This check needs the whole history. Try `git fetch --unshallow`.\n{result.stderr}", False
        )
    return result.stdout


def notebooks_of(release):
    paths = git("ls-tree", "-r", "--name-only", release, "notebooks", "assignments/source").splitlines()
    return [f"{release}:{path}" for path in paths if path.endswith(".ipynb")]


@pytest.mark.parametrize("file", [file for release in RELEASES for file in notebooks_of(release)])
def test_a_released_notebook_runs_and_its_worked_solutions_are_accepted(file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in nbformat.reads(git("show", file), as_version=4).cells:
        if cell.cell_type == "code":
            run(cell.source, names)
            continue
        for number, code, answer in solutions_in(cell.source):
            run(code, names)
            verdict = names["cr"].check(number, names[answer])
            assert verdict, f"exercise {number}: {verdict}"


@pytest.mark.parametrize("release", RELEASES)
def test_the_examples_of_a_released_reference_run(release):
    examples = doctest.DocTestParser().get_examples(git("show", f"{release}:docs/reference.md"))
    assert examples
    names = {}
    for example in examples:
        if example.exc_msg:
            with pytest.raises((ValueError, AssertionError)):
                run(example.source, names)
        else:
            run(example.source, names)
