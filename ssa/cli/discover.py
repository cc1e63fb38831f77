"""`ssa discover`: the method, on tables of statistics."""

import logging
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ssa.analysis.combine import combine
from ssa.analysis.score import Scores
from ssa.entrance import Entrance, entered_by
from ssa.errors import InputError, raise_all
from ssa.genome.annotation import Annotation
from ssa.genome.windows import DEFAULT_REACH
from ssa.methods.choice import setting_problems
from ssa.methods.procedures import Method
from ssa.nulls.null import Shuffling
from ssa.output import write_tsv
from ssa.report.answer import loci_text, reference_text
from ssa.study.kinds import Assay
from ssa.study.samples import Sample
from ssa.study.task import Task
from ssa.tables.annotation import read_annotation
from ssa.tables.genes import gene_names
from ssa.tables.readings import reading_of
from ssa.tables.statistics import results_table
from ssa.tables.table import Table

log = logging.getLogger(__name__)

T = TypeVar("T")

ENTRANCE = Entrance.of_command(
    *("alpha", "bound", "direction", "rho", "rank", "thresholds", "looseness"),
    *("column", "effect_column", "gene_column", "scale", "features"),
    *("reference.annotation", "window", "anchor", "accept"),
)


@entered_by(ENTRANCE)
def main(arguments: Namespace) -> None:
    files = arguments.tables
    if len(files) < 2:
        raise InputError(f"{files[0]} is the only table. Give one for each of two or more assays.")
    if not 0 < arguments.alpha < 1:
        raise InputError(f"--alpha must be above 0 and below 1, not {arguments.alpha:g}.")
    columns = _for_each(arguments.column or [None], "--column", files)
    scales = _for_each(arguments.scale or ["auto"], "--scale", files)
    named_by = _for_each(arguments.gene_column or [""], "--gene-column", files)
    effects = _for_each(arguments.effect_column or [""], "--effect-column", files)
    maps = _for_each(arguments.features or [""], "--features", files)
    if arguments.looseness and len(arguments.looseness) != len(files):
        raise InputError(f"Give --looseness once for each of the {len(files)} tables, in order.")
    looseness = tuple(arguments.looseness) if arguments.looseness else None
    method = Method(
        arguments.alpha,
        arguments.bound,
        arguments.rho,
        arguments.rank,
        arguments.thresholds,
        looseness,
        arguments.direction,
    )
    raise_all("ssa discover", list(setting_problems(method, len(files))))

    annotation = read_annotation(arguments.genes) if arguments.genes else None
    names = _names(files)
    given: Iterable[Table] = (
        results_table(file, column).keyed_by("" if features else genes)
        for file, column, genes, features in zip(files, columns, named_by, maps, strict=True)
    )
    others = []
    if annotation:  # otherwise one table at a time is enough to hold
        given = others = list(given)
    scores, readings = {}, zip(names, columns, scales, effects, named_by, maps, strict=True)
    for table in given:
        name, column, scale, effect, genes, features = next(readings)
        settings = {"column": column, "scale": scale, "effect_column": effect}
        settings |= {"gene_column": genes, "features": features}
        scores[name] = _scores(name, table, settings, others, annotation, arguments)
        del table
    linked = any(each.features and each.features.links.by_position for each in scores.values())
    if (arguments.window is not None or arguments.anchor) and not linked:
        log.warning(
            "--window and --anchor do nothing here: no table's peaks were linked by position."
        )
    result = combine(scores, method, Shuffling(), annotation)
    write_tsv(result.genes, arguments.output)
    for text in filter(None, [result.method.reason, loci_text(result), reference_text(result)]):
        log.info("%s", text)
    log.info("%d of %d genes discovered at FDR %g.", result.count, result.tested, method.alpha)


def _scores(
    name: str,
    table: Table,
    settings: dict[str, Any],
    others: list[Table],
    annotation: Annotation | None,
    arguments: Namespace,
) -> Scores:
    window = DEFAULT_REACH.window if arguments.window is None else arguments.window
    settings |= {"window": window, "anchor": arguments.anchor or DEFAULT_REACH.anchor}
    if settings["features"]:
        return _task(name, settings, "table").run(
            [table], annotation, features=settings["features"]
        )
    known = None
    if annotation and annotation.has_positions:
        known = {*annotation.genes, *annotation.aliases, *annotation.symbols.values()}
        known.update(
            name for other in others if other is not table for name in gene_names(other) or []
        )
    reading = reading_of(table, known, arguments.window is not None or bool(arguments.anchor))
    settings["gene_column"] = (
        "" if table.key is None else table.header[table.key] or str(table.number(table.key))
    )
    if reading == "features":  # the table itself gives each row's gene
        unkeyed = replace(table, key=None)
        return _task(name, settings, "table").run([unkeyed], annotation, features=unkeyed)
    task = _task(name, settings, "table" if reading == "genes" else "peaks")
    return task.run([table], annotation if reading == "peaks" else None)


def _task(name: str, settings: dict[str, Any], kind: str) -> Task:
    assay = Assay(name, settings | {"kind": kind}, is_finished=True)
    return Task(assay, [Sample(name)], {}, Shuffling())


def _for_each(values: list[T], flag: str, files: list[str]) -> list[T]:
    if len(values) not in (1, len(files)):
        raise InputError(f"Give {flag} once, or once for each of the {len(files)} tables.")
    return values * (len(files) // len(values))


def _names(files: list[str]) -> list[str]:
    """What each table's columns in the output start with."""
    stems = [Path(file.removesuffix(".gz")).stem for file in files]
    return stems if len(set(stems)) == len(stems) else [f"{s}{n}" for n, s in enumerate(stems, 1)]
