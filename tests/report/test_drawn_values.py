"""What the figures hold, read back from them, and whether their names can be read."""

import itertools

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from ssa.output import read_tsv
from ssa.report import gene_table, sharing_figure
from ssa.report.scatter import name_points
from ssa.report.style import figure, save_figure, settle
from tests.cells import studies as cells
from tests.report.conftest import in_memory
from tests.wiring.peak_study import ATAC
from tests.workflow.running import call


def named_points(axes):
    """Each name, and the point that its line starts from."""
    starts = [line[0] for line in axes.collections[-1].get_segments()]
    return dict(zip((text.get_text() for text in axes.texts), starts, strict=True))


def assert_readable(drawing, texts):
    drawing.draw_without_rendering()
    boxes = [text.get_window_extent() for text in texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(drawing.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_the_scatter_has_signed_log2_effects_under_the_right_names(ratio_result):
    (axes,) = ratio_result.figure("effects").axes
    genes = ratio_result.genes().set_index("symbol")
    assert set(named_points(axes)) == set(genes.index[genes["discovered"]])
    for name, point in named_points(axes).items():
        rna, ratio = genes.loc[name, ["rna_effect", "h3k27ac_effect"]]
        assert point == pytest.approx([rna, np.log2(np.exp(ratio))])
    up, down = (points.get_offsets() for points in axes.collections[:2])
    assert up.min() > 0 > down.max()
    assert axes.get_ylabel() == "h3k27ac: log2 fold change\ntreated / control"


def test_the_heatmap_has_each_gene_s_counts_under_the_right_sample(doses_result):
    rna, atac, protein = doses_result.figure("heatmap", "low_vs_none").axes[:3]
    tested = doses_result.genes("low_vs_none").set_index("symbol")
    genes = tested.loc[[text.get_text() for text in rna.get_yticklabels()]]
    samples = [text.get_text() for text in atac.get_xticklabels()]
    assert samples == ["none0", "none1", "none2", "low0", "low1", "low2"]
    assert len(genes) == tested["discovered"].sum() and genes["discovered"].all()
    logs = np.log2(ATAC.loc[genes["atac_best_peak"], samples].to_numpy() + 2)
    logs -= logs[:, :3].mean(axis=1, keepdims=True)
    np.testing.assert_allclose(atac.collections[0].get_array(), logs, atol=0.05)  # depths are alike
    changes = rna.collections[0].get_array()[:, 3:].mean(axis=1)
    np.testing.assert_allclose(changes, genes["rna_effect"], atol=0.1)
    effects = protein.collections[0].get_array().ravel()
    np.testing.assert_allclose(effects, genes["protein_effect"], rtol=1e-7)  # the table's 8 digits


def test_the_pca_names_each_sample(doses_result, doses):
    libraries = read_tsv(doses / "libraries.tsv").query("contrast == 'high vs none'")
    for axes in doses_result.figure("pca", "high_vs_none").axes:
        samples = libraries[libraries["assay"] == axes.get_title()].set_index("sample")
        names = pd.DataFrame(named_points(axes), ["pc1", "pc2"]).T
        np.testing.assert_allclose(names.loc[samples.index], samples[["pc1", "pc2"]], atol=1e-6)


def test_real_labels_find_the_planted_genes_and_shuffles_do_not(doses_result):
    (axes,) = doses_result.figure("shuffles", "low_vs_none").axes
    at = np.searchsorted(axes.lines[0].get_xdata(), 0.01)
    counts = {line.get_label(): line.get_ydata()[at] for line in axes.lines[:2]}
    assert counts == {"real labels": 20, "chance: median of 9 shuffles": 0}
    assert "(protein not shuffled)" in axes.get_xlabel()


@pytest.mark.parametrize("place", [0, 0.5, 1])
def test_the_names_of_crowded_points_do_not_collide(place):
    with figure(5.4, 4.4) as drawing:
        axes = drawing.subplots()
        settle(drawing)
        name_points(
            axes, np.full(500, place), np.full(500, place), [f"Simgy{i}" for i in range(15)]
        )
        assert len(axes.texts) >= 10
        assert set(axes.collections[0].get_offsets().ravel()) == {place}  # where long lines end
        assert_readable(drawing, axes.texts)


def test_the_sets_of_groups_and_their_pairs():
    found = np.array([[1, 0, 1], [1, 0, 1], [1, 0, 0], [1, 1, 1]], bool)
    _, bars, pairs, dots = sharing_figure.draw_sets(found, list("abc"), "").axes
    assert pairs.collections[0].get_array().tolist() == [[4, 1, 3], [1, 1, 1], [3, 1, 3]]
    assert [bar.get_height() for bar in bars.patches] == [2, 1, 1]
    assert [list(line.get_ydata()) for line in dots.lines[1:]] == [[0, 2], [0], [0, 1, 2]]


def test_fifty_groups_keep_their_names_apart():
    found = np.random.default_rng(0).random((900, 50)) < 0.1
    titles = [f"simulated tissue {k}, 120 min" for k in range(50)]
    drawing = sharing_figure.draw_sets(found[found.any(axis=1)], titles, "Simulated")
    pairs = drawing.axes[2]
    assert_readable(drawing, [*pairs.get_xticklabels(), *pairs.get_yticklabels()])


def test_the_gene_table_of_fifty_groups_fits_the_width_of_a_page():
    columns = [gene_table.Column(f"tissue {k}", "", [f"Sim{k}"]) for k in range(50)]
    drawing = gene_table.draw(gene_table.GeneTable(columns, "Simulated data."))
    places = {text.get_text(): text.get_position() for text in drawing.axes[0].texts}
    for k in range(50):
        assert np.subtract(places[f"Sim{k}"], places[f"tissue {k}"]) == pytest.approx([0, 0.24])
    assert drawing.get_figwidth() < 12
    assert_readable(drawing, drawing.axes[0].texts)


@pytest.mark.tools("pdftotext", "pdffonts")
def test_saved_files_have_300_dpi_bold_headings_and_text_in_any_alphabet(tmp_path, caplog):
    columns = [gene_table.Column("Liver", "", ["Simα", "Sim2"])]
    drawing = gene_table.draw(gene_table.GeneTable(columns, "Simulated data."))
    save_figure(drawing, tmp_path / "table")
    with Image.open(tmp_path / "table.png") as picture:
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        assert picture.width == pytest.approx(300 * drawing.get_figwidth(), abs=1)
    assert {"Liver", "Simα", "Sim2"} <= set(call("pdftotext", tmp_path / "table.pdf", "-").split())
    fonts = call("pdffonts", tmp_path / "table.pdf")
    assert "DejaVuSans-Bold" in fonts and "Type 3" not in fonts
    assert "findfont" not in caplog.text


def test_the_heatmap_s_headers_stay_apart_with_long_names():
    names = ["simulated classical monocytes", "simulated dendritic cells", "simulated T cells"]
    levels = {"control": "unstimulated", "treated": "interferon beta"}
    counts, rows = cells.bulk_counts(), cells.SHEET.query("donor != 'd3'")
    rows = rows.assign(sample=rows["sample_id"], column=counts.columns[rows.index])
    rows = rows.replace(
        {"cell_type": dict(zip(cells.TYPES, names, strict=True)), "condition": levels}
    )
    samples = rows.rename(columns={"cell_type": "assay"})[
        ["sample", "assay", "condition", "column"]
    ]
    assays = {name: {"kind": "expression", "counts": counts} for name in names}
    drawing = in_memory({"samples": samples, "assays": assays, **levels}).figure("heatmap")
    blocks, bars = drawing.axes[:3], drawing.axes[3:]
    assert [" ".join(axes.get_title().split()) for axes in blocks] == names
    assert [text.get_text() for text in blocks[0].texts] == list(levels.values())
    above = [text for axes in blocks for text in (axes.title, *axes.texts)]
    assert_readable(drawing, [*above, *(bar.xaxis.label for bar in bars)])


@pytest.mark.slow
@pytest.mark.tools("pdfimages")
def test_the_panels_of_eight_assays_share_one_picture_in_the_pdf(tmp_path):
    """Each picture holds the memory of the whole figure, until the file is written."""
    rng, genes = np.random.default_rng(0), [f"Sim{k}" for k in range(2500)]
    tables = [
        pd.DataFrame({"gene": genes, "logFC": rng.normal(size=2500), "PValue": rng.random(2500)})
        for _ in range(8)
    ]
    assays = {f"assay{k}": {"kind": "table", "file": table} for k, table in enumerate(tables)}
    drawing = in_memory({"assays": assays}).figure("effects")
    assert len(drawing.axes) == 28
    assert_readable(drawing, [axes.xaxis.label for axes in drawing.axes if axes.get_xlabel()])
    save_figure(drawing, tmp_path / "effects")
    listed = call("pdfimages", "-list", tmp_path / "effects.pdf").splitlines()[2:]
    assert [line.split()[2] for line in listed] == ["image", "smask"]
    width, height = map(int, listed[0].split()[3:5])
    assert width * height <= 8_000_000
