"""Normalised price traces as flat arrays, so that NumPy works on many products at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .history import PRODUCT, microseconds, product_bounds, tidy
from .parallel import in_parallel
from .unpriced import warn_of_unpriced

MICROSECONDS_PER_HOUR = 3.6e9
# Blocks this small stay in the processor's cache, and bound the memory that temporary arrays take.
BLOCK_ROWS = 100_000
UNPRICED = "no on-demand price"

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Traces:
    """The step functions of several products, end to end. Product i has the rows bounds[i]:bounds[i + 1]."""

    bounds: np.ndarray
    time: np.ndarray
    price: np.ndarray

    def durations(self) -> np.ndarray:
        """Microseconds that each price lasted. A trace ends at its last record, which so has no weight."""
        durations = np.empty(len(self.time))
        np.subtract(self.time[1:], self.time[:-1], out=durations[:-1])
        lasts = self.bounds[1:] - 1
        # A single record is all that is known of its product, so it takes the whole weight.
        is_single = lasts == self.bounds[:-1]
        durations[lasts] = np.where(is_single, 1, 0)
        return durations


def per_product(history: pd.DataFrame, measure: Callable[[Traces], Columns]) -> pd.DataFrame:
    """A row for each product: its labels, the columns that `measure` gives for it, and a note."""
    records = tidy(history)
    bounds = product_bounds(records)
    time, price, on_demand = (
        microseconds(records),
        records["price"].to_numpy(),
        records["on_demand"].to_numpy(),
    )

    def measure_block(products: np.ndarray) -> Columns:
        edges = bounds[products[0] : products[-1] + 2]
        rows, edges = slice(edges[0], edges[-1]), edges - edges[0]
        normalised = normalise(price[rows], on_demand[rows], edges)
        lengths, priced = np.diff(edges), ~np.isnan(normalised[edges[:-1]])
        kept = slice(None) if priced.all() else np.repeat(priced, lengths)
        traces = Traces(np.append(0, lengths[priced].cumsum()), time[rows][kept], normalised[kept])
        if not priced.any():
            # A stand-in trace, measured only for the names and types of its columns.
            traces = Traces(np.array([0, 1]), np.zeros(1, np.int64), np.ones(1))
        columns = measure(traces) | {"constant": _is_constant(traces), "product": products[priced]}
        return {name: values[: priced.sum()] for name, values in columns.items()}

    blocks = np.split(np.arange(len(bounds) - 1), np.flatnonzero(np.diff(bounds[:-1] // BLOCK_ROWS)) + 1)
    measured = list(in_parallel(measure_block, blocks))
    columns = {name: np.concatenate([block[name] for block in measured]) for name in measured[0]}
    priced, constant = columns.pop("product"), columns.pop("constant")

    labels = records[PRODUCT].iloc[bounds[:-1]].reset_index(drop=True)
    note = np.full(len(labels), UNPRICED, dtype=object)
    is_single = np.diff(bounds)[priced] == 1
    note[priced] = np.select([is_single, constant], ["single record", "constant price"], default="")
    table = pd.DataFrame(
        {name: labels[name].array.categories.take(labels[name].array.codes) for name in PRODUCT}
        | dict(pd.DataFrame(columns, priced).reindex(labels.index).items())
        | {"note": pd.Index(note, dtype=str)}
    )
    table.attrs = history.attrs.copy()
    if len(priced) < len(table):
        warn_of_unpriced(history, labels[note == UNPRICED])
    return table


def normalise(price: np.ndarray, on_demand: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Divide by the on-demand price. A row without one takes its product's latest, or else its first."""
    unknown = np.isnan(on_demand)
    edges = np.flatnonzero(unknown[1:] != unknown[:-1]) + 1
    if len(edges) and not np.isin(edges, bounds).all():  # some product has a price in only part of its rows
        product = np.arange(len(bounds) - 1).repeat(np.diff(bounds))
        on_demand = pd.Series(on_demand).groupby(product).ffill().groupby(product).bfill().to_numpy()
    ratio = price / on_demand
    # A price that was once held in 32 bits is off in its eighth digit, and must not count as above on-demand.
    ratio[(ratio > 1 - 2e-7) & (ratio < 1 + 2e-7)] = 1
    return ratio


def _is_constant(traces: Traces) -> np.ndarray:
    starts = traces.bounds[:-1]
    return np.maximum.reduceat(traces.price, starts) == np.minimum.reduceat(traces.price, starts)
