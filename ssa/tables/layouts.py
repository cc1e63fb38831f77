"""The layouts of the tools and databases whose tables are read as they come.

For another tool, add a row to `LAYOUTS`, and an example to tests/tables/test_layouts.py.
"""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ssa.tables.table import Table, fold


class Layout(NamedTuple):
    """How one tool lays out a table. Headers match in any case and punctuation.

    `samples` and `flags` count in any table, whatever its `marks`, since users delete columns.
    """

    tool: str
    marks: tuple[str, ...]  # headers that its table has all of
    names: str = ""  # the header of the rows' names, or a name made of several headers in braces
    members: str = ""  # the header of the proteins that a group holds, if `names` lists more
    genes: tuple[str, ...] = ()  # headers of its genes, where these need telling or preferring
    orthologs: tuple[str, ...] = ()  # headers of a second species' genes, where these need telling
    family: str = ""  # the header that groups orthologs, where each has a row of its own
    gene: str = ""  # a pattern that finds each gene in a cell that holds more than genes
    # Patterns for the headers of samples' columns, with the sample as their group and the most
    # comparable measure first. A space also stands for the dot that R makes of it.
    samples: tuple[str, ...] = ()
    values: tuple[str, ...] = ()  # headers of the measure in a long table, or in one sample's file
    # What the rows are that have `+` or `True` under each of these headers. They are left out.
    flags: Mapping[str, str] = {}
    remarks: str = ""  # a pattern for the first cell of rows that hold no data
    # For a file with no header, a pattern for its rows, with tabs between the cells. Its `marks`
    # are then given to it as its header.
    row: str = ""


SITE = "site"  # the header of a column of names that were made of several
TYPE_MARK = re.compile(r"^[NTC]: ")  # Perseus may start a header with its column's type

# The tags that search engines and FASTA files put before an accession, and what those rows are.
# They match in any case, but for those that could start a gene's or a peak's name.
TAGS = {
    r"(?-i:REV|rev)_|(reversed?|decoy)_": "decoys",
    r"(?-i:CON|Cont)_|cont?_+[a-z]\d|contam(inant)?_|crap[-_\d]|[a-z\d]+_[a-z]+\|$": "contaminants",
    "#CONTAM#": "contaminants",
}

_SPECTRONAUT_RUN = r"(?:X?\W\d+\W+)?(.+)"  # as in `[1] c1.htrms`
_DISCOVERER_MEASURES = (r"Abundances\W+Normalized", "Abundance")
# In `F1: 126, Sample, wt1`, the file with any channel, or else the last study factor.
_DISCOVERER_RUNS = (
    r"\W+(F\d+(?:\W+1\d\d[NC]?D?)?)\W.*",
    r"\W+F\d+\W.*(?:,\s|\.\.)(.+)",
    r"\W+F\d+\W.*\W(\w+)",  # its "R-friendly" headers have no commas
)

