"""Time the discrete optimum against trying every set of buyers, and alone at 30 types.

Run `python benchmarks/discrete_speed.py`.
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import cloudrev as cr

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from oracles import best_by_enumeration  # noqa: E402


def markets(types: int, count: int) -> list[cr.DiscreteMarket]:
    """Values grow roughly as the root of the outage cost, so that many sets of buyers are nearly as good."""
    rng = np.random.default_rng(0)
    return [
        cr.DiscreteMarket(np.sqrt(kappa) * rng.uniform(0.9, 1.1, types), kappa, rng.uniform(0.1, 1, types))
        for kappa in rng.uniform(0.1, 30, (count, types))
    ]


def seconds(solve: Callable[..., Any], *arguments: Any) -> float:
    start = time.perf_counter()
    solve(*arguments)
    return time.perf_counter() - start


if __name__ == "__main__":
    small = markets(10, 5)
    ours = statistics.median(seconds(market.optimum) for market in small)
    baseline = statistics.median(seconds(best_by_enumeration, m.v, m.kappa, m.weights) for m in small)
    print(f"10 types: {ours:.3f} s against {baseline:.2f} s by enumeration, {baseline / ours:.0f} times")
    times = [seconds(market.optimum) for market in markets(30, 20)]
    print(f"30 types: median {statistics.median(times):.2f} s, slowest of 20 {max(times):.2f} s")
