"""Answers as a learner would type them, with no need to run a chapter first."""

import sympy as sp
from scipy import stats

import cloudrev as cr

REAL = "A B C B_1 B_2 b c eta eta_1 eta_2 k m p_G p_H p_L q q_1 q_2 r rho s t t_1 t_2 tau x y"
SYMBOLS = [
    *sp.symbols(REAL, real=True),
    *(
        sp.Symbol(name + end, real=True)
        for name in ("v", "kappa", "w")
        for end in ("", "_1", "_2", "_3", "_i", "_j")
    ),
    *sp.symbols("i j n", integer=True),
    sp.Symbol("N", integer=True, positive=True),
]
NAMES = {"sp": sp, "cr": cr, "stats": stats, "S": sp.Symbol, "L": sp.IndexedBase}
NAMES |= {symbol.name: symbol for symbol in SYMBOLS}
PREAMBLE = """
from sympy import Eq, Sum
from cloudrev import Fbar, Indicator

affine = cr.AffineMarket(A=0.5, B=3, types=stats.uniform(0, 1))
V = cr.define("V", q * v - (1 - q) * kappa, of=[v, kappa, q])
p, pi, levels = L("p"), L("pi"), (i, 1, N)
rules = [cr.every(pi[i] >= 0, levels), cr.every(p[i] >= 0, levels), Eq(Sum(pi[i], levels), 1)]
won = Indicator(p[i] <= b)
paid = pi[i] * p[i] * won
alpha, bill, mean = Sum(pi[i] * won, levels), Sum(paid, levels), Sum(pi[i] * p[i], levels)
total = Sum(1 / (i * (i + 1)), (i, 1, n))
"""


def typed(source, **declared):
    """The value of an expression. `declared` replaces some of the usual symbols."""
    names = dict(NAMES)
    exec(PREAMBLE, names)
    return eval(source, names | declared)
