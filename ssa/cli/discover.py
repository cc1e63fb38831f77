"""`ssa discover`: the method, on tables of statistics."""

import logging
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from ssa.analysis.combine import Analysis
from ssa.errors import InputError, raise_all
from ssa.fdr.method import Method, Shuffling, method_problems
from ssa.formats.annotation import Annotation, read_annotation
from ssa.formats.genes import gene_names
from ssa.formats.statistics import results_table
from ssa.formats.table import Table
from ssa.formats.table_kinds import reading_of
from ssa.output import write_tsv
from ssa.report.reference import loci_text, reference_text
from ssa.study.assays import Context
from ssa.study.assays.finished_table import FinishedTable
from ssa.study.assays.gene_peaks import FinishedPeaks
from ssa.study.assays.interface import Statistics

log = logging.getLogger(__name__)

T = TypeVar("T")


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
    raise_all("ssa discover", list(method_problems(method, len(files))))

    annotation = read_annotation(arguments.genes) if arguments.genes else None
    names = _names(files)
    given: Iterable[Table] = (
        results_table(f, c).keyed_by(g) for f, c, g in zip(files, columns, named_by, strict=True)
    )
    others = []
    if annotation:  # otherwise one table at a time is enough to hold
        given = others = list(given)
    tables, evidence, readings = {}, {}, zip(names, columns, scales, effects, strict=True)
    for table in given:
        name, column, scale, effect = next(readings)
        settings = {"column": column, "scale": scale, "effect_column": effect}
        found = _statistics(table, settings, others, annotation, arguments)
        tables[name], evidence[name] = found.named_table, found.evidence
        del table
    linked = any("distance" in own and own["distance"].notna().any() for own in tables.values())
    if (arguments.window is not None or arguments.anchor) and not linked:
        log.warning(
            "--window and --anchor do nothing here: no table's peaks were linked by position."
        )
    named = {name for name, column in zip(names, named_by, strict=True) if column}
    analysis = Analysis(
        tables, evidence, dict(zip(names, files, strict=True)), annotation, (), named
    )
    genes, outcome = analysis.checked(method, Shuffling())
    write_tsv(genes, arguments.output)
    if (
        "locus_number" in genes
        and (loci := genes["locus_number"].nunique()) < outcome["discoveries"]
    ):
        log.info("%s", loci_text(outcome["discoveries"], loci))
    if reference := reference_text(outcome["significant"], outcome["overlap"]):
        log.info("%s", reference)
    log.info(
        "%d of %d genes discovered at FDR %g.", outcome["discoveries"], len(genes), method.alpha
    )


def _statistics(
    table: Table,
    settings: dict[str, Any],
    others: list[Table],
    annotation: Annotation | None,
    arguments: Namespace,
) -> Statistics:
    known = None
    if annotation and annotation.has_positions:
        known = {*annotation.genes, *annotation.aliases, *annotation.symbols.values()}
        known.update(
            name for other in others if other is not table for name in gene_names(other) or []
        )
    reading = reading_of(table, known, arguments.window is not None or bool(arguments.anchor))
    window = 100_000 if arguments.window is None else arguments.window
    settings |= {"window": window, "anchor": arguments.anchor or "body"}
    settings["gene_column"] = (
        "" if table.key is None else table.header[table.key] or str(table.number(table.key))
    )
    kind = FinishedTable if reading == "genes" else FinishedPeaks
    context = Context(annotation=annotation if reading == "peaks" else None)
    return kind("", settings).read(table, settings["column"], context)


def _for_each(values: list[T], flag: str, files: list[str]) -> list[T]:
    if len(values) not in (1, len(files)):
        raise InputError(f"Give {flag} once, or once for each of the {len(files)} tables.")
    return values * (len(files) // len(values))


def _names(files: list[str]) -> list[str]:
    """What each table's columns in the output start with."""
    stems = [Path(file.removesuffix(".gz")).stem for file in files]
    return stems if len(set(stems)) == len(stems) else [f"{s}{n}" for n, s in enumerate(stems, 1)]
