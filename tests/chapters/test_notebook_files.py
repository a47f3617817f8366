import re

import nbformat
import pytest
from chapter_runner import CHAPTERS, NOTEBOOKS, cells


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
    # A simulated stand-in for a data set has zones such as simulated-1a.
    assert not re.search(
        r"NBVAL_|nbval-|simulated-1|prices are simulated", CHAPTERS[chapter].read_text("utf-8")
    )


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_links_between_chapters_are_alive(chapter):
    links = re.findall(r"\]\(([^)#]+)", "\n".join(cells(chapter, "markdown")))
    assert links and all((NOTEBOOKS / link).is_file() for link in links)
