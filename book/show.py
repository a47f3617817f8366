"""Lets a Markdown page show what the package computes. The book's front page and the slides use it.

The directive `{show}` runs its Python, and shows the last line's value if that is a figure or an explorer.
The role {number}`value:.2f` writes a value as an f-string would. The names of one page are shared.
"""

import ast
import base64
import contextlib
import html
import io
from collections import defaultdict
from pathlib import Path
from typing import Any

from docutils import nodes
from film import player
from sphinx.util.docutils import SphinxDirective, SphinxRole

from cloudrev.views.explorer import Explorer
from cloudrev.views.style import Picture
from cloudrev.views.widget import WEB

# What a site must copy into its static folder, for its explorers to work.
STATIC_FILES = [
    str(WEB / "explorer.js"),
    str(WEB / "explorer.css"),
    str(Path(__file__).parent / "theme/film.js"),
]
NAMES: dict[str, dict[str, Any]] = defaultdict(dict)  # by page


def _last_value(code: str, names: dict[str, Any]) -> Any:
    statements = ast.parse(code).body
    last = statements.pop() if statements and isinstance(statements[-1], ast.Expr) else None
    exec(ast.unparse(ast.Module(statements, type_ignores=[])), names)
    return None if last is None else eval(ast.unparse(last), names)


def _image(figure: Picture) -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
    return f'<img class="shown" src="{address}" alt="{html.escape(figure.alt)}">'


class Show(SphinxDirective):
    has_content = True

    def run(self) -> list[nodes.Node]:
        page = self.env.docname
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                value = _last_value("\n".join(self.content), NAMES[page])
        except Exception as error:
            raise self.error(f"This code failed with {type(error).__name__}: {error}") from error
        if value is None:
            return []
        if isinstance(value, Explorer):
            return [nodes.raw("", player(value, Path(self.config.site_folder), page), format="html")]
        if isinstance(value, Picture):
            return [nodes.raw("", _image(value), format="html")]
        raise self.error(
            f"Only a figure or an explorer from views can be shown, not a {type(value).__name__}"
        )


class Number(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        try:
            text = eval(f'f"""{{{self.text}}}"""', NAMES[self.env.docname])
        except Exception as error:
            cause = f"{self.text} failed with {type(error).__name__}: {error}"
            return [], [self.inliner.reporter.error(cause, line=self.lineno)]
        return [nodes.Text(text)], []


def setup(app: Any) -> None:
    app.add_config_value("site_folder", str(app.outdir), rebuild="")
    app.add_directive("show", Show)
    app.add_role("number", Number())
    app.add_js_file("explorer.js")
    app.add_js_file("film.js")
