"""Maps from rows to genes, as BioMart and the vendors lay them out. The names are made up."""

import pytest

from ssa.errors import InputError
from ssa.messages import collected
from ssa.tables.feature_map import FeatureMap
from ssa.tables.table import read_table
from tests.messages import mentions, naming

RAT = ["ENSRNOG00000000001", "ENSRNOG00000000002"]
HUMAN = ["ENSG00000000001", "ENSG00000000002"]
ORTHOLOGS = f"""\
Gene stable ID|Gene name|Human gene stable ID|Human gene name|Human homology type|%id. query gene
{RAT[0]}|Sima|{HUMAN[0]}|SIMA|ortholog_one2one|91.5
{RAT[1]}|Simb|{HUMAN[1]}|SIMB|ortholog_one2many|80
"""


def linked(write, text, names, gene_column=""):
    file = write("map.txt", text.replace("|", "\t") if "|" in text.split("\n")[0] else text)
    found = FeatureMap(file, gene_column).of_rows(names, "the assay")
    pairs = found.genes[["peak", "gene_id"]].drop_duplicates().to_numpy().tolist()
    return found.unit, [(names.index(row), gene) for row, gene in pairs]


@pytest.mark.parametrize(
    ("text", "names", "unit", "genes"),
    [
        (ORTHOLOGS, [f"{RAT[0]}.7", RAT[1]], "ortholog", [(0, HUMAN[0]), (1, HUMAN[1])]),
        (ORTHOLOGS, ["SIMB", "SIMA"], "ortholog", [(0, RAT[1]), (1, RAT[0])]),
        (
            f"rat_gene_id,rat_symbol,human_gene_id,human_symbol\n{RAT[0]},Sima,{HUMAN[0]},SIMA\n",
            RAT,
            "ortholog",
            [(0, HUMAN[0])],
        ),
        (
            "Gene stable ID|Gene name|Gene description|Protein stable ID\n"
            f"{RAT[0]}|Sima|a simulated gene|ENSRNOP00000000005\n{RAT[1]}|Simb|another gene|\n",
            ["ENSRNOP00000000005.2"],
            "protein",
            [(0, RAT[0])],
        ),
        (
            "cpg,gene\ncg00000001,SIMA;SIMA;SIMB\n",
            ["cg00000001_TC21"],
            "CpG",
            [(0, "SIMA"), (0, "SIMB")],
        ),
        (
            "probe,OMIM gene,UniGene ID,Entrez gene\na,A1,Hs.1,11\nb,B1,Hs.2,\n",
            ["a", "b"],
            "row",
            [(0, "11")],
        ),
        ("probe,nearest_gene\na,Sima\nb,Simb\n", ["b"], "row", [(0, "Simb")]),
        (
            "#ID = the probe set\nID|Gene Title|Gene Symbol|ENTREZ_GENE_ID\n"
            "1007_s_at|two simulated genes|SIMA /// SIMB|780 /// 1006\n1053_at|---|---|---\n",
            ["1007_s_at", "1053_at"],
            "probe",
            [(0, "SIMA"), (0, "SIMB")],
        ),
        (
            "Entry|Entry Name|Gene Names\nQ90001|A_SIM|Sima Olda\nQ90002|B_SIM|Simb\n",
            ["Q90001-2;Q90002", "Q90003", "Q90002"],
            "protein",
            [(0, "Sima"), (0, "Simb"), (2, "Simb")],
        ),
        (
            "Q90001|Sima\nQ90002|Simb\n",
            ["Q90001_S7", "Q90002_T9"],
            "site",
            [(0, "Sima"), (1, "Simb")],
        ),
        (
            f"Gene stable ID|NCBI gene (formerly Entrezgene) ID|Name\n{RAT[0]}|11|x1\n",
            ["x1"],
            "row",
            [(0, RAT[0])],
        ),
        ("symbol_rat,symbol_human\nSima,SIMA\n", ["Sima"], "ortholog", [(0, "SIMA")]),
        (
            f"initial_alias,initial_ensg,ortholog_name,ortholog_ensg\nSima,{RAT[0]},SIMA,{HUMAN[0]}\n",
            ["Sima"],
            "ortholog",
            [(0, HUMAN[0])],
        ),
        ("a|b\nx1|Sima\nx2|Sima\n", ["x2", "x1"], "row", [(0, "Sima"), (1, "Sima")]),
    ],
)
def test_a_map_works_as_it_was_written(write, text, names, unit, genes):
    assert linked(write, text, names) == (unit, genes)


def test_gene_column_chooses_among_a_map_s_genes(write):
    assert linked(write, ORTHOLOGS, RAT, "Gene name")[1] == [(0, "Sima"), (1, "Simb")]
    with pytest.raises(InputError, match=naming("map.txt", "Mouse gene name", "`gene_column`")):
        linked(write, ORTHOLOGS.replace("Human gene name", "Mouse gene name"), RAT)


def test_the_assay_s_rows_are_named_by_the_column_that_the_map_has(write):
    genes = FeatureMap(write("map.csv", "entrez,site,symbol\n1,s1,Sima\n2,s2,Sima\n3,s3,Simb\n"))
    table = read_table(write("t.csv", "gene,site,n\nSima,s1,1\nSima,s2,2\nSimb,s3,3\n"))
    assert genes.keyed(table).key == 1


