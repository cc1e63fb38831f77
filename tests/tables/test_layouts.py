"""An example of each tool's and database's layout. The names and numbers are made up.

A ` | ` stands for a tab.
"""

import numpy as np
import pytest

from ssa.errors import InputError
from ssa.messages import collected
from ssa.tables.feature_map import FeatureMap
from ssa.tables.places import keyed_by_site
from ssa.tables.values import read_values, values_table
from tests.messages import mentions, naming

SAMPLES = ["ko_1", "wt_1"]
VALUES = [[1500, 2500], [np.nan, 40.5]]
PROTEINS, SITES = ["Q90001", "Q90002"], ["Q90001_S12", "Q90002_T40"]

# Each has these VALUES, for a row of Sima and a row of Simb.
OWN_GENES = {
    "MaxQuant": (
        PROTEINS,
        """Protein IDs | Gene names | Peptides ko_1 | Intensity | Intensity ko_1 | Intensity wt_1 \
| LFQ intensity ko_1 | LFQ intensity wt_1 | Only identified by site | Reverse \
| Potential contaminant | id
Q90001 | Sima | 3 | 9 | 4 | 5 | 1500 | 2500 |  |  |  | 0
CON__Q90009 |  | 3 | 9 | 4 | 5 | 7 | 7 |  |  | + | 1
Q90002 | Simb | 3 | 9 | 4 | 5 | NaN | 40.5 |  |  |  | 2
Q90007 | Simx | 3 | 9 | 4 | 5 | 7 | 7 | + |  |  | 3
REV__Q90008 |  | 3 | 9 | 4 | 5 | 7 | 7 |  | + |  | 4""",
    ),
    "MaxQuant through R": (
        PROTEINS,
        """Protein.IDs | Gene.names | LFQ.intensity.wt_1 | LFQ.intensity.ko_1 \
| Potential.contaminant
Q90001 | Sima | 2500 | 1500 |\x20
Q90009 | Simx | 7 | 7 | +
Q90002 | Simb | 40.5 | NA | """,
    ),
    "MaxQuant's sites": (
        SITES,
        """Leading proteins | Protein | Gene names | Amino acid | Intensity ko_1 | Intensity wt_1 \
| Intensity ko_1___1 | Intensity wt_1___1 | Position
Q90001 | Q90001 | Sima | S | 1500 | 2500 | 1 | 1 | 12
Q90002 | Q90002 | Simb | T | NaN | 40.5 | 1 | 1 | 40""",
    ),
    "Perseus": (
        PROTEINS,
        """LFQ intensity ko_1 | LFQ intensity wt_1 | C: Reverse | T: Protein IDs | T: Gene names
#!{Type}E | E | C | T | T
1500 | 2500 |  | Q90001 | Sima
7 | 7 | + | Q90009 | Simx
NaN | 40.5 |  | Q90002 | Simb""",
    ),
    "FragPipe": (
        PROTEINS,
        """Protein | Protein ID | Gene | ko_1 Spectral Count | ko_1 Intensity | wt_1 Intensity \
| ko_1 MaxLFQ Intensity | wt_1 MaxLFQ Intensity | Mapped Genes
sp|Q90001|A_SIM | Q90001 | Sima | 3 | 4 | 5 | 1500 | 2500 | Simy
contam_sp|Q90009|X_SIM | Q90009 | Sima | 3 | 4 | 5 | 7 | 7 | Simy
sp|Q90002|B_SIM | Q90002 | Simb | 3 | 4 | 5 |  | 40.5 | Simz""",
    ),
    "FragPipe's sites": (
        SITES,
        """Index | Gene | Protein | Protein ID | ko_1 Localization Probability | ko_1 Intensity \
| wt_1 Intensity
Q90001_S12 | Sima | sp|Q90001|A_SIM | Q90001 | 0.9 | 1500 | 2500
Q90002_T40 | Simb | sp|Q90002|B_SIM | Q90002 | 0.8 |  | 40.5""",
    ),
    "TMT-Integrator's genes": (
        ["Sima", "Simb"],
        """Index | NumberPSM | ProteinID | MaxPepProb | ReferenceIntensity | ko_1 | wt_1
Sima | 4 | Q90001 | 1 | 20.1 | 1500 | 2500
Simx | 4 | contam_sp|Q90009|X_SIM | 1 | 20.1 | 7 | 7
Simb | 9 | Q90002 | 1 | 20.2 | NA | 40.5""",
    ),
    "DIA-NN": (
        PROTEINS,
        """Protein.Group | Protein.Ids | Protein.Names | Genes | D:\\runs\\wt_1.d | /runs/ko_1.mzML
Q90001 | Q90009;Q90001 | A_SIM | Sima | 2500 | 1500
Q90002 | Q90002 | B_SIM | Simb | 40.5 | """,
    ),
    "DIA-NN's sites": (
        SITES,
        """Protein | Protein.Names | Gene.Names | Residue | Site | Sequence \
| /r/ko_1.raw | /r/wt_1.raw
Q90001 | A_SIM | Sima | S | 12 | AAASAAA | 1500 | 2500
Q90002 | B_SIM | Simb | T | 40 | AAATAAA |  | 40.5""",
    ),
    "DIA-NN's report": (
        PROTEINS,
        """Run | Protein.Group | Protein.Ids | Genes | PG.Quantity | PG.MaxLFQ | Precursor.Id \
| Precursor.Quantity
ko_1 | Q90001 | Q90001 | Sima | 1 | 1500 | AAK2 | 3
ko_1 | Q90001 | Q90009;Q90001 | Sima | 1 | 1500 | CCK2 | 4
wt_1 | Q90001 | Q90001 | Sima | 2 | 2500 | AAK2 | 5
wt_1 | Q90001 | Q90009;Q90001 | Sima | 2 | 2500 | CCK2 | 5
wt_1 | Q90002 | Q90002 | Simb | 3 | 40.5 | DDK2 | 6""",
    ),
    "Spectronaut": (
        PROTEINS,
        """PG.ProteinGroups | PG.Genes | [1] ko_1.htrms.PG.Quantity | [2] wt_1.raw.PG.Quantity
Q90001 | Sima | 1500 | 2500
Q90002 | Simb | Filtered | 40.5""",
    ),
    "Spectronaut through R": (
        PROTEINS,
        """PG.ProteinGroups | PG.Genes | X.1..ko_1.htrms.PG.Quantity | X.2..wt_1.d.PG.Quantity
Q90001 | Sima | 1500 | 2500
Q90002 | Simb | NaN | 40.5""",
    ),
    "Spectronaut's long report": (
        PROTEINS,
        """R.FileName | PG.ProteinAccessions | PG.Genes | PG.Qvalue | PG.Quantity | FG.Quantity
ko_1 | Q90001 | Sima | 0.001 | 1500 | 3
ko_1 | Q90001 | Sima | 0.001 | 1500 | 4
wt_1 | Q90001 | Sima | 0.001 | 2500 | 5
wt_1 | Q90002 | Simb | 0.002 | 40.5 | 6""",
    ),
    "Spectronaut's sites": (
        ["Q90001_S12_M1", "Q90002_T40_M2"],
        """PG.ProteinGroups | PG.Genes | PTM.CollapseKey | [1] ko_1.d.PTM.Quantity \
| [2] wt_1.d.PTM.Quantity
Q90001 | Sima | Q90001_S12_M1 | 1500 | 2500
Q90002 | Simb | Q90002_T40_M2 | Filtered | 40.5""",
    ),
    "Proteome Discoverer": (
        PROTEINS,
        """Checked | Accession | Description | Contaminant | Gene Symbol \
| Abundance: F1: 126, Sample, ko_1 | Abundance: F1: 127N, Control, wt_1 \
| Abundances (Normalized): F1: 126, Sample, ko_1 | Abundances (Normalized): F1: 127N, Control, wt_1
False | Q90001 | A protein | False | Sima | 1 | 2 | 1500 | 2500
False | Q90009 | Another | True | Sima | 1 | 2 | 7 | 7
False | Q90002 | A third one | False | Simb | 1 | 2 |  | 40.5""",
    ),
    "Proteome Discoverer for R": (
        PROTEINS,
        """Accession | Description | Ensembl Gene ID | Gene Symbol \
| Abundance F1 126 Sample ko_1 | Abundance F1 127N Control wt_1
Q90001 | A protein | ENSG90000000001; ENSG90000000003 | Sima | 1500 | 2500
Q90002 | Another | ENSG90000000002 | Simb |  | 40.5""",
    ),
    "Olink": (
        ["Sima", "Simb"],
        """SampleID;Index;OlinkID;UniProt;Assay;Panel;LOD;NPX
wt_1;1;OID90001;Q90001;Sima;A;0,5;2500
ko_1;2;OID90001;Q90001;Sima;A;0,5;1500
CONTROL;3;OID90001;Q90001;Sima;A;0,5;1
CONTROL;4;OID90001;Q90001;Sima;A;0,5;2
wt_1;1;OID90002;Q90002;Simb;A;0,5;40,5
ko_1;2;OID90002;Q90002;Simb;A;0,5;NA""",
    ),
    "any long table": (
        ["p1", "p2"],
        """protein,symbol,replicate,sample,intensity
p1,Sima,1,ko_1,1500
p2,Simb,1,ko_1,
p1,Sima,1,wt_1,2500
p2,Simb,1,wt_1,40.5""",
    ),
    "GenomeStudio": (
        ["cg00000001", "cg00000002"],
        """Index | TargetID | ko_1.AVG_Beta | ko_1.Intensity | wt_1.AVG_Beta | wt_1.Intensity \
| UCSC_REFGENE_NAME
1 | cg00000001 | 1500 | 7 | 2500 | 7 | Sima;Sima
2 | cg00000002 |  | 7 | 40.5 | 7 | Simb""",
    ),
}

