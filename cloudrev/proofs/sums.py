"""The rules for any number of terms: add up, average, take a maximum, and induct."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .advice.wording import formula
from .core import laws, theorems
from .core.terms import Term, all_of, conjuncts
from .core.theorems import Theorem
from .display import boxes
from .display.latex import latex
from .errors import ProofError, interruptible
from .inputs import as_list, expression, facts_in_one_list, ranges, relations
from .notation.binders import (
    Argmax,
    Every,
    Maximum,
    Range,
    as_range,
    bind,
    conditions_of,
    free,
    opened,
    primed,
    visible,
)
from .notation.building import all_of as conjunction
from .notation.building import implication, substitute
from .notation.names import Named
from .notation.reading import read
from .notation.statements import Statement
from .notation.writing import write, write_tidily
from .setting import Setting, closed, opened_up
from .steps import Step, require_step


@interruptible
@facts_in_one_list
def add_up(step: Step, given: Any = (), because: str = "", *, over: Any = None, keep: Any = None) -> Step:
    """Add up a step that holds for every index: if each aᵢ ≤ bᵢ, then Σ aᵢ ≤ Σ bᵢ.

    Parameters
    ----------
    step
        A step that was proved with `for_every`.
    given
        Facts which show that the range does not run backwards, and that `keep` lies in it.
    because
        Words to show beside the step.
    over
        The index to sum over. By default it is the last one in the step's `for_every`.
    keep
        An index k. The result then says that the sums differ by at least as much as their terms do at k.

    Returns
    -------
    Step
        The same relation between the sums.

    Examples
    --------
    >>> i, N = sp.symbols("i N", integer=True, positive=True)
    >>> x = sp.IndexedBase("x")
    >>> cr.add_up(cr.prove(x[i]**2 >= 0, for_every=(i, 1, N)))
    Proved by adding up: Sum(x[i]**2, (i, 1, N)) >= 0
    """
    setting, (index, low, high), each = _termwise(step, given, over, integer=True)
    if low == -sp.oo or high == sp.oo:
        raise ProofError(f"A sum needs two finite ends, and {index} runs from {low} to {high}.")
    setting.require_meaning([], [bind(sp.Sum, sp.S.One, Range(index, low, high))])
    rule = f"The earlier step holds for every ${latex(index)}$, so it holds for their sum."
    if keep is None:
        # An empty sum is not larger than another, so a strict step stays strict only if there is a term.
        is_strict = any(comparison.kind in ("<", ">") for comparison in conjuncts(each.claim.parts[3]))
        has_a_term = is_strict and setting.follows(sp.Ge(high, low, evaluate=False)) is not None
        theorem = _by_law(setting, each, laws.adding_up, has_a_term, explain=False)
        claims = [write(claim) for claim in conjuncts(theorem.claim)]
    else:
        kept = expression("keep", keep)
        setting.require_meaning([], [bind(sp.Sum, sp.S.One, Range(index, kept, kept))])
        theorem = _by_law(setting, each, laws.adding_up_and_keeping, read(kept), name=_outside_the_range)
        claims = [write_tidily(claim) for claim in conjuncts(theorem.claim)]
        rule += " A sum of gaps that are not negative is at least any one of them."
    return _result(setting, claims, theorem, because, "by adding up", rule)


def _outside_the_range(bound: Boolean) -> str:
    return f"keep must be in the range, but {formula(bound)}"


def _by_law(
    setting: Setting,
    each: Theorem,
    law: laws.Law,
    *arguments: Any,
    name: Callable[[Boolean], str] | None = None,
    explain: bool = True,
) -> Theorem:
    """Apply a law to a theorem about every term, and prove the law's other conditions."""
    asked_before = list(setting.questions)
    _, *conditions = laws.apply(law, each.claim, *arguments).conditions
    lemmas = [each, *(setting.check(condition, name) for condition in conditions)]
    if not explain:
        setting.questions = asked_before
    return theorems.use_lemma(theorems.together(*lemmas), theorems.by_law(law, each.claim, *arguments))


