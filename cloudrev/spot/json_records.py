"""From JSON to a batch of cells: pages from the AWS CLI, lists of records, and JSON Lines of either."""

import json
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from .cells import Batch, converted
from .columns import roles_by_name
from .problems import FileError, first_few, quoted

MAX_JSON_BYTES = 1 << 30
MAX_DEPTH = 32
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_BETWEEN_VALUES = re.compile(r"[\s,\ufeff\x1a\x1e]*")
_RECORD = object()

Pairs = list[tuple[str, Any]]


def is_json(head: bytes) -> bool:
    # A title such as "[draft] prices" also starts with a bracket.
    return re.match(rb'\s*(\{|\[\s*([\[\]{"]|$))', head) is not None


def json_text(path: Path, blocks: Iterator[bytes]) -> str:
    """The whole text, once it is known to be within the limits."""
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > MAX_JSON_BYTES:
            raise FileError(
                path, f"the JSON is over the limit of {MAX_JSON_BYTES >> 30} GiB. Split it, or use text"
            )
    unescaped = re.sub(rb"\\.", b"", data) if b"\\" in data else data
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~np.logical_xor.accumulate(is_quote) & ~is_quote]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    # Depth moves by one at a time, so it passes the limit before a small integer can overflow.
    if steps.cumsum(dtype=np.int16).max(initial=0) > MAX_DEPTH:
        raise FileError(path, f"the JSON is nested deeper than the limit of {MAX_DEPTH} levels")
    return data.decode(errors="replace")


def json_values(
    path: Path, text: str, make_object: Callable[[Pairs], Any] | None = None
) -> Iterator[tuple[int, Any]]:
    """Each top-level value, and where it starts. Numbers stay text, to be read like any other cell."""
    decoder = json.JSONDecoder(
        object_pairs_hook=make_object, parse_float=str, parse_int=str, parse_constant=str
    )
    end = 0
    while (start := _BETWEEN_VALUES.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        try:
            value, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            cut_off = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
            cause = "it is cut off" if cut_off else f"{error.msg.removesuffix(' at')} at column {error.colno}"
            raise FileError(path, f"the JSON is not valid: {cause}", error.lineno) from None
        yield start, value


def read_records(path: Path, text: str) -> tuple[list[Batch], bool]:
    """Read every record, and say whether the last page ends on a NextToken."""
    columns: dict[str, list[str]] = {}
    records: list[int] = []  # each record's number among the file's objects, in the order that they close
    roles_for = cache(roles_by_name)
    closed, unfinished = 0, False

    def make_object(pairs: Pairs) -> Any:
        # Records go straight into columns: as dictionaries they would take several times the memory.
        nonlocal closed, unfinished
        closed += 1
        keys, values = zip(*pairs, strict=True) if pairs else ((), ())
        try:
            roles = roles_for(keys)
            if "time" in roles and "price" in roles:
                add_record(roles, keys, values)
                return _RECORD
            page = {key.lower(): value for key, value in pairs}
            if "spotpricehistory" in page:
                if len(page) < len(pairs):
                    raise ValueError("the page has the same key twice")
                if not isinstance(page["spotpricehistory"], list):
                    raise ValueError("SpotPriceHistory must be a list of records")
                require_records(page["spotpricehistory"], None)
                unfinished = bool(page.get("nexttoken"))
                return _RECORD
        except FileError:
            raise
        except ValueError as error:
            raise FileError(path, str(error), _line_of_object(text, closed)) from None
        return _Other(closed, keys)

    def add_record(roles: dict[str, int], keys: tuple[str, ...], values: tuple[Any, ...]) -> None:
        for role, i in roles.items():
            value = "" if values[i] is None else values[i]
            if not isinstance(value, str):
                raise ValueError(f"{quoted(keys[i])} must be text or a number")
            if role not in columns:
                columns[role] = [""] * len(records)
            columns[role].append(value)
        records.append(closed)
        if len(roles) < len(columns):
            for role in columns.keys() - roles.keys():
                columns[role].append("")

    def require_records(value: Any, start: int | None) -> None:
        if isinstance(value, list):
            for item in value:
                if item is not _RECORD:
                    require_records(item, start)
        elif isinstance(value, _Other):
            keys = first_few(map(quoted, value.keys)) or "nothing"
            cause = f"a record needs a Timestamp and a SpotPrice, but this object has {keys}"
            raise FileError(path, cause, _line_of_object(text, value.number))
        elif value is not _RECORD:
            line = _line_of_object(text, closed) if start is None else text.count("\n", 0, start) + 1
            raise FileError(
                path, f"expected a record with a Timestamp and a SpotPrice, not {quoted(str(value))}", line
            )

    for start, value in json_values(path, text, make_object):
        require_records(value, start)
    arrays = {role: _as_array(cells) for role, cells in columns.items()}
    return [Batch(converted(arrays), lambda row: _line_of_object(text, records[row]))], unfinished


class _Other:
    """An object that is neither a record nor a page: harmless as metadata, an error in place of a record."""

    def __init__(self, number: int, keys: tuple[str, ...]) -> None:
        self.number, self.keys = number, keys


def _as_array(cells: list[str]) -> pa.Array:
    try:
        return pa.array(cells, pa.string())
    except UnicodeEncodeError:  # an escape such as \ud800, which is no character
        return pa.array([re.sub(r"[\ud800-\udfff]", "\ufffd", cell) for cell in cells], pa.string())


def _line_of_object(text: str, number: int) -> int:
    """The line on which the object opens that is the `number`th to close. Slow, so only for errors."""
    opened = []
    for mark in re.finditer(r'"(?:[^"\\]|\\.)*+"|[{}]', text):
        if mark[0] == "{":
            opened.append(mark.start())
        elif mark[0] == "}":
            start, number = opened.pop(), number - 1
            if not number:
                break
    return text.count("\n", 0, start) + 1
