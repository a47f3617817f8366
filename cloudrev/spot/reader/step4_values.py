"""From cells of text to typed columns, whichever form of file they came from.

Each batch is converted by Arrow if it is plainly written. What is left is read for the whole file at once,
because one cell can settle how another is meant: 25/03/2015 shows that 04/03/2015 is in March.
"""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..history import PRODUCT
from ..problems import BadCell, FileError, quoted, refuse
from .step4_columns import ALSO, PER_HOUR, Roles, is_label, spoken
from .step4_times import parse_times

LABEL = pa.dictionary(pa.int32(), pa.string())
TIMESTAMP = pa.timestamp("us", "UTC")
NUMBER = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
UNKNOWN_PRICES = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none", "unavailable"}


class Batch(NamedTuple):
    """Some rows of a file: their cells by role, and a way to find the line that each came from."""

    columns: dict[str, pa.Array]
    line_of: Callable[[int], int | None]
    delimiter: str = ""
    token: bool | None = None  # whether the last NextToken among the rows is a live one, if there is any
    comments: str = ""


def converted(roles: Roles, column: Callable[[int], pa.Array]) -> dict[str, pa.Array]:
    """Gather each role's columns. Convert those that are plainly written, and leave the others as text."""
    columns = {}
    for role, places in roles.items():
        cells, *more = map(column, places)
        if more and role == "time":
            is_time_of_day = pc.match_substring_regex(cells, r"^\s*\d\d?:")
            cells = pc.if_else(is_time_of_day, pc.binary_join_element_wise(*more, cells, " "), cells)
        elif more:
            cells = pc.binary_join_element_wise(*(each.cast(pa.string()) for each in (cells, *more)), ALSO)
        columns[role] = pc.dictionary_encode(cells) if is_label(role) else _if_plain(role, cells)
    return columns


def _if_plain(role: str, cells: pa.Array) -> pa.Array:
    """Convert ISO 8601 times, all with offsets or all without, or prices that are bare numbers."""
    for kind in (TIMESTAMP, pa.timestamp("us")) if role == "time" else (pa.float64(),):
        with suppress(pa.ArrowInvalid):
            cells[:1].cast(kind)  # Arrow is slow to fail on a whole column
            values = cells.cast(kind)
            if role == "time":
                return values.cast(TIMESTAMP)
            if np.all((values.to_numpy() >= 0) & (values.to_numpy() < np.inf)):
                return values
    return cells


def typed_table(batches: list[Batch], signs: list[str]) -> pa.Table:
    """Join a file's batches, and read what is still text. `signs` gathers the currencies of all files."""
    batches = [batch for batch in batches if any(map(len, batch.columns.values()))]
    columns = {}
    for role in batches[0].columns if batches else ():
        pieces = [batch.columns[role] for batch in batches]
        try:
            if not is_label(role):
                columns[role] = _values(role, pieces, signs, batches[0].delimiter == ";")
            elif _has_labels(role, pieces):
                columns[role] = pa.chunked_array(pieces)
        except BadCell as bad:
            cell, cause = bad.args
            unread = (batch for batch in batches if batch.columns[role].type in (pa.string(), LABEL))
            rows = ((batch, batch.columns[role].cast(pa.string()).index(cell).as_py()) for batch in unread)
            line = next(batch.line_of(row) for batch, row in rows if row >= 0)
            cause = "is not valid UTF-8. Save the file as UTF-8" if "\ufffd" in cell else cause
            what = f"{quoted(shown)} {cause}" if (shown := cell.split(ALSO)[0]).strip() else "is missing"
            raise FileError(f"the {spoken(role)} {what}", line) from None
    return pa.table(columns)


def _has_labels(role: str, pieces: list[pa.Array]) -> bool:
    names = pc.unique(pa.chunked_array([piece.dictionary for piece in pieces])).to_pylist()
    has_any = any(name.replace(ALSO, "").strip() for name in names)
    for name in names if has_any and role in PRODUCT else ():
        if not name.split(ALSO)[0].strip() or re.search(r"[\x00-\x1f\x7f-\x9f\ufffd]", name.strip()):
            raise BadCell(name, "contains a control character")
    return has_any


def _values(role: str, pieces: list[pa.Array], signs: list[str], semicolons: bool) -> pa.ChunkedArray:
    unread = [piece for piece in pieces if piece.type == pa.string()]
    if not unread:
        return pa.chunked_array(pieces)
    encoded = pa.chunked_array(unread).dictionary_encode()
    cells = encoded.chunks[-1].dictionary.to_pandas()
    if role == "time":
        values = pa.array(parse_times(cells), TIMESTAMP)
    else:
        values = pa.array(parse_prices(cells, signs, may_be_unknown=role != "price", semicolons=semicolons))
    read = (values.take(piece.indices) for piece in encoded.chunks)
    return pa.chunked_array([next(read) if piece.type == pa.string() else piece for piece in pieces])


def parse_prices(cells: pd.Series, signs: list[str], *, may_be_unknown: bool, semicolons: bool) -> np.ndarray:
    """Read prices with a currency sign, a decimal comma or grouped thousands. Unknown ones become NaN."""
    text = cells.set_axis(cells).str.normalize("NFKC").str.strip().str.removeprefix("'")
    # SpotLake writes -1 where it has no price.
    unknown = text.str.lower().isin(UNKNOWN_PRICES) & may_be_unknown | text.str.fullmatch(r"-1([.,]0*)?")
    text = text.str.replace(r"(?i)US\$|USD", "$", regex=True).str.replace(PER_HOUR, "", regex=True)
    signs += (sign for sign in dict.fromkeys("".join(text)) if unicodedata.category(sign) == "Sc")
    if other := next((sign for sign in signs if sign != signs[0]), None):
        refuse(text.str.contains(other, regex=False), f"is not in {signs[0]}, as other prices are")
    text = text.str.strip("".join([" ", *signs]))

    either_way = text.str.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}")
    decimal_comma = (text.str.fullmatch(r"\d*,\d+([eE][-+]?\d+)?|\d{1,3}(\.\d{3})+,\d+") & ~either_way).any()
    # Semicolons divide cells where the comma is the decimal mark.
    decimal_comma |= semicolons and not text.str.contains(".", regex=False).any()
    doubtful = either_way & text.str.contains("." if decimal_comma else ",", regex=False)
    refuse(doubtful, "is ambiguous: it may have decimals or thousands. Write prices as 1.2340")
    grouped = text.str.fullmatch(r"\d{1,3}(\.\d{3})+,\d+|\d{1,3}(,\d{3})+\.\d+")
    text = text.mask(grouped, text.str.replace(r"[.,](\d{3})\b(?=[.,])", r"\1", regex=True))

    text = text.str.replace(",", ".").mask(unknown, "0")
    refuse(~text.str.fullmatch(NUMBER), "is not a number")
    prices = text.map(float)
    refuse(prices < 0, "is negative")
    refuse(prices == np.inf, "is too large")
    return np.where(unknown, np.nan, prices)
