"""Reading a report from end to end: searching, filtering, sharing a view, and saving."""

import io
import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys

from benchmarks.browser import wait
from ssa.output import read_tsv
from tests.messages import mentions
from tests.report.days_study import SYMBOLS, write_study
from tests.workflow.running import run

pytestmark = pytest.mark.slow

SVG = "{http://www.w3.org/2000/svg}"


def genes_of(results, day):
    return read_tsv(results / f"groups/{day}/genes.tsv").set_index("symbol")


def found_on(results, day):
    return set(genes_of(results, day).query("discovered").index)


def test_shared_genes_and_those_of_one_group_are_listed_and_saved(page, days):
    page.open(days)
    early, late = found_on(days, 5), found_on(days, 8)
    names = []
    for selector, expected in [
        ("[data-in='5,8']", early & late),
        ("[data-in='8'][data-only]", late - early),
        ("[data-in='5'][data-only]", early - late),
    ]:
        assert int(page.find(selector).text) == len(expected) >= 20
        page.click(selector)
        assert page.in_sight("#genes tbody tr")
        name, content = page.download("#save-genes")
        saved = pd.read_csv(io.BytesIO(content), sep="\t").set_index("symbol")
        assert sorted(saved.index) == sorted(expected)
        for day in (5, 8, 12):
            theirs = genes_of(days, day).loc[saved.index, ["q_value", "rna_effect", "atac_effect"]]
            columns = ["q_value", "rna_log2_fold_change", "atac_log2_fold_change"]
            ours = saved[[f"{day}_{column}" for column in columns]]
            assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-5)
        names.append(name)
    assert len(set(names)) == 3
    assert page.text("#filters") == "Discovered in day 5 only ×"

    page.click("#combination summary")
    page.select("#combination label:nth-child(2) select", "discovered")
    page.select("#combination label:nth-child(1) select", "not discovered")
    assert page.text("#list-combination") == f"List {len(late - early)} genes"
    page.click("#list-combination")
    assert page.text("#filters") == "Discovered in day 8, and not in day 5 ×"
    assert set(page.table("#save-genes")["symbol"]) == late - early


def test_every_figure_is_saved_fit_to_print_under_its_own_name(page, days):
    page.open(days)
    assert page.each("figure:not(:has([data-pdf]))") == []
    saved = {}
    for file in ("groups/5/effects", "groups/5/enrichment", "shared_genes", "gene_table"):
        name, content = page.download(f"[data-pdf='{file}']")
        assert content == (days / f"{file}.pdf").read_bytes()
        saved[name] = content
    page.search("Sim025")
    for selector in ("#save-scatter", ".assay .save-chart", ".track .save-chart", "#save-genes"):
        saved.update([page.download(selector)])
    page.select("#group", "day 8")
    saved.update([page.download(".assay .save-chart")])
    assert list(saved) == [
        *("study_5_effects.pdf", "study_5_enrichment.pdf", "study_shared_genes.pdf"),
        *(
            "study_gene_table.pdf",
            "study_5_rna_atac_search_Sim025_scatter.svg",
            "study_Sim025_5_rna_counts.svg",
        ),
        *("study_Sim025_5_atac_peaks.svg", "study_search_Sim025_genes.tsv"),
        "study_Sim025_8_rna_counts.svg",
    ]
    counts = ElementTree.fromstring(saved["study_Sim025_8_rna_counts.svg"])
    fills = [dot.get("fill") for dot in counts.iter(f"{SVG}circle")]
    assert len(set(fills[:4])) == len(set(fills[4:])) == 1 and fills[0] != fills[7]
    assert {"Sim025, rna", "day 8", "infected"} <= {t.text for t in counts.iter(f"{SVG}text")}
    scatter = ElementTree.fromstring(saved["study_5_rna_atac_search_Sim025_scatter.svg"])
    key = 1 + genes_of(days, 5).query("discovered")["direction"].nunique()
    assert len(list(scatter.iter(f"{SVG}polygon"))) == len(genes_of(days, 5)) + 1 + key
    assert "infected / mock" in scatter.itertext()
    assert mentions(scatter.itertext(), "faded", "Search: Sim025")


