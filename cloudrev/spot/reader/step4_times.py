"""Dates and times as people and programs spell them. One with no time zone is taken as UTC."""

import re
from datetime import datetime
from functools import lru_cache

import numpy as np
import pandas as pd
from dateutil import parser

from ..problems import BadCell, quoted, refuse

# Only abbreviations with one meaning: CST, IST and BST each stand for several zones.
ZONES = {
    "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9,
    "AEST": 10, "AEDT": 11, "EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8,
}  # fmt: skip
# A time of day, as 14:05:09 or after 20150331 as 140509. With a sign before it, 14:05 is an offset.
CLOCK = (
    r"^(?P<hour>(?:[^:]*[^-+\d:])?\d\d?(?P<colon>:)|\d{8}T?\d\d)"
    r"(?P<minute>[0-5][0-9])(?:(?(colon):)(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?(?P<rest>|[^\d:.,].*)$"
)
HYPHENED_CLOCK = r"\d.*[Tt ]\d\d?-\d\d(?:$|[^\d:])|(?:-\w+){5}"  # as in 2015-03-31T14-05-00Z
YEAR_LAST = r"^(?:[A-Za-z]+,? )?(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?:\b,?|([A-Za-z]))"
# Dates in digits alone, which have as many of them as a time since 1970.
RUN_TOGETHER = ["%Y%m%d%H", "%y%m%d%H%M", "%d%m%Y%H", "%m%d%Y%H", "%y%m%d%H%M%S", "%d%m%Y%H%M", "%m%d%Y%H%M"]
ADVICE = "Write it as 2015-03-31 14:05:00"


def parse_times(cells: pd.Series) -> np.ndarray:
    """Microseconds since 1970 for each cell. Raises BadCell for one that is unreadable or ambiguous."""
    text = cells.set_axis(cells).str.normalize("NFKC").str.strip().str.removeprefix("'")
    text = text.str.replace(r"^/Date\((\d+)([-+]\d{4})?\)/$", r"\1", regex=True)  # PowerShell's JSON
    is_compact_date = text.str.fullmatch(r"20[0-9]{10}([0-9]{2})?")
    is_epoch = text.str.fullmatch(r"[0-9]{9,19}([.,][0-9]+)?") & ~is_compact_date
    times = np.empty(len(cells), "datetime64[us]")
    for epoch, group in text.groupby(is_epoch.to_numpy()):
        times[is_epoch == epoch] = _from_epoch(group) if epoch else _from_calendar(group)
    return times.view(np.int64)


def _from_epoch(text: pd.Series) -> np.ndarray:
    """Seconds, milliseconds, microseconds or nanoseconds: only one of them puts a number near our time."""
    for spelling in RUN_TOGETHER:
        dates = pd.to_datetime(text[:100], format=spelling, errors="coerce")
        fits = (dates.dt.strftime(spelling) == text[:100]) & dates.dt.year.between(2006, 2040)
        if fits.mean() > 0.5:
            date = dates[fits].iloc[0]
            refuse(fits, f"is ambiguous: it may be {date}, or a count of time since 1970. {ADVICE}")
    number = text.str.replace(",", ".").astype(float)
    thousands = (np.log10(number.clip(lower=1)) - 8) // 3
    times = number * 1000.0 ** (2 - thousands)
    refuse(~times.between(1e14, 5e15), f"is not a plausible time since 1970. {ADVICE}")
    return times.round().to_numpy(np.int64).view("datetime64[us]")


