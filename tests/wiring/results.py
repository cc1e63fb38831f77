"""Tables that `ssa.run` gives only as files. Taking them from memory saves drawing the figures."""

from pathlib import Path

from ssa.in_memory import Inputs, analyse_group
from ssa.report import tables


def findings_of(result):
    return result._findings


def scores_of(result, assay, group=0):
    """An assay's scores in the group of that number."""
    return list(findings_of(result).results.values())[group].scores[assay]


def statistics_of(result, assay, group=0):
    """statistics/<assay>.tsv, by gene."""
    table = tables.statistics_table(scores_of(result, assay, group), result._annotation)
    return table.set_index("gene_id")


def draws_of(result, assay):
    """The assay's values under the real labels and each shuffle, which a result doesn't keep."""
    study = findings_of(result).study
    (group,) = study.analysed
    _, scores = analyse_group(study, group, Inputs(study, Path()).get, result._annotation)
    return scores[assay].evidence.values
