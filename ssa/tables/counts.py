"""Gene counts: plain matrices, and the output of htseq-count, featureCounts and STAR."""

import logging
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.errors import InputError, listing
from ssa.genome.annotation import Annotation
from ssa.paths import File
from ssa.tables.count_scale import counts_in, refuse_scaled
from ssa.tables.genes import gene_column, one_row_a_gene
from ssa.tables.name_columns import other_names
from ssa.tables.roles import GENE_HEADERS, POSITION_HEADERS
from ssa.tables.sample_columns import (
    COUNT_HEADERS,
    found_samples,
    numbered_columns,
    numeric_columns,
    sample_columns,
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

STRANDS = ("unstranded", "forward", "reverse")  # the order of STAR's columns and featureCounts' -s


class SampleTable(NamedTuple):
    values: pd.DataFrame  # genes or other features by samples, with NaN where missing
    names: pd.DataFrame  # see `other_names`
    strands: Mapping[str, str] = {}  # by sample, where one was chosen


def counts_table(path: Readable, samples: Sequence[str]) -> Table:
    """A table of counts. The `samples` help to find its header, and its worksheet."""

    def has_counts(table: Table) -> bool:
        return bool(found_samples(table.header, samples)) or table.find(COUNT_HEADERS) is not None

    expected = [*samples, *COUNT_HEADERS, *POSITION_HEADERS]
    return read_table(path, GENE_HEADERS, expected, has_counts)


def read_counts(
    path: Readable,
    samples: Sequence[str],
    *,
    others: Collection[str] = (),
    given: Collection[str] = (),
    strandedness: str = "infer",
    annotation: Annotation | None = None,
) -> SampleTable:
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
        totals = dict(zip(STRANDS, counts_in(table, [1, 2, 3]).sum(axis=0), strict=True))
        strands[samples[0]] = choose_strand(totals, strandedness, str(path))
        columns = [1 + STRANDS.index(strands[samples[0]])]
    else:
        columns = sample_columns(table, genes, samples, others, given, summary)
    counts = counts_in(table, columns)
    refuse_scaled(table, columns, counts)
    values = pd.DataFrame(counts, table.column(genes), list(samples), copy=False)
    if table.unit == "gene":
        values = summed_to_genes(values, table, owners, annotation)
    values = one_row_a_gene(values, table, ~values.any(axis=1).to_numpy(bool))
    return SampleTable(values, other_names(table, genes), strands)


def read_matrix(path: File) -> pd.DataFrame:
    """Read every numeric column of a table of genes by samples, on any scale."""
    table = read_table(path, GENE_HEADERS)
    genes = gene_column(table)
    columns = numeric_columns(table, genes)
    if not columns:
        raise InputError(f"{path}: has no columns of numbers. Give genes by samples.")
    values = table.matrix(columns)
    table.refuse(columns, ~np.isfinite(values), "is not a finite number. Fill in or drop the row.")
    return pd.DataFrame(values, table.column(genes), [table.header[i] for i in columns])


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
