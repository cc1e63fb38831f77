"""Which matrix of an AnnData or a MuData an assay takes. All the counts are simulated."""

import sys

import anndata
import mudata
import numpy as np
import pandas as pd
import pytest

from ssa.errors import InputError
from ssa.messages import collected
from ssa.tables.objects import Held, Wanted, open_object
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

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

COUNTS = bulk_counts()
CELLS = dealt_out(COUNTS, SHEET)
PEAKS = [f"chr1:{300_000 * k - 100}-{300_000 * k + 100}" for k in range(1, len(GENES) + 1)]


def opened(data, **wanted):
    return open_object(Held("cells", data), Wanted("rna", **wanted))


def with_layers(**layers):
    data = logged(CELLS)
    del data.layers["counts"]
    for name, is_whole in layers.items():
        data.layers[name] = CELLS.X if is_whole else data.X
    return data


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ({"counts": True, "scaled": False}, "counts"),
        ({"spliced": True, "unspliced": True, "raw_counts": True}, "raw_counts"),
        ({"counts": False, "original": True}, "original"),
        ({"counts": True, "soupx_counts": True}, "counts"),
    ],
)
def test_the_layer_that_plainly_has_the_counts_is_used_and_named(layers, expected):
    with collected() as said:
        assert opened(with_layers(**layers)).layer == expected
    assert mentions(said.notes, "cells", expected)
    assert opened(with_layers(**layers), is_counts=False).layer == "X"


@pytest.mark.parametrize(
    ("layers", "keys", "parts"),
    [
        ({}, {}, ["logarithms", "`layer`"]),
        ({"spliced": True}, {}, ["logarithms", "`layer`"]),
        ({"first": True, "second": True}, {}, ["first, second", "`layer`"]),
        ({"counts": True}, {"layer": "X"}, ["logarithms"]),
        ({"counts": True}, {"layer": "count"}, ["'count'", "'counts'"]),
        ({"counts": True}, {"modality": "atac"}, ["one modality"]),
        ({"counts": True}, {"sum_by": "sampleid2"}, ["sampleid2", "sample_id"]),
    ],
)
def test_a_doubt_about_the_matrix_stops_the_run(layers, keys, parts):
    with pytest.raises(InputError, match=naming("assay rna", *parts)):
        run(split_cells(with_layers(**layers), **keys))


def test_flags_and_a_first_layer_are_not_taken_for_the_counts(tmp_path):
    cells = with_layers(counts=True)
    cells.X = (CELLS.X > 8).astype("float32")
    assert opened(cells).layer == "counts"
    cells = with_layers()
    cells.layers["counts"], cells.layers["detected"] = CELLS.X * 0.93, CELLS.X > 8
    assert opened(cells).layer == "counts"
    layers = {"count_nonzero": CELLS.X.minimum(5), "sum": CELLS.X}
    cells = anndata.AnnData(obs=CELLS.obs.copy(), var=CELLS.var, layers=layers)
    cells.write_h5ad(tmp_path / "sums.h5ad")
    assert open_object(tmp_path / "sums.h5ad", Wanted("rna")).layer == "sum"


def test_highly_variable_genes_do_not_pass_for_all():
    cells = logged(CELLS)
    cells.var["highly_variable"] = np.arange(len(GENES)) < 60
    assert opened(cells).layer == "counts"
    with pytest.raises(InputError, match=naming("60 highly variable", "selected_genes")):
        opened(cells[:, :60].copy())
    cells.raw = CELLS
    assert opened(cells[:, :60].copy()).layer == "raw"


def test_each_modality_s_own_clusters_are_not_paired_by_their_numbers():
    rna, ribo = CELLS.copy(), dealt_out(bulk_counts(1), SHEET)
    rna.obs["leiden"] = rna.obs.pop("cell_type").map({"B": 0, "NK": 1, "T": 2})
    ribo.obs["leiden"] = ribo.obs.pop("cell_type").map({"B": 2, "NK": 0, "T": 1})
    ribo.var_names = GENES
    with mudata.set_options(pull_on_update=False):
        data = mudata.MuData({"rna": rna, "ribo": ribo})
    assay = {"kind": "expression", "counts": data, "sum_by": "sample_id"}
    settings = {"assays": {"rna": assay, "ribo": assay}}
    with pytest.raises(InputError, match=naming("100%", "leiden", "rna:leiden")):
        run(settings, group_by=["leiden"])
    in_t = run(settings, group_by=["rna:leiden"]).discoveries.query("`rna:leiden` == '2'")
    assert set(in_t["gene_id"]) >= set(RESPONDING["T"])


@pytest.mark.parametrize("sum_by", [None, "sample_id"])
def test_another_tool_s_pseudobulks_are_held_to_min_cells(sum_by):
    sheet = SHEET.set_axis(COUNTS.columns).assign(psbulk_cells=40.0)
    counts = COUNTS.T.copy()
    counts.loc["d2_treated_NK"], sheet.loc["d2_treated_NK", "psbulk_cells"] = 0, 0
    result = run(split_cells(anndata.AnnData(counts, sheet), sum_by=sum_by))
    without = bulk_assays(COUNTS)
    without["samples"] = without["samples"].query("column != 'd2_treated_NK'")
    assert_same_genes(result, run(without))
    assert mentions(result.warnings, "d2_treated", "NK", "min_cells")


