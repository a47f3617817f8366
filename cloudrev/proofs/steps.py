"""Steps, the ways to make one, and the record of what each rests on."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from . import display
from .errors import ProofError
from .inputs import as_list, expressions, relations, substituted, unique
from .solver import TIMEOUT, Question, at_point
from .translation import sign_of


class Citation(NamedTuple):
    fact: Boolean  # conditional on the assumptions under which it was cited
    source: str


class Recurrence(NamedTuple):
    """How an induction builds up one running quantity."""

    symbol: sp.Symbol
    start: sp.Expr
    update: sp.Expr


@dataclass(frozen=True)
class Step:
    """A claim, and everything that it rests on, through however many earlier steps."""

    claim: Boolean
    assumptions: tuple[Boolean, ...] = ()
    _citations: tuple[Citation, ...] = ()
    _each_term: tuple[Boolean, ...] = ()  # what inductions assume of every term
    _recurrences: tuple[Recurrence, ...] = ()
    _shown: display.Shown = field(default=display.Shown("", ""), compare=False)

    def at(self, values: Mapping[sp.Symbol, Any], given: Any = (), because: str = "") -> "Step":
        """This step with other values for some symbols. What it assumes of them must follow from `given`."""
        values = expressions("values", values)
        if absent := values.keys() - sp.Tuple(self.claim, *self.assumptions).free_symbols:
            raise ProofError(f"{min(absent, key=str)} is not a symbol of this step.")
        fixed = [*(c.fact for c in self._citations), *self._each_term, *map(tuple, self._recurrences)]
        if tied := values.keys() & sp.Tuple(*fixed).free_symbols:
            raise ProofError(
                f"{min(tied, key=str)} is fixed by a citation or an induction, so it cannot be replaced."
            )
        if any(symbol.is_integer and not _same_kind(symbol, value) for symbol, value in values.items()):
            raise ProofError(
                "An integer symbol can be replaced only by an integer, of the same parity if it has one."
            )
        about_them = [a for a in self.assumptions if a.free_symbols & values.keys()]
        rest = replace(
            self, claim=sp.true, assumptions=tuple(a for a in self.assumptions if a not in about_them)
        )
        needs = [*about_them, *(sign for symbol in values for sign in sign_of(symbol))]
        claim, *instances = substituted([self.claim, *needs], values)
        grounds, _ = gather([rest, given])
        for need, instance in zip(needs, instances, strict=True):
            try:
                prove(instance, given=[rest, given])
            except ProofError as error:
                message = f"The step assumes {need}, which is not shown for these values. {error}"
                raise ProofError(message, error.counterexample) from None
        well_posed(grounds, [*values.values(), claim], TIMEOUT)
        shown = display.proved([claim], [], because or "An earlier step, applied to other values.")
        return replace(with_signs(grounds, claim), claim=claim, _shown=shown)

    def _facts(self) -> list[Boolean]:
        return [*self.assumptions, *(citation.fact for citation in self._citations)]

    def _repr_markdown_(self) -> str:
        return self._shown.markdown

    def __repr__(self) -> str:
        return self._shown.text


def prove(
    claim: Any, given: Any = (), because: str = "", *, suppose: Any = (), timeout: float = TIMEOUT
) -> Step:
    """Prove a relation, or a list of them, for all real values that satisfy `given`; or raise ProofError.

    `given` holds relations, which are assumed, and earlier steps. Relations in `suppose` are assumed for
    this step only: the result is "if they hold, then the claim does".

    >>> x = sp.Symbol("x", real=True)
    >>> prove(x**2 > x, given=[x > 1])
    Proved: x**2 > x
    """
    claims, suppose = relations("claim", claim), relations("suppose", suppose)
    grounds, direct = gather(given)
    if not claims:
        raise ProofError("claim is empty, so there is nothing to prove.")
    if not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
    grounds = replace(grounds, assumptions=tuple(a for a in grounds.assumptions if a not in suppose))
    everything = well_posed(grounds, claims, timeout, suppose, direct)
    # Most steps follow from what was given directly, often without writing out any name. Those are far
    # smaller problems than all that the step rests on, so they are tried first.
    nearby = [*direct, *suppose, *(a for a in grounds.assumptions if len(a.free_symbols) == 1)]
    shortcuts = [Question(nearby, timeout / 20, unfold_names=False), Question(nearby, timeout / 4)]
    for part in claims:
        if _is_identity(part) or any(shortcut.follows(part) for shortcut in shortcuts):
            continue
        if (point := everything.counterexample(part)) is not None:
            if grounds._recurrences:
                # Of running quantities only what was proved is known, so the point may be out of their reach.
                raise ProofError(
                    f"The claim {part} does not follow. It is false{at_point(point)}, "
                    "and nothing that the inductions proved rules that out."
                )
            raise ProofError(f"The claim {part} is false{at_point(point)}.", point)
    result = sp.Implies(sp.And(*suppose), sp.And(*claims))
    return replace(
        with_signs(grounds, *claims, *suppose), claim=result, _shown=display.proved(claims, suppose, because)
    )


def refute(claim: Any, given: Any = (), because: str = "", *, timeout: float = TIMEOUT) -> display.Refutation:
    """Show a counterexample to a claim, or raise ProofError if there is none."""
    try:
        prove(claim, given, timeout=timeout)
    except ProofError as error:
        if error.counterexample is None:
            raise
        return display.Refutation(relations("claim", claim), error.counterexample, because)
    raise ProofError(f"There is no counterexample: {claim} follows from what is given.")


def cite(claim: Any, given: Any = (), *, because: str) -> Step:
    """Take a claim on trust, for the stated reason. Every result that uses it will say so."""
    claims = relations("claim", claim)
    if not isinstance(because, str) or not because.strip():
        raise ValueError("because must name the theorem or the source that is cited")
    grounds, _ = gather(given)
    citation = Citation(sp.Implies(sp.And(*grounds.assumptions), sp.And(*claims)), because)
    step = replace(grounds, claim=sp.And(*claims), _citations=(*grounds._citations, citation))
    Question(grounds._facts()).require_defined(claims)
    well_posed(step, [], TIMEOUT)
    return replace(with_signs(step, *claims), _shown=display.cited(claims, because))


def conclude(name: str, step: Step, model: Any) -> Step:
    """End a proof: show the result and all that it rests on, and refuse any assumption outside `model`."""
    if not isinstance(step, Step):
        raise ProofError(f"step must be the result of prove, not {step!r}")
    assumed = [*step.assumptions, *step._each_term]
    signs = [sign for symbol in sp.Tuple(*assumed).free_symbols for sign in sign_of(symbol)]
    allowed = {_canonical(part) for a in [*relations("model", model), *signs] for part in sp.And.make_args(a)}
    if extra := [a for a in assumed if not allowed.issuperset(map(_canonical, sp.And.make_args(a)))]:
        raise ProofError(
            f"{name} rests on assumptions that are not in the model: {'; '.join(map(str, extra))}."
        )
    sources = unique(citation.source for citation in step._citations)
    shown = display.concluded(name, step.claim, step._shown, step.assumptions, step._each_term, sources)
    return replace(step, _shown=shown)


def gather(given: Any) -> tuple[Step, list[Boolean]]:
    """All that `given` rests on, as a step that claims nothing, and the claims made by `given` itself."""
    steps = [
        item if isinstance(item, Step) else Step(relation := relations("given", item)[0], (relation,))
        for item in as_list(given)
    ]
    recurrences = unique(r for step in steps for r in step._recurrences)
    if len({r.symbol for r in recurrences}) < len(recurrences):
        raise ProofError(
            "Two inductions build up the same symbol in different ways. Give each its own symbol."
        )
    grounds = Step(
        sp.true,
        unique(a for step in steps for a in step.assumptions),
        unique(c for step in steps for c in step._citations),
        unique(e for step in steps for e in step._each_term),
        recurrences,
    )
    return grounds, [step.claim for step in steps]


def well_posed(
    grounds: Step,
    claims: list[Boolean],
    timeout: float,
    suppose: Iterable[Boolean] = (),
    known: Iterable[Boolean] = (),
) -> Question:
    """Refuse contradictory assumptions, and terms that may have no value."""
    Question(grounds._facts(), timeout).require_defined(grounds.assumptions)
    everything = Question([*grounds._facts(), *suppose], timeout)
    everything.require_consistent()
    everything.require_defined([*suppose, *claims])
    if grounds._each_term:
        # What is assumed of a running quantity at the end need not hold on the way.
        running = {recurrence.symbol for recurrence in grounds._recurrences}
        constant = [a for a in grounds.assumptions if not a.free_symbols & running]
        Question([*constant, *grounds._each_term], timeout).require_consistent()
    return Question([*grounds._facts(), *suppose, *known], timeout)


def with_signs(step: Step, *parts: sp.Basic) -> Step:
    symbols = sorted(sp.Tuple(*parts, *step.assumptions).free_symbols, key=str)
    return replace(
        step, assumptions=unique([*(s for symbol in symbols for s in sign_of(symbol)), *step.assumptions])
    )


def _same_kind(symbol: sp.Symbol, value: sp.Expr) -> bool:
    return all(getattr(value, kind) for kind in ("is_integer", "is_even", "is_odd") if getattr(symbol, kind))


def _canonical(relation: Boolean) -> Boolean:
    return min(relation, relation.reversed, key=sp.default_sort_key) if relation.is_Relational else relation


def _is_identity(claim: Boolean) -> bool:
    """SymPy settles small identities between rational functions by expanding, faster than a search."""
    if not isinstance(claim, sp.Eq):
        return False
    difference = (claim.lhs - claim.rhs).doit()
    # Nothing would stop a huge expansion, whereas Z3 keeps to a time limit.
    degree = math.prod(abs(power.exp.p) for power in difference.atoms(sp.Pow) if power.base.is_Add)
    if degree > 16 or sp.count_ops(difference) > 150 or difference.has(sp.Piecewise, sp.Max, sp.Min):
        return False
    return sp.expand(difference.as_numer_denom()[0]) == 0
