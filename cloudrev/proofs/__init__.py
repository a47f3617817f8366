"""The step checker: SymPy relations in, steps that are proved in exact arithmetic out."""

from .chains import chain
from .conclusions import conclude
from .errors import ProofError
from .induction import induct
from .notation import Argmax, Average, Fbar, Indicator, Maximum, define
from .results import recall
from .rules import assume, cite, every, prove, refute
from .sums import add_up, average, by_induction, maximum

__all__ = [
    "Argmax",
    "Average",
    "Fbar",
    "Indicator",
    "Maximum",
    "ProofError",
    "add_up",
    "assume",
    "average",
    "by_induction",
    "chain",
    "cite",
    "conclude",
    "define",
    "every",
    "induct",
    "maximum",
    "prove",
    "recall",
    "refute",
]
