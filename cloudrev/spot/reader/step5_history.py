"""`read_history`: takes each source through the steps, and joins them into one history."""

import os
import re
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..history import COLUMNS, PRODUCT, arranged, some_products, window
from ..parallel import in_parallel
from ..problems import BadCell, NoPrices, SurelyNoPrices, counted, first_few, located, quoted, warn
from .step1_bytes import Source, sources
from .step3_table_rows import read_rows
from .step4_labels import IN_A_NAME, File, label, settled, warn_of_other_labels
from .step4_times import parse_times
from .step4_values import typed_table
from .step5_on_demand import on_demand_prices, with_on_demand

LAST_AUCTION = pd.Timestamp("2017-11-28", tz="UTC")
NOT_DATA = r"(?i)^(readme|licen[cs]e)\b|\.(md|rst|pyc?|ipynb|r|m|sh|bat|ps1|js|pdf|docx?|png|jpe?g|svg)$"
DATA = r"(?i)\.(csv|tsv|jsonl?|gz|xz|bz2|zst|tar)$"


def read_history(
    paths: Any,
    on_demand: float | str | os.PathLike[str] | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
) -> pd.DataFrame:
    """Read spot prices of your own, from files or from memory.

    The form is recognised by content: JSON or text from the AWS CLI, JSON Lines, or a table, plain or
    compressed. Anything unreadable or ambiguous raises `ValueError`, with the file, the line and the cause.

    Parameters
    ----------
    paths
        A file, a folder, a pattern such as `"prices/*.csv"`, or a list of them. Or else a DataFrame, a boto3
        response, or a list of records or responses.
    on_demand
        Dollars an hour for every product, or the path of a price list. Leave it out if the records carry
        their own on-demand prices.
    start, end
        Keep only this period. The price in force at `start` opens it. Times are UTC by default.

    Returns
    -------
    DataFrame
        A history, with the columns time, zone, instance_type, os, price and on_demand.
    """
    first = None if start is None else _moment("start", start)
    last = None if end is None else _moment("end", end)
    if first is not None and last is not None and first >= last:
        raise ValueError(f"start must be before end, but they are {first} and {last}")
    signs: list[str] = []
    prices = None if on_demand is None else on_demand_prices(on_demand, signs)
    listing = Path(on_demand).expanduser() if isinstance(on_demand, str | os.PathLike) else None

    history = _read_all(sources(paths, listing), signs)
    if len(history) > 2_000_000:
        # Arrow keeps freed memory for itself, where NumPy cannot use it for the sort.
        pa.default_memory_pool().release_unused()
    history = arranged(history)
    history = window(history, first, last)
    if prices is not None:
        history = with_on_demand(history, prices)
    if history["time"].max() >= LAST_AUCTION:
        warn(
            "Some prices are from after 28 November 2017, when AWS stopped setting them by bids. "
            "Since then the time below a bid does not measure availability, as the model assumes."
        )
    return history


def read_file(source: Source, signs: list[str]) -> File:
    with located(source.path):
        batches, unfinished = read_rows(source, key="time")
        return File(source.path, source.name, typed_table(batches, signs), unfinished)


def as_frame(files: list[File]) -> pd.DataFrame:
    """Join labelled files into one history, not yet in order."""
    table = pa.concat_tables([file.table for file in files if len(file.table)], promote_options="default")
    labels = in_parallel(lambda name: settled(name, table[name].to_pandas().array), PRODUCT)
    listed = table["on_demand"].to_numpy() if "on_demand" in table.column_names else np.nan
    on_demand = np.broadcast_to(np.where(listed > 0, listed, np.nan), len(table))  # a lone NaN takes no room
    columns = [table["time"].to_pandas().array, *labels, table["price"].to_pandas().array, on_demand]
    history = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)), copy=False)
    warn_of_other_labels(table, history[PRODUCT])
    return history


def _read_all(found: list[Source], signs: list[str]) -> pd.DataFrame:
    files, left_out = [], []
    for source in found:
        try:
            if found[1:] and re.search(NOT_DATA, source.path.name):
                raise SurelyNoPrices("its name says so")
            files.append(read_file(source, signs))
        except NoPrices as error:
            # A file that is named as data, and holds something else, may be a download that failed.
            if not found[1:] or not isinstance(error, SurelyNoPrices) and re.search(DATA, source.path.name):
                raise
            left_out.append(source.name)
    filled = [file for file in files if len(file.table)]
    if not filled:
        raise ValueError(f"there are no price records in {first_few(source.path for source in found)}")
    if left_out:
        warn(f"Left out {counted(len(left_out), 'file')} with no prices: {first_few(left_out)}.")
    label(filled)
    if unfinished := _unfinished(files):
        warn(
            f"A NextToken is left over in {first_few(unfinished)}: AWS had more pages, so the history is "
            "incomplete. Fetch it again without --max-items or --no-paginate."
        )
    history = as_frame(filled)
    unknown = np.isnan(history["price"].to_numpy())
    if not unknown.any():
        return history
    if unknown.all():
        raise ValueError(f"every price in {first_few(file.path for file in filled)} is -1, which means none")
    empty = history[history.groupby(PRODUCT)["price"].transform("count") == 0].drop_duplicates(PRODUCT)
    gaps = f"There are no prices for {some_products(empty)}" if len(empty) else "Earlier prices fill the gaps"
    warn(f"Left out {counted(unknown.sum(), 'record')} with the price -1, which means none. {gaps}.")
    history = history[~unknown]
    return history.assign(**{name: history[name].cat.remove_unused_categories() for name in PRODUCT})


def _unfinished(files: list[File]) -> list[Path]:
    """The files whose NextToken leads to no last page among the others.

    A page does not say which token fetched it. Files count as pages of one request if they share a product,
    or if their names differ only in a final number, as page1.json and page2.json do.
    """
    if not any(file.unfinished for file in files):
        return []
    links: dict[Path, set[Any]] = {}
    for file in files:
        name = file.path.name.split(".json")[0].split(".txt")[0]
        series = [] if re.search(IN_A_NAME["zone"], name) else [file.path.parent / name.rstrip("0123456789")]
        links[file.path] = {*series, *(file.times if len(file.table) else ())}
    finished = {link for file in files if not file.unfinished for link in links[file.path]}
    waiting = [file.path for file in files if file.unfinished]
    while continued := [path for path in waiting if links[path] & finished]:
        finished.update(*(links[path] for path in continued))
        waiting = [path for path in waiting if path not in continued]
    return waiting


def _moment(name: str, value: Any) -> pd.Timestamp:
    try:
        return pd.Timestamp(parse_times(pd.Series([str(value)]))[0], unit="us", tz="UTC")
    except BadCell as error:
        raise ValueError(f"{name} {quoted(str(value))} {error.args[1]}") from None
