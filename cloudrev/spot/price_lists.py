"""On-demand prices: reading a list of them, and finding each product's price in it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .cells import UNKNOWN_PRICES, typed_table
from .columns import roles_by_name
from .history import PRODUCT, UNKNOWN, product_bounds
from .json_records import is_json, json_text, json_values
from .problems import FileError, quoted, warn
from .tables import read_table
from .text import open_text

ANY = ""
SYSTEMS = {
    "linux/unix": "linux",
    "mswin": "windows",
    "suse linux": "sles",
    "suse": "sles",
    "red hat enterprise linux": "rhel",
}


class PriceList:
    """Prices by instance type, and also by region and operating system where the source tells them apart."""

    def __init__(self) -> None:
        self.prices: dict[tuple[str, str, str], float] = {}

    def add(self, instance_type: str, place: str, system: str, price: float) -> None:
        """A price of 0 means that the product is not on sale. Raises ValueError if two prices differ."""
        if not instance_type.strip():
            raise ValueError("the instance type is missing")
        key = (instance_type.strip().lower(), _region(place), _system(system))
        if price and self.prices.setdefault(key, price) != price:
            name = quoted(" ".join(filter(None, (instance_type, place, system))))
            raise ValueError(f"{name} has two prices, {self.prices[key]:g} and {price:g}")

    def find(self, zone: str, instance_type: str, system: str) -> float:
        for region in (_region(zone), ANY):
            for label in (_system(system), ANY):
                if price := self.prices.get((instance_type.lower(), region, label)):
                    return price
        return math.nan


def with_on_demand(history: pd.DataFrame, source: float | PriceList) -> pd.DataFrame:
    """Give a tidy history its on-demand prices. Where the list has none, any from the history itself stay."""
    if not isinstance(source, PriceList):
        return history.assign(on_demand=source)
    bounds = product_bounds(history)
    labels = [history[name].array.take(bounds[:-1]).tolist() for name in PRODUCT]
    prices = np.array([source.find(*product) for product in zip(*labels, strict=True)])
    if UNKNOWN in labels[2] and any(system != ANY for _, _, system in source.prices):
        warn("The history names no operating system, so the on-demand prices for Linux are used.")
    on_demand = prices.repeat(np.diff(bounds))
    np.copyto(on_demand, history["on_demand"].to_numpy(), where=np.isnan(on_demand))
    return history.assign(on_demand=pd.Series(on_demand, copy=False))


def read_price_list(path: Path) -> PriceList:
    head, blocks = open_text(path)
    prices = PriceList()
    if is_json(head):
        for _, document in json_values(path, json_text(path, blocks)):
            try:
                for instance_type, region, system, price in _json_entries(document):
                    prices.add(instance_type, region, system, _json_price(instance_type, price))
            except (AttributeError, KeyError, TypeError):
                raise FileError(
                    path,
                    "this is not a price list. Use instances.json from ec2instances.info, pricing.json from "
                    "Apache Libcloud, or a table of instance type and price",
                ) from None
            except ValueError as error:
                raise FileError(path, str(error)) from None
    else:
        for batch in read_table(path, head, blocks, key="instance_type")[0]:
            cells = dict(batch.columns)
            cells.pop("time", None)
            price = cells.pop("price", None)
            cells.setdefault("on_demand", price)
            for i, row in enumerate(typed_table(path, [replace(batch, columns=cells)]).to_pylist()):
                try:
                    place = row.get("region", row.get("zone", ANY))
                    prices.add(row.get("instance_type", ""), place, row.get("os", ANY), row["on_demand"])
                except ValueError as error:
                    raise FileError(path, str(error), batch.line_of(i)) from None
    if not prices.prices:
        raise FileError(path, "the price list holds no positive prices")
    return prices


def _json_entries(document: Any) -> Iterator[tuple[str, str, str, Any]]:
    if isinstance(document, list):
        for item in document:
            yield from _json_entries(item)
    elif "compute" in document:
        # Apache Libcloud. Its Windows table is left out: it has held several times the real prices.
        for instance_type, regions in document["compute"]["ec2_linux"].items():
            yield from ((instance_type, region, "linux", price) for region, price in regions.items())
    elif "pricing" in document:
        # ec2instances.info. Besides systems, a region may list surcharges, which have no on-demand price.
        for region, systems in document["pricing"].items():
            for system, terms in systems.items():
                price = terms.get("ondemand") if isinstance(terms, dict) else terms
                yield document["instance_type"], region, system, price
    elif all("." in key for key in document):
        yield from ((instance_type, ANY, ANY, price) for instance_type, price in document.items())
    else:
        values = list(document.values())
        row = {role: values[i] for role, i in roles_by_name(list(document)).items()}
        price = row["on_demand"] if "on_demand" in row else row["price"]
        yield row["instance_type"], row.get("region", row.get("zone", ANY)), row.get("os", ANY), price


def _json_price(instance_type: str, cell: str | None) -> float:
    if cell is None or cell.lower() in UNKNOWN_PRICES:
        return 0
    try:
        if 0 <= (price := float(cell.removeprefix("$"))) < math.inf:
            return price
    except ValueError:
        pass
    raise ValueError(f"the price of {quoted(instance_type)} must be a positive number, not {quoted(cell)}")


@cache
def _region(place: str) -> str:
    """The short name of a place's region: use1 for us-east-1, for us-east-1a and for the zone ID use1-az4."""
    place = place.strip().lower()
    if named := re.fullmatch(r"([a-z]{2})-([-a-z]+)-(\d+)[a-z]?", place):
        initials = re.sub(r"(north|south|east|west|central|gov)-?", lambda word: word[0][0], named[2])
        return named[1] + initials + named[3]
    return re.sub(r"-az\d+$", "", place)


@cache
def _system(label: str) -> str:
    label = label.strip().lower().removesuffix(" (amazon vpc)")
    return "linux" if label == UNKNOWN else SYSTEMS.get(label, label)
