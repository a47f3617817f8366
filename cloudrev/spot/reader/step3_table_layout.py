"""Where the table in a text file starts, and what divides its cells."""

import csv
import re
from itertools import islice
from typing import NamedTuple

from ..problems import FileError, NoPrices, located, quoted
from .step2_text import clean
from .step4_columns import TAGS, Roles, lacking, meaning, recognise, shape, spoken

HEAD_BYTES = 1 << 17
# The AWS CLI's text output ends with a tagged token, or starts a page with a bare one.
TOKEN = re.compile(r"[\w+/=-]{20,}")
# One space inside a time, or inside AWS's name for a system, divides nothing.
_GAP = re.compile(rb"(?i) {2,}| (?!\d\d?:\d\d|[-+]\d\d:?\d\d\b|(?:[ap]m|utc|\(amazon|vpc|hat|enterprise)\b)")
_PAIR = re.compile(rb"(?i)\b(date(?=\ttime\b)|suse|enterprise)\t(?=time|linux)")
_PRODUCT = r"[a-z]\d\w*\.\w|-\d[a-z]"  # as in m3.medium or us-east-1a


class Layout(NamedTuple):
    delimiter: str
    spaced: bool  # spaces divide the cells, and are first turned into tabs
    roles: Roles
    width: int  # the cells that every row must have
    cells: int  # the cells in the first row, counting empty ones at its end
    first_line: int
    header: list[str]
    tagged: bool
    token_above: bool


def trim(row: list[str]) -> list[str]:
    """A row without its padding. A rule drawn across a table is an empty row."""
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return [] if re.fullmatch(r"[-+=:]{4,}", "".join(row)) else row


def spaces_as_tabs(text: bytes) -> bytes:
    return _PAIR.sub(rb"\1 ", _GAP.sub(b"\t", re.sub(rb"(?m)^ +| +$", b"", text)))


def find_layout(head: bytes, key: str) -> Layout:
    """Find the header, or failing that the first record, with whichever delimiter shows one soonest."""
    head = clean(head[:HEAD_BYTES])
    for spaced in (False, True):
        lines = (spaces_as_tabs(head) if spaced else head).decode().split("\n")
        for place, line in enumerate(lines):
            for delimiter in (each for each in "\t;|," if each in line):
                with located(line=place + 1):
                    if layout := _layout_at(lines, place, delimiter, spaced, key):
                        return layout
    start = quoted(head.decode().strip().split("\n")[0])
    cause = f"found no table with a column each for {spoken(key)} and price. The file starts {start}"
    raise NoPrices(f"{cause}. Save it as JSON, or as CSV under a header such as {key},price", 1)


def _layout_at(lines: list[str], place: int, delimiter: str, spaced: bool, key: str) -> Layout | None:
    def cells(line: str) -> list[str]:
        return next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True))

    def is_record(row: list[str]) -> bool:
        return row[0] in TAGS or not row[0].startswith("#") and {key, "price"} <= set(map(shape, row))

    row = trim(cells(lines[place]))
    is_header = not lacking(tuple(row), key)
    if not is_header and (len(row) < 2 or not is_record(row)):
        return None
    above = {number: each for number, line in enumerate(lines[:place], 1) if (each := trim(cells(line)))}
    following = (trim(cells(line)) for line in lines[place + 1 :])
    below = list(islice((each for each in following if each and each != row), 20))
    # Any sentence has spaces, so they count only where a record follows or every word has a meaning.
    if spaced and not (any(map(is_record, below)) if is_header else row[0] in TAGS or all(map(shape, row))):
        return None
    names, header, width = None, row * is_header, len(row)
    if is_header:
        # R writes no name above its index, and no delimiter either.
        index = bool(below) and len(below[0]) == width + 1 and (below[0][0] in ("0", "1") or spaced)
        names, width = [""] * index + row, width + index
    elif below and len(below[0]) != width and not lacking(tuple(below[0]), key):
        return None  # a title that looks like a record: "Exported, 2015-03-11, 15"
    else:
        _require_titles(above, width, key)
    roles = recognise(names, below if is_header else [row, *below], key)
    tagged = row[0] in TAGS
    token = any(TOKEN.fullmatch(each[-1]) and (tagged or "NextToken" in each) for each in above.values())
    count = len(cells(lines[place])) + width - len(row)
    return Layout(delimiter, spaced, roles, width, count, place + 1 + is_header, header, tagged, token)


def _require_titles(above: dict[int, list[str]], width: int, key: str) -> None:
    """Neither a damaged first record nor a header that was not understood may be skipped as a title."""
    for line, row in ((line, row) for line, row in above.items() if not row[0].startswith("#")):
        shown, is_full = quoted(", ".join(row)), len(row) >= width
        starts_like_record = shape(row[0]) or row[0] in TAGS or re.match(r"\d{4}-\d\d-\d\d", row[0])
        if is_full and not starts_like_record and all(re.search(_PRODUCT, cell) for cell in row[1:]):
            cause = "this table has a column for each product. Give each price a row, as DataFrame.melt does"
        elif starts_like_record or is_full and any(map(shape, row)):
            cause = f"the row {shown} does not have a readable {spoken(key)} and price"
        elif is_full and line == max(above) and (any(meaning(cell)[0] for cell in row) or " " not in row[0]):
            role = lacking(tuple(row), key) or key
            unit = {"time": "UTC", "price": "dollars an hour"}.get(role, "AWS's spelling")
            cause = f"the header {shown} names no {spoken(role)} column. Call it {role}, once it is in {unit}"
        else:
            continue
        raise FileError(cause, line)
