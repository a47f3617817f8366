"""The damaged-goods effect: revenue as the spot service is made worse."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from scipy import stats

from ..market import AffineMarket
from ..market.distribution import Array
from ..market.outcome import Outcome
from .affine import service_legend, utility_panel
from .controls import Control, availability_slider, slider, steps
from .explorer import Explorer
from .labels import SIZE
from .style import COLOURS, GREEN, INK, PURPLE, Picture, picture

TYPES = {
    "uniform": stats.uniform(0, 1),
    "mostly low": stats.beta(1, 3),
    "mostly high": stats.beta(3, 1),
    "two peaks": stats.beta(0.5, 0.5),
}
AVAILABILITIES = [percent / 100 for percent in range(100, 29, -1)]
# The book keeps each 2.5 points or so. Among them is the peak for every B that it offers.
BOOK_AVAILABILITIES = [pi for pi in AVAILABILITIES if round(100 * pi) % 5 in (0, 2)]
ETA = np.linspace(0, 1, 401)
TAILS = {name: distribution.sf(ETA) for name, distribution in TYPES.items()}
SMALLEST_SCALE = 1e-3  # Where spot gains nothing, rounding errors must not fill the panel.


def _revenue_curve(A: float, B: float, tail: Array) -> tuple[Array, Array]:
    """The best revenue at each availability, on a grid of types: seventy exact optima would be too slow."""
    pi = np.unique([*AVAILABILITIES, B / (1 + B)])[:, None]
    slope = pi * (1 + B) - B
    spot_payment = pi * A + slope * ETA
    # Spot goes to the types above a cut-off if its utility rises with the type, and otherwise to those below.
    from_spot = spot_payment * np.where(slope >= 0, tail, 1 - tail)
    from_guaranteed = (A + ETA - np.where(slope >= 0, spot_payment, 0)) * tail
    return pi[:, 0], (from_guaranteed + np.maximum.accumulate(from_spot, axis=1)).max(axis=1)


@lru_cache(maxsize=64)
def _setting(A: float, B: float, types: str) -> tuple[AffineMarket, Outcome, tuple[Array, Array]]:
    market = AffineMarket(A, B, TYPES[types])
    return market, market.guaranteed_only(), _revenue_curve(A, B, TAILS[types])


def _gains(outcome: Outcome, plain: Outcome) -> list[float]:
    """What the provider, the customers and both together gain, as shares of the revenue without spot."""
    provider = outcome.revenue / plain.revenue - 1
    customers = (outcome.consumer_surplus - plain.consumer_surplus) / plain.revenue
    return [provider, customers, provider + customers]


@lru_cache(maxsize=64)
def _longest_bar(A: float, B: float, types: str) -> float:
    """The bars' scale comes from the best availability, so that it holds still during Play."""
    market, plain, _ = _setting(A, B, types)
    return max(SMALLEST_SCALE, *map(abs, _gains(market.optimum(), plain)))


@lru_cache(maxsize=64)
def _peak(A: float, B: float, types: str) -> float | None:
    """The slider's best position, if spot pays at all. It is one of the two on either side of B/(1+B)."""
    market, plain, _ = _setting(A, B, types)
    nearest = sorted(AVAILABILITIES, key=lambda pi: abs(pi - B / (1 + B)))[:2]
    revenue, pi = max((market.optimum(availability=pi).revenue, pi) for pi in nearest)
    return pi if revenue > plain.revenue * (1 + 1e-9) else None


def _signed_percent(share: float) -> str:
    if abs(share) < 5e-5:
        return "0%"
    return f"{share:+.{1 if abs(share) >= 1e-3 else 2}%}".replace("-", "−")


