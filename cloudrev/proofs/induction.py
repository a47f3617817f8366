"""Induction over any number of terms: the base case and the step are proved, and the principle is cited."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from . import display
from .errors import ProofError
from .inputs import as_list, expressions, relations, substituted, unique
from .solver import TIMEOUT, Question
from .steps import Citation, Recurrence, Step, gather, prove, with_signs
from .translation import sign_of


def induct(
    claim: Any,
    given: Any = (),
    because: str = "",
    *,
    over: Any,
    start: Mapping[Any, Any],
    update: Mapping[Any, Any],
) -> Step:
    """Prove that a claim about running quantities holds after any number of terms.

    Each quantity begins at its value in `start`, and each term changes it to its value in `update`.
    `over` lists the symbols that describe one term. Whatever `given` says of them is assumed of every term.

    >>> total, x = sp.symbols("total x", real=True)
    >>> induct(total >= 0, over=[x], start={total: 0}, update={total: total + x**2})
    Proved by induction: total >= 0
    """
    claims, over = relations("claim", claim), set(as_list(over))
    start, update = expressions("start", start), expressions("update", update)
    grounds, _ = gather(given)
    _require_separate_roles(claims, over, start, update, grounds)
    changing = over | start.keys()
    constant = [a for a in grounds.assumptions if not a.free_symbols & changing]
    each_term = [sign for symbol in sorted(over, key=str) for sign in sign_of(symbol)]
    each_term += [a for a in grounds.assumptions if a.free_symbols & changing]

    # The base case may lean on earlier steps, but on nothing that is assumed of the terms.
    lasting = [
        item for item in as_list(given)
        if isinstance(item, Step) and not sp.Tuple(item.claim, *item._facts()).free_symbols & changing
    ]  # fmt: skip
    for part, values, facts in [("base case", start, [constant, lasting]), ("step", update, [given, claims])]:
        try:
            Question(gather(facts)[0]._facts(), TIMEOUT).require_defined(values.values())
            prove(substituted(claims, values), given=facts)
        except ProofError as error:
            raise ProofError(f"The {part} of the induction fails. {error}", error.counterexample) from None

    recurrences = [Recurrence(symbol, start[symbol], update[symbol]) for symbol in start]
    principle = Citation(sp.Implies(sp.And(*constant), sp.And(*claims)), "The principle of induction.")
    result = Step(
        sp.And(*claims),
        tuple(constant),
        (*grounds._citations, principle),
        unique([*grounds._each_term, *each_term]),
        (*grounds._recurrences, *recurrences),
        display.inducted(claims, recurrences, each_term, because),
    )
    return with_signs(result, *claims)


def _require_separate_roles(
    claims: list[Any], over: set[Any], start: dict[Any, Any], update: dict[Any, Any], grounds: Step
) -> None:
    if start.keys() != update.keys():
        raise ProofError("start and update must give values for the same symbols.")
    if not all(isinstance(symbol, sp.Symbol) for symbol in over) or over & start.keys():
        raise ProofError("over must list the symbols of one term, and none of the running quantities.")
    if any(sign_of(symbol) or symbol.is_integer for symbol in start):
        raise ProofError(
            "A running quantity must be a plain real symbol: put its sign in the claim, to be proved."
        )
    if sp.Tuple(*claims).free_symbols & over or sp.Tuple(*start.values()).free_symbols & (
        over | start.keys()
    ):
        raise ProofError("The claim cannot mention a single term, and start can mention constants only.")
    if any(citation.fact.free_symbols & start.keys() for citation in grounds._citations):
        raise ProofError(
            "A citation or an earlier induction fixes a running quantity. Add it to this claim instead."
        )
