"""A Jupyter server extension that shows a saved explorer as its still picture.

An explorer's output holds a picture and a reference to live controls. JupyterLab prefers the reference, even
when the kernel that it points to is long gone, and then shows an error. So the server drops it.
"""

from functools import wraps
from inspect import iscoroutinefunction
from typing import Any

WIDGET = "application/vnd.jupyter.widget-view+json"


def keep_stills(notebook: Any) -> None:
    """Drop the live controls from each explorer's output. Anyone else's widgets are left as they are."""
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "image/png" in data and "".join(data.get("text/plain", "")).startswith("Figure: "):
                data.pop(WIDGET, None)


def _with_stills(model: dict[str, Any], **_: Any) -> dict[str, Any]:
    if model.get("type") == "notebook" and model.get("content"):
        keep_stills(model["content"])
    return model


def _load_jupyter_server_extension(server: Any) -> None:
    """Too early to act: an extension that loads later, such as Jupytext, may replace the contents manager."""


async def _start_jupyter_server_extension(server: Any) -> None:
    """The server calls this once every extension has loaded."""
    contents = server.web_app.settings["contents_manager"]
    contents.register_pre_save_hook(_with_stills)
    # A chapter may have been saved by another program, and there is no hook for opening one.
    get = contents.get

    async def get_later(*args: Any, **kwargs: Any) -> dict[str, Any]:
        return _with_stills(await get(*args, **kwargs))

    def get_now(*args: Any, **kwargs: Any) -> dict[str, Any]:
        return _with_stills(get(*args, **kwargs))

    contents.get = wraps(get)(get_later if iscoroutinefunction(get) else get_now)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
