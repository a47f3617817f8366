"""From the text of JSON to its values, and from a value back to the line on which it stands."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..problems import FileError

# A title such as "[draft] prices" also starts with a bracket.
JSON_START = re.compile(rb'\s*(\{|\[\s*([\[\]{"]|$))')
MAX_JSON_BYTES = 1 << 30
# An escape such as \ud800 is half of a character. Arrow cannot hold one that lacks its other half.
HALF_CHARACTER = re.compile(r"\\u[dD](?:(?P<whole>[89abAB]\w\w\\u[dD][c-fC-F]\w\w)|[89a-fA-F]\w\w)")
BETWEEN_VALUES = re.compile(r"[\s,\ufeff\x1a\x1e]*")
STRING_OR_BRACE = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}]')

Place = dict[Any, Any] | int  # an object of the document, or an offset in its text


class Document:
    """One or more JSON values, one after another. Numbers stay text, to be read like any other cell."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        data = bytearray()
        for block in blocks:
            data += block
            if len(data) > MAX_JSON_BYTES:
                raise FileError(f"the JSON is over the limit of {MAX_JSON_BYTES >> 30} GiB. Split it")
        text = data.decode(errors="replace")
        self.text = HALF_CHARACTER.sub(lambda half: half[0] if half["whole"] else "\ufffd", text)
        self.objects: list[dict[str, Any]] = []  # all that have been read, in the order in which they close

    def values(self) -> Iterator[tuple[int, Any]]:
        """Each top-level value, after the offset at which it starts."""
        decoder = json.JSONDecoder(
            object_pairs_hook=self._object, parse_float=str, parse_int=str, parse_constant=str
        )
        start = self._next_value_from(0)
        while start < len(self.text):
            try:
                value, end = decoder.raw_decode(self.text, start)
            except json.JSONDecodeError as error:
                raise FileError(f"the JSON is not valid: {self._cause(error)}", error.lineno) from None
            yield start, value
            start = self._next_value_from(end)

    def line_of(self, place: Place) -> int | None:
        """The line on which an object opens. This is slow, and only errors need it."""
        if isinstance(place, int):
            return self.text.count("\n", 0, place) + 1
        open_braces, closing = [], iter(self.objects)
        for mark in STRING_OR_BRACE.finditer(self.text):
            if mark[0] == "{":
                open_braces.append(mark.start())
            elif mark[0] == "}":
                start = open_braces.pop()
                if next(closing) is place:
                    return self.line_of(start)
        return None

    def _next_value_from(self, offset: int) -> int:
        gap = BETWEEN_VALUES.match(self.text, offset)
        return gap.end() if gap else offset

    def _cause(self, error: json.JSONDecodeError) -> str:
        if not self.text[error.pos :].strip() or error.msg.startswith("Unterminated"):
            return "it is cut off"
        return f"{error.msg.removesuffix(' at')} at column {error.colno}"

    def _object(self, pairs: list[tuple[str, Any]]) -> Any:
        made = dict(pairs)
        self.objects.append(made)
        if len(made) < len(pairs):
            raise FileError("an object has the same key twice", self.line_of(made))
        # PowerShell writes a label as {"Value": "m3.medium"}, and a time with its local spelling beside it.
        if len(made) == 1 and "Value" in made:
            return made["Value"]
        if "value" in made and "/Date(" in str(made["value"]):
            return made.get("Value", made["value"])
        return made
