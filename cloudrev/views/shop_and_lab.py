"""The course's first picture: two customers, and a spot service that the reader spoils."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..market import DiscreteMarket, Menu
from ..market.outcome import Choice, Outcome
from .controls import availability_slider
from .explorer import Explorer
from .labels import SIZE
from .style import COLOURS, GREEN, INK, Picture, picture

NAMES = ["shop", "lab"]
MARKET = DiscreteMarket(v=[10, 4], kappa=[26, 2], names=NAMES)
AVAILABILITIES = [percent / 100 for percent in range(100, 49, -1)]
HOURS = 100
OUTAGE_MIDDLES = np.array([11, 32, 50, 71, 91])  # Any hours would do: only the total length matters.
PRICE_NO_ONE_PAYS = 40


@cache
def outcome_at(availability: float) -> Outcome:
    """Guaranteed service stays at the best single price, and spot costs the most that the lab will pay."""
    p_G = MARKET.guaranteed_only().menu.p_G
    worth_to_lab = availability * MARKET.v[1] - (1 - availability) * MARKET.kappa[1]
    prices = [PRICE_NO_ONE_PAYS, worth_to_lab / availability]
    return MARKET.outcome(Menu(p_G, prices, shares=[1 - availability, availability]))


def _customer_row(ax: Axes, name: str, height: float) -> Callable[[Choice], None]:
    """A strip of hours in the colour of the service that one customer buys, with gaps for her outages."""
    strip = ax.stairs([0], [0, HOURS], baseline=height, fill=True, linewidth=0, animated=True)
    words = ax.text(0, height + 0.5, "", size=SIZE + 2, va="bottom", animated=True, in_layout=False)

    def show(choice: Choice) -> None:
        half_outage = HOURS * (1 - choice.availability) / OUTAGE_MIDDLES.size / 2
        switches = np.sort(np.r_[OUTAGE_MIDDLES - half_outage, OUTAGE_MIDDLES + half_outage])
        is_running = np.arange(switches.size + 1) % 2 == 0
        strip.set_data(np.where(is_running, height + 0.42, height), [0, *switches, HOURS])
        strip.set_color(COLOURS[choice.service])
        words.set_text(f"The {name} buys {choice.service}, and pays {choice.payment:.1f}")

    return show


def _scene() -> tuple[Picture, Callable[..., str]]:
    alt = "What the shop and the lab buy, beside the provider's revenue as spot gets worse."
    figure, (left, right) = picture(alt, 1, 2, 2.6)
    rows = [_customer_row(left, name, height) for name, height in zip(NAMES, [1.1, 0.1], strict=True)]
    left.set(
        xlim=(0, HOURS), ylim=(0, 2), yticks=[], title="Who buys what", xlabel="hour (a gap is an outage)"
    )
    left.spines["left"].set_visible(False)

    without_spot = MARKET.guaranteed_only().revenue
    revenues = [outcome_at(availability).revenue for availability in AVAILABILITIES]
    right.axhline(without_spot, color=INK, linestyle="--", linewidth=1.2)
    right.text(0.99, without_spot + 0.25, "without spot", size=SIZE, va="bottom")
    (trail,) = right.plot([], [], color=GREEN, linewidth=3, animated=True)
    (dot,) = right.plot([], [], "o", color=GREEN, markersize=11, markeredgecolor=INK, animated=True)
    dot.set(clip_on=False, in_layout=False)
    right.set(xlim=(1, 0.5), ylim=(0, 14), yticks=[0, 5, 10], title="The provider's revenue")
    right.set(xlabel="availability of spot", ylabel="cents per hour")
    right.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))

    def update(availability: float) -> str:
        outcome = outcome_at(availability)
        for show, choice in zip(rows, outcome.choices, strict=True):
            show(choice)
        # The curve goes only as far as the slider, so that the reader finds the peak herself.
        reached = AVAILABILITIES.index(availability) + 1
        trail.set_data(AVAILABILITIES[:reached], revenues[:reached])
        dot.set_data([availability], [outcome.revenue])
        return _sentence(availability, outcome, without_spot)

    return figure, update


def _sentence(availability: float, outcome: Outcome, without_spot: float) -> str:
    shop, _ = outcome.choices
    if shop.service == "spot":
        event = "spot is good enough for the shop, so no one pays the full price"
    else:
        event = "spot is too unreliable for the shop, so it pays the full price"
    comparison = "more" if outcome.revenue > without_spot else "less"
    return (
        f"At {availability:.0%} availability {event}. "
        f"Revenue is {outcome.revenue:.1f}, which is {comparison} than the {without_spot:g} without spot."
    )


def _peak() -> float:
    return max(AVAILABILITIES, key=lambda availability: outcome_at(availability).revenue)


def shop_and_lab_explorer() -> Explorer:
    """Can a provider earn more by spoiling its cheap service?

    Returns
    -------
    Explorer
        Its one control is `availability`, and it has a Play button.
    """
    controls = {"availability": availability_slider("availability of spot", 1.0, AVAILABILITIES)}
    return Explorer(_scene, controls, play="availability", peak=_peak)
