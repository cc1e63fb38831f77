"""`ssa discover`: the method, on tables of statistics."""

import logging
import re
from argparse import Namespace
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from ssa.entrance import Entrance, entered_by, setting
from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.in_memory import analyse_group
from ssa.output import write_tsv
from ssa.plan.checking import DISCOVER, plan_of
from ssa.plan.plan import Plan
from ssa.report.loci_words import best_genes_text, count_of_loci, linkage_caveat, loci_text
from ssa.report.overlap_words import reference_text
from ssa.study.building import read_study
from ssa.tables.annotation import read_annotation
from ssa.tables.genes import gene_names
from ssa.tables.peaks import reading_of
from ssa.tables.statistics import results_table
from ssa.tables.table import Table

log = logging.getLogger(__name__)

_TOOL_SUFFIX = re.compile(r"(?<=.)\.(genes(\.out)?|gene(\.assoc)?)$")  # MAGMA's and GCTA's

_OF_THE_STUDY = ("alpha", "bound", "direction", "rho", "rank", "thresholds", "accept")
_OF_A_TABLE = ("column", "scale", "gene_column", "effect_column", "features", "looseness")
ENTRANCE = Entrance.of_command(
    *_OF_THE_STUDY, *_OF_A_TABLE, "reference.annotation", "window", "anchor"
)


@entered_by(ENTRANCE)
def main(arguments: Namespace) -> None:
    plan = _plan(arguments)
    annotation = read_annotation(arguments.genes) if arguments.genes else None
    asks_for_window = arguments.window is not None or bool(arguments.anchor)
    study = read_study(_with_kinds(plan, annotation, asks_for_window))
    result, _ = analyse_group(study, study.analysed[0], study.plan.readable, annotation)
    linked = [scores.features for scores in result.scores.values() if scores.features]
    if asks_for_window and not any(features.links.by_position for features in linked):
        log.warning(
            "--window and --anchor do nothing here: no table's peaks were linked by position."
        )
    write_tsv(result.genes, arguments.output)
    texts = [result.method.reason, loci_text(result), reference_text(result)]
    for text in filter(None, [*texts, best_genes_text(result), linkage_caveat(result)]):
        log.info("%s", text)
    loci = f"{count_of_loci(result.loci)}, with " if result.has_linkage and result.loci else ""
    log.info(f"{loci}{result.count} of {result.tested} genes discovered at FDR {plan.alpha:g}.")


def _plan(arguments: Namespace) -> Plan:
    """Each table is of the kind `peaks`, which takes every flag, until it has been read."""
    files = arguments.tables
    if len(files) < 2:
        raise InputError(f"{files[0]} is the only table. Give one for each of two or more assays.")
    if arguments.looseness and len(arguments.looseness) != len(files):
        raise InputError(f"Give --looseness once for each of the {len(files)} tables, in order.")
    common = {"kind": "peaks", "window": arguments.window, "anchor": arguments.anchor}
    assays = [{"file": file, **common} for file in files]
    for key in _OF_A_TABLE:
        values = getattr(arguments, key) or [None]
        if len(values) not in (1, len(files)):
            raise InputError(
                f"Give {setting(key)} once, or once for each of the {len(files)} tables."
            )
        for assay, value in zip(assays, cycle(values)):
            assay[key] = value
    settings = {key: getattr(arguments, key) for key in _OF_THE_STUDY}
    settings |= {"name": "study", "assays": dict(zip(_names(files), assays, strict=True))}
    return plan_of(settings, DISCOVER)


def _with_kinds(plan: Plan, annotation: Annotation | None, asks_for_window: bool) -> Plan:
    """With its tables open, and each assay of the kind that its rows show it to be."""
    tables = {}
    for name, assay in plan.assays.items():
        table = results_table(assay.file, assay.column or None)
        tables[name] = table if assay.features else table.keyed_by(assay.gene_column)
    assays, frames = {}, {}
    for name, assay in plan.assays.items():
        table, key = tables[name], f"table {name}"
        changes: dict[str, object] = {"kind_name": "table", "finished_file": key}
        if not assay.features:
            known = _known_names([t for t in tables.values() if t is not table], annotation)
            reading = reading_of(table, known, asks_for_window)
            if reading == "features":  # the table itself gives each row's gene
                table, changes["features"] = replace(table, key=None), key
            elif reading != "genes":
                changes |= {"kind_name": "peaks", "by_position": reading == "peaks"}
        assays[name], frames[key] = assay.model_copy(update=changes), table
    return plan.with_assays(assays).model_copy(update={"frames": frames})


def _known_names(others: list[Table], annotation: Annotation | None) -> set[str] | None:
    """The genes of the annotation and the other tables, if the annotation could place peaks."""
    if not (annotation and annotation.has_positions):
        return None
    known = {*annotation.genes, *annotation.aliases, *annotation.symbols.values()}
    return known.union(*(gene_names(table) or [] for table in others))


def _names(files: list[str]) -> list[str]:
    """What each table's columns in the output start with."""
    stems = [_TOOL_SUFFIX.sub("", Path(file.removesuffix(".gz")).stem) for file in files]
    return stems if len(set(stems)) == len(stems) else [f"{s}{n}" for n, s in enumerate(stems, 1)]
