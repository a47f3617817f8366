"""The sliders and menus of an explorer, as plain descriptions. `web/explorer.js` draws them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal


@dataclass(frozen=True)
class Control:
    """One slider or menu.

    Attributes
    ----------
    label
        The words beside it.
    opening
        The position at which it starts.
    readouts
        Each position in order, with the text that shows it.
    in_book
        The positions that the book offers, or `None` for all. The book stores a frame for every combination
        of positions, so it cannot offer many.
    kind
        How it is drawn.
    decimals
        For a slider that code may set between two positions, the decimals of its readout.
    """

    label: str
    opening: Any
    readouts: Mapping[Any, str]
    in_book: Sequence[Any] | None = None
    kind: Literal["slider", "menu"] = "slider"
    decimals: int | None = None

    @property
    def positions(self) -> list[Any]:
        return list(self.readouts)

    def checked(self, name: str, value: Any) -> Any:
        """The value as a position of this control. `name` is for the error if it cannot be one."""
        positions = self.positions
        if self.decimals is None:
            if value not in positions:
                raise ValueError(f"{name} must be one of {positions}, not {value!r}")
            return value
        if not (isinstance(value, Real) and positions[0] <= value <= positions[-1]):
            raise ValueError(f"{name} must be between {positions[0]:g} and {positions[-1]:g}, not {value}")
        # Arithmetic can turn 6 into 5.999999999999999, and a bid that low would lose a level.
        return round(float(value), 10)

    def including(self, value: Any) -> "Control":
        """The same control, with one more position if `value` lies between two of its own."""
        if value in self.readouts:
            return self
        readouts = {**self.readouts, value: f"{value:.{self.decimals}f}"}
        return replace(self, readouts=dict(sorted(readouts.items())))

    def for_the_book(self, current: Any) -> "Control":
        """The same control, opening at `current`, with only that position and those of the book."""
        offered = [current, *(self.positions if self.in_book is None else self.in_book)]
        readouts = {
            value: text for value, text in self.including(current).readouts.items() if value in offered
        }
        return replace(self, opening=current, readouts=readouts)

    def for_the_browser(self) -> dict[str, Any]:
        opening = self.positions.index(self.opening)
        return {
            "label": self.label,
            "kind": self.kind,
            "readouts": [*self.readouts.values()],
            "opening": opening,
        }


def steps(low: float, high: float, step: float) -> list[float]:
    """The numbers from `low` to `high`, both included, free of rounding errors."""
    count = round((high - low) / step) + 1
    return [round(float(low + k * step), 10) for k in range(count)]


def slider(
    label: str, opening: float, positions: Sequence[float], *, in_book: Sequence[float], decimals: int = 2
) -> Control:
    """A slider over numbers."""
    opening = round(float(opening), 10)
    readouts = {value: f"{value:.{decimals}f}" for value in sorted({opening, *positions, *in_book})}
    return Control(label, opening, readouts, in_book, decimals=decimals)


def availability_slider(
    label: str, opening: float, shares: Sequence[float], *, in_book: Sequence[float] | None = None
) -> Control:
    """A slider over shares of the time, which it shows as percentages."""
    return Control(label, opening, {share: f"{share:.0%}" for share in shares}, in_book)