@interruptible
@facts_in_one_list
def average(step: Step, given: Any = (), because: str = "", *, over: Any = None) -> Step:
    """Average a step that holds for every type: if a(η) ≤ b(η) throughout, so are their averages.

    Parameters
    ----------
    step
        A step that was proved with `for_every`.
    given
        If the step holds only from `low` to `high`, facts that show `Fbar(low) = 1` and `Fbar(high) = 0`.
    because
        Words to show beside the step.
    over
        The type's symbol. By default it is the last one in the step's `for_every` that is not an integer.

    Returns
    -------
    Step
        The same relation between the averages.

    Examples
    --------
    >>> x, eta = sp.symbols("x eta", real=True)
    >>> markov = cr.prove(x * cr.Indicator(eta >= x) <= eta, for_every=(eta, 0))
    >>> averaged = cr.average(markov, given=sp.Eq(cr.Fbar(0), 1))
    >>> cr.prove(x * cr.Fbar(x) <= cr.Average(eta, eta), given=averaged)
    Proved: x*Fbar(x) <= Average(eta, eta)
    """
    setting, (eta, _, _), each = _termwise(step, given, over, integer=False)
    theorem = _by_law(setting, each, laws.averaging, name=_types_left_out)
    claims = [write(claim) for claim in conjuncts(theorem.claim)]
    rule = f"The earlier step holds for every type ${latex(eta)}$, so it holds on average."
    return _result(setting, claims, theorem, because, "by averaging", rule)


def _types_left_out(share: sp.Eq) -> str:
    return f"The step covers only the types on one side of {formula(share.lhs.args[0])}, and {formula(share)}"


def _termwise(step: Step, given: Any, over: Any, integer: bool) -> tuple[Setting, Range, Theorem]:
    """Take a step apart into a setting, the range to total over, and a theorem about each of its terms."""
    statement = require_step("step", step)._statement
    if not statement.ranges:
        statement = Statement.of(step.claim)
    wanted = None if over is None else as_range(over).variable
    found = [
        r for r in statement.ranges if bool(r.variable.is_integer) == integer and wanted in (None, r.variable)
    ]
    if not found:
        example = "(i, 1, N)" if integer else "eta"
        what = wanted or ("index" if integer else "type")
        raise ProofError(f"This step is not about every {what}. Prove it with for_every={example}.")
    if isinstance(over, tuple) and as_range(over) != found[-1]:
        raise ProofError(
            f"The step is about the range {tuple(found[-1])}, not {over}. Prove it for that range."
        )
    variable, others = found[-1].variable, [r for r in statement.ranges if r != found[-1]]
    for part in (*statement.conditions, *(end for r in others for end in r[1:])):
        if variable in free(part):
            remedy = "Multiply both sides by a cr.Indicator of that condition, so that it holds for all."
            if integer and any(isinstance(claim, sp.Lt | sp.Gt) for claim in statement.claims):
                remedy = (
                    f"Prove it with <= or >= for every {variable}, and `keep` an index where it is strict."
                )
            raise ProofError(f"The step holds only for some {variable}, because of {part}. {remedy}")
    for term in statement.claims:
        if term is sp.true:
            raise ProofError(
                "SymPy reduced the step's claim to True as it was typed. Keep it with evaluate=False, as in "
                "sp.Ge(x**2, 0, evaluate=False)."
            )
        if not isinstance(term, sp.Rel) or isinstance(term, sp.Ne):
            raise ProofError(f"Only equations and inequalities can be added up or averaged, not {term}.")
    each = closed(opened_up(step, statement), Statement((found[-1],), (), ()))
    return Setting([step, given], statement.conditions, others), found[-1], each


def _result(
    setting: Setting, claims: Sequence[Boolean], theorem: Theorem, because: str, label: str, rule: str
) -> Step:
    setting.require_meaning(claims)
    statement = setting.frame._replace(claims=tuple(claims))
    theorem = theorems.restate(theorem, all_of(*map(read, claims)))
    return setting.step(
        statement, theorem, lambda: boxes.proved(statement, because, setting.grounds, label), rule
    )


@interruptible
@facts_in_one_list
def maximum(largest: Any, given: Any = (), because: str = "", *, for_every: Any = ()) -> Step:
    """Get the facts that define a maximum: no term exceeds it, and some term equals it.

    Parameters
    ----------
    largest
        A `Maximum` or an `Argmax`, or a name that `define` gave to one.
    given
        Facts that show that its range is not empty.
    because, for_every
        As in `prove`.

    Returns
    -------
    Step
        That it bounds every term, and is reached.

    Examples
    --------
    >>> j, n = sp.symbols("j n", integer=True, positive=True)
    >>> cr.maximum(cr.Maximum(sp.IndexedBase("x")[j], (j, 1, n))).claim.has(cr.Argmax)
    True
    """
    notation = largest
    while isinstance(notation, Named):
        notation = notation.meaning
    if not isinstance(notation, Maximum | Argmax):
        raise ProofError(f"maximum needs a cr.Maximum or a cr.Argmax, or a name for one, not {largest!r}.")
    setting = Setting(given, for_every=for_every)
    setting.require_meaning([], [largest])
    body, over = opened(notation)
    best = largest if isinstance(notation, Argmax) else bind(Argmax, body, over)
    reached = substitute(body, {over.variable: best})
    is_best = theorems.by_law(laws.argmax_is_best, read(best))
    if isinstance(notation, Argmax):
        in_range = theorems.by_law(laws.argmax_in_range, read(best))
        [not_empty] = in_range.hypotheses
        in_range = theorems.use_lemma(setting.check(not_empty), in_range)
        claims = [_bounds_each_term(notation, reached, best), *over.holds(best)]
        theorem = theorems.together(is_best, in_range)
    else:
        # The core defines a maximum as the term at the argmax, so the second claim holds by algebra.
        claims = [_bounds_each_term(notation, largest, best), sp.Eq(largest, reached, evaluate=False)]
        theorem = is_best
    setting.questions = []
    rule = "A finite list that is not empty has a largest entry."
    return _result(setting, claims, theorem, because, "by the rule for a maximum", rule)


