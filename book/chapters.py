"""Makes a link to a section of a chapter, written for JupyterLab, lead to that section in the book too."""

import re
from typing import Any
from urllib.parse import unquote

from myst_parser.mdit_to_docutils.base import default_slugify


def _as_in_the_book(link: re.Match[str]) -> str:
    return f".ipynb#{default_slugify(unquote(link[1]))})"


def rename_sections(app: Any, docname: str, source: list[str]) -> None:
    source[0] = re.sub(r"\.ipynb#([^)\s]+)\)", _as_in_the_book, source[0])


def setup(app: Any) -> None:
    app.connect("source-read", rename_sections)
