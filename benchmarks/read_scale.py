"""Peak memory and time of read_history, describe and calibrate at the paper's scale of 1,122 products.

Run `python benchmarks/read_scale.py` on Linux or macOS, with 2 GB free in the temporary folder.
It exits with 1 if the peak is over the limit.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from cloudrev.spot import DataWarning, calibrate, describe, read_history

LIMIT_BYTES = 2e9
SIZES = (2_000_000, 6_000_000, 20_000_000)
PIECE = 500_000
ZONES = pa.array([f"us-east-1{letter}" for letter in "abcdefghijk"])
TYPES = pa.array([f"m{number}.xlarge" for number in range(51)])
SYSTEMS = pa.array(["Linux/UNIX", "Windows"])
PRODUCTS = len(ZONES) * len(TYPES) * len(SYSTEMS)


def append_rows(path: Path, first: int, last: int) -> None:
    """Rows in the form of the AWS tools, in random order. A few clash, as they do in real files."""
    random = np.random.default_rng(first)
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
    with path.open("ab") as file:
        for start in range(first, last, PIECE):
            step, product = np.divmod(start + random.permutation(PIECE), PRODUCTS)
            seconds = 1_425_168_000 + 890 * step + random.integers(920, size=PIECE)
            spike = np.where(random.random(PIECE) < 0.1, 20, 1)
            columns = {
                "tag": pa.repeat("SPOTINSTANCEPRICE", PIECE),
                "price": (random.lognormal(-2, 0.5, PIECE) * spike).round(4),
                "time": pc.strftime(pa.array(seconds, pa.timestamp("s")), "%Y-%m-%dT%H:%M:%S+00:00"),
                "type": TYPES.take(product % len(TYPES)),
                "os": SYSTEMS.take(product // len(TYPES) % len(SYSTEMS)),
                "zone": ZONES.take(product // (len(TYPES) * len(SYSTEMS))),
            }
            pyarrow.csv.write_csv(pa.table(columns), file, options)


def measure(path: Path, rows: int) -> tuple[float, int]:
    warnings.simplefilter("ignore", DataWarning)
    start = time.perf_counter()
    history = read_history(path, on_demand=0.5, start="2015-03-01 01:00")
    results = describe(history), calibrate(history)
    seconds = time.perf_counter() - start
    assert 0.99 * rows < len(history) < rows and all(len(table) == PRODUCTS for table in results)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak * (1 if sys.platform == "darwin" else 1024)


def main() -> int:
    context = multiprocessing.get_context("spawn")
    # A new process for each task, so that a peak belongs to one measurement alone.
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        path = Path(folder, "prices.tsv")
        for written, rows in zip((0, *SIZES), SIZES, strict=False):
            pool.submit(append_rows, path, written, rows).result()
            seconds, peak = min(pool.submit(measure, path, rows).result() for _ in range(2))
            print(
                f"{rows:>10,} rows, {path.stat().st_size / 1e9:.2f} GB file: {seconds:5.2f} s, "
                f"{seconds / rows * 1e6:.2f} s per million rows, peak {peak / 1e9:.2f} GB"
            )
    return 1 if peak > LIMIT_BYTES else 0


if __name__ == "__main__":
    raise SystemExit(main())
