"""Sphinx settings for `make slides`, which turns lecture.md into a reveal.js deck that needs no network."""

import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path += [str(HERE), str(HERE.parent / "book")]
from show import STATIC_FILES  # noqa: E402

project = "Revenue in the cloud"
root_doc = "lecture"
include_patterns = ["lecture.md"]
extensions = ["myst_parser", "sphinx_revealjs", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
extensions += ["notes", "show", "trimming"]  # our own: the first is in this folder, and the others in book/
myst_enable_extensions = ["attrs_block", "dollarmath"]
# MathJax cannot measure the text of a slide that is hidden. And a misspelt command should be an error.
mathjax3_config = {"chtml": {"matchFontHeight": False}, "tex": {"packages": {"[-]": ["noundefined"]}}}
html_copy_source = False

revealjs_html_theme = "revealjs-simple"
revealjs_style_theme = "white"  # Most of the other themes fetch a font from the network.
revealjs_static_path = ["theme", *STATIC_FILES]
revealjs_css_files = ["explorer.css", "slides.css"]
revealjs_js_files = ["slides.js"]
revealjs_script_plugins = [{"src": "revealjs/plugin/notes/notes.js", "name": "RevealNotes"}]
revealjs_script_conf = {
    "width": 1280,
    "height": 720,
    "margin": 0,
    "center": False,
    "hash": True,
    "slideNumber": "c/t",
    "navigationMode": "linear",
    "transition": "none",
    "pdfSeparateFragments": False,
}