SERIES_MATRIX = """!Series_title | "A simulated series"
!Series_geo_accession | "GSE0"

!Sample_title | "ko_1" | "wt_1"
!Sample_geo_accession | "GSM1" | "GSM2"
!Sample_status | "Public on Jan 01 2000" | "Public on Jan 01 2000"
!Sample_channel_count | "1" | "1"
!Sample_characteristics_ch1 | "genotype: ko" | "genotype: wt"
!series_matrix_table_begin
"ID_REF" | "GSM1" | "GSM2"
"1" | 1500 | 2500
"2" | null | 40.5
!series_matrix_table_end"""

# Each gives its first row to Sima and its second to Simb, and any third to no gene.
MAPS = {
    "GEO's annotation": (
        ["1_at", "2_s_at", "3_at"],
        """^Annotation
!Annotation_platform = GPL0
#ID = ID from Platform data table
!platform_table_begin
ID | Gene title | Gene symbol | Gene ID | UniGene title | UniGene symbol | UniGene ID | GI
1_at | a protein | Sima | 9001 |  |  |  | 77
2_s_at | another one | Simb | 9002 | a clone | Simx | Hs.1 | 78
3_at |  |  |  | a clone | Simy | Hs.2 | 79
!platform_table_end""",
    ),
    "Affymetrix's 3' arrays": (
        ["1_at", "2_s_at", "3_at"],
        """#%chip_type=Simulated
"Probe Set ID","UniGene ID","Gene Title","Gene Symbol","Ensembl","Entrez Gene","OMIM"
"1_at","Hs.1","a protein, type 1","Sima","ENSG90000000001","9001","600001"
"2_s_at","Hs.2","another one","Simb","---","9002","600002"
"3_at","Hs.3","---","---","---","---","---"
""",
    ),
    "Affymetrix's lists of Ensembl IDs": (
        ["1_at", "2_s_at"],
        """Probe Set ID,Gene Symbol,Ensembl
1_at,Sima,ENSG90000000001 /// ENSG90000000003 /// OTTHUMG90000000001
2_s_at,Simb,ENSG90000000002 /// OTTHUMG90000000002""",
    ),
    "GEO's platform with its samples": (
        ["1_at", "2_s_at"],
        "^PLATFORM = GPL0\n"
        + "!Platform_sample_id = GSM0\n" * 3000
        + """#ID = Affymetrix Probe Set ID
!platform_table_begin
ID | Gene Title | Gene Symbol | ENTREZ_GENE_ID
1_at | a protein | Sima | 9001
2_s_at | another one | Simb | 9002
!platform_table_end""",
    ),
    "Affymetrix's Gene arrays": (
        ["7900001", "7900002", "7900003"],
        """ID | seqname | RANGE_START | gene_assignment | category
7900001 | chr1 | 5 | NM_1 // Sima // a Na+/K+ pump, 1 // 1p1 // 9001 /// NM_2 // Sima // a pump \
// 1p1 // 9001 | main
7900002 | chr1 | 9 | ENST90000000001 // Simb // another one // --- // --- | main
7900003 | chr2 | 7 | --- | main""",
    ),
    "Illumina's expression arrays": (
        ["ILMN_1", "ILMN_2", "ILMN_3"],
        """ID | Species | ILMN_Gene | RefSeq_ID | Unigene_ID | Entrez_Gene_ID | Symbol | Synonyms
ILMN_1 | Mus musculus | SIMA | NM_1.1 |  | 9001 | Sima | Olda
ILMN_2 | Mus musculus | SIMB | NM_2.1 |  | 9002 | Simb | Oldb
ILMN_3 | Mus musculus | MM.3 |  | Mm.3 |  |  | """,
    ),
    "Agilent": (
        ["A_23_P1", "A_23_P2", "A_23_P3"],
        """ID | NAME | CONTROL_TYPE | GENE | GENE_SYMBOL | GENE_NAME | UNIGENE_ID | ENSEMBL_ID
1 | A_23_P1 | FALSE | 9001 | Sima | a protein | Hs.1 | ENST90000000001
2 | A_23_P2 | FALSE | 9002 | Simb | another one | Hs.2 | ENST90000000002
3 | A_23_P3 | FALSE |  |  |  | Hs.3 | ENST90000000003""",
    ),
    "450K and EPIC": (
        ["cg00000001", "cg00000002", "cg00000003"],
        """Illumina, Inc.,,,,,
[Heading],,,,,
Loci Count ,3,,,,
[Assay],,,,,
IlmnID,Name,CHR,MAPINFO,UCSC_RefGene_Name,UCSC_RefGene_Group,GencodeCompV12_NAME
cg00000001,cg00000001,16,5000,Sima;Sima,TSS1500;Body,Olda
cg00000002,cg00000002,3,7000,Simb,Body,Oldb
cg00000003,cg00000003,3,9000,,,
[Controls],,,,,
21630339,STAINING,Purple,DNP(20K),,""",
    ),
    "EPIC v2": (
        ["cg00000001_TC21", "cg00000002_BC11", "cg00000003_BC11"],
        """IlmnID,Name,CHR,MAPINFO,UCSC_RefGene_Name,GencodeV41_Group,GencodeV41_Name
cg00000001_TC21,cg00000001,chr16,5000,Olda,TSS200;exon_1,Sima;Sima
cg00000002_BC11,cg00000002,chr3,7000,,TSS200,Simb
cg00000003_BC11,cg00000003,chr3,9000,,,""",
    ),
    "SomaScan": (
        ["seq.10000.28", "seq.10001.7", "seq.10003.15"],
        """AptName,SeqId,Target,UniProt,EntrezGeneID,EntrezGeneSymbol
seq.10000.28,10000-28,A,Q90001|Q90003,9001|9001,Sima|Sima
seq.10001.7,10001-7,B,Q90002,9002,Simb
seq.10003.15,10003-15,Spuriomer,,,""",
    ),
    "BioMart's orthologs": (
        ["SIMA", "SIMB", "SIMC"],
        """Gene stable ID | Gene name | Axolotl gene name | Axolotl homology type
ENSG90000000001 | SIMA | Sima | ortholog_one2one
ENSG90000000002 | SIMB | Simb | ortholog_one2one
ENSG90000000003 | SIMC |  | """,
    ),
    "HCOP": (
        ["SIMA", "SIMB"],
        """human_entrez_gene | hgnc_id | human_name | human_symbol | mouse_entrez_gene \
| mouse_ensembl_gene | mgi_id | mouse_name | mouse_symbol | support
9001 | HGNC:1 | a protein | SIMA | 8001 | ENSMUSG90000000001 | MGI:1 | a protein | Sima | OMA,NCBI
9002 | HGNC:2 | another one | SIMB | 8002 | - | MGI:2 | another one | Simb | NCBI""",
    ),
    "MGI": (
        ["SIMA", "SIMB", "SIMC"],
        """DB Class Key | Common Organism Name | NCBI Taxon ID | Symbol | EntrezGene ID \
| Mouse MGI ID | HGNC ID | OMIM Gene ID
41 | mouse, laboratory | 10090 | Sima | 8001 | MGI:1 |  |\x20
41 | human | 9606 | SIMA | 9001 |  | HGNC:1 | OMIM:600001
42 | mouse, laboratory | 10090 | Simb | 8002 | MGI:2 |  |\x20
42 | human | 9606 | SIMB | 9002 |  | HGNC:2 | OMIM:600002
43 | human | 9606 | SIMC | 9003 |  | HGNC:3 | OMIM:600003""",
    ),
}

