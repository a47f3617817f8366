"""The lecture, opened from a file with no network."""

import re
import shutil

import pytest
from sites import build, faults

READY = "window.Reveal?.isReady()"
OFF_THE_SLIDE = """() => {
    const parts = [...Reveal.getCurrentSlide().querySelectorAll("h1, h2, p, li, table, img")];
    const isOff = box => box.bottom > innerHeight || box.right > innerWidth;
    return parts.filter(part => isOff(part.getBoundingClientRect())).map(part => part.outerHTML.slice(0, 80));
}"""


@pytest.fixture(scope="module")
def deck(repository):
    result = build("slides", repository)
    assert result.returncode == 0, result.stderr
    return (repository / "build" / "slides" / "lecture.html").as_uri()


def go_to(page, title):
    slide = page.locator("section > section", has=page.locator("h2", has_text=title))
    slide.evaluate("slide => Reveal.slide(Reveal.getIndices(slide).h)")
    return slide


def test_every_slide_is_whole_and_fits_a_projector(deck, page):
    page.set_viewport_size({"width": 1280, "height": 720})
    assert faults(page, f"{deck}?fragments=false") == []
    page.wait_for_function(READY)
    page.evaluate("Promise.all([...document.images].map(image => image.decode()))")
    for _ in range(page.evaluate("Reveal.getTotalSlides()")):
        assert page.evaluate(OFF_THE_SLIDE) == []
        page.keyboard.press("ArrowRight")
    assert page.locator("section.present h2").inner_text() == "What we learned"


def test_each_slide_has_notes_and_their_minutes_come_to_75(deck, page):
    page.goto(deck)
    clock = 0
    for slide in page.locator("section > section").all():
        start, end = re.search(r"Minutes (\d+) to (\d+)", slide.locator(".notes").text_content()).groups()
        assert int(start) == clock < int(end)
        clock = int(end)
    assert clock == 75


def test_an_explorer_moves_and_then_gives_the_keys_back(deck, page):
    page.goto(deck)
    page.wait_for_function(READY)
    slide = go_to(page, "Call out")
    opening = slide.get_by_role("status").inner_text()
    slide.get_by_role("slider", name="availability").click()
    assert "your score" in slide.get_by_role("status").inner_text() != opening
    page.keyboard.press("PageDown")
    assert "0.691" in page.locator("section.present > section").inner_text()


def test_the_speakers_window_opens_from_a_file(deck, page):
    page.goto(deck)
    page.wait_for_function(READY)
    go_to(page, "Vote")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    opened.value.get_by_text("Take a show of hands").wait_for()


def test_an_explorer_moves_in_step_in_the_speakers_window_and_on_the_projector(deck, page):
    page.goto(deck)
    page.wait_for_function(READY)
    projected = go_to(page, "Spoil")
    projected.get_by_role("slider").fill("10")
    with page.expect_popup() as opened:
        page.evaluate("Reveal.getPlugin('notes').open()")
    copy = opened.value.frame_locator("#current-slide iframe").locator("section.present > section")
    copy.get_by_text("At 90% availability").wait_for()
    copy.get_by_role("slider").fill("20")
    projected.get_by_text("At 80% availability").wait_for()


def test_it_prints_one_page_for_each_slide(deck, page):
    page.goto(f"{deck}?print-pdf")
    page.locator(".pdf-page").last.wait_for()
    pages = len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))
    assert pages == page.locator(".notes").count()


def test_a_lecturers_mistake_stops_the_build_and_names_its_line(repository, tmp_path):
    for folder in ("book", "slides"):
        shutil.copytree(repository / folder, tmp_path / folder)
    (tmp_path / "slides" / "lecture.md").write_text("# Title\n\n```{show}\n1 / 0\n```\n\n{number}`revenu`\n")
    result = build("slides", tmp_path)
    assert result.returncode != 0
    assert re.search(r"lecture.md:3.*ZeroDivisionError(?s:.*)lecture.md:7.*revenu", result.stderr)
