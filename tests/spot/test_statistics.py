from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from spot_histories import history_of, random_history

import cloudrev as cr
from cloudrev.spot import DataWarning, occupancy, traces

pytestmark = pytest.mark.filterwarnings("error")
STATISTICS = [
    "mean_price",
    "price_range",
    "uptick_hours",
    "downtick_hours",
    "uptick_size",
    "downtick_size",
    "share_above",
]
both = pytest.mark.parametrize("analyse", [cr.describe, cr.calibrate])


def hour_by_hour(trace):
    hours = ((trace["time"] - trace["time"].min()) // pd.Timedelta(hours=1)).tolist()
    prices = (trace["price"] / trace["on_demand"]).tolist()
    hourly = [p for p, (a, b) in zip(prices, pairwise(hours), strict=False) for _ in range(a, b)] or prices
    changes = [(hour, b - a) for hour, (a, b) in zip(hours[1:], pairwise(prices), strict=True)]
    ticks = [[(hour, abs(step)) for hour, step in changes if step * sign > 0] for sign in (1, -1)]

    def mean(values):
        return sum(values) / len(values) if values else np.nan

    return [
        mean(hourly),
        max(prices) - min(prices),
        *(mean([b[0] - a[0] for a, b in pairwise(each)]) for each in ticks),
        *(mean([size for _, size in each]) for each in ticks),
        mean([price > 1 for price in hourly]),
    ]


def test_prices_count_for_as_long_as_they_last():
    table = cr.describe(history_of([0, 23, 24], [1, 10, 10]))
    assert list(table.columns) == ["zone", "instance_type", "os", *STATISTICS, "note"]
    assert table.loc[0, ["mean_price", "share_above"]].tolist() == [1.375, 1 / 24]


@pytest.mark.parametrize("block_rows", [7, 50_000])
def test_statistics_match_an_hour_by_hour_count(block_rows, monkeypatch):
    monkeypatch.setattr(traces, "BLOCK_ROWS", block_rows)
    history = random_history(seed=0, products=60)
    expected = [hour_by_hour(trace) for _, trace in history.groupby("instance_type")]
    np.testing.assert_allclose(cr.describe(history)[STATISTICS], expected)


@pytest.mark.parametrize(("prices", "note"), [([2], "single record"), ([2, 2, 2], "constant price")])
def test_a_trace_that_never_moves_says_so(prices, note):
    row = cr.describe(history_of(range(len(prices)), prices)).iloc[0]
    assert row[["mean_price", "price_range", "share_above", "note"]].tolist() == [2, 0, 1, note]


@both
@pytest.mark.parametrize("unpriced", [8, 12])
def test_products_with_no_on_demand_price_are_named_and_the_rest_go_on(analyse, unpriced, monkeypatch):
    monkeypatch.setattr(traces, "BLOCK_ROWS", 20)
    history = random_history(seed=2, products=12)
    complete = analyse(history)
    history.loc[history["instance_type"] < f"m{unpriced:03}", "on_demand"] = np.nan
    with pytest.warns(
        DataWarning, match=f"{unpriced} products: us-east-1a m000.large Linux.* more"
    ) as caught:
        table = analyse(history)
    assert [warning.filename for warning in caught] == [__file__]
    assert table["note"][:unpriced].eq("no on-demand price").all()
    assert table[:unpriced].select_dtypes(float).isna().all(axis=None)
    assert_frame_equal(table[unpriced:], complete[unpriced:])


def test_each_row_is_divided_by_the_on_demand_price_then_in_force():
    history = history_of(range(5), [4] * 5, on_demand=[np.nan, 4, 2, np.nan, 2])
    assert cr.describe(history)["mean_price"][0] == 1.5


@both
@pytest.mark.parametrize(
    "rebuild",
    [
        lambda h: h.sample(frac=1, random_state=0),
        lambda h: h.sort_values("time", ascending=False),
        lambda h: pd.concat([h[20:], h[:30]]),
        lambda h: h.assign(time=h["time"].dt.tz_localize(None).dt.as_unit("s")),
        lambda h: h.assign(time=h["time"].dt.tz_convert("Asia/Kolkata").dt.as_unit("ns")),
        lambda h: h.assign(time=h["time"].astype(str)),
        lambda h: (
            h.astype({"zone": object, "price": int, "on_demand": "Float64"}).assign(extra=1).iloc[:, ::-1]
        ),
        lambda h: h.astype({"instance_type": pd.CategoricalDtype(["z", *h["instance_type"].unique()[::-1]])}),
        lambda h: h.convert_dtypes(dtype_backend="pyarrow"),
    ],
)
def test_a_table_built_by_hand_gives_the_same_and_is_left_alone(analyse, rebuild):
    history = random_history(seed=3, products=8)
    rebuilt = rebuild(history)
    rebuilt.attrs["credit"] = "made up"
    before = rebuilt.copy(deep=True)
    table = analyse(rebuilt)
    assert_frame_equal(table, analyse(history))
    assert_frame_equal(rebuilt, before)
    assert table.attrs == {"credit": "made up"}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda h: "prices.csv", "must be a DataFrame.* not str"),
        (lambda h: h.drop(columns=["os", "price"]), "lacks os, price"),
        (lambda h: pd.concat([h, h["price"]], axis=1), "more than one column named price"),
        (lambda h: h[:0], "no rows"),
        (lambda h: h.assign(time=[2015, 2016]), "time must be a date"),
        (lambda h: h.assign(time=["2015-03-01", "01/02/2015"]), "row 1 has 01/02/2015"),
        (lambda h: h.assign(time=h["time"].shift()), "row 0 has NaT"),
        (lambda h: h.assign(zone=["a", None]), "zone must be a label"),
        (lambda h: h.assign(price=[1, -1]), "price must be.*row 1 has -1"),
        (lambda h: h.assign(price=[1, np.nan]), "price must be"),
        (lambda h: h.assign(on_demand=0), "on_demand must be a positive"),
        (lambda h: h.assign(on_demand="cheap"), "on_demand must be.*cheap"),
    ],
)
def test_a_bad_table_is_refused(spoil, message):
    with pytest.raises(ValueError, match=message):
        cr.describe(spoil(history_of([0, 1], [1, 2])))


def test_occupancy_is_the_time_at_each_normalised_price():
    prices, hours = occupancy(history_of([0, 1, 4, 4.5], [6, 2, 6, 9], on_demand=2))
    assert (prices.tolist(), hours.tolist()) == ([1, 3], [3, 1.5])


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        (random_history(0, 2), "one product, but holds 2"),
        (history_of([0], [1]), "single record"),
        (history_of([0, 1], [1, 2], np.nan), "on-demand price"),
    ],
)
def test_occupancy_needs_one_priced_product(trace, message):
    with pytest.raises(ValueError, match=message):
        occupancy(trace)