# Each has the orthologs of two more species, and the other assays tell which is meant.
SEVERAL_SPECIES = {
    "RGD": (
        ["Rata", "Ratb"],
        ["Sima", "Simb", "Simc"],
        "# A note\n" * 52
        + """RAT_GENE_SYMBOL | RAT_GENE_RGD_ID | RAT_GENE_NCBI_GENE_ID | HUMAN_ORTHOLOG_SYMBOL \
| HUMAN_ORTHOLOG_NCBI_GENE_ID | MOUSE_ORTHOLOG_SYMBOL | MOUSE_ORTHOLOG_NCBI_GENE_ID
Rata | 1 | 7001 | SIMA | 9001 | Sima | 8001
Ratb | 2 | 7002 | SIMB | 9002 | Simb|Simc | 8002|8003""",
    ),
    "HCOP": (
        ["SIMA", "SIMB"],
        ["Sima", "Simb"],
        """ortholog_species | human_symbol | human_assert_ids | ortholog_species_symbol | support
10090 | SIMA | ENSG90000000001 | Sima | OMA
7955 | SIMA | ENSG90000000001 | sima | OMA
10090 | SIMB | ENSG90000000002 | Simb | OMA
7955 | SIMB | ENSG90000000002 | simb | OMA""",
    ),
    "the Alliance": (
        ["SIMA", "SIMB"],
        ["Sima", "Simb"],
        """# Orthology Filter: Stringent
Gene1ID | Gene1Symbol | Gene1SpeciesTaxonID | Gene2ID | Gene2Symbol | Gene2SpeciesTaxonID
HGNC:1 | SIMA | NCBITaxon:9606 | ZFIN:ZDB-1 | sima | NCBITaxon:7955
HGNC:1 | SIMA | NCBITaxon:9606 | MGI:1 | Sima | NCBITaxon:10090
HGNC:2 | SIMB | NCBITaxon:9606 | ZFIN:ZDB-2 | simb | NCBITaxon:7955
HGNC:2 | SIMB | NCBITaxon:9606 | MGI:2 | Simb | NCBITaxon:10090
MGI:1 | Sima | NCBITaxon:10090 | HGNC:1 | SIMA | NCBITaxon:9606
MGI:2 | Simb | NCBITaxon:10090 | HGNC:2 | SIMB | NCBITaxon:9606""",
    ),
    "NCBI": (
        ["9001", "9002"],
        ["8001", "8002"],
        """#tax_id | GeneID | relationship | Other_tax_id | Other_GeneID
9606 | 9001 | Ortholog | 7955 | 6001
9606 | 9001 | Ortholog | 10090 | 8001
9606 | 9002 | Ortholog | 7955 | 6002
9606 | 9002 | Ortholog | 10090 | 8002""",
    ),
}


