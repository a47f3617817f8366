"""Where the table in a text file starts, what divides its cells, and which column is which."""

import csv
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from .columns import (
    LABELS,
    Roles,
    column_shape,
    is_name,
    is_tag,
    roles_by_content,
    roles_by_name,
    shape,
    spoken,
)
from .problems import FileError, quoted
from .text import clean

DELIMITERS = "\t;|,"
HEAD_LINES = 100
# The AWS CLI's text output ends with a tagged token, or starts a page with a bare one.
TOKEN = re.compile(r"[\w+/=-]{20,}")


@dataclass(frozen=True)
class Layout:
    path: Path
    delimiter: str
    roles: Roles
    width: int  # the cells that every row must have
    cells: int  # the cells in the first row, counting empty ones at its end
    first_line: int
    header: list[str]
    tagged: bool = False
    token_above: bool = False


def trim(row: list[str]) -> list[str]:
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def find_layout(path: Path, head: bytes, key: str) -> Layout:
    """Find the header, or failing that the first record, with whichever delimiter shows one soonest.

    `key` is the column that each price belongs to: "time" in a history, "instance_type" in a price list.
    """
    numbered = enumerate(clean(head[: 1 << 17]).decode().split("\n"), 1)
    lines = dict(islice(((number, line[:20_000]) for number, line in numbered if line.strip()), HEAD_LINES))
    readings = {
        delimiter: {number: _cells(line, delimiter) for number, line in lines.items()}
        for delimiter in DELIMITERS
        if any(delimiter in line for line in lines.values())
    }
    for line in lines:
        for delimiter, reading in readings.items():
            row = trim(reading[line])
            if not _is_header(row, key) and not _is_record(row, key):
                continue
            above = {
                number: trim(cells) for number, cells in reading.items() if number < line and trim(cells)
            }
            below = [trim(cells) for number, cells in reading.items() if number > line and trim(cells)][:20]
            cells = len(reading[line])
            try:
                if _is_header(row, key):
                    names = _names(row, below)
                    cells += len(names) - len(row)
                    return Layout(path, delimiter, _roles(names, below), len(names), cells, line + 1, row)
                if below and len(below[0]) != len(row) and _is_header(below[0], key):
                    continue  # a title that looks like a record: "Exported, 2015-03-11, 15"
                _require_titles(path, above, len(row), key)
                roles = roles_by_content([row, *below])
                if not {key, "price"} <= roles.keys():
                    raise ValueError(f"the row does not have a readable {spoken(key)} and price")
            except FileError:
                raise
            except ValueError as error:
                raise FileError(path, str(error), line) from None
            tagged = is_tag(row[0])
            token = tagged and any(TOKEN.fullmatch(each[-1]) for each in above.values())
            return Layout(path, delimiter, roles, len(row), cells, line, [], tagged, token)

    number, first = next(iter(lines.items()), (1, ""))
    raise FileError(
        path,
        f"found no table with a column each for {spoken(key)} and price. The file starts {quoted(first)}. "
        f"Use JSON, or columns divided by commas, semicolons or tabs under a header such as {key},price",
        number,
    )


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _is_header(row: list[str], key: str) -> bool:
    named = {role for cell in row for role in roles_by_name([cell])}
    return key in named and ("price" in named or key != "time" and "on_demand" in named)


def _is_record(row: list[str], key: str) -> bool:
    if len(row) < 2 or row[0].startswith("#"):
        return False
    return is_tag(row[0]) or {key, "price"} <= set(map(shape, row))


def _names(header: list[str], records: list[list[str]]) -> list[str]:
    """The name of every column. R writes none above its index, and no delimiter either."""
    first = records[0] if records else []
    return ["", *header] if len(first) == len(header) + 1 and first[0] in ("0", "1") else header


def _roles(names: list[str], records: list[list[str]]) -> Roles:
    roles = roles_by_name(names)
    # A column of zones, types or systems keeps products apart, whatever it is called.
    for i, name in enumerate(names):
        if not is_name(name) and (role := column_shape(records, i)) in LABELS:
            roles.setdefault(str(role), i)
    return roles


def _require_titles(path: Path, above: dict[int, list[str]], width: int, key: str) -> None:
    """Neither a damaged first record nor a header that was not understood may be skipped as a title."""
    for line, row in above.items():
        if row[0].startswith("#"):
            continue
        starts_like_record = shape(row[0]) or is_tag(row[0]) or re.match(r"\d{4}-\d\d-\d\d", row[0])
        if starts_like_record or len(row) >= width and any(map(shape, row)):
            cause = f"the row {quoted(', '.join(row))} does not have a readable {spoken(key)} and price"
            raise FileError(path, cause, line)
        if len(row) >= width and line == max(above) and (any(map(is_name, row)) or " " not in row[0]):
            lacking = "price" if any(key in roles_by_name([cell]) for cell in row) else key
            cause = f"the header {quoted(', '.join(row))} names no {spoken(lacking)} column"
            raise FileError(path, f"{cause}. Call it {lacking}", line)
