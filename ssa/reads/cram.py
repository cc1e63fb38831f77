"""Checking every checksum of a CRAM 3 file.

htslib checks only the blocks that it unpacks. A changed byte in one that is stored unpacked,
such as a container's table of encodings, can move reads without any error.
"""

import zlib
from pathlib import Path
from typing import BinaryIO

from ssa.paths import File

_FILE_DEFINITION = 26
_CHUNK = 2**20


def first_damage(path: File) -> int | None:
    """The offset of the first container that fails its checks. CRAM 2 has no checksums."""
    with Path(path).open("rb") as file:
        if file.read(5) != b"CRAM\3":
            return None
        at, size = _FILE_DEFINITION, Path(path).stat().st_size
        while at < size:
            file.seek(at)
            try:
                at = _Checker(file).container(padded=at == _FILE_DEFINITION)
            except ValueError:
                return at
    return None


class _Checker:
    """Reads fields in order, keeping the CRC-32 of the bytes since the last checksum."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._crc = file, 0

    def container(self, padded: bool) -> int:
        """Check a container and give its end. Padding may follow the blocks of the SAM header."""
        length = int.from_bytes(self._read(4), "little")
        # Chromosome, start, span and records; then two counters that may be longer.
        for longest in (4, 4, 4, 4, 8, 8):
            self._integer(longest)
        blocks, slices = self._integer(), self._integer()
        for _ in range(min(slices, _CHUNK)):
            self._integer()
        self._checksum()
        end = self._file.tell() + length
        while self._file.tell() < end and (blocks or not padded):
            self._block()
            blocks -= 1
        return end

    def _block(self) -> None:
        self._read(2)
        _, packed, _ = self._integer(), self._integer(), self._integer()
        for at in range(0, packed, _CHUNK):
            self._read(min(_CHUNK, packed - at))
        self._checksum()

    def _checksum(self) -> None:
        if self._file.read(4) != self._crc.to_bytes(4, "little"):
            raise ValueError("wrong checksum")
        self._crc = 0

    def _integer(self, longest: int = 4) -> int:
        """ITF-8 or LTF-8: the first byte's leading ones count the bytes that follow."""
        (first,) = self._read(1)
        more = min(8 - (first ^ 0xFF).bit_length(), longest)
        rest = int.from_bytes(self._read(more), "big")
        if more == longest == 4:
            return ((first & 15) << 28) | ((rest >> 8) << 4) | (rest & 15)
        return ((first & (0x7F >> more)) << (8 * more)) | rest

    def _read(self, size: int) -> bytes:
        data = self._file.read(size)
        if len(data) < size:
            raise ValueError("cut short")
        self._crc = zlib.crc32(data, self._crc)
        return data
