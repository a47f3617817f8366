"""From the bytes of a file, however compressed and encoded, to UTF-8 text in blocks."""

import bz2
import codecs
import gzip
import lzma
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa

from .problems import FileError

BLOCK_BYTES = 2 << 20
MAX_BYTES = 4 << 30
# Real histories expand up to about 60 times. The ratio stops a decompression bomb long before MAX_BYTES does.
MAX_EXPANSION = 250
MAX_EXPANSION_APPLIES_FROM = 64 << 20

DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda file: pa.CompressedInputStream(file, "zstd"),
    b"\x50\x2a\x4d\x18": lambda file: pa.CompressedInputStream(file, "zstd"),  # as pzstd starts a file
    b"BZh9": bz2.open,
}
NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"PAR1": "a Parquet file. Save it as CSV",
    b"\x80": "a pickle, which could run code and is never loaded. Save the prices as CSV",
}


def open_text(path: Path) -> tuple[bytes, Iterator[bytes]]:
    """The first block of text, to tell the file's form by, and all the blocks, that one included."""
    blocks = _as_utf8(path, _decompressed(path))
    head = next((block for block in blocks if block), b"")
    if not head.strip():
        cause = "the file starts with megabytes of blank space" if next(blocks, b"") else "the file is empty"
        raise FileError(path, cause)
    return head, chain([head], blocks)


def clean(text: bytes) -> bytes:
    """Valid UTF-8 with plain line ends, and without the marks that joining files leaves inside one."""
    if not text.isascii():
        text = text.decode(errors="replace").replace("\ufeff", "").encode()
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(b"\x1a", b"")  # the end-of-file mark that the Windows copy command adds


def _decompressed(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            magic = file.peek(8)
            stream = next(
                (wrap(file) for mark, wrap in DECOMPRESSORS.items() if magic.startswith(mark)), file
            )
            size, stored = 0, path.stat().st_size
            while block := stream.read(BLOCK_BYTES):
                size += len(block)
                if size > MAX_BYTES or stream is file and stored > MAX_BYTES:
                    raise FileError(
                        path, f"its text is over the limit of {MAX_BYTES >> 30} GiB. Split the file"
                    )
                if (
                    size > MAX_EXPANSION_APPLIES_FROM
                    and file.seekable()
                    and size > MAX_EXPANSION * file.tell()
                ):
                    raise FileError(
                        path,
                        f"it decompresses to over {MAX_EXPANSION} times its size, which is the limit. "
                        "If it really is a price history, decompress it first",
                    )
                yield block
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or f"the compressed data is damaged or cut off ({error})"
        raise FileError(path, cause) from None


def _as_utf8(path: Path, blocks: Iterator[bytes]) -> Iterator[bytes]:
    head = next(blocks, b"")
    for magic, kind in NOT_TEXT.items():
        if head.startswith(magic):
            raise FileError(path, f"this is {kind}")
    encoding = _wide_encoding(head)
    if encoding is None:
        if b"\0" in head[:1024]:
            raise FileError(path, "this is not a text file. Use JSON, CSV or TSV, and unpack any tar archive")
        yield head.removeprefix(codecs.BOM_UTF8)
        yield from blocks
    else:
        # Bytes that do not decode become U+FFFD, which is refused with its line in any cell that is used.
        yield from (text.encode() for text in codecs.iterdecode(chain([head], blocks), encoding, "replace"))


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no byte-order mark, UTF-16 shows as a zero in every other byte.
    even, odd = head[0:8:2], head[1:8:2]
    if len(odd) == 4 and all(even) and not any(odd):
        return "utf-16-le"
    if len(odd) == 4 and all(odd) and not any(even):
        return "utf-16-be"
    return None
