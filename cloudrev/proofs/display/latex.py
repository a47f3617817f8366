"""LaTeX that reads more like a textbook's than SymPy's own does."""

from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter, greek_letters_set

from ..notation.binders import BINDERS, Every, Indicator, Range, conditions_of, opened


def _place(factor: sp.Expr) -> tuple[int, Any]:
    """Where a factor stands in a product: weights first, then brackets, functions, indicators and sums."""
    base = factor.base if factor.is_Pow else factor
    is_entry = isinstance(base, sp.Indexed) or (hasattr(base, "is_list") and base.is_list())
    if is_entry:
        name = str(base)
        rank = 2 if name.startswith(("lambda[", "pi[")) else 4 if name[0].isupper() else 3
    elif isinstance(base, BINDERS):
        rank = 9
    elif isinstance(base, Indicator):
        rank = 8
    elif base.is_Function and getattr(base, "shown", True):
        rank = 7 if str(base)[0].isupper() else 6
    else:
        # A bracket such as (1 + B) is a coefficient. After a symbol, it would look like its argument.
        is_coefficient = (
            base.is_Add
            and base.as_coeff_Add()[0]
            and all(_place(p)[0] < 2 for p in base.atoms(sp.Function, sp.Indexed, Indicator))
        )
        rank = 0 if is_coefficient else 5 if base.is_Add else 1
    return rank, factor.sort_key()


def _is_greek(term: sp.Expr) -> bool:
    """A lone Greek letter goes after a Latin one, as in v + κ."""
    return term.is_symbol and str(term).split("[")[0].split("_")[0] in greek_letters_set


