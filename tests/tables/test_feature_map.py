"""Maps from rows to genes, as BioMart and the vendors lay them out. The names are made up."""

import pytest

from ssa.errors import InputError
from ssa.messages import collected
from ssa.tables.feature_map import FeatureMap
from ssa.tables.table import read_table

RAT = ["ENSRNOG00000000001", "ENSRNOG00000000002"]
HUMAN = ["ENSG00000000001", "ENSG00000000002"]
ORTHOLOGS = f"""\
Gene stable ID|Gene name|Human gene stable ID|Human gene name|Human homology type|%id. query gene
{RAT[0]}|Sima|{HUMAN[0]}|SIMA|ortholog_one2one|91.5
{RAT[1]}|Simb|{HUMAN[1]}|SIMB|ortholog_one2many|80
"""
MANIFEST = """\
Illumina, Inc.,,,,,
[Heading],,,,,
Loci Count ,2,,,,
[Assay],,,,,
IlmnID,Name,AddressA_ID,CHR,MAPINFO,UCSC_RefGene_Name,UCSC_RefGene_Group
cg00000001,cg00000001,31729416,16,53468112,SIMA;SIMA;SIMB,TSS1500;Body;Body
cg00000002,cg00000002,12709357,3,37459206,,
[Controls],,,,,
21630339,STAINING,Purple,DNP(20K),,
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
        (MANIFEST, ["cg00000002", "cg00000001"], "CpG", [(1, "SIMA"), (1, "SIMB")]),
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
    with pytest.raises(InputError, match=r"can't tell which column has the genes.*`gene_column`"):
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
    with pytest.raises(InputError, match=r"none of its columns has the IDs .* \(Q90001\)"):
        linked(write, ORTHOLOGS, ["Q90001"])
    with collected() as said:
        linked(write, ORTHOLOGS, [RAT[0], "x", "y"])
    assert "2 of the 3 orthologs of the assay have no gene there (x, y)" in said.warnings[0]
