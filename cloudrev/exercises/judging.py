"""The ways to judge an answer: as a number, a formula, a menu or a proof."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import sympy as sp

from ..market import AffineMarket, DiscreteMarket, Menu
from ..market.outcome import Outcome
from ..proofs import ProofError, prove
from ..proofs.steps import Step

Check = Callable[[Any], None]
CHECKS: dict[str, Check] = {}
T = TypeVar("T")


class Wrong(Exception):
    """Carries the remark that a wrong answer gets."""


def exercise(name: str) -> Callable[[Check], Check]:
    return lambda check: CHECKS.setdefault(name, check)


def require(condition: Any, remark: str) -> None:
    if not condition:
        raise Wrong(remark)


def instance(answer: Any, kind: type[T]) -> T:
    require(
        isinstance(answer, kind), f"The answer should be a cr.{kind.__name__}, not {type(answer).__name__}."
    )
    return answer


def as_number(answer: Any) -> float:
    try:
        value = math.nan if isinstance(answer, str | bool) else float(answer)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    require(math.isfinite(value), "The answer should be one number.")
    return value


def number(answer: Any, expected: float, advice: str, slips: Mapping[float, str] | None = None) -> None:
    """Right to about three digits. `slips` maps the results of common mistakes to their own remarks."""
    value = as_number(answer)
    for slip, remark in (slips or {}).items():
        require(not math.isclose(value, slip, rel_tol=2e-3), remark)
    if math.isclose(value, expected, rel_tol=1e-2):
        advice = "It is close: give more digits."
    direction = "high" if value > expected else "low"
    require(math.isclose(value, expected, rel_tol=2e-3), f"{value:.4g} is too {direction}. {advice}")


def formula(answer: Any, expected: Callable[..., float], advice: str, **ranges: tuple[float, float]) -> None:
    """Equal in value at random points of the stated ranges. Symbols are matched by name."""
    require(isinstance(answer, sp.Expr), f"The answer should be a SymPy expression in {', '.join(ranges)}.")
    answer = answer.doit()
    strangers = sorted({str(symbol) for symbol in answer.free_symbols} - ranges.keys())
    require(not strangers, f"The answer should use only {', '.join(ranges)}, not {', '.join(strangers)}.")
    rng = random.Random(0)
    for _ in range(8):
        point = {name: round(rng.uniform(*span), 2) for name, span in ranges.items()}
        where = ", ".join(f"{name} = {value:g}" for name, value in point.items())
        value = answer.subs({symbol: point[str(symbol)] for symbol in answer.free_symbols}).evalf()
        require(value.is_Number and value.is_finite, f"At {where} your formula has no real value.")
        right = math.isclose(value, expected(**point), rel_tol=1e-6)
        require(right, f"At {where} your formula gives {float(value):.4g}, which is wrong. {advice}")


def who_buys(outcome: Outcome) -> str:
    return "; ".join(f"{c.who} buys {c.service.replace('none', 'nothing')}" for c in outcome.choices)


def earns(answer: Any, market: AffineMarket | DiscreteMarket, target: float) -> Outcome:
    outcome = market.outcome(instance(answer, Menu))
    remark = f"This menu earns {outcome.revenue:.4g}, short of {target:.4g}: {who_buys(outcome)}."
    require(outcome.revenue >= target * (1 - 1e-9), remark)
    return outcome


def gain_from_spot(market: AffineMarket | DiscreteMarket) -> float:
    try:
        plain = market.guaranteed_only().revenue
        return market.optimum().revenue / plain - 1 if plain else 0.0
    except ValueError as error:
        raise Wrong(f"This market has no best menu: {error}.") from None


def lean_proof(answer: Any, claim: sp.Basic, allowed: Sequence[sp.Basic], most: int) -> None:
    """A step that proves `claim` from no more than `most` of the `allowed` assumptions, and cites nothing."""
    require(isinstance(answer, Step), "The answer should be the step that cr.prove returns.")
    require(not answer._grounds.citations, "The proof should cite nothing.")
    for assumption in answer.assumptions:
        listed = any(_follows(sp.Equivalent(assumption, other), []) for other in allowed)
        require(listed, f"{assumption} is not one of the listed assumptions.")
    require(_follows(claim, [answer]), "This step does not prove the claim that the exercise states.")
    used = len(answer.assumptions)
    require(used <= most, f"The proof is valid, but it uses {used} assumptions, and fewer are enough.")


def _follows(claim: sp.Basic, given: list[Step]) -> bool:
    try:
        prove(claim, given)
    except ProofError:
        return False
    return True
