"""The symbols that these tests share."""

import sympy as sp

x, y, z, eta, S, T, K, M = sp.symbols("x y z eta S T K M", real=True)
c = sp.Symbol("c", positive=True)
i, j, k, n = sp.symbols("i j k n", integer=True)
N = sp.Symbol("N", integer=True, positive=True)
p, q, a = map(sp.IndexedBase, "pqa")
w = sp.IndexedBase("w", positive=True)
f = sp.Function("f")
EACH_I, EACH_J = (i, 1, N), (j, 1, N)
