"""What earlier chapters proved, as `scripts/store_results.py` wrote it. These files are trusted too.

Each chapter has one JSON file. Its "terms" are a list of rows, each with a kind, a label, and the places of
its parts in the same list. Its "entries" refer to terms by their places.
"""

import json
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from .terms import Declared, Definition, Function, Term, require

FOLDER = Path(__file__).parent / "stored"


def chapters() -> list[str]:
    """The numbers of the chapters that have a file."""
    return sorted(path.stem for path in FOLDER.glob("*.json"))


@cache
def _contents(chapter: str) -> str:
    require(chapter in chapters(), "Nothing is stored for that chapter.")
    return (FOLDER / f"{chapter}.json").read_text(encoding="utf-8")


def entries(chapter: str) -> dict[str, Any]:
    """A fresh copy of a chapter's entries, so that no caller can change what is recalled."""
    return json.loads(_contents(chapter))["entries"]


@cache
def terms(chapter: str) -> tuple[Term, ...]:
    """The terms of a chapter's file, in order. Each is checked as it is made, like any other."""
    made: list[Term] = []
    for kind, label, *places in json.loads(_contents(chapter))["terms"]:
        made.append(Term(kind, *[made[place] for place in places], label=_label(kind, label, made)))
    return tuple(made)


def _label(kind: str, written: Any, made: list[Term]) -> Any:
    """The label that was written down for a term of this kind. `made` holds the terms before it."""
    match kind:
        case "number" | "power":
            return Fraction(written)
        case "variable" | "entry":
            name, whole, sign, assumptions = written
            return Declared(name, whole, sign, tuple(assumptions.items()))
        case "function":
            name, assumptions = written
            return Function(name, tuple(assumptions.items()))
        case "name":
            name, body, parameters, shown = written
            return Definition(name, made[body], tuple(made[place] for place in parameters), shown)
    return None


def result(chapter: str, name: str) -> tuple[list[Term], Term]:
    """The hypotheses and the claim of a stored result."""
    entry, made = entries(chapter).get(name, {}), terms(chapter)
    require(entry.get("kind") == "result", "No result is stored under that name.")
    return [made[place] for place in entry["hypotheses"]], made[entry["claim"]]
