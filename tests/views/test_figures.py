import matplotlib
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from spot_histories import history_of

import cloudrev as cr
from cloudrev import views
from cloudrev.spot import DataUnavailable, studies
from cloudrev.spot.simulated import simulated_panel
from cloudrev.views.style import COLOURS

PANEL = simulated_panel("aws-2015")
TRACE = PANEL[(PANEL.instance_type == "r3.large") & (PANEL.zone == "simulated-1e")]


def test_revenue_is_the_area_for_an_unbounded_distribution():
    market = cr.AffineMarket(0.5, 3, stats.expon())
    menu = cr.Menu(1.2, [9, 2, 0.52], [0.1, 0.1, 0.8])
    left, right = views.segments(market, menu).axes
    blocks = [patch.get_data() for patch in right.patches]
    assert sum(block.values @ np.diff(block.edges) for block in blocks) == approx(
        market.outcome(menu).revenue
    )
    assert [line.get_color() for line in left.lines].count(COLOURS["spot"]) == 2


def test_plain_charts_plot_what_they_are_given_in_the_services_colours():
    spot, other = views.curves([0, 1], {"spot price": [2, 3], "other": 5}, title="t").axes[0].lines
    assert (list(spot.get_ydata()), list(other.get_ydata()), spot.get_color()) == (
        [2, 3],
        [5, 5],
        COLOURS["spot"],
    )
    ax = views.bars(["x", "y"], {"guaranteed": [1, 2], "spot": [3, 0]}, title="t").axes[0]
    assert ([bar.get_width() for bar in ax.patches], [t.get_text() for t in ax.texts]) == (
        [1, 2, 3, 0],
        ["4", "2"],
    )
    assert views.scatter({"a": ([1], [2])}, title="t").axes[0].lines[0].get_xydata().tolist() == [[1, 2]]
    histogram = views.histograms({"a": [1, 1, 4, np.nan]}, title="t").axes[0]
    assert [bar.get_height() for bar in histogram.patches] == [2, *[0] * 10, 1]


def test_price_figures_plot_normalised_prices():
    doubled = TRACE.assign(price=2 * TRACE.price, on_demand=2.0)
    assert views.traces(doubled).axes[0].lines[0].get_ydata() == approx(TRACE.price)
    mean = views.price_bands(PANEL, {"week": 168}).axes[0].lines[0].get_ydata()
    assert mean == approx(studies.running_averages(PANEL, 168).mean(axis=1).to_numpy(), nan_ok=True)
    fit = cr.calibrate(TRACE).iloc[0]
    corners = views.two_level_fit(TRACE).axes[0].lines[1].get_xydata()[2:4]
    assert corners.ravel() == approx([fit.p_L, fit.pi, fit.p_H, fit.pi])


@pytest.mark.parametrize(
    ("label", "names"), [("zone", ["us-east-1a", "us-east-1b"]), ("os", ["Linux", "Windows"])]
)
def test_each_product_in_a_history_gets_a_panel_under_its_own_name(label, names):
    parts = [history_of([0, 48], [price] * 2).assign(**{label: name}) for price, name in enumerate(names, 1)]
    figure = views.traces(pd.concat(parts).sort_values("time"))
    assert [set(ax.lines[0].get_ydata()) for ax in figure.axes] == [{1}, {2}]
    assert all(name in ax.get_title("left") for name, ax in zip(names, figure.axes, strict=True))


def test_a_large_history_says_that_only_its_first_products_are_drawn():
    with pytest.warns(UserWarning, match="first 8 of 15 products"):
        assert len(views.traces(PANEL).axes) == 8


def test_another_clouds_prices_with_no_on_demand_price():
    trace = history_of([0, 72], [0.2, 0.3], float("nan"), "Standard_D2s_v3").assign(zone="eastus2")
    [ax] = views.traces(trace).axes
    assert ax.get_title("left") == "Prices 2015: Standard_D2s_v3, eastus2 (per hour: no on-demand price)"
    assert list(ax.lines[0].get_ydata()) == [0.2, 0.3]
    assert views.source(history_of([0], [1])) == "AWS 2015"
    assert views.source(history_of([0], [1], instance_type="ecs.g6.large")) == "Prices 2015"


@pytest.mark.parametrize("hours", [3, 30, 100, 500])
def test_the_axis_of_a_short_trace_names_its_month(hours):
    figure = views.traces(history_of([24 * 9 + 2, 24 * 9 + 2 + hours], [1, 2]))
    figure.canvas.draw()
    axis = figure.axes[0].xaxis
    assert any("Mar" in text.get_text() for text in [*axis.get_ticklabels(), axis.get_offset_text()])


def test_simulated_prices_never_pass_for_real_ones(monkeypatch):
    def unavailable(name):
        raise DataUnavailable("There is no network.")

    shown = []
    monkeypatch.setattr("cloudrev.views.sources.load_dataset", unavailable)
    monkeypatch.setattr(
        "cloudrev.views.sources.display", lambda bundle, raw: shown.append(bundle["text/markdown"])
    )
    assert views.source(views.course_prices("aws-2016")) == "SIMULATED 2016"
    assert "These prices are simulated" in shown[0] and "There is no network." in shown[0]
    figures = [views.traces(TRACE), views.two_level_fit(TRACE), views.price_bands(PANEL, {"day": 24})]
    for figure in [*figures, views.fit_explorer(PANEL).figure]:
        assert "SIMULATED" in figure.alt and "SIMULATED" in figure.axes[0].get_title("left")


def test_drawing_leaves_the_readers_settings_alone():
    before = dict(matplotlib.rcParams)
    data, metadata = views.price_path(cr.Menu(1, [4, 0.5], [0.25, 0.75]), bid=1)._repr_mimebundle_()
    assert data["image/png"] and "75% of the time" in metadata["image/png"]["alt"]
    assert dict(matplotlib.rcParams) == before
