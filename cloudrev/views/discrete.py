"""A menu as a convex curve over w = v + κ, with each discrete type as a point."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..market import DiscreteMarket, Menu
from ..market.outcome import Outcome
from .affine import service_legend
from .explorer import Explorer, slider
from .style import COLOURS, INK, Picture, picture, styled


def _curve(menu: Menu, w: np.ndarray) -> np.ndarray:
    """The most that any option gives before κ is subtracted: availability·w - payment."""
    return np.max([0 * w, *(option.availability * w - option.payment for option in menu._options)], axis=0)


def _panels(
    types: int, w_top: float, kappa_top: float, v_top: float
) -> tuple[Picture, Callable[[Outcome], None]]:
    alt = "The menu as a convex curve with each type as a point, beside what each type pays."
    figure, (left, right) = picture(alt, 1, 2, 3.6, width_ratios=[3, 2])
    w = np.linspace(0, w_top, 400)
    (curve,) = left.plot(w, w, color=INK, linewidth=1.8, label="the menu", animated=True)
    (kinks,) = left.plot([], [], ":", color=INK, linewidth=1.2, label="a bend", animated=True)
    points = left.scatter(np.zeros(types), np.zeros(types), s=90, edgecolors="white", zorder=3, animated=True)
    left.set(xlim=(0, w_top), ylim=(-0.04 * kappa_top, kappa_top), xlabel="w = v + κ", ylabel="κ")
    left.set_title("A type buys if the curve reaches it")
    nothing = np.zeros(types)
    values = right.bar(nothing, 0, fill=False, edgecolor=INK, linewidth=0.8, zorder=2, animated=True)
    payments = right.bar(nothing, 0, animated=True)
    # Digits as markers, which are several times quicker to redraw than text.
    look: dict[str, Any] = {"color": INK, "markersize": 9, "markeredgewidth": 0, "animated": True}
    names = [[ax.plot([], [], marker=f"${i + 1}$", **look)[0] for ax in (left, right)] for i in range(types)]
    right.set(
        xlim=(0, 1.02), ylim=(0, v_top), xlabel="share of customers", title="Payment, and value (outline)"
    )
    service_legend(figure, curve, kinks)

    def show(outcome: Outcome) -> None:
        levels = np.array(sorted(outcome.menu.prices))
        if levels.size > 1:
            # Above the second level the curve turns where guaranteed service takes over, if that is sooner.
            below = outcome.menu._won_by(levels[-2])
            levels[-1] = min(levels[-1], (outcome.menu.p_G - below.payment) / (below.downtime or 1))
        curve.set_ydata(_curve(outcome.menu, w))
        kinks.set_data(np.repeat(levels, 3), np.tile([-kappa_top, kappa_top, np.nan], levels.size))
        points.set_offsets([(sum(c.who), c.who[1]) for c in outcome.choices])
        points.set_facecolor([COLOURS[c.service] for c in outcome.choices])
        widths = np.array([c.mass for c in outcome.choices]) / sum(c.mass for c in outcome.choices)
        for i, (choice, start) in enumerate(zip(outcome.choices, 1 - widths.cumsum(), strict=True)):
            v, kappa = choice.who
            values[i].set_bounds(start, 0, widths[i], v)
            payments[i].set(bounds=(start, 0, widths[i], choice.payment), color=COLOURS[choice.service])
            names[i][0].set_data([v + kappa - 0.025 * w_top], [kappa + 0.07 * kappa_top])
            names[i][1].set_data([start + widths[i] / 2], [v + 0.05 * v_top])

    return figure, show


@styled
def menu_curve(market: DiscreteMarket, menu: Menu) -> Picture:
    """The menu as a curve, the types as points, and what each pays."""
    v, kappa = np.array(market.v), np.array(market.kappa)
    figure, show = _panels(
        v.size, 1.1 * max(v + kappa), 1.15 * max(*kappa, *_curve(menu, v + kappa)) or 1, 1.1 * max(v)
    )
    show(market.outcome(menu))
    return figure


def types_explorer(exponent: float = 0.5) -> Explorer:
    """How many price levels does the best menu have, when v grows as κ to this power?"""
    kappa = np.array([8, 4, 2, 1])

    def scene() -> tuple[Picture, Callable[..., str]]:
        figure, show = _panels(kappa.size, 13, 10, 4.5)

        def update(exponent: float, crowd: float) -> str:
            market = DiscreteMarket(
                list(4 * (kappa / 8) ** exponent), list(kappa), list(crowd ** np.arange(4))
            )
            best = market.optimum()
            show(best)
            growth = "more slowly than κ" if exponent < 1 else "at least as fast as κ"
            if not best.menu.prices:
                return f"Value grows {growth}. The best menu is one price, {best.menu.p_G:.2f}, and no spot."
            return (
                f"Value grows {growth}. The best menu has {len(best.menu.prices)} spot price levels, "
                f"and earns {best.revenue / market.guaranteed_only().revenue - 1:.1%} more than one price."
            )

        return figure, update

    controls = {
        "exponent": slider("exponent", exponent, 0.1, 1.5, 0.05),
        "crowd": slider("crowding below", 1, 0.5, 3, 0.1),
    }
    if not 0.1 <= exponent <= 1.5:
        raise ValueError(f"exponent must be between 0.1 and 1.5, not {exponent}")
    return Explorer(scene, controls)