def _from_calendar(text: pd.Series) -> np.ndarray:
    is_date = text.str.fullmatch(r"20\d{6,12}|.*\..*\..*")
    is_number = text.str.fullmatch(r"[-+]?[\d.,]*([eE][-+]?\d+)?") & ~is_date
    refuse(is_number, f"is neither a date nor whole seconds or milliseconds since 1970. {ADVICE}")
    text = _year_first(text)
    refuse(text.str.contains(HYPHENED_CLOCK), f"is ambiguous: minutes or an offset? {ADVICE}")
    # dateutil reads almost anything, but slowly, so it reads each hour once. The rest is arithmetic.
    clock = text.str.extract(CLOCK)
    hours = (clock["hour"] + "00" + clock["rest"]).fillna(text)
    read = {cell: _one_time(hour) for cell, hour in hours.drop_duplicates().items()}
    is_local = any(isinstance(time, datetime) and time.utcoffset() for time in read.values())
    for cell, time in read.items():
        if isinstance(time, str):
            raise BadCell(cell, time)
        if is_local and not time.tzinfo:
            raise BadCell(cell, "has no time zone, though other rows are in local time. Add its offset")
    starts = pd.to_datetime([*read.values()], utc=True).to_numpy("datetime64[us]")[hours.factorize()[0]]
    minute, second = (clock[n].fillna("0").str.replace(",", ".").astype(float) for n in ("minute", "second"))
    return starts + (6e7 * minute + 1e6 * second).round().to_numpy(np.int64)


def _year_first(text: pd.Series) -> pd.Series:
    """Rewrite dates in digits as year-month-day, if the column shows which of day and month is first."""
    text = text.str.replace(r"^(\d\d?:[\d:.]+(?: ?[AP]M)?),? (\d[-/.\d ]{5,})$", r"\2 \1", regex=True)
    text = text.str.replace(r"^(\d{4})[/.](\d\d?)[/.](\d\d?)", r"\1-\2-\3", regex=True)
    year_last = text.str.match(YEAR_LAST)
    if not year_last.any():
        return text
    parts = text[year_last].str.extract(YEAR_LAST)
    first, second, dotted = parts[0].astype(int), parts[2].astype(int), (parts[1] == ".").all()
    day_first, month_first = first > 12, second > 12
    if day_first.any() and month_first.any():
        other = quoted(day_first.idxmax())
        refuse(month_first, f"has the month first, but {other} has the day first. {ADVICE}")
    # No country writes dotted dates with the month first.
    if not month_first.any() and not dotted:
        if not day_first.any():
            refuse(first != second, f"is ambiguous: is the day or the month first? {ADVICE}")
        refuse(parts[3].str.len() == 2, f"is ambiguous: is the day or the year first? {ADVICE}")
    month, day = (parts[0], parts[2]) if month_first.any() else (parts[2], parts[0])
    date = ("20" + parts[3]).str[-4:] + "-" + month + "-" + day
    return text.mask(year_last, date + text.str.replace(YEAR_LAST, r"\5", regex=True))


@lru_cache(1 << 16)
def _one_time(text: str) -> datetime | str:
    """A time, or why the text is none. It is incomplete if two sets of defaults give two readings."""
    text = re.sub(r"^(\w+-\w+-\d+) ?([A-Z]{3,4})$", r"\1 00:00 \2", text)  # a zone needs a time before it
    # dateutil would read GMT+2 as two hours behind, and JavaScript adds the zone's long name in brackets.
    text = re.sub(r"(?:GMT|UTC) ?([-+]\d[\d:]*)(?: \(.*\))?|([\d ][-+]\d\d:?\d\d) [A-Z]{3,4}$", r"\1\2", text)
    text = re.sub(rf"(?<=[\d ]) ?({'|'.join(ZONES)})\b", lambda name: f" {ZONES[name[1]]:+03}:00", text)

    def zone(name: str | None, offset: int | None) -> int | None:
        if name and offset is None:
            raise LookupError(name)
        return offset

    year_leads = bool(re.match(r"\d{4}", text))
    try:
        one, other = (
            parser.parse(text[:100], default=default, dayfirst=day_first and not year_leads, tzinfos=zone)
            for default, day_first in ((datetime(2000, 1, 1), False), (datetime(2004, 3, 3), True))
        )
        return one if str(one) == str(other) and len(text) < 100 else f"is incomplete or ambiguous. {ADVICE}"
    except LookupError as name:
        return f"names the time zone {name}, which is unknown or ambiguous. Give an offset"
    except (ValueError, ArithmeticError):
        return f"is not a date and time. {ADVICE}"
