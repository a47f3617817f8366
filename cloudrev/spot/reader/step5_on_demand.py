"""On-demand prices: reading a list of them, and finding each product's price in it."""

import math
import os
import re
from decimal import Decimal
from functools import cache
from itertools import product, repeat
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..history import PRODUCT, UNKNOWN, product_bounds
from ..problems import FileError, first_few, located, quoted, warn
from .step1_bytes import Source, decompressed
from .step3_table_rows import read_rows
from .step4_labels import settled
from .step4_values import NUMBER, typed_table

ANY = ""
SYSTEMS = {
    "linux": "linux(.?unix)?|unknown.*",
    "windows": "(ms)?win",
    "sles": "suse(.?linux)?",
    "rhel": "red.?hat( enterprise linux)?",
}
# AWS's own price lists name a region by its city, as in "EU (Ireland)".
CITIES = {
    "n. virginia": "use1", "ohio": "use2", "n. california": "usw1", "oregon": "usw2", "central": "cac1",
    "ireland": "euw1", "london": "euw2", "paris": "euw3", "frankfurt": "euc1", "stockholm": "eun1",
    "tokyo": "apne1", "seoul": "apne2", "singapore": "apse1", "sydney": "apse2",
    "mumbai": "aps1", "sao paulo": "sae1",
}  # fmt: skip


class PriceList(dict[tuple[str, str, str], float]):
    """Prices by instance type, and also by region and operating system where the source tells them apart."""

    def add(self, instance_type: str, place: str, system: str, price: float) -> None:
        """A price of 0 or NaN means that it is not on sale."""
        if not instance_type:
            raise FileError("the instance type is missing")
        key = (instance_type.lower(), _region(place), _system(system))
        if price > 0 and self.setdefault(key, price) != price:
            name = quoted(" ".join(filter(None, (instance_type, place, system))))
            raise FileError(f"{name} has two prices, {self[key]:g} and {price:g}")

    def find(self, zone: str, instance_type: str, system: str) -> float:
        keys = product([instance_type.lower()], [_region(zone), ANY], [_system(system), ANY])
        return next(filter(None, map(self.get, keys)), math.nan)


def with_on_demand(history: pd.DataFrame, source: float | PriceList) -> pd.DataFrame:
    """Give a tidy history its on-demand prices. Where the list has none, any from the history itself stay."""
    if not isinstance(source, PriceList):
        if len(kinds := history["instance_type"].cat.categories) > 1:
            warn(f"One on-demand price is applied to several instance types: {first_few(kinds)}.")
        return history.assign(on_demand=source)
    bounds = product_bounds(history)
    labels = [history[name].array.take(bounds[:-1]).tolist() for name in PRODUCT]
    on_demand = np.repeat([source.find(*each) for each in zip(*labels, strict=True)], np.diff(bounds))
    if any(name.startswith(UNKNOWN) for name in labels[2]) and any(system for *_, system in source):
        warn("The history names no operating system, so the on-demand prices for Linux are used.")
    np.copyto(on_demand, history["on_demand"].to_numpy(), where=np.isnan(on_demand))
    return history.assign(on_demand=pd.Series(on_demand, copy=False))


def on_demand_prices(value: Any, signs: list[str]) -> float | PriceList:
    if isinstance(value, str | os.PathLike):
        if value and Path(value).expanduser().exists():
            return read_price_list(Path(value).expanduser(), signs)
        if not re.fullmatch(rf"\$?{NUMBER}", str(value).strip()):
            raise ValueError(f"on_demand must be a price or the path of a price list: no file {str(value)!r}")
        value = float(str(value).strip().removeprefix("$"))
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not 0 < float(value) < math.inf:
        raise ValueError(f"on_demand must be a positive number or the path of a price list, not {value!r}")
    return float(value)


def read_price_list(path: Path, signs: list[str] | None = None) -> PriceList:
    prices, signs = PriceList(), [] if signs is None else signs
    with located(path):
        for batch in read_rows(Source(path, "", decompressed(path)), key="instance_type")[0]:
            cells = typed_table([batch], signs).to_pandas()
            labels = [settled(n, cells[n].array).tolist() if n in cells else repeat(ANY) for n in PRODUCT]
            for role in (name for name in cells if name.startswith("on_demand")):
                for i, (place, kind, system, price) in enumerate(zip(*labels, cells[role], strict=False)):
                    try:
                        prices.add(kind, place, role.partition(" ")[2] or system, price)
                    except FileError as error:
                        raise FileError(error.cause, batch.line_of(i)) from None
        if not prices:
            raise FileError("the price list holds no positive prices")
    return prices


@cache
def _region(place: str) -> str:
    """The short name of a place's region: use1 for us-east-1, for us-east-1a and for the zone ID use1-az4."""
    place = place.strip().lower()
    if city := re.fullmatch(r"[a-z ]+\((.*)\)", place):
        return CITIES.get(city[1], place)
    place = place.split(" (")[0]
    if named := re.fullmatch(r"([a-z]{2})-([-a-z]+)-(\d+)[a-z]?", place):
        initials = re.sub(r"(north|south|east|west|central|gov)-?", lambda word: word[0][0], named[2])
        return named[1] + initials + named[3]
    return re.sub(r"-az\d+$", "", place)


@cache
def _system(label: str) -> str:
    label = re.sub(r"[\W_]*(amazon.?)?vpc\)?$", "", label.strip().lower())
    return next((system for system, spellings in SYSTEMS.items() if re.fullmatch(spellings, label)), label)
