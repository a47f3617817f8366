"""Time read_history, describe and calibrate on aws-2022, against a bare Arrow parse of the same file.

Run `python benchmarks/read_speed.py`. It exits with 1 if the ratio is over the limit.
"""

import lzma
import tempfile
import time
import warnings
from pathlib import Path

import pyarrow.csv

import cloudrev as cr
from cloudrev.spot import DataWarning
from cloudrev.spot.download import fetch

LIMIT = 4
REPEATS = 15


def bare_parse(path: Path) -> float:
    start = time.perf_counter()
    pyarrow.csv.read_csv(
        path,
        pyarrow.csv.ReadOptions(autogenerate_column_names=True),
        pyarrow.csv.ParseOptions(delimiter="\t"),
    )
    return time.perf_counter() - start


def analysis(path: Path, on_demand: float | Path) -> tuple[float, float, float]:
    start = time.perf_counter()
    history = cr.read_history(path, on_demand)
    read = time.perf_counter()
    cr.describe(history)
    described = time.perf_counter()
    cr.calibrate(history)
    return read - start, described - read, time.perf_counter() - described


def main() -> int:
    warnings.simplefilter("ignore", DataWarning)
    archive, price_list = fetch("aws-2022")
    cases: dict[str, float | Path] = {
        "price list, 1,166 products": price_list,
        "one price, 5,215 products": 1.0,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "aws-2022.tsv")
        path.write_bytes(lzma.decompress(archive.read_bytes()))
        # Taking turns, and the best of each, keeps other work on the machine out of the ratio.
        rounds = [
            (bare_parse(path), *(analysis(path, case) for case in cases.values())) for _ in range(REPEATS)
        ]
    bare, *timings = zip(*rounds, strict=True)
    print(f"bare parse: {min(bare) * 1000:.0f} ms on {pyarrow.cpu_count()} cores, best of {REPEATS}")
    ratios = []
    for name, runs in zip(cases, timings, strict=True):
        best = min(runs, key=sum)
        ratios.append(sum(best) / min(bare))
        read, describe, calibrate = (f"{seconds * 1000:.0f}" for seconds in best)
        print(
            f"{name}: read {read} + describe {describe} + calibrate {calibrate} ms = {ratios[-1]:.2f} times"
        )
    return 1 if max(ratios) > LIMIT else 0


if __name__ == "__main__":
    raise SystemExit(main())