@pytest.fixture
def saved(write):
    return lambda text: write("table.txt", text.replace(" | ", "\t") + "\n")


def read(path, samples=SAMPLES):
    return read_values(values_table(path, samples), samples)


def links(found):
    return found.genes[["peak", "gene_id"]].to_numpy().tolist()


@pytest.mark.parametrize("tool", OWN_GENES)
def test_a_tools_values(saved, tool):
    rows, text = OWN_GENES[tool]
    values = read(saved(text)).values
    assert values.index.tolist() == rows
    np.testing.assert_array_equal(values, VALUES)


@pytest.mark.parametrize("tool", OWN_GENES)
def test_a_tools_table_is_its_own_map(saved, tool):
    rows, text = OWN_GENES[tool]
    genes = FeatureMap(path := saved(text))
    values = read_values(genes.keyed(values_table(path, SAMPLES)), SAMPLES).values
    found = genes.of_rows(values.index.tolist(), "the assay")
    assert links(found) == [[rows[0], "Sima"], [rows[1], "Simb"]]


@pytest.mark.parametrize(
    "known", [set(), {"Sima", "Simb", "Simx", "Simy"}], ids=["alone", "beside"]
)
@pytest.mark.parametrize("vendor", MAPS)
def test_a_vendors_map(saved, vendor, known):
    rows, text = MAPS[vendor]
    found = FeatureMap(saved(text)).of_rows(rows, "the assay", known)
    assert links(found) == [[rows[0], "Sima"], [rows[1], "Simb"]]


