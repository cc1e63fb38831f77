"""Single cells, added up for each sample. All the counts are simulated, but in the slow tests."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import ssa
from ssa.errors import InputError
from ssa.output import read_tsv
from ssa.report.methods_paragraph import methods_paragraph
from ssa.report.tables import libraries_table
from ssa.study.assay_tables import AssayTables
from ssa.study.building import read_study
from ssa.study.frames import plan_with_frames
from ssa.tables import dataset
from ssa.tables.cells import summed
from tests.cells.studies import (
    GENES,
    RESPONDING,
    SHEET,
    assert_same_genes,
    bulk_assays,
    bulk_counts,
    dealt_out,
    found,
    logged,
    run,
    split_cells,
)
from tests.messages import mentions, naming
from tests.wiring.results import findings_of
from tests.workflow import running

COUNTS = bulk_counts()
CELLS = dealt_out(COUNTS, SHEET)


@pytest.fixture(scope="module")
def bulk():
    result = run(bulk_assays(COUNTS))
    assert found(result) >= set(RESPONDING["B NK T"])
    return result


@pytest.mark.parametrize("storage", [sparse.csr_matrix, sparse.csc_array, np.asarray])
@pytest.mark.parametrize("is_in_file", [False, True])
def test_sums_are_those_of_brute_force(storage, is_in_file, tmp_path, monkeypatch):
    monkeypatch.setattr(dataset, "_NUMBERS_AT_ONCE", 40)
    rng = np.random.default_rng(0)
    counts, targets = rng.poisson(0.4, (90, 25)), rng.integers(-1, 5, 90)
    counts[:3], counts[-4:], counts[:, -2:] = 0, 0, 0
    data = anndata.AnnData(storage(counts))
    if is_in_file:
        data.write_h5ad(tmp_path / "cells.h5ad")
        data = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    expected = [counts[targets == k].sum(axis=0) for k in range(5)]
    np.testing.assert_array_equal(summed(data.X, targets, 5), expected)


@pytest.mark.settings("assays.sum_by", "assays.split_by")
@pytest.mark.parametrize("form", ["memory", "file", "backed", "view", "text", "frames"])
def test_cells_give_the_bulk_study_s_table(form, bulk, tmp_path):
    file, more = tmp_path / "cells.h5ad", {}
    if form in ("file", "backed"):
        logged(CELLS).write_h5ad(file, compression="gzip")
        source = file if form == "file" else anndata.read_h5ad(file, backed="r")
    elif form == "text":
        source, more = tmp_path / "counts.csv", {"samples": tmp_path / "cells.csv"}
        CELLS.to_df().T.astype(int).to_csv(source)
        CELLS.obs[::-1].to_csv(more["samples"])
    elif form == "frames":
        source, more = CELLS.to_df().T, {"samples": CELLS.obs}
    else:
        source = CELLS[::-1] if form == "view" else CELLS
    assert_same_genes(run(split_cells(source), **more), bulk)


def test_a_sparse_matrix_is_never_made_dense(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("it was made dense")

    for name in ("toarray", "todense"):
        monkeypatch.setattr(sparse.csr_matrix, name, refuse)
    assert found(run(split_cells(CELLS)))


@pytest.mark.filterwarnings("ignore")
def test_analyse_takes_cells_beside_other_tables(bulk):
    genes = ssa.analyse({"rna": CELLS}, sum_by="sample_id", split_by="cell_type", alpha=0.1)
    pd.testing.assert_frame_equal(genes, bulk.genes(), rtol=1e-6)
    sheet = SHEET.query("cell_type == 'NK'").rename(columns={"sample_id": "sample"})
    counts = COUNTS.filter(like="NK").set_axis(sheet["sample"], axis=1)
    assays = {"B": CELLS[CELLS.obs["cell_type"] == "B"], "NK": counts}
    genes = ssa.analyse(assays, sheet[["sample", "condition"]], sum_by="sample_id", alpha=0.1)
    pd.testing.assert_frame_equal(genes, run(bulk_assays(COUNTS, ["B", "NK"])).genes(), rtol=1e-6)


def two_modalities(cells=12):
    other = dealt_out(bulk_counts(1), SHEET, cells)
    assay = {"kind": "expression", "sum_by": "sample_id"}
    assays = {"rna": assay | {"counts": dealt_out(COUNTS, SHEET, cells)}}
    return {"group_by": ["cell_type"], "assays": assays | {"ribo": assay | {"counts": other}}}


def test_each_cell_type_is_a_group_with_its_own_genes():
    discoveries = run(two_modalities()).discoveries
    for kind, genes in discoveries.groupby("cell_type")["gene_id"]:
        true = {gene for kinds in RESPONDING if kind in kinds.split() for gene in RESPONDING[kinds]}
        assert true <= set(genes) and len(genes) <= len(true) + 4
    assert discoveries["cell_type"].nunique() == 3


def rare(few):
    """Each sample's number of cells, with NK's treated samples of these donors at 4."""
    is_rare = SHEET.eval("cell_type == 'NK' and condition == 'treated'") & SHEET["donor"].isin(few)
    return np.where(is_rare, 4, 12)


@pytest.mark.settings("assays.min_cells")
def test_a_sample_with_few_cells_is_left_out_and_counted(bulk):
    cells = dealt_out(COUNTS, SHEET, rare(["d2"]))
    result, without = run(split_cells(cells)), bulk_assays(COUNTS)
    without["samples"] = without["samples"].query("column != 'd2_treated_NK'")
    assert_same_genes(result, run(without))
    assert mentions(result.warnings, "1 of 18", "min_cells", "d2_treated | NK")
    assert mentions(methods_paragraph(findings_of(result)), "204 single cells", "1 with under 10")
    lowered = run(split_cells(cells, min_cells=4))
    assert_same_genes(lowered, bulk)
    libraries = libraries_table(findings_of(lowered)).set_index(["assay", "sample"])
    assert libraries.query("cells != 12")["cells"].to_dict() == {("NK", "d2_treated"): 4}


def test_a_cell_type_with_too_few_samples_is_skipped_with_its_reason():
    sizes = rare(["d1", "d2", "d3"])
    result = run(two_modalities(sizes))
    summary = result.summary.set_index("cell_type")
    assert summary["status"].to_dict() == {"B": "analysed", "NK": "skipped", "T": "analysed"}
    assert mentions(summary["note"]["NK"], "rna", "10 or more cells", "3 of control")
    cells = dealt_out(COUNTS, SHEET, sizes)
    result = run(split_cells(cells))
    assert_same_genes(result, run(bulk_assays(COUNTS, ["B", "T"])))
    assert mentions(result.warnings, "NK", "too few samples", "left out")
    for keys, more in [({"split_into": ["B", "NK"]}, {}), ({}, {"at_least": 3})]:
        with pytest.raises(InputError, match=naming("NK", "too few samples", "min_cells")):
            run(split_cells(cells, **keys), **more)


def test_a_fault_of_the_design_is_not_blamed_on_the_cells():
    cells = CELLS.copy()
    cells.obs["arm"] = cells.obs["condition"].map({"control": "x", "treated": "y"})
    with pytest.raises(InputError, match=naming("arm", "baseline")) as error:
        run(split_cells(cells), design="~ arm")
    assert "min_cells" not in str(error.value)


def test_a_donor_s_conditions_are_separate_samples():
    expected = run(bulk_assays(COUNTS), design="~ donor + condition")
    for keys in ("donor", ["donor", "condition"]):
        result = run(split_cells(CELLS, sum_by=keys), design="~ donor + condition")
        assert_same_genes(result, expected)
    with pytest.raises(InputError, match=naming("d1", "condition", "sum_by: [donor, condition]")):
        run(split_cells(CELLS, sum_by="donor"))
    for sheet in (SHEET[["donor"]], SHEET[["donor", "condition"]], SHEET[["sample_id"]]):
        settings = split_cells(CELLS, sum_by="donor") | {"samples": sheet.drop_duplicates()}
        assert_same_genes(run(settings, design="~ donor + condition"), expected)


def test_a_column_that_differs_among_a_sample_s_cells_makes_no_replicates():
    cells = CELLS.copy()
    cells.obs["phase"] = np.resize(["G1", "S"], len(cells))
    for keys in ("sample_id", "donor"):
        with pytest.raises(InputError, match=naming("phase", "out of the design")) as error:
            run(split_cells(cells, sum_by=keys), design="~ donor + phase + condition")
        assert "sum_by" not in str(error.value)


def test_labels_are_read_as_a_sheet_would_have_them(bulk):
    cells = CELLS.copy()
    cells.obs["tags"] = [["a", "b"]] * len(cells)
    cells.obs["cell_type"] += np.resize(["", " "], len(cells))
    assert_same_genes(run(split_cells(cells)), bulk)
    cells.obs["cell_type"] = CELLS.obs["cell_type"].map({"B": 1, "NK": 10})
    assert "10_effect" in run(split_cells(cells, split_into=[1, 10])).genes()


def test_columns_named_sample_and_assay_may_mean_something_else(bulk):
    cells = CELLS.copy()
    cells.obs["assay"] = cells.obs["donor"].map({"d1": "10x v2", "d2": "10x v3", "d3": "10x v3"})
    cells.obs["sample"], cells.obs["file"] = "blood", "run.bam"
    assert_same_genes(run(split_cells(cells)), bulk)
    assert "obs_assay" in str(run(split_cells(cells), design="~ obs_assay + condition"))
    with pytest.raises(InputError, match=naming("assay rna", "obs_assay")):
        run(split_cells(cells), design="~ assay + condition")
    cells.obs["sample"] = cells.obs.pop("sample_id")
    assert_same_genes(run(split_cells(cells, sum_by="sample")), bulk)


def test_the_conditions_are_found_by_their_names_and_not_by_their_order(bulk):
    cells = CELLS.copy()
    labels = cells.obs.pop("condition").map({"control": "normal", "treated": "lupus"})
    cells.obs["disease"] = pd.Categorical(labels, ["lupus", "normal"])
    assert_same_genes(run(split_cells(cells), treated="lupus", control="normal"), bulk)
    cells.obs["disease"] = pd.Categorical(labels.replace("lupus", "sle"), ["sle", "normal"])
    assert_same_genes(run(split_cells(cells), design="~ disease"), bulk)
    with pytest.raises(InputError, match=naming("'condition'", "design", "disease")):
        run(split_cells(cells))


def test_a_sheet_of_samples_adds_labels_and_chooses_samples(bulk):
    cells = CELLS.copy()
    del cells.obs["condition"]
    sheet = SHEET[["sample_id", "condition"]].drop_duplicates()
    assert_same_genes(run(split_cells(cells), samples=sheet), bulk)
    assert_same_genes(run(split_cells(cells), samples=CELLS.obs[["condition"]][::-1]), bulk)
    result = run(
        split_cells(CELLS),
        samples=sheet[1:].replace({"control": "b", "treated": "a"}),
        treated="b",
        control="a",
    )
    assert mentions(result.warnings, "d1_control", "left out")
    assert set(result.discoveries.set_index("gene_id")["direction"][GENES[:10]]) == {"down"}
    assert mentions(result.warnings, "disagree in condition")
    with pytest.raises(InputError, match=naming("no assay 'RNA'", "'rna'")):
        run(split_cells(CELLS), samples=sheet.assign(assay="RNA"))
    with pytest.raises(InputError, match=naming("line 1", "d1_contrl", "d1_control")):
        run(split_cells(cells), samples=sheet.replace("d1_control", "d1_contrl"))


def test_cells_with_no_label_are_left_out_and_counted(bulk):
    strays = dealt_out(COUNTS, SHEET, 1, seed=1)
    strays.obs["cell_type"] = None
    cells = anndata.concat([CELLS, strays], index_unique="-")
    result = run(split_cells(cells))
    assert_same_genes(result, bulk)
    assert mentions(result.warnings, "18 of 234 cells", "cell_type")


def test_adding_up_every_cell_type_is_warned_of():
    settings = two_modalities()
    assert not mentions(run(settings).warnings, "mix of cells")
    assert mentions(run(settings, group_by=[]).warnings, "mix of cells", "group_by: [cell_type]")


@pytest.mark.parametrize("form", ["object", "values", "sheet", "table"])
def test_cells_with_no_sum_by_stop_the_run(form):
    cells = dealt_out(COUNTS, SHEET, 25)
    cells.X = sparse.csr_matrix(
        np.random.default_rng(0).binomial(cells.X.toarray().astype(int), 0.02)
    )
    assay, more = {"kind": "expression", "counts": cells}, {}
    if form == "values":
        cells = cells[:100].copy()
        cells.obs["pct_counts_mt"] = 2.5
        assay = {"kind": "continuous", "values": logged(cells)}
    elif form == "sheet":
        barcodes = [
            "".join(bases) + "-1" for bases in np.random.default_rng(0).choice([*"ACGT"], (450, 16))
        ]
        more = {"samples": cells.obs.set_axis(barcodes)}
    elif form == "table":
        assay["counts"], more = cells.to_df().T, {"samples": cells.obs[["cell_type", "condition"]]}
    with pytest.raises(InputError, match=naming("single cells", "sum_by", "accept: [cells]")):
        run({"assays": {"rna": assay | {"split_by": "cell_type"}}}, **more)


def test_a_plate_of_bulk_samples_with_barcodes_is_not_taken_for_cells():
    rng = np.random.default_rng(0)
    wells = ["".join(bases) for bases in rng.choice([*"ACGT"], (60, 14))]
    sheet = pd.DataFrame({"sample": wells, "condition": ["control", "treated"] * 30})
    means = rng.uniform(10, 2000, (300, 1))
    assays = {
        name: pd.DataFrame(rng.poisson(means * rng.lognormal(0, 0.2, (300, 60))), GENES, wells)
        for name in "ab"
    }
    assert len(ssa.analyse(assays, sheet)) == 300


@pytest.mark.slow
def test_the_workflow_adds_the_cells_up_once_and_follows_their_file(tmp_path, bulk):
    logged(CELLS).write_h5ad(tmp_path / "cells.h5ad")
    settings = split_cells("cells.h5ad") | {"alpha": 0.1}
    config, target = (
        running.write_config(tmp_path, **settings),
        "results/study/groups/all/genes.tsv",
    )
    running.run(config, target)
    pd.testing.assert_frame_equal(read_tsv(tmp_path / target), bulk.genes(), check_dtype=False)
    running.write_config(tmp_path, **settings | {"design": "~ donor + condition"})
    assert running.planned(config, target) == {"analyse_group": 1}
    dealt_out(bulk_counts(1), SHEET).write_h5ad(tmp_path / "cells.h5ad")
    assert running.planned(config, target) == {"analyse_group": 1, "sum_cells": 1}


@pytest.mark.slow
def test_the_sums_are_scanpy_s(tmp_path):
    import scanpy

    logged(CELLS).write_h5ad(tmp_path / "cells.h5ad")
    plan = read_study(plan_with_frames(split_cells(tmp_path / "cells.h5ad"))).plan
    table = AssayTables(plan, plan.readable).get(plan.assays["B"], plan.assays["B"].file)
    expected = scanpy.get.aggregate(CELLS, ["sample_id", "cell_type"], "sum")
    headers = [" | ".join(pair) for pair in expected.obs[["sample_id", "cell_type"]].to_numpy()]
    assert table.column(0) == list(expected.var_names) and len(headers) == len(SHEET)
    sums = table.matrix([table.require(header) for header in headers])
    np.testing.assert_array_equal(sums.T, expected.layers["sum"])


@pytest.mark.slow
def test_real_counts_that_are_dealt_out_to_cells_give_the_bulk_table(data):
    folder = data / "rat_muscle"
    sheet = pd.read_csv(folder / "samples.tsv", sep="\t", dtype=str)
    sheet = sheet.query("timepoint in ['SED', '8W']")
    bulk, cells = {}, {}
    for name in ("gastrocnemius", "vastus"):
        rows = sheet[sheet["assay"] == name]
        table = pd.read_csv(folder / f"{name}_counts.tsv.gz", sep="\t", index_col=0)[rows["sample"]]
        bulk[name] = {"kind": "expression", "counts": table}
        labels = rows[["sample", "sex", "timepoint"]].assign(muscle=name)
        cells[name] = dealt_out(table, labels, 20)
    design = {"design": "~ sex + timepoint", "baseline": {"timepoint": "SED"}}
    sheet = sheet[sheet["assay"].isin(bulk)][["sample", "assay", "sex", "timepoint"]]
    expected = run({"samples": sheet, "assays": bulk}, **design)
    together = anndata.concat(cells, join="outer", index_unique="-")
    result = run(split_cells(together, sum_by="sample", split_by="muscle"), **design)
    assert len(expected.discoveries) > 100
    genes, wanted = (
        table.genes().set_index("gene_id").sort_index() for table in (result, expected)
    )
    pd.testing.assert_frame_equal(genes, wanted, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["~ group_id", "~ patient + group_id"])
def test_interferon_s_genes_respond_in_most_cell_types(data, design):
    folder = data / "kang_cells"
    cells = pd.read_csv(folder / "cells.tsv.gz", sep="\t")
    cells["patient"] = "p" + cells["sample_id"].str[-3:]
    settings = split_cells(folder / "counts.tsv.gz", split_by="cluster_id")
    result = run(settings, samples=cells, design=design, test="group_id", at_least=3, alpha=0.05)
    best = result.discoveries[:15].set_index("symbol")
    assert list(best["direction"][["ISG15", "IFIT1"]]) == ["up", "up"]
    assert len(result.discoveries) > 50
