"""Spare capacity and the clearing price in a system of finite size."""

from collections.abc import Callable

from matplotlib.ticker import PercentFormatter

from ..market import simulate_capacity
from .controls import Control, slider, steps
from .explorer import Explorer
from .style import COLOURS, Picture, picture

CAPACITIES = [20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000]
HOURS = 36


def _scene() -> tuple[Picture, Callable[..., str]]:
    figure, (left, right) = picture("Simulated spare capacity and clearing price over 36 hours.", 1, 2, 3.2)
    (spare,) = left.plot([], [], color=COLOURS["guaranteed"], linewidth=1.5, animated=True)
    (price,) = right.plot([], [], color=COLOURS["spot"], linewidth=1.5, animated=True)
    left.set(title="Spare capacity (simulated)", ylabel="left by guaranteed customers")
    right.set(title="Clearing price (simulated)", ylabel="of the on-demand price")
    for ax in (left, right):
        ax.set(xlim=(0, HOURS), ylim=(-0.02, 1.02), xlabel="hour")
        ax.yaxis.set_major_formatter(PercentFormatter(1))

    def update(capacity: int, load: float) -> str:
        run = simulate_capacity(capacity, load=load, hours=HOURS)
        spare.set_data(run.hours, run.spare / capacity)
        price.set_data(run.hours, run.price)
        return (
            f"With {capacity:,} servers, spare capacity swings by {run.spare_swing:.1%} of its mean, "
            f"and the price by {run.price_swing:.1%}."
        )

    return figure, update


def capacity_explorer() -> Explorer:
    """Can a shortage of servers make the price spike?

    Returns
    -------
    Explorer
        Its controls are `capacity` and `load`.
    """
    controls = {
        "capacity": Control("servers S", 50, {servers: f"{servers:,}" for servers in CAPACITIES}),
        "load": slider("guaranteed load", 0.6, steps(0.1, 0.95, 0.05), in_book=[0.2, 0.4, 0.8, 0.9]),
    }
    return Explorer(_scene, controls)
