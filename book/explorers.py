"""Puts a moving explorer in the place of each still picture of one in a chapter."""

import ast
import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from film import player

from cloudrev.views.explorer import Explorer

OTHER_PRICES = (
    "<p>This book was built without the real prices, so this explorer differs from the still above.</p>"
)


def _names(node: ast.AST, context: type) -> set[str]:
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, context)}


def _needed(statements: list[ast.stmt], wanted: set[str]) -> Iterator[ast.stmt]:
    """The imports, and the assignments that lead to the wanted names, from the last one back."""
    for statement in reversed(statements):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            yield statement
        elif isinstance(statement, ast.Assign) and (made := _names(statement, ast.Store)) & wanted:
            wanted = wanted - made | _names(statement, ast.Load)
            yield statement


def _explorer_shown_by(sources: list[str]) -> Explorer:
    """Run as little of a chapter as gives the value of its last cell."""
    *statements, shown = ast.parse("\n".join(sources)).body
    names: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for statement in reversed([*_needed(statements, _names(shown, ast.Load))]):
            exec(ast.unparse(statement), names)
        return eval(ast.unparse(shown), names)


def add_players(app: Any, docname: str, source: list[str]) -> None:
    if not docname.startswith("notebooks/"):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for place, cell in enumerate(code):
        if "_explorer(" in cell.source:
            explorer = _explorer_shown_by([each.source for each in code[: place + 1]])
            same = cell.outputs[-1].data["text/plain"].endswith(explorer.sentence)
            shown = player(explorer, Path(app.outdir), docname)
            if same:
                cell.outputs.pop()
            else:  # The still stays, because the text describes it.
                shown = OTHER_PRICES + shown
            cell.outputs.append(nbformat.v4.new_output("display_data", {"text/html": shown}))
    source[0] = nbformat.writes(notebook)


def setup(app: Any) -> None:
    app.connect("source-read", add_players)
