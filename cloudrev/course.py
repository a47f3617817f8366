"""Copies the chapters and their pages into a learner's folder, and opens the first in JupyterLab."""

import hashlib
import json
import os
import subprocess
import sys
from itertools import count
from pathlib import Path

FIRST_CHAPTER = "00_start_here.ipynb"
# What was last handed over for each file. Without it, a learner's edits and an older edition look alike.
RECORD = ".cloudrev-editions.json"
_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the folders notebooks and docs inside the package. In a checkout they are beside it.
_PLACES = [_PACKAGE, _PACKAGE.parent]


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
    """Add what `dir` lacks, and put a newer edition beside an older one. No file of the learner's changes."""
    files = _course_files()
    if dir.exists() and not dir.is_dir():
        raise ValueError(f"{dir} is a file. Name a folder for the course.")
    copied, kept, newer = [], [], []
    editions = _read_record(dir)
    try:
        for name, content in files.items():
            target, edition = dir / name, hashlib.sha256(content).hexdigest()
            if not os.path.lexists(target):
                _write(target, content)
                copied.append(name)
            elif not _holds(target, content):
                beside = _place_beside(target, content)
                if editions.get(name) != edition and not beside.exists():
                    _write(beside, content)
                if beside.exists():
                    newer.append(beside.relative_to(dir))
                else:
                    kept.append(name)
            if editions.get(name) != edition:
                editions[name] = edition
                _write(dir / RECORD, json.dumps(editions, indent=1).encode())
    except OSError as error:
        raise ValueError(f"Cannot copy the course into {dir}: {error.strerror or error}.") from None

    print(f"The course is in {dir}. Chapters copied: {sum(name.endswith('.ipynb') for name in copied)}.")
    for name in kept:
        print(f"Kept your version of {name}")
    if kept:
        print("To get a fresh copy of a chapter, rename yours and run this command again.")
    if newer:
        print("This version of cloudrev has newer editions. Your files are untouched, and beside them are:")
        print(*(f"  {path}" for path in newer), sep="\n")
        print("Links lead to the name without “.newer”. To switch, move yours away and rename the newer one.")


def _course_files() -> dict[str, bytes]:
    """Each file by its name in the copy. The chapters move up a folder there, so links change to suit."""
    root = next((place for place in _PLACES if (place / "notebooks" / FIRST_CHAPTER).is_file()), None)
    if root is None:
        raise ValueError("This installation of cloudrev has no chapters. Install it again.")
    chapters = sorted(root.glob("notebooks/*.ipynb"))
    pages = sorted([*root.glob("docs/*.md"), *root.glob("docs/*.svg")])
    return {path.name: path.read_bytes().replace(b"](../docs/", b"](docs/") for path in chapters} | {
        f"docs/{path.name}": path.read_bytes().replace(b"](../notebooks/", b"](../")
        for path in pages
        if path.name != "index.md"  # the book's front page
    }


def _read_record(dir: Path) -> dict[str, str]:
    try:
        return dict(json.loads((dir / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _place_beside(theirs: Path, content: bytes) -> Path:
    names = (theirs.with_stem(f"{theirs.stem}.newer{f'-{n}' if n > 1 else ''}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name) or _holds(name, content))


def _write(path: Path, content: bytes) -> None:
    # A copy that is cut off must not pass for the learner's own work next time.
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}.part")
    part.write_bytes(content)
    part.replace(path)
