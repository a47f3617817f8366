"""A step applied to other values, or at one index."""

from typing import Any

import sympy as sp

from . import display
from .binders import free, substitute
from .errors import ProofError
from .inputs import expressions
from .language import sign_of
from .latex import latex
from .logic import Statement
from .notation import is_whole
from .setting import Setting
from .steps import Step


def instance(step: Step, values: Any, given: Any, because: str) -> Step:
    values, statement, grounds = expressions("values", values), Statement.of(step.claim), step._grounds
    chosen = [over for over in statement.ranges if over.variable in values]
    left = tuple(over for over in statement.ranges if over not in chosen)
    claim = statement._replace(ranges=left).claim() if chosen else step.claim
    running = {over.variable for over in chosen}
    if absent := values.keys() - free(sp.Tuple(claim, *step.assumptions)) - running:
        raise ProofError(f"{min(absent, key=str)} is not a symbol of this step.")
    if tied := values.keys() & grounds.fixed():
        raise ProofError(
            f"{min(tied, key=str)} is fixed by a citation or an induction, so it cannot be replaced."
        )
    if any(symbol.is_integer and not _same_kind(symbol, value) for symbol, value in values.items()):
        raise ProofError(
            "An integer symbol can be replaced only by an integer, of the same parity if it has one."
        )
    bounds = [bound for over in chosen for bound in over.holds(over.variable)]
    if waiting := free(sp.Tuple(*bounds)) & {over.variable for over in left}:
        raise ProofError(f"A range depends on {min(waiting, key=str)}, so give that a value too.")
    about_them = [a for a in step.assumptions if free(a) & values.keys()]
    setting = Setting(given)
    setting.inherit(
        step, grounds._replace(assumptions=tuple(a for a in step.assumptions if a not in about_them))
    )
    result = Statement.of(substitute(claim, values))
    setting.require_meaning([result.claim()], values.values())
    for need in [*bounds, *about_them, *(sign for symbol in values for sign in sign_of(symbol))]:
        try:
            setting.require_meaning([substitute(need, values)])
            setting.check(substitute(need, values))
        except ProofError as error:
            message = f"The step assumes {need}, which is not shown for these values. {error}"
            raise ProofError(message, error.counterexample) from None
    where = display.listed([f"${latex(sp.Eq(*pair, evaluate=False))}$" for pair in values.items()])
    shown = display.proved(result, because or f"An earlier step, used at {where}.")
    return setting.step(result, shown, f"This is an earlier step, used at {where}.")


def _same_kind(symbol: sp.Symbol, value: sp.Expr) -> bool:
    return is_whole(value) and all(
        getattr(value, kind) for kind in ("is_even", "is_odd") if getattr(symbol, kind)
    )
