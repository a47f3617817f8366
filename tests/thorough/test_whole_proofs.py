"""Random whole proofs, with mistakes mixed in. Whatever is accepted must hold on concrete lists and types."""

import random
from collections import Counter
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from proofs.evaluator import World, allowed
from proofs.symbols import EACH_I, EACH_J, K, M, N, S, T, a, c, eta, f, i, j, k, n, p, q, w, x, y
from sympy import Eq, Ge, Le, Lt, Sum

import cloudrev as cr

ONE = sp.S.One
TIMEOUT = 0.5
PARTIAL = cr.define("P", Sum(p[i], (i, 1, n)), of=[n])
SCALED = cr.define("u", x * q[j], of=[j])
seeds = st.integers(0, 2**32)


def examples(count):
    return settings(max_examples=count, phases=[Phase.generate])


def relation(kind, left, right):
    return kind(left, right, evaluate=False)


def taken_apart(claim):
    """The ranges and conditions at the front of a claim, and what is left."""
    ranges, conditions = [], []
    while type(claim).__name__ in ("Every", "Implies"):
        if isinstance(claim, sp.Implies):
            condition, claim = claim.args
            conditions.append(condition)
        else:
            claim, over = claim.args
            ranges.append(tuple(over))
    return ranges, conditions, claim


