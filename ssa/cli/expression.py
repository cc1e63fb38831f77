"""`ssa expression`: z-scores from a table of counts."""

import logging
from argparse import Namespace

from ssa.entrance import Entrance, entered_by
from ssa.errors import InputError
from ssa.formats.annotation import read_annotation
from ssa.formats.counts import counts_table
from ssa.genes.namings import with_symbols
from ssa.models.negative_binomial.count_model import NegativeBinomial
from ssa.models.shuffles import Shuffling
from ssa.output import write_tsv
from ssa.report.tables import statistics_table
from ssa.study.kinds import Assay
from ssa.study.samples import Terms
from ssa.study.sheet import read_comparison
from ssa.study.task import Task

log = logging.getLogger(__name__)

ENTRANCE = Entrance.of_command("gene_column", "reference.annotation")
_COLUMNS = ["gene_id", "log2_fold_change", "log_cpm", "dispersion", "z", "p_value"]


@entered_by(ENTRANCE)
def main(arguments: Namespace) -> None:
    if arguments.treated == arguments.control:
        raise InputError("--treated and --control are the same. Name two conditions.")
    covariates = tuple(arguments.covariate), tuple(arguments.numeric_covariate)
    terms = Terms(arguments.treated, arguments.control, *covariates)
    samples = read_comparison(arguments.samples, terms, NegativeBinomial(), arguments.assay)
    annotation = read_annotation(arguments.genes) if arguments.genes else None
    counts = counts_table(arguments.counts, [sample.header for sample in samples])

    assay = Assay("", {"kind": "expression", "gene_column": arguments.gene_column})
    task = Task(assay, samples, {assay.name: (samples, terms)}, Shuffling(most=0))
    genes = statistics_table(task.run([counts] * len(samples), annotation))
    tested = genes.dropna(subset="statistic").rename(columns={"effect": "log2_fold_change"})
    table = with_symbols(tested[_COLUMNS], annotation, tested["symbol"].tolist())
    write_tsv(table, arguments.output)
    treated = sum(sample.condition == terms.treated for sample in samples)
    log.info(
        "Tested %d of %d genes, in %d %s and %d %s samples.",
        *(len(table), len(genes), treated, terms.treated, len(samples) - treated, terms.control),
    )
