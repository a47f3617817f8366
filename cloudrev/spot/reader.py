"""`read_history`: from the reader's own files to one history."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .cells import typed_table
from .columns import SHAPES
from .history import PRODUCT, UNKNOWN, arranged, relabel, window
from .json_records import is_json, json_text, read_records
from .parallel import in_parallel
from .price_lists import PriceList, read_price_list, with_on_demand
from .problems import BadCell, FileError, first_few, warn
from .tables import read_table
from .text import open_text
from .times import parse_times

LAST_AUCTION = pd.Timestamp("2017-11-28", tz="UTC")
SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class File:
    path: Path
    table: pa.Table
    unfinished: bool  # its last page has a NextToken

    def labelled(self, **labels: str) -> pa.Table:
        """The table, with these labels for any column that it lacks."""
        table = self.table
        for name, label in labels.items():
            if name not in table.column_names:
                first = np.zeros(len(table), np.int32)
                table = table.append_column(name, pa.DictionaryArray.from_arrays(first, [label]))
        return table


def read_history(
    paths: PathLike | Iterable[PathLike],
    on_demand: float | PathLike | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
) -> pd.DataFrame:
    """Read spot prices from one file or folder, or from a list of them.

    The form is recognised by content: JSON or text from the AWS CLI, JSON Lines, CSV or TSV, plain or
    compressed. The result has the columns time, zone, instance_type, os, price and on_demand.

    on_demand   dollars an hour for every product, or the path of a price list. Leave it out if the files
                carry their own on-demand prices
    start, end  keep only this period. The price in force at `start` opens it. Times are UTC unless they
                say otherwise

    Raises ValueError, with the file, the line and the cause, for anything unreadable or ambiguous.
    """
    first, last = _moment("start", start), _moment("end", end)
    if first is not None and last is not None and first >= last:
        raise ValueError(f"start must be before end, but they are {first} and {last}")
    prices = _on_demand(on_demand)
    listing = Path(on_demand).expanduser() if isinstance(on_demand, str | os.PathLike) else None

    history = _read_files(_files(paths, listing))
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


def read_file(path: Path) -> File:
    head, blocks = open_text(path)
    if is_json(head):
        batches, unfinished = read_records(path, json_text(path, blocks))
    else:
        batches, unfinished = read_table(path, head, blocks, key="time")
    table = typed_table(path, batches)
    if "region" in table.column_names:
        table = _with_region_in_zone(table)
    return File(path, table, unfinished)


def as_frame(tables: list[pa.Table]) -> pd.DataFrame:
    """Join labelled tables into one history, not yet in order."""
    table = pa.concat_tables([table for table in tables if len(table)], promote_options="default")

    def column(name: str) -> Any:
        values = table[name].to_pandas().array
        if name not in PRODUCT:
            return values
        return relabel(values, values.categories.str.replace("\xa0", " ").str.strip())

    names = ["time", *PRODUCT, "price"]
    columns = dict(zip(names, in_parallel(column, names), strict=True))
    if "on_demand" in table.column_names:
        on_demand = table["on_demand"].to_numpy()
        columns["on_demand"] = np.where(on_demand > 0, on_demand, np.nan)
    else:
        columns["on_demand"] = np.broadcast_to(np.nan, len(table))
    return pd.DataFrame(columns, copy=False)


def _read_files(paths: list[Path]) -> pd.DataFrame:
    files = [read_file(path) for path in paths]
    if unfinished := _unfinished(files):
        warn(
            f"A NextToken is left over in {first_few(unfinished)}: AWS had more pages, so the history is "
            "incomplete. Fetch it again without --max-items or --no-paginate."
        )
    files = [file for file in files if len(file.table)]
    if not files:
        raise ValueError(f"there are no price records in {first_few(paths)}")
    names_differ = len({file.path.stem for file in files}) == len(files)
    tables = []
    for file in files:
        labels = dict.fromkeys(PRODUCT, UNKNOWN)
        lacking = [name for name in ("instance_type", "zone") if name not in file.table.column_names]
        if lacking and len(files) > 1:
            # Nothing says that such files hold the same product, so their names keep them apart.
            labels[lacking[0]] = file.path.stem if names_differ else str(file.path)
        tables.append(file.labelled(**labels))
    return as_frame(tables)


def _with_region_in_zone(table: pa.Table) -> pa.Table:
    """Let the region stand for a missing zone, and complete a zone such as "a" that every region has."""
    zone = table["region"]
    if "zone" in table.column_names:
        zone = table["zone"]
        if not all(SHAPES["zone"].fullmatch(name.strip()) for name in zone.unique().to_pylist()):
            region, zone = (
                pc.utf8_trim_whitespace(table[name].cast(pa.string())) for name in ("region", "zone")
            )
            joined = pc.binary_join_element_wise(region, zone, pc.if_else(pc.utf8_is_alpha(zone), "", "-"))
            zone = pc.if_else(pc.match_substring(zone, "-"), zone, joined).dictionary_encode()
        table = table.drop_columns("zone")
    return table.drop_columns("region").append_column("zone", zone)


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
        links[file.path] = (
            set() if SHAPES["zone"].search(name) else {file.path.parent / name.rstrip("0123456789")}
        )
        if labels := [name for name in PRODUCT if name in file.table.column_names]:
            products = file.table.select(labels).unify_dictionaries().group_by(labels).aggregate([])
            links[file.path].update(tuple(sorted(row.items())) for row in products.to_pylist())
    finished = {link for file in files if not file.unfinished for link in links[file.path]}
    waiting = [file.path for file in files if file.unfinished]
    while continued := [path for path in waiting if links[path] & finished]:
        finished.update(*(links[path] for path in continued))
        waiting = [path for path in waiting if path not in continued]
    return waiting


def _files(paths: Any, price_list: Path | None) -> list[Path]:
    """Each file once. A folder gives all the files below it, but for hidden ones and the price list."""
    given = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    if (
        hasattr(paths, "read")
        or not given
        or not all(isinstance(path, str | os.PathLike) and path for path in given)
    ):
        raise ValueError("paths must be the path of a file or folder, or a list of at least one such path")
    files = []
    for path in (Path(each).expanduser() for each in given):
        if not path.is_dir():
            files.append(path)
            continue
        inside = [
            file
            for file in sorted(path.rglob("*"))
            if not file.is_dir()
            and not any(
                part[0] == "." or part.lower() in SYSTEM_FILES for part in file.relative_to(path).parts
            )
            and not (price_list and file.resolve() == price_list.resolve())
        ]
        if not inside:
            raise FileError(path, "the folder holds no files")
        files += inside
    return list({file.resolve(): file for file in files}.values())


def _on_demand(value: Any) -> float | PriceList | None:
    if value is None:
        return None
    if isinstance(value, str | os.PathLike):
        if Path(value).expanduser().exists() and value != "":
            return read_price_list(Path(value).expanduser())
        if not re.fullmatch(r"\$?[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", str(value).strip()):
            raise ValueError(
                f"on_demand must be a price such as 0.067 or the path of a price list: no file {str(value)!r}"
            )
        value = float(str(value).strip().removeprefix("$"))
    if isinstance(value, bool | complex) or not isinstance(value, Number) or not 0 < float(value) < math.inf:  # type: ignore[arg-type]
        raise ValueError(f"on_demand must be a positive number or the path of a price list, not {value!r}")
    return float(value)  # type: ignore[arg-type]


def _moment(name: str, value: Any) -> pd.Timestamp | None:
    if value is None:
        return None
    try:
        return pd.Timestamp(parse_times(pd.Series([str(value)]))[0], unit="us", tz="UTC")
    except BadCell as error:
        raise ValueError(f"{name} {error}") from None
