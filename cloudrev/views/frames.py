"""An explorer's frames as images: encoded quickly, captioned for a still or a GIF, or cut up for a phone."""

import struct
import textwrap
import zlib
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.transforms import Bbox
from PIL import Image, ImageDraw, ImageFont

from .style import INK, Picture


def quick_png(image: Image.Image) -> bytes:
    """An RGB image as a PNG. Pillow tries several filters on every row, which takes three times as long."""
    rows = np.zeros((image.height, 1 + 3 * image.width), np.uint8)  # a leading 0 means "no filter"
    rows[:, 1:] = np.asarray(image).reshape(image.height, -1)
    header = struct.pack(">IIBBBBB", image.width, image.height, 8, 2, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )


def captioned(frame: Image.Image, sentence: str, footnote: str = "") -> Image.Image:
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 15)
    page = Image.new("RGB", (frame.width, frame.height + (80 if footnote else 54)), "white")
    page.paste(frame)
    pen = ImageDraw.Draw(page)
    pen.text((14, frame.height + 6), textwrap.fill(sentence, 100), INK, font, spacing=6)
    pen.text((14, frame.height + 54), footnote, "#666666", font)
    return page


def tiles(figure: Picture) -> list[dict[str, int]]:
    """Where each panel and each entry of the legend lies, in pixels from the top left of a drawn figure."""
    entries: list[Bbox] = []
    for legend in figure.legends:
        pairs: Any = zip(legend.legend_handles, legend.texts, strict=True)
        for symbol, text in pairs:
            entries.append(Bbox.union([symbol.get_window_extent(), text.get_window_extent()]).padded(4))

    # Panels stand in one row, above the legend. The cuts go through the middle of the gaps between them.
    panels: list[Any] = [ax.get_tightbbox(for_layout_only=True) for ax in figure.axes]
    cuts = [0, *((left.x1 + right.x0) / 2 for left, right in pairwise(panels)), figure.bbox.width]
    bottom = max((entry.y1 for entry in entries), default=0)
    boxes = [Bbox([[left, bottom], [right, figure.bbox.height]]) for left, right in pairwise(cuts)]
    return [
        {
            "left": round(box.x0),
            "top": round(figure.bbox.height - box.y1),
            "width": round(box.width),
            "height": round(box.height),
        }
        for box in boxes + entries
    ]
