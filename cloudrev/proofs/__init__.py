"""The step checker: SymPy relations in, steps that Z3 has proved in exact arithmetic out."""

from .errors import ProofError
from .induction import induct
from .notation import Fbar, define
from .steps import cite, conclude, prove, refute

__all__ = ["Fbar", "ProofError", "cite", "conclude", "define", "induct", "prove", "refute"]
