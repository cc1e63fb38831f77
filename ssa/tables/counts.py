"""Gene counts: plain matrices, and the output of htseq-count, featureCounts and STAR."""

import logging
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.genome.annotation import Annotation
from ssa.models.linear.transform import LARGEST_LOG
from ssa.paths import File
from ssa.tables.anndata import as_table
from ssa.tables.genes import gene_column, one_row_a_gene
from ssa.tables.name_columns import other_names
from ssa.tables.roles import GENE_HEADERS, POSITION_HEADERS
from ssa.tables.sample_columns import (
    COUNT_HEADERS,
    numbered_columns,
    numeric_columns,
    sample_columns,
    samples_in,
)
from ssa.tables.table import Readable, Table, read_table
from ssa.tables.transcripts import gene_beside_transcripts, summed_to_genes

log = logging.getLogger(__name__)

# htseq-count's and STAR's, with what R's make.names or a tidying of names puts in their place.
_SUMMARY = re.compile(
    r"X?__\w+|[X_.]*(no.?feature|ambiguous|too.low.a.?Qual|not.aligned|alignment.not.unique)"
    r"|N.(unmapped|multimapping|no.?Feature|ambiguous)|Unassigned[_.][a-z_]+",
    re.IGNORECASE,
)
_SCALED_NAME = re.compile(r"(?<![a-z])(tpm|[fr]pkm|cpm)s?(?![a-z])", re.IGNORECASE)
_LARGEST_MEDIAN = 1_000_000  # with as many reads in most genes, a library would have billions

STRANDS = ("unstranded", "forward", "reverse")  # the order of STAR's columns and featureCounts' -s


@dataclass(frozen=True)
class CountTable:
    values: pd.DataFrame  # genes by samples
    names: pd.DataFrame  # see `other_names`
    strands: dict[str, str] = field(default_factory=dict)  # by sample, where one was chosen


def counts_table(path: Readable, samples: Sequence[str]) -> Table:
    """A table of counts. The `samples` help to find its header, and its worksheet."""

    def has_counts(table: Table) -> bool:
        return bool(samples_in(table, samples)[0]) or table.find(COUNT_HEADERS) is not None

    expected = [*samples, *COUNT_HEADERS, *POSITION_HEADERS]
    return read_table(as_table(path), GENE_HEADERS, expected, has_counts)


def read_counts(
    path: Readable,
    samples: Sequence[str],
    *,
    others: Collection[str] = (),
    given: Collection[str] = (),
    strandedness: str = "infer",
    annotation: Annotation | None = None,
) -> CountTable:
    """Read the named samples' counts.

    A file with one column of counts serves for any one sample, unless it is headed with one of
    the `others` in the sheet. The `annotation` says which gene each transcript belongs to.
    `given` is as for `sample_columns`.
    """
    table = counts_table(path, [*samples, *others])
    owners = gene_beside_transcripts(table)
    genes = gene_column(table) if owners is None else owners
    by_strand = "N_noFeature" in table.head(genes, 4) and len(table.header) == 4  # from STAR
    table, summary = _without_summaries(table, genes)
    strands = {}
    is_chosen = set(samples) & set(table.header) or numbered_columns(table, genes, given)
    if by_strand and len(samples) == 1 and not is_chosen:
        totals = dict(zip(STRANDS, _counts(table, [1, 2, 3]).sum(axis=0), strict=True))
        strands[samples[0]] = choose_strand(totals, strandedness, str(path))
        columns = [1 + STRANDS.index(strands[samples[0]])]
    else:
        columns = sample_columns(table, genes, samples, others, given, summary)
    counts = _counts(table, columns)
    _refuse_scaled(table, columns, counts)
    values = pd.DataFrame(counts, table.column(genes), list(samples), copy=False)
    if table.unit == "gene":
        values = summed_to_genes(values, table, owners, annotation)
    values = one_row_a_gene(values, table, ~values.any(axis=1).to_numpy(bool))
    return CountTable(values, other_names(table, genes), strands)


def read_matrix(path: File) -> pd.DataFrame:
    """Read every numeric column of a table of genes by samples, on any scale."""
    table = read_table(path, GENE_HEADERS)
    genes = gene_column(table)
    columns = numeric_columns(table, genes)
    if not columns:
        raise InputError(f"{path}: has no columns of numbers. Give genes by samples.")
    values = table.matrix(columns)
    _refuse(
        table, columns, ~np.isfinite(values), "is not a finite number. Fill in or drop the row."
    )
    return pd.DataFrame(
        values, index=table.column(genes), columns=[table.header[i] for i in columns]
    )


