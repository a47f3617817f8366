"""A private place for one run of a notebook, so that no ordinary cell can change what another run sees.

The run gets a folder, a home and a temporary folder of its own. The programs that install packages are
replaced by stand-ins, which only report the command. This guards against accidents, not against attacks.
"""

import os
import shutil
import site
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import matplotlib.font_manager  # Importing it lists the fonts, if that has never been done.
import platformdirs

IN_KERNEL = Path(__file__).with_name("in_kernel")
PIPS = ["pip", "pip3", f"pip3.{sys.version_info.minor}", "pipx"]
INSTALLERS = [*PIPS, "uv", "poetry", "conda", "mamba", "micromamba", "pixi", "apt", "apt-get", "brew", "sudo"]


@dataclass
class Room:
    """Where a notebook runs, and with which environment variables."""

    folder: Path
    environment: dict[str, str]
    # The stand-ins and the code in in_kernel/ add lines to the report: a kind of event, a tab, and words.
    report: Path

    def reported(self, kind: str) -> list[str]:
        """The words of each event of one kind, once."""
        lines = self.report.read_text(encoding="utf-8", errors="replace").splitlines()
        events = [line.partition("\t") for line in lines]
        return list(dict.fromkeys(words.strip() for its_kind, _, words in events if its_kind == kind))


@contextmanager
def private_room(files: Mapping[str, bytes]) -> Iterator[Room]:
    """A room whose folder starts with these files. All of it is removed afterwards."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        top = Path(name)
        home, stand_ins, scratch, report = top / "home", top / "bin", top / "tmp", top / "report"
        folder = home / "notebook"
        for each in (folder, stand_ins, scratch):
            each.mkdir(parents=True)
        report.touch()
        for path, content in files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)
        for installer in INSTALLERS:
            _write_stand_in(stand_ins, installer)

        environment = os.environ | _kept_outside_the_home()
        environment |= dict.fromkeys(["HOME", "USERPROFILE"], str(home))
        environment |= dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(scratch))
        environment |= {"IPYTHONDIR": str(home / ".ipython"), "CLOUDREV_REPORT": str(report)}
        environment["MPLCONFIGDIR"] = str(_with_the_list_of_fonts(home / ".matplotlib"))
        environment["PATH"] = _first_on("PATH", stand_ins)
        # `python -m pip`, and the real pip under any path, import the package pip. They find ours first.
        environment["PYTHONPATH"] = _first_on("PYTHONPATH", IN_KERNEL / "stand_ins")
        yield Room(folder, environment, report)


def _kept_outside_the_home() -> dict[str, str]:
    """A run still needs the instructor's packages, and her cache of prices."""
    prices = os.environ.get("CLOUDREV_DATA") or platformdirs.user_cache_dir("cloudrev")
    return {"PYTHONUSERBASE": site.getuserbase(), "CLOUDREV_DATA": str(Path(prices).expanduser().resolve())}


def _with_the_list_of_fonts(folder: Path) -> Path:
    """Make a folder for matplotlib's settings. Without this list, each run would spend seconds on it."""
    folder.mkdir()
    for fonts in Path(matplotlib.get_cachedir()).glob("fontlist-*.json"):
        shutil.copy(fonts, folder)
    return folder


def _first_on(variable: str, folder: Path) -> str:
    others = os.environ.get(variable)
    return f"{folder}{os.pathsep}{others}" if others else str(folder)


def _write_stand_in(folder: Path, program: str) -> None:
    if sys.platform == "win32":
        (folder / f"{program}.bat").write_text(f'@echo install\t{program} %* >> "%CLOUDREV_REPORT%"\n')
    else:
        script = folder / program
        script.write_text(f'#!/bin/sh\nprintf "install\\t%s\\n" "{program} $*" >> "$CLOUDREV_REPORT"\n')
        script.chmod(0o755)
