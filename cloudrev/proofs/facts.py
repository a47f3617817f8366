"""Everything that a step may use: its premises, their instances, and what the notation itself means.

No solver is involved. Z3 and the verifier start from the same list.
"""

from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from .binders import (
    BINDERS,
    CACHE,
    Argmax,
    Every,
    Indicator,
    bind,
    opened,
    substitute,
    visible,
)
from .language import requirements, sign_of
from .logic import Formula, Junction, Literal, Statement, conjuncts, formula, join, literals
from .matching import arguments, assignments, by_head, ground_terms
from .notation import Fbar, Named, everywhere

ROUNDS = 2  # how often an instance may lead to further ones
MOST_TERMS = 12  # in a sum that is written out
ZERO, ONE = sp.S.Zero, sp.S.One


class Source(NamedTuple):
    """Where a fact comes from: some words, the term that they are about, and the values it is used at."""

    words: str
    about: sp.Basic | None = None
    at: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    by_notation: bool = False  # true of a fact that is no premise


DENIAL, SUPPOSED, IN_RANGE = Source("the claim, denied"), Source("supposition"), Source("its range")
SAME_ARGUMENTS = Source("equality of the arguments", by_notation=True)
NEVER_RISES = Source("the fact that a survival function never rises", by_notation=True)
Premise = tuple[Boolean, Source]


class Goal(NamedTuple):
    """A claim that must follow from some premises. `chosen` lists the variables that were left arbitrary."""

    claim: Boolean
    premises: tuple[Premise, ...]
    chosen: tuple[sp.Symbol, ...] = ()


class Facts(NamedTuple):
    """The facts that contradict each other if a goal is true, most pertinent first, and the terms in them."""

    sources: dict[Formula, Source]
    in_view: tuple[Formula, ...]  # the premises, and the meaning of the notation that they show
    terms: tuple[sp.Basic, ...]


@lru_cache(1024)
def facts_for(goal: Goal) -> Facts:
    return _Collector(goal).collect()


class _Collector:
    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.sources: dict[Formula, Source] = {}
        self.terms: dict[sp.Basic, sp.Basic] = {}  # each term, and the name under which it is shown
        self.general: dict[Boolean, Source] = {}

    def collect(self) -> Facts:
        self.add(formula(self.goal.claim, False), DENIAL)
        for premise, source in self.goal.premises:
            self.add(formula(premise), source)
        for _ in range(ROUNDS):
            self.add_sum_rules()
            applications = by_head(self.terms)
            for fact, source in list(self.general.items()):
                for values in assignments(fact, applications, self.goal.chosen, self.goal.claim is sp.false):
                    self.add(self.instance(fact, values), source._replace(at=tuple(values.items())))
        self.add_pair_rules()
        stated = [fact for fact, source in self.sources.items() if not source.by_notation]
        sides = [side for fact in stated for left, _, right in literals(fact) for side in (left, right)]
        shown = {part for side in sides for part in visible(side) if not isinstance(part, Named)}
        shown |= {name for term, name in self.terms.items() if isinstance(term, sp.Sum)}
        in_view = [
            *stated,
            *(f for f, source in self.sources.items() if source.by_notation and source.about in shown),
        ]
        pairs = [fact for fact, source in self.sources.items() if source.about is None]
        sources = {fact: self.sources[fact] for fact in (*in_view, *pairs, *self.sources)}
        return Facts(sources, tuple(in_view), tuple(self.terms))

    def add(self, fact: Formula, source: Source) -> None:
        for part in conjuncts(fact):
            if part not in self.sources:
                self.sources[part] = source
                for literal in literals(part):
                    self.notice(literal, source)

    def notice(self, literal: Literal, source: Source) -> None:
        if isinstance(literal.left, Indicator) and isinstance(literal.left.args[0], Every):
            self.general.setdefault(literal.left.args[0], source)
        for side in (literal.left, literal.right):
            for term, shown in ground_terms(side):
                if term not in self.terms:
                    self.terms[term] = shown
                    for fact, words in _meaning(term, shown):
                        self.add(fact, Source(words, shown, by_notation=True))

    def instance(self, fact: Boolean, values: dict[sp.Symbol, sp.Expr]) -> Formula:
        statement = Statement.of(fact)
        # A term with no value is no instance: SymPy could cancel its zero denominator.
        powers = [part for value in values.values() for part in _outer_powers(value)]
        unless = [need.holds for power in powers for need in requirements(power)]
        unless += [substitute(condition, values) for condition in statement.setting()]
        unless += [fact]
        doubts = [formula(condition, False) for condition in unless if formula(condition) not in self.sources]
        claims = [formula(substitute(claim, values)) for claim in statement.claims]
        return join("or", *doubts, join("and", *claims))

    def add_sum_rules(self) -> None:
        """Write out a short sum, and split the ends off a sum that is a little longer than another."""
        sums = [term for term in self.terms if isinstance(term, sp.Sum)]
        ranges = dict.fromkeys(opened(term)[1][1:] for term in sums)
        sizes = [f for f in self.sources if isinstance(f, Literal) and f.sign == "=" and f.right.is_Integer]
        for term in sums:
            body, over = opened(term)
            for high in [over.high, *(size.right for size in sizes if size.left == over.high)]:
                if _few(high - over.low + 1, least=0):
                    self.split(term, [over.low + k for k in range(high - over.low + 1)], ZERO, high)
            for low, high in ranges:
                front, back = low - over.low, over.high - high
                if _few(front, least=0) and _few(back, least=0) and _few(front + back):
                    ends = [*(over.low + k for k in range(front)), *(high + 1 + k for k in range(back))]
                    self.split(term, ends, bind(sp.Sum, body, over._replace(low=low, high=high)), over.high)

    def split(self, total: sp.Sum, indices: list[sp.Expr], rest: sp.Expr, high: sp.Expr) -> None:
        body, over = opened(total)
        places = [{over.variable: index} for index in indices]
        unless = [substitute(need.holds, place) for place in places for need in requirements(body)]
        unless += [sp.Eq(over.high, high, evaluate=False)] * (high != over.high)
        doubts = [formula(condition, False) for condition in unless if formula(condition) not in self.sources]
        written = Literal(self.terms[total], "=", sp.Add(rest, *(substitute(body, p) for p in places)))
        self.add(
            join("or", *doubts, written), Source("writing out terms of", self.terms[total], by_notation=True)
        )

    def add_pair_rules(self) -> None:
        for terms in by_head(self.terms).values():
            for first, second in combinations(terms, 2):
                if _is_opaque(first) and (fact := _congruence(first, second)) is not None:
                    self.sources.setdefault(fact, SAME_ARGUMENTS)
                for x, y in ((first, second), (second, first)) if isinstance(first, Fbar) else ():
                    falls = join("or", Literal(x.args[0], ">", y.args[0]), Literal(x, ">=", y))
                    self.sources.setdefault(falls, NEVER_RISES)


