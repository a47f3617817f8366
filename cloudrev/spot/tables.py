"""From delimited text to batches of cells: where the table starts, what divides it, and each row's line."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from .cells import LABEL, LABELS, Batch, converted, plain_prices
from .columns import NAMES, Roles, column_shape, is_name, is_tag, roles_by_content, roles_by_name, shape
from .parallel import in_parallel
from .problems import FileError, counted, quoted

DELIMITERS = "\t;|,"
HEAD_LINES = 100
MAX_LINE_BYTES = 1 << 20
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


@dataclass(frozen=True)
class Chunk:
    text: bytes
    first_line: int
    lines: int


def read_table(path: Path, head: bytes, blocks: Iterator[bytes], key: str) -> tuple[list[Batch], bool]:
    """Read a table that has a price for each `key`, and say whether it ends on a NextToken."""
    layout = _layout(path, head, key)
    batches, unfinished = [], layout.token_above
    for batch, token in in_parallel(lambda chunk: _split(layout, chunk), _chunks(layout, blocks)):
        batches.append(batch)
        unfinished = unfinished if token is None else token
    return batches, unfinished


def _clean(text: bytes) -> bytes:
    if not text.isascii():
        text = text.decode(errors="replace").replace("\ufeff", "").encode()
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.removesuffix(b"\x1a")  # the end-of-file mark that the Windows copy command adds


def _trim(row: list[str]) -> list[str]:
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def _layout(path: Path, head: bytes, key: str) -> Layout:
    """Find the header, or failing that the first record, with whichever delimiter shows one soonest."""
    lines = [line[:20_000] for line in _clean(head[: 1 << 17]).decode().split("\n")]
    lines_at = dict(islice(((i + 1, line) for i, line in enumerate(lines) if line.strip()), HEAD_LINES))
    cut = {
        delimiter: {
            number: next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            for number, line in lines_at.items()
        }
        for delimiter in DELIMITERS
        if any(delimiter in line for line in lines_at.values())
    }

    def is_header(row: list[str]) -> bool:
        named = {role for cell in row for role in roles_by_name([cell])}
        return key in named and bool(named & ({"price"} if key == "time" else {"price", "on_demand"}))

    def is_record(row: list[str]) -> bool:
        return {key, "price"} <= set(map(shape, row)) or len(row) > 1 and is_tag(row[0])

    for line in lines_at:
        for delimiter, cells in cut.items():
            row = _trim(cells[line])
            has_header = is_header(row)
            if has_header or is_record(row) and not row[0].startswith("#"):
                rows = {number: _trim(cells[number]) for number in cells}
                # A title can look like a record: "Exported on, 2015-03-11, 15 products".
                later = next((each for number, each in rows.items() if number > line), [])
                if not has_header and len(later) != len(row) and is_header(later):
                    continue
                return _describe_table(path, delimiter, rows, line, len(cells[line]), has_header, key)

    number, first = next(iter(lines_at.items()), (1, ""))
    raise FileError(
        path,
        f"found no table with a {key.replace('_', ' ')} and a price in it. The file starts {quoted(first)}. "
        f"Use JSON, or columns divided by commas, semicolons or tabs under a header such as {key},price",
        number,
    )


def _describe_table(
    path: Path, delimiter: str, rows: dict[int, list[str]], line: int, cells: int, has_header: bool, key: str
) -> Layout:
    row = rows[line]
    above = {number: each for number, each in rows.items() if number < line and each}
    below = [each for number, each in rows.items() if number >= line + has_header and each][:20]
    if not has_header:
        _require_titles(path, above, key)
    try:
        if not has_header:
            tagged = is_tag(row[0])
            token_above = tagged and any(
                each[0] == "NEXTTOKEN" or TOKEN.fullmatch(each[0]) for each in above.values()
            )
            roles = roles_by_content(below)
            if not {key, "price"} <= roles.keys():
                raise ValueError(f"the row needs a {key.replace('_', ' ')} and a price")
            return Layout(path, delimiter, roles, len(row), cells, line, [], tagged, token_above)
        # R writes no name above its index column.
        unnamed_index = bool(below) and all(
            len(each) == len(row) + 1 and each[0].isdigit() and shape(each[0]) != "time" for each in below
        )
        names = [""] * unnamed_index + row
        roles = roles_by_name(names)
    except ValueError as error:
        raise FileError(path, str(error), line) from None
    # A column of zones, types or systems keeps products apart, whatever it is called.
    for i, name in enumerate(names):
        if not is_name(name) and (role := column_shape(below, i)) in LABELS:
            roles.setdefault(str(role), i)
    if "date" in roles and column_shape(below, roles["time"]) == "time":
        del roles["date"]
    return Layout(path, delimiter, roles, len(names), cells + unnamed_index, line + 1, row)


def _require_titles(path: Path, above: dict[int, list[str]], key: str) -> None:
    """With no header, a damaged first record must not pass for a title and be skipped."""
    for line, row in above.items():
        if row[0].startswith("#") or row[0] == "NEXTTOKEN":
            continue
        if any(map(shape, row)) or is_tag(row[0]) or re.match(r"\d{4}-\d\d-\d\d", row[0]):
            needs = f"a readable {key.replace('_', ' ')} and price"
            raise FileError(path, f"the row {quoted(', '.join(row))} does not have {needs}", line)
        if (
            len(row) > 1
            and any(map(is_name, row))
            or len(row) > 1
            and line == max(above)
            and " " not in row[0]
        ):
            lacking = "price" if any(key in roles_by_name([cell]) for cell in row) else key
            raise FileError(
                path,
                f"the header {quoted(', '.join(row))} names no {lacking} column. "
                f"Call it one of: {', '.join(NAMES[lacking].split()[:3])}",
                line,
            )


def _chunks(layout: Layout, blocks: Iterator[bytes]) -> Iterator[Chunk]:
    """Cut the text into runs of whole rows, from the first record on."""
    line, rest = 1, b""
    for block in blocks:
        end = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
        text = b"".join((rest, memoryview(block)[:end]))
        rest = block[end:]
        if not end:
            text, rest = b"", text + rest
        elif b'"' in text and text.count(b'"') % 2:
            # The block ends inside a quoted cell of several lines. Its row goes with the next block.
            start = _last_row_start(text)
            text, rest = text[:start], text[start:] + rest
        if text:
            chunk = _chunk(layout, text, line)
            line = chunk.first_line + chunk.lines
            yield chunk
        if len(rest) > MAX_LINE_BYTES:
            raise FileError(layout.path, f"the line is over the limit of {MAX_LINE_BYTES >> 20} MiB", line)
    if rest := rest.removesuffix(b"\x1a"):
        yield _chunk(layout, rest + b"\n", line)


def _last_row_start(text: bytes) -> int:
    characters = np.frombuffer(text, np.uint8)
    in_quotes = np.logical_xor.accumulate(characters == ord('"'))
    start = int(np.flatnonzero((characters == ord("\n")) & ~in_quotes).max(initial=-1)) + 1
    # No cell is this long, so the odd quotation mark is a stray one, as in 19" rack.
    return start if len(text) - start < MAX_LINE_BYTES // 2 else len(text)


def _chunk(layout: Layout, text: bytes, line: int) -> Chunk:
    text = _clean(text)
    if line < layout.first_line:
        *skipped, text = text.split(b"\n", layout.first_line - line)
        line += len(skipped)
    return Chunk(text, line, int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n"))))


def _split(layout: Layout, chunk: Chunk) -> tuple[Batch, bool | None]:
    """The chunk's cells, and whether its last NextToken is a live one, if it has any."""
    batch, token = _split_regular(layout, chunk), None
    if batch is None:
        batch, token = _split_row_by_row(layout, chunk)
    if "date" in batch.columns:
        batch.columns["time"] = pc.binary_join_element_wise(
            batch.columns.pop("date"), batch.columns["time"], " "
        )
    return converted(batch), token


