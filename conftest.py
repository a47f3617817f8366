"""Stored outputs come from the real prices, so on simulated ones the data chapters run without comparison."""

import os
from importlib import import_module
from pathlib import Path

import pytest

# An environment variable carries the answer from the main process to pytest-xdist's workers.
MISSING = "CLOUDREV_TEST_MISSING_DATA"
NOTEBOOKS = Path(__file__).parent / "notebooks"
# nbval gives a kernel 60 s to start, and output 5 s to arrive. Only a hang should fail, not a busy machine.
HANG_SECONDS = 2000


@pytest.fixture(autouse=True, scope="session")
def imports_of_the_examples(doctest_namespace: dict[str, object]) -> None:
    doctest_namespace.update(cr=import_module("cloudrev"), sp=import_module("sympy"))


def uses_prices(notebook: Path) -> bool:
    return "course_prices(" in notebook.read_text(encoding="utf-8")


def pytest_configure(config: pytest.Config) -> None:
    config.option.nbval_kernel_startup_timeout = HANG_SECONDS
    if config.getoption("nbval") and not hasattr(config, "workerinput"):
        from cloudrev.spot import DataUnavailable
        from cloudrev.spot.datasets import CREDITS
        from cloudrev.spot.download import fetch

        os.environ[MISSING] = ""
        try:
            # Downloading now also keeps progress bars out of the chapters' outputs.
            for name in CREDITS:
                fetch(name)
        except DataUnavailable:
            os.environ[MISSING] = name


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for item in items:
        if item.path.suffix == ".ipynb":
            item.output_timeout = HANG_SECONDS
            if os.environ.get(MISSING) and uses_prices(item.path):
                item.options["check"] = False


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter, config: pytest.Config) -> None:
    if config.getoption("nbval") and os.environ.get(MISSING):
        chapters = ", ".join(path.name[:2] for path in sorted(NOTEBOOKS.glob("*.ipynb")) if uses_prices(path))
        terminalreporter.write_line(
            f"The real prices are not available ({os.environ[MISSING]}). Chapters {chapters} "
            "ran on simulated prices, and their outputs were not compared.",
            yellow=True,
        )
