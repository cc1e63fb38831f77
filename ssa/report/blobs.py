"""Arrays and files, packed as text for the report's script. templates/data.js unpacks them."""

import base64
import json
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

Packed = tuple[str, int]  # its type, and its place among the blobs


class Blobs(dict[str, int]):
    """Compressed contents, each with its number. What several groups share is kept once."""

    def numbers(self, values: ArrayLike, kind: str) -> Packed:
        """Add an array. All its first bytes go first, and so on, since that compresses better."""
        array = np.ascontiguousarray(values, np.dtype(kind).newbyteorder("<")).reshape(-1, 1)
        return kind, self._add(array.view(np.uint8).T.tobytes())

    def texts(self, values: Sequence[str]) -> Packed:
        return "json", self._add(json.dumps(values, separators=(",", ":")).encode())

    def file(self, content: bytes) -> Packed:
        return "uint8", self._add(content)

    def _add(self, content: bytes) -> int:
        return self.setdefault(base64.b64encode(zlib.compress(content)).decode(), len(self))

    @property
    def size(self) -> int:
        return sum(map(len, self))
