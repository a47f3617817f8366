"""LaTeX that reads more like a textbook's than SymPy's own does."""

import sympy as sp
from sympy.printing.latex import LatexPrinter


class _Printer(LatexPrinter):
    """Writes logic in words, and sums with their positive terms first."""

    def _as_ordered_terms(self, expr: sp.Add, order: str | None = None) -> list[sp.Expr]:
        return sorted(super()._as_ordered_terms(expr, order), key=lambda t: t.could_extract_minus_sign())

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

    def _print_Implies(self, expr: sp.Implies) -> str:
        return self._joined(r" \implies ", expr)

    def _print_Equivalent(self, expr: sp.Equivalent, char: str | None = None) -> str:
        return self._joined(r" \iff ", expr)


def latex(expr: sp.Basic) -> str:
    return _Printer().doprint(expr).replace("_{min}", r"_{\min}").replace("_{max}", r"_{\max}")
