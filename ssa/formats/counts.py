"""Gene counts: plain matrices, and the output of htseq-count, featureCounts and STAR."""

import logging
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.formats.genes import GENE_HEADERS, gene_column, one_row_a_gene
from ssa.formats.name_columns import other_names
from ssa.formats.numbers import looks_numeric, parse_numbers
from ssa.formats.peak_rows import POSITION_HEADERS
from ssa.formats.table import Readable, Table, fold, read_table
from ssa.formats.transcripts import gene_beside_transcripts, summed_to_genes
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import as_r_name
from ssa.paths import File

log = logging.getLogger(__name__)

# htseq-count's and STAR's, with what R's make.names or a tidying of names puts in their place.
_SUMMARY = re.compile(
    r"X?__\w+|[X_.]*(no.?feature|ambiguous|too.low.a.?Qual|not.aligned|alignment.not.unique)"
    r"|N.(unmapped|multimapping|no.?Feature|ambiguous)|Unassigned[_.][a-z_]+",
    re.IGNORECASE,
)
_COUNT_HEADERS = ["count", "counts", "expected_count", "NumReads", "est_counts"]
_ANNOTATION_HEADERS = ["strand", "length", "width", *POSITION_HEADERS, *GENE_HEADERS]
_ALIGNMENT_SUFFIX = re.compile(
    r"([._-]?(Aligned|sortedByCoord|out|sorted|sort|markdup|dedup|m[LR][bp]|clN|mkD))*"
    r"\.(bam|sam|cram)$",
    re.IGNORECASE,
)
_SCALED_NAME = re.compile(r"(?<![a-z])(tpm|[fr]pkm|cpm)s?(?![a-z])", re.IGNORECASE)

STRANDS = ("unstranded", "forward", "reverse")  # the order of STAR's columns and featureCounts' -s


@dataclass(frozen=True)
class CountTable:
    values: pd.DataFrame  # genes by samples
    names: pd.DataFrame  # see `other_names`
    strands: dict[str, str] = field(default_factory=dict)  # by sample, where one was chosen


def counts_table(path: Readable, samples: Sequence[str]) -> Table:
    return read_table(path, GENE_HEADERS, [*samples, *_COUNT_HEADERS, *POSITION_HEADERS])


def read_counts(
    path: Readable,
    samples: Sequence[str],
    *,
    others: Collection[str] = (),
    strandedness: str = "infer",
    annotation: Annotation | None = None,
) -> CountTable:
    """Read the named samples' counts.

    A file with one column of counts serves for any one sample, unless it is headed with one of
    the `others` in the sheet. The `annotation` says which gene each transcript belongs to.
    """
    if twice := [name for name in dict.fromkeys(samples) if samples.count(name) > 1]:
        raise InputError(f"{path}: the sheet gives column '{twice[0]}' to two samples. Keep one.")
    table = counts_table(path, [*samples, *others])
    owners = gene_beside_transcripts(table)
    genes = gene_column(table) if owners is None else owners
    from_star = any(row[genes] == "N_noFeature" for row in table.rows[:4])
    by_strand = from_star and len(table.header) == 4 and len(samples) == 1
    summaries = [row for row in table.rows if _SUMMARY.fullmatch(row[genes])]
    if summaries:  # with no file name, so that a study's many files make one note
        log.info("Summary rows are left out: %s.", listing(row[genes] for row in summaries))
        table = table.select(
            i for i, row in enumerate(table.rows) if not _SUMMARY.fullmatch(row[genes])
        )
    if not table.rows:
        raise InputError(f"{path}: has summary rows but no genes. Count the reads again.")
    strands = {}
    if by_strand and not set(samples) & set(table.header):
        totals = dict(zip(STRANDS, _counts(table, [1, 2, 3]).sum(axis=0), strict=True))
        strands[samples[0]] = choose_strand(totals, strandedness, str(path))
        columns = [1 + STRANDS.index(strands[samples[0]])]
    else:
        columns = _sample_columns(
            table, genes, samples, others, summaries[-1] if summaries else None
        )
    counts = _counts(table, columns)
    _refuse_scaled(table, columns, counts)
    values = pd.DataFrame(counts, index=table.column(genes), columns=list(samples))
    if table.unit == "gene":
        values = summed_to_genes(values, table, owners, annotation)
    values = one_row_a_gene(values, table, ~values.any(axis=1).to_numpy(bool))
    return CountTable(values, other_names(table, genes), strands)


