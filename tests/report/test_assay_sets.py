"""At least two of three: which assays each discovery responds in, and which didn't test it."""

import pytest

from ssa.output import read_tsv
from tests.messages import mentions
from tests.wiring.joint_study import NO_PROTEIN


@pytest.fixture
def found(two_of_three):
    return read_tsv(two_of_three / "discoveries.tsv").set_index("symbol")


def test_the_answer_tells_untested_from_unresponsive(two_of_three, found):
    answer = " ".join((two_of_three / "answer.txt").read_text().split())
    in_two = found.index[found["responds_in"] == "rna;atac"]
    untested = in_two.isin(NO_PROTEIN).sum()
    assert 20 < untested < len(in_two) - 20
    assert f"{len(in_two)} in rna and atac ({untested} of them not tested in protein);" in answer
    assert f"{(found['responds_in'] == 'rna;protein').sum()} in rna and protein" in answer
    assert mentions(answer, "at least 2 of the 3 assays", "doesn't cover each assay")


@pytest.mark.slow
def test_each_set_of_assays_is_drawn_and_lists_its_genes(page, two_of_three, found):
    page.open(two_of_three)
    assays = ["rna", "atac", "protein"]
    table = page.table("[data-save=sets_of_assays]")
    names = [";".join(row.index[row == 1]) for _, row in table[assays].iterrows()]
    assert (
        dict(zip(names, table["Genes"], strict=True))
        == found["responds_in"].value_counts().to_dict()
    )
    bars = page.each(".bar div", "[...e.children].reduce((sum, bar) => sum + bar.offsetWidth, 0)")
    assert bars == pytest.approx((table["Genes"] * bars[0] / table["Genes"][0]).tolist(), abs=2)

    is_untested, files = found.filter(like="_statistic").isna().any(axis=1), set()
    for row, name in enumerate(names, 1):
        in_set = found["responds_in"] == name
        for tested, expected in [
            ("", in_set),
            ("all", in_set & ~is_untested),
            ("some", in_set & is_untested),
        ]:
            button = f".assay-sets tr:nth-child({row}) [data-tested='{tested}']"
            assert page.text(button) == str(expected.sum() or "")
            if expected.any():
                page.click(button)
                assert page.in_sight("#genes tbody td")
                saved = page.table("#save-genes")
                assert saved["symbol"].tolist() == found.index[expected].tolist()
                assert set(saved["responds_in"]) == {name}
                assert saved["not_tested_in"].notna().tolist() == is_untested[expected].tolist()
                files.add(page.text("#filters"))
    assert "Seem to respond in rna and atac, and not tested in another assay ×" in files


@pytest.mark.slow
def test_a_gene_is_said_to_be_untested_and_the_fdr_to_cover_only_two(page, two_of_three):
    page.open(two_of_three)
    assert page.search("Sim095") == ["Sim095"]
    assert page.text("#why").startswith("Discovered, down")
    assert mentions(
        page.text("#which-assays"),
        "seems to respond in rna and atac, and was not tested in protein",
        "at least 2 of the 3",
        "doesn't cover each assay",
    )
    assert page.each("#genes td.number")[3] == "not tested"
    assert mentions(page.each("#panel .assay")[2], "protein", "Not tested")
    page.search("Sim065")  # it responds in rna and protein
    assert page.each("#genes td.number", "Boolean(e.querySelector('b'))")[1:] == [True, False, True]
    assert page.each("#gene-rows", "e.scrollWidth - e.clientWidth") == [0]


@pytest.mark.slow
def test_the_scatter_says_which_genes_it_leaves_out(page, two_of_three, found):
    page.open(two_of_three)
    page.select("#across", "atac")
    page.select("#upward", "protein")
    lacking = found["protein_statistic"].isna().sum()
    words = f"{lacking} of the {len(found)} discoveries (not tested in protein)."
    assert page.text("#undrawn") == f"The scatter leaves out {words}"
    assert words in " ".join(page.svg_texts("#save-scatter"))


@pytest.mark.slow
def test_a_row_s_id_finds_its_gene(page, two_of_three):
    page.open(two_of_three)
    page.search("Sim130")
    assert "isoform_100" in page.text("#panel")
    assert page.search("ISOFORM_100") == ["Sim130"]
    assert page.text("#search-notes") == "ISOFORM_100 belongs to Sim130."
    assert set(page.search("isoform_3, Sim004, isoform_101")) == {"Sim003", "Sim004", "Sim131"}
