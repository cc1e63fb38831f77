"""`ssa expression`: z-scores from a table of counts."""

import logging
from argparse import Namespace

import numpy as np

from ssa.analysis.score import Experiment, check_samples, compare
from ssa.errors import InputError
from ssa.formats.annotation import read_annotation
from ssa.formats.counts import counts_table, read_counts
from ssa.formats.name_columns import with_names
from ssa.genes.namings import with_symbols
from ssa.models.design import Terms
from ssa.output import write_tsv
from ssa.study.sheet import read_comparison

log = logging.getLogger(__name__)

_COLUMNS = ["gene_id", "log2_fold_change", "log_cpm", "dispersion", "z", "p_value"]


def main(arguments: Namespace) -> None:
    if arguments.treated == arguments.control:
        raise InputError("--treated and --control are the same. Name two conditions.")
    covariates = tuple(arguments.covariate), tuple(arguments.numeric_covariate)
    terms = Terms(arguments.treated, arguments.control, *covariates)
    samples = read_comparison(arguments.samples, terms, arguments.assay)
    columns = [sample.column or sample.name for sample in samples]
    annotation = read_annotation(arguments.genes) if arguments.genes else None
    given = counts_table(arguments.counts, columns).keyed_by(arguments.gene_column)
    read = read_counts(given, columns, annotation=annotation)
    counts = read.values
    treated = np.array([sample.condition == terms.treated for sample in samples])
    experiment = Experiment(counts, samples, treated)
    check_samples(experiment, [arguments.counts] * len(samples))
    table = compare(experiment, arguments.counts).dropna()
    table = table.rename(columns={"effect": "log2_fold_change"}).rename_axis("gene_id")
    own = with_names(table, read.names)["symbol"].tolist()
    write_tsv(with_symbols(table.reset_index()[_COLUMNS], annotation, own), arguments.output)
    log.info(
        "Tested %d of %d genes, in %d %s and %d %s samples.",
        *(len(table), len(counts), treated.sum(), terms.treated, (~treated).sum(), terms.control),
    )
