"""Adding up the counts of each gene's transcripts."""

import logging
import re

import pandas as pd

from ssa.entrance import setting
from ssa.errors import listing
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import STABLE_GENE, are_stable_genes, are_transcripts, most, split_names
from ssa.tables.roles import SYMBOL_HEADERS, filled, names_genes
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

TRANSCRIPT_HEADERS = ["transcript_id", "transcript", "tx", "tx_id", "tx_name", "target_id"]
TRANSCRIPT_HEADERS += ["transcript_stable_id", "ensembl_transcript_id", "enstxp"]
TRANSCRIPT_HEADERS += ["transcript_stable_id_version", "ensembl_transcript_id_version"]

# GENCODE's FASTA calls a transcript `ENST...|ENSG...|...`, and so may salmon and kallisto.
_GENCODE_NAME = re.compile(rf"ENS[^|]+\|({STABLE_GENE.pattern})\|")
_WORRYING_SHARE = 0.05


def gene_beside_transcripts(table: Table) -> int | None:
    """The column of genes in a table with a row for each transcript, such as RSEM's of isoforms."""
    if table.unit != "gene":
        return None
    headers = set(map(fold, TRANSCRIPT_HEADERS))
    transcripts = [
        i
        for i, header in enumerate(table.header)
        if (fold(header) in headers or (i == 0 and are_transcripts(table.head(i))))
        and not are_stable_genes(table.head(i))
        and len(set(table.column(i))) == len(table)
    ]
    if not transcripts or table.key in transcripts:
        return None
    genes = [i for i, name in enumerate(table.header) if names_genes(name) and i not in transcripts]
    symbols = set(map(fold, SYMBOL_HEADERS))  # one symbol may stand for many genes
    genes.sort(
        key=lambda i: (not are_stable_genes(table.head(i)), fold(table.header[i]) in symbols)
    )
    return next(iter(genes), None) if table.key is None else table.key


def summed_to_genes(
    counts: pd.DataFrame, table: Table, column: int | None, annotation: Annotation | None
) -> pd.DataFrame:
    """Each gene's sum, if the rows of `counts` are transcripts, and otherwise `counts` itself.

    `column` is what `gene_beside_transcripts` found in the `table` that the counts are from.
    """
    names = counts.index.tolist()
    if column is not None:
        genes, guide = filled(names), f"column '{table.header[column]}'"
    elif table.key is not None:
        return counts
    else:
        genes, guide = _genes_of(table, names, annotation)
    if not genes:
        return counts
    known = pd.Index(genes) != ""
    if not known.all():
        share = counts[~known].sum().sum() / max(counts.sum().sum(), 1)
        examples = f" ({listing(counts.index[~known], 3)})" if column is None else ""
        log.log(
            logging.WARNING if share > _WORRYING_SHARE else logging.INFO,
            f"{table}: {(~known).sum():,} transcripts, with {share:.1%} of the reads, have no gene "
            f"in {guide}, and are left out{examples}.",
        )
    log.info("Transcripts' counts are added up for each gene, by %s.", guide)
    return counts.groupby(pd.Index(genes), sort=False).sum().drop(index="", errors="ignore")


def _genes_of(
    table: Table, names: list[str], annotation: Annotation | None
) -> tuple[list[str], str]:
    """Each row's gene, and what tells it. There are none unless the rows are known transcripts."""
    ids = split_names(names)[0]
    if annotation and not most(name in annotation.genes for name in ids):
        owners = annotation.transcript_genes
        if most(name in owners for name in ids):
            genes = [owners.get(name) or annotation.genes.get(name, "") for name in ids]
            return genes, annotation.source
    matches = list(map(_GENCODE_NAME.match, names))
    if most(matches):
        return [match[1] if match else "" for match in matches], "their own names"
    if are_transcripts(ids) and not (annotation and names[0] in annotation.genes.values()):
        lack = f"{annotation.source} doesn't have them" if annotation else "there is no annotation"
        log.warning(
            f"{table}: its rows are transcripts ({listing(names, 2)}), and each is tested alone, "
            f"as {lack}. To add them up for each gene, give the annotation that they come from "
            f"({setting('reference.annotation')})."
        )
    return [], ""
