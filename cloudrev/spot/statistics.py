"""The descriptive statistics of the paper's §6.1."""

import numpy as np
import pandas as pd

from .history import microseconds, product_bounds, product_name, some_products, tidy
from .traces import MICROSECONDS_PER_HOUR, Columns, Traces, normalise, per_product


def describe(history: pd.DataFrame) -> pd.DataFrame:
    """The statistics of the paper's Table 2. Prices are multiples of on-demand, and weighted by time.

    Parameters
    ----------
    history
        A table from `read_history` or `load_dataset`, or your own with the same columns.

    Returns
    -------
    DataFrame
        A row for each product, with its labels and the columns below.
    mean_price, price_range
        The time average, and the highest recorded price less the lowest.
    uptick_hours, downtick_hours
        The mean time between successive rises, or falls. NaN with fewer than two.
    uptick_size, downtick_size
        The mean size of a rise, or a fall, as a positive number. NaN with none.
    share_above
        The share of time strictly above the on-demand price.
    note
        Why a row lacks values: "constant price", "single record" or "no on-demand price". Or empty.

    Examples
    --------
    >>> records = [{"time": f"2015-03-01 0{h}:00", "price": p} for h, p in [(0, 1), (6, 10), (8, 1)]]
    >>> cr.describe(cr.read_history(records, on_demand=2))[["mean_price", "share_above"]]
       mean_price  share_above
    0       1.625         0.25
    """
    return per_product(history, _statistics)


def occupancy(trace: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Find how long one product spent at each price.

    Parameters
    ----------
    trace
        The rows of a history for one product.

    Returns
    -------
    prices, hours
        Two arrays: the prices as rising multiples of on-demand, and the hours at each.
    """
    trace = tidy(trace)
    bounds = product_bounds(trace)
    if len(bounds) > 2:
        raise ValueError(f"trace must hold one product, but holds {some_products(trace.iloc[bounds[:-1]])}")
    if len(trace) == 1:
        raise ValueError("trace must span some time, but is a single record")
    price = normalise(trace["price"].to_numpy(), trace["on_demand"].to_numpy(), bounds)
    if np.isnan(price[0]):
        raise ValueError(f"trace must have an on-demand price, but {product_name(trace, 0)} has none")
    prices, level = np.unique(price[:-1], return_inverse=True)
    return prices, np.bincount(level, np.diff(microseconds(trace))) / MICROSECONDS_PER_HOUR


def _statistics(traces: Traces) -> Columns:
    price, starts, durations = traces.price, traces.bounds[:-1], traces.durations()
    span = np.add.reduceat(durations, starts)
    change = np.diff(price, prepend=0)
    change[starts] = 0
    uptick_hours, uptick_size = _rises(traces, change)
    downtick_hours, downtick_size = _rises(traces, -change)
    return {
        "mean_price": np.add.reduceat(price * durations, starts) / span,
        "price_range": np.maximum.reduceat(price, starts) - np.minimum.reduceat(price, starts),
        "uptick_hours": uptick_hours,
        "downtick_hours": downtick_hours,
        "uptick_size": uptick_size,
        "downtick_size": downtick_size,
        "share_above": np.add.reduceat(np.where(price > 1, durations, 0), starts) / span,
    }


def _rises(traces: Traces, change: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each product, the mean hours between the rows where `change` is positive, and its mean there."""
    rows = np.flatnonzero(change > 0)
    edges = np.searchsorted(rows, traces.bounds)
    count = np.diff(edges)
    hours, size = np.full((2, len(count)), np.nan)
    some, several = count > 0, count > 1
    size[some] = np.add.reduceat(change[rows], edges[:-1][some]) / count[some]
    # The gaps between successive ticks add up to the time from the first to the last.
    first, last = rows[edges[:-1][several]], rows[edges[1:][several] - 1]
    hours[several] = (traces.time[last] - traces.time[first]) / (count[several] - 1) / MICROSECONDS_PER_HOUR
    return hours, size
