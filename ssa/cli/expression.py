"""`ssa expression`: each gene's test, from a table of counts or of continuous values."""

import logging
from argparse import Namespace
from pathlib import Path

from ssa.analysis.stopping import check_alone
from ssa.entrance import Entrance, entered_by
from ssa.errors import InputError, suggestion
from ssa.genes.namings import with_symbols
from ssa.models.model import LOG2_CHANGE
from ssa.output import write_tsv
from ssa.plan.checking import EXPRESSION, plan_of
from ssa.plan.plan import Plan
from ssa.report.design_words import compared
from ssa.report.tables import statistics_table
from ssa.study.assay_tables import AssayTables
from ssa.study.building import build_study
from ssa.study.sheet import Row, label_rows
from ssa.tables.annotation import read_annotation
from ssa.tables.name_columns import OTHER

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
_SAME_NAMES = ("samples", "treated", "control", "design", "test", "accept")


@entered_by(ENTRANCE)
def main(arguments: Namespace) -> None:
    name = arguments.assay or Path(arguments.counts.removesuffix(".gz")).stem
    plan = _plan(arguments, name)
    study = build_study(plan, _rows(plan, name, arguments.assay))
    annotation = read_annotation(arguments.genes) if arguments.genes else None
    task = study.task(study.analysed[0], name)
    table_of_counts = AssayTables(plan, plan.readable).get(task.assay, arguments.counts)
    scores = task.run([table_of_counts] * len(task.samples), annotation)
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
    where = f"{len(design.samples)} samples, comparing {compared(design)}"
    if not design.formula:
        where = " and ".join(
            f"{design.sizes[level]} {level}" for level in design.along.labels[::-1]
        )
        where += " samples"
    log.info("Tested %d of %d genes, in %s.", len(table), len(genes), where)
    if design.is_signed and scores.labels.effect != LOG2_CHANGE:
        log.info("The effect is the %s.", scores.labels.effect)


def _plan(arguments: Namespace, name: str) -> Plan:
    if arguments.kind != "continuous" and (arguments.transform or arguments.normalize):
        raise InputError("--transform and --normalize are for --kind continuous. Add that.")
    if not arguments.design and not (arguments.treated and arguments.control):
        raise InputError("Give --treated and --control, or else --design with any --test.")
    pairs = [text.partition("=") for text in arguments.baseline]
    if not all(column and level for column, _, level in pairs):
        raise InputError("--baseline takes a column and its level, as in timepoint=SED.")
    assay = {
        "kind": arguments.kind,
        "gene_column": arguments.gene_column,
        "covariates": arguments.covariate,
        "numeric_covariates": arguments.numeric_covariate,
    }
    if arguments.kind == "continuous":
        assay |= {"values": arguments.counts}
        assay |= {"transform": arguments.transform, "normalize": arguments.normalize}
    else:
        assay |= {"counts": arguments.counts}
    settings = {key: getattr(arguments, key) for key in _SAME_NAMES}
    settings |= {"name": "study", "assays": {name: assay}}
    settings["ignore_columns"] = list(filter(None, arguments.ignore_column))
    settings["baseline"] = {column: level for column, _, level in pairs}
    # Under this bound, and with no shuffles, an assay is tested as edgeR or limma tests it.
    settings |= {"bound": "calibrated", "shuffles": 0}
    return plan_of(settings, EXPRESSION)


def _rows(plan: Plan, name: str, chosen: str | None) -> list[Row]:
    """The sheet's rows as those of the assay `name`: all of them, or those of the `chosen` one."""
    rows = label_rows(plan)
    assays = list(dict.fromkeys(cells["assay"] for _, cells in rows if "assay" in cells))
    if chosen not in assays and (chosen or len(assays) > 1):
        hint = suggestion(chosen, assays)
        raise InputError(f"{plan.sheet}: say which assay to test, with --assay. {hint}")
    return [
        Row(line, cells | {"assay": name})
        for line, cells in rows
        if not chosen or cells.get("assay") == chosen
    ]
