"""Finds the columns that could just as well have been the time or the price, and that say something else."""

import re

import numpy as np
import pandas as pd

from ..problems import BadCell, quoted
from .step4_columns import Roles, Sample
from .step4_times import parse_times
from .step4_vocabulary import DATE_ALONE, TIME_OF_DAY, meaning

HOUR = 3_600_000_000  # microseconds
WIDEST_OFFSET = 14 * HOUR  # of a time zone


def rivals(sample: Sample, roles: Roles) -> list[str]:
    """A phrase for each such column of a history, judged by its first rows."""
    if not sample.names or not sample.rows:
        return []
    times = _time_columns_in_use(sample, roles["time"])
    [price] = roles["price"]
    found = []
    for place, name in enumerate(sample.names):
        role = meaning(name).role
        is_a_time = sample.shapes[place] == "time" and (
            role in ("time", "date") or not _is_all_digits(sample, place)
        )
        if is_a_time and place not in times and not _same_times(sample, times, place):
            found.append(f"the time is read from {quoted(sample.names[times[-1]])}, not from {quoted(name)}")
        is_a_price = role in ("price", "spot") and sample.shapes[place] == "price"
        if is_a_price and sample.cells(place) != sample.cells(price):
            found.append(f"the price is read from {quoted(sample.names[price])}, not from {quoted(name)}")
    return found


def _is_all_digits(sample: Sample, place: int) -> bool:
    """A long number under a name that says nothing of time is more likely an ID."""
    return all(map(str.isdigit, sample.cells(place)))


def _time_columns_in_use(sample: Sample, places: list[int]) -> list[int]:
    """In the order in which they are joined. A column of dates is used only before a time of day."""
    time, *dates = places
    if dates and any(re.match(TIME_OF_DAY, cell) for cell in sample.cells(time)):
        return [*dates, time]
    return [time]


def _same_times(sample: Sample, in_use: list[int], other: int) -> bool:
    """True if the other column holds the same instants, perhaps in another zone, or only their dates."""
    rows = [row for row in sample.rows if max(*in_use, other) < len(row)]
    try:
        ours = parse_times(pd.Series([" ".join(row[place] for place in in_use) for row in rows]))
        theirs = parse_times(pd.Series([row[other] for row in rows]))
    except BadCell:
        return False
    gaps = ours - theirs
    if all(re.fullmatch(DATE_ALONE, row[other]) for row in rows):
        return bool(gaps.min() >= -WIDEST_OFFSET and gaps.max() < 24 * HOUR + WIDEST_OFFSET)
    within_a_minute = np.ptp(gaps) < HOUR / 60
    return bool(within_a_minute and abs(gaps).max() <= WIDEST_OFFSET)
