"""The numbers that the report shows and saves, in a browser."""

import csv
import re

import numpy as np
import pytest

from ssa.models.negative_binomial.comparison import differential_expression
from ssa.output import read_tsv
from tests.messages import mentions
from tests.report.awkward_study import FORMULAS, NAMES, SCRIPT
from tests.report.conftest import in_memory
from tests.wiring.peak_study import ATAC, CONDITIONS, RNA

pytestmark = pytest.mark.slow


def genes_of(results, level):
    return read_tsv(results / f"groups/{level}_vs_none/genes.tsv").set_index("symbol")


def test_it_opens_with_the_answer_and_the_best_genes(page, doses):
    page.open(doses)
    genes = read_tsv(doses / "discoveries.tsv")["gene_id"].nunique()
    assert page.text("h1") == f"{genes} genes respond in rna, atac and protein"
    assert mentions(page.text(".lead"), "low and high with none", "one of the 2 contrasts")
    assert mentions(page.text("#answer .verdict"), "partly checked", "p-values of protein")
    low, high = genes_of(doses, "low"), genes_of(doses, "high")
    assert page.column("symbol") == high.index[:25].tolist()  # the group with the most discoveries
    groups = page.table("[data-save=groups]")
    assert groups["Discovered"].tolist() == [low["discovered"].sum(), high["discovered"].sum()]
    page.click("#groups tbody tr:first-child [data-row='1']")
    assert page.find("#panel h3").text.startswith(low.index[1])
    assert mentions(page.text("#why"), "Discovered", "low vs none", "mixed")
    assert set(page.each("[data-of]:not([hidden])", "e.dataset.of")) == {"low_vs_none"}
    assert "groups/low_vs_none/effects" in page.text("#figures")


def test_a_search_finds_any_tested_gene_in_every_group_and_says_why(page, doses):
    page.open(doses)
    assert page.search("simg005") == ["Simg005"] * 2
    assert page.column("group") == ["high vs none", "low vs none"]  # the chosen group stays chosen
    high, low = page.column("result")
    assert mentions(high, "under the cut-off", "rna", "atac", "protein")
    assert low == "◆ discovered, mixed"
    assert mentions(page.text("#why"), "Not discovered", "high vs none", "cut-off", "rna")
    page.click("#elsewhere summary")
    page.browser.implicitly_wait(10)
    assert page.find("#elsewhere tbody tr").get_property("textContent").endswith("discovered")
    page.browser.implicitly_wait(0)
    assert set(page.search("Simg200, SIMG17 Simg031")) == {"Simg200", "Simg031"}
    assert "has this name: SIMG17" in page.text("#unknown")
    page.search("Simg000")
    assert mentions(page.text("#why"), "locus", "Simg001")
    page.search("g0")
    assert page.find("#shown").text == "1 to 25 of 200"
    page.click("#later")
    assert page.find("#shown").text == "26 to 50 of 200"


def test_a_saved_table_has_the_group_s_genes(page, doses):
    page.open(doses)
    page.select("#group", "low vs none")
    saved, genes = page.table("#save-genes").set_index("symbol"), genes_of(doses, "low")
    for column in ("contrast", "gene_id", "direction", "rna_rank", "atac_rank"):
        assert saved[column].equals(genes[column])
    np.testing.assert_allclose(saved["q_value"], genes["q_value"], rtol=1e-5)
    np.testing.assert_allclose(saved["atac_log2_fold_change"], genes["atac_effect"], rtol=1e-5)
    assert (saved["result"] == "discovered").equals(genes["discovered"])
    cutoff = read_tsv(doses / "summary.tsv")["atac_threshold"][0]
    assert saved["result"].str.contains("atac").equals(genes["atac_statistic"] < cutoff)
    page.click("#only-found")
    assert len(page.table("#save-genes")) == genes["discovered"].sum()