# Where several fit a table, the first has the say.
LAYOUTS = [
    Layout(
        "MaxQuant's sites",
        marks=("Protein", "Amino acid", "Position"),
        names="{Protein}_{Amino acid}{Position}",
    ),
    Layout(
        "PEAKS",
        marks=("Protein Group", "Accession"),
        names="Accession",
        samples=("(.+) Area", "Area (.+)"),
    ),
    # Before MaxQuant, since its `Protein.Ids` lists whatever a precursor could be from.
    Layout("DIA-NN", marks=("Protein.Group",), names="Protein.Group", values=("PG.MaxLFQ",)),
    Layout(
        "MaxQuant",
        marks=("Protein IDs",),
        names="Protein IDs",
        members="Majority protein IDs",
        samples=(
            "LFQ intensity (.+)",
            "Reporter intensity corrected (.+)",
            "Reporter intensity (.+)",
            "Intensity ([^_].*)",  # `Intensity___1` is all samples'
            "iBAQ (.+)",
        ),
        flags={
            "Reverse": "decoys",
            "Decoy": "decoys",
            "Potential contaminant": "contaminants",
            "Contaminant": "contaminants",
            "Only identified by site": "proteins identified only by a modified site",
        },
    ),
    Layout(
        "DIA-NN's sites",
        marks=("Protein", "Residue", "Site"),
        names="{Protein}_{Residue}{Site}",
    ),
    Layout(
        "Spectronaut's sites",
        marks=("PTM.CollapseKey",),
        names="PTM.CollapseKey",
        samples=(f"{_SPECTRONAUT_RUN} PTM Quantity",),
        values=("PTM.Quantity",),
    ),
    Layout(
        "Spectronaut",
        marks=("PG.ProteinGroups",),
        names="PG.ProteinGroups",
        samples=(f"{_SPECTRONAUT_RUN} PG Quantity", f"{_SPECTRONAUT_RUN} PG MS2Quantity"),
        values=("PG.Quantity",),
    ),
    Layout(
        "Spectronaut with no groups",
        marks=("PG.ProteinAccessions",),
        names="PG.ProteinAccessions",
        values=("PG.Quantity",),
    ),
    Layout(
        "TMT-Integrator, and FragPipe's sites",
        marks=("Index", "ProteinID"),
        names="Index",
        genes=("Gene", "Index"),
    ),
    Layout(
        "FragPipe",
        marks=("Protein ID",),
        names="Protein ID",
        samples=("(.+) MaxLFQ Intensity", "(.+) Razor Intensity", "(.+) Intensity"),
    ),
    Layout(
        "Proteome Discoverer",
        marks=("Accession", "Description"),
        names="Accession",
        genes=("Gene Symbol",),
        samples=tuple(word + run for word in _DISCOVERER_MEASURES for run in _DISCOVERER_RUNS),
    ),
    Layout(
        "Olink",
        marks=("OlinkID", "Assay"),
        names="Assay",
        genes=("Assay",),
        gene=r"[^_]+",  # as in IL12A_IL12B
        values=("NPX",),
    ),
    Layout("Olink's panels that share an assay", marks=("OlinkID",), names="OlinkID"),
    Layout("Olink's proteins, for UniProt's genes", marks=("OlinkID", "UniProt")),
    Layout("SomaScan", marks=("SeqId", "EntrezGeneSymbol"), gene=r"[^|,; ]+"),
    Layout("Illumina's methylation manifests", marks=("IlmnID",), names="IlmnID"),
    Layout("EPIC v2", marks=("GencodeV41_Name",), genes=("UCSC_RefGene_Name", "GencodeV41_Name")),
    Layout("Illumina's expression arrays", marks=("ILMN_Gene",), genes=("Symbol",)),
    Layout(
        "GenomeStudio",
        marks=("TargetID",),
        names="TargetID",
        samples=("(.+) AVG Beta", "(.+) AVG Signal"),
    ),
    Layout(
        "Affymetrix's 3' arrays",
        marks=("Probe Set ID",),
        names="Probe Set ID",
        genes=("Gene Symbol",),
    ),
    Layout(
        "Affymetrix's Gene and Exon arrays",
        marks=("gene_assignment",),
        genes=("gene_assignment",),
        gene=r"(?:^|///)[^/]*//\s*([^/]*?)\s*(?=//|$)",  # transcript // symbol // title /// ...
    ),
    Layout("GEO's values", marks=("ID_REF",), names="ID_REF", values=("VALUE",)),
    Layout("GEO's series matrix", marks=("!Sample_title",), remarks="!.*|ID_REF"),
    Layout(
        "GEO's series matrix, by accession", marks=("!Sample_geo_accession",), remarks="!.*|ID_REF"
    ),
    Layout(
        "Bismark's coverage",
        marks=("chr", "start", "end", "percentage", "methylated", "unmethylated"),
        values=("percentage",),
        row=r"[^\t]+\t([1-9][^\t]*)\t\1\t.*",  # the start is the end
    ),
    Layout(
        "HOMER's genes",
        marks=("Annotation/Divergence",),
        genes=("Annotation/Divergence",),
        gene=r"^[^|]+",  # symbol|aliases|...
    ),
    Layout(
        "UniProt",
        marks=("Entry", "Gene Names"),
        genes=("Gene Names",),
        gene=r"(?:^|;)\s*([^\s;]+)",  # symbol synonyms; symbol synonyms
    ),
    Layout(
        "HCOP's file of all species",
        marks=("ortholog_species",),
        orthologs=(
            "ortholog_species_ensembl_gene",
            "ortholog_species_symbol",
            "ortholog_species_entrez_gene",
        ),
    ),
    Layout("MGI's homology", marks=("DB Class Key", "NCBI Taxon ID"), family="DB Class Key"),
    Layout("RGD", marks=("RAT_GENE_SYMBOL", "RAT_GENE_RGD_ID"), gene=r"[^|]+"),
    Layout("NCBI's orthologs", marks=("GeneID", "Other_GeneID"), orthologs=("Other_GeneID",)),
    Layout(
        "the Alliance's orthologs",
        marks=("Gene1Symbol", "Gene2Symbol"),
        genes=("Gene1Symbol",),
        orthologs=("Gene2Symbol",),
    ),
]


def layouts_of(table: Table) -> list[Layout]:
    """The layouts whose marks the table has."""
    headers = _columns_by_header(tuple(table.header))
    return [layout for layout in LAYOUTS if all(fold(mark) in headers for mark in layout.marks)]


def columns_headed(table: Table, headers: Iterable[str]) -> list[int]:
    """The columns that have any of these headers, in the order of the headers."""
    columns = _columns_by_header(tuple(table.header))
    return [column for header in headers for column in columns.get(fold(header), [])]


@lru_cache(maxsize=16)
def _columns_by_header(headers: tuple[str, ...]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for column, header in enumerate(headers):
        columns.setdefault(fold(TYPE_MARK.sub("", header)), []).append(column)
    return columns


def tool_names(table: Table) -> list[int]:
    """The columns by which the table's tools name its rows."""
    columns = []
    for layout in layouts_of(table):
        if "{" in layout.names and SITE in table.header:
            columns.append(table.header.index(SITE))
        elif layout.names:
            columns += columns_headed(table, [layout.names])
    return columns


def bare_genes(table: Table, column: int, cells: list[str]) -> list[str]:
    """Some cells of a column of genes, without whatever else its tool writes in them."""
    for layout in layouts_of(table):
        if layout.gene and (not layout.genes or column in columns_headed(table, layout.genes)):
            find = re.compile(layout.gene).findall
            return [";".join(dict.fromkeys(find(cell))) or cell for cell in cells]
    return cells