def read_matrix(path: File) -> pd.DataFrame:
    """Read every numeric column of a table of genes by samples, on any scale."""
    table = read_table(path, GENE_HEADERS)
    genes = gene_column(table)
    columns = _numeric_columns(table, genes)
    if not columns:
        raise InputError(f"{path}: has no columns of numbers. Give genes by samples.")
    values = _numbers(table, columns, counts=False)
    _refuse(
        table, columns, ~np.isfinite(values), "is not a finite number. Fill in or drop the row."
    )
    return pd.DataFrame(
        values, index=table.column(genes), columns=[table.header[i] for i in columns]
    )


def samples_in(table: Table, samples: Sequence[str]) -> tuple[list[str], list[str]]:
    """The samples that `read_counts` would find, and the other numeric columns' headers."""
    headers = {i: _names_in(name) for i, name in enumerate(table.header) if name}
    matches = {sample: _matches(headers, sample) for sample in samples}
    taken = {i for columns in matches.values() for i in columns}
    spare = [table.header[i] for i in _numeric_columns(table, -1) if i in headers.keys() - taken]
    return [sample for sample in samples if matches[sample]], spare


def _numeric_columns(table: Table, genes: int) -> list[int]:
    descriptive = set(map(fold, _ANNOTATION_HEADERS))
    return [
        i
        for i, name in enumerate(table.header)
        if i != genes
        and fold(name) not in descriptive
        and 2 * sum(looks_numeric(row[i]) for row in table.rows[:50]) >= len(table.rows[:50])
    ]


def _names_in(header: str) -> list[set[str]]:
    """The sample names that a header could stand for, from the surest reading to the least."""
    *folders, file = re.split(r"[/\\]", re.sub("/? Tag Count in .*", "", header))  # HOMER's
    stem = _ALIGNMENT_SUFFIX.sub("", file)
    stems = {file, file.rpartition(".")[0] if stem != file else file, stem or "".join(folders[-1:])}
    return [{header}, stems, {name.casefold() for name in stems}]


def _matches(headers: dict[int, list[set[str]]], sample: str) -> list[int]:
    for level, name in [(0, sample), (1, sample), (2, sample.casefold()), (0, as_r_name(sample))]:
        if hits := [i for i, names in headers.items() if name in names[level]]:
            return hits
    return []


def _sample_columns(
    table: Table,
    genes: int,
    samples: Sequence[str],
    others: Collection[str],
    summary: list[str] | None,
) -> list[int]:
    headers = {i: _names_in(name) for i, name in enumerate(table.header) if i != genes and name}
    matches = {sample: _matches(headers, sample) for sample in samples}
    if len(samples) == 1 and not matches[samples[0]]:
        named, numeric = table.find(_COUNT_HEADERS), _numeric_columns(table, genes)
        if summary:  # htseq-count leaves the gene attributes of its summary rows empty
            numeric = [i for i in numeric if summary[i]]
        only = numeric if named is None else [named]
        owners = [name for name in others if only == _matches(headers, name)]
        if len(only) == 1 and owners:
            raise InputError(
                f"{table.source}: its counts are headed '{table.header[only[0]]}', which is sample "
                f"{owners[0]}, but the sheet gives it for {samples[0]}. Correct the sheet."
            )
        if len(only) == 1:
            return only
    if samples[2:] and headers and not any(matches.values()):
        raise InputError(
            f"{table.source}: the header has none of the sheet's samples ({listing(samples, 4)}). "
            f"Its columns are {listing((table.header[i] for i in headers), 12)}. Use those names "
            "under `sample` in the sheet, or add them under `column`."
        )
    problems = []
    taken: dict[int, str] = {}
    for sample, hits in matches.items():
        if not hits:
            free = [table.header[i] for i in headers if [i] not in matches.values()]
            hint = suggestion(sample, free) if free else "Add it, or name its columns."
            problems.append(f"the header has no column for sample '{sample}'. {hint}")
        elif len(hits) > 1:
            places = listing(i + 1 for i in hits)
            problems.append(f"sample '{sample}' heads columns {places}. Keep one.")
        elif taken.setdefault(hits[0], sample) != sample:
            problems.append(
                f"'{taken[hits[0]]}' and '{sample}' both match column {hits[0] + 1}. Rename one."
            )
    raise_all(table.source, problems)
    return [matches[sample][0] for sample in samples]


