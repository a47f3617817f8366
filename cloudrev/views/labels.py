"""Labels that keep clear of one another in a still figure."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..market.distribution import Array
from .style import INK

LINE_HEIGHT = 0.075  # of a panel's height
SIZE = 10.5
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}


def bid_label(bid: float) -> str:
    return f"bid {bid:.3g}" if bid < 999 else f"bid {bid:.0f}"


def spread(places: Sequence[float], sizes: Sequence[float]) -> Array:
    """Centres near `places`, which must be sorted, at which labels of these sizes fit between 0 and 1."""
    size = np.array(sizes) / max(sum(sizes), 1)
    packed = size.cumsum() - size / 2
    # Labels that would overlap form a run, which moves as one to the mean of where its members want to be.
    runs: list[list[float]] = []
    for shift in np.array(places) - packed:
        runs.append([shift])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    return packed + np.clip([np.mean(run) for run in runs for _ in run], 0, max(1 - size.sum(), 0))


def label_lines(ax: Axes, labels: Mapping[Line2D, str]) -> None:
    """Name straight lines in the right margin, or on the line itself if it leaves the panel sooner."""
    to_panel = ax.transData + ax.transAxes.inverted()
    ends, rows = [], cycle([0.06, 0.06 + LINE_HEIGHT])
    for line, label in labels.items():
        (_, start), (_, end) = to_panel.transform(np.asarray(line.get_xydata())[[0, -1]])
        if 0 <= end <= 1:
            ends.append((end, label, line.get_color()))
        elif min(start, end) < 1 and max(start, end) > 0:
            y = np.clip(0.76 if end > 1 else next(rows), *sorted([start, end]))
            x = np.clip((y - start) / (end - start), 0.13, 0.87)
            ax.text(
                x,
                y,
                label,
                transform=ax.transAxes,
                size=SIZE,
                ha="center",
                va="center",
                bbox=BACKING,
                zorder=2.8,
            )
    ends = sorted(ends, key=lambda end: end[0]) if len(ends) * LINE_HEIGHT <= 1 else []
    heights = spread([end[0] for end in ends], [LINE_HEIGHT] * len(ends))
    for (end, label, colour), y in zip(ends, heights, strict=True):
        leader = {"arrowstyle": "-", "color": colour, "shrinkA": 0, "shrinkB": 1, "relpos": (0, 0.5)}
        ax.annotate(label, (1, end), (1.05, y), ax.transAxes, size=SIZE, va="center", arrowprops=leader)


def label_places(ax: Axes, marks: Mapping[str, float], height: float) -> None:
    """A dotted line up to `height` of the panel at each x in `marks`, named above it."""
    low, high = ax.get_xlim()
    leader = {
        "arrowstyle": "-",
        "color": INK,
        "linewidth": 0.6,
        "shrinkA": 0,
        "shrinkB": 0,
        "relpos": (0.5, 0),
    }
    ordered = sorted(marks, key=marks.__getitem__)
    places = [(marks[label] - low) / (high - low) for label in ordered]
    texts = [ax.text(0, 0, label) for label in ordered]
    widths = [(text.get_window_extent().width + 8) / ax.bbox.width for text in texts]
    for text, label, place, x in zip(texts, ordered, places, spread(places, widths), strict=True):
        text.remove()
        ax.axvline(marks[label], ymax=height, color=INK, linewidth=0.8, linestyle=":")
        ax.annotate(
            label,
            (place, height),
            (x, height + 0.05),
            ax.transAxes,
            ha="center",
            va="bottom",
            bbox=BACKING,
            arrowprops=leader,
        )
