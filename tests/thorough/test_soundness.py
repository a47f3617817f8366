"""Random claims: what is accepted holds at random rational points, and counterexamples are real."""

import operator
from collections import Counter

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import cloudrev as cr

x, y = sp.symbols("x y", real=True)
p = sp.Symbol("p", positive=True)

OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv, sp.Max, lambda a, b: sp.sqrt(a) * b]


def combine(parts):
    operation, left, right = parts
    try:
        result = operation(left, right)
    except ValueError:
        return left
    return left if result.has(sp.zoo, sp.nan, sp.I) or result.is_real is False else result


expressions = st.recursive(
    st.sampled_from([x, y, p, x, y, sp.Integer(1), sp.Integer(2), sp.Rational(-1, 2)]),
    lambda parts: st.tuples(st.sampled_from(OPERATIONS), parts, parts).map(combine),
    max_leaves=4,
)
comparisons = st.sampled_from([sp.Le, sp.Lt, sp.Ge, sp.Ne, sp.Eq])
relations = st.builds(
    lambda compare, a, b: compare(a, b, evaluate=False), comparisons, expressions, expressions
)
rationals = st.fractions(-3, 3, max_denominator=4).map(sp.Rational)
points = st.fixed_dictionaries(
    {x: rationals, y: rationals, p: rationals.map(lambda r: abs(r) or sp.Integer(1))}
)


def value_at(relation, point):
    """True or False by SymPy's own arithmetic, or None where a side has no real value."""
    try:
        sides = [side.xreplace(point) for side in relation.args]
    except (TypeError, ValueError):
        return None
    if not all(side.is_real for side in sides):
        return None
    return bool(relation.func(sp.nsimplify(sp.N(sides[0] - sides[1], 60, chop=1e-50), rational=True), 0))


def test_verdicts_on_random_claims_are_right():
    verdicts = Counter()

    @settings(max_examples=150)
    @given(relations, st.lists(relations, max_size=2), st.lists(points, min_size=12, max_size=12))
    def check(claim, assumptions, sample):
        try:
            cr.prove(claim, given=assumptions, timeout=2)
        except cr.ProofError as error:
            if error.counterexample is not None:
                verdicts["refuted"] += 1
                assert error.counterexample.get(p, 1) > 0
                assert all(value_at(a, error.counterexample) for a in assumptions)
                assert value_at(claim, error.counterexample) is False
            return
        for point in sample:
            if all(value_at(a, point) for a in assumptions):
                verdicts["confirmed at a point"] += 1
                assert value_at(claim, point) is True

    check()
    assert verdicts["refuted"] > 20 and verdicts["confirmed at a point"] > 50


@given(st.floats(1e-300, 1e-3), st.integers(1, 9))
def test_no_float_is_small_enough_to_slip_through(error, k):
    for claim in (sp.Eq(k * x + error * x, k * x, evaluate=False), x + k + error <= x + y):
        try:
            cr.prove(claim, given=[sp.Eq(y, k)])
        except cr.ProofError:
            continue
        raise AssertionError(f"{claim} was accepted")
