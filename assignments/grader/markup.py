"""Markdown as HTML, with its mathematics as MathML, which browsers show with no script and no network."""

import html
import re
from collections.abc import Mapping
from functools import cache
from typing import Any
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

# What the converter does not know, and the nearest thing that it does.
SYNONYMS = {
    r"\{(aligned|align|alignat\*?|eqnarray\*?)\}": "{align*}",
    r"\{(gathered|gather\*?)\}": "{matrix}",
    r"\\(begin|end)\{equation\*?\}|\\nonumber|\\notag": "",
    r"\\tag\{([^}]*)\}": r"\\qquad\\text{(\1)}",
}


@cache
def mathematics(latex: str, display: str) -> str:
    plain = latex
    for pattern, synonym in SYNONYMS.items():
        plain = re.sub(pattern, synonym, plain)
    try:
        formula = convert_to_element(plain, display=display)
    except Exception:  # It has an exception class for each slip, and they share no base.
        return f"<code>{html.escape(latex)}</code>"
    for node in formula.iter():
        node.text = node.text and html.unescape(node.text)
        # Chromium knows neither boxes nor the alignment of columns, but follows CSS.
        if node.tag == "menclose":
            node.set("style", "border: 1px solid; padding: 0.2em")
        if node.tag == "mtd" and (side := node.get("columnalign")):
            node.set("style", f"text-align: {side}; text-align: -webkit-{side}; padding: 0.2em 0.15em")
    return tostring(formula, encoding="unicode", method="html")


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return mathematics(body, "inline")

    def block_math(self, body: str) -> str:
        return mathematics(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        return mathematics(rf"\begin{{{name}}}{body}\end{{{name}}}", "block")

    def _embed_image_or_attachment(self, src: str) -> str:
        try:
            return super()._embed_image_or_attachment(src)
        except Exception:  # A link to a picture that is gone must not cost the whole page.
            return src


def markdown(text: str, attachments: Mapping[str, Any] | None = None) -> str:
    """The text as HTML, with the `attachments` of its cell as pictures inside it."""
    renderer = _Renderer(escape=False, attachments=dict(attachments or {}), exclude_anchor_links=True)
    return MarkdownWithMath(renderer=renderer).render(text)
