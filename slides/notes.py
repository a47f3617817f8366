"""The directive `{notes} MINUTES`: a slide's notes for the speaker, headed by its place on the clock.

The clock is worked out here, so that a lecturer can add or drop a slide without renumbering the rest.
"""

from typing import Any

from docutils import nodes
from sphinx.util.docutils import SphinxDirective


class Notes(SphinxDirective):
    required_arguments = 1
    has_content = True

    def run(self) -> list[nodes.Node]:
        try:
            minutes = float(self.arguments[0])
        except ValueError:
            raise self.error(f"Notes start with the slide's minutes, not {self.arguments[0]!r}") from None
        start = self.env.temp_data.get("minutes_so_far") or 0
        end = self.env.temp_data["minutes_so_far"] = start + minutes
        opening = f'<aside class="notes"><p><b>Minutes {start:g} to {end:g}.</b></p>'
        words = self.parse_content_to_nodes()
        return [nodes.raw("", opening, format="html"), *words, nodes.raw("", "</aside>", format="html")]


def setup(app: Any) -> None:
    app.add_directive("notes", Notes)
