"""From JSON to a batch of cells: pages from the AWS CLI, records however they are nested, and JSON Lines."""

import json
import re
from collections.abc import Iterator
from itertools import chain, repeat, zip_longest
from typing import Any, cast

import pyarrow as pa

from ..problems import FileError, SurelyNoPrices, first_few, quoted, warn
from .step4_columns import lacking, meaning, recognise
from .step4_values import Batch, converted

# A title such as "[draft] prices" also starts with a bracket.
JSON_START = re.compile(rb'\s*(\{|\[\s*([\[\]{"]|$))')
MAX_JSON_BYTES = 1 << 30
MAX_DEPTH = 32
TOO_DEEP = f"the JSON is nested deeper than the limit of {MAX_DEPTH} levels"
SOUND_LIBCLOUD = "1635099165"  # the "updated" stamp of the copy that aws-2022 pins
NOT_INHERITED = {"time", "date", "spot", "price"}
_HALF = re.compile(r"\\u[dD](?:(?P<whole>[89abAB]\w\w\\u[dD][c-fC-F]\w\w)|[89a-fA-F]\w\w)")
_BETWEEN_VALUES = re.compile(r"[\s,\ufeff\x1a\x1e]*")


def _whole_text(blocks: Iterator[bytes]) -> str:
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > MAX_JSON_BYTES:
            raise FileError(f"the JSON is over the limit of {MAX_JSON_BYTES >> 30} GiB. Split it")
    # An escape such as \ud800 is half of a character. Arrow cannot hold one that lacks its other half.
    return _HALF.sub(lambda half: half[0] if half["whole"] else "\ufffd", data.decode(errors="replace"))


def read_json(blocks: Iterator[bytes], key: str) -> tuple[list[Batch], bool]:
    """Read every record, and say whether the last page ends on a NextToken."""
    text, records, objects, unfinished = _whole_text(blocks), list[dict[Any, Any]](), list[Any](), False
    # For errors: where each record came from, and where we are. Each is an object, or else an offset.
    places, place = list[Any](), cast(Any, 0)

    def gather(value: Any, around: dict[str, Any], depth: int) -> None:
        """What is written around some records, their own key included, is true of each of them."""
        nonlocal unfinished, place
        place = value if isinstance(value, dict) else place
        if depth > MAX_DEPTH:
            raise FileError(TOO_DEEP)
        if isinstance(value, list) and not (value and all(isinstance(v, str | None) for v in value)):
            for item in value:
                is_flat = type(item) is dict and {*map(type, item.values())} == {str}
                if is_flat and depth < MAX_DEPTH and not around and not lacking(tuple(item), key):
                    records.append(item)  # by far the commonest case, so it takes a short cut
                    places.append(item)
                else:
                    gather(item, around, depth + 1)
        elif not isinstance(value, list | dict):
            raise FileError(f"expected a record with a Timestamp and a SpotPrice, not {quoted(str(value))}")
        elif isinstance(value, list) or _is_record(value, key):
            records.extend(_rows(value, around))
            places.extend([place] * (len(records) - len(places)))
        elif "spotpricehistory" in (page := {name.lower(): each for name, each in value.items()}):
            if not isinstance(page["spotpricehistory"], list):
                raise FileError("SpotPriceHistory must be a list of records")
            unfinished = bool(page.get("nexttoken"))
            gather(page["spotpricehistory"], around, depth + 1)
        elif inner := {name: each for name, each in value.items() if each and isinstance(each, list | dict)}:
            notes = {name: each for name, each in inner.items() if re.match("(?i)meta|response", name)}
            around = around | _labels_in(value, *notes.values())
            for name in (name for name in inner if name not in notes):
                gather(inner[name], around | {f"key at depth {depth}": name}, depth + 1)
        else:
            needs = "a Timestamp and a SpotPrice" if key == "time" else "an instance type and a price"
            raise FileError(f"a record needs {needs}, but this object has {first_few(map(quoted, value))}")

    def column(name: Any, rows: list[dict[Any, Any]]) -> list[str]:
        return ["" if (cell := row.get(name)) is None else str(cell) for row in rows]

    try:
        for place, value in _values(text, objects):  # noqa: B007 (gather and the handler below read it)
            gather(value if key == "time" else _as_records(value), {}, 1)
        if not records:
            return [], unfinished
        names, place = list(dict.fromkeys(chain.from_iterable(records))), places[0]
        sample = list(zip(*(column(name, records[:20]) for name in names), strict=True))
        roles = recognise(None if 0 in names else names, sample, key)
    except (FileError, RecursionError) as error:
        if isinstance(error, FileError) and error.line:
            raise  # only a fault in the JSON itself knows its line already
        cause = f"{error.cause}. Save a list of named records" if isinstance(error, FileError) else TOO_DEEP
        kind = FileError if re.search(r'(?i)price|timestamp|"20\d\d-|\d{10}', text) else SurelyNoPrices
        raise kind(cause, _line_of(text, objects, place)) from None
    cells = converted(roles, lambda i: pa.array(column(names[i], records), pa.string()))
    return [Batch(cells, lambda row: _line_of(text, objects, places[row]))], unfinished


