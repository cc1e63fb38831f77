"""`ssa discover`: the method, on tables of statistics."""

import logging
from argparse import Namespace
from pathlib import Path
from typing import TypeVar

from ssa.analysis.assay_evidence import from_table
from ssa.analysis.method import Method, Shuffling, method_problems
from ssa.analysis.outcome import Analysis
from ssa.analysis.reference import reference_text
from ssa.errors import InputError, raise_all
from ssa.formats.annotation import read_annotation
from ssa.formats.statistics import read_statistics
from ssa.output import write_tsv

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

    names, tables, evidence = _names(files), {}, {}
    for name, file, column, scale in zip(names, files, columns, scales, strict=True):
        results = read_statistics(file, column, scale)
        symbols = [results.symbols.get(gene, "") for gene in results.values.index]
        tables[name] = results.values.assign(symbol=symbols)
        evidence[name] = from_table(results.values, results.p_values)
    known = read_annotation(arguments.genes).symbols if arguments.genes else {}
    analysis = Analysis(tables, evidence, dict(zip(names, files, strict=True)), known)
    genes, outcome = analysis.checked(method, Shuffling())
    for file, table in zip(files, tables.values(), strict=True):
        if left_out := len(table) - len(genes):
            log.info("%s: %d genes are NA or not in every table, and are left out.", file, left_out)
    write_tsv(genes, arguments.output)
    if reference := reference_text(outcome["significant"], outcome["overlap"]):
        log.info("%s", reference)
    log.info(
        "%d of %d genes discovered at FDR %g.", outcome["discoveries"], len(genes), method.alpha
    )


def _for_each(values: list[T], flag: str, files: list[str]) -> list[T]:
    if len(values) not in (1, len(files)):
        raise InputError(f"Give {flag} once, or once for each of the {len(files)} tables.")
    return values * (len(files) // len(values))


def _names(files: list[str]) -> list[str]:
    """What each table's columns in the output start with."""
    stems = [Path(file.removesuffix(".gz")).stem for file in files]
    return stems if len(set(stems)) == len(stems) else [f"{s}{n}" for n, s in enumerate(stems, 1)]