class Writer:
    """Writes one proof, a step at a time. Each method tries one rule, and sometimes misuses it."""

    def __init__(self, rng, tally):
        self.rng, self.tally, self.steps = rng, tally, []

    def pick(self, *options):
        return self.rng.choice(options)

    def slip(self, right, *wrong):
        return self.pick(*wrong) if self.rng.random() < self.carelessness else right

    def earlier(self, wanted=lambda ranges, core: True):
        found = [(step, *taken_apart(step.claim)) for step in self.steps]
        found = [entry for entry in found if entry[3].is_Relational and wanted(entry[1], entry[3])]
        return self.pick(*found[-3:]) if found else None

    def term(self, v):
        if not v.is_integer:
            return self.pick(v, x * v, cr.Indicator(v >= x), cr.Indicator(v > y), f(v), sp.Max(v, x), y)
        cases = sp.Piecewise((p[v], q[v] > x), (y, True))
        return self.pick(p[v], q[v], x * p[v], v, y, SCALED[v], p[v + 1], cr.Fbar(p[v]), cases, p[v] / w[v])

    def weight(self, v):
        entry = w[v] if v.is_integer else c
        return self.slip(self.pick(ONE, entry, 1 / entry, cr.Indicator(v >= 2), cr.Fbar(x)), x, -entry)

    def span(self, v):
        return self.pick((v, 1, N), (v, 1, N), (v, 1, n), (v, 0, N), (v, 2, N), (v, 2, N), (v, 1, 2))

    def attempt(self, rule, carelessness=0):
        self.carelessness = carelessness
        try:
            result = getattr(self, rule)()
        except cr.ProofError as error:
            self.tally[rule, "refused"] += 1
            assert "The claim False" not in str(error)
            return
        if result is not None:
            step, facts = result if isinstance(result, tuple) else (result, result.assumptions)
            self.steps.append(step)
            worlds = [world for world in (World(self.rng) for _ in range(30)) if world.meets(facts)]
            for world in worlds:
                assert world.value(step.claim), (rule, step.claim, facts, world.values, world.types)
            self.tally[rule, "evaluated"] += bool(worlds) and step.claim is not sp.true

    def for_every_index(self):
        v = self.pick(i, j)
        over, left, right, weight = self.span(v), self.term(v), self.term(v), self.weight(v)
        kind = self.pick(Le, Lt)
        fact = cr.every(relation(kind, left, right), self.slip(over, self.span(v)))
        claim = relation(
            self.slip(kind if weight.is_positive else Le, Lt, Ge, Eq), weight * left, weight * right
        )
        return cr.prove(claim, fact, for_every=over, timeout=TIMEOUT)

    def for_every_type(self):
        cutoff, term = self.pick(x, y, ONE), self.term(eta)
        served = cr.Indicator(self.slip(self.pick(Ge, sp.Gt), Le)(eta, cutoff))
        claim, low = self.pick(
            (relation(Le, cutoff * served, eta), 0),
            (relation(Le, cutoff * served, eta * served), -sp.oo),
            (relation(self.slip(Le, Lt), term * served, abs(term)), -sp.oo),
            (relation(Lt, term, term + eta), 1),
        )
        return cr.prove(claim, for_every=(eta, self.slip(low, -1)), timeout=TIMEOUT)

    def suppose(self):
        """Scale an earlier step, perhaps discharging an assumption, or forgetting a condition."""
        if found := self.earlier():
            step, ranges, conditions, core = found
            factor = self.pick(x, y, *(p[v] for v, *_ in ranges if v.is_integer))
            supposed = [*self.slip(conditions, []), self.slip(factor > 0, factor >= 0, factor < 1)]
            supposed += self.rng.sample(step.assumptions, min(len(step.assumptions), self.pick(0, 1)))
            ranges = [(v, self.slip(low, low - 1), high) for v, low, high in ranges]
            claim = relation(core.func, factor * core.lhs, factor * core.rhs)
            return cr.prove(claim, step, suppose=supposed, for_every=ranges, timeout=TIMEOUT)
        return None

    def at(self):
        if found := self.earlier():
            step, ranges, _, _ = found
            symbols = sorted(step.claim.free_symbols & {x, y, c, n, N}, key=str)
            v = self.pick(*symbols, *[over[0] for over in ranges] * 3, x)
            value = self.pick(k, k, j, 1, N, N + 1) if v.is_integer else self.pick(y, x + 1, p[i], eta, 0, c)
            known = [
                bound for over in ranges if over[0] == v for bound in (value >= over[1], value <= over[2])
            ]
            known += [fact.subs(v, value) for fact in step.assumptions if v in fact.free_symbols]
            return step.at({v: value}, self.slip(known, known[1:], []))
        return None

    def add_up(self, keep=None):
        if found := self.earlier(lambda ranges, _: any(v.is_integer for v, *_ in ranges)):
            step, ranges, _, _ = found
            v, low, high = self.pick(*(over for over in ranges if over[0].is_integer))
            known = [high >= low - self.slip(1, 2)] if keep is None else [keep >= low, keep <= high]
            known = [fact for fact in known if fact is not sp.false]
            return cr.add_up(step, self.slip(known, known[1:], []), over=v, keep=keep)
        return None

    def keep(self):
        return self.add_up(self.slip(self.pick(k, k, ONE, N, cr.Argmax(q[k], (k, 1, N))), N + 1, -ONE))

    def average(self):
        if found := self.earlier(lambda ranges, _: any(v == eta for v, *_ in ranges)):
            step, ranges, _, _ = found
            lows = [low for v, low, _ in ranges if v == eta and low.is_finite]
            return cr.average(step, [Eq(cr.Fbar(self.slip(low, low - 1)), 1) for low in lows])
        return None

    def linearity(self):
        over, first, second = self.span(i), self.term(i), self.term(i)
        factor = self.slip(self.pick(x, p[1], PARTIAL(N)), q[i], i)
        outside, (_, low, high) = factor.subs(i, 1), over
        left, right = self.pick(
            (
                Sum(factor * first + second, over),
                outside * Sum(first, over) + Sum(second.subs(i, j), (j, low, self.slip(high, high + 1))),
            ),
            (Sum(first + x, over), Sum(first, over) + x * (high - low + self.slip(1, 0))),
            (Sum(outside, over), outside * (high - low + self.slip(1, 0, 0, 2))),
            (Sum(first, (i, low, high + 1)), Sum(first, over) + first.subs(i, high + self.slip(1, 0))),
            (Sum(first, over), Sum(first, (i, low + 1, high)) + first.subs(i, self.slip(low, low + 1))),
            (
                cr.Average(outside * cr.Indicator(self.slip(eta >= y, eta > y)) + y, eta),
                outside * cr.Fbar(y) + y,
            ),
        )
        return cr.prove(relation(Eq, left, right), n >= 1, timeout=TIMEOUT)

    def exchange(self):
        outer, inner = self.span(i), self.slip(self.span(j), (j, 1, i))
        mixed = self.pick(a[i, j], cr.Indicator(j <= i), sp.Max(p[i], q[j]), PARTIAL(j + 1))
        first, second = self.term(i), self.term(j)
        swapped = self.slip(mixed, mixed.subs({i: j, j: i}, simultaneous=True))
        free_inner = (j, inner[1], sp.sympify(inner[2]).subs(i, N))
        typed = cr.Indicator(eta >= p[i])
        left, right = self.pick(
            (
                Sum(first * Sum(second * mixed, inner), outer),
                Sum(second * Sum(first * swapped, outer), free_inner),
            ),
            (
                Sum(first, outer) * Sum(second, free_inner),
                self.slip(Sum(first * second, inner, outer), Sum(first * second.subs(j, i), outer)),
            ),
            (
                cr.Average(Sum(first * typed, outer), eta),
                Sum(first * cr.Fbar(self.slip(p[i], q[i], p[1])), outer),
            ),
        )
        return cr.prove(relation(Eq, left, right), n >= 0, timeout=TIMEOUT)

    def by_induction(self):
        term, first = self.term(i), self.pick(0, 0, 1)
        last = self.pick(N, sp.oo)
        if self.pick(True, False):
            ends = term.subs(i, n + self.slip(1, 0)) - term.subs(i, 1) + self.slip(0, 1)
            claim, facts = relation(Eq, Sum(term.subs(i, i + 1) - term, (i, 1, n)), ends), []
        else:
            claim = relation(self.slip(Le, Lt), Sum(term, (i, 1, n)), n * x + self.slip(0, -1))
            facts, last = cr.every(term <= x, (i, self.slip(1, 2), self.slip(N, N - 1))), N
        return cr.by_induction(claim, facts, on=(n, first, last))

    def maximum(self):
        over, term = self.span(j), self.term(j)
        largest = self.pick(cr.Maximum, cr.Argmax)(term, over)
        rule = cr.maximum(largest, over[2] >= over[1] - self.slip(0, 1) + sp.S.Zero)
        top = largest if isinstance(largest, cr.Maximum) else term.subs(j, largest)
        claim = relation(self.slip(Le, Lt, Ge), term.subs(j, i), top)
        each = (i, over[1], over[2] + self.slip(0, 1))
        return self.pick(rule, cr.prove(claim, rule, for_every=each, timeout=TIMEOUT))

    def chain(self):
        if found := self.earlier():
            step, ranges, conditions, core = found
            sign, extra = core.rel_op, self.slip(self.pick(x**2, c, cr.Fbar(y)), x, -c)
            down = sign[0] == ">"
            onward = self.slip("<>"[down] + self.pick("=", "=", ""), "<>"[not down], "=")
            last = core.rhs + (-extra if down else extra)
            links = [(self.slip(sign, sign[0]), core.rhs, step), (onward, last)]
            return cr.chain(core.lhs, *links, suppose=conditions, for_every=ranges, timeout=TIMEOUT)
        return None

    def conclude(self):
        """The result must follow from the model as it was written, whatever the step assumed."""
        if not self.steps:
            return None
        step = self.pick(*self.steps[-3:])
        model = [self.reworded(fact) for fact in step.assumptions]
        model = self.slip(model, model[1:], model[:-1])
        result = cr.conclude("Result", step, self.pick(model, cr.assume("the model", model)))
        return result, self.pick(model, result.assumptions)

    def reworded(self, fact):
        ranges, conditions, core = taken_apart(fact)
        if conditions or not isinstance(core, sp.Rel) or isinstance(core, Eq):
            return fact
        moved = relation(type(core) if core.gts == core.lhs else core.reversed.func, core.gts - core.lts, 0)
        moved = self.slip(moved, relation(Ge, moved.lhs, -1), relation(Ge, moved.lhs, 0))
        return cr.every(moved, *ranges) if ranges else moved


