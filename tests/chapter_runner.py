"""Runs a chapter's code in this process, so that a test can pick up from any cell."""

import contextlib
import io
from functools import cache
from pathlib import Path

import nbformat

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"
CHAPTERS = {path.name[:2]: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}


@cache
def cells(chapter, kind):
    return [cell.source for cell in nbformat.read(CHAPTERS[chapter], 4).cells if cell.cell_type == kind]


def run(source, names):
    with contextlib.redirect_stdout(io.StringIO()):
        exec(source, names)


@cache
def _snapshots(chapter):
    names, snapshots = {}, [{}]
    for source in cells(chapter, "code"):
        run(source, names)
        snapshots.append(dict(names))
    return snapshots


def names_before(chapter, cell=-1):
    """The variables as they stood before one code cell ran; by default, at the end of the chapter."""
    return dict(_snapshots(chapter)[cell])
