"""Adding up single cells, and analysing one group."""

from collections.abc import Sequence
from pathlib import Path

import ssa.models.negative_binomial.moderated  # noqa: F401 (or each job would load it, at its fit)
from ssa import in_memory
from ssa.genome.annotation import Annotation
from ssa.models.measurements import Library
from ssa.output import load_object, read_json, save_object
from ssa.plan.assay import Assay
from ssa.report.folder import write_group_tables
from ssa.stops import accepting
from ssa.study.assay_tables import MadeTable
from ssa.study.samples import Group, Sample
from ssa.study.study import Study


def sum_cells(study: Study, assay: Assay, sums: str) -> None:
    """Add up an assay's cells for all the groups, in one pass over its file."""
    tables = in_memory.Inputs(study, Path()).tables
    with accepting(study.plan.accept):
        tables.get(assay, assay.file)
    save_object(tables.made[assay.name, assay.file], sums)


def analyse_group(
    study: Study,
    group: Group,
    counted: Sequence[Sample],
    counts: Sequence[str],
    libraries: Sequence[str],
    sums: Sequence[str],
    annotation: str,
    result: str,
    scores: str,
) -> None:
    """Write the group's tables, and save its `result` for the later jobs.

    Each of the `counted` samples has a table in `counts` and a record in `libraries`. Each
    assay of cells has a file in `sums`. The `scores`, which are large, are saved only if the rule
    names a file for them.
    """
    genes = Annotation.load(annotation) if annotation else None
    counted_here = {
        sample: (table, Library(**read_json(record)))
        for sample, table, record in zip(counted, counts, libraries, strict=True)
    }
    summed = zip(study.plan.summed_assays, sums, strict=True)
    made = {assay.name: load_object(MadeTable, file) for assay, file in summed}
    inputs = in_memory.Inputs(study, Path(), made)
    with accepting(study.plan.accept):
        combined, by_assay = in_memory.analyse_group(
            study, group, inputs.get, genes, counted_here, inputs.tables
        )
    write_group_tables(group, combined, genes, Path(study.plan.results))
    save_object(combined, result)
    if scores:
        save_object(by_assay, scores)
