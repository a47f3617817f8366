"""Small made-up price histories, and the forms of file that they come in."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

START = pd.Timestamp("2015-03-01", tz="UTC").as_unit("us")


def history_of(hours, prices, on_demand=1.0, instance_type="m3.medium"):
    return pd.DataFrame(
        {
            "time": START + pd.to_timedelta(np.array(hours, float), unit="h"),
            "zone": "us-east-1a",
            "instance_type": instance_type,
            "os": "Linux/UNIX",
            "price": np.array(prices, float),
            "on_demand": on_demand,
        }
    )


def random_history(seed, products):
    """Whole hours and few prices, so that ties, repeated prices and very short traces are common."""
    random = np.random.default_rng(seed)
    traces = [
        history_of(random.integers(1, 4, size).cumsum(), random.integers(1, 8, size), 4.0, f"m{i:03}.large")
        for i, size in enumerate(random.integers(1, 12, products))
    ]
    return pd.concat(traces, ignore_index=True)


def record(
    time="2015-03-01T00:00:00.000Z", price="0.010000", zone="us-east-1a", kind="m3.medium", os="Linux/UNIX"
):
    return {
        "AvailabilityZone": zone,
        "InstanceType": kind,
        "ProductDescription": os,
        "SpotPrice": price,
        "Timestamp": time,
    }


def page(records, token=""):
    return json.dumps({"SpotPriceHistory": records, "NextToken": token}, indent=4)


def write(folder, content, name="prices"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def real_data(name):
    """A file or folder in CLOUDREV_DATA. Skips the test if it is not there, so that nothing is downloaded."""
    folder = os.environ.get("CLOUDREV_DATA")
    if not folder or not Path(folder, name).exists():
        pytest.skip(f"needs real data: set CLOUDREV_DATA to a folder that holds {name}")
    return Path(folder, name)
