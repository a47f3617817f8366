import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from chapter_runner import CHAPTERS, cells

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MAP = (ROOT / "docs" / "paper-map.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def text_of(path):
    if path.suffix == ".ipynb":
        return "\n".join(cells(path.name[:2], "markdown"))
    return path.read_text(encoding="utf-8")


def headings(path):
    return [heading.replace("`", "") for heading in re.findall(r"^#{2,} (.+)", text_of(path), re.M)]


def links_in(path):
    """The words, the file and the section of each link to a page or a chapter."""
    found = re.findall(r"\[([^]]*)\]\((?!https?:)([^)#]*\.md|[^)#]*\.ipynb|)(?:#([^)]*))?\)", text_of(path))
    return [(words, path.parent / name if name else path, unquote(section)) for words, name, section in found]


@pytest.mark.parametrize("page", [*PAGES[1:], *CHAPTERS.values()], ids=lambda page: page.name)
def test_a_link_to_a_section_names_it_as_jupyterlab_does(page):
    """JupyterLab needs the heading's own capitals and punctuation. The book adapts such a link."""
    for words, target, section in links_in(page):
        if section:
            assert section in [heading.replace(" ", "-") for heading in headings(target)]
        else:
            assert words not in headings(target), "this link would land at the top"


@pytest.mark.parametrize("page", ["paper-map.md", "errata.md"])
def test_the_guides_to_the_paper_link_to_sections(page):
    for words, target, section in links_in(ROOT / "docs" / page):
        names_a_whole_chapter = re.match(r"\d|A3|Appendix", words)
        assert section or target.suffix == ".md" or names_a_whole_chapter, words


def test_the_readmes_snippet_runs_as_it_stands_and_prints_what_it_says(capsys):
    [snippet] = re.findall(r"```python\n(.*?)```", text_of(ROOT / "README.md"), re.S)
    exec(snippet, {})
    printed = capsys.readouterr().out.split()
    assert printed == re.findall(r"# ([\d.]+)", snippet) == ["10.0", "7.0", "12.8"]


def test_the_map_uses_only_the_statuses_of_its_legend():
    rows = [
        [cell.strip() for cell in row.strip("|").split("|")] for row in MAP.splitlines() if row[:2] == "| "
    ]
    legend = set(re.findall(r"^\| ([a-z][^|]+) \|", MAP.split("\n## ")[0], re.M))
    assert {part for row in rows if len(row) == 5 for part in row[4].split("; ")} - {"Status"} == legend


def test_the_map_covers_the_whole_paper():
    listed = {item for row in re.findall(r"^\| ([^|]+) \|", MAP, re.M) for item in row.split(", ")}
    counts = {"Lemma {}": 7, "Proposition {}": 7, "({})": 34, "Table {}": 4, "Figure {}": 3}
    assert {form.format(n) for form, count in counts.items() for n in range(1, count + 1)} <= listed
