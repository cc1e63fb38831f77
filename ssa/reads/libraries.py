"""What became of each library's reads, and flags for those that look bad."""

import logging
import re
import statistics
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ssa.errors import InputError, listing
from ssa.genome.chromosomes import LEFT_OUT, is_alternate
from ssa.models.measurements import Library
from ssa.reads.fastq import LONGEST_INDEX, Staged
from ssa.tables.counts import STRANDS, choose_strand

log = logging.getLogger(__name__)

_LEAST_ALIGNED = 0.5
_LEAST_ASSIGNED = 0.3
_MOST_DUPLICATES = 0.5
_LEAST_OF_MEDIAN = 0.2
_MOST_TOO_SHORT = 0.2
_MOST_UNTRIMMED = 0.02  # of reads that run into an adapter, or end in a poly-G tail


def preface(staged: Staged, runs: Mapping[str, Mapping[str, Any]]) -> str:
    """The first lines of an alignment's report: what only the reads can tell, while they last."""
    lines = [f"adapter rate: {staged.adapter_rate:.6f}", f"poly-G rate: {staged.poly_g_rate:.6f}"]
    lines += [f"index reads: {Path(file).name}" for file in staged.indexes]
    for run, record in runs.items():
        if record["from_sra"]:
            lines.append(f"from SRA: {run}")
        lines += [f"{kind}: {text}" for kind in ("note", "warning") for text in record[f"{kind}s"]]
    return "".join(f"{line}\n" for line in lines)


def was_trimmed(report: Path) -> bool:
    """Whether an alignment's report has fastp's part."""
    return b"Read1 before filtering:" in report.read_bytes()


def add_alignment_report(library: Library, path: str | Path) -> None:
    """Read the aligner's summary, and the statistics and versions that the rule puts after it."""
    text = Path(path).read_text(encoding="utf-8", errors="replace")
    passes = re.findall(r"(?ms)^(\d+) reads; of these.*?([\d.]+)% overall alignment rate", text)
    if not passes:
        raise InputError(f"{path}: has no alignment summary. Delete it, to align the sample again.")
    library.reads = sum(int(reads) for reads, _ in passes)
    aligned = sum(int(n) * float(rate) for n, rate in passes) / 100
    library.aligned_rate = aligned / max(library.reads, 1)
    marked = dict(re.findall(r"^(EXAMINED|DUPLICATE TOTAL):? (\d+)", text, re.MULTILINE))
    if int(marked.get("EXAMINED", 0)):
        library.duplicate_rate = int(marked["DUPLICATE TOTAL"]) / int(marked["EXAMINED"])
    library.versions |= re.findall(r"(hisat2|bowtie2)-align-. version (\S+)", text)
    library.versions |= re.findall(r"^(samtools) (\d\S*)$", text, re.MULTILINE)
    library.versions |= re.findall(r"^(fastp) v(\d[^\s,]*)", text, re.MULTILINE)

    def stated(label: str) -> list[str]:
        return re.findall(rf"(?m)^{label}: (.*)$", text)

    library.from_sra = stated("from SRA")
    library.index_reads = stated("index reads")
    library.notes += stated("note")
    library.warnings += stated("warning")
    if left_out := sum(map(int, re.findall(rf'"{LEFT_OUT}": (\d+)', text))):
        library.primary_only = True
        library.notes.append(
            f"The genome's {left_out:,} alternate haplotypes and patches were left out, so that "
            "reads align to one place."
        )
    given = sum(map(int, stated(r"Read\d before filtering:\ntotal reads")))  # both mates count
    library.trimmed = bool(given)
    if given:
        library.adapter_rate = sum(map(int, stated("reads with adapter trimmed"))) / given
        dropped = stated("reads failed due to (?:too short|adapter dimer)")  # apart, from fastp 1.1
        library.too_short_rate = sum(map(int, dropped)) / given
    elif rates := stated("adapter rate"):
        library.adapter_rate = float(rates[0])
    if rates := stated("poly-G rate"):
        library.poly_g_rate = float(rates[0])


