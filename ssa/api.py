"""A study given as DataFrames, analysed in one call with no workflow."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ssa.analysis.combine import Analysis
from ssa.analysis.result import summary_cells
from ssa.analysis.score import Experiment, check_samples, compare
from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.fdr.method import Shuffling, method_problems
from ssa.formats.counts import read_counts, samples_in
from ssa.formats.genes import GENE_HEADERS, ID_HEADERS, could_number_rows
from ssa.formats.name_columns import with_names
from ssa.formats.statistics import read_statistics
from ssa.formats.table import Table
from ssa.messages import collected
from ssa.models.evidence import from_counts, from_table
from ssa.models.shuffles import Compared, relabellings
from ssa.study.assays.counted import CountedAssay
from ssa.study.config import assays_in, method_in
from ssa.study.schema import checked
from ssa.study.sheet import read_comparison, read_sheet

log = logging.getLogger(__name__)

_CALL = "ssa.analyse"

Columns = Sequence[str] | Mapping[str, Sequence[str]]


def analyse(
    assays: Mapping[str, pd.DataFrame],
    samples: pd.DataFrame | None = None,
    *,
    treated: str = "treated",
    control: str = "control",
    covariates: Columns = (),
    numeric_covariates: Columns = (),
    statistic: str | Mapping[str, str] = "z",
    alpha: float = 0.05,
    bound: str = "product",
    direction: str = "any",
    shuffles: int = 100,
    seed: int = 1,
) -> pd.DataFrame:
    """Find the genes that respond in every assay, as the workflow does for one group.

    Args:
        assays: Two or more tables by name, with a row for each gene: raw counts with a column for
            each sample, or finished results from DESeq2, edgeR or limma.
        samples: A row for each sample, named by its `sample` column or its index, with a
            `condition` column. With no `assay` column, each table of counts takes the samples that
            it has. One name in two assays means one specimen.
        covariates: Columns of `samples` to adjust for as categories, in every assay of counts, or
            in a dict by assay. `numeric_covariates` are the same as numbers.
        statistic: "z", "log_ratio" or "scaled_ratio", for every assay of counts or by assay.
        bound: "product", the paper's, "adaptive", or "calibrated", which suits most real studies.

    The other arguments are the config's keys of the same names.

    Returns:
        The workflow's genes.tsv. Its `attrs` has the group's cells of summary.tsv, and `warnings`,
        each of which is also issued as a UserWarning.

    Raises:
        InputError: For a table or a setting that the workflow would refuse.
    """
    if not isinstance(assays, Mapping) or not all(
        isinstance(name, str) and isinstance(frame, pd.DataFrame) for name, frame in assays.items()
    ):
        raise InputError(f"{_CALL}: `assays` must be a dict of DataFrames, by name.")
    tables = {name: _gene_table(frame, f"assay {name}") for name, frame in assays.items()}
    given = {"treated": treated, "control": control, "alpha": alpha, "bound": bound}
    given |= {"direction": direction, "shuffles": shuffles, "seed": seed}
    by_assay = {"covariates": covariates, "numeric_covariates": numeric_covariates}
    with collected() as messages:
        sheets = _sheets(tables, samples)
        given["assays"] = _assay_settings(tables, sheets, by_assay | {"statistic": statistic})
        plain = {key: v.item() if isinstance(v, np.generic) else v for key, v in given.items()}
        genes = _analysed(checked({"name": "study", **plain}, "config", _CALL), tables, sheets)
    genes.attrs["warnings"] = messages.warnings
    for text in messages.warnings:
        warnings.warn(text, stacklevel=2)
    return genes


def _gene_table(frame: pd.DataFrame, source: str) -> Table:
    """An index of whole numbers with no name may be what filtering left of pandas' row numbers."""
    index = frame.index
    if index.name is None and index.dtype.kind in "iu" and could_number_rows(index.tolist()):
        table = Table.from_frame(frame.reset_index(drop=True), source)
        if table.find(GENE_HEADERS) is None and all(dtype.kind in "iuf" for dtype in frame.dtypes):
            raise InputError(
                f"{source}: can't tell what names the genes. Name their column gene_id, or if they "
                'are in the index, use .rename_axis("gene_id").'
            )
        if table.find(ID_HEADERS) is not None:
            return table
    return Table.from_frame(frame, source)