def _numbers(table: Table, columns: list[int], *, counts: bool) -> NDArray[np.float64]:
    width = len(columns)
    cells = [row[i] for row in table.rows for i in columns]
    values = parse_numbers(
        cells, lambda k: table.place(k // width, columns[k % width]), counts=counts
    )
    return values.reshape(-1, width)


def _counts(table: Table, columns: list[int]) -> NDArray[np.float64]:
    values = _numbers(table, columns, counts=True)
    _refuse(table, columns, np.isnan(values), "is missing. Give every count; write 0 for none.")
    _refuse(table, columns, values < 0, "is negative. Give raw read counts.")
    _refuse(table, columns, values > 1e12, "is too large for a read count. Correct the cell.")
    return values


def _refuse(table: Table, columns: list[int], bad: NDArray[np.bool_], reason: str) -> None:
    if bad.any():
        row, k = map(int, np.argwhere(bad)[0])
        cell = table.rows[row][columns[k]]
        raise InputError(f"{table.place(row, columns[k])}: the value '{cell[:40]}' {reason}")


def _refuse_scaled(table: Table, columns: list[int], counts: NDArray[np.float64]) -> None:
    """Stop at TPMs and log values, and let estimated counts through."""
    fractional = counts != np.round(counts)
    near_million = bool(np.all(np.abs(counts.sum(axis=0) / 1e6 - 1) < 0.005))
    names = " ".join([Path(table.source).name, *(table.header[i] for i in columns)])
    remedy = "The model needs raw or estimated read counts."
    if near_million:
        _refuse(table, columns, fractional, f"looks like a TPM: samples sum to a million. {remedy}")
        log.warning(
            "%s: every sample sums to a million, like rounded TPMs. %s", table.source, remedy
        )
    if unit := _SCALED_NAME.search(names):
        _refuse(table, columns, fractional, f"is labelled {unit[0]}. {remedy}")
    if counts.max() < 30 and len(counts) >= 100:
        _refuse(table, columns, fractional, f"looks like a logarithm: none reaches 30. {remedy}")
    if table.unit == "peak" and fractional.any():
        log.warning(
            "%s has fractions, so it may be normalised, which makes the p-values wrong. Give raw "
            "counts, as from DiffBind's score=DBA_SCORE_READS or HOMER's -raw.",
            table.source,
        )
    elif fractional.any():
        log.warning(
            "%s has fractions, taken as estimated counts (salmon, kallisto, RSEM). "
            "If they are TPM, FPKM or otherwise normalised, the z-scores are wrong.",
            table.source,
        )


def choose_strand(totals: Mapping[str, float], setting: str, source: str) -> str:
    """The strandedness to count by: `setting`, or for `infer` the one that the totals show."""
    stranded = totals["forward"] + totals["reverse"]
    sense = totals["forward"] / stranded if stranded else 0.5
    seen = "forward" if sense >= 0.8 else "reverse" if sense <= 0.2 else "unstranded"
    evidence = f"{sense:.0%} of its reads lie on their gene's strand"
    if setting != "infer":
        if setting not in (seen, "unstranded"):
            log.warning(
                "%s is counted as %s, but %s. Check `strandedness`.", source, setting, evidence
            )
        return setting
    if seen == "unstranded" and abs(sense - 0.5) > 0.15:
        log.warning(
            "%s: %s, which fits no library type. It is counted as unstranded.", source, evidence
        )
    return seen