@pytest.mark.parametrize("database", SEVERAL_SPECIES)
def test_the_other_assays_tell_which_species_is_meant(saved, database):
    rows, genes, text = SEVERAL_SPECIES[database]
    orthologs = FeatureMap(saved(text))
    found = orthologs.of_rows(rows, "the assay", set(genes))
    assert (found.unit, found.genes["gene_id"].tolist()) == ("ortholog", genes)
    with pytest.raises(
        InputError, match=r"table.txt: .*(`gene_column`|9606 to .*10090|10090, 7955)"
    ):
        orthologs.of_rows(rows, "the assay")


def test_keeping_the_rows_of_two_species_does_as_the_message_says(saved):
    rows, genes, text = SEVERAL_SPECIES["the Alliance"]
    text = "\n".join(line for line in text.splitlines() if "7955" not in line)
    assert FeatureMap(saved(text)).of_rows(rows, "it").genes["gene_id"].tolist() == genes


@pytest.mark.parametrize("samples", [SAMPLES, ["GSM1", "GSM2"]], ids=["titles", "accessions"])
@pytest.mark.parametrize("contributors", [0, 60])
def test_a_series_matrix(saved, write, samples, contributors):
    characteristics = '!Sample_characteristics_ch1 | "age: 1" | "age: 2"\n' * 50
    text = SERIES_MATRIX.replace("!Sample_channel", characteristics + "!Sample_channel")
    path = saved('!Series_contributor | "A,,Name"\n' * contributors + text)
    platform = FeatureMap(write("platform.csv", "ID,GENE_SYMBOL\n1,Sima\n2,Simb\n"))
    table = platform.keyed(values_table(path, samples))
    values = read_values(table, samples).values
    np.testing.assert_array_equal(values, VALUES)
    assert links(platform.of_rows(values.index.tolist(), "it")) == [["1", "Sima"], ["2", "Simb"]]


