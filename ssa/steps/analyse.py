"""Analysing one group."""

from collections.abc import Sequence
from pathlib import Path

import ssa.models.negative_binomial.moderated  # noqa: F401 (or each job would load it, at its fit)
from ssa import in_memory
from ssa.genome.annotation import Annotation
from ssa.models.measurements import Library
from ssa.output import read_json, save_object
from ssa.report.folder import write_group_tables
from ssa.stops import accepting
from ssa.study.samples import Group, Sample
from ssa.study.study import Study


def analyse_group(
    study: Study,
    group: Group,
    counted: Sequence[Sample],
    counts: Sequence[str],
    libraries: Sequence[str],
    annotation: str,
    result: str,
    scores: str,
) -> None:
    """Write the group's tables, and save its `result` for the later jobs.

    Each of the `counted` samples has a table in `counts` and a record in `libraries`. The `scores`,
    which are large, are saved only if the rule names a file for them.
    """
    genes = Annotation.load(annotation) if annotation else None
    counted_here = {
        sample: (table, Library(**read_json(record)))
        for sample, table, record in zip(counted, counts, libraries, strict=True)
    }
    open_file = in_memory.Inputs(study, Path()).get
    with accepting(study.plan.accept):
        combined, by_assay = in_memory.analyse_group(study, group, open_file, genes, counted_here)
    write_group_tables(group, combined, genes, Path(study.plan.results))
    save_object(combined, result)
    if scores:
        save_object(by_assay, scores)
