import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from chapter_runner import cells

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MAP = (ROOT / "docs" / "paper-map.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", ["paper-map.md", "errata.md"])
def test_links_name_real_sections(page):
    links = re.findall(
        r"\[(?!A3|Appendix)(\D[^]]*)\]\(\.\./notebooks/(\w\d)_\w+\.ipynb\)",
        (ROOT / "docs" / page).read_text(encoding="utf-8"),
    )
    assert links
    for section, chapter in links:
        assert f"## {section}" in "\n".join(cells(chapter, "markdown")).splitlines()


def test_each_link_of_the_map_of_the_proofs_leads_to_a_section():
    links = re.findall(r"notebooks/(\w\d)_\w+\.ipynb#([^)]+)\)", MAP)
    assert len(links) > 7
    for chapter, section in links:
        headings = re.findall(r"^## (.+)", "\n".join(cells(chapter, "markdown")), re.M)
        assert unquote(section) in [heading.replace(" ", "-") for heading in headings]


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
