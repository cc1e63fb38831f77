"""Reading SAM, BAM and CRAM through pysam."""

import gzip
import io
import logging
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pysam

from ssa.errors import InputError
from ssa.genome.overlaps import Spans
from ssa.paths import File
from ssa.reads.cram import first_damage
from ssa.tables.text import refuse_bigwig

log = logging.getLogger(__name__)

BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
# The end of the empty container that closes a CRAM file, by major version.
_CRAM_ENDS = {2: bytes.fromhex("0001000606010001000100"), 3: bytes.fromhex("010001000100ee63014b")}
# Flag, chromosome, position, MAPQ and CIGAR. Asked for no bases, htslib seeks no CRAM reference,
# whether on the network or at the path in the header, and builds no index of one.
_CRAM_FIELDS = b"required_fields=0x3e"
_BATCH = 2**16
_LONGEST_CHROMOSOME = 2**36

PAIRED, UNMAPPED, FIRST_MATE, LAST_MATE = 0x1, 0x4, 0x40, 0x80
SECONDARY, FAILED, DUPLICATE, SUPPLEMENTARY = 0x100, 0x200, 0x400, 0x800

_flags = np.arange(2**16)

# Indexed by flag. A pair counts once, by its first mate.
COUNTED = (_flags & (UNMAPPED | SECONDARY | FAILED | DUPLICATE | SUPPLEMENTARY) == 0) & (
    (_flags & PAIRED == 0) | (_flags & (FIRST_MATE | LAST_MATE) == FIRST_MATE)
)


def read_chromosomes(path: File) -> dict[str, int]:
    """Check that a file holds alignments and is complete, and give its chromosomes' lengths."""
    with opened(path) as file:
        names, lengths = file.references, file.lengths
        if not names:
            raise InputError(
                f"{path}: its header lists no chromosomes. Align the reads first or, for SAM, "
                "keep the header (samtools view -h)."
            )
        if len(set(names)) < len(names) or not all(0 < n < _LONGEST_CHROMOSOME for n in lengths):
            raise InputError(
                f"{path}: its header repeats a chromosome or gives one an impossible length. "
                "Mend the @SQ lines with samtools reheader."
            )
        return dict(zip(names, lengths, strict=True))


def read_spans(path: File, min_mapq: int, threads: int = 1) -> Iterator[Spans]:
    """Yield the aligned spans of the reads that count, a batch at a time."""
    if (offset := first_damage(path)) is not None:
        raise damaged(path, f"in the container at byte {offset:,}")
    counted = COUNTED.tolist()
    with opened(path, threads) as file:
        earlier = strays = 0
        while True:
            values: list[int] = []
            records = 0
            try:
                for read in islice(file, _BATCH):
                    records += 1
                    chrom, start = read.reference_id, read.reference_start
                    if chrom < 0 or start < 0:
                        strays += start >= 0
                    elif counted[read.flag] and read.mapping_quality >= min_mapq:
                        end = read.reference_end
                        if end is not None:
                            values += chrom, start, end
            except (OSError, ValueError) as error:
                raise damaged(path, f"at record {earlier + records + 1:,}") from error
            if not records:
                break
            earlier += records
            chroms, starts, ends = np.array(values, np.int64).reshape(-1, 3).T
            yield Spans(chroms, starts, np.maximum(ends, starts + 1), records)
        # htslib passes such lines on as unmapped reads.
        if strays and file.is_sam:
            log.warning(
                f"{path}: {strays} read(s) lie on chromosomes that its header lacks, and are not "
                "counted."
            )


def file_format(path: File) -> str:
    """BAM, CRAM or SAM, from the first bytes; the last ones must show that nothing is missing."""
    try:
        if Path(path).is_fifo():
            raise InputError(f"{path}: a pipe can't be read twice. Save the alignments as a file.")
        with Path(path).open("rb") as file:
            head = file.read(2**17)
            file.seek(max(0, file.seek(0, os.SEEK_END) - len(BGZF_END)))
            tail = file.read()
    except OSError as error:
        raise InputError(
            f"{path}: can't be read ({error.strerror or error}). Check the path."
        ) from error
    refuse_bigwig(path, head)
    text, marker = head, b""
    if head.startswith(b"\x1f\x8b"):
        marker = BGZF_END if head[12:14] == b"BC" else b""
        try:
            text = gzip.GzipFile(fileobj=io.BytesIO(head)).read(4)
        except (OSError, EOFError, zlib.error):
            raise damaged(path, "at its start") from None
        if text == b"BAM\1" and not marker:
            raise InputError(f"{path}: a BAM file that gzip has packed again. Run gunzip on it.")
    if head.startswith(b"CRAM") and len(head) > 4:
        form, marker = "CRAM", _CRAM_ENDS.get(head[4], b"")
    elif text.startswith(b"BAM\1"):
        form = "BAM"
    elif text.startswith((b"@HD\t", b"@SQ\t", b"@RG\t", b"@PG\t", b"@CO\t")):
        form, marker = "SAM", marker if text is not head else b"\n"
    elif tail.endswith(marker):
        raise InputError(
            f"{path}: {'not BAM, CRAM or SAM with a header' if head else 'the file is empty'}. "
            "Check that the path names aligned reads; for SAM, keep the header (samtools view -h)."
        )
    if not tail.endswith(marker):
        lacks = "its last line is unfinished" if marker == b"\n" else "it has no end-of-file marker"
        raise InputError(f"{path}: truncated ({lacks}). Copy the file again, or align again.")
    return form


def damaged(path: File, place: str) -> InputError:
    """The error for a file that is corrupt inside."""
    return InputError(f"{path}: corrupt or truncated {place}. Copy the file again, or align again.")


@contextmanager
def opened(path: File, threads: int = 1) -> Iterator[pysam.AlignmentFile]:
    """Open a file with pysam, whose complaints are silenced or turned into an InputError."""
    options = [_CRAM_FIELDS] if file_format(path) == "CRAM" else []
    verbosity, file = pysam.set_verbosity(0), None
    try:
        # htslib would take a relative name such as s3:a.bam for an address.
        with _destructors_silenced():
            file = pysam.AlignmentFile(
                str(Path(path).absolute()),
                check_sq=False,
                threads=threads,
                format_options=options,  # type: ignore[arg-type]
            )
        yield file
    except InputError:
        raise
    except (OSError, ValueError, NotImplementedError) as error:
        raise damaged(path, "in its header") from error
    finally:
        # Closing repeats an error that reading has already raised.
        with suppress(OSError):
            if file is not None:
                file.close()
        pysam.set_verbosity(verbosity)


@contextmanager
def _destructors_silenced() -> Iterator[None]:
    """When opening fails, pysam also prints a traceback as it discards the half-open file."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        with redirect_stderr(io.StringIO()):
            yield
    finally:
        sys.unraisablehook = hook
