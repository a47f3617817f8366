"""Judging a finished proof: what it claims, and what it rests on. Exercises and problem sets share this."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..proofs import ProofError
from ..proofs.conclusions import rests_on_a_contradiction
from ..proofs.inputs import as_list, relations
from ..proofs.notation.ambiguity import require_one_meaning
from ..proofs.notation.binders import BINDERS, Range, conditions_of, free, opened, parts
from ..proofs.notation.names import Named
from ..proofs.notation.reading import read, sign_of
from ..proofs.notation.statements import Statement
from ..proofs.setting import Setting
from ..proofs.steps import ASSUMED, Step, stated
from .comparing import equivalent, gives, implied, instances, is_given, pieces, same
from .judging import Wrong, name_of, require
from .problems import Problem, checked

GRANTED = "Assuming {} takes the claim itself for granted."


def require_proof(answer: Any, claim: Any, given: Any = ()) -> None:
    """Mark a proof: return None if it earns credit, and raise AssertionError if not.

    It earns credit if the checker proved it, it shows the claim, it assumes only what follows from
    `given`, and it cites nothing. The claim may be in an equivalent or a stronger form. Symbols, lists and
    functions are matched by name, and a sign that one was declared with counts as an assumption.

    Parameters
    ----------
    answer
        The student's step, from `prove` or another rule, or a result of `conclude`. A claim with
        several parts may be answered by a list of steps.
    claim
        What is to be proved: a relation, a fact made by `every`, or a list of them.
    given
        What the proof may assume: relations, facts made by `every`, and groups made by `assume`.

    Raises
    ------
    AssertionError
        If the answer earns no credit. The message is one sentence for the student, which names the cause.
    ValueError
        If the problem is at fault: `claim` or `given` cannot be read, or `given` contradicts itself.

    Examples
    --------
    >>> x = sp.Symbol("x", real=True)
    >>> cr.require_proof(cr.prove(x < x**2, given=[x > 1]), x**2 > x, given=[x > 1])
    >>> try:
    ...     cr.require_proof(cr.prove(x < x**2, given=[x > 2]), x**2 > x, given=[x > 1])
    ... except AssertionError as feedback:
    ...     print(feedback)
    The proof assumes x > 2, which the problem does not give.
    """
    claims, facts = relations("claim", claim), stated("given", given)
    if not claims or sp.true in claims or sp.And(*claims) is sp.false:
        raise ProofError(
            f"claim is {claims}, which leaves nothing to prove. If SymPy reduced it to True or False as it "
            "was typed, declare the symbols with no sign, and put their signs in given."
        )
    setting = Setting(facts)
    setting.require_meaning([])
    # Only that the claim can be read: to show that its denominators are not zero may be part of the task.
    read(sp.And(*claims))
    require_one_meaning(claims, setting.grounds.facts())
    try:
        return whole_proof(answer, Problem(sp.And(*claims), facts))
    except Wrong as remark:
        cause = str(remark)
    raise AssertionError(cause)  # outside the handler, so that no other traceback comes with it


def whole_proof(answer: Any, problem: Problem) -> None:
    """A step, or a list of them, that proves the goal from what is given."""
    steps = [checked(item) for item in (as_list(answer) if isinstance(answer, list | tuple) else [answer])]
    require(steps, "The answer is an empty list, with no step in it.")
    given, goals, shown = [problem.read(fact) for fact in problem.given], _goals(problem), []
    for step in steps:
        statement, assumed = _unpacked(step, problem)
        # A proof of "if this, then that" may assume the "if", but then it serves that part alone.
        local = [fact for fact in assumed if not is_given(fact, given)]
        for fact in local:
            if not any(goal.setting() and is_given(fact, given + goal.setting()) for goal in goals):
                _refuse(fact, problem, f"The proof assumes {assumed[fact]}, which the problem does not give.")
        shown.append(statement._replace(conditions=(*statement.conditions, *local)))
    _require_goal(steps, shown, problem, given)


def lean_proof(answer: Any, problem: Problem, most: int) -> None:
    """A step that proves the goal, and whose assumptions amount to no more than `most` of those given."""
    statement, facts = _unpacked(step := checked(answer), problem)
    assumed = [*facts, *statement.setting()]
    used = [fact for fact in problem.given if implied(fact, assumed)]
    for fact in assumed:
        if not implied(fact, used):
            if not (stronger := [listed for listed in problem.given if implied(fact, [listed])]):
                _refuse(fact, problem, f"{fact} is not one of the listed assumptions.")
            used.append(stronger[0])
    _require_goal([step], [statement], problem, assumed)
    for fact in list(used):
        others = [other for other in used if other != fact]
        if len(used) > most and implied(sp.And(*assumed), others):
            used = others
    require(
        len(used) <= most, f"The proof is valid, but it uses {len(used)} assumptions, and fewer are enough."
    )


def _unpacked(step: Step, problem: Problem) -> tuple[Statement, dict[Boolean, Boolean]]:
    """What a step shows, in the problem's symbols, and all that it assumes, each with how it was written."""
    grounds = step._grounds
    require(not grounds.totals, "The proof should cite nothing, and cr.induct cites: use cr.by_induction.")
    where = "in itself or in a recalled result" if grounds.recalled else "in this step or an earlier one"
    require(not grounds.citations, f"The proof should cite nothing, but it rests on cr.cite, {where}.")
    require(not rests_on_a_contradiction(step), "The proof rests on premises that contradict each other.")
    goals = _goals(problem)
    running = [over.variable for goal in goals for over in goal.ranges]
    known = problem.symbols | {symbol.name: symbol for symbol in running}
    # SymPy reduces "if this, then this" to true, which would hide what was supposed.
    hidden = step._statement.conditions if step.claim is sp.true else ()
    whole = sp.Tuple(step.claim, *step.assumptions, *hidden)
    written = [part for fact in step.assumptions for part in sp.And.make_args(fact)]
    for part, ranges in (unknowns := dict.fromkeys(_unknowns(whole))):
        ours = known.get(name_of(part), part)
        if part.is_Indexed and (ranges or part.base.name in problem.lists or name_of(part) not in known):
            remark = f"The proof speaks of a list {part.base}, which the problem does not have."
            require(part.base.name in problem.lists, remark)
            ours = problem.lists[part.base.name]
        for kind, words in {"is_integer": "an integer", "is_even": "even", "is_odd": "odd"}.items():
            if getattr(part, kind) and not part.is_zero:
                require(getattr(ours, kind), f"{part} is declared {words}, which the problem does not give.")
        written += [Statement(ranges, (), (sign,)).claim() for sign in sign_of(part)]
    # A symbol that the problem lacks may be any number. The i of v[i], for v_i, is only a label.
    labels = free(sp.Tuple(*(part for part, _ in unknowns if part.is_Indexed and name_of(part) in known)))
    others = [symbol for symbol in free(whole) - labels if symbol.name not in known]
    for fact in written:
        if isinstance(fact, sp.Eq) and (own := [side for side in fact.args if side in others]):
            [formula] = [side for side in fact.args if side != own[0]] or own
            raise Wrong(
                f"The proof assumes {fact}, but the problem has no symbol {own[0]}. Make it an expression, "
                f"by writing {own[0]} = {formula} in Python, and use that."
            )
    assumed = {problem.read(fact, *running, *others): fact for fact in written}
    shown = assumed | {problem.read(fact, *running, *others): fact for fact in hidden}
    statement = Statement.of(problem.read(step.claim, *running, *others))
    allowed = _singly([*map(problem.read, problem.given), *(c for goal in goals for c in goal.conditions)])
    wanted = [form for goal in goals for form in (goal.claim(), *goal.claims)]
    for fact in _singly([*shown, *statement.conditions]):
        # An easy claim follows from what is given, and still may not be assumed.
        if any(same(fact, form) for form in wanted):
            require(any(same(fact, other) for other in allowed), GRANTED.format(shown.get(fact, fact)))
    return Statement((), (), ()) if step._trusted == ASSUMED else statement, assumed