def _split_regular(layout: Layout, chunk: Chunk) -> Batch | None:
    """Split with Arrow, which is fast, provided that every line is a record with the expected cells."""
    names = [str(i) for i in range(layout.cells)]
    types = {names[i]: LABEL if role in LABELS else pa.string() for role, i in layout.roles.items()}
    spare = names[layout.width :]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(chunk.text),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(chunk.text) + 1),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter),
            pyarrow.csv.ConvertOptions(
                column_types=types | dict.fromkeys(spare, pa.string()),
                include_columns=[*types, *spare],
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != chunk.lines or any(pc.any(pc.not_equal(table[name], "")).as_py() for name in spare):
        return None
    columns = {role: table[names[i]].chunk(0) for role, i in layout.roles.items()}
    # An empty row of a spreadsheet, or the header again, has the right cells but no digit in its price.
    role = "price" if "price" in columns else "on_demand"
    if (numbers := plain_prices(columns[role])) is not None:
        columns[role] = numbers
    elif not pc.all(pc.match_substring_regex(columns[role], r"\d")).as_py():
        return None
    return Batch(columns, range(chunk.first_line, chunk.first_line + chunk.lines).__getitem__)


def _split_row_by_row(layout: Layout, chunk: Chunk) -> tuple[Batch, bool | None]:
    """Split with the csv module, passing over what holds no record and naming the line of a broken one."""
    records, lines, token = [], [], None
    text = "" if chunk.text.isspace() else chunk.text.decode()
    reader = csv.reader(io.StringIO(text), delimiter=layout.delimiter, skipinitialspace=True, strict=True)
    line = chunk.first_line
    try:
        for cells in reader:
            row = _trim(cells)
            if not row or row == layout.header or row[0].startswith("#") and len(cells) < layout.width:
                pass
            elif layout.tagged and row[0] == "NEXTTOKEN":
                token = row[1:] not in ([], ["None"])
            elif layout.tagged and len(row) == 1 and (row[0] == "None" or TOKEN.fullmatch(row[0])):
                token = row[0] != "None"
            elif len(cells) < layout.width or len(row) > layout.width:
                found = counted(len(cells) if len(cells) < layout.width else len(row), "cell")
                shown = quoted(layout.delimiter.join(cells))
                raise FileError(
                    layout.path, f"the row has {found} where {layout.width} are expected: {shown}", line
                )
            else:
                records.append(cells)
                lines.append(line)
            line = chunk.first_line + reader.line_num
    except csv.Error as error:
        raise FileError(
            layout.path, f"a quotation mark is misplaced, or a cell is too long ({error})", line
        ) from None
    columns = {role: pa.array([row[i] for row in records], pa.string()) for role, i in layout.roles.items()}
    return Batch(columns, np.array(lines).item), token
