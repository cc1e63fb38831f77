"""What a reader meets first, by mouse and by keyboard, on a screen and on paper."""

import base64
import re
import subprocess

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.print_page_options import PrintOptions
from selenium.webdriver.support.wait import WebDriverWait

from benchmarks.browser import wait
from ssa.output import read_tsv
from tests.messages import mentions
from tests.report.days_study import SETS, SYMBOLS, UNPLACED

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("study", ["days", "doses", "two_of_three"])
def test_it_has_the_answer_the_verdict_and_the_scatter_in_plain_words(page, request, study):
    page.resize(1280, 720)
    page.open(request.getfixturevalue(study))
    for selector in ("h1", "#answer .verdict a", "#scatter", "#panel h3"):
        assert page.in_sight(selector), selector
    assert page.each("#scatter", "e.getBoundingClientRect().bottom <= innerHeight") == [True]
    assert not re.findall(r"decoy|bound|joint|calibrated|`", page.text("#answer, #overview"))
    page.click("#answer .verdict a")
    assert page.in_sight("#trust h2")
    assert "`" not in page.script("return document.querySelector('#trust').textContent")


def test_the_key_counts_each_direction_and_lists_its_genes(page, days):
    page.open(days)
    page.click("[data-show='8']")
    genes = read_tsv(days / "groups/8/genes.tsv")
    falling = genes.query("discovered and direction == 'down'")["symbol"].tolist()
    assert page.text("[data-show='8']") == f"day 8: {genes['discovered'].sum()}"
    others = (~genes["discovered"]).sum()
    assert mentions(page.text(".key"), f"{len(falling)} down in both", f"{others} not discovered")
    page.click("[data-of='8'] [data-way=down]")
    assert page.column("symbol") == falling
    page.click("[data-of='8'] [data-set=FALLING]")
    members = {SYMBOLS[k] for k in SETS["FALLING"]}.intersection(falling)
    assert page.in_sight("#opened-set") and set(page.each("#opened-set .members button")) == members


def test_the_best_genes_are_named_beside_their_own_points(page, doses):
    page.open(doses)
    genes = read_tsv(doses / "groups/high_vs_none/genes.tsv")["symbol"].tolist()
    names = page.script("return scatter.names")
    assert len(names) >= 4
    for name in names:
        row = genes.index(name["text"])
        assert row < 8
        assert name["line"][:2] == page.script(f"return [scatter.x[{row}], scatter.y[{row}]]")
    assert {name["text"] for name in names} < set(page.svg_texts("#save-scatter"))


def test_a_click_on_a_discovery_s_marker_does_not_open_the_gene_beneath(page, days):
    page.open(days)
    page.script("scatter.x[300] = scatter.x[0] + 3; scatter.y[300] = scatter.y[0]")
    x, y = np.array(page.script("return [[...scatter.x], [...scatter.y]]"))
    genes = read_tsv(days / "groups/5/genes.tsv")
    page.at(x[300], y[300]).click().perform()
    wait(page.browser)
    assert page.text("#why").startswith("Discovered") and "gene=" in page.view
    lone = 100 + int(x[100:299].argmax())
    page.click_point(lone)
    assert page.text("#panel h3").split()[0] == genes["symbol"][lone]


@pytest.mark.parametrize("keys", [[Keys.ENTER], [Keys.TAB, Keys.ENTER]], ids=["enter", "tab"])
@pytest.mark.parametrize("size", [(1280, 720), (375, 700)], ids=["desktop", "phone"])
def test_the_keyboard_goes_from_the_search_to_its_result(page, days, keys, size):
    page.resize(*size)
    page.open(days)
    page.search("Sim025")
    ActionChains(page.browser).send_keys(*keys).perform()
    wait(page.browser)
    assert page.in_sight("#panel h3") and page.text("#panel h3").startswith("Sim025")
    assert page.browser.switch_to.active_element.text.removeprefix("Close\n").startswith("Sim025")


def test_part_of_a_name_finds_the_untested_genes_too(page, days):
    page.open(days)
    listed = page.search("Sim38")
    with_symbols = {f"Sim{k}" for k in range(380, 390) if k != UNPLACED}
    assert set(page.table("#save-genes")["symbol"]) == with_symbols
    assert listed.index("Sim389") < listed.index("Sim380")
    assert "not tested: too few reads in rna" in page.text("#genes")


def test_on_a_phone_the_group_and_the_sets_names_have_room(page, doses, days):
    page.resize(360, 700)
    page.open(doses)
    chosen, whole = page.script(
        "const menu = document.querySelector('#group'), copy = menu.cloneNode(true);"
        "copy.style.cssText = 'position: absolute; max-width: none'; document.body.append(copy);"
        "return [menu.offsetWidth, copy.offsetWidth]"
    )
    assert chosen >= whole
    page.open(days)
    assert min(page.each("#set-rows td.gene", "e.offsetWidth")) > 300


def test_the_methods_are_copied_and_their_references_saved(page, days):
    page.open(days)
    page.click("[data-copy]")
    assert page.text("#copied") == "Copied."
    page.script("document.body.appendChild(document.createElement('textarea')).focus()")
    ActionChains(page.browser).key_down(Keys.CONTROL).send_keys("v").key_up(Keys.CONTROL).perform()
    pasted = page.find("textarea").get_property("value")
    assert page.each(".references li")[-1] in pasted and "The analysis covered" in pasted
    assert page.saved("[data-save-text]").count("\n  author") == len(page.each(".references li"))


def test_a_sent_link_shows_its_set_and_its_gene_or_its_section(page, days):
    page.open(days, "open=RISING&gene=SIMG025")
    assert page.in_sight("#opened-set") and page.in_sight("#panel h3")
    page.script("location.hash = 'at=methods'")
    WebDriverWait(page.browser, 10).until(lambda _: page.in_sight("#methods h2"))


@pytest.mark.tools("pdftotext")
def test_in_print_the_tables_keep_their_last_columns(page, doses, tmp_path):
    page.open(doses)
    paper = PrintOptions()
    paper.shrink_to_fit, paper.page_width = False, 16
    (tmp_path / "report.pdf").write_bytes(base64.b64decode(page.browser.print_page(paper)))
    command = ["pdftotext", "-layout", tmp_path / "report.pdf", "-"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    for group in read_tsv(doses / "summary.tsv").to_dict("records"):
        assert re.search(rf" {group['discoveries']} .* {group['genes_tested']} +partly", text)
    assert re.search(r"Simg\d+ .* discovered", text)
