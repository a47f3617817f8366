"""The warning that some products have no on-demand price.

`read_history` knows why, but it does no harm until a result needs that price. So the reason travels with
the history, and the first call that needs it gives it.
"""

import pandas as pd

from .history import some_products
from .problems import warn

REASON = "why some products have no on-demand price"  # a key of a history's attrs
_reasons_given: set[str] = set()


def attach_reason(history: pd.DataFrame, reason: str) -> None:
    history.attrs[REASON] = reason
    _reasons_given.discard(reason)


def warn_of_unpriced(history: pd.DataFrame, products: pd.DataFrame) -> None:
    """`products` has a row for each that lacks a price. A reason is given once for each reading."""
    reason = history.attrs.get(REASON)
    if reason is None:
        warn(f"No on-demand price, so no results, for {some_products(products)}. Their on_demand is NaN.")
    elif reason not in _reasons_given:
        _reasons_given.add(reason)
        warn(f"No on-demand price, so no results, {reason}.")