OPENINGS = ["for_every_index", "for_every_type", "linearity", "exchange", "by_induction", "maximum"]
INDEXED = ["for_every_index", "for_every_index", "maximum"]
# Each rule that builds on an earlier step, and the openings that give it one.
SEQUELS = {
    **dict.fromkeys(["suppose", "chain"], OPENINGS),
    **dict.fromkeys(["at", "add_up", "keep", "conclude"], INDEXED),
    "average": ["for_every_type"],
}


@pytest.mark.parametrize("rule", [*OPENINGS, *SEQUELS])
def test_a_proof_that_uses_a_rule_holds_on_concrete_lists(rule):
    tally = Counter()

    @examples(16)
    @given(seeds)
    def write(seed):
        writer = Writer(random.Random(seed), tally)
        if rule in SEQUELS:
            writer.attempt(writer.pick(*SEQUELS[rule]))
            writer.attempt(writer.pick("suppose", "chain", "at"))
        for _ in range(4):
            writer.attempt(rule, carelessness=0.25)
        writer.attempt(writer.pick(*SEQUELS), carelessness=0.1)
        writer.attempt("conclude")

    write()
    assert tally[rule, "evaluated"] >= 10 and tally[rule, "refused"] >= 1, tally


def random_induction(rng):
    """Arguments for `induct`. The symbols are dealt afresh each time, so that their roles often collide."""
    symbols = [S, K, x, M]
    if rng.random() < 0.6:
        symbols[rng.randrange(4)] = rng.choice([T, T, y, *symbols])
    total, count, term, bound = symbols
    claim, facts, added = rng.choice(
        [
            ([total <= count * bound], [term <= bound], term),
            ([total >= count * bound], [term >= bound], term),
            ([total >= 0, count >= 0], [term >= rng.choice([0, 0, 0, -1])], term),
            ([Eq(total, count * bound)], [], bound),
            ([Eq(2 * total, count * (count - 1))], [], count),
            ([total <= 2], [total + term <= 2], term),
        ]
    )
    update = {total: total + added, count: count + 1}
    return {
        "claim": claim,
        "given": facts,
        "over": [term],
        "start": dict.fromkeys(update, 0),
        "update": update,
    }


