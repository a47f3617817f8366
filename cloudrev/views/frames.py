"""An explorer's frames as images: encoded quickly, or captioned for a still or a GIF."""

import struct
import textwrap
import zlib

import numpy as np
from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont

from .style import INK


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
