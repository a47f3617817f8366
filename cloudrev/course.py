"""Copies the chapters into a learner's folder, and opens the first in JupyterLab."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

FIRST_CHAPTER = "00_start_here.ipynb"
_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the chapters inside the package. In a checkout they are beside it.
_PLACES = [_PACKAGE / "notebooks", _PACKAGE.parent / "notebooks"]


def open_lab(dir: Path) -> None:
    """Copy each chapter that `dir` lacks into it, then run JupyterLab there until it is shut down."""
    dir = dir.expanduser().resolve()
    copy_chapters(dir)
    # -P keeps a learner's own file, say random.py, from standing in for a module that JupyterLab needs.
    command = [sys.executable, "-P", "-m", "jupyterlab", FIRST_CHAPTER]
    sys.stdout.flush()
    os.chdir(dir)
    if sys.platform == "win32":
        sys.exit(subprocess.call(command))
    if os.geteuid() == 0:
        # In a container the user is often root, for whom JupyterLab does not start unless told to.
        command.append("--allow-root")
    # JupyterLab takes over this process, so that Ctrl-C and the exit status are its own.
    os.execv(sys.executable, command)


def copy_chapters(dir: Path) -> None:
    source = next((place for place in _PLACES if (place / FIRST_CHAPTER).is_file()), None)
    if source is None:
        raise ValueError("This installation of cloudrev has no chapters. Install it again.")
    if dir.exists() and not dir.is_dir():
        raise ValueError(f"{dir} is a file. Name a folder for the course.")
    copied, kept = [], []
    try:
        dir.mkdir(parents=True, exist_ok=True)
        for chapter in sorted(source.glob("*.ipynb")):
            target = dir / chapter.name
            if not os.path.lexists(target):
                # A copy that is cut off must not pass for the learner's own work next time.
                Path(shutil.copyfile(chapter, dir / f".{chapter.name}.part")).rename(target)
                copied.append(chapter.name)
            elif not target.is_file() or target.read_bytes() != chapter.read_bytes():
                kept.append(chapter.name)
    except OSError as error:
        raise ValueError(f"Cannot copy the course into {dir}: {error.strerror or error}.") from None

    print(f"The course is in {dir}. Chapters copied: {len(copied)}.")
    for name in kept:
        print(f"Kept your version of {name}")
    if kept:
        print("To get a fresh copy of a chapter, rename yours and run this command again.")
