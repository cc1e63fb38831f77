from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ssa import InputError
from ssa.analysis.combine import ranked_genes
from ssa.analysis.score import score_finished
from ssa.methods.procedures import Method
from ssa.models.log_ratio import LogRatio
from ssa.report.published import against_published, normalizations, read_published
from ssa.study.samples import Group
from ssa.tables.name_columns import no_names
from ssa.tables.statistics import ResultTable

METHOD = Method(0.1, "product")


def filled_cells(table):
    return [row.dropna().tolist() for _, row in table.iterrows()]


def test_published_genes_are_ranked_with_and_without_normalisation():
    n = 400
    names = [f"Sim{i}" for i in range(n)]
    rna = pd.DataFrame({"effect": 1.0, "statistic": np.arange(n, 0, -1.0)}, index=names)
    # Depth shifts every ratio up by 1, which hides Sim0's fall.
    centred = np.append([-1, 2], np.linspace(0.001, 0.2, n - 2))
    chip = rna.assign(raw_log_ratio=centred + 1, normalized_log_ratio=centred)
    rna, chip = (
        score_finished(ResultTable(table, no_names(), "", ""), "") for table in (rna, chip)
    )
    rows, chip = {}, replace(chip, model=LogRatio(0.5, 20, "median"))
    for label, tables in normalizations({"rna": rna, "chip": chip}, METHOD).items():
        genes = ranked_genes(tables, METHOD)
        rows[label] = filled_cells(against_published(genes, ["SIM0", "Gone"], tables).iloc[:, :4])
    assert rows == {
        "without": [["SIM0", "not found", 1, n], ["Gone", "not tested"], ["Sim1", "new", 2, 1]],
        "with": [["SIM0", "found", 1, 2], ["Gone", "not tested"], ["Sim1", "new", 2, 1]],
    }
    assert genes["direction"][:2].tolist() == ["mixed", "up"]


def test_a_published_group_must_be_one_of_the_study_s(write):
    groups = [Group(("liver", "30"), ())]
    listed = write("p.tsv", "tissue\ttime\tgene\nLiver\t30.0\tSim1\n")
    assert read_published(listed, ["tissue", "time"], groups) == {("liver", "30"): ["Sim1"]}
    with pytest.raises(InputError, match=r"line 2.*Did you mean 'liver, 30'"):
        read_published(
            write("p.tsv", "tissue\ttime\tgene\nlivr\t30\tSim1\n"), ["tissue", "time"], groups
        )


def test_each_gene_has_its_standing_under_the_calibrated_bound():
    genes = pd.DataFrame({"gene_id": ["A", "B"], "symbol": ["A", "B"], "q_value": [0.9, 0.01]})
    genes["discovered"] = genes["q_value"] < 0.1
    calibrated = genes[::-1].assign(q_value=[0.7, 0.02], discovered=[False, True])
    rows = against_published(genes, ["a", "C"], [], calibrated)
    assert filled_cells(rows) == [
        ["a", "not found", 0.9, "found", 0.02],
        ["C", "not tested", "not tested"],
        ["B", "new", 0.01, "not found", 0.7],
    ]
