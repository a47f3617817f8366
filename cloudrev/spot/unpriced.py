"""The warning that some products have no on-demand price.

`read_history` knows why, but it does no harm until a result needs that price. So the reason travels with
the history, and the first call that needs it gives it.
"""

import uuid

import pandas as pd

from .history import some_products
from .problems import warn

REASON = "why some products have no on-demand price"  # a key of a history's attrs
_explained: set[str] = set()  # the readings whose reason has been given


def attach_reason(history: pd.DataFrame, products: int, reason: str) -> None:
    history.attrs[REASON] = {"reading": uuid.uuid4().hex, "products": products, "reason": reason}


def warn_of_unpriced(history: pd.DataFrame, products: pd.DataFrame) -> None:
    """`products` has a row for each that lacks a price. A reason is given once for each reading."""
    attached = history.attrs.get(REASON)
    # If the count has changed, the history has been filtered or edited, and the reason may no longer hold.
    if attached is None or attached["products"] != len(products):
        warn(f"No on-demand price, so no results, for {some_products(products)}. Their on_demand is NaN.")
    elif attached["reading"] not in _explained:
        _explained.add(attached["reading"])
        warn(f"No on-demand price, so no results, {attached['reason']}.")
