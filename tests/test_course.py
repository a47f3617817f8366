import os
import shutil
import sys

import pytest

from cloudrev import course

CHAPTERS = sorted((course._PACKAGE.parent / "notebooks").glob("*.ipynb"))


def test_every_chapter_is_copied_into_a_new_folder(tmp_path):
    course.copy_chapters(tmp_path / "my" / "course")
    copies = {path.name: path.read_bytes() for path in (tmp_path / "my" / "course").iterdir()}
    assert course.FIRST_CHAPTER in copies
    assert copies == {path.name: path.read_bytes() for path in CHAPTERS}


def test_a_second_run_keeps_edits_says_so_and_restores_what_is_missing(tmp_path, capsys):
    course.copy_chapters(tmp_path)
    edited, deleted, untouched = (tmp_path / path.name for path in CHAPTERS[:3])
    edited.write_text("my work")
    deleted.unlink()
    capsys.readouterr()

    course.copy_chapters(tmp_path)
    assert edited.read_text() == "my work"
    assert deleted.read_bytes() == CHAPTERS[1].read_bytes()
    report = capsys.readouterr().out
    assert f"Kept your version of {edited.name}" in report and "copied: 1." in report
    assert untouched.name not in report


def test_a_copy_that_is_cut_off_is_not_taken_for_the_learners_work(tmp_path, monkeypatch):
    def full_disk(source, target):
        target.write_text("{")
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", full_disk)
        with pytest.raises(ValueError, match="No space left"):
            course.copy_chapters(tmp_path)
    course.copy_chapters(tmp_path)
    assert (tmp_path / CHAPTERS[0].name).read_bytes() == CHAPTERS[0].read_bytes()


def test_a_file_in_place_of_the_folder_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(ValueError, match="is a file"):
        course.open_lab(tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no exec")
@pytest.mark.parametrize(("user", "options"), [(1000, []), (0, ["--allow-root"])])
def test_jupyterlab_starts_on_the_first_chapter_with_this_python(tmp_path, monkeypatch, user, options):
    launches = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "geteuid", lambda: user)
    monkeypatch.setattr(os, "execv", lambda program, command: launches.append((program, command)))
    course.open_lab(tmp_path / "course")
    [(program, command)] = launches
    assert program == sys.executable and command[2:4] == ["-m", "jupyterlab"] and command[5:] == options
    assert (tmp_path / "course" / course.FIRST_CHAPTER).samefile(command[4])