def test_the_scatter_and_the_table_follow_each_other(page, doses):
    page.open(doses)
    genes = genes_of(doses, "high")
    x, y = np.array(page.script("return [[...scatter.x], [...scatter.y]]"))
    assert np.corrcoef(x, genes["rna_effect"])[0, 1] > 0.9999
    assert np.corrcoef(y, genes["atac_effect"])[0, 1] < -0.9999  # a screen's y runs down

    highest = 25 + int(y[25:].argmin())  # of those that are not on the first page
    page.at(x[highest], y[highest]).perform()
    assert page.text("#tip") == genes.index[highest]
    page.click_point(highest)
    for selector in ("#genes .chosen td", "#panel h3"):
        assert page.find(selector).text.split()[0] == genes.index[highest]

    def ringed(row):
        pixel = "return [...scatter.pen.getImageData(...arguments, 1, 1).data]"
        *colour, opacity = page.script(pixel, int(x[row] + 8), int(y[row]))
        return max(colour) < 80 < opacity

    assert ringed(highest)
    page.search(genes.index[3])
    assert ringed(3) and not ringed(highest)

    page.open(doses)
    edge = (x[genes["rna_effect"] > 1.5].min() + x[genes["rna_effect"] < 1.5].max()) / 2
    page.box_right_of(edge)
    boxed = page.table("#save-genes")["symbol"].tolist()
    assert boxed == genes.index[genes["rna_effect"] > 1.5].tolist() != []
    page.click(".chip")
    assert page.find("#shown").text == f"1 to 25 of {len(genes)}"

    page.select("#across", "atac")
    assert np.corrcoef(page.script("return [...scatter.x]"), genes["atac_effect"])[0, 1] > 0.9999


def test_a_gene_s_panel_has_its_counts_and_its_peaks(page, doses):
    page.open(doses)
    page.search("Simg025")
    assert page.text("#panel h3") == "Simg025 SIMG025, chr1:2600001-2612000 +"
    names = [name for name, level in CONDITIONS.items() if level != "low"]
    treated, best = np.array([name.startswith("high") for name in names]), "chr1:2603001-2603200"
    for k, (counts, row) in enumerate([(RNA[names], "SIMG025"), (ATAC[names], best)], 1):
        part = f"#panel .assay:nth-child({k})"
        page.click(f"{part} summary")
        saved, fit = page.table(f"{part} details button"), differential_expression(counts, treated)
        sizes = fit.library_sizes * fit.norm_factors
        assert saved.set_index("Sample")["Reads"].to_dict() == counts.loc[row].to_dict()
        assert saved["Condition"].tolist() == [CONDITIONS[name] for name in names]
        expected = counts.loc[row] * sizes.mean() / sizes
        np.testing.assert_allclose(saved["Normalised"], expected, rtol=1e-5)
        heights = page.each(f"{part} circle.treated", "e.cy.baseVal.value")
        heights += page.each(f"{part} circle.control", "e.cy.baseVal.value")
        assert np.corrcoef(heights, [*expected[treated], *expected[~treated]])[0, 1] < -0.9999

    page.click("#panel .track summary")
    saved = page.table("#panel .track details button").set_index("Peak")
    peaks = read_tsv(doses / "groups/high_vs_none/peaks/atac.tsv").set_index("peak")
    peaks = peaks[peaks["genes"] == "SIMG025"]
    assert saved.index.tolist() == peaks.index.tolist() == ["chr1:2599901-2600100", best]
    np.testing.assert_allclose(saved["log2 fold change"], peaks["effect"], atol=0.005)
    np.testing.assert_allclose(saved["Score (-log10 p)"], -np.log10(peaks["p_value"]), atol=0.005)
    start, width = page.each("#panel .body", "[e.x.baseVal.value, e.width.baseVal.value]")[0]
    (middle,) = page.each("#panel .peak.best.down circle", "e.cx.baseVal.value")
    assert (middle - start) / width == pytest.approx(3100 / 12_000, abs=0.001)


