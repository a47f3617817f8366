"""SymPy as the language of input and display: the course's own notation, and the way to and from the core."""

from .binders import Argmax, Average, Indicator, Maximum
from .names import Fbar, define

__all__ = ["Argmax", "Average", "Fbar", "Indicator", "Maximum", "define"]
