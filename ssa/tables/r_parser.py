"""rdata's parser, with what it lacks to get through the objects of a real analysis.

A DESeqDataSet holds functions and formulas, and through them every variable of the function that
made it. ssa needs none of those, but must find where each ends. Importing this needs the extra `r`.
"""

import bz2
import gzip
import lzma
import re
import warnings
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType
from rdata.parser._xdr import ParserXDR

_DECOMPRESS = {b"\x1f\x8b": gzip.decompress, b"BZ": bz2.decompress, b"\xfd7": lzma.decompress}
_HEADER = re.compile(rb"(?:RDX[23]\n)?X\n")  # an .rda has both lines, and an .rds the second

# R's numbers for the types that rdata doesn't know.
_WEAK_REFERENCE, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 23, 24, 248, 250, 252
_HAS_ATTRIBUTES = 1 << 9
# The types that a piece of compiled code is made of. Any other value in it stands alone.
_PARTS_OF_CODE = (2, 6, 21, 239, 240, 243, 244)


def parse_bytes(data: bytes) -> Any:
    """The tree of values in a file that save or saveRDS wrote."""
    data = _DECOMPRESS.get(data[:2], bytes)(data)
    if not (header := _HEADER.match(data)):
        raise ValueError("not in R's binary format")
    constructors = {
        **DEFAULT_ALTREP_MAP,
        b"compact_intseq": _sequence,
        b"deferred_string": _numbers_as_strings,
        b"wrap_list": DEFAULT_ALTREP_MAP[b"wrap_real"],
    }
    parser = _Parser(data, expand_altrep=True, altrep_constructor_dict=constructors)
    parser.file.seek(header.end())
    with warnings.catch_warnings(action="ignore"):  # of flags that early versions of R set
        return parser.parse_all().object


class _Parser(ParserXDR):
    def parse_int(self) -> int:
        if len(word := self.file.read(4)) < 4:
            raise EOFError
        return int.from_bytes(word, signed=True)

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> Any:
        references = [] if reference_list is None else reference_list
        if info_int in _PARTS_OF_CODE:
            return super().parse_R_object(references, bytecode_rep_list, info_int)
        flags = self.parse_int()
        kind, skipped = flags & 0xFF, _node(RObjectType.NIL, None)
        if kind == _RAW:
            self.file.read(self.parse_int())
        elif kind == _PACKAGE:
            self.parse_int()
            self._parse_vector_value(references)
            references.append(skipped)
        elif kind == _WEAK_REFERENCE:
            references.append(skipped)
        elif kind not in (_BASE_NAMESPACE, _UNBOUND):
            self.file.seek(-4, 1)
            return super().parse_R_object(references)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return skipped


def _node(kind: Any, value: Any) -> Any:
    info = RObjectInfo(kind, object=False, attributes=False, tag=False, gp=0, reference=0)
    return RObject(info, value, attributes=None)


def _sequence(state: Any) -> tuple[Any, Any]:
    """R's 1:n or n:1. rdata cuts the second short."""
    length, start, step = map(int, state.value)
    return _node(RObjectType.INT, None).info, start + step * np.arange(length)


def _numbers_as_strings(state: Any) -> tuple[Any, Any]:
    """R's as.character of numbers. rdata turns an NA into "nan", and the ID 100000 into 1e+05."""
    numbers = np.ma.filled(state.value[0].value.astype(float), np.nan).tolist()
    texts = [None if np.isnan(number) else f"{number:.15g}".encode() for number in numbers]
    return _node(RObjectType.STR, None).info, [_node(RObjectType.CHAR, text) for text in texts]