def test_maxquants_tmt_sites_add_up_their_multiplicities(saved):
    parts = [f"Reporter intensity corrected {k} a___{n}" for k in (1, 2) for n in (1, 2, 3)]
    header = " | ".join(["Protein", "Amino acid", "Position", "Intensity a", *parts])
    path = saved(f"{header}\nQ90001 | S | 12 | 9 | 1 | 2 | 0 | 10 | 20 | 40")
    assert read(path, ["2 a", "1 a"]).values.loc["Q90001_S12"].tolist() == [70, 3]


@pytest.mark.parametrize("samples", [["F1: 126", "F1: 127N"], SAMPLES], ids=["channel", "factor"])
def test_proteome_discoverers_samples_go_by_channel_or_by_factor(saved, samples):
    path = saved(OWN_GENES["Proteome Discoverer"][1])
    np.testing.assert_array_equal(read(path, samples).values, VALUES)


def test_an_assay_in_two_of_olinks_panels_keeps_both_rows(saved):
    text = OWN_GENES["Olink"][1].replace("Simb;A", "Sima;B")
    table = read(saved(text))
    assert table.names["symbol"].to_dict() == {"OID90001": "Sima", "OID90002": "Sima"}


@pytest.mark.parametrize("area", ["{} Area", "Area {}"], ids=["quantification", "search"])
def test_peaks_proteins_get_their_genes_from_uniprot(saved, write, area):
    areas = ",".join(map(area.format, SAMPLES))
    path = saved(f"""Protein Group,Protein ID,Accession,#Peptides,{areas},Description
1,70011,Q90001|A_SIM,9,1500,2500,A protein
2,70012,#CONTAM#Q90009,4,7,7,Another
3,70013,Q90002|B_SIM,2,,40.5,A third one""")
    np.testing.assert_array_equal(read(path).values, VALUES)
    genes = FeatureMap(write("up.csv", "Entry,Gene Names\nQ90001,Sima\nQ90002,Simb\n"))
    rows = read_values(genes.keyed(values_table(path, SAMPLES)), SAMPLES).values.index.tolist()
    assert links(genes.of_rows(rows, "it")) == [["Q90001|A_SIM", "Sima"], ["Q90002|B_SIM", "Simb"]]


