"""The descriptive statistics of the paper's §6.1."""

import numpy as np
import pandas as pd

from .history import microseconds, product_bounds, product_name, some_products, tidy
from .traces import MICROSECONDS_PER_HOUR, Columns, Traces, normalise, per_product


def describe(history: pd.DataFrame) -> pd.DataFrame:
    """The statistics of the paper's Table 2, with a row for each product.

    Prices are multiples of the on-demand price, and each counts for as long as it lasted.

    mean_price, price_range       the time average, and the highest price less the lowest
    uptick_hours, downtick_hours  the mean time between successive rises, and between successive falls
    uptick_size, downtick_size    the mean size of a rise, and of a fall
    share_above                   the share of time strictly above the on-demand price
    note                          "constant price", "single record", "no on-demand price", or empty
    """
    return per_product(history, _statistics)


def occupancy(trace: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """One product's normalised prices, in rising order, and the hours that it spent at each."""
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
        "share_above": np.add.reduceat(durations * (price > 1), starts) / span,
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