def test_normalised_cells_stop_the_run_even_in_one_sample():
    cells = CELLS.copy()
    is_scaled = (cells.obs["sample_id"] == "d2_treated").to_numpy()
    cells.X = cells.X.multiply(np.where(is_scaled, 7.31, 1)[:, None]).tocsr()
    with pytest.raises(InputError, match=naming("d2_treated", "fractions", "accept: [units]")):
        run(split_cells(cells))


@pytest.mark.settings("assays.layer")
def test_a_named_layer_is_used_and_raw_has_its_own_genes(tmp_path):
    cells = CELLS.copy()
    other = bulk_counts(1)
    cells.layers["other"] = dealt_out(other, SHEET).X
    assert_same_genes(run(split_cells(cells, layer="other")), run(bulk_assays(other)))
    cells = logged(CELLS)
    del cells.layers["counts"]
    cells.raw = CELLS
    cells[:, 100:].write_h5ad(tmp_path / "cells.h5ad")
    assert_same_genes(run(split_cells(tmp_path / "cells.h5ad")), run(bulk_assays(COUNTS)))


@pytest.mark.parametrize("header", ["feature_name", "gene_symbols", "gene_name", "symbol"])
def test_symbols_come_from_var(header):
    cells = CELLS.copy()
    ids = [f"ENSSIMG{number:011d}" for number in range(len(GENES))]
    described = {
        "feature_biotype": "gene",
        header: pd.Categorical(GENES),
        "n_cells": 5,
        "mt": False,
    }
    cells.var = pd.DataFrame(described, ids)
    discoveries = run(split_cells(cells)).discoveries.set_index("gene_id")
    assert list(discoveries["symbol"][ids[:10]]) == list(GENES[:10])


def rna_with_atac(source, **modalities):
    starts = 300_000 * np.arange(1, len(GENES) + 1)
    genes = pd.DataFrame({"gene_id": GENES, "chrom": "chr1", "start": starts, "end": starts + 999})
    assays = {
        name: {
            "kind": kind,
            "counts": source,
            "sum_by": "sample_id",
            "modality": modalities.get(name),
        }
        for name, kind in {"rna": "expression", "chromatin": "peaks"}.items()
    }
    reference = {"annotation": genes.assign(strand="+")}
    return run({"assays": assays, "group_by": ["cell_type"], "reference": reference})


@pytest.mark.settings("assays.modality")
@pytest.mark.parametrize("form", ["memory", "file", "cell ranger"])
def test_each_assay_takes_its_modality(form, tmp_path):
    rna, atac = dealt_out(COUNTS, SHEET), dealt_out(bulk_counts(1).set_axis(PEAKS), SHEET)
    if form == "cell ranger":
        parts = {"Gene Expression": rna, "Peaks": atac}
        source, name = anndata.concat(parts, axis=1, label="feature_types", merge="same"), "Peaks"
    else:
        atac.obs = atac.obs[[]]
        source, name = mudata.MuData({"atac": atac[::-1].copy(), "rna": rna}), "atac"
    if form == "file":
        source.write(tmp_path / "cells.h5mu")
        source = tmp_path / "cells.h5mu"
    in_t = rna_with_atac(source, chromatin=name).discoveries.query("cell_type == 'T'")
    assert set(in_t["gene_id"]) >= {*RESPONDING["T"], *RESPONDING["B NK T"]}
    assert in_t["chromatin_best_peak"].isin(PEAKS).all()
    with pytest.raises(InputError, match=naming(name, "`modality`")):
        rna_with_atac(source)


@pytest.mark.parametrize("specimens", ["the index", "donor", "vial"])
def test_an_object_of_bulk_samples_needs_no_sheet_to_pair_its_specimens(specimens):
    def samples_of(kind):
        sheet = SHEET.query("cell_type == @kind").set_index("sample_id").rename_axis(None)
        if specimens == "vial":
            sheet = sheet.assign(vial=sheet.index).drop(columns="donor")
        if specimens != "the index":
            sheet.index = [f"{kind}{k}" for k in np.random.default_rng(len(kind)).permutation(6)]
        counts = COUNTS.loc[:, (SHEET["cell_type"] == kind).to_numpy()].T.set_axis(sheet.index)
        return {"kind": "expression", "counts": anndata.AnnData(counts, sheet)}

    result = run({"assays": {kind: samples_of(kind) for kind in ("B", "NK")}})
    assert_same_genes(result, run(bulk_assays(COUNTS, ["B", "NK"])))
    assert found(result) >= set(RESPONDING["B NK"])


def test_a_file_that_cannot_be_read_gets_a_remedy(write, monkeypatch):
    file = write("cells.h5ad", b"\x89HDF")
    with pytest.raises(InputError, match=naming("cells.h5ad", "whole")):
        run(split_cells(file))
    monkeypatch.setitem(sys.modules, "anndata.io", None)
    with pytest.raises(InputError, match=naming("cells.h5ad", "[cells]")):
        run(split_cells(file))
