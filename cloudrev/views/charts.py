"""Plain charts of numbers that a chapter computes on the page."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .style import INK, OTHER_COLOURS, Picture, colour_of, picture, styled


@styled
def curves(
    x: ArrayLike,
    series: Mapping[str, ArrayLike],
    *,
    title: str,
    marks: Mapping[str, float] | None = None,
    dots: bool = False,
    **axes: Any,
) -> Picture:
    """A line for each series.

    Parameters
    ----------
    x
        The positions along the horizontal axis.
    series
        A dictionary from each line's label to its values: one for each position, or a single one for all.
    title
        The figure's title.
    marks
        A dictionary from each vertical line's label to its position.
    dots
        Whether to mark each point.
    **axes
        Passed to matplotlib's `Axes.set`, as in `xlim=(1, 0)`.

    Returns
    -------
    Figure
        A matplotlib figure, which a notebook shows with alternative text.
    """
    figure, ax = picture(f"{title}. Lines for: {'; '.join(series)}.")
    dashes: dict[str, Any] = {}
    for (label, y), colour in zip(series.items(), _colours(list(series)), strict=True):
        dash = next(dashes.setdefault(colour, cycle(["-", "--", ":", "-."])))
        values = np.broadcast_to(np.asarray(y, float), np.shape(x))
        ax.plot(x, values, dash, color=colour, marker="o" if dots else "", label=label)
    ax.set(title=title, **axes)
    if marks:
        ax.margins(y=0.12)
    add_marks(ax, marks or {})
    _finish(ax, len(series))
    return figure


@styled
def bars(groups: Sequence[str], series: Mapping[str, ArrayLike], *, title: str, **axes: Any) -> Picture:
    """A horizontal bar for each group, stacked from the series and labelled with its total.

    Parameters
    ----------
    groups
        The name of each bar.
    series
        A dictionary from each label to a list with a value for each group.
    title
        The figure's title.
    **axes
        Passed to matplotlib's `Axes.set`, as in `xlabel="revenue"`.

    Returns
    -------
    Figure
        A matplotlib figure, which a notebook shows with alternative text.
    """
    figure, ax = picture(f"{title}. Bars for: {'; '.join(groups)}.", height=1.3 + 0.5 * len(groups))
    total = np.zeros(len(groups))
    for (label, values), colour in zip(series.items(), _colours(list(series), skip=1), strict=True):
        stack = ax.barh(groups, values, left=total, height=0.6, color=colour, label=label)
        total += np.asarray(values, float)
    ax.bar_label(stack, [f"{value:.4g}" for value in total], padding=4)
    ax.set(title=title, **{"xlim": (0, 1.12 * total.max() or 1), **axes})
    ax.invert_yaxis()
    _finish(ax, len(series))
    return figure


@styled
def scatter(series: Mapping[str, tuple[Any, Any]], *, title: str, diagonal: str = "", **axes: Any) -> Picture:
    """Points for each series.

    Parameters
    ----------
    series
        A dictionary from each label to a pair of lists `(x, y)`.
    title
        The figure's title.
    diagonal
        If given, the label of the line y = x.
    **axes
        Passed to matplotlib's `Axes.set`.

    Returns
    -------
    Figure
        A matplotlib figure, which a notebook shows with alternative text.
    """
    figure, ax = picture(f"{title}. Points for: {'; '.join(series)}.")
    for (label, (x, y)), colour, shape in zip(series.items(), _colours(list(series)), cycle("o^sD")):
        ax.plot(x, y, shape, color=colour, markersize=5, alpha=0.7, label=label)
    ax.set(title=title, **axes)
    if diagonal:
        ax.plot(ax.get_xlim(), ax.get_xlim(), color=INK, linewidth=1, label=diagonal, scalex=False)
    _finish(ax, len(series) + 1 if diagonal else len(series))
    return figure


@styled
def histograms(
    panels: Mapping[str, Any], *, title: str, columns: int = 4, same_axis: bool = False
) -> Picture:
    """A histogram for each panel.

    Parameters
    ----------
    panels
        A dictionary from each panel's label to its values. To stack several groups in a panel, give a
        dictionary from each group's label to its values.
    title
        The figure's title.
    columns
        How many panels stand in a row.
    same_axis
        Whether the panels share their scales.

    Returns
    -------
    Figure
        A matplotlib figure, which a notebook shows with alternative text.
    """
    rows = -(-len(panels) // columns)
    alt = f"{title}. Histograms of: {'; '.join(panels)}."
    figure, axes = picture(
        alt, rows, columns, 1 + 1.9 * rows, squeeze=False, sharex=same_axis, sharey=same_axis
    )
    for ax, (name, values) in zip(axes.flat, panels.items(), strict=False):
        groups = values if isinstance(values, Mapping) else {"": values}
        finite = [np.asarray(group, float)[np.isfinite(group)] for group in groups.values()]
        ax.hist(finite, bins=12, stacked=True, color=OTHER_COLOURS[1 : 1 + len(groups)], label=list(groups))
        ax.set_xlabel(name)
        ax.yaxis.get_major_locator().set_params(integer=True, nbins=4)
    for ax in axes.flat[len(panels) :]:
        ax.set_axis_off()
    figure.suptitle(title, x=0.01, ha="left", weight="bold", size=12)
    figure.supylabel("count", size="medium")
    if len(groups) > 1:
        figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=len(groups))
    return figure


def add_marks(ax: Axes, marks: Mapping[str, float]) -> None:
    for label, place in marks.items():
        ax.axvline(place, color=INK, linewidth=0.8, linestyle=":")
        ax.annotate(label, (place, 1), (4, -2), ax.get_xaxis_transform(), "offset points", va="top")


def _colours(labels: list[str], skip: int = 0) -> list[str]:
    others = cycle(OTHER_COLOURS[skip:])
    return [colour_of(label) or next(others) for label in labels]


def _finish(ax: Axes, entries: int) -> None:
    if ax.lines and ax.dataLim.y0 < -1e-9 < ax.dataLim.y1:
        ax.axhline(0, color=INK, linewidth=0.6, zorder=0)
    if entries > 1:
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