def _bounds_each_term(notation: Maximum | Argmax, top: sp.Expr, best: sp.Expr) -> Boolean:
    """That no term that competes is above `top`. If one competes, the index `best` does too."""
    body, over = opened(notation)
    index = primed(
        over.variable, frozenset(visible(top)) | frozenset(visible(best) if conditions_of(notation) else ())
    )
    claim = sp.Le(substitute(body, {over.variable: index}), top, evaluate=False)
    for condition in conditions_of(notation):
        best_competes = substitute(condition, {over.variable: best})
        claim = implication(substitute(condition, {over.variable: index}), conjunction(best_competes, claim))
    return bind(Every, claim, over._replace(variable=index))


@interruptible
@facts_in_one_list
def by_induction(claim: Any, given: Any = (), because: str = "", *, on: Any, for_every: Any = ()) -> Step:
    """Prove a claim at a first integer n, and then from each n to n + 1.

    A sum up to n + 1 is known to be the sum up to n and one more term.

    Parameters
    ----------
    claim
        A relation in n, or a list of them.
    given, because
        As in `prove`.
    on
        The range `(n, first, last)`, or `(n, first)` if there is no last.
    for_every
        Ranges of other variables, which stay fixed throughout.

    Returns
    -------
    Step
        The claim, for every n in the range.

    Examples
    --------
    >>> i, n = sp.symbols("i n", integer=True)
    >>> cr.by_induction(sp.Eq(sp.Sum(2*i - 1, (i, 1, n)), n**2), on=(n, 0))
    Proved by induction: for every (n, 0, oo), Eq(Sum(2*i - 1, (i, 1, n)), n**2)
    """
    claims, over = relations("claim", claim), as_range(on)
    n, first, last = over
    if not claims or not n.is_integer or first == -sp.oo:
        raise ProofError(
            "by_induction needs a claim, an integer symbol and its first value, as in on=(n, 0)."
        )
    given, others = as_list(given), list(ranges(for_every))
    whole = Setting(given, for_every=[*others, over])
    whole.require_meaning(claims)
    # The two cases are checked with n bound inside them, and only the other variables left arbitrary.
    cases = Setting(given, for_every=others)
    for_every_n = Term("every", *read(bind(Every, sp.true, over)).parts[:3], all_of(*map(read, claims)))
    base, step = laws.induction(for_every_n).conditions
    both = theorems.together(
        cases.check(base, partial(_case_that_fails, "base case", n, first)),
        cases.check(step, partial(_step_that_fails, over, whole.grounds.assumptions)),
    )
    theorem = theorems.use_lemma(both, theorems.by_law(laws.induction, for_every_n))
    cases.values, cases.grounds = whole.values, whole.grounds
    statement = whole.frame._replace(claims=tuple(claims))
    rule = f"The claim holds at ${latex(n)} = {latex(first)}$, and passes from each value to the next."
    return cases.step(
        statement, theorem, lambda: boxes.proved(statement, because, whole.grounds, "by induction"), rule
    )


def _step_that_fails(over: Range, assumptions: Sequence[Boolean], claim: Boolean) -> str:
    """An induction with no last value is likely to have run off the end of a list."""
    n, first, last = over
    failure = _case_that_fails("step", n, n + 1, claim)
    ranges_given = [opened(fact)[1] for fact in assumptions if isinstance(fact, Every)]
    if last == sp.oo and any(each.variable.is_integer and each.high != sp.oo for each in ranges_given):
        return f"This induction never stops. If its list ends, write `on=({n}, {first}, last)`. {failure}"
    return failure


def _case_that_fails(case: str, n: sp.Symbol, value: sp.Expr, claim: Boolean) -> str:
    setting = f"With {formula(value)} for {formula(n)}"
    return f"The {case} of the induction fails. {setting}, the claim {formula(claim)}"
