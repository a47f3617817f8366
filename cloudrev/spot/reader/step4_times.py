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
YEAR_LAST = (
    r"^(?:(?P<before>\d+[:h]\S+ \D*)|[A-Za-z]+,? )?"  # a time of day, or a weekday
    r"0?(?P<first>\d\d?)(?P<mark>[-/.]) ?0?(?P<second>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)(?P<after>\D.*|)$"
)
# A time of day with no colon looks just like a year.
CLOCK_OR_YEAR = (
    r"^\D*\d{4}[^-/.\d](?:.*[^-+\d:.])?(?:19|20)\d\d(?:\D|$)"  # 1405 25 Mar 2015
    r"|^\D*\d{4} \d\d?[- ][A-Za-z]+[- ,]+\d\d(?:$|[^\d:])"  # 1405 25 Mar 15
)
YEARS = range(1970, 2200)  # Any other year is a time of day, or some other number, that was taken for one.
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
    if not is_epoch.all():
        times[~is_epoch] = _from_calendar(text[~is_epoch.to_numpy()])
    if is_epoch.any():
        times[is_epoch] = _from_epoch(text[is_epoch.to_numpy()])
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
    # Seconds have 9 to 11 digits, and each finer unit has three more.
    steps_finer_than_seconds = (np.log10(number.clip(lower=1)) - 8) // 3
    times = number * 1000.0 ** (2 - steps_finer_than_seconds)
    refuse(~times.between(1e14, 5e15), f"is not a plausible time since 1970. {ADVICE}")
    return times.round().to_numpy(np.int64).view("datetime64[us]")


def _from_calendar(text: pd.Series) -> np.ndarray:
    """dateutil reads almost anything, but slowly. So it reads only the days, and we add the times of day."""
    text = _in_a_safe_spelling(text)
    clock = text.astype("large_string[pyarrow]").str.extract(CLOCK).astype(text.dtype)
    hour, minute, second = (_number_or_zero(clock[part]) for part in ("hour", "minute", "second"))
    # It still needs an hour, to settle AM and PM. So 0 stands in for the hours up to 11, and 13 for those
    # from 13 on. Then a day's texts are nearly all the same, and each distinct one is read once.
    stand_in_hour = hour.clip(upper=13).where(hour >= 12, 0).astype(int)
    coarse = (clock["before"] + stand_in_hour.astype(str) + ":00" + clock["after"]).fillna(text)
    seconds_later = 3600 * (hour - stand_in_hour) + 60 * minute + second
    return _read_one_by_one(coarse) + (1e6 * seconds_later).round().to_numpy(np.int64)


def _in_a_safe_spelling(text: pd.Series) -> pd.Series:
    """Refuse the spellings that dateutil would guess at, and rewrite those that it would misread."""
    is_date = text.str.fullmatch(r"20\d{6,12}|.*\..*\..*")
    is_number = text.str.fullmatch(r"[-+]?[\d.,]*([eE][-+]?\d+)?") & ~is_date
    refuse(is_number, f"is neither a date nor whole seconds or milliseconds since 1970. {ADVICE}")
    refuse(_has_two_years(text), f"is ambiguous: which number is the year? {ADVICE}")
    # A date in digits gets hyphens for its slashes or spaces.
    text = text.str.replace(r"(^|[:h]\d\S* )(\d+)[/ ](\d\d?)[/ ](\d+)", r"\1\2-\3-\4", regex=True)
    has_year_last = text.str.match(YEAR_LAST)
    if has_year_last.any():
        text = text.mask(has_year_last, _year_first(text[has_year_last]))
    refuse(text.str.contains(DOUBTFUL_CLOCK), f"is ambiguous: a time of day, or an offset? {ADVICE}")
    # A compact time of day after an ISO date gets its colons.
    return text.str.replace(r"^(\d{4}-?\d\d-?\d\d)[-T ]?(\d\d)(\d\d)(\d\d)?", r"\1 \2:\3:\4", regex=True)


def _has_two_years(text: pd.Series) -> pd.Series:
    """In 25 Mar 2015 2010, the year comes first only if some other row has a time there that is no year."""
    has_both = text.str.contains(r" (?:19|20)\d\d (?:19|20)\d\d\b")
    shows_the_order = (text.str.contains(r"\b(?:19|20)\d\d \d{4}\b") & ~has_both).any()
    doubtful = text.str.contains(CLOCK_OR_YEAR)
    return doubtful if shows_the_order else doubtful | has_both


def _number_or_zero(digits: pd.Series) -> pd.Series:
    to_the_microsecond = digits.fillna("").str[:9].str.replace(",", ".")
    return ("0" + to_the_microsecond).astype(float)


def _read_one_by_one(text: pd.Series) -> np.ndarray:
    """Have dateutil read each distinct text once."""
    times: dict[str, datetime] = {}
    for cell, each in text.drop_duplicates().items():
        time = _one_time(each)
        if isinstance(time, str):
            raise BadCell(cell, time)
        times[cell] = time
    without_zone = [cell for cell, time in times.items() if not time.tzinfo]
    if without_zone and any(map(datetime.utcoffset, times.values())):
        raise BadCell(
            without_zone[0], "has no time zone, though other rows are in local time. Add its offset"
        )
    codes, _ = text.factorize()
    return pd.to_datetime(list(times.values()), utc=True).to_numpy("datetime64[us]")[codes]


def _year_first(text: pd.Series) -> pd.Series:
    """Rewrite dates that end in the year, if the column shows which of day and month is first."""
    parts = text.str.extract(YEAR_LAST)
    first, second, year = parts["first"], parts["second"], parts["year"]
    day_first, month_first = first.astype(int) > 12, second.astype(int) > 12
    if day_first.any() and month_first.any():
        other = quoted(day_first.idxmax())
        refuse(month_first, f"has the month first, but {other} has the day first. {ADVICE}")
    # No country writes dotted dates with the month first.
    if not month_first.any() and (parts["mark"] != ".").any():
        if not day_first.any():
            refuse(first != second, f"is ambiguous: is the day or the month first? {ADVICE}")
        refuse(year.str.len() == 2, f"is ambiguous: is the day or the year first? {ADVICE}")
    month, day = (first, second) if month_first.any() else (second, first)
    whole_year = ("20" + year).str[-4:]
    return parts["before"].fillna("") + whole_year + "-" + month + "-" + day + parts["after"]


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
        time = parser.parse(text[:100], default=datetime(2000, 1, 1), dayfirst=False, tzinfos=zone)
        again = parser.parse(text[:100], default=datetime(2004, 3, 3), dayfirst=not year_leads, tzinfos=zone)
        if str(time) != str(again) or len(text) >= 100:
            return f"is incomplete or ambiguous. {ADVICE}"
        return time if time.year in YEARS else f"would be in the year {time.year}. {ADVICE}"
    except LookupError as name:
        return f"names the time zone {name}, which is unknown or ambiguous. Give an offset"
    except (ValueError, ArithmeticError):  # str() raises the first for an offset of a day or more
        return f"is not a date and time. {ADVICE}"