@pytest.mark.parametrize("numbers", ["", "id"])
def test_row_numbers_match_neither_a_map_s_own_nor_its_entrez_ids(write, numbers):
    genes = FeatureMap(write("map.csv", f"{numbers},refseq,entrez\n1,x2,1\n2,x1,2\n"))
    assert genes.keyed(read_table(write("t.csv", f"{numbers},refseq,n\n1,x1,5\n2,x2,6\n"))).key == 1
    assert genes.keyed(read_table(write("u.csv", f"{numbers},refseq,n\n1,y1,5\n2,y2,6\n"))) is None


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("gene,a,b\nSima,1.5,2\nSima,2.5,3\nSimb,1.1,2\n", ["Sima", "Sima#2", "Simb"]),
        ("chr,pos,gene\n1,5,Sima\n1,9,Sima\n2,5,Simb\n", ["1:5-5", "1:9-9", "2:5-5"]),
    ],
)
def test_a_table_whose_rows_have_no_ids_can_be_its_own_map(write, text, rows):
    genes = FeatureMap(file := write("t.csv", text))
    table = genes.keyed(read_table(file))
    assert table.column(table.key) == rows
    assert genes.of_rows(rows, "it").genes["gene_id"].tolist() == ["Sima", "Sima", "Simb"]


def test_a_map_of_other_rows_is_refused_and_one_of_few_gets_a_warning(write):
    with pytest.raises(InputError, match=naming("map.txt", "(Q90001)", RAT[0])):
        linked(write, ORTHOLOGS, ["Q90001"])
    with collected() as said:
        linked(write, ORTHOLOGS, [RAT[0], "x", "y"])
    assert mentions(said.warnings, "map.txt", "2 of the 3", "(x, y)")


@pytest.mark.parametrize("header", ["mine", "Index", "n_genes", "target"])
@pytest.mark.parametrize("genes", [["Sima", "Simb"], ["9001", "9002"]])
def test_any_column_of_genes_serves_once_it_is_named(write, header, genes):
    path = write("t.csv", f"{header},note,a\n{genes[0]},x y,1.5\n{genes[1]},x y,2.5\n")
    own = FeatureMap(path, header)
    table = own.keyed(read_table(path))
    assert own.of_rows(table.column(table.key), "it").genes["gene_id"].tolist() == genes
    text = f"probe,note,{header}\np1,x y,{genes[0]}\np2,x y,{genes[1]}\n"
    assert linked(write, text, ["p1", "p2"], header)[1] == list(enumerate(genes))


def test_the_column_that_matches_the_other_assays_is_preferred_to_a_fuller_one(write):
    genes = FeatureMap(write("map.csv", f"probe,symbol,ensembl\na,Sima;Simb,{HUMAN[0]}\nb,Simc,\n"))
    assert genes.of_rows(["a", "b"], "it").genes["gene_id"].tolist() == ["Sima", "Simb", "Simc"]
    assert genes.of_rows(["a", "b"], "it", set(HUMAN)).genes["gene_id"].tolist() == HUMAN[:1]


def test_lists_that_were_sorted_apart_give_no_gene_another_s_symbol(write):
    text = f"probe,symbol,ensembl\na,Simb,{HUMAN[0]}\nb,Sima /// Simb,{' /// '.join(HUMAN)}\n"
    text += f"c,Sima,{HUMAN[1]}\n"
    genes = FeatureMap(write("map.csv", text)).of_rows(["a", "b", "c"], "it").genes
    named = genes.loc[genes["symbol"] != "", ["gene_id", "symbol"]]
    assert named.to_numpy().tolist() == [[HUMAN[0], "Simb"], [HUMAN[1], "Sima"]]


@pytest.mark.parametrize(
    "text",
    [
        "protein,site,gene\nQ90001,Q90001_S1,Sima\nQ90001,Q90001_S2,Sima;Simb\n",
        "protein,gene,a\nQ90001,Sima,1.5\nQ90001,Sima;Simb,2.5\n",
    ],
    ids=["named sites", "rows of one name"],
)
def test_a_site_counts_only_for_the_genes_on_its_own_row(write, text):
    text += text.splitlines()[1].replace("Q90001", "Q90003").replace("Sima", "Sima;Simb") + "\n"
    genes = FeatureMap(path := write("sites.csv", text))
    table = genes.keyed(read_table(path))
    rows = table.column(table.key)
    found = genes.of_rows(rows, "it").genes
    assert found.loc[found["peak"] == rows[0], "gene_id"].tolist() == ["Sima"]


@pytest.mark.parametrize("many", ["rows", "genes"])
def test_a_map_of_forty_million_links_is_refused(write, many):
    names = [f"Q90001_S{k}" for k in range(20_000)]
    genes = [f"Sim{k}" for k in range(2000)]
    cells = genes if many == "rows" else [";".join(genes)]
    text = "protein\tgene\n" + "".join(f"Q90001\t{cell}\n" for cell in cells)
    with pytest.raises(InputError, match=naming("map.tsv", "40,000,000", "20,000,000")):
        FeatureMap(write("map.tsv", text)).of_rows(names, "it")
