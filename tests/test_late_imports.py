"""Each test starts a new Python, since this one has imported everything by now."""

import subprocess
import sys

import pytest
from chapter_runner import cells

HEAVY = "highspy ipywidgets matplotlib pandas pyarrow requests scipy sympy tqdm z3"


def printed_by(code):
    result = subprocess.run([sys.executable, "-X", "utf8", "-c", code], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def heavy_libraries_after(code):
    loaded = printed_by(f"{code}\nimport sys; print(*sys.modules)").split()
    return set(loaded) & set(HEAVY.split())


@pytest.mark.parametrize(
    ("chapter", "needed"),
    [
        ("00", "ipywidgets matplotlib"),
        ("01", "pandas pyarrow scipy"),
        ("07", "sympy z3"),
        ("09", "pandas pyarrow"),
    ],
)
def test_a_first_cell_loads_only_what_it_names(chapter, needed):
    assert heavy_libraries_after(cells(chapter, "code")[0]) <= set(needed.split())


@pytest.mark.parametrize(
    ("code", "needed"),
    [
        ("from cloudrev import market, spot, views; cr.DiscreteMarket([1], [1]).outcome(cr.Menu(1))", ""),
        ("cr.views.curves, cr.views.ceiling, cr.views.menu_curve, cr.views.price_path", "matplotlib"),
        ("cr.load_dataset, cr.read_history, cr.calibrate", "pandas pyarrow"),
        ("cr.check('2.1', ...), cr.check('7.1', ...), cr.check('9.1', ...)", "sympy z3"),
    ],
)
def test_a_call_loads_only_what_it_needs(code, needed):
    assert heavy_libraries_after(f"import cloudrev as cr; {code}") <= set(needed.split())


def test_ceiling_is_the_function_even_if_its_module_is_imported_first():
    code = "from cloudrev.views.ceiling import ceiling; from cloudrev import views"
    assert printed_by(f"{code}; print(views.ceiling is ceiling)") == "True\n"


def test_a_module_is_found_by_its_released_name():
    code = "import cloudrev.spot.times as old; from cloudrev import spot"
    same = "old is spot.reader.step4_times, spot.cells is spot.reader.step4_values"
    assert printed_by(f"{code}; print({same})") == "True True\n"


def test_names_can_be_completed_before_they_are_loaded():
    code = "from cloudrev import views; print('bars' in dir(views), hasattr(views, 'bar'))"
    assert printed_by(code) == "True False\n"