def _outer_powers(term: sp.Basic) -> list[sp.Pow]:
    if term.is_Add or term.is_Mul:
        return [power for part in term.args for power in _outer_powers(part)]
    return [term] if term.is_Pow else []


def _few(count: sp.Expr, least: int = 1) -> bool:
    return bool(count.is_Integer and least <= count <= MOST_TERMS)


@lru_cache(CACHE)
def _meaning(term: Any, shown: Any) -> tuple[tuple[Formula, str], ...]:
    """What one piece of notation says of itself."""
    by_definition = "the definition of"
    match term:
        case sp.Symbol() | sp.Indexed():
            return tuple((formula(sign), "the declared sign of") for sign in sign_of(term))
        case Fbar():
            return ((_between(ZERO, shown, ONE), by_definition),)
        case Indicator() if not isinstance(term.args[0], Every):
            cases = _cases(shown, [(ONE, term.args[0]), (ZERO, sp.true)])
            return (_between(ZERO, shown, ONE), by_definition), (cases, by_definition)
        case sp.Piecewise():
            return (
                (_cases(shown, [*map(tuple, term.args[:-1]), (term.args[-1].expr, sp.true)]), by_definition),
            )
        case sp.Abs() | sp.Max() | sp.Min():
            options = (term.args[0], -term.args[0]) if isinstance(term, sp.Abs) else term.args
            order = -1 if isinstance(term, sp.Min) else 1
            bounds = join("and", *(Literal(*(shown, ">=", option)[::order]) for option in options))
            reached = join("or", *(Literal(shown, "=", option) for option in options))
            return (bounds, by_definition), (reached, by_definition)
        case sp.Pow() if term.exp.is_Rational and term.exp.q > 1:
            root = sp.Pow(term.base, sp.Rational(1, term.exp.q), evaluate=False)
            undone = Literal(sp.Pow(root, term.exp.q, evaluate=False), "=", term.base)
            real = join("and", Literal(root, ">=", ZERO), undone)
            return ((join("or", Literal(ZERO, ">", term.base), real), by_definition),)
        case Argmax():
            _, low, high = opened(term)[1]
            return ((join("or", Literal(low, ">", high), _between(low, shown, high)), by_definition),)
    return ()


def _between(low: sp.Expr, term: sp.Expr, high: sp.Expr) -> Formula:
    return join("and", Literal(term, ">=", low), Literal(high, ">=", term))


def _cases(term: sp.Expr, pieces: list[tuple[sp.Expr, Boolean]]) -> Formula:
    cases: list[Formula] = []
    earlier: list[Formula] = []
    for value, condition in pieces:
        cases.append(join("and", *earlier, formula(condition), Literal(term, "=", value)))
        earlier.append(formula(condition, False))
    return Junction("or", tuple(cases))


@lru_cache(CACHE)
def _is_opaque(term: sp.Basic) -> bool:
    """False of a name that is settled once it is written out."""
    return not isinstance(term, Named) or any(isinstance(part, BINDERS) for part in everywhere(term))


@lru_cache(CACHE)
def _congruence(first: sp.Expr, second: sp.Expr) -> Formula | None:
    if isinstance(first, sp.Sum):
        (body, over), (other_body, other) = opened(first), opened(second)
        if (body, over.variable) != (other_body, other.variable):
            return None
    needs = [*requirements(first), *requirements(second)] if isinstance(first, Named) else []
    pairs = [(x, y) for x, y in zip(arguments(first), arguments(second), strict=True) if x != y]
    if any((x - y).is_Rational for x, y in pairs):
        return None
    unless = [*(sp.Eq(x, y, evaluate=False) for x, y in pairs), *(need.holds for need in needs)]
    return join("or", *(formula(condition, False) for condition in unless), Literal(first, "=", second))