def test_olinks_assay_of_two_proteins_has_both_genes(saved):
    path = saved(OWN_GENES["Olink"][1].replace("Simb;A", "Simb_Simc;A"))
    found = FeatureMap(path).of_rows(["Sima", "Simb_Simc"], "it")
    assert found.genes["gene_id"].tolist() == ["Sima", "Simb", "Simc"]


def test_olinks_assays_can_get_their_genes_from_uniprot(saved, write):
    genes = FeatureMap(write("up.csv", "Entry,Gene Names\nQ90001,Simx\nQ90002,Sima\n"), "UniProt")
    table = genes.keyed(values_table(saved(OWN_GENES["Olink"][1]), SAMPLES))
    rows = read_values(table, SAMPLES).values.index.tolist()
    assert links(genes.of_rows(rows, "it")) == [["Q90001", "Simx"], ["Q90002", "Sima"]]


def test_maxquants_minor_proteins_lead_to_no_gene(saved, write):
    path = saved(
        "Protein IDs | Majority protein IDs | Gene names | Intensity ko_1 | Intensity wt_1\n"
        "Q90001;Q90009 | Q90001 | Sima | 1500 | 2500\nQ90002 | Q90002 | Simb | 7 | 40.5"
    )
    uniprot = write("up.csv", "Entry,Gene Names\nQ90001,Sima\nQ90002,Simb\nQ90009,Simx\n")
    for genes, first in [(FeatureMap(uniprot), "Q90001"), (FeatureMap(path), "Q90001;Q90009")]:
        rows = read_values(genes.keyed(values_table(path, SAMPLES)), SAMPLES).values.index.tolist()
        assert links(genes.of_rows(rows, "it")) == [[first, "Sima"], ["Q90002", "Simb"]]