def run_side_by_side(inductions, world):
    """Run the inductions over the same few terms. False if a term breaks what one of them assumes."""
    world.values |= {symbol: Fraction(0) for one in inductions for symbol in one["start"]}
    for _ in range(world.rng.randint(0, 3)):
        world.values |= {symbol: world.draw(symbol) for one in inductions for symbol in one["over"]}
        if not world.meets(fact for one in inductions for fact in one["given"]):
            return False
        world.values |= {s: world.value(new) for one in inductions for s, new in one["update"].items()}
    return True


def test_inductions_that_are_combined_hold_when_run_side_by_side():
    tally = Counter()

    @examples(90)
    @given(seeds)
    def write(seed):
        rng = random.Random(seed)
        inductions = [random_induction(rng), random_induction(rng)]
        try:
            steps = [cr.induct(**one) for one in inductions]
            both = cr.prove([step.claim for step in steps], steps)
            result = cr.conclude("Both", both, [one["given"] for one in inductions])
        except cr.ProofError as error:
            tally["two roles" if "two roles" in str(error) else "refused"] += 1
            return
        worlds = [world for world in (World(rng) for _ in range(30)) if run_side_by_side(inductions, world)]
        for world in worlds:
            assert not world.meets(result.assumptions) or world.value(result.claim), (
                inductions,
                world.values,
            )
        tally["evaluated"] += bool(worlds)

    write()
    assert tally["evaluated"] >= 8 and tally["two roles"] >= 1, tally


def test_a_counterexample_about_sums_is_real():
    tally = Counter()

    @examples(40)
    @given(seeds)
    def refute(seed):
        writer = Writer(random.Random(seed), tally)
        terms = [p[i], q[i] * p[i], p[i] ** 2 + 1, w[i], x, abs(p[i])]
        left, right = (writer.pick(Sum, Sum, cr.Maximum)(writer.pick(*terms), EACH_I) for _ in range(2))
        claim = relation(writer.pick(Lt, Le, Eq), writer.pick(left, sp.S.Zero), right)
        facts = writer.pick([], [cr.every(p[j] > 0, EACH_J)], [N >= 2])
        try:
            point = cr.refute(claim, facts, timeout=2).counterexample
        except cr.ProofError:
            return
        exact = {name: Fraction(v.p, v.q) for name, v in point.items() if v.is_Rational}
        assert all(allowed(name, value) for name, value in exact.items()), (claim, point)
        if len(exact) == len(point):
            keyed = {(u.base, *map(int, u.indices)) if u.is_Indexed else u: v for u, v in exact.items()}
            world = World(writer.rng, keyed)
            assert world.meets(facts) and not world.value(claim), (claim, facts, point)
            tally["evaluated"] += 1

    refute()
    assert tally["evaluated"] >= 20
