"""Run chapters and store their outputs: all of them, or those named on the command line."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from cloudrev.stills import keep_stills

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def store_outputs(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": path.parent}}
    # Coalescing keeps only the last state of a line that shows progress.
    NotebookClient(
        notebook, record_timing=False, store_widget_state=False, coalesce_streams=True, resources=resources
    ).execute()
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if output.get("name") == "stderr":
            sys.exit(f"{path.name} is not stored, because it wrote to standard error:\n{output.text}")
        if "These prices are simulated" in output.get("data", {}).get("text/markdown", ""):
            sys.exit(f"{path.name} is not stored, because the real prices are not available.")
    keep_stills(notebook)
    notebook.metadata = nbformat.from_dict(METADATA)
    nbformat.write(notebook, path)
    print(f"Stored {path.name}")


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or sorted(NOTEBOOKS.glob("*.ipynb")):
        store_outputs(path)