def _as_records(value: Any) -> Any:
    """Spread out the three price lists that are not made of records. Any other value stays as it is."""
    rows: list[tuple[Any, ...]] = []
    try:
        if isinstance(value, list):
            # ec2instances.info. Besides systems, a region may list surcharges, which have no on-demand price.
            for item in value:
                for region, by_os in item["pricing"].items():
                    prices = (cost.get("ondemand") if type(cost) is dict else cost for cost in by_os.values())
                    rows += zip(repeat(item["instance_type"]), repeat(region), by_os, prices)
        elif "compute" in value:
            # Apache Libcloud. Its Windows table is left out: it has held several times the real prices.
            linux = value["compute"]["ec2_linux"]
            rows = [(kind, region, "linux", price) for kind in linux for region, price in linux[kind].items()]
            if value.get("updated") != SOUND_LIBCLOUD:
                warn("The price list is Apache Libcloud's, whose prices can be 25% off. Use another list.")
        elif all("." in kind and isinstance(price, str | None) for kind, price in value.items()):
            rows = [(kind, "", "", price) for kind, price in value.items()]
    except (AttributeError, KeyError, TypeError):
        return value
    return [{"type": r[0], "region": r[1], "os": r[2], "on_demand": r[3]} for r in rows if r[3]] or value


def _is_record(value: Any, key: str) -> bool:
    """An object that has a price of its own is still no record, if a list of records is inside it."""
    if not isinstance(value, dict) or lacking(tuple(value), key):
        return False
    return not any(_is_record(each[0], key) for each in value.values() if each and type(each) is list)


def _rows(value: Any, around: dict[str, Any]) -> list[dict[Any, Any]]:
    """An array's places serve as its keys, and an object inside a record is spread out."""
    if isinstance(value, list):
        return [around | dict[Any, Any](enumerate(value))]
    if all(isinstance(each, list | dict) for each in value.values()):  # columns, as pandas writes them
        columns = [each.values() if isinstance(each, dict) else each for each in value.values()]
        return [around | dict(zip(value, row, strict=True)) for row in zip_longest(*columns)]
    own = {name: each for name, each in value.items() if not isinstance(each, dict)}
    return [around | _labels_in(*value.values()) | own]


def _labels_in(*objects: Any) -> dict[str, str]:
    """The plain fields of some objects, less any time or price, which is not that of a record."""
    fields = (field for each in objects if isinstance(each, dict) for field in each.items())
    return {k: v for k, v in fields if isinstance(v, str) and meaning(k)[0] not in NOT_INHERITED}


def _values(text: str, objects: list[Any]) -> Iterator[tuple[int, Any]]:
    """Each top-level value, and where it starts. Numbers stay text, to be read like any other cell."""
    end = 0

    def make(pairs: list[tuple[str, Any]]) -> Any:
        objects.append(made := dict(pairs))
        if len(made) < len(pairs):
            raise FileError("an object has the same key twice", _line_of(text, objects, made))
        # PowerShell writes a label as {"Value": "m3.medium"}, and a time with its local spelling beside it.
        is_wrapped = len(made) == 1 and "Value" in made or "value" in made and "/Date(" in str(made["value"])
        return made.get("Value", made.get("value")) if is_wrapped else made

    decoder = json.JSONDecoder(object_pairs_hook=make, parse_float=str, parse_int=str, parse_constant=str)
    while (start := _BETWEEN_VALUES.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        try:
            value, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            cut_off = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
            cause = "it is cut off" if cut_off else f"{error.msg.removesuffix(' at')} at column {error.colno}"
            raise FileError(f"the JSON is not valid: {cause}", error.lineno) from None
        yield start, value


def _line_of(text: str, objects: list[Any], place: Any) -> int | None:
    """The line on which an object opens, given all of them in the order that they close. This is slow."""
    if isinstance(place, int):
        return text.count("\n", 0, place) + 1
    opened, closing = [], iter(objects)
    for mark in re.finditer(r'"(?:[^"\\]|\\.)*+"|[{}]', text):
        if mark[0] == "{":
            opened.append(mark.start())
        elif mark[0] == "}":
            start = opened.pop()
            if next(closing) is place:
                return _line_of(text, objects, start)
    return None
