"""The chapters' figures and explorers. Each figure is a matplotlib `Figure`."""

from .affine import menu_explorer, segments
from .bids import bid_explorer, price_path
from .capacity import capacity_explorer
from .ceiling import ceiling
from .charts import bars, curves, histograms, scatter
from .damage import damage_explorer
from .discrete import menu_curve, types_explorer
from .fit import fit_explorer, two_level_fit
from .prices import price_bands, traces
from .sources import course_prices, source

__all__ = [
    "bars",
    "bid_explorer",
    "capacity_explorer",
    "ceiling",
    "course_prices",
    "curves",
    "damage_explorer",
    "fit_explorer",
    "histograms",
    "menu_curve",
    "menu_explorer",
    "price_bands",
    "price_path",
    "scatter",
    "segments",
    "source",
    "traces",
    "two_level_fit",
    "types_explorer",
]
