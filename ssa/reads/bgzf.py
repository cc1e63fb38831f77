"""BGZF, the series of small gzip blocks that holds a BAM file (SAM specification, section 4.1)."""

import zlib
from collections.abc import Iterator
from pathlib import Path

import deflate

from ssa.paths import File
from ssa.reads.alignments import damaged

LARGEST_BLOCK = 2**16

_MAGIC = b"\x1f\x8b\x08\x04"
_EXTRA = b"\x06\x00BC\x02\x00"
_HEADER, _FOOTER = 18, 8
_READ = 2**19


class UnusualFileError(Exception):
    """The file may be valid, but is for pysam to read."""


def blocks(path: File, offset: int = 0) -> Iterator[tuple[int, bytes | bytearray]]:
    """Yield the file offset and the checked content of each block, from `offset` on."""
    with Path(path).open("rb", buffering=0) as file:
        while True:
            file.seek(offset)
            data = file.read(_READ)
            if not data:
                return
            view, at = memoryview(data), 0
            while at + _HEADER <= len(data):
                if not _starts_block(data, at):
                    raise UnusualFileError
                end = at + data[at + 16] + (data[at + 17] << 8) + 1
                if end > len(data):
                    break
                try:
                    content = _inflate(view[at:end])
                except (deflate.DeflateError, zlib.error, ValueError):
                    raise damaged(path, f"in the block at byte {offset + at:,}") from None
                yield offset + at, content
                at = end
            if not at:
                raise damaged(path, f"in the block at byte {offset:,}")
            offset += at


def find_block(path: File, offset: int) -> int | None:
    """The first place from `offset` on that looks like the start of a block."""
    with Path(path).open("rb") as file:
        file.seek(offset)
        data = file.read(LARGEST_BLOCK + _HEADER)
    at = data.find(_MAGIC)
    while at >= 0 and not _starts_block(data, at):
        at = data.find(_MAGIC, at + 1)
    return offset + at if at >= 0 else None


def _starts_block(data: bytes, at: int) -> bool:
    return data.startswith(_MAGIC, at) and data.startswith(_EXTRA, at + 10)


def _inflate(block: memoryview) -> bytes | bytearray:
    """Both libraries check the content against the CRC-32 and the size in the block's footer."""
    size = int.from_bytes(block[-4:], "little")
    if len(block) < _HEADER + _FOOTER or size > LARGEST_BLOCK:
        raise ValueError("impossible block size")
    # Told that the size is 0, the libdeflate binding would check nothing.
    return deflate.gzip_decompress(block) if size else zlib.decompress(block, 31)
