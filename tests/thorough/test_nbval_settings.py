"""`make test` notices a wrong output, and says so when it cannot compare the data chapters."""

import os
import shutil
import socket
import subprocess
import sys

import nbformat
import pytest
from chapter_runner import CHAPTERS, NOTEBOOKS

ROOT = NOTEBOOKS.parent


def nbval(folder, notebook, **environment):
    shutil.copy(ROOT / "conftest.py", folder)
    (folder / "notebooks").mkdir()
    nbformat.write(notebook, folder / "notebooks" / "00_copy.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "-x", "notebooks"]
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)


@pytest.fixture
def offline(tmp_path):
    """An empty cache, and a proxy on a loopback port that refuses every connection."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{closed.getsockname()[1]}"
        proxies = dict.fromkeys(("https_proxy", "HTTPS_PROXY"), proxy) | {"no_proxy": "", "NO_PROXY": ""}
        yield {"CLOUDREV_DATA": str(tmp_path / "cache"), **proxies}


def test_a_wrong_formula_planted_in_a_chapter_fails(tmp_path, offline):
    notebook = nbformat.read(CHAPTERS["02"], 4)
    [cell] = [cell for cell in notebook.cells if "bill = cr.define" in cell.source]
    cell.source = cell.source.replace("share[i] * p[i]", "share[i] * p[i]**3")
    result = nbval(tmp_path, notebook, **offline)
    assert result.returncode == 1 and "Cell outputs differ" in result.stdout and "p[i]**3" in result.stdout


def test_offline_a_data_chapter_runs_without_comparison_and_says_so(tmp_path, offline):
    notebook = nbformat.read(CHAPTERS["10"], 4)
    result = nbval(tmp_path, notebook, **offline)
    assert result.returncode == 0, result.stdout
    assert "ran on simulated prices, and their outputs were not compared" in result.stdout
