"""How steps look in a notebook. Only Markdown and LaTeX, so that stored outputs show anywhere."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from .latex import latex
from .notation import Fbar, Named


class Shown(NamedTuple):
    text: str
    markdown: str
    statement: str = ""  # the claim alone, for a conclusion to repeat


def _inline(relations: Iterable[sp.Basic]) -> str:
    # Braces keep a line from breaking inside a short relation.
    return "; &nbsp;".join(f"${{{tex}}}$" if len(tex) < 150 else f"${tex}$" for tex in map(latex, relations))


def _lines(lines: Sequence[str]) -> str:
    if sum(map(len, lines)) < 130 or len(lines) == 1:
        return "$$" + r", \qquad ".join(lines) + "$$"
    return r"$$\begin{gathered}" + r" \\[4pt] ".join(lines) + r"\end{gathered}$$"


def _statement(claims: Sequence[sp.Basic], suppose: Sequence[sp.Basic] = ()) -> str:
    reduced = r"\text{true, by SymPy's own rules}"
    body = _lines([reduced if claim is sp.true else latex(claim) for claim in claims])
    return f"If {' and '.join(f'${latex(s)}$' for s in suppose)}, then\n\n{body}" if suppose else body


def _text(label: str, claims: Sequence[sp.Basic], suppose: Sequence[sp.Basic] = ()) -> str:
    condition = f"if {' and '.join(map(str, suppose))}, then " if suppose else ""
    return f"{label}: {condition}{'; '.join(map(str, claims))}"


def _quote(*paragraphs: str) -> str:
    return "\n".join(f"> {line}".rstrip() for line in "\n\n".join(paragraphs).splitlines())


def _box(kind: str, *paragraphs: str) -> str:
    # JupyterLab's own boxes put a colour on a tint of itself, which is hard to read.
    tint = {"warning": "#fff3e0", "success": "#e8f5e9", "danger": "#ffebee"}[kind]
    style = f' style="color: #222222; background-color: {tint}"'
    return "\n\n".join([f'<div class="alert alert-{kind}"{style}>', *filter(None, paragraphs), "</div>"])


def proved(claims: Sequence[sp.Basic], suppose: Sequence[sp.Basic], because: str) -> Shown:
    statement = _statement(claims, suppose)
    if all(claim is sp.true for claim in claims):
        remark = "SymPy reduced this to true as it was typed. If it held floats, that may be rounding."
        return Shown(
            f"Nothing left to prove: {remark}", _quote(f"**Nothing left to prove.** {remark}"), statement
        )
    return Shown(_text("Proved", claims, suppose), _quote(f"**✓ Proved.** {because}", statement), statement)


def cited(claims: Sequence[sp.Basic], because: str) -> Shown:
    statement = _statement(claims)
    markdown = _box("warning", f"**Cited, not checked.** {because}", statement)
    return Shown(_text("Cited, not checked", claims), markdown, statement)


def inducted(
    claims: Sequence[sp.Basic], recurrences: Iterable[Any], each_term: Sequence[sp.Basic], because: str
) -> Shown:
    statement = _statement(claims)
    start = _inline(sp.Eq(symbol, value, evaluate=False) for symbol, value, _ in recurrences)
    update = _lines([rf"{latex(symbol)} \to {latex(value)}" for symbol, _, value in recurrences])
    term = f"one more term, provided that {_inline(each_term)}" if each_term else "one more term"
    checked = _quote(f"**✓ Base case proved,** at {start}.", f"**✓ Step proved,** for {term}:", update)
    principle = _box(
        "warning",
        f"**Cited: the principle of induction.** {because or 'So, for any number of such terms:'}",
        statement,
    )
    text = _text("Proved by induction", claims)
    if each_term:
        text += f", provided that each term has {'; '.join(map(str, each_term))}"
    return Shown(text, f"{checked}\n\n{principle}", statement)


def concluded(
    name: str,
    claim: sp.Basic,
    last: Shown,
    assumptions: Sequence[sp.Basic],
    each_term: Sequence[sp.Basic],
    sources: Sequence[str],
) -> Shown:
    parts = sp.Tuple(claim, *assumptions)
    any_distribution = parts.replace(lambda e: isinstance(e, Named), lambda e: e.doit()).has(Fbar)
    survival = r"$\bar{F}$ lies in $[0, 1]$ and never rises" if any_distribution else ""
    assumed = "; &nbsp;".join(filter(None, [_inline(assumptions), survival]))
    markdown = _box(
        "success",
        f"**✓ {name}.**",
        last.statement,
        f"**Assumed:** {assumed or 'nothing'}." if assumed or not each_term else "",
        f"**Assumed of every term:** {_inline(each_term)}." if each_term else "",
        f"**Cited:** {' '.join(sources) or 'nothing.'}",
    )
    return Shown(_text(name, [claim]), markdown, last.statement)


@dataclass(frozen=True)
class Refutation:
    _claims: Sequence[sp.Basic]
    counterexample: Mapping[sp.Expr, sp.Expr]
    _because: str

    def _repr_markdown_(self) -> str:
        point = _inline(sp.Eq(name, value, evaluate=False) for name, value in self.counterexample.items())
        where = f"It fails at {point}." if point else ""
        return _box("danger", f"**✗ False.** {self._because}", _statement(self._claims), where)

    def __repr__(self) -> str:
        return f"{_text('False', self._claims)} fails at {dict(self.counterexample)}"
