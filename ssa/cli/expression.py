"""`ssa expression`: each gene's test, from a table of counts or of continuous values."""

import logging
from argparse import Namespace

from ssa.analysis.stopping import check_alone
from ssa.entrance import Entrance, entered_by
from ssa.errors import InputError, raise_all
from ssa.genes.namings import with_symbols
from ssa.genome.windows import DEFAULT_REACH
from ssa.models.formula_design import Formula
from ssa.models.model import LOG2_CHANGE
from ssa.nulls.null import Shuffling
from ssa.output import write_tsv
from ssa.report.design_words import compared
from ssa.report.tables import statistics_table
from ssa.study.column_types import with_levels
from ssa.study.formulas import parsed, replaced_settings
from ssa.study.kinds import Assay
from ssa.study.samples import Terms, comparison_problems
from ssa.study.sheet import read_comparison
from ssa.study.spare_columns import misspelt_columns, spare_columns
from ssa.study.task import Task
from ssa.tables.annotation import read_annotation
from ssa.tables.counts import counts_table
from ssa.tables.name_columns import OTHER
from ssa.tables.values import values_table

log = logging.getLogger(__name__)

_FLAGS = Entrance.of_command(
    *("gene_column", "reference.annotation", "treated", "control"),
    *("design", "test", "baseline", "transform", "normalize", "kind", "accept"),
).names
_SINGULAR = {
    "covariates": "--covariate",
    "numeric_covariates": "--numeric-covariate",
    "ignore_columns": "--ignore-column",
}
ENTRANCE = Entrance({**_FLAGS, **_SINGULAR}, is_command=True)
_NAME = "ssa expression"


@entered_by(ENTRANCE)
def main(arguments: Namespace) -> None:
    assay, terms = _assay(arguments), _terms(arguments)
    assert assay.model
    samples = read_comparison(arguments.samples, terms, assay.model, arguments.assay)
    if isinstance(terms, Formula):
        terms = with_levels({assay.name: terms}, samples, arguments.samples)[assay.name]
        problems = comparison_problems(samples, terms, assay.model)
        raise_all(arguments.samples, [f"the sheet {text}" for text in problems])
    annotation = read_annotation(arguments.genes) if arguments.genes else None
    opened = values_table if assay.kind.has_values else counts_table
    data = opened(arguments.counts, [sample.header for sample in samples])

    raise_all(_NAME, list(misspelt_columns(samples, arguments.ignore_column)))
    unused = spare_columns(samples, arguments.ignore_column)
    comparison = {assay.name: (samples, terms)}
    task = Task(assay, samples, comparison, Shuffling(most=0), columns=unused, recentres=True)
    scores = task.run([data] * len(samples), annotation)
    check_alone(scores)
    assert scores.samples
    genes, design = statistics_table(scores, None), scores.samples.design
    tested = genes.dropna(subset="statistic")
    is_log2 = LOG2_CHANGE in scores.labels.effect
    names = {"effect": "log2_fold_change" if is_log2 else "effect"}
    if not design.is_signed:
        names = {"statistic": "F" if "df" in genes else "LR"}
    spare = {"effect", "statistic", "symbol", "seen_only_in"} - set(names)
    columns = [name for name in tested if name not in spare and not str(name).startswith(OTHER)]
    table = tested[columns].rename(columns=names)
    write_tsv(with_symbols(table, annotation, tested["symbol"].tolist()), arguments.output)
    if isinstance(terms, Formula):
        where = f"{len(samples)} samples, comparing {compared(design)}"
    else:
        sizes = design.sizes
        where = f"{sizes[terms.treated]} {terms.treated} and {sizes[terms.control]} {terms.control}"
        where += " samples"
    log.info("Tested %d of %d genes, in %s.", len(table), len(genes), where)
    if design.is_signed and scores.labels.effect != LOG2_CHANGE:
        log.info("The effect is the %s.", scores.labels.effect)


def _assay(arguments: Namespace) -> Assay:
    if arguments.kind != "continuous" and (arguments.transform or arguments.normalize):
        raise InputError("--transform and --normalize are for --kind continuous. Add that.")
    settings = {"kind": arguments.kind, "gene_column": arguments.gene_column}
    settings |= {"transform": arguments.transform or "auto", "normalize": arguments.normalize}
    return Assay("", settings | DEFAULT_REACH._asdict())


def _terms(arguments: Namespace) -> Terms | Formula:
    covariates = tuple(arguments.covariate), tuple(arguments.numeric_covariate)
    terms = Terms(arguments.treated, arguments.control, *covariates)
    if arguments.design:
        raise_all(_NAME, list(replaced_settings(terms._asdict())))
        pairs = [text.partition("=") for text in arguments.baseline]
        if not all(column and level for column, _, level in pairs):
            raise InputError("--baseline takes a column and its level, as in timepoint=SED.")
        baseline = {column: level for column, _, level in pairs}
        return parsed({"design": arguments.design}, arguments.test, baseline, _NAME)["design"]
    if not (terms.treated and terms.control) or arguments.test or arguments.baseline:
        raise InputError("Give --treated and --control, or else --design with any --test.")
    if terms.treated == terms.control:
        raise InputError("--treated and --control are the same. Name two conditions.")
    return terms