def test_a_ratio_is_shown_in_log2(page, example):
    page.open(example / "results/example")
    saved = page.table("#save-genes")
    key = f"{saved['tissue'][0].replace(' ', '_')}-{saved['time'][0]}"
    genes = read_tsv(example / f"results/example/groups/{key}/genes.tsv")
    folds = 2 ** saved["h3k27ac_log2_fold_change"]
    np.testing.assert_allclose(folds, np.exp(genes["h3k27ac_effect"]), rtol=1e-4)


def test_without_room_the_best_genes_keep_their_counts(page, awkward, tmp_path, monkeypatch):
    monkeypatch.setattr("ssa.report.page._ROOM", 0)
    monkeypatch.setattr("ssa.report.page._ROOM_A_GROUP", 0)
    result = in_memory(awkward.parents[1] / "config.yaml")
    result.write(tmp_path / "results")
    page.open(tmp_path / "results")
    symbols = result.genes()["symbol"]
    page.search(symbols[999])
    assert len(page.each("#panel circle")) == 16
    page.search(symbols[1000])
    assert page.each("#panel circle") == []
    assert "the group's best 1,000 genes only" in page.text("#panel")
    assert page.each("[data-pdf]") == [] and "effects.pdf" in page.text("#figures")


def test_names_stay_text_on_the_page_and_start_no_formula_in_a_saved_table(page, awkward):
    page.open(awkward)
    assert SCRIPT in page.find(".best").text
    assert page.search("<SCRIPT") == [SCRIPT]
    assert page.find("#panel h3").text == SCRIPT
    assert page.script("return [window.hacked, document.querySelector('i')]") == [None, None]

    page.open(awkward)
    page.click("#panel summary")
    buttons = [
        "#save-genes",
        "#panel details button",
        "[data-save=samples]",
        "[data-save=published_genes]",
    ]
    texts = list(map(page.saved, buttons))
    symbols = [row[0] for row in csv.reader(texts[0].splitlines()[1:], delimiter="\t")]
    assert sorted(name.replace("'", "") for name in symbols) == sorted(NAMES)
    assert set(FORMULAS).isdisjoint(symbols)
    for cell in re.split("[\t\n,;]", "".join(texts)):
        assert not re.match(r'\s*[=+\-@"]', cell) or re.fullmatch(r"-[\d.]+(e-\d+)?", cell), cell
    awkward_cells = page.script("return arguments[0].map(tsvCell)", ['"=1"', "a\t=1", "\r=1", "-1"])
    assert page.script("return [1276995, 1 / 3].map(toSave)") == [1276995, 0.333333]
    assert awkward_cells == ['\'"=1"', "a =1", "' =1", "-1"]


def test_columns_sort_and_the_page_fits_a_phone(page, awkward):
    page.open(awkward)
    (table,) = awkward.glob("groups/*/genes.tsv")
    effects = sorted(read_tsv(table)["rna_effect"])
    for expected in (effects[:25], effects[:-26:-1]):
        page.sort_by("rna_log2_fold_change")
        shown = list(map(float, page.column("rna_log2_fold_change")))
        assert shown == pytest.approx(expected, abs=0.005)
    assert page.search("sim9")[0] == "Sim9"  # before Sim90 and the rest, whatever the order
    page.click("#samples th:nth-child(5)")
    counted = page.each("#samples td:nth-child(5)", "+e.dataset.value")
    assert counted == sorted(read_tsv(awkward / "libraries.tsv")["counted"])
    methods = page.text("#methods")
    for words in ("adjusted for day", "adaptive", "-log10(p_val)", "0.05", "arXiv:1512.04499"):
        assert words in methods

    page.resize(375, 700)
    assert page.script("return document.documentElement.scrollWidth") <= 375
    decoded = """return Promise.all([...document.images].map(async (picture) => {
        picture.loading = "eager"; await picture.decode(); return picture.naturalWidth > 300; }))"""
    assert page.script(decoded) == [True] * 7
