"""Write docs/reference.md from the docstrings, so that it and Shift+Tab say the same."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cloudrev as cr
from cloudrev import market, spot, views
from cloudrev.market.outcome import Choice, Outcome
from cloudrev.proofs.steps import Step
from cloudrev.spot import simulated, studies
from cloudrev.views.explorer import Explorer

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
OPENING = """<!-- Made from the docstrings by `make reference`. Edit those, not this page. -->

# Reference

In a notebook, **Shift+Tab** after a name shows its entry.
A bad argument raises `ValueError`, which names the argument and the rule.
See also the [notation](notation.md), [the checker](checker.md) and [what a history is](data.md).
`cloudrev --help` describes the command. The tests run every example, after these imports:

```pycon
>>> import sympy as sp
>>> import cloudrev as cr
>>> from cloudrev import spot, views

```
"""


def named(prefix: str, module: Any, names: list[str]) -> dict[str, Any]:
    return {f"{prefix}.{name}": getattr(module, name) for name in names}


EXPORTED = {subpackage: named("cr", cr, names) for subpackage, names in cr._EXPORTS.items()}
VIEWS = named("views", views, views.__all__)
SUPERSEDED = {"cr.induct": EXPORTED["proofs"].pop("cr.induct"), "views.ceiling": VIEWS.pop("views.ceiling")}
PARTS: dict[str, dict[str, Any]] = {
    "Menus and markets": {
        **EXPORTED["market"],
        "Outcome": Outcome,
        "Choice": Choice,
        **named("cloudrev.market", market, ["simulate_capacity"]),
    },
    "Proofs": {**EXPORTED["proofs"], "Step": Step},
    "Exercises": EXPORTED["exercises"],
    "Price histories": {
        **EXPORTED["spot"],
        **named("spot", spot, ["occupancy"]),
        **named("cloudrev.spot.studies", studies, ["stay_prices", "bootstrap_fit", "observed_menus"]),
        **named("cloudrev.spot.simulated", simulated, ["simulate_trace"]),
    },
    "Figures and explorers": {**VIEWS, "Explorer": Explorer},
    "Superseded": SUPERSEDED,
}


def entries(names: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each call, and after a class its own public methods."""
    for name, thing in names.items():
        yield name, thing
        for method, value in vars(thing).items() if inspect.isclass(thing) else ():
            if inspect.isfunction(value) and not method.startswith("_"):
                yield f"{thing.__name__}.{method}", value


def sections(thing: Any) -> dict[str, str]:
    """A NumPy-style docstring by its headings. The text above the first has none."""
    parts = ["", *re.split(r"\n+(\w+)\n-{3,}\n", inspect.cleandoc(thing.__doc__))]
    return dict(zip(parts[::2], parts[1::2], strict=True))


def parameters(thing: Any) -> list[inspect.Parameter]:
    found = inspect.signature(thing).parameters.values()
    return [each.replace(annotation=each.empty) for each in found if each.name != "self"]


def entry(name: str, thing: Any) -> Iterator[str]:
    parts = sections(thing)
    yield f"### `{name}`"
    if "Attributes" not in parts:  # Those classes are returned, and not called.
        yield f"`{name}{inspect.Signature(parameters(thing))}`"
    for heading, text in parts.items():
        if heading == "Examples":
            yield f"```pycon\n{text}\n\n```"
        elif not heading:
            yield text
        else:
            items = re.findall(r"^(\S.*)((?:\n +.*)+)", text, re.MULTILINE)
            rows = [
                f"| `{'`, `'.join(names.split(', '))}` | {' '.join(words.split())} |"
                for names, words in items
            ]
            yield "\n".join([f"| {heading} | Meaning |", "|---|---|", *rows])


def page() -> str:
    blocks = [OPENING.rstrip()]
    for heading, names in PARTS.items():
        blocks += [f"## {heading}", *(block for each in entries(names) for block in entry(*each))]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