def _without_summaries(table: Table, genes: int) -> tuple[Table, list[str] | None]:
    """The rows of genes, and the last of any rows that count the reads that no gene got."""
    names = np.array(table.column(genes), object)
    is_summary = np.array([bool(_SUMMARY.fullmatch(name)) for name in names])
    if not is_summary.any():
        return table, None
    if is_summary.all():
        raise InputError(f"{table}: has summary rows but no genes. Count the reads again.")
    # With no file name, so that a study's many files make one note.
    log.info("Summary rows are left out: %s.", listing(names[is_summary]))
    return table.select(np.flatnonzero(~is_summary)), table.row(np.flatnonzero(is_summary)[-1])


def _counts(table: Table, columns: list[int]) -> NDArray[np.float64]:
    """Rows by `columns`, which must all be counts or estimates of them."""
    values = table.matrix(columns, counts=True)
    if (values != np.round(values)).any():  # a fraction, or a gap
        _refuse_continuous(table, columns, values)
    _refuse(table, columns, values < 0, "is negative. Give raw read counts.")
    _refuse(table, columns, values > 1e12, "is too large for a read count. Correct the cell.")
    return values


def _refuse_continuous(table: Table, columns: list[int], values: NDArray[np.float64]) -> None:
    """Stop at gaps and logarithms. Estimated counts have fractions too, but run into thousands."""
    otherwise = (
        "For intensities, logarithms, ratios or proportions, which may have missing values, set "
        f"{setting('kind', 'continuous')}."
    )
    needs = f"The count model needs raw or estimated read counts. {otherwise}"
    remedy = f"Write 0 where a gene had no reads. {otherwise}"
    is_measured = np.isfinite(values) & (values != 0)
    if (measured := values[is_measured]).size:
        fractional = is_measured & (values != np.round(values))
        mostly = fractional.sum() > len(measured) / 2
        if mostly or np.median(measured) > _LARGEST_MEDIAN:
            remedy = needs
        small = np.quantile(measured, 0.999) <= LARGEST_LOG
        if (mostly and small and len(values) >= 20) or (measured.max() < 30 and len(values) >= 100):
            what = "a proportion" if 0 <= measured.min() <= measured.max() <= 1 else "a logarithm"
            _refuse(table, columns, fractional, f"looks like {what}, as the others do. {needs}")
    _refuse(table, columns, np.isnan(values), f"is missing, and counts can't be. {remedy}")


def _refuse(table: Table, columns: list[int], bad: NDArray[np.bool_], reason: str) -> None:
    """Stop at the first cell that is `bad`, if any is."""
    if bad.any():
        row, k = map(int, np.argwhere(bad)[0])
        cell = table.cell(row, columns[k])
        raise InputError(f"{table.place(row, columns[k])}: the value '{cell[:40]}' {reason}")


def _refuse_scaled(table: Table, columns: list[int], counts: NDArray[np.float64]) -> None:
    """Stop at TPMs, and let estimated counts through."""
    fractional = counts != np.round(counts)
    near_million = bool(np.all(np.abs(counts.sum(axis=0) / 1e6 - 1) < 0.005))
    names = " ".join([Path(table.source).name, *(table.header[i] for i in columns)])
    remedy = (
        "The model needs raw or estimated read counts. Without those, give log2(x + 1), with "
        f"{setting('kind', 'continuous')}."
    )
    if near_million:
        _refuse(table, columns, fractional, f"looks like a TPM: samples sum to a million. {remedy}")
    if unit := _SCALED_NAME.search(names):
        _refuse(table, columns, fractional, f"is labelled {unit[0]}. {remedy}")
    if table.unit == "peak" and fractional.any():
        log.warning(
            f"{table} has fractions, so it may be normalised, which makes the p-values wrong. Give "
            "raw counts, as from DiffBind's score=DBA_SCORE_READS or HOMER's -raw."
        )
    elif fractional.any():
        log.warning(
            f"{table} has fractions, taken as estimated counts (salmon, kallisto, RSEM). "
            "If they are TPM, FPKM or otherwise normalised, the z-scores are wrong."
        )


def choose_strand(totals: Mapping[str, float], setting: str, source: str) -> str:
    """The strandedness to count by: `setting`, or for `infer` the one that the totals show."""
    stranded = totals["forward"] + totals["reverse"]
    sense = totals["forward"] / stranded if stranded else 0.5
    seen = "forward" if sense >= 0.8 else "reverse" if sense <= 0.2 else "unstranded"
    evidence = f"{sense:.0%} of its reads lie on their gene's strand"
    if setting != "infer":
        if setting not in (seen, "unstranded"):
            log.warning(f"{source} is counted as {setting}, but {evidence}. Check `strandedness`.")
        return setting
    if seen == "unstranded" and abs(sense - 0.5) > 0.15:
        log.warning(
            "%s: %s, which fits no library type. It is counted as unstranded.", source, evidence
        )
    return seen
