"""The search for the best menu for discrete types. At every moment it holds a real menu and a ceiling."""

import contextlib
import math
import sys
import time
from collections.abc import Callable

import numpy as np

from . import grid_walk
from .cost_curve import CostCurve, Mask, Types
from .integer_program import Program

MOST_TYPES = 5_000
# A menu counts as optimal once the ceiling is this close, in proportion. HiGHS's own errors are smaller.
CLOSED = 1e-6
# HiGHS can misjudge a type whose value is below this share of the highest.
FAINT = 1e-5
NEEDS_START = 25  # With fewer types, the exact search is quick without a good menu to start from.
# Before the exact search of a large market: from this many types, how fine a ceiling to work out, and how
# many of the types to reconsider.
ROUNDS = [(150, 40, 20), (300, 70, 40), (600, 100, 80)]
# A search shows its progress after this long. One with a limit as short, or with few types, never does, so
# that what a chapter prints does not depend on the machine.
QUIET_SECONDS, QUIET_TYPES = 3, 50


class OutOfTime(Exception):
    pass


class Search:
    def __init__(self, types: Types, one_price: float, time_limit: float) -> None:
        self.types, self.began, self.time_limit = types, time.monotonic(), time_limit
        self.curve = CostCurve(np.array([one_price]), np.array([one_price]))
        self.revenue = self.curve.revenue(types)
        self._ceiling = _theorys_ceiling(types)
        self._program: Program | None = None
        self._quiet = time_limit <= QUIET_SECONDS or types.v.size <= QUIET_TYPES
        self._seconds_shown = 0

    @property
    def ceiling(self) -> float:
        if self._program is None or self._program.open.sum() < self.types.v.size:
            return self._ceiling
        v, _, weights = self.types
        is_faint = v < FAINT * v.max()
        return min(self._ceiling, self._program.ceiling + weights[is_faint] @ v[is_faint])

    def run(self) -> None:
        try:
            self._search()
        except OutOfTime:
            # The solver's last buyers still need their menu.
            self.time_limit += 0.5
            with contextlib.suppress(OutOfTime):
                self._serve(self._program.buyers if self._program else None, self._check_clock)
        finally:
            if self._seconds_shown:
                self._show("The search ended.", end="\n")

    def _search(self) -> None:
        size = self.types.v.size
        if self._ceiling <= self.revenue * (1 + 1e-12):
            return
        if size >= NEEDS_START:
            # The first pass ignores the time limit, so that every machine finds at least this menu.
            buys = grid_walk.likely_buyers(self.types, self._show_progress)
            self._serve(self.types.only(buys), self._show_progress)
        for least, fineness, count in ROUNDS:
            if size >= least:
                self._ceiling = min(self._ceiling, grid_walk.ceiling(self.types, self._check_clock, fineness))
                self._reconsider_nearest(count)
        self._decide(np.ones(size, bool))

    def _reconsider_nearest(self, count: int) -> None:
        """Let the solver decide the types who are nearest to indifference, until that gains nothing."""
        before = 0.0
        while self.revenue > before * (1 + 1e-4):
            before = self.revenue
            nearness = abs(np.log(self.curve.cost(self.types.w) / self.types.v))
            self._decide(nearness.argsort(kind="stable").argsort() < count, mip_max_nodes=100)

    def _decide(self, open: Mask, **options: int) -> None:
        buys = self.curve.buyers(self.types)
        among = open | buys
        self._program = Program(self.types.only(among), open[among])
        self._program.search(buys[among], self._check_clock, **options)
        self._serve(self._program.buyers, self._check_clock)

    def _serve(self, buyers: Types | None, check_clock: Callable[[], None]) -> None:
        """Take the best menu for these buyers if it earns more, and likewise for whoever then buys too."""
        while buyers is not None and buyers.v.size:
            curve = Program(buyers, np.zeros(buyers.v.size, bool)).curve(check_clock)
            if curve is None or (revenue := curve.revenue(self.types)) <= self.revenue:
                return
            self.curve, self.revenue = curve, revenue
            buys = curve.buyers(self.types)
            buyers = self.types.only(buys) if buys.sum() > buyers.v.size else None

    def _check_clock(self) -> None:
        if time.monotonic() - self.began >= self.time_limit:
            raise OutOfTime
        self._show_progress()

    def _show_progress(self) -> None:
        seconds = time.monotonic() - self.began
        if self._quiet or seconds < max(QUIET_SECONDS, self._seconds_shown + 1):
            return
        self._seconds_shown = int(seconds)
        unlimited = self.time_limit == math.inf
        self._show("To settle for less than a proof, pass time_limit=seconds." if unlimited else "")

    def _show(self, remark: str, end: str = "") -> None:
        revenue = max(self.revenue, self._program.revenue if self._program else 0)
        line = f"{self._seconds_shown} s: best revenue {revenue:.6g}, proved ceiling {self.ceiling:.6g}."
        print(f"\r{line} {remark:<60}", end=end, file=sys.stderr, flush=True)


def _theorys_ceiling(types: Types) -> float:
    """No one pays more than v, and chapter 06 proves R ≤ M·v/w, with the v and w of the lowest buyer."""
    v, w, weights = (column[::-1] for column in types)
    best_rate = np.maximum.accumulate(w * weights.cumsum())
    last = w.size - 1 - types.w.searchsorted(w)  # equal bids are served together
    return float(np.minimum(best_rate[last] * (v / w), (weights * v).cumsum()[last]).max())
