"""Menus, the choices that customers make from them, and the menus that earn most."""

from .affine import AffineMarket
from .capacity import simulate_capacity
from .discrete import DiscreteMarket
from .menu import Menu

__all__ = ["AffineMarket", "DiscreteMarket", "Menu", "simulate_capacity"]
