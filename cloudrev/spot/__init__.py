"""Spot price histories: reading them, describing them and calibrating the model to them."""

from .calibration import calibrate, fit_two_levels
from .datasets import load_dataset
from .download import DataUnavailable
from .problems import DataWarning
from .reader import read_history
from .statistics import describe, occupancy

__all__ = [
    "DataUnavailable",
    "DataWarning",
    "calibrate",
    "describe",
    "fit_two_levels",
    "load_dataset",
    "occupancy",
    "read_history",
]
