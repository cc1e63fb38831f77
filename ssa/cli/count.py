"""`ssa count`: one file's reads in each gene's window."""

import logging
from argparse import Namespace

import pandas as pd

from ssa.entrance import Entrance, entered_by
from ssa.genes.namings import with_symbols
from ssa.output import write_tsv
from ssa.reads.counting import count_reads
from ssa.tables.annotation import read_annotation

log = logging.getLogger(__name__)


@entered_by(Entrance.of_command("reference.annotation", "window", "anchor", "min_mapq"))
def main(arguments: Namespace) -> None:
    options = {key: getattr(arguments, key) for key in ("window", "anchor", "min_mapq", "threads")}
    annotation = read_annotation(arguments.genes)
    reads = count_reads(arguments.bam, annotation, **options)
    counts = pd.DataFrame({"gene_id": reads.gene_ids, "count": reads.counts})
    write_tsv(with_symbols(counts, annotation), arguments.output)
    log.info("%d of %d records pass the filters.", reads.library_size, reads.records)
