"""The error for each way in which a step can fail."""

from collections.abc import Callable, Sequence

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..core.values import Need
from ..errors import ProofError
from ..grounds import Grounds
from ..notation.reading import read
from ..notation.writing import write_tidily
from ..search.counterexamples import Point, counterexample, loophole
from ..search.decisions import plainly_contradict
from ..search.derivation import IN_RANGE, SUPPOSED, NotProved, Question
from ..search.facts import DECLARED_SIGN, facts_for
from ..search.matching import kinds_behind


def at_point(point: Point | None) -> str:
    return " at " + ", ".join(f"{name} = {value}" for name, value in point.items()) if point else ""


def undecided(question: str, timeout: float) -> ProofError:
    return ProofError(
        f"Not decided: the solver could not settle {question} within its time limit, "
        f"which is about {timeout:g} s of work. Split the step, or give only the facts that it needs."
    )


def contradiction(facts: Sequence[Boolean], timeout: float) -> ProofError:
    """Names as few of the facts as a brief search can show to clash."""
    clash = list(facts)
    for fact in facts:
        others = [other for other in clash if other != fact]
        if plainly_contradict(tuple(map(read, others))):
            clash = others
    if sp.false in clash:
        detail = "SymPy reduced one of them to False, perhaps from a symbol's own sign"
    else:
        detail = "; ".join(map(str, clash)) + (" cannot hold together" if len(clash) > 1 else " cannot hold")
    return ProofError(f"The assumptions contradict each other, so anything would follow: {detail}.")


def no_value(need: Need, failure: NotProved, grounds: Grounds, timeout: float) -> ProofError:
    """For a term that may have no value: the risk, where it arises, and what would rule it out."""
    condition = write_tidily(failure.question.goal.claim)
    if failure.undecided:
        return undecided(f"whether {condition}", timeout)
    about, remedy = need.about, str(condition)
    if about.kind == "power" and isinstance(condition, sp.Ne):
        risk, remedy = f"The denominator {condition.lhs} may be zero", f"{condition.lhs} > 0 or {condition}"
    elif about.kind == "power":
        risk = f"The root of {condition.lhs} may have a negative argument"
    elif about.kind == "function":
        risk = f"{write_tidily(about)} may have no real value, since {condition.lhs} may not be positive"
    elif about.kind == "piecewise":
        risk, remedy = f"A Piecewise has no value unless {condition}", "a last piece (..., True)"
    else:
        low, high = map(write_tidily, about.parts[1:3])
        risk = f"The range from {low} to {high} may run backwards"
    where = at_point(_counterexample(failure.question, grounds, timeout))
    return ProofError(f"{risk}{where}. Rule that out, for example with {remedy}.")


def not_proved(
    failure: NotProved, name: Callable[[Boolean], str] | None, grounds: Grounds, timeout: float
) -> ProofError:
    goal = failure.question.goal
    claim = write_tidily(goal.claim)
    if failure.undecided:
        return undecided(f"whether {claim}", timeout)
    called = name(claim) if name else f"The claim {claim}"
    point = _counterexample(failure.question, grounds, timeout)
    functions = [term for term in facts_for(goal).terms if term.kind == "function"]
    if point is not None and not grounds.totals:
        return ProofError(f"{called} is false{at_point(point)}.", point)
    if point is not None:
        # Of running totals only what was proved is known, so the point may be out of their reach.
        advice = f"It is false{at_point(point)}, and nothing that the inductions proved rules that out."
    elif functions:
        advice = f"The checker knows nothing of {write_tidily(functions[0])} but what you give or cite."
    elif kinds_behind(goal.claim) & {"sum", "average", "maximum", "argmax"}:
        advice = (
            "Of a sum, an average or a maximum, the checker knows only linearity and what you give. "
            "Prove a step about one term, and use cr.add_up, cr.average, cr.maximum or cr.by_induction."
        )
    elif point := loophole(goal, timeout):
        advice = f"It fails{at_point(point)}, and no fact that was used rules that out."
    else:
        advice = "Give the fact that is missing. If it holds for every index, pick the index with .at."
    return ProofError(f"{called} does not follow. {advice}")


def _counterexample(question: Question, grounds: Grounds, timeout: float) -> Point | None:
    """Earlier steps follow from the assumptions, so a counterexample need only meet those."""
    signs = [source for source in question.sources if source.words == DECLARED_SIGN]
    local = question.premises_from(SUPPOSED, IN_RANGE, *signs)
    return counterexample(question.goal.claim, [*map(read, grounds.facts()), *local], timeout)
