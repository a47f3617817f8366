"""Menus, the choices that customers make from them, and the menus that earn most."""

from typing import TYPE_CHECKING

from .. import lazy

if TYPE_CHECKING:
    from .affine import AffineMarket as AffineMarket
    from .capacity import simulate_capacity as simulate_capacity
    from .discrete import DiscreteMarket as DiscreteMarket
    from .menu import Menu as Menu

_EXPORTS = {
    "affine": ["AffineMarket"],
    "capacity": ["simulate_capacity"],
    "discrete": ["DiscreteMarket"],
    "menu": ["Menu"],
}
__all__ = lazy.export_on_first_use(__name__, _EXPORTS)
