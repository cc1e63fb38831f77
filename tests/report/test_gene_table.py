import pytest

from ssa.report import gene_table
from ssa.report.gene_table import Column, GeneTable
from tests.workflow.running import call


def test_the_gene_table_has_the_paper_s_layout():
    columns = [
        Column("A", "30", []),
        Column("A", "120", ["Sim2", "sim1"]),
        Column("B", "30", ["Sim3"]),
    ]
    assert gene_table.latex(GeneTable(columns, "Caption")).splitlines()[2:8] == [
        r"  \begin{tabular}{cc|c}",
        r"    \multicolumn{2}{c}{A} & \multicolumn{1}{c}{B} \\",
        r"    30 & 120 & 30 \\",
        r"    \hline",
        r"     & sim1 & Sim3 \\",
        r"     & Sim2 &  \\",
    ]


@pytest.mark.tools("pdflatex", "pdftotext")
@pytest.mark.parametrize("length", [2, 40, 150])
def test_the_latex_table_compiles_and_shows_every_gene(tmp_path, length):
    genes = [f"Sim{k:03}" for k in range(length)]
    awkward = "αβγδεζηθικλμνξπρστυφχψω ΓΔΘΛΞΠΣΦΨΩ∆≤≥−⁺⁻ é µ ° &%$#_{}\\~^<>|"
    if length == 2:
        awkward += " ".join(map(chr, [*range(0xA0, 0x180), *range(0x2010, 0x2031), 0x219]))
    columns = [Column("TNFα", "30 †", genes), Column("肝", "[1]", ["*a", "Печень"])]
    table = gene_table.latex(GeneTable(columns, f"{awkward} Last words."))
    packages = r"\usepackage{longtable}" * (r"% Needs \usepackage{longtable}" in table)
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}{packages}\begin{{document}}{table}\end{{document}}"
    )
    printed = call(
        "pdflatex", "-interaction=nonstopmode", "paper.tex", cwd=tmp_path, errors="replace"
    )
    assert "too large" not in printed
    text = call("pdftotext", "paper.pdf", "-", cwd=tmp_path)
    assert set(text.split()) >= {*genes, "TNFα", "[U+809D]", "words."}


def test_a_long_column_keeps_its_strongest_genes():
    assert Column("A", "", ["z", "y", "a"]).cells(2) == ["y", "z", "and 1 more"]
