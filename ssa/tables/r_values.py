"""The values in a file that R saved, as vectors, lists and attributes.

rdata parses the file. Only the parts that are asked for are then converted, so the functions and
formulas that an object carries are never looked at, let alone run.
"""

import lzma
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.errors import InputError
from ssa.paths import File

_NUMBERS = ("LGL", "INT", "REAL")
_NULL_SLOT = b"\x01NULL\x01"  # the symbol that stands for NULL in an S4 object
_LATIN1 = 1 << 2  # among a string's flags
_DAMAGE = (
    AssertionError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
    lzma.LZMAError,
    zlib.error,
)


@dataclass(frozen=True)
class RValue:
    """One of R's values. An attribute or item that it lacks is NULL, as in R."""

    node: Any = None  # of rdata's tree

    @classmethod
    def of(cls, node: Any) -> "RValue":
        while node is not None and node.referenced_object is not None:
            node = node.referenced_object
        if node is None or node.info.type.name == "NILVALUE":
            return cls()
        is_null = node.info.type.name == "SYM" and node.value.value == _NULL_SLOT
        return cls() if is_null else cls(node)

    def __bool__(self) -> bool:
        return self.node is not None

    @property
    def type(self) -> str:
        """How R stores it, such as INT, STR, VEC (a list), ENV or S4."""
        return str(self.node.info.type.name) if self else "NULL"

    @property
    def classes(self) -> list[str]:
        return self.attribute("class").texts()

    @property
    def shape(self) -> tuple[int, ...]:
        """Its `dim`, which a plain vector doesn't have."""
        dim = self.attribute("dim")
        return tuple(dim.node.value.astype(int).tolist()) if dim.type in _NUMBERS else ()

    @property
    def is_atomic(self) -> bool:
        return self.type in (*_NUMBERS, "STR")

    def attribute(self, *path: str) -> "RValue":
        """An attribute or a slot, and then that one's, and so on."""
        value = self
        for name in path:
            value = RValue.of(value.node.attributes).item(name) if value else value
        return value

    def items(self) -> list[tuple[str, "RValue"]]:
        """What a list or an environment holds, each after its name, which may be empty."""
        if self.type == "LIST":
            return list(self._pairs())
        if self.type == "ENV":
            buckets = [bucket for _, bucket in RValue.of(self.node.value.hash_table).items()]
            frames = [RValue.of(self.node.value.frame), *buckets]
            return [pair for frame in frames for pair in frame.items()]
        if self.type != "VEC":
            return []
        names = self.attribute("names").texts() or [""] * len(self.node.value)
        return list(zip(names, map(RValue.of, self.node.value), strict=True))

    def item(self, name: str) -> "RValue":
        return next((value for key, value in self.items() if key == name), RValue())

    def texts(self) -> list[str]:
        """A vector of names. NA is empty."""
        if not self.is_atomic:
            return []
        return ["" if pd.isna(cell) else str(cell) for cell in self.vector()]

    def numbers(self) -> NDArray[Any]:
        """A vector or matrix's numbers, column after column. With an NA, they are floats."""
        numbers = self.node.value
        if np.ma.is_masked(numbers):
            return np.asarray(numbers.astype(float).filled(np.nan))
        # R's NA is a signalling NaN, and NumPy warns of arithmetic with one.
        return np.where(np.isnan(numbers), np.nan, numbers) if self.type == "REAL" else numbers

    def vector(self) -> Any:
        """An atomic vector, as a column for pandas."""
        if self.type == "STR":
            return np.array([_text(string) for string in self.node.value], object)
        if "factor" in self.classes:
            levels = self.attribute("levels").vector()
            codes = np.ma.filled(self.node.value, 0)
            labels = np.concatenate([np.array([None]), levels])[codes]
            return pd.Categorical(labels, pd.Index(levels).dropna().unique())
        if "Date" in self.classes:
            return pd.to_datetime(self.numbers(), unit="D").strftime("%Y-%m-%d").to_numpy(object)
        if self.type == "LGL":
            words = np.where(np.ma.getdata(self.node.value), "TRUE", "FALSE").astype(object)
            words[np.ma.getmaskarray(self.node.value)] = None
            return words
        if "integer64" in self.classes:  # which keeps its bits in a double
            integers = self.node.value.view(np.int64)
            return _whole(np.ma.masked_equal(integers, np.iinfo(np.int64).min))
        return _whole(self.node.value) if self.type == "INT" else self.numbers()

    def _pairs(self) -> Iterator[tuple[str, "RValue"]]:
        pair = self
        while pair.type == "LIST":
            tag, (first, rest) = RValue.of(pair.node.tag), pair.node.value
            yield (_text(tag.node.value) or "") if tag else "", RValue.of(first)
            pair = RValue.of(rest)


def _whole(integers: NDArray[Any]) -> Any:
    """Integers that stay so beside an NA, since an Entrez ID must not become 7157.0."""
    if not np.ma.is_masked(integers):
        return np.ma.getdata(integers)
    return pd.arrays.IntegerArray(np.ma.getdata(integers), np.ma.getmaskarray(integers))


def _text(string: Any) -> str | None:
    if string.value is None:
        return None
    try:
        return str(string.value.decode("latin-1" if string.info.gp & _LATIN1 else "utf-8"))
    except UnicodeDecodeError:  # an older R on Windows doesn't mark its strings
        return str(string.value.decode("cp1252", "replace"))


def parse(path: File) -> RValue:
    """What saveRDS wrote, or the list of the objects that save wrote."""
    try:
        from ssa.tables.r_parser import parse_bytes
    except ImportError:
        raise InputError(
            f"{path}: reading R's files needs ssa's extra `r`. In the folder that ssa was "
            'installed from, run: pip install ".[r]"'
        ) from None
    data = Path(path).read_bytes()
    try:
        return RValue.of(parse_bytes(data))
    except _DAMAGE:
        raise InputError(
            f"{path}: this can't be read as a file of R's. If it was cut short, copy it again. "
            "If R can read it, save only the table that is needed, with no other options: "
            'saveRDS(x, "table.rds")'
        ) from None
