"""Figures as Kilcioglu and Maglaras publish them. Nothing here is computed by the kit."""

import pandas as pd

# Their 1,122 products, March to August 2015, under the column names of `describe`.
TABLE_2 = pd.DataFrame(
    {
        "mean_price": [0.037, 0.213, 0.366, 0.515, 0.780, 3.756],
        "price_range": [0.000, 0.829, 1.511, 3.216, 4.772, 39.050],
        "uptick_hours": [0.000, 3.071, 7.115, 35.200, 27.930, 1428.000],
        "downtick_hours": [0.000, 3.088, 6.924, 33.950, 27.200, 1111.000],
        "uptick_size": [0.000, 0.144, 0.284, 0.449, 0.537, 9.740],
        "downtick_size": [0.000, 0.143, 0.290, 0.459, 0.537, 12.150],
        "share_above": [0.000, 0.000, 0.008, 0.072, 0.066, 1.000],
    },
    index=["min", "25%", "50%", "mean", "75%", "max"],
)

# Means over the 63 of those products that fit the model.
TABLE_3 = pd.Series({"mean_price": 1.446, "price_range": 6.438, "reserve": 0.608, "share_above": 0.29})
TABLE_4 = pd.Series(
    {"A": 0.638, "B": 14.992, "eta_max": 0.835, "eta_H": 0.362, "p_L": 0.638, "p_H": 5.291, "pi": 0.784}
)

# The paper has this many traces, and averages its Tables 3 and 4 over those that fit the model.
PRODUCTS, FITTING_PRODUCTS = 1122, 63
