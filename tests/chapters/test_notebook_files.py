import os
import re
import shutil
import socket
import subprocess
import sys

import nbformat
import pytest
from chapter_runner import CHAPTERS, NOTEBOOKS, cells

ROOT = NOTEBOOKS.parent


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_is_stored_whole_and_opens_anywhere(chapter):
    notebook = nbformat.read(CHAPTERS[chapter], 4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3" and "widgets" not in notebook.metadata
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    images = [output for output in outputs if "image/png" in output.get("data", {})]
    assert len(images) >= 4 or not chapter.isdigit()
    assert all(image.metadata["image/png"]["alt"] for image in images)
    assert not any("widget" in kind for output in outputs for kind in output.get("data", {}))
    assert not re.search(r"NBVAL_|nbval-|SIMULATED 20", CHAPTERS[chapter].read_text(encoding="utf-8"))


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_links_between_chapters_are_alive(chapter):
    links = re.findall(r"\]\(([^)]+)\)", "\n".join(cells(chapter, "markdown")))
    assert links and all((NOTEBOOKS / link).is_file() for link in links)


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
