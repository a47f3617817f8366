"""Cancelling inside a sum, as in Σ w[i]·(p[i]/w[i] + 1).

The core's algebra never takes w/w for 1, since w may be zero. So such a sum needs a lemma of its own, which
is proved term by term like any other.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from ..core.normal import Monomial, polynomial
from ..core.terms import Term, number, power


def cancellations(terms: Iterable[Term]) -> Iterator[Term]:
    """For each sum or average in which something cancels, the fact that says so of every term."""
    for total in terms:
        if total.kind not in ("sum", "average"):
            continue
        variable, low, high, body = total.parts
        products = polynomial(body, None)
        if any(_cancelled(monomial) != monomial for monomial, _ in products):
            simpler = [Term("*", number(weight), *_cancelled(monomial)) for monomial, weight in products]
            yield Term("every", variable, low, high, Term("=", body, Term("+", *simpler)))


def _cancelled(monomial: Monomial) -> Monomial:
    factors = Counter(monomial)
    for factor in list(factors):
        reciprocal = power(factor, -1)
        pairs = min(factors[factor], factors[reciprocal])
        factors.subtract({factor: pairs, reciprocal: pairs})
    return tuple(factors.elements())
