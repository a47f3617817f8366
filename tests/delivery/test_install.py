"""The kit as a learner gets it: installed from a wheel or a git URL, or set up by make."""

import json
import sys
import zipfile

import pytest
from browser.jupyterlab_driver import expect_a_complete_course

FIRST = "00_start_here.ipynb"
PRICES = "time,price\n2015-03-01T00:00Z,0.05\n2015-03-01T06:00Z,0.5\n2015-03-01T08:00Z,0.05\n"


@pytest.fixture
def wheel(shell, repository):
    # `build` makes the wheel from the source archive, so this also shows that the archive is complete.
    shell.run(sys.executable, "-m", "build", "--outdir", "dist", repository)
    (wheel,) = shell.folder.glob("dist/*.whl")
    return wheel


def check_installed_kit(shell, page, repository, requirement):
    shell.activate_new_environment()
    shell.run("pip", "install", "--prefer-binary", requirement)

    (shell.folder / "prices.csv").write_text(PRICES)
    report = shell.run("cloudrev", "calibrate", "prices.csv", "--on-demand", "0.1", "--format", "json")
    (fit,) = json.loads(report)
    assert [fit["p_L"], fit["p_H"], fit["pi"], fit["B"]] == pytest.approx([0.5, 5, 0.75, 3])

    course = shell.folder / "my course"
    with shell.jupyter("cloudrev", "lab", "my course") as (address, _):
        expect_a_complete_course(page, address, course)
    assert sorted(course.glob("*.ipynb")) == sorted(
        course / p.name for p in repository.glob("notebooks/*.ipynb")
    )
    shell.run("jupyter", "execute", course / FIRST)

    work = (course / FIRST).read_bytes().replace(b"import cloudrev", b"# my note\\nimport cloudrev")
    (course / FIRST).write_bytes(work)
    (course / "random.py").write_text("raise SystemExit('a module of my own')")
    with shell.jupyter("cloudrev", "lab", "my course") as (_, log):
        assert f"Kept your version of {FIRST}" in log.read_text()
    assert (course / FIRST).read_bytes() == work


def test_the_wheel_holds_the_package_the_chapters_and_the_pages_alone_and_works(
    shell, page, repository, wheel
):
    shipped = ["cloudrev", "notebooks", "docs/*.md", "docs/*.svg"]
    tracked = shell.run("git", "ls-files", *shipped, cwd=repository).split()
    expected = {f"cloudrev/{name.removeprefix('cloudrev/')}" for name in tracked}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.startswith("cloudrev/")} == expected
        texts = {name.rpartition("/")[2]: archive.read(name) for name in archive.namelist()}
    assert b"License-Expression: MIT" in texts["METADATA"]
    assert texts["LICENSE"] == (repository / "LICENSE").read_bytes()
    check_installed_kit(shell, page, repository, wheel)


def test_an_install_from_a_git_url_works(shell, page, repository):
    check_installed_kit(shell, page, repository, f"git+{repository.as_uri()}")


def test_make_recovers_from_a_half_made_environment(shell, repository):
    clone = shell.folder / "clone"
    shell.run("git", "clone", repository, clone)
    shell.run(sys.executable, "-m", "venv", "--without-pip", clone / ".venv")
    (clone / ".venv" / ".has-test").touch()
    # The installs above already cover the dependencies.
    make = ["make", f"PYTHON={sys.executable}", ".venv/.has-test"]
    shell.run(*make, cwd=clone, PIP_NO_DEPS="1")

    shell.run(
        clone / ".venv/bin/python", "-c", "from cloudrev.course import *; copy_chapters(Path('course'))"
    )
    assert (shell.folder / "course" / FIRST).exists()
    assert "up to date" in shell.run(*make, cwd=clone, LC_ALL="C")


def test_make_lab_opens_a_complete_course(shell, page, repository):
    clone = shell.folder / "clone"
    shell.run("git", "clone", repository, clone)
    with shell.jupyter("make", f"PYTHON={sys.executable}", "lab", cwd=clone) as (address, _):
        expect_a_complete_course(page, address, clone / "notebooks")
