"""A step applied to other values, or at one index."""

from typing import Any

import sympy as sp

from .core import theorems
from .core.substitution import substitute
from .display import boxes
from .display.latex import latex
from .errors import ProofError
from .inputs import expressions
from .notation.binders import free
from .notation.reading import is_whole, read
from .notation.statements import Statement
from .notation.writing import write_tidily
from .setting import Setting, closed, opened_up
from .steps import Step, require_step


def instance(step: Step, values: Any, given: Any, because: str) -> Step:
    """What `Step.at` returns."""
    values, statement = expressions("values", values), Statement.of(require_step("A step", step).claim)
    _require_replaceable(step, statement, values)
    chosen = [over for over in statement.ranges if over.variable in values]
    theorem = step._proof()
    if chosen:
        others = tuple(over for over in statement.ranges if over not in chosen)
        theorem = closed(opened_up(step, statement), statement._replace(ranges=others))
    replacements = {read(symbol): read(value) for symbol, value in values.items()}
    theorem = theorems.specialise(theorem, replacements)
    result = Statement.of(write_tidily(theorem.claim))

    # What the step assumed of the old symbols must now be shown of their values.
    about_them = [fact for fact in step.assumptions if free(fact) & values.keys()]
    setting = Setting(given)
    setting.parents.append(step)
    setting.rest_on(
        step._grounds._replace(assumptions=tuple(a for a in step.assumptions if a not in about_them))
    )
    setting.require_meaning([result.claim()], values.values())
    lemmas = []
    for assumption in [*(bound for over in chosen for bound in over.holds(over.variable)), *about_them]:
        at_the_values = substitute(read(assumption), replacements)
        try:
            setting.require_meaning([write_tidily(at_the_values)])
            lemmas.append(setting.check(at_the_values))
        except ProofError as error:
            message = f"The step assumes {assumption}, which is not shown for these values. {error}"
            raise ProofError(message, error.counterexample) from None
    theorem = theorems.use_lemma(theorems.together(*lemmas), theorem)

    where = boxes.listed([f"${latex(sp.Eq(*pair, evaluate=False))}$" for pair in values.items()])
    words = because or f"An earlier step, used at {where}."
    rule = f"This is an earlier step, used at {where}."
    return setting.step(result, theorem, lambda: boxes.proved(result, words, setting.grounds), rule)


def _require_replaceable(step: Step, statement: Statement, values: dict[sp.Symbol, sp.Expr]) -> None:
    running = {over.variable for over in statement.ranges}
    if absent := values.keys() - free(step.claim, *step.assumptions) - running:
        raise ProofError(f"{min(absent, key=str)} is not a symbol of this step.")
    if tied := values.keys() & step._grounds.fixed():
        raise ProofError(
            f"{min(tied, key=str)} is fixed by a citation or an induction, so it cannot be replaced."
        )
    if any(symbol.is_integer and not _same_kind(symbol, value) for symbol, value in values.items()):
        raise ProofError(
            "An integer symbol can be replaced only by an integer, of the same parity if it has one."
        )
    ends = [end for variable, *ends in statement.ranges if variable in values for end in ends]
    if waiting := (free(*ends) & running) - values.keys():
        raise ProofError(f"A range depends on {min(waiting, key=str)}, so give that a value too.")


def _same_kind(symbol: sp.Symbol, value: sp.Expr) -> bool:
    parities = [parity for parity in ("is_even", "is_odd") if getattr(symbol, parity)]
    return is_whole(value) and all(getattr(value, parity) for parity in parities)
