"""Everything that a step may use: its premises, their instances, and what the notation itself means.

No solver is involved. Z3 and the verifier start from the same list.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, islice, product
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from .binders import (
    BINDERS,
    CACHE,
    Argmax,
    Average,
    Every,
    Indicator,
    Maximum,
    bind,
    free,
    opened,
    parts,
    substitute,
    visible,
)
from .language import is_unknown_function, requirements, sign_of
from .logic import Formula, Junction, Literal, Statement, conjuncts, formula, join, literals
from .notation import Fbar, Named, everywhere, is_whole

ROUNDS = 2  # how often an instance may lead to further ones
MOST_INSTANCES = 64  # of one fact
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
            applications = _by_head(self.terms)
            for fact, source in list(self.general.items()):
                for values in _assignments(fact, applications, self.goal):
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
            for term, shown in _ground_terms(side):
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
        for terms in _by_head(self.terms).values():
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
def _ground_terms(term: Any, bound: frozenset[sp.Symbol] = frozenset()) -> tuple[tuple[Any, Any], ...]:
    """The parts of a term that mention no variable in `bound`, each with the name that stands for it."""
    if isinstance(term, Every):
        return ()
    found = [] if free(term) & bound or not isinstance(term, sp.Expr) else [(term, term)]
    if isinstance(term, BINDERS):
        body, over = opened(term)
        found += [*_ground_terms(over.low, bound), *_ground_terms(over.high, bound)]
        if isinstance(term, sp.Sum | Average):
            found += _ground_terms(body, bound | {over.variable})
        if isinstance(term, Maximum):
            found += _ground_terms(substitute(body, {over.variable: bind(Argmax, body, over)}), bound)
        if isinstance(term, Average):
            found += [
                pair for cutoff in _cutoffs(body, over.variable) for pair in _ground_terms(cutoff, bound)
            ]
    else:
        found += [pair for part in parts(term) for pair in _ground_terms(part, bound)]
    if isinstance(term, Named):
        meaning = term.meaning
        found += [(part, term if part == meaning else shown) for part, shown in _ground_terms(meaning, bound)]
    return tuple(pair for pair in dict.fromkeys(found) if not (pair[0].is_Add or pair[0].is_Mul))


def _cutoffs(body: sp.Expr, eta: sp.Symbol) -> list[Fbar]:
    """F̄(c) for each 1[η ≥ c] that is averaged, so that what is known of F̄ applies to it."""
    tests = [part.args[0] for part in visible(body) if isinstance(part, Indicator)]
    sides = [test.args for test in tests if test.is_Relational and eta in test.args]
    return [Fbar(side) for pair in sides for side in pair if eta not in free(side)]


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


def _head(term: sp.Basic) -> Any:
    """The list or function of which a term is a value, or None. A sum counts as a function of its ends."""
    if isinstance(term, sp.Indexed | sp.Sum):
        return getattr(term, "base", sp.Sum), len(_arguments(term))
    is_applied = isinstance(term, Fbar | Named) or is_unknown_function(term)
    return (type(term), len(term.args)) if is_applied and term.args else None


def _arguments(term: sp.Basic) -> Sequence[sp.Expr]:
    return opened(term)[1][1:] if isinstance(term, sp.Sum) else parts(term)


def _by_head(terms: Any) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for term in terms:
        if head := _head(term):
            groups[head].append(term)
    return groups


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
    pairs = [(x, y) for x, y in zip(_arguments(first), _arguments(second), strict=True) if x != y]
    if any((x - y).is_Rational for x, y in pairs):
        return None
    unless = [*(sp.Eq(x, y, evaluate=False) for x, y in pairs), *(need.holds for need in needs)]
    return join("or", *(formula(condition, False) for condition in unless), Literal(first, "=", second))


def _assignments(fact: Boolean, applications: dict[Any, list[Any]], goal: Goal) -> Iterator[dict[Any, Any]]:
    """Values worth trying in a fact: those at which the lists and functions in it are already in use."""
    ranges = {over.variable: over for over in Statement.of(fact).ranges}
    choices, remaining = [], list(ranges)
    for group, patterns in _triggers(fact):
        if not set(group) <= set(remaining):
            continue
        remaining = [variable for variable in remaining if variable not in group]
        found = [group] if set(group) <= set(goal.chosen) else []
        for head, places in patterns:
            terms = applications.get(head, [])
            found += [tuple(_arguments(term)[place] - shift for place, shift in places) for term in terms]
        if goal.claim is sp.false and all(ranges[variable].low != -sp.oo for variable in group):
            found.append(tuple(ranges[variable].low for variable in group))
        if not found and not patterns:
            # The variable is no function's argument here, so try what is one elsewhere.
            terms = [term for same in applications.values() for term in same]
            found = [(part,) for term in terms for part in _arguments(term)[: getattr(term, "shown", None)]]
        choices.append([dict(zip(group, values, strict=True)) for values in dict.fromkeys(found)])
    for choice in islice(product(*choices), MOST_INSTANCES):
        values = {variable: value for part in choice for variable, value in part.items()}
        if all(is_whole(values[variable]) for variable in ranges if variable.is_integer):
            yield {variable: values[variable] for variable in ranges}


@lru_cache(CACHE)
def _triggers(fact: Boolean) -> list[tuple[tuple[sp.Symbol, ...], list[Any]]]:
    """Groups of a fact's variables, largest first, each with the places where they stand as arguments."""
    statement = Statement.of(fact)
    variables = [over.variable for over in statement.ranges]
    patterns: dict[tuple[sp.Symbol, ...], list[Any]] = {(variable,): [] for variable in variables}
    sides = [side for part in (*statement.conditions, *statement.claims) for side in _sides(part)]
    shown = {part for side in sides for part in visible(side)}
    for term in dict.fromkeys(term for side in sides for term, _ in _ground_terms(side)):
        if not (head := _head(term)):
            continue
        places = {}
        for place, argument in enumerate(_arguments(term)):
            shift, variable = argument.as_coeff_Add(rational=True)
            if variable in variables and (variable.is_integer or term in shown):
                places[variable] = place, shift
        reals = tuple(variable for variable in variables if variable in places and not variable.is_integer)
        for group in [reals, *((variable,) for variable in places)]:
            if group:
                patterns.setdefault(group, []).append((head, [places[variable] for variable in group]))
    for found in patterns.values():
        # With both x[i] and x[i + 1] in a fact, matching the first is enough, and leads to far fewer terms.
        plain = {head for head, places in found if not any(shift for _, shift in places)}
        found[:] = [(h, places) for h, places in found if h not in plain or not any(s for _, s in places)]
    return sorted(patterns.items(), key=lambda item: -len(item[0]))


def _sides(claim: Boolean) -> list[sp.Expr]:
    return [side for literal in literals(formula(claim)) for side in (literal.left, literal.right)]