def _goals(problem: Problem) -> list[Statement]:
    return pieces(problem.read(problem.goal))


def _singly(facts: Sequence[Boolean]) -> list[Boolean]:
    return [piece.claim() for fact in facts for piece in pieces(fact)]


def _unknowns(term: Any, ranges: tuple[Range, ...] = ()) -> Iterator[tuple[Any, tuple[Range, ...]]]:
    """A term's free symbols and entries of lists, each with the ranges that its indices run over."""
    running = {over.variable for over in ranges}
    if isinstance(term, Named):
        yield from _unknowns(term.meaning, ranges)
    elif isinstance(term, BINDERS):
        body, over = opened(term)
        yield from _unknowns(sp.Tuple(over.low, over.high), ranges)
        yield from _unknowns(sp.Tuple(body, *conditions_of(term)), (*ranges, over))
    else:
        if isinstance(term, sp.Symbol | sp.Indexed) and term not in running:
            yield term, ranges if free(term) & running else ()
        for part in parts(term):
            yield from _unknowns(part, ranges)


def _refuse(fact: Boolean, problem: Problem, remark: str) -> None:
    """Refuse an assumption with the `remark`, or with a plainer one if it is the claim in disguise."""
    raise Wrong(GRANTED.format(fact) if equivalent(fact, problem.read(problem.goal)) else remark)


def _require_goal(steps: list[Step], shown: list[Statement], problem: Problem, given: list[Boolean]) -> None:
    """Each part of the goal must be among the statements `shown`, or be given by them in another form."""
    said, goals = [piece for statement in shown for piece in pieces(statement.claim())], _goals(problem)
    for goal in goals:
        found, cases = [], []
        for instance in (instance for piece in said for instance in instances(piece, goal, given)):
            unmet = [fact for fact in instance.conditions if not is_given(fact, given + goal.setting())]
            found.append(instance._replace(conditions=tuple(unmet)))
            if same(instance.claims[0], goal.claims[0]):
                cases.append(unmet)
                if not unmet:
                    break
        if [] in cases or gives(found, said, goal, goals, given):
            continue
        if cases:
            raise Wrong(f"The proof covers only the case {cases[0][0]}, which the problem does not give.")
        verb = "only assumes" if all(step._trusted == ASSUMED for step in steps) else "shows"
        claims = "; ".join(str(step.claim) for step in steps)
        lacks = f", since {goal.claim()} is still to be shown" if goals[1:] else " that the problem states"
        raise Wrong(f"The answer {verb} {claims}, which is not the claim{lacks}.")