class _Printer(LatexPrinter):
    """Writes logic in words, and sums with their positive terms first."""

    def _as_ordered_terms(self, expr: sp.Add, order: str | None = None) -> list[sp.Expr]:
        terms = super()._as_ordered_terms(expr, order)
        constant_first = len(terms) == 2 and terms[1] == 1 and not terms[0].is_integer
        return sorted(
            terms[::-1] if constant_first else terms,
            key=lambda term: (
                term.could_extract_minus_sign(),
                term.has(sp.Sum),
                term.has(Indicator),
                _is_greek(term),
            ),
        )

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        stem = expr.name.rstrip("'")
        return super()._print_Symbol(sp.Symbol(stem), style) + expr.name.removeprefix(stem)

    def _print_Mul(self, expr: sp.Mul) -> str:
        coefficient, factors = expr.as_coeff_mul()
        if any(factor.is_Number for factor in factors):
            return super()._print_Mul(expr)
        below = [f for f in factors if f.is_Pow and f.exp.is_Rational and f.exp < 0]
        above = sorted((f for f in factors if f not in below), key=_place)
        sign = "- " if coefficient < 0 else ""
        top, bottom = abs(coefficient).as_numer_denom()
        if not below and bottom == 1:
            lone_bracket = sign and top == 1 and len(above) == 1 and above[0].is_Add
            return sign + (self._operand(above[0]) if lone_bracket else self._product([top, *above]))
        trailing = [factor for factor in above if _place(factor)[0] >= 8]
        above = [factor for factor in above if factor not in trailing]
        below = sorted((factor.base**-factor.exp for factor in below), key=_place)
        fraction = rf"\frac{{{self._product([top, *above])}}}{{{self._product([bottom, *below])}}}"
        return sign + fraction + (rf"\, {self._product(trailing)}" if trailing else "")

    def _product(self, factors: list[sp.Expr]) -> str:
        factors = [factor for factor in factors if factor != 1] or [sp.S.One]
        written = []
        for place, factor in enumerate(factors, 1):
            runs_on = isinstance(factor, BINDERS) and place < len(factors)
            loose = isinstance(factor, sp.Add | sp.Piecewise) or factor.could_extract_minus_sign()
            bracket = runs_on or (len(factors) > 1 and loose)
            written.append(rf"\left({self._print(factor)}\right)" if bracket else self._print(factor))
        return r"\, ".join(written)

    def _print_Pow(self, expr: sp.Pow) -> str:
        if isinstance(expr.base, (*BINDERS, Indicator)) and expr.exp != -1:
            return rf"\left({self._print(expr.base)}\right)^{{{self._print(expr.exp)}}}"
        return super()._print_Pow(expr)

    def _operand(self, body: sp.Expr) -> str:
        tex = self._print(body)
        return rf"\left({tex}\right)" if body.is_Add or body.could_extract_minus_sign() else tex

    def _print_Sum(self, expr: sp.Sum) -> str:
        body, over = opened(expr)
        variable, low, high = map(self._print, over)
        return rf"\sum_{{{variable}={low}}}^{{{high}}} {self._operand(body)}"

    def _extreme(self, operator: str, expr: sp.Basic) -> str:
        body, over = opened(expr)
        variable, low, high = map(self._print, over)
        among = rf"{low} \le {variable} \le {high}"
        for condition in conditions_of(expr):
            among += rf",\ {self._print(condition)}"
        return rf"{operator}_{{{among}}} {self._operand(body)}"

    def _print_Maximum(self, expr: sp.Basic) -> str:
        return self._extreme(r"\max", expr)

    def _print_Argmax(self, expr: sp.Basic) -> str:
        return self._extreme(r"\operatorname*{arg\,max}", expr)

    def _print_Average(self, expr: sp.Basic) -> str:
        body, over = opened(expr)
        return rf"\mathbb{{E}}_{{{self._print(over.variable)}}}\left[{self._print(body)}\right]"

    def _print_Indicator(self, expr: Indicator) -> str:
        return rf"\mathbf{{1}}\left[{self._print(expr.args[0])}\right]"

    def _print_Every(self, expr: Any) -> str:
        ranges = []
        while isinstance(expr, Every):
            expr, over = opened(expr)
            ranges.append(over)
        return rf"{self._print(expr)} \ \text{{ for every }} {latex_ranges(ranges)}"

    def _joined(self, word: str, expr: sp.Basic) -> str:
        parts = sorted(expr.args, key=sp.default_sort_key) if expr.func is not sp.Implies else expr.args
        return word.join(
            self._print(part) if part.is_Relational else rf"\left({self._print(part)}\right)"
            for part in parts
        )

    def _print_And(self, expr: sp.And) -> str:
        return self._joined(r"\ \text{ and }\ ", expr)

    def _print_Or(self, expr: sp.Or) -> str:
        return self._joined(r"\ \text{ or }\ ", expr)

    def _print_Not(self, expr: sp.Not) -> str:
        return rf"\text{{not }} \left({self._print(expr.args[0])}\right)"

    def _print_Implies(self, expr: sp.Implies) -> str:
        return self._joined(r" \implies ", expr)

    def _print_Equivalent(self, expr: sp.Equivalent, char: str | None = None) -> str:
        return self._joined(r" \iff ", expr)


def latex(expr: sp.Basic) -> str:
    return _Printer().doprint(expr).replace("_{min}", r"_{\min}").replace("_{max}", r"_{\max}")


def latex_ranges(ranges: list[Range]) -> str:
    """As in "for every i, j = 1, …, n": neighbours with the same range share it."""
    spans = [_span(over) for over in ranges]
    written = ""
    for over, span, following in zip(ranges, spans, [*spans[1:], None], strict=True):
        ending = ", " if span == following else span + (r" \text{ and } " if following is not None else "")
        written += latex(over.variable) + ending
    return written


def _span(over: Range) -> str:
    low, high = latex(over.low), latex(over.high)
    if over.variable.is_integer:
        if over.low == -sp.oo:
            return r" \in \mathbb{Z}" + ("" if over.high == sp.oo else rf" \text{{ up to }} {high}")
        last = rf"{latex(over.low + 1)}, \dots" if over.high == sp.oo else rf"\dots, {high}"
        return f" = {low}, {last}"
    if over.low == -sp.oo:
        return "" if over.high == sp.oo else rf" \le {high}"
    return rf" \ge {low}" if over.high == sp.oo else rf" \in [{low}, {high}]"