PASTED = [
    'c("Sim025", "Sim026", "E(spl)m3")',
    'genes <- c("Sim025","Sim026","E(spl)m3")',
    '[1] "Sim025" "Sim026"   [3] "E(spl)m3"',
    "['Sim025', 'Sim026', 'E(spl)m3']",
    "('Sim025', 'Sim026', 'E(spl)m3')",
    "{'sim025', 'sim026', 'e(spl)m3'}",
    "[np.str_('Sim025'), np.str_('Sim026'), np.str_('E(spl)m3')]",
    "array(['Sim025', 'Sim026', 'E(spl)m3'], dtype=object)",
    "Index(['Sim025', 'Sim026', 'E(spl)m3'], dtype='str', name='symbol')",
    "7    Sim025 8    Sim026 9    E(spl)m3 Name: symbol, dtype: str",
    "gene_id SIMG025 Sim025 SIMG026 Sim026 SIMG021 E(spl)m3 Name: symbol, dtype: str",
    "Sim025 0.01 Sim026 0.02 E(spl)m3 1e-05 Name: q_value, dtype: float64",
    "<StringArray> ['Sim025', 'Sim026', 'E(spl)m3'] Length: 3, dtype: str",
    "[Sim025; “Sim026”; E(spl)m3]",
    "SIMG025.1 SIMG026.12\tSIMG021.2",
]


def test_lists_from_r_and_python_and_suffixes_are_understood(page, days):
    page.open(days)
    for text in PASTED:
        assert set(page.search(text)) == {"Sim025", "Sim026", "E(spl)m3"}, text
        assert page.text("#search-notes") == "", text
    assert set(page.search("0 Sim025 ... 9 Sim026 Length: 10, dtype: str")) == {"Sim025", "Sim026"}
    assert "cut short" in page.text("#search-notes")
    for text in ("SIMG025.1", '"Sim025"', "['Sim025']"):
        assert page.search(text) == ["Sim025"] * 3
        assert page.text("#why").startswith("Discovered in day 5")


def test_each_untested_gene_has_its_reason_and_a_misspelt_name_is_told_apart(page, days):
    page.open(days)
    page.search("Sim380 Sim381 Sim382 Sim383 Sim384 Sim395 SIMG385 SETP7 NoSuchGene")
    saved = page.table("#save-genes").set_index(["day", "symbol"])["result"]
    reasons = {
        "Sim380": ["too few reads", "in rna"],
        "Sim381": ["no atac peak near"],
        "Sim382": ["too few reads", "atac peaks"],
        "Sim383": ["absent", "rna"],
        "Sim384": ["too few reads", "in rna"],
        "SIMG385": ["annotation", "atac"],
        "Sim395": ["atac", "chrY"],
    }
    assert set(saved[5].index) == set(reasons)
    for gene, parts in reasons.items():
        assert mentions(saved[5, gene], "not tested", *parts), gene
    assert saved[8, "Sim384"].startswith("too weak")
    assert page.text("#unknown").endswith("these names: SETP7 (did you mean SEPT7?), NoSuchGene")
    assert page.search("SEPT") == ["SEPT7"] * 3
    assert mentions(page.text("#unknown"), "No gene", "SEPT.")
    page.search("SIMG395")
    assert mentions(page.text("#why"), "Not tested", "day 5", "atac", "chrY")


def test_a_filter_says_what_it_hides_from_a_search(page, days):
    page.open(days)
    page.click("#only-found")
    assert page.search("Sim010 Sim200") == ["Sim010"]
    assert mentions(page.text("#hidden"), "5 results", "“Discoveries only”", "Sim200 in day 5")
    page.click("#hidden button")
    assert len(page.column("symbol")) == 6 and not page.find("#only-found").is_selected()

    page.search("Sim010 Sim065")
    page.box_right_of(page.script("return scatter.scales[0](1)"))
    assert page.column("symbol") == ["Sim010"] and page.in_sight("#hidden")
    assert re.search(r"hidden by “In the box \(rna [\d.]+ to ∞, .*Sim065", page.text("#hidden"))
    assert len(page.each(".chip")) == 2


