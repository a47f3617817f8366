"""The four real data sets, each turned from its collector's files into a history."""

import pickle
import re
from pathlib import Path
from typing import NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa

from .download import fetch
from .history import arranged, tidy
from .reader.step1_bytes import sources
from .reader.step4_labels import OS_LABELS, label
from .reader.step5_history import as_frame, read_file
from .reader.step5_on_demand import PriceList, read_price_list
from .reader.step5_pricing import with_on_demand

CREDITS = {
    "aws-2015": "AWS spot and on-demand prices from github.com/prateek-s/spot-price-model",
    "aws-2010": "AWS spot and on-demand prices from github.com/edigley/cloudsim",
    "aws-2016": "AWS spot prices from github.com/mamoonraja/SpotPricing_SlackAware; "
    "on-demand prices from github.com/powdahound/ec2instances.info (MIT)",
    "aws-2022": "AWS spot prices from github.com/mpette200/msc-project-public; "
    "on-demand prices from github.com/apache/libcloud (Apache-2.0)",
}
REGIONS_2010 = {
    "US - N. Virginia": "us-east-1",
    "US - N. California": "us-west-1",
    "EU - Ireland": "eu-west-1",
    "APAC - Singapore": "ap-southeast-1",
}


def load_dataset(name: str) -> pd.DataFrame:
    """Load real AWS spot prices. They are downloaded on first use, to `CLOUDREV_DATA` or your cache folder.

    It raises `cloudrev.spot.DataUnavailable` if that fails, and `ValueError` if a file has the wrong hash.

    Parameters
    ----------
    name
        `"aws-2015"`, which is inside the paper's window, or `"aws-2010"`, `"aws-2016"` or `"aws-2022"`.

    Returns
    -------
    DataFrame
        A history, which names its sources in `attrs["credit"]`.
    """
    if not isinstance(name, str) or name not in CREDITS:
        raise ValueError(f"name must be one of {', '.join(sorted(CREDITS))}, not {name!r}")
    paths = fetch(name)
    if name == "aws-2015":
        traces = [_read_2015(path) for path in paths]
        history = tidy(pd.concat(traces))
    elif name == "aws-2010":
        (listing,) = (path for path in paths if path.suffix == ".txt")
        files = [read_file(source, signs=[]) for source in sources(paths, listing)]
        for file in files:
            label([file])  # one at a time, since these names are known to be of different products
        history = with_on_demand(arranged(as_frame(files), quiet=True), _prices_2010(listing))
    else:
        (listing,) = (path for path in paths if path.name in ("instances.json", "pricing.json"))
        files = [read_file(source, signs=[]) for source in sources(paths, listing)]
        history = with_on_demand(arranged(as_frame(files), quiet=True), read_price_list(listing))
    history.attrs["credit"] = CREDITS[name]
    return history


class _PlainValues(pickle.Unpickler):
    """A pickle can run code only through a class or function that it names, and this finds none."""

    def find_class(self, module: str, name: str) -> NoReturn:
        raise ValueError(f"the pickle asks for {module}.{name}, but only plain values are allowed")


def _read_2015(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        labels, records, on_demand = _PlainValues(file).load()
    times, prices = zip(*records, strict=True)
    return pd.DataFrame(
        {
            "time": pa.array(times).cast(pa.timestamp("us", "UTC")).to_pandas(),
            "zone": labels["region"] + labels["AZ"],
            "instance_type": labels["type"],
            "os": OS_LABELS[labels["OS"].lower()],
            "price": np.array(prices),
            "on_demand": float(on_demand),
        }
    )


def _prices_2010(path: Path) -> PriceList:
    """A line is a quoted instance type, its hardware, and a list of ("place", Linux, Windows) prices."""
    prices = PriceList()
    for line in path.read_text(encoding="utf-8").splitlines():
        for place, linux, windows in re.findall(r'\( *"([^"]+)", *([\d.]+), *([\d.]+)\)', line):
            instance_type = line.split('"')[1]
            prices.add(instance_type, REGIONS_2010[place], "linux", float(linux))
            prices.add(instance_type, REGIONS_2010[place], "windows", float(windows))
    return prices
