"""Spot price histories: reading them, describing them and calibrating the model to them."""

import sys
from typing import TYPE_CHECKING

from .. import lazy

if TYPE_CHECKING:
    from .calibration import calibrate as calibrate
    from .calibration import fit_two_levels as fit_two_levels
    from .datasets import load_dataset as load_dataset
    from .download import DataUnavailable as DataUnavailable
    from .problems import DataWarning as DataWarning
    from .reader import read_history as read_history
    from .statistics import describe as describe
    from .statistics import occupancy as occupancy

_EXPORTS = {
    "calibration": ["calibrate", "fit_two_levels"],
    "datasets": ["load_dataset"],
    "download": ["DataUnavailable"],
    "problems": ["DataWarning"],
    "reader": ["read_history"],
    "statistics": ["describe", "occupancy"],
}
__all__ = lazy.export_on_first_use(__name__, _EXPORTS)

# These modules are no part of the public interface, but a program may import them by their released names.
_MOVED = {
    "text": "step2_text",
    "json_records": "step3_json_rows",
    "layout": "step3_table_layout",
    "tables": "step3_table_rows",
    "cells": "step4_values",
    "columns": "step4_columns",
    "times": "step4_times",
    "price_lists": "step5_on_demand",
}
sys.meta_path.append(
    lazy.MovedModules({f"{__name__}.{old}": f"{__name__}.reader.{new}" for old, new in _MOVED.items()})
)