def test_a_point_keeps_the_pasted_list_and_a_new_group_keeps_the_gene(page, days):
    page.open(days)
    listed = page.search("Sim200, Sim201")
    genes = genes_of(days, 5)
    highest = int(genes["atac_effect"].to_numpy().argmax())
    page.click_point(highest)
    chosen = page.text("#panel h3").split()[0]
    assert genes.loc[chosen, "atac_effect"] == genes["atac_effect"].max()
    assert page.find("#search").get_property("value") == "Sim200, Sim201"
    assert page.column("symbol") == listed and page.text("#unlisted")
    page.select("#group", "day 12")
    assert page.text("#panel h3").split()[0] == chosen
    assert page.text("#why").startswith("Not discovered in day 12")

    page.open(days, "group=8&gene=Sim384")
    page.select("#group", "day 5")
    assert mentions(page.text("#why"), "Not tested", "day 5", "too few reads", "rna")


def test_the_address_has_the_view_so_back_and_a_sent_link_agree_with_it(page, days):
    def seen():
        values = page.each("#search, #group", "e.value") + page.each("#only-found", "e.checked")
        return values, page.text("#genes"), page.text("#panel h3"), page.text("#filters")

    def type_in():
        page.find("#search").send_keys("Sim0")
        wait(page.browser)

    page.open(days)
    views = [seen()]
    for act in (
        type_in,
        lambda: page.select("#group", "day 8"),
        lambda: page.click("#only-found"),
        lambda: page.sort_by("atac_log2_fold_change"),
        lambda: page.click("#later"),
        lambda: page.click("#genes tbody tr:nth-child(2) td:last-child"),
    ):
        act()
        assert seen() not in views
        views.append(seen())
    address = page.view
    page.scroll_to("#genes .chosen")
    page.click("nav [href='#methods']")
    assert page.view == f"{address}&at=methods" and page.in_sight("#methods h2")
    page.step(-1)
    assert page.view == address and seen() == views[-1] and page.in_sight("#genes .chosen")
    for view in views[-2::-1]:
        page.step(-1)
        assert seen() == view
    page.step(1)
    assert seen() == views[1]
    page.open(days, address)
    assert seen() == views[-1] and page.in_sight("#genes .chosen")
    page.open(days, "group=8&at=methods")
    assert page.in_sight("#methods h2")
    nonsense = "way=x&assays=x&tested=x&at=x&group=x&in=x&sort=x"
    page.open(days, f"{nonsense}&box=1,x&set=up&page=-9&x=length&list=valueOf")
    assert seen() == views[0]
    page.open(days, "gene=nothing")
    assert page.text("#panel h3") == "" and "lacks: nothing" in page.text("#search-notes")


@pytest.mark.parametrize("size", [(1280, 900), (375, 700)], ids=["desktop", "phone"])
def test_a_chosen_gene_is_on_the_screen_and_the_page_stays_still(page, days, size):
    page.resize(*size)
    page.open(days, "open=RISING")

    for selector in (
        "#opened-set .members span:nth-child(9) button",
        "#summary [data-group='5'][data-row='2']",
        "#genes tbody tr:last-child button",
        "#scatter",
        "#groups [data-group='8'][data-row='2']",
    ):
        mouse = ActionChains(page.browser, 0).move_to_element(page.scroll_to(selector))
        if selector == "#scatter":
            mouse = page.on_point(40)
        gene, place = page.each("#panel h3"), page.top_of(selector)
        mouse.click().perform()
        wait(page.browser)
        assert page.each("#panel h3") != gene
        assert page.in_sight("#panel h3") and page.in_sight("#why")
        assert page.top_of(selector) == pytest.approx(place, abs=1), selector
        page.close_panel()
    page.scroll_to("#methods h2")
    page.search("Sim025")
    assert page.in_sight("#genes tbody td") and (size[0] < 1000 or page.in_sight("#panel h3"))
    assert page.script("return document.documentElement.scrollWidth") <= size[0]


