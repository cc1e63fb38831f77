"""Opening a user's file: gzip, encodings, line ends and size limits."""

import codecs
import gzip
import io
import itertools
import logging
import math
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import charset_normalizer

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.paths import File

log = logging.getLogger(__name__)


class Limits(NamedTuple):
    """The most that a file may unpack to."""

    size: float
    lines: float = math.inf


TABLE = Limits(2**32, 2_000_000)  # 100 EPIC arrays have up to 2 GB, in 0.9 million lines
ANNOTATION = Limits(2**33, 12_000_000)  # GENCODE's human GTF has 5 GB, in 8 million lines
LINE_CHARACTERS = 2**22

_BIGWIG = bytes.fromhex("26fc8f88")
_CHUNK = 2**20
_ASCII, _NOT_ASCII = bytes(range(128)), bytes(range(128, 256))
_WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]  # full of zero bytes


def not_coverage() -> str:
    """The remedy for a coverage track."""
    return (
        "Coverage is scaled and smoothed, and ssa needs whole reads. Give the BAM or FASTQ files "
        f"that it came from, or a table of read counts in peaks as {setting('kind', 'peaks')}."
    )


def refuse_bigwig(path: File, start: bytes) -> None:
    if start[:4] in (_BIGWIG, _BIGWIG[::-1]):
        raise InputError(f"{path}: this is a bigWig file. {not_coverage()}")


def too_large(path: File, limit: str) -> InputError:
    return InputError(
        f"{path}: too large to be this kind of file (the limit is {limit}). Check that the path "
        "names the right file, and remove any rows and columns that the study doesn't use."
    )


def read_chunks(path: File, size: float = TABLE.size, lines: float = math.inf) -> Iterator[bytes]:
    """Yield a file's bytes, unpacked if it is gzipped. Stop past this `size` or so many `lines`."""
    try:
        with Path(path).open("rb") as raw:
            source = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            stored, unpacked, line_ends = Path(path).stat().st_size, 0, 0
            while chunk := source.read(_CHUNK):
                unpacked += len(chunk)
                # Real tables and annotations shrink 3 to 60 times.
                if unpacked > 64 * _CHUNK and unpacked > 300 * stored > 0:
                    raise too_large(path, "300 times its packed size")
                if max(stored, unpacked) > size:
                    raise too_large(path, f"{size / 2**20:,.0f} MB unpacked")
                if math.isfinite(lines):
                    line_ends += chunk.count(b"\n") or chunk.count(b"\r")
                if line_ends > lines:
                    raise too_large(path, f"{lines:,} lines")
                yield chunk
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(
            f"{path}: the gzip data is damaged or cut short ({error}). Copy the file again."
        ) from error
    except OSError as error:
        raise InputError(
            f"{path}: can't be read ({error.strerror or error}). Check the path."
        ) from error


def read_lines(path: File, limits: Limits = TABLE) -> Iterator[str]:
    """Stream a text file's lines without their ends, whatever its encoding."""
    if math.isfinite(limits.lines) and Path(path).is_file():
        for _ in read_chunks(path, *limits):  # to refuse it before anything is kept of it
            pass
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    rest, number = "", 0
    for text in _decode(path, read_chunks(path, *limits)):
        if "\r" in text:  # a CRLF may have been converted twice
            text = text.replace("\r\r\n", "\n")
        text = rest + newlines.decode(text)
        if "\0" in text:
            line = number + text.count("\n", 0, text.index("\0")) + 1
            raise InputError(
                f"{path}, line {line}: this is not text. Save it as TSV, CSV or .xlsx; "
                "only gzip compression is read. The name of a file from R must end in .rds or .rda."
            )
        *lines, rest = text.split("\n")
        if max(len(rest), len(lines[0]) if lines else 0) > LINE_CHARACTERS:
            raise InputError(
                f"{path}, line {number + 1}: over {LINE_CHARACTERS:,} characters long. "
                "Check that the path names the right file."
            )
        number += len(lines)
        yield from lines
    if rest:
        yield rest


def _decode(path: File, chunks: Iterator[bytes]) -> Iterator[str]:
    for chunk in chunks:
        if chunk.isascii() and b"\0" not in chunk:  # which says nothing of the encoding
            yield chunk.decode()
            continue
        refuse_bigwig(path, chunk)
        encoding = _encoding(path, chunk)
        errors = "strict" if encoding in _WIDE_ENCODINGS else "replace"
        try:
            yield from codecs.iterdecode(itertools.chain([chunk], chunks), encoding, errors)
        except UnicodeError as error:
            raise InputError(f"{path}: damaged text. Save it again as UTF-8.") from error


def _encoding(path: File, chunk: bytes) -> str:
    has_mark = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    is_wide = has_mark or 10 * chunk[:200].count(0) > len(chunk[:200])
    if len(chunk) == _CHUNK and not is_wide:  # it may end in the middle of a character
        chunk = chunk.rstrip(_NOT_ASCII)
    choices = _WIDE_ENCODINGS if is_wide else ["utf_8", "cp1252"]
    # A table looks nothing like prose, so no reading is ruled out for being untidy.
    matches = charset_normalizer.from_bytes(chunk, cp_isolation=choices, threshold=math.inf)
    if any("utf_8" in match.could_be_from_charset for match in matches):
        return "utf_8_sig"
    if is_wide:
        return matches[0].encoding if matches else "cp1252"
    stray = len(chunk) - len(chunk.lstrip(_ASCII))
    example = chunk[max(0, stray - 12) : stray + 13].decode("cp1252", "replace")
    log.warning(
        f"{path} is not UTF-8, so it is read as Windows-1252: {example!r}. "
        "If that looks wrong, save it as UTF-8."
    )
    return "cp1252"
