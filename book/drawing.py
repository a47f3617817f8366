"""Draws one matplotlib artist as a short piece of SVG.

Matplotlib's own SVG writer makes whole documents, with six decimals and generated names. The book stores
thousands of frames, so it needs pieces that are small, and that are equal whenever they look the same.
"""

import html
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

UNITS_PER_PIXEL = 4  # Coordinates are whole numbers of quarter pixels, which is fine enough for a projector.
COMMANDS = {Path.MOVETO: "m", Path.LINETO: "l", Path.CURVE3: "q", Path.CURVE4: "c"}
CAPS = {"butt": "butt", "round": "round", "projecting": "square"}
# Verdana is on most machines that lack DejaVu Sans, and is about as wide.
FONTS = "'DejaVu Sans', Verdana, sans-serif"


class Pen(RendererBase):
    """A matplotlib renderer for one figure. `drawn` gives the SVG of an artist, or of the whole figure."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self.figure = figure
        self.pieces: list[str] = []
        self.width, self.height = (UNITS_PER_PIXEL * round(side) for side in figure.bbox.size)
        # In SVG the y axis points down.
        self.to_svg = Affine2D().scale(UNITS_PER_PIXEL, -UNITS_PER_PIXEL).translate(0, self.height)

    def drawn(self, artist: Any) -> str:
        self.pieces = []
        artist.draw(self)
        return "".join(self.pieces)

    def opening_tag(self) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width} {self.height}" '
            f'width="{self.width // UNITS_PER_PIXEL}" height="{self.height // UNITS_PER_PIXEL}" '
            f'font-family="{FONTS}" stroke-linejoin="round">'
        )

    # Matplotlib calls the methods below.

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        outline = _outline(path, transform + self.to_svg)
        if not outline:
            return
        paint = 'fill="none"' if rgbFace is None else _paint("fill", rgbFace, gc)
        if gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0:
            paint += f' {_paint("stroke", gc.get_rgb(), gc)} stroke-width="{self._units(gc.get_linewidth())}"'
            paint += f' stroke-linecap="{CAPS[gc.get_capstyle()]}"'
            _, dashes = gc.get_dashes()
            if dashes is not None:
                paint += f' stroke-dasharray="{" ".join(str(self._units(dash)) for dash in dashes)}"'
        self.pieces.append(self._clipped(f'<path d="{outline}" {paint}/>', gc))

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath or angle:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)  # as the outlines of its letters
            return
        left, baseline = self.to_svg.transform((x, y)).round()
        weight = ' font-weight="bold"' if prop.get_weight() == "bold" else ""
        self.pieces.append(
            f'<text x="{left:.0f}" y="{baseline:.0f}" font-size="{self._units(prop.get_size())}"{weight} '
            f"{_paint('fill', gc.get_rgb(), gc)}>{html.escape(s)}</text>"
        )

    def points_to_pixels(self, points: Any) -> Any:
        return points * self.figure.dpi / 72

    def flipy(self) -> bool:
        return False

    def _units(self, points: float) -> float:
        return round(UNITS_PER_PIXEL * self.points_to_pixels(points), 1)

    def _clipped(self, piece: str, gc: Any) -> str:
        """An inner `svg` element cuts off what lies outside it, and needs no named clip path."""
        if gc.get_clip_rectangle() is None:
            return piece
        box = gc.get_clip_rectangle().transformed(self.to_svg)
        x, y, width, height = (round(side) for side in (box.xmin, box.ymin, box.width, abs(box.height)))
        place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
        return f'<svg {place} viewBox="{x} {y} {width} {height}">{piece}</svg>'


def _paint(part: str, colour: Any, gc: Any) -> str:
    opacity = gc.get_alpha() if gc.get_forced_alpha() or len(colour) == 3 else colour[3]
    solid = f'{part}="{to_hex(colour[:3])}"'
    return solid if opacity == 1 else f'{solid} {part}-opacity="{opacity:.2f}"'


def _outline(path: Any, transform: Any) -> str:
    """A path in SVG's notation, with each step counted from the last point, since small numbers are short."""
    steps = []
    here = start = np.zeros(2, int)
    for vertices, code in path.iter_segments(transform, simplify=False):
        if code == Path.CLOSEPOLY:
            steps.append("z")
            here = start
            continue
        points = vertices.reshape(-1, 2).round().astype(int)
        step = points - here
        if code == Path.LINETO and not step.any():
            continue
        steps.append(COMMANDS[code] + " ".join(map(str, step.flat)))
        here = points[-1]
        if code == Path.MOVETO:
            start = here
    return "".join(steps)
