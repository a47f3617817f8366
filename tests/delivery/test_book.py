"""The built book, as a reader with no network sees it."""

import re
import shlex
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import nbformat
import pytest
from browser.jupyterlab_driver import HANG_SECONDS

from cloudrev import views

ROOT = Path(__file__).parents[2]
SOURCES = [
    path.relative_to(ROOT) for kind in ("docs/*.md", "notebooks/*.ipynb") for path in sorted(ROOT.glob(kind))
]
PROSE = """() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, style, mjx-container").forEach(element => element.remove());
    return article.textContent;
}"""
FITS = "document.documentElement.scrollWidth <= window.innerWidth"
CUT_OFF = """() => [...document.querySelectorAll("article :is(mjx-math, table)")].filter(
    wide => wide.getBoundingClientRect().right > window.innerWidth && !wide.closest(".scrolls")
)"""
COLOURS = "box => [getComputedStyle(box).backgroundColor, getComputedStyle(box).color]"


def build(folder):
    """Run the Makefile's own Sphinx command, with this environment in place of a new one."""
    recipe = re.search(r"\$\(BIN\)/sphinx-build (.*)", (ROOT / "Makefile").read_text())[1]
    command = [sys.executable, "-m", "sphinx", *shlex.split(recipe)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def book(repository):
    result = build(repository)
    assert result.returncode == 0, result.stderr
    return repository / "build" / "book"


@pytest.fixture(scope="module")
def site(book):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=book)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def faults(page, address):
    """Open a page, and list what failed to load, run or be typeset."""
    found = []
    page.on("pageerror", lambda error: found.append(error.message))
    page.on("response", lambda response: response.status < 400 or found.append(response.url))
    page.goto(address)
    page.evaluate("() => window.MathJax?.startup.promise")
    found += page.locator("mjx-merror").all_text_contents()
    found += re.findall(r".{0,30}(?:\\[A-Za-z(\[]|\$(?!\d)|[_^]\{).{0,30}", page.evaluate(PROSE))
    return found + page.outside


@pytest.mark.parametrize("source", SOURCES, ids=str)
def test_each_page_is_whole_with_no_network(site, page, source):
    assert faults(page, f"{site}/{source.with_suffix('.html')}") == []
    assert page.evaluate(FITS)
    if source.suffix == ".ipynb":
        cells = nbformat.read(ROOT / source, as_version=4).cells
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        figures = [o.metadata["image/png"]["alt"] for o in outputs if "image/png" in o.get("data", {})]
        shown = page.locator(".cell_output img").evaluate_all("all => all.map(i => i.naturalWidth && i.alt)")
        # Built without the real prices, an explorer's frames come below its still.
        assert [alt for alt in shown if "SIMULATED" not in alt] == figures
        assert figures or not source.name[0].isdigit()
        texts = [cell.source for cell in cells] + [
            o.get("data", {}).get("text/markdown", "") for o in outputs
        ]
        folded = sum(text.count("<details>") for text in texts)
        folded += sum("hide-input" in cell.metadata.get("tags", []) for cell in cells)
        assert page.locator("article details:not([open])").count() == folded


def test_one_switch_shows_and_hides_all_of_the_checkers_work(site, page):
    page.goto(f"{site}/notebooks/06_no_better_menu.html")
    code, ticks = page.locator(".tag_hide-input .cell_input"), page.locator(".tag_hide-input .cell_output")
    assert code.count() > 5 and not any(each.is_visible() for each in code.all())
    assert all(each.is_visible() for each in ticks.all())
    page.get_by_role("switch").check()
    assert all(each.is_visible() for each in code.all())
    page.goto(f"{site}/notebooks/07_general_markets.html")
    assert all(each.is_visible() for each in code.all())
    page.get_by_role("switch").uncheck()
    assert not any(each.is_visible() for each in code.all())


def test_a_result_on_the_map_links_to_its_proof(site, page):
    page.goto(f"{site}/notebooks/00_start_here.html")
    page.locator("table").get_by_role("link", name="Proposition 4").click()
    assert page.locator(":target h2").inner_text().startswith("Proposition 4")


@pytest.mark.parametrize("source", SOURCES, ids=str)
def test_on_a_phone_each_page_fits_and_a_wide_formula_says_that_it_scrolls(book, page, source):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((book / source.with_suffix(".html")).as_uri())
    page.evaluate("() => window.MathJax?.startup.promise")
    page.locator("article details").evaluate_all("all => all.forEach(each => each.open = true)")
    page.wait_for_function(f"{FITS} && ({CUT_OFF})().length === 0")


