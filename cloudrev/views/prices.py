"""Spot prices over time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes

from ..spot.history import PRODUCT, product_bounds, tidy
from ..spot.problems import warn
from ..spot.studies import running_averages
from ..spot.traces import normalise
from .sources import product_name, source
from .style import COLOURS, Picture, picture, styled

MOST_PANELS = 8
# For ticks that are years, months, days, hours, minutes or seconds apart. Below days, a corner has the date.
TICKS = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S.%f"]
FIRST_TICKS = ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]  # of a new year, month, day and so on
CORNER = ["", "", "", "%d %b %Y", "%d %b %Y", "%d %b %Y %H:%M"]


def _date_axis(ax: Axes) -> None:
    locator = dates.AutoDateLocator(minticks=2, maxticks=7)
    formatter = dates.ConciseDateFormatter(
        locator, formats=TICKS, zero_formats=FIRST_TICKS, offset_formats=CORNER
    )
    ax.xaxis.set(major_locator=locator, major_formatter=formatter)


def _on_demand_line(ax: Axes) -> None:
    ax.axhline(1, color=COLOURS["guaranteed"], linewidth=1.5, label="on-demand")


@styled
def traces(*products: pd.DataFrame) -> Picture:
    """Prices over time, as multiples of the on-demand price, with a panel for each product.

    A product with no on-demand price is drawn in its own units, and its title says so.

    Parameters
    ----------
    *products
        Histories, or some of their rows. At most eight products are drawn from each argument, with a warning
        if it holds more.

    Returns
    -------
    Figure
        A matplotlib figure, which a notebook shows with alternative text.
    """
    if not products:
        raise ValueError("products must hold at least one history")
    shown = [trace for history in products for trace in _first_products(history)]
    systems_differ = len({trace["os"].iloc[0] for trace in shown}) > 1
    titles = [f"{source(trace)}: {product_name(trace, with_system=systems_differ)}" for trace in shown]
    alt = f"Spot price over time, against the on-demand price. {'; '.join(titles)}."
    figure, axes = picture(alt, len(shown), height=1.9 + 1.2 * len(shown), squeeze=False)
    are_priced = [
        _draw_trace(ax, trace, title) for ax, trace, title in zip(axes.flat, shown, titles, strict=True)
    ]
    figure.supylabel("price over on-demand" if any(are_priced) else "price per hour", size="medium")
    lines = {line.get_label(): line for ax in axes.flat for line in ax.lines}
    figure.legend(handles=list(lines.values()), loc="outside lower center", ncols=2)
    return figure


def _first_products(history: pd.DataFrame) -> list[pd.DataFrame]:
    products = [trace for _, trace in tidy(history).groupby(PRODUCT, observed=True)]
    if len(products) > MOST_PANELS:
        warn(f"Only the first {MOST_PANELS} of {len(products):,} products are drawn. Select any others.")
    return products[:MOST_PANELS]


def _draw_trace(ax: Axes, trace: pd.DataFrame, title: str) -> bool:
    """Draw one product, and say whether it has an on-demand price."""
    price = normalise(trace["price"].to_numpy(), trace["on_demand"].to_numpy(), product_bounds(trace))
    is_priced = not np.isnan(price[0])
    if not is_priced:
        price, title = trace["price"].to_numpy(), f"{title} (per hour: no on-demand price)"
    marker = "o" if len(trace) == 1 else ""
    ax.step(
        trace["time"], price, where="post", color=COLOURS["spot"], linewidth=1, marker=marker, label="spot"
    )
    top = price.max()
    if is_priced:
        _on_demand_line(ax)
        top = max(top, 1)
    _date_axis(ax)
    ax.locator_params(axis="y", min_n_ticks=3)
    ax.set(title=title, ylim=(0, 1.12 * top or 1))
    return is_priced


@styled
def price_bands(history: pd.DataFrame, windows: Mapping[str, float]) -> Picture:
    """Running average prices, as their mean ± one standard deviation over products.

    Parameters
    ----------
    history
        A price history.
    windows
        A dictionary from each average's label to the hours that it covers.

    Returns
    -------
    Figure
        A matplotlib figure, which a notebook shows with alternative text.
    """
    alt = f"{source(history)}: running average prices over {', '.join(windows)}, with bands across products."
    figure, axes = picture(alt, 1, len(windows), sharex=True, sharey=True, squeeze=False)
    for ax, (name, hours) in zip(axes.flat, windows.items(), strict=True):
        averages = running_averages(history, hours)
        mean, spread = averages.mean(axis=1), averages.std(axis=1)
        ax.plot(mean, color=COLOURS["spot"], label=f"mean of {averages.notna().any().sum()} products")
        band = mean.index, mean - spread, mean + spread
        ax.fill_between(
            *band, color=COLOURS["spot"], alpha=0.25, linewidth=0, label="± one standard deviation"
        )
        _on_demand_line(ax)
        _date_axis(ax)
        ax.set_title(f"{source(history)}: {name}")
    axes[0, 0].set(ylabel="price over on-demand", ylim=(0, None))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