def test_no_column_is_cut_off_at_1280_pixels_and_one_tab_reaches_the_search(page, days):
    page.open(days)
    ActionChains(page.browser).send_keys(Keys.TAB, "Sim025").perform()
    wait(page.browser)
    assert page.column("symbol") == ["Sim025"] * 3
    page.click("#panel summary")
    assert page.text("#panel details[open] th:last-child") == "Normalised"
    boxes = "#panel, #panel details[open] .scroll, #gene-rows"
    assert page.each(boxes, "e.scrollWidth - e.clientWidth") == [0, 0, 0]
    page.resize(375, 700)
    page.click("#genes .chosen button")
    assert page.in_sight("#why")
    assert page.each("#panel details[open] .scroll", "e.scrollWidth - e.clientWidth") == [0]


def test_a_group_with_no_discoveries_says_so_and_its_captions_fit(page, days):
    page.open(days)
    assert page.text(".none") == ""
    assert "are named" in page.text("#figures figcaption")
    page.select("#group", "day 12")
    sentence = f"No gene was discovered in day 12: none of the {len(genes_of(days, 12))} tested"
    assert page.text("#explore .none").startswith(sentence)
    assert page.text("#figures .none").startswith(sentence)
    assert "No gene was discovered." in page.text("#groups tbody tr:last-child")
    assert "no discoveries" in page.text("#sets-found")
    described = page.text("#figures figcaption, #trust figcaption, #gene-sets figcaption, .key")
    for absent in ("are named", "are marked", "shaded", "The list is", "up in both", "enriched"):
        assert absent not in described
    assert "none was discovered" in described


def test_up_down_the_axes_and_the_days_are_spelt_out(page, days):
    page.open(days)
    assert mentions(page.text("#up-and-down"), "higher in infected", "than in mock")
    assert page.each("#axes .title text") == [
        *("rna: log2 fold change", "infected / mock", "atac: log2 fold change", "infected / mock")
    ]
    assert page.each(".gene-table th") == ["day 5", "day 8", "day 12"]
    methods = page.text(".methods")
    assert "had 24 samples, 8 in each of 3 groups (mock, n = 4; infected, n = 4)." in methods
    assert methods.count("edgeR") == 1


def test_the_page_names_the_inputs_and_not_their_folders(page, tmp_path):
    run(write_study(tmp_path))
    days = tmp_path / "study/results/study"
    assert "/private inputs/" in "".join(f.read_text() for f in days.glob("logs/**/*.log"))
    page.open(days)
    page.click("#trust summary")
    assert "of atac.csv" in page.text("#trust")
    for part in ("private inputs", *days.parts[2:-4]):
        assert part not in page.browser.page_source


def test_letters_that_the_figures_lack_are_warned_of_and_stay_whole_on_the_page(page, days):
    page.open(days)
    assert "font lacks letters of 肝1" in page.text(".warnings")
    assert page.search("肝1") == ["肝1"] * 3


def test_a_set_lists_its_genes_and_near_duplicates_are_folded(page, days):
    page.open(days)
    page.select("#set-list", "up in both")
    table = read_tsv(days / "enrichment.tsv").query("day == 5 and direction == 'up'")
    assert page.each("#set-rows td.gene") == ["RISING"]
    assert float(page.text("#set-rows td:nth-child(4)")) == pytest.approx(
        table["q_value"].iloc[0], rel=0.06, abs=0
    )
    page.click("#set-rows button")
    members = page.each("#opened-set .members button")
    assert members == table["genes"].iloc[0].split(";") and set(members) == set(SYMBOLS[6:30])
    page.click("#list-set")
    assert page.table("#save-genes")["symbol"].tolist() == members
    page.click("#opened-set .alike button")
    assert page.each("#set-rows td.gene") == ["RISING_AGAIN"]

    page.open(days, "setsearch=one+peak&open=ONE_PEAK")
    assert page.in_sight("#set-rows td") and "They lie in 1 locus" in page.text("#opened-set")
    page.open(days, "group=8&list=down")
    saved = page.table("#save-sets")
    assert saved[["gene_set", "overlap"]].to_numpy().tolist() == [["FALLING", 10]]
    page.open(days, "group=5&list=up")
    saved = page.table("#save-sets").set_index("gene_set")["folded_into"].fillna("")
    assert saved.to_dict() == {"RISING": "", "RISING_AGAIN": "RISING"}
