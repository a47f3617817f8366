"""An explorer's link to JupyterLab.

The sliders of ipywidgets cannot be given names or values for a screen reader, nor its images alternative
text. So the controls are our own, in `web/explorer.js`, which the book and the slides use too.
"""

from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ..stills import WIDGET

WEB = Path(__file__).parent / "web"


def _joined(*names: str) -> str:
    return "\n".join((WEB / name).read_text(encoding="utf-8") for name in names)


class ExplorerWidget(anywidget.AnyWidget):
    """The browser changes `places`, and the kernel answers with a `frame`."""

    _esm = _joined("explorer.js", "in_jupyter.js")
    _css = _joined("explorer.css")

    design = traitlets.Dict().tag(sync=True)
    places = traitlets.List(traitlets.Int()).tag(sync=True)
    frame = traitlets.Dict().tag(sync=True)

    def reference(self) -> dict[str, Any]:
        """The part of a cell's output that makes JupyterLab show this widget."""
        return {WIDGET: {"model_id": self.model_id, "version_major": 2, "version_minor": 1}}