def _sheets(tables: Mapping[str, Table], samples: pd.DataFrame | None) -> dict[str, Table]:
    """The rows of the sample table for each assay that has any."""
    if samples is None:
        return {}
    if not isinstance(samples, pd.DataFrame):
        raise InputError(f"{_CALL}: `samples` must be a DataFrame, with a row for each sample.")
    sheet = Table.from_frame(
        samples.rename_axis([None]) if samples.index.nlevels == 1 else samples, "samples"
    )
    rows = read_sheet(sheet, ["sample", "condition"])
    columns = [cells.get("column", cells.get("sample", "")) for _, cells in rows]
    unassigned = [c for c, (_, cells) in zip(columns, rows, strict=True) if "assay" not in cells]
    found = {name: _samples_of(table, unassigned) for name, table in tables.items()}
    own: dict[str, list[int]] = {}
    problems = []
    for k, (line, cells) in enumerate(rows):
        if "assay" in cells:
            names = [name for name in tables if name == cells["assay"]]
            lack = f"there is no assay '{cells['assay']}'. {suggestion(cells['assay'], tables)}"
        else:
            names = [name for name in tables if columns[k] in found[name]]
            lack = f"no assay has a column '{columns[k]}'. Correct the name, or drop the row."
        problems += [f"line {line}: {lack}"] * (not names)
        for name in names:
            own.setdefault(name, []).append(k)
    raise_all(sheet, problems)
    return {name: sheet.select(numbers) for name, numbers in own.items()}


def _samples_of(table: Table, samples: Sequence[str]) -> list[str]:
    """An assay may lack samples, or have spare columns, but both at once suggest a slip."""
    found, spare = samples_in(table, samples)
    lacking = [name for name in samples if name not in found]
    if found and lacking and spare:
        log.warning(
            "%s has no column for %s, and its columns %s are not in `samples`, so they are left "
            "out. Correct the names, or give `samples` an `assay` column.",
            *(table.source, listing(lacking, 4), listing(spare, 4)),
        )
    return found


def _assay_settings(
    tables: Mapping[str, Table], sheets: Mapping[str, Table], arguments: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    kinds = {name: "windows" if name in sheets else "table" for name in tables}
    settings: dict[str, dict[str, Any]] = {name: {"kind": kind} for name, kind in kinds.items()}
    for key, value in arguments.items():
        values = value if isinstance(value, Mapping) else dict.fromkeys(sheets, value)
        if strays := [name for name in values if name not in sheets]:
            raise InputError(
                f"{_CALL}: `{key}` names {listing(strays)}, which is not an assay of counts with "
                f"rows in `samples`. {suggestion(strays[0], sheets)}"
            )
        if not sheets and value not in ((), [], "z"):
            raise InputError(f"{_CALL}: `{key}` applies to counts, and `samples` describes none.")
        for name in sheets:
            own = values.get(name, "z" if key == "statistic" else ())
            settings[name][key] = list(own) if isinstance(own, tuple) else own
    return settings


def _analysed(
    settings: dict[str, Any], tables: Mapping[str, Table], sheets: Mapping[str, Table]
) -> pd.DataFrame:
    assays, method = assays_in(settings), method_in(settings)
    problems = [text for assay in assays.values() for text in assay.config_problems(())]
    if any(assay.treated[1:] for assay in assays.values()):
        problems.append("`treated` must be one condition here. Call it once for each.")
    raise_all(_CALL, [*method_problems(method, len(assays)), *problems])
    counted = {name: assay for name, assay in assays.items() if isinstance(assay, CountedAssay)}
    designs = {
        name: Compared(
            read_comparison(sheets[name], assay.terms, modelled=assay.modelled), assay.terms.treated
        )
        for name, assay in counted.items()
    }
    shuffling = Shuffling(settings["shuffles"], settings["seed"])
    plans = relabellings(designs, shuffling)
    results, evidence = {}, {}
    for name, table in tables.items():
        if name in counted:
            own = designs[name].samples
            counts = read_counts(table, [sample.column or sample.name for sample in own])
            labels = np.array([treated for treated, _ in designs[name].specimens])
            experiment = Experiment(counts.values, own, labels, counted[name].ratio)
            check_samples(experiment, [table.source] * len(own))
            values, names = compare(experiment, table.source), counts.names
            evidence[name] = from_counts(experiment, values, plans[name])
        else:
            try:
                finished = read_statistics(table)
            except InputError as error:
                raise InputError(
                    f"{error} Here, keep that column and the log fold change alone. If the table "
                    "holds counts, give its columns rows in `samples`."
                ) from error
            values, names = finished.values, finished.names
            evidence[name] = from_table(values, finished.p_values)
        results[name] = with_names(values, names)
    sources = {name: table.source for name, table in tables.items()}
    genes, outcome = Analysis(results, evidence, sources).checked(method, shuffling)
    genes.attrs.update(summary_cells(outcome).items(), bound=method.bound)
    return genes
