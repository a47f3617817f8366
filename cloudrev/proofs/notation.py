"""Notation that lets a step read like the paper: F̄(η), and names for long expressions."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from .latex import latex


class Fbar(sp.Function):
    """The survival function of an arbitrary distribution of types: the share at or above its argument.

    The checker knows only that its values lie in [0, 1] and never rise.
    """

    nargs = 1
    is_number = False

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\bar{{F}}({printer._print(self.args[0])})" + (f"^{{{exp}}}" if exp else "")


class Named(sp.Function):
    """An expression that is shown by name until `.doit()` writes it out.

    The symbols that the name hides are carried as extra arguments, so `subs` and `diff` reach them.
    """

    body: sp.Lambda
    shown: int

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        means_the_same = args[cls.shown :] == cls.body.variables[cls.shown :]
        return None if means_the_same and not all(arg.is_number for arg in args) else cls.body(*args)

    def doit(self, **hints: Any) -> sp.Expr:
        return self.body(*self.args).doit(**hints)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.doit().diff(symbol)

    def _written(self, printer: Any, left: str = "(", right: str = ")") -> str:
        name = printer._print(sp.Symbol(type(self).__name__))
        arguments = ", ".join(printer._print(arg) for arg in self.args[: self.shown])
        return f"{name}{left}{arguments}{right}" if self.shown else name

    _sympystr = _written

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        written = self._written(printer, r"{\left(", r"\right)}")
        name = type(self).__name__
        if len(name) > 1 and name.isalpha() and written.startswith(name):
            written = rf"\operatorname{{{name}}}{written.removeprefix(name)}"
        return f"{{{written}}}^{{{exp}}}" if exp else written

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        # Printers order factors by this key. A plain name comes before the symbols, as a coefficient would.
        return super().class_key() if cls.shown else (1, 9, cls.__name__)


class Definition:
    """What `define` returns when the name takes arguments: call it, or display it."""

    def __init__(self, function: type[Named]) -> None:
        self._function = function

    def __call__(self, *args: Any) -> sp.Expr:
        function = self._function
        if len(args) != function.shown:
            raise ValueError(f"{function.__name__} takes {function.shown} arguments, not {len(args)}")
        return function(*args, *function.body.variables[function.shown :])

    def _equation(self) -> sp.Eq:
        body = self._function.body
        return sp.Eq(self._function(*body.variables), body.expr, evaluate=False)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {latex(self._equation())}$"

    def __repr__(self) -> str:
        return f"{self._equation().lhs} = {self._equation().rhs}"


def define(name: str, expression: sp.Expr, of: Sequence[sp.Symbol] = ()) -> Any:
    """Name an expression, as a function of the symbols in `of` if there are any.

    >>> x, c = sp.symbols("x c")
    >>> g = define("g", c * x**2, of=[x])
    >>> g(x + 1), g(x + 1).doit()
    (g(x + 1), c*(x + 1)**2)
    """
    if not isinstance(name, str) or not name:
        raise ValueError(f'name must be text, such as "g", not {name!r}')
    if not isinstance(expression, sp.Expr):
        raise ValueError(f"expression must be a SymPy expression, not {expression!r}")
    of = [of] if isinstance(of, sp.Basic) else list(of)
    if not all(isinstance(symbol, sp.Symbol) for symbol in of) or len(set(of)) < len(of):
        raise ValueError(f"of must be a list of different symbols, not {of}")
    if any(symbol.assumptions0.keys() - sp.Symbol("x", real=True).assumptions0.keys() for symbol in of):
        # SymPy may already have used their signs, which other arguments need not share.
        raise ValueError("of must hold plain real symbols, with no sign or other assumption of their own")
    hidden = sorted(expression.free_symbols - set(of), key=str)
    function: Any = type(name, (Named,), {"body": sp.Lambda((*of, *hidden), expression), "shown": len(of)})
    return Definition(function) if of else function(*hidden)