def read_feature_counts(
    path: str, summary: str, strandedness: str, name: str
) -> tuple[pd.Series, Library]:
    """The counts on the library's strand, of featureCounts' three columns from -s 0,1,2."""
    with Path(path).open(encoding="utf-8") as file:
        version = re.findall(r"(featureCounts) v(\S+);", file.readline())
        table = pd.read_csv(
            file, sep="\t", dtype={"Geneid": str}, keep_default_na=False, index_col=0
        )
    by_strand = table.iloc[:, -3:].set_axis(list(STRANDS), axis=1)
    strand = choose_strand({name: by_strand[name].sum() for name in STRANDS}, strandedness, name)
    fates = pd.read_csv(summary, sep="\t", index_col=0).iloc[:, STRANDS.index(strand)]
    # A multi-mapping read is in the summary once for each place, so the rate leaves those out.
    unique = fates.drop(["Unassigned_Unmapped", "Unassigned_MultiMapping"], errors="ignore").sum()
    counted = int(by_strand[strand].sum())
    rate = counted / unique if unique else 0.0
    library = Library(counted, assigned_rate=rate, strandedness=strand, versions=dict(version))
    return by_strand[strand], library


def flags(library: Library, peers: Sequence[Library]) -> Iterator[str]:
    """What is wrong with a library, seen among the others of its assay and group."""
    if library.aligned_rate is not None and library.aligned_rate < _LEAST_ALIGNED:
        yield f"only {library.aligned_rate:.0%} of reads align"
    if library.assigned_rate is not None and library.assigned_rate < _LEAST_ASSIGNED:
        yield f"only {library.assigned_rate:.0%} of reads are counted"
    if library.duplicate_rate is not None and library.duplicate_rate > _MOST_DUPLICATES:
        yield f"{library.duplicate_rate:.0%} of reads are duplicates"
    if library.too_short_rate is not None and library.too_short_rate > _MOST_TOO_SHORT:
        yield f"{library.too_short_rate:.0%} of reads are little but adapter"
    usual = statistics.median(peer.counted for peer in peers)
    if library.counted < _LEAST_OF_MEDIAN * usual:
        yield f"{library.counted:,.0f} counted reads against a median of {usual:,.0f}"
    strands = [peer.strandedness for peer in peers if peer.strandedness]
    if library.strandedness and library.strandedness != statistics.mode(strands):
        yield f"{library.strandedness} where most are {statistics.mode(strands)}"


def warn_of_lost_reads(assay: str, libraries: Mapping[str, Library]) -> None:
    """Warn of losses that the alignment rate hardly shows. `libraries` is by sample."""
    untrimmed = {name: library for name, library in libraries.items() if not library.trimmed}
    if rates := _high_rates({name: library.adapter_rate for name, library in untrimmed.items()}):
        log.warning(
            f"Reads of {assay} run into adapters ({rates}). Many of those go uncounted, and more "
            "of them in libraries with shorter fragments, which can look like a change. Set "
            "`trim: true`."
        )
    if rates := _high_rates({name: library.poly_g_rate for name, library in untrimmed.items()}):
        log.warning(
            f"Reads of {assay} end in poly-G tails ({rates}), which keep many of them from "
            "aligning. Set `trim: true`."
        )
    if indexed := [name for name, library in libraries.items() if library.index_reads]:
        log.warning(
            f"The {assay} reads of {listing(indexed, 4)} include a file with at most "
            f"{LONGEST_INDEX} bases a read, such as {libraries[indexed[0]].index_reads[0]}. That "
            "is taken for an index read and left out, so the real read is aligned alone. If it "
            "has a mate, list the mate's file in the sheet instead."
        )
    alternates = {
        name: list(filter(is_alternate, library.chromosomes)) for name, library in libraries.items()
    }
    if affected := [name for name, contigs in alternates.items() if contigs]:
        log.warning(
            f"The {assay} reads of {listing(affected, 4)} were aligned to a genome with alternate "
            f"haplotypes or patches ({listing(alternates[affected[0]], 2)}). Unless the aligner "
            "allowed for them, as BWA-MEM can, genes in those regions, such as the MHC, get next "
            "to no reads. Align to the primary assembly: list the FASTQ files in the sheet, or if "
            "ssa made the BAMs, delete them and the genome's folder (under resources/, by default)."
        )


def _high_rates(rates: Mapping[str, float | None]) -> str:
    """The samples in which many reads needed trimming, in words."""
    high = {name: rate for name, rate in rates.items() if rate and rate >= _MOST_UNTRIMMED}
    return listing((f"{rate:.0%} in {name}" for name, rate in high.items()), 4)