def test_uniprots_first_name_is_the_gene_even_in_lower_case(saved):
    path = saved("Entry | Gene Names\nQ90001 | sima CG90001\nQ90002 | SIMB OLDB; SIMC OLDC")
    found = FeatureMap(path).of_rows(PROTEINS, "it")
    assert found.genes["gene_id"].tolist() == ["sima", "SIMB", "SIMC"]


def test_somascans_samples_may_be_numbered(saved):
    text = """PlateId | PlatePosition | SlideId | Subarray | SampleId | seq.10000.28 | seq.10001.7
Set1 | H9 | 250000000001 | 7 | 1 | 1500 | NA
Set1 | H8 | 250000000001 | 8 | 2 | 2500 | 40.5"""
    values = read(saved(text), ["1", "2"]).values
    np.testing.assert_array_equal(values.loc[["seq.10000.28", "seq.10001.7"]], VALUES)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("chr1 | 100 | 100 | 25 | 1 | 3\nchr2 | 7 | 7 | 50 | 2 | 2", "a"),
        ("1 | 100 | 100 | 25 | 1 | 3\n2 | 7 | 7 | 50 | 2 | 2", "4"),
        ("track type=bedGraph\nchr1 | 99 | 100 | 25\nchr2 | 6 | 7 | 50", "a"),
        ("chr1 | 100 | + | 4 | 25\nchr2 | 7 | - | 4 | 50", "5"),
    ],
    ids=["Bismark", "Bismark by number", "bedGraph", "positions"],
)
def test_methylation_with_no_header(saved, text, column):
    table, places = keyed_by_site(values_table(saved(text), [column]))
    values = read_values(table, [column], given=[column]).values[column]
    found = {places[name].removeprefix("chr"): value for name, value in values.items()}
    assert found == {"1:100-100": 25, "2:7-7": 50}


@pytest.mark.parametrize(
    "name",
    [
        *("CON__Q90009", "CON_Q90009", "Cont_Q90009", "contam_sp|Q90009|X_SIM", "cRAP-Q90009"),
        *("sp|Cont_Q90009|X_SIM", "sp|cRAP001|Q90009", "con__Q90009", "sp|ALBU_BOVIN|"),
        *("REV__Q90009", "rev_sp|Q90009|X_SIM", "sp|REV_Q90009|X_SIM", "DECOY_Q90009"),
    ],
)
def test_a_tagged_protein_is_left_out_in_any_spelling(saved, name):
    text = f"id | ko_1 | wt_1\nQ90001 | 1 | 2\n{name} | 7 | 7\nsp|Q90002|CON_SIM | 3 | 4"
    assert read(saved(text)).values.index.tolist() == ["Q90001", "sp|Q90002|CON_SIM"]


def test_names_that_only_start_like_a_tag_are_kept(saved):
    names = ["Rev_erb", "con_peak_1", "cont_0001", "CRABP1"]
    text = "id | ko_1 | wt_1" + "".join(f"\n{name} | 1 | 2" for name in names)
    assert read(saved(text)).values.index.tolist() == names


def test_a_site_keeps_its_name_when_its_position_is_saved_as_a_decimal(saved):
    path = saved("Protein,Amino acid,Position,ko_1,wt_1\nQ90001,S,12.0,5,6")
    assert read(path).values.index.tolist() == ["Q90001_S12"]


def test_what_is_chosen_and_left_out_is_said(saved):
    with collected() as said:
        read(saved(OWN_GENES["MaxQuant"][1]))
    assert mentions(said.notes, "table.txt", "'LFQ intensity <sample>'")
    assert mentions(said.notes, "table.txt", "1 contaminants", "1 proteins", "1 decoys")


def test_silacs_summed_intensities_are_not_taken_for_the_samples(saved):
    path = saved("Protein IDs,Ratio H/L ko_1,Intensity ko_1,Intensity wt_1\nQ90001,2,5,6")
    with pytest.raises(InputError, match=naming("table.txt", "'Ratio H/L ko_1'", "`column`")):
        read(path)
    assert read(path, ["Ratio H/L ko_1"]).values.iat[0, 0] == 2
