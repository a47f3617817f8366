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
# A time of day, and what surrounds it. With a sign before it, 14:05 is an offset.
CLOCK = (
    r"^(?P<before>|\d{4}-?\d\d-?\d\d-|[^:]*[^-+\d:])(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?)?)?(?P<after>|[^\d:.,].*)$"
)
# The end of 14-05, of 14:05 01:00 or of 14:05:-01 may be an offset.
DOUBTFUL_CLOCK = r"\d.*[Tt ]\d\d?-\d\d(?:$|[^\d:])|(?:-\w+){5}|:\d\d.* \d\d?:\d|:\d\d:(?:$|\D)"
YEAR_LAST = r"^(?:(\d+[:h]\S+ \D*)|[A-Za-z]+,? )?0?(\d\d?)([-/.]) ?0?(\d\d?)[-/.] ?(\d{4}|\d\d)(\D.*|)$"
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
    text = text.str.replace(r"(^|[:h]\d\S* )(\d+)[/ ](\d\d?)[/ ](\d+)", r"\1\2-\3-\4", regex=True)
    if (year_last := text.str.match(YEAR_LAST)).any():
        text = text.mask(year_last, _year_first(text[year_last]))
    refuse(text.str.contains(DOUBTFUL_CLOCK), f"is ambiguous: a time of day, or an offset? {ADVICE}")
    text = text.str.replace(r"^(\d{4}-?\d\d-?\d\d)[-T ]?(\d\d)(\d\d)(\d\d)?", r"\1 \2:\3:\4", regex=True)

    # dateutil reads almost anything, but slowly. It sees only the hours 0, 12 and 13, which settle AM and PM.
    clock = text.astype("large_string[pyarrow]").str.extract(CLOCK).astype(text.dtype)
    digits = (clock[name].fillna("").str[:9].str.replace(",", ".") for name in ("hour", "minute", "second"))
    hour, minute, second = (("0" + each).astype(float) for each in digits)
    base = hour.clip(upper=13).where(hour >= 12, 0).astype(int)
    coarse = (clock["before"] + base.astype(str) + ":00" + clock["after"]).fillna(text)
    read: dict[str, datetime] = {}
    for cell, each in coarse.drop_duplicates().items():
        if isinstance(time := _one_time(each), str):
            raise BadCell(cell, time)
        read[cell] = time
    if any(map(datetime.utcoffset, read.values())) and (bare := [c for c in read if not read[c].tzinfo]):
        raise BadCell(bare[0], "has no time zone, though other rows are in local time. Add its offset")
    starts = pd.to_datetime([*read.values()], utc=True).to_numpy("datetime64[us]")[coarse.factorize()[0]]
    return starts + (1e6 * (3600 * (hour - base) + 60 * minute + second)).round().to_numpy(np.int64)


def _year_first(text: pd.Series) -> pd.Series:
    """Rewrite dates that end in the year, if the column shows which of day and month is first."""
    before, first, mark, second, year, after = dict(text.str.extract(YEAR_LAST)).values()
    day_first, month_first = first.astype(int) > 12, second.astype(int) > 12
    if day_first.any() and month_first.any():
        other = quoted(day_first.idxmax())
        refuse(month_first, f"has the month first, but {other} has the day first. {ADVICE}")
    # No country writes dotted dates with the month first.
    if not month_first.any() and (mark != ".").any():
        if not day_first.any():
            refuse(first != second, f"is ambiguous: is the day or the month first? {ADVICE}")
        refuse(year.str.len() == 2, f"is ambiguous: is the day or the year first? {ADVICE}")
    month, day = (first, second) if month_first.any() else (second, first)
    return before.fillna("") + ("20" + year).str[-4:] + "-" + month + "-" + day + after


@lru_cache(1 << 16)
def _one_time(text: str) -> datetime | str:
    """A time, or why the text is none. It is incomplete if two sets of defaults give two readings."""
    text = re.sub(r"^(\w+[- ]\w+,?[- ]\d+) ?([A-Z]{3,4})$", r"\1 0:00 \2", text)  # a zone needs a time
    # dateutil would read GMT+2 as two hours behind, and JavaScript adds the zone's long name in brackets.
    text = re.sub(r"(?:GMT|UTC) ?([-+]\d[\d:]*)(?: \(.*\))?|([\d ][-+]\d\d:?\d\d) [A-Z]{3,4}$", r"\1\2", text)
    text = re.sub(rf"(?<=[\d ]) ?({'|'.join(ZONES)})\b", lambda name: f" {ZONES[name[1]]:+03}:00", text)

    def zone(name: str | None, offset: int | None) -> int | None:
        if name and offset is None:
            raise LookupError(name)
        return offset

    year_leads = bool(re.search(r"^\d{4}| \d{4}[-/.\d]", text))
    try:
        one, other = (
            parser.parse(text[:100], default=default, dayfirst=day_first and not year_leads, tzinfos=zone)
            for default, day_first in ((datetime(2000, 1, 1), False), (datetime(2004, 3, 3), True))
        )
        return one if str(one) == str(other) and len(text) < 100 else f"is incomplete or ambiguous. {ADVICE}"
    except LookupError as name:
        return f"names the time zone {name}, which is unknown or ambiguous. Give an offset"
    except (ValueError, ArithmeticError):  # str() raises the first for an offset of a day or more
        return f"is not a date and time. {ADVICE}"
