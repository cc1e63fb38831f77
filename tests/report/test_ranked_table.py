"""The gene table of a study with one group."""

import re

import numpy as np
import pytest

from ssa.report import gene_table
from ssa.report.ranked_table import MISSING
from tests.report.small_studies import AWKWARD, CELL_TYPES, findings_of, result_of
from tests.workflow.running import call


def table_of(kind):
    return gene_table.gene_table(findings_of(kind))


def in_markdown(kind):
    """The cells of gene_table.md, by their headings."""
    lines = gene_table.markdown(table_of(kind)).splitlines()
    lines = [line[2:-2].split(" | ") for line in lines if line.startswith("|")]
    header, _, *rows = ([cell.strip() for cell in line] for line in lines)
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def numbers(cells):
    return [np.nan if cell == MISSING else float(cell) for cell in cells]


def with_length(table, length):
    """The table with its rows repeated or cut, and a name of its own for each gene."""
    fields = [field._replace(cells=(field.cells * length)[:length]) for field in table.fields]
    fields[0] = fields[0]._replace(cells=[f"SIMGENE{k:04}" for k in range(length)])
    lettered = table.lettered and with_length(table.lettered, length)
    return table._replace(fields=fields, lettered=lettered)


def test_each_discovery_has_its_effects_and_q_value_and_the_best_come_first():
    columns, genes = in_markdown("joint"), result_of("joint").discoveries
    assert list(columns) == ["Gene", "rna (log2 fold change)", "ribo (log2 fold change)", "q-value"]
    assert columns["Gene"] == genes["symbol"].tolist() != sorted(genes["symbol"])
    assert numbers(columns["rna (log2 fold change)"]) == pytest.approx(genes.rna_effect, abs=0.005)
    assert numbers(columns["q-value"]) == pytest.approx(genes["q_value"], rel=0.05)
    assert "higher in treated than in control" in table_of("joint").caption


def test_a_natural_log_ratio_is_given_in_the_unit_of_its_heading():
    expected = result_of("ratio").discoveries["ribo_effect"] / np.log(2)
    cells = in_markdown("ratio")["ribo (log2 fold change)"]
    assert numbers(cells) == pytest.approx(expected, abs=0.005)


def test_some_of_five_assays_are_named_and_their_effects_pooled():
    columns, genes = in_markdown("five"), result_of("five").discoveries
    named = [CELL_TYPES if cell == "all" else cell.split(", ") for cell in columns["Responds in"]]
    assert named == [cell.split(";") for cell in genes["responds_in"]]
    assert columns[f"{CELL_TYPES[0]} (log2 fold change)"].count(MISSING) == 10
    assert numbers(columns["effect (pooled)"]) == pytest.approx(genes["pooled_effect"], abs=0.005)
    assert numbers(columns["SE (pooled)"]) == pytest.approx(genes["pooled_se"], abs=0.005)
    for words in ("not to each assay that is named", "biased upward", "A dash means"):
        assert words in table_of("five").caption


@pytest.mark.parametrize(("kind", "assay"), [("levels", "rna"), ("gwas", "a")])
def test_a_test_with_no_effect_gives_its_p_values(kind, assay):
    expected = result_of(kind).discoveries[f"{assay}_p_value"]
    assert numbers(in_markdown(kind)[f"{assay} (p-value)"]) == pytest.approx(expected, 0.05, 0)
    assert "positive" not in table_of(kind).caption


def test_linked_genes_have_their_locus():
    columns = in_markdown("gwas")
    assert numbers(columns["Locus"]) == result_of("gwas").discoveries["locus_number"].tolist()
    assert columns["Region"][0] == "chr1:1.1-2.5 Mb"


def test_two_thresholds_have_no_column_of_q_values():
    assert "q-value" not in in_markdown("two thresholds")
    assert "exceed the nominal rate" in table_of("two thresholds").caption


def test_several_groups_keep_a_column_each():
    assert list(in_markdown("contrasts")) == ["low vs none", "high vs none"]


def compiled(table, folder):
    """What LaTeX printed, and the text of the pages."""
    source = gene_table.latex(table)
    packages = r"\usepackage{longtable}" * (r"% Needs \usepackage{longtable}" in source)
    (folder / "paper.tex").write_text(
        rf"\documentclass{{article}}{packages}\begin{{document}}{source}\end{{document}}"
    )
    printed = call(
        "pdflatex", "-interaction=nonstopmode", "paper.tex", cwd=folder, errors="replace"
    )
    return printed, call("pdftotext", "-layout", "paper.pdf", "-", cwd=folder)


@pytest.mark.tools("pdflatex", "pdftotext")
@pytest.mark.parametrize("length", [30, 100])
def test_five_assays_fit_a_page_of_latex(tmp_path, length):
    printed, text = compiled(with_length(table_of("five"), length), tmp_path)
    assert not re.search("Overfull.*(alignment|in paragraph)|too large", printed)
    assert len(set(re.findall(r"SIMGENE\d+", text))) == length
    assert f"A = {CELL_TYPES[0]}" in " ".join(text.split())


@pytest.mark.tools("pdflatex", "pdftotext")
def test_names_stay_text(tmp_path):
    assert AWKWARD[0] in table_of("awkward").fields[0].cells
    assert {r"&lt;b>\$x_1\$ &amp; 5%", r"a\|b {c}"} < set(in_markdown("awkward")["Gene"])
    assert re.search(r"<b>\$x.1\$ & 5%", compiled(table_of("awkward"), tmp_path)[1])


def test_the_picture_of_7000_discoveries_in_five_assays_fits_a_page_and_says_what_it_leaves_out():
    drawing = gene_table.draw(with_length(table_of("five"), 7000))
    width, height = drawing.get_size_inches()
    assert width <= 7.3 and height <= 9.5
    texts = drawing.axes[0].texts
    assert "The first 40 of 7,000 are shown." in " ".join(texts[-1].get_text().split())
    boxes = [text.get_window_extent() for text in texts if text.get_text()]
    assert all(drawing.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
