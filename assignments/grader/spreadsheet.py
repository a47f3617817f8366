"""Reads a CSV file however a spreadsheet has saved it."""

import codecs
import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .store import Refusal


@dataclass
class Row:
    number: int  # as the spreadsheet shows it
    texts: list[str]
    cells: dict[str, str]  # by the column's title in small letters. A column that it lacks gives "".


@dataclass
class Table:
    titles: list[str]
    rows: list[Row]


def _decoded(path: Path) -> str:
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Refusal(f"{path} is a spreadsheet or a zip. Save it as CSV.")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")  # Excel's plain CSV


def read(path: Path, is_expected: Callable[[set[str]], object]) -> Table | None:
    """The table, split at the first delimiter whose titles, in small letters, are as expected."""
    text = re.sub(r'\A"?sep=.*?[\r\n]+', "", _decoded(path))  # Excel may name the delimiter in a first line.
    for delimiter in ",;\t":
        try:
            lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        except csv.Error:
            continue
        filled = [
            (n, [cell.strip() for cell in line]) for n, line in enumerate(lines, 1) if "".join(line).strip()
        ]
        if not filled:
            return None
        (_, titles), *others = filled
        keys = [title.lower() for title in titles]
        if is_expected(set(keys)):
            rows = [Row(n, texts, defaultdict(str, zip(keys, texts, strict=False))) for n, texts in others]
            return Table(titles, rows)
    return None


def number(text: str) -> float | None:
    """A number with a point or a comma for its decimals, and with or without a sign."""
    # An apostrophe in front tells a spreadsheet to leave a cell alone.
    text = text.strip().removeprefix("'").replace("−", "-").replace("–", "-").replace(",", ".")
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text) else None


def as_text(value: str) -> str:
    """A spreadsheet would run a cell that starts with one of these characters as a formula."""
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