def _gains_panel(ax: Axes) -> Callable[[list[float], float], None]:
    """Bars that carry their values. With no ticks, and zero in the middle, a new scale needs no new axis."""
    bars = ax.bar(["provider", "customers", "total"], 0, color=[GREEN, PURPLE, INK], animated=True)
    values = [ax.text(i, 0, "", ha="center", size=SIZE, weight="bold", animated=True) for i in range(3)]
    ax.axhline(0, color=COLOURS["none"], linewidth=1)
    ax.set(xlim=(-0.5, 2.5), ylim=(-1, 1), yticks=[], title="Who gains", xlabel="% of revenue without spot")
    ax.tick_params(labelsize=SIZE)
    ax.spines["left"].set_visible(False)

    def show(gains: list[float], longest: float) -> None:
        reach = 1.22 * max(longest, *map(abs, gains))
        ax.set_ylim(-reach, reach)
        for bar, value, gain in zip(bars, values, gains, strict=True):
            bar.set_height(gain)
            text = _signed_percent(gain)
            side, edge = (-1, "top") if text.startswith("−") else (1, "bottom")
            value.set(text=text, y=gain + 0.03 * side * reach, va=edge)

    return show


def _scene() -> tuple[Picture, Callable[..., str]]:
    alt = "Utility lines and segments; revenue against availability; the gains of provider and customers."
    figure, (left, middle, right) = picture(alt, 1, 3, 3.5, width_ratios=[5, 5, 5.6])
    show_utilities = utility_panel(left, (0, 1))
    (before,) = left.plot([0, 1], [0, 0], "--", color=INK, linewidth=1.2, label="without spot", animated=True)
    left.set_ylim(-0.4, 1.05)
    (curve,) = middle.plot([], [], color=GREEN, linewidth=3, animated=True)
    peak = middle.axvline(0, color=INK, linestyle=":", linewidth=1.2, label="B/(1+B)", animated=True)
    (dot,) = middle.plot([], [], "o", color=INK, markersize=9, zorder=3, animated=True)
    dot.set(clip_on=False, in_layout=False)
    middle.set(xlim=(1, 0.3), ylim=(-0.02, 0.5), xlabel="availability π", title="Revenue gained")
    middle.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    show_gains = _gains_panel(right)
    service_legend(figure, before, peak)

    def update(availability: float, A: float, B: float, types: str) -> str:
        market, plain, (pi, revenue) = _setting(A, B, types)
        outcome = market.optimum(availability=availability)
        show_utilities(market, outcome)
        before.set_ydata(A + np.array([0, 1]) - plain.menu.p_G)
        gains = _gains(outcome, plain)
        provider = gains[0]
        curve.set_data(pi, revenue / plain.revenue - 1)
        peak.set_xdata([B / (1 + B)] * 2)
        dot.set_data([availability], [provider])
        show_gains(gains, _longest_bar(A, B, types))
        if not outcome.mass("spot"):
            return (
                f"At {availability:.0%} availability spot adds nothing: one price earns {plain.revenue:.3f}."
            )
        at_peak = abs(availability - B / (1 + B)) < 0.02 and availability == _peak(A, B, types)
        remark = ": the peak" if at_peak else ""
        return (
            f"At {availability:.0%} availability {outcome.mass('spot'):.0%} of customers buy spot, "
            f"and revenue is {outcome.revenue:.3f}, up {provider:.1%}{remark}. "
            f"Guaranteed service costs {outcome.menu.p_G:.2f}, against {plain.menu.p_G:.2f} without spot."
        )

    return figure, update


def damage_explorer() -> Explorer:
    """How bad should the spot service be, and who pays for it?

    Returns
    -------
    Explorer
        Its controls are `availability`, `types`, `A` and `B`, and it has a Play button.
    """
    controls = {
        "availability": availability_slider(
            "availability π", 0.9, AVAILABILITIES, in_book=BOOK_AVAILABILITIES
        ),
        "types": Control("types", "uniform", {name: name for name in TYPES}, kind="menu"),
        "A": slider("base value A", 0.5, steps(0.1, 2, 0.05), in_book=[0.2, 1, 2]),
        "B": slider("fragility B", 3, steps(0.5, 9, 0.25), in_book=[1, 9]),
    }
    return Explorer(_scene, controls, play="availability", peak=_peak)
