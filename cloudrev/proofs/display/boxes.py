"""The boxes that show steps and results."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ..grounds import Grounds, Group
from ..inputs import unique
from ..notation.binders import BINDERS, free, opened
from ..notation.names import Fbar, everywhere, lists, names
from ..notation.reading import sign_of
from ..notation.statements import Statement
from .latex import latex, latex_ranges

SIGNS = {"=": "=", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}
KINDS = ["positive", "negative", "nonnegative", "nonpositive", "nonzero", "even", "odd"]


class Shown(NamedTuple):
    text: str
    markdown: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.markdown


def inline(relations: Iterable[sp.Basic]) -> str:
    # Braces keep a line from breaking inside a short relation.
    return "; &nbsp;".join(f"${{{tex}}}$" if len(tex) < 150 else f"${tex}$" for tex in map(latex, relations))


def fold(summary: str, *paragraphs: str) -> str:
    inside = list(filter(None, paragraphs))
    return "\n\n".join([f"<details><summary>{summary}</summary>", *inside, "</details>"]) if inside else ""


def quote(*paragraphs: str) -> str:
    text = "\n\n".join(filter(None, paragraphs))
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _width(tex: str) -> int:
    """Roughly how many characters wide a formula is."""
    tex = re.sub(r"\\(left|right|mathbf|mathbb|operatorname|text|bar|,)|[_^]\{[^{}]*\}", "", tex)
    return len(re.sub(r"[{}\s]", "", re.sub(r"\\[a-zA-Z]+", "x", tex)))


def displayed(lines: Sequence[str]) -> str:
    if sum(map(_width, lines)) + 6 * len(lines) < 70 or len(lines) == 1:
        return "$$" + r", \qquad ".join(lines) + "$$"
    return r"$$\begin{gathered}" + r" \\[4pt] ".join(lines) + r"\end{gathered}$$"


def _lead(statement: Statement, groups: Sequence[Group] = ()) -> str:
    """The words before a claim: "For every i, if …, then". A supposed group goes by its name."""
    every = f"for every ${latex_ranges(list(statement.ranges))}$" if statement.ranges else ""
    named, loose = _by_name(statement.conditions, groups)
    conditions = listed([f"${latex(condition)}$" for condition in loose])
    parts = [f"with {listed(named)}" * bool(named), every, conditions and f"if {conditions}, then"]
    lead = ", ".join(filter(None, parts))
    return lead[:1].upper() + lead[1:] + "," * bool(lead and not conditions)


def _by_name(facts: Sequence[sp.Basic], groups: Sequence[Group]) -> tuple[list[str], list[sp.Basic]]:
    """The names of the largest groups that lie within some facts, and the facts that are left over."""
    within = [group for group in groups if group.facts and set(group.facts) <= set(facts)]
    largest = [group for group in within if not any(set(group.facts) < set(other.facts) for other in within)]
    return [group.name for group in largest], [f for f in facts if not any(f in g.facts for g in largest)]


def in_words(statement: Statement, groups: Sequence[Group] = ()) -> str:
    cases = {claim: Statement.of(claim) for claim in statement.claims if isinstance(claim, sp.Implies)}
    cases = {claim: case for claim, case in cases.items() if _by_name(case.conditions, groups)[0]}
    reduced = r"\text{true, by SymPy's own rules}"
    lines = [
        reduced if claim is sp.true else latex(claim) for claim in statement.claims if claim not in cases
    ]
    paragraphs = [_lead(statement, groups), displayed(lines) if lines else ""]
    return "\n\n".join(filter(None, [*paragraphs, *(in_words(case, groups) for case in cases.values())]))


def in_plain_text(label: str, statement: Statement) -> str:
    spans = [str(tuple(over) if over.holds(over.variable) else over.variable) for over in statement.ranges]
    every = f"for every {' and '.join(spans)}, " if spans else ""
    condition = f"if {' and '.join(map(str, statement.conditions))}, then " if statement.conditions else ""
    return f"{label}: {every}{condition}{'; '.join(map(str, statement.claims))}"


def box(kind: str, *paragraphs: str) -> str:
    # JupyterLab's own boxes put a colour on a tint of itself, which is hard to read.
    tint = {"warning": "#fff3e0", "success": "#e8f5e9", "danger": "#ffebee", "info": "#e3f2fd"}[kind]
    style = f' style="color: #222222; background-color: {tint}"'
    return "\n\n".join([f'<div class="alert alert-{kind}"{style}>', *filter(None, paragraphs), "</div>"])


def _kind(thing: sp.Basic) -> str:
    words = [kind for kind in KINDS if thing.assumptions0.get(kind)]
    words = [*words[:1], *(word for word in words[1:] if word in ("even", "odd"))]
    kind = " ".join([*words, "integer" if thing.assumptions0.get("integer") else "number"])
    return ("an " if kind[0] in "aeiou" else "a ") + kind


def _declared(whole: sp.Basic, symbols: Iterable[sp.Symbol]) -> list[str]:
    """What was declared of the symbols and lists, and cannot be seen in a formula."""
    notes = [f"${latex(s)}$ is {_kind(s)}" for s in sorted(symbols, key=str) if s.is_integer]
    kinds = {base: _kind(base) for base in sorted(lists(whole), key=str)}
    return notes + [
        f"each entry of ${latex(b)}$ is {kind}" for b, kind in kinds.items() if kind != "a number"
    ]


def _in_passing(statement: Statement) -> str:
    """The same for a single step, where an index or the end of a sum needs no comment."""
    whole = statement.claim()
    plain = [opened(part)[1][1:] for part in everywhere(whole) if isinstance(part, BINDERS)]
    plain += [part.indices for part in everywhere(whole) if isinstance(part, sp.Indexed)]
    notes = _declared(whole, free(whole) - free(sp.Tuple(*(part for group in plain for part in group))))
    return f"Here {listed(notes)}." if notes else ""


def _definitions(whole: sp.Basic) -> str:
    return "\n\n".join(rf"$\displaystyle {latex(name.equation())}$" for name in names(whole))


def with_names(statement: Statement, *others: sp.Basic) -> list[str]:
    whole = sp.Tuple(*statement.claims, *statement.setting(), *others)
    notes = _declared(whole, free(sp.Tuple(statement.claim(), *others)))
    return [f"Here {listed(notes)}." if notes else "", fold("What the names stand for", _definitions(whole))]


def _unchecked(grounds: Grounds) -> str:
    """The proviso on functions such as tan, whose domains the checker does not know."""
    if not grounds.partial_functions:
        return ""
    return f"{listed(grounds.partial_functions)} must have a real value wherever used"


def _remarks(statement: Statement, grounds: Grounds) -> str:
    proviso = f"Not checked: {_unchecked(grounds)}." if grounds.partial_functions else ""
    return " ".join(filter(None, [_in_passing(statement), proviso]))


def proved(statement: Statement, because: str, grounds: Grounds, rule: str = "") -> Shown:
    if all(claim is sp.true for claim in statement.claims):
        remark = "SymPy reduced this to true as it was typed. If it held floats, that may be rounding."
        return Shown(f"Nothing left to prove: {remark}", quote(f"**Nothing left to prove.** {remark}"))
    label = f"Proved {rule}".strip()
    markdown = quote(f"**✓ {label}.** {because}", in_words(statement), _remarks(statement, grounds))
    return Shown(in_plain_text(label, statement), markdown)


def chained(
    statement: Statement,
    first: sp.Expr,
    links: Sequence[tuple[str, sp.Expr, str]],
    because: str,
    grounds: Grounds,
) -> Shown:
    start, rows = latex(first), []
    sides = [latex(side) for _, side, _ in links]
    # A long first term gets a row of its own, so that the reasons stay on the page.
    alone = _width(start) + max(map(_width, sides)) + max(len(reason) for *_, reason in links) > 80
    for (sign, _, reason), side in zip(links, sides, strict=True):
        words = "".join(
            part if k % 2 else rf"\text{{{_escaped(part)}}}" for k, part in enumerate(reason.split("$"))
        )
        rows.append(rf"&{SIGNS[sign]} {side} && {{\small {words}}}")
    top = rf"&{start} \\ " if alone and _width(start) > 8 else f"{start} "
    body = r"$$\begin{aligned}" + top + r" \\[2pt] ".join(rows) + r"\end{aligned}$$"
    text = in_plain_text("Proved link by link", statement._replace(claims=()))
    text += " ".join([str(first), *(f"{sign} {side}" for sign, side, _ in links)])
    head = f"**✓ Proved link by link.** {because}"
    return Shown(text, quote(head, _lead(statement), body, _remarks(statement, grounds)))


def _escaped(words: str) -> str:
    return words.translate(str.maketrans("{}", "()", "\\"))


def cited(statement: Statement, because: str, grounds: Grounds) -> Shown:
    named, loose = _by_name(grounds.assumptions, grounds.groups)
    where = "; &nbsp;".join(filter(None, [*named, inline(loose)]))
    markdown = box(
        "warning",
        f"**Cited, not checked.** {because}",
        in_words(statement),
        f"**Under:** {where}." * bool(where),
        *with_names(statement, *loose),
    )
    return Shown(in_plain_text("Cited, not checked", statement), markdown)


def assumed(group: Group) -> Shown:
    statement = Statement((), (), group.facts)
    markdown = quote(f"**Assumed: {group.name}.**", in_words(statement), _in_passing(statement))
    return Shown(in_plain_text(f"Assumed, as {group.name}", statement), markdown)


def concluded(
    name: str, statement: Statement, grounds: Grounds, model: Sequence[Group], chapter: str = ""
) -> Shown:
    """The box for a result. With `chapter`, it is a result recalled from there."""
    cited = grounds.cited()
    totals = grounds.totals.terms() if grounds.totals else []
    each_term = grounds.totals.each_term if grounds.totals else ()
    grouped = [fact for group in model for fact in group.facts]
    stated = in_words(statement, grounds.groups)
    supposed = [group for group in grounds.groups if group.name in stated and group not in model]
    whole = sp.Tuple(*statement.claims, statement.claim(), *grouped, *grounds.facts(), *totals)
    symbols = free(whole)
    said_in_words = [sign for symbol in symbols if symbol.is_integer for sign in sign_of(symbol)]
    signs = [sign for symbol in sorted(symbols, key=str) for sign in sign_of(symbol)]
    loose = [
        fact for fact in unique([*signs, *grounds.assumptions]) if fact not in (*grouped, *said_in_words)
    ]
    survival = r"$\bar{F}$ lies in $[0, 1]$ and never rises" * any(
        isinstance(p, Fbar) for p in everywhere(whole)
    )
    fine_print = [survival, *grounds.provisos]
    fine_print = list(filter(None, fine_print))
    assumed = [
        *(group.name for group in model),
        inline(loose),
        *_declared(whole, symbols),
        _unchecked(grounds),
    ]
    assumed = list(filter(None, assumed + fine_print * (not model)))
    detail = [
        *(
            f"**{group.name[:1].upper()}{group.name[1:]}:** {inline(group.facts)}."
            for group in (*model, *supposed)
        ),
        f"**Also assumed:** {'; '.join(fine_print)}." * bool(model and fine_print),
        *(f"**Cited.** {citation.source} {inline([fact])}." for fact, citation in cited),
        *(grounds.totals.in_words() if grounds.totals else ()),
        f"**Names:**\n\n{_definitions(whole)}" * bool(names(whole)),
    ]
    markdown = box(
        "info" if chapter else "success",
        f"**{name},** as proved in chapter {chapter}." if chapter else f"**✓ {name}.**",
        stated,
        f"**Assumed:** {'; &nbsp;'.join(assumed) or 'nothing'}." * bool(assumed or not each_term),
        f"**Assumed of every term:** {inline(each_term)}." * bool(each_term),
        f"**Uses:** {'; '.join(grounds.recalled)}." * bool(grounds.recalled and not chapter),
        f"**Cited:** {' '.join(dict.fromkeys(citation.source for _, citation in cited)) or 'nothing.'}",
        fold("The assumptions, citations and names in full", *detail),
    )
    return Shown(in_plain_text(name, Statement((), (), (statement.claim(),))), markdown)


@dataclass(frozen=True)
class Refutation:
    _statement: Statement
    counterexample: Mapping[sp.Expr, sp.Expr]
    _because: str

    def _repr_markdown_(self) -> str:
        point = inline(sp.Eq(name, value, evaluate=False) for name, value in self.counterexample.items())
        where = f"It fails at {point}." if point else ""
        names = fold("What the names stand for", _definitions(self._statement.claim()))
        return box("danger", f"**✗ False.** {self._because}", in_words(self._statement), where, names)

    def __repr__(self) -> str:
        return f"{in_plain_text('False', self._statement)} fails at {dict(self.counterexample)}"
