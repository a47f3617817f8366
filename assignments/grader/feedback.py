"""A student's feedback: one page that needs no other file, and that keeps the hidden tests hidden."""

import re
from functools import lru_cache
from html import escape

import nbformat
from nbconvert.filters import strip_ansi
from nbformat import NotebookNode
from nbgrader.api import Gradebook, SubmittedNotebook
from nbgrader.utils import is_locked, is_solution
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from . import doubts, marks, store
from .cells import error_in, final_number, is_test, label, squashed
from .leaks import public_part
from .marks import Mark, Marks
from .markup import markdown
from .running import TOO_SLOW

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 58em; margin: 1em auto; padding: 0 1em; color: #222 }
pre { font-size: 13px; margin: 0.5em 0; padding: 0.6em; white-space: pre-wrap; overflow-wrap: anywhere }
math { font-size: 1.08em } math[display=block] { overflow-x: auto; padding: 0.3em 0 } img { max-width: 100% }
section { border-left: 5px solid #0072b2; padding: 0.1em 1em; margin: 1em 0 } header { font-weight: bold }
.full { border-color: #009e73 } .short { border-color: #d55e00 } .error { background: #fdeee4 }
aside { background: #fff6d6; padding: 0.1em 1em; margin: 0.5em 0 }
small { float: right; font-weight: normal; color: #555 }
td { padding-right: 2em }
"""


def write_all(gradebook: Gradebook, rows: Marks, show_tests: bool) -> None:
    """Write a page for each mark. The old pages go first, since some may be under a former name."""
    for page in (store.GRADED / "feedback").glob("*/*/*.html"):
        if page.stem == page.parent.name:  # A page with another name is not ours.
            page.unlink()
    for mark in rows.values():
        if mark.total is not None:
            path = store.notebook_path("feedback", mark.student, mark.problem_set).with_suffix(".html")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(_page(gradebook, mark, show_tests), encoding="utf-8", errors="replace")


def _page(gradebook: Gradebook, mark: Mark, show_tests: bool) -> str:
    """The score, the instructor's decisions, and the notebook if there is one: her own, or her group's."""
    title = escape(f"{mark.student}: {mark.problem_set}")
    style = STYLE + HtmlFormatter().get_style_defs(".highlight")
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{style}</style><h1>{title}</h1>",
        f"<p><b>Score: {round(float(mark.total or 0), 2)} / {mark.out_of}</b></p>",
    ]
    if mark.shares_with:
        parts += [_notice(f"Your group was given {decision}") for decision in mark.shares_with.decisions]
    parts += [_notice(f"You were given {decision}") for decision in mark.decisions]

    author = mark.shares_with or mark
    executed = store.notebook_path(
        "autograded", store.filed_as(author.student, author.record), mark.problem_set
    )
    work = marks.graded_work(gradebook, author.student, mark.problem_set, author.record)
    if work and executed.exists():
        parts.append(_Notebook(nbformat.read(executed, as_version=4), work, show_tests).html())
    return "\n".join(parts)


def _notice(sentence: str) -> str:
    with_code = re.sub("`([^`]+)`", r"<code>\1</code>", escape(sentence, quote=False))
    return f"<aside><p>{with_code}</p></aside>"


@lru_cache(maxsize=1000)
def _code(text: str) -> str:
    return highlight(text, PythonLexer(), HtmlFormatter()) if text.strip() else ""


class _Notebook:
    """A notebook that has been run, as its student may see it."""

    def __init__(self, notebook: NotebookNode, work: SubmittedNotebook, show_tests: bool) -> None:
        self.notebook, self.cells, self.show_tests = notebook, notebook.cells, show_tests
        self.grades = {grade.name: grade for grade in work.grades}
        self.comments = {comment.name: comment.comment for comment in work.comments}
        lines = {squashed(line) for cell in self.cells for line in cell.source.splitlines()}
        self.shown = {squashed(line) for cell in self.cells for line in self._text(cell).splitlines()}
        self.secrets = {line for line in lines - self.shown if len(line) > 15}

    def html(self) -> str:
        """What grading did to the notebook, a table of the points, and then every cell."""
        events = doubts.what_grading_did(self.notebook)
        notices = [_notice(self._scrubbed(f"At marking, {event}.")) for event in events]
        rows, heading = [], ""
        for cell in self.cells:
            if is_locked(cell) and cell.cell_type == "markdown" and cell.source.startswith("#"):
                heading = re.sub(r"</?h\d[^>]*>", "", markdown(cell.source.splitlines()[0]))
            if (name := label(cell)) in self.grades:
                rows.append(f'<tr><td><a href="#{escape(name)}">{heading or name}</a><td>{self._score(name)}')
        return "\n".join([*notices, f"<table>{''.join(rows)}</table><hr>", *map(self._cell, self.cells)])

    def _score(self, name: str) -> str:
        grade = self.grades[name]
        if marks.is_unmarked(grade):
            return "not marked yet"
        return f"{grade.score:g} of {grade.max_score:g}"

    def _text(self, cell: NotebookNode) -> str:
        """A cell's text, without what its student may not see."""
        is_the_sets_own = "nbgrader" in cell.metadata and not is_solution(cell)
        if is_the_sets_own and not (self.show_tests and is_test(cell)):
            return public_part(cell.source)
        return cell.source

    def _cell(self, cell: NotebookNode) -> str:
        name, text = label(cell), self._text(cell)
        body = _code(text) if cell.cell_type == "code" else markdown(text, cell.get("attachments"))
        # What a hidden test prints, even through the student's own function, would give its cases away.
        if self.show_tests or not is_test(cell):
            body += "".join(map(self._output, cell.get("outputs", [])))
        if is_test(cell) and not (self.show_tests and error_in(cell)):
            body += self._verdict(cell)
        if comment := self.comments.get(name):
            body += f"<aside>{markdown(comment)}</aside>"
        if name not in self.grades and not is_solution(cell):
            return body
        title = "Tests" if is_test(cell) else "Your answer"
        if name in self.grades:
            title += f": {self._score(name)}"
        header = f"<header>{title} <small>{escape(name)}</small></header>"
        return f'<section id="{escape(name)}" class="{self._look(name)}">{header}{body}</section>'

    def _look(self, name: str) -> str:
        """The class that colours a cell's edge: whether it has its full points, once it has been marked."""
        grade = self.grades.get(name)
        if grade is None or marks.is_unmarked(grade):
            return ""
        return "full" if grade.score >= grade.max_score else "short"

    def _verdict(self, test: NotebookNode) -> str:
        """In words, why a test earned its points."""
        error, points, most = error_in(test), final_number(test), test.metadata.nbgrader.points
        if error is None and points is not None and points < most:
            return (
                f"<p>These tests give partial credit. They scored your answer at {points:g} of {most:g}.</p>"
            )
        if error is None:
            return "<p>All the tests ran without an error.</p>"
        if error.ename == TOO_SLOW:
            return f"<p>The tests did not finish: {escape(error.evalue or 'they took too long')}.</p>"

        # IPython points an arrow at the line where each frame of a traceback stood. The first is the test's.
        frames = re.findall(r"^-*> *\d+ +(.*)", strip_ansi("\n".join(error.traceback)), re.M)
        visible = set(map(squashed, self._text(test).splitlines()))
        has_hidden_part = self._text(test) != test.source.rstrip("\n")
        opening = "A test failed."
        if has_hidden_part and frames and squashed(frames[0]) not in visible:
            opening, frames = "The tests above passed, but a hidden one failed.", frames[1:]
        places = [f"at {line}" for line in frames if squashed(line) in self.shown]
        message = error.evalue if error.ename == "AssertionError" else f"{error.ename}: {error.evalue}"
        details = self._scrubbed("\n".join([message, *places]).strip(": \n"))
        if not details:
            return f"<p>{opening}</p>"
        return f'<p>{opening}</p><pre class="error">{escape(details)}</pre>'

    def _has_secret(self, text: str) -> bool:
        text = squashed(text)
        return any(secret in text for secret in self.secrets)

    def _scrubbed(self, text: str) -> str:
        """A student's cell can print the cells that ran before it, and a traceback can quote them."""
        lines = strip_ansi(text).splitlines()
        return "\n".join("(a line of a hidden test)" if self._has_secret(line) else line for line in lines)

    def _output(self, output: NotebookNode) -> str:
        """One output of a cell, in the richest form that gives no secret away."""
        if output.output_type == "stream":
            return f"<pre>{escape(self._scrubbed(output.text))}</pre>"
        if output.output_type == "error":
            text = "\n".join(output.traceback) if self.show_tests else f"{output.ename}: {output.evalue}"
            return f'<pre class="error">{escape(self._scrubbed(text))}</pre>'
        forms = output.get("data", {})
        for kind in ("image/png", "image/jpeg"):
            if kind in forms:
                return f'<img alt="A figure" src="data:{kind};base64,{escape(forms[kind])}">'
        for kind in ("text/markdown", "text/latex", "text/html", "image/svg+xml"):
            if kind in forms and not self._has_secret(forms[kind]):
                return markdown(forms[kind]) if kind in ("text/markdown", "text/latex") else forms[kind]
        return f"<pre>{escape(self._scrubbed(forms.get('text/plain', '')))}</pre>"
