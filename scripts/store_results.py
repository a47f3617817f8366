"""Run the chapters that others recall from, and store what is recalled for `cr.recall` to read."""

import ast
import contextlib
import io
import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import nbformat

from cloudrev.proofs import results
from cloudrev.proofs.core import stored

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"


def wanted() -> dict[str, set[str]]:
    """The names to store for each chapter. What is stored already stays: learners' copies may recall it."""
    names: dict[str, set[str]] = defaultdict(set)
    for chapter in stored.chapters():
        names[chapter] |= stored.entries(chapter).keys()
    for path in NOTEBOOKS.glob("*.ipynb"):
        for cell in nbformat.read(path, as_version=4).cells:
            for arguments in re.findall(r"cr\.recall(\(\s*\"\d\d\",[^)]*\))", cell.source):
                chapter, *recalled = ast.literal_eval(arguments)
                names[chapter] |= set(recalled)
    return names


def store_results(chapter: str, names: set[str]) -> None:
    [path] = NOTEBOOKS.glob(f"{chapter}_*.ipynb")
    variables: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for cell in nbformat.read(path, as_version=4).cells:
            if cell.cell_type == "code":
                exec(cell.source, variables)
    contents = results.record({name: variables[name] for name in names})
    rows = ",\n".join(json.dumps(row) for row in contents["terms"])
    entries = ",\n".join(
        f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in contents["entries"].items()
    )
    text = f'{{"terms": [\n{rows}\n], "entries": {{\n{entries}\n}}}}\n'
    (stored.FOLDER / f"{chapter}.json").write_text(text, encoding="utf-8")
    # The next chapter recalls from the file as it is now.
    stored._contents.cache_clear()
    stored.terms.cache_clear()
    print(f"Stored from {path.name}: {', '.join(sorted(names))}")


if __name__ == "__main__":
    for chapter, names in sorted(wanted().items()):
        store_results(chapter, names)