def test_the_site_is_under_20_megabytes(book):
    assert sum(path.stat().st_size for path in book.rglob("*")) < 20e6


@pytest.mark.parametrize(
    "source",
    [s for s in SOURCES if "_explorer(" in (ROOT / s).read_text("utf-8") and s.suffix == ".ipynb"],
    ids=str,
)
def test_each_explorer_moves_by_keyboard_from_the_disk(book, page, source):
    frames = []
    page.on("request", lambda request: "_frames/" in request.url and frames.append(request.url))
    page.goto((book / source.with_suffix(".html")).as_uri())
    slider, sentence = page.locator(".explorer input"), page.locator(".explorer [role=status]")
    opening = sentence.inner_text()
    assert len(set(frames)) == 1
    slider.press("Home" if slider.input_value() != "0" else "End")
    assert sentence.inner_text() != opening and slider.get_attribute("aria-valuetext")
    assert (
        page.locator(".explorer img").evaluate("image => image.decode().then(() => image.naturalWidth)")
        == 840
    )
    assert len(set(frames)) == 2
    page.get_by_role("button", name="Reset").press("Enter")
    assert sentence.inner_text() == opening and page.outside == []


def test_play_pauses_at_the_peak_and_the_slider_follows_a_finger(book, browser):
    page = browser.new_page(viewport={"width": 390, "height": 800}, has_touch=True, offline=True)
    page.set_default_timeout(1000 * HANG_SECONDS)
    page.goto((book / "notebooks" / "05_damaged_goods.html").as_uri())
    sentence, play = page.locator(".explorer [role=status]"), page.get_by_role("button", name="Play")
    for availability in (0.75, 0.3):
        play.tap()
        play.wait_for()
        explorer = views.damage_explorer()
        explorer.set(availability=availability)
        assert sentence.inner_text() == explorer.sentence
    page.locator(".explorer input").tap()
    assert sentence.inner_text().startswith("At 65%")
    page.close()


def test_bad_mathematics_would_be_noticed(book, site, page):
    text = (book / "docs" / "notation.html").read_text(encoding="utf-8")
    text = text.replace(r"\alpha(b)", r"\alpah(b)").replace("</h1>", "</h1>$x^2$")
    (book / "docs" / "planted.html").write_text(text, encoding="utf-8")
    found = "\n".join(faults(page, f"{site}/docs/planted.html"))
    (book / "docs" / "planted.html").unlink()
    assert r"Undefined control sequence \alpah" in found and "$x^2$" in found


def test_a_solution_opens_on_a_click_with_its_mathematics_typeset(site, page):
    page.goto(f"{site}/notebooks/04_the_optimal_menu.html")
    solution = page.locator("details:has(mjx-container)", has_text="Solution").first
    assert not solution.locator("mjx-container").first.is_visible()
    solution.locator("summary").click()
    assert solution.locator("mjx-container").first.is_visible()


def test_kinds_of_proof_step_look_different_in_light_and_dark(site, page):
    looks = []
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        page.goto(f"{site}/notebooks/04_the_optimal_menu.html")
        looks += [
            page.locator(f".alert-{kind}").first.evaluate(COLOURS)
            for kind in ("success", "warning", "danger")
        ]
    assert len({background for background, _ in looks}) == 6
    assert looks[0][1] != looks[3][1]


def test_the_front_page_and_search_work_straight_from_the_disk(book, page):
    page.goto((book / "index.html").as_uri())
    page.get_by_role("link", name="chapter 00").click()
    page.wait_for_url("**/00_start_here.html")
    page.goto(f"{(book / 'search.html').as_uri()}?q=Kantorovich")
    page.locator("#search-results a[href*='10_aws_calibration']").first.wait_for()
    assert page.outside == []


def test_the_problem_sets_are_left_out(book):
    pages = {
        path.relative_to(book).with_suffix("") for path in book.rglob("*.html") if "_static" not in path.parts
    }
    assert pages == {Path("index"), Path("search"), *(source.with_suffix("") for source in SOURCES)}
    assert not list(book.rglob("*.ipynb"))


def test_a_broken_link_fails_the_build(repository, tmp_path):
    shutil.copytree(repository / "book", tmp_path / "book")
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "index.md").write_text("# Title\n\n[A chapter](../notebooks/missing.ipynb)\n")
    result = build(tmp_path)
    assert result.returncode != 0 and "missing.ipynb" in result.stderr
