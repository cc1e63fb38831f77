"""What a column holds, by its header and by a sample of its cells: names, genes or places.

Every pattern for their headers is here, but for one tool's own, which are in `layouts`. The
columns of a test get their roles in `result_roles`.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from ssa.genome import spellings
from ssa.genome.spellings import most
from ssa.tables.layouts import TYPE_MARK, bare_genes, columns_headed, layouts_of
from ssa.tables.numbers import MISSING, looks_numeric, whole_number
from ssa.tables.row_names import are_peaks, are_places, unit_of
from ssa.tables.table import Table, fold

ID_HEADERS = [
    *("gene_id", "ensembl_gene_id", "ensembl_id", "ensembl", "entrez_gene_id", "entrez_id"),
    *("entrez", "feature_id", "target_id", "gene", "genes", "id", "feature", "row.names", "row"),
    *("ensgene", "names", "gene_stable_id"),
]
SYMBOL_HEADERS = [
    *("symbol", "gene_symbol", "gene_name", "external_gene_name", "hgnc_symbol", "mgi_symbol"),
    *("ext_gene", "gene_short_name", "ref_gene_name", "geneNames", "approved_symbol"),
    *("associated_gene_name", "gene_symbols", "feature_name"),
]
GENE_HEADERS = [*ID_HEADERS, *SYMBOL_HEADERS, "name"]
PROBE_HEADERS = ["probe_id", "probe", "ProbeName", "cpg"]
CHROMOSOME_HEADERS = ["seqnames", "chrom", "chr", "chromosome", "seqname"]
_STARTS = ["chromStart", "peak_start", "start"]
_ENDS = ["chromEnd", "peak_end", "end", "stop"]
POSITION_HEADERS = [*CHROMOSOME_HEADERS, *_STARTS, *_ENDS]
_BASES = ["MAPINFO", "pos", "position", "CpG_end"]  # of Illumina, minfi, methylKit and sesame

# The patterns for headers go by `plain_header`.
_DATABASE = (
    "pg|hgnc|mgi|rgd|external|ext|approved|official|associated|annotated|ucsc|uniprot(kb)?|wiki"
    "|ilmn|ncbi|entrez|ensembl|ens|ref|gene"
)
_OWN_GENE = (
    rf"({_DATABASE}){{0,3}}(gene(short)?names?(primary)?|symbols?|genes?|gene(stable)?ids?(version)?)"
    r"|(entrez|ncbi)(gene)?(formerlyentrezgene)?(id|accession)?|locustag|tair(locus|id)?|orf"
    r"|(nearest|ref)?(ensembl|ensg?)(gene)?(id)?(version)?|flybase(id)?|wormbase(id)?"
)
_SPECIES = (
    r"human|mouse|rat|norwayrat.*|zebrafish|fly|drosophila.*|worm|c(aenorhabditis)?elegans.*|yeast"
    r"|pig|chicken|cow|cattle|dog|sheep|rabbit|macaque|chimp(anzee)?|xenopus|arabidopsis|hsapiens"
    r"|mmusculus|rnorvegicus|homosapiens|musmusculus|hsa?|mmu?|rno?"
)
# Any header of genes, with what it says of whose they are: a species, a database or a neighbour.
_ANY_GENE = re.compile(
    rf"(?P<whose>.*?)(homolog|ortholog)?({_OWN_GENE}|(?<=olog)name|^feature)"
    rf"(?P<species>{_SPECIES}|ortholog)?"
)
_TAXON = r"tax(on)?id|^orthologspecies$"
_NUMBERED_GENES = r"entrez|ncbi|^geneids?$"
_NOT_ITS_GENE = r"neighbo|flank|ortholog|homolog|paralog|partner|stream|length"
_OTHER_GENES = rf"{_NOT_ITS_GENE}|near|closest|target|alias|synonym|prev|next|overlap"
_NEIGHBOURS_PLACE = r"^(closest|nearest|neighbo|flanking)"
_ANOTHERS_PLACE = r"gene(?!id)|exon|tss|transcript|promoter|motif|summit|overlap|near|closest"
# Of DiffBind, csaw, ChIPseeker, ChIPpeakAnno and HOMER. No table of genes has them.
_PEAK_TOOLS = r"^(peak.*|conc|numtests|nwindows|distanceto(tss|feature))$"

_SEPARATOR = re.compile(r"\s*(?:///|[;,])\s*")

_ENOUGH_ROWS = 20  # for every start to lie before its end by no chance
_STRANDS = ("+", "-", ".", "0", "1")  # HOMER writes 0 for + and 1 for -

Positions = tuple[int, int, int]  # the columns of chromosome, start and end


class Kind(IntEnum):
    """The kinds of name for a gene, from the surest to the least."""

    ID = 0
    SYMBOL = 1
    NUMBER = 2
    OTHER = 3  # such as a transcript's ID


class GeneColumn(NamedTuple):
    """A column that names genes, though perhaps not the rows' own."""

    column: int
    kind: Kind
    species: str = ""  # empty where the header names none
    doubt: str = ""  # any other word of its header, such as `uni` in `UniGene ID`
    is_tools: bool = False  # whether its tool's layout names it


def plain_header(header: str) -> str:
    """Its letters and digits in lower case, without the .x or .y that R's merge adds."""
    return re.sub(r"[._][xy]$|[^a-z0-9]", "", TYPE_MARK.sub("", header).casefold())


def _says(pattern: str, header: str) -> bool:
    return bool(re.search(pattern, plain_header(header)))


def names_genes(header: str) -> bool:
    """Whether a header says that its column has the row's own gene."""
    return _says(f"^({_OWN_GENE})$", header)


def denies_own_gene(header: str) -> bool:
    """Whether a header says that its column has something else, such as a neighbour."""
    return _says(_NOT_ITS_GENE, header)


def filled(cells: Iterable[str]) -> list[str]:
    """The cells, with nothing in place of NA and its like."""
    return ["" if cell.casefold() in MISSING or cell == "---" else cell for cell in cells]


def text_columns(table: Table) -> list[int]:
    """The columns that don't hold numbers."""
    return [i for i in range(len(table.header)) if not table.is_numeric(i)]


def _seen(table: Table, column: int) -> list[str]:
    """A sample of a column's filled cells."""
    return list(filter(None, filled(bare_genes(table, column, table.sample(column)))))


def are_words(cells: Sequence[str]) -> bool:
    """Whether most are names, as against numbers and descriptions."""
    return most(" " not in cell and not looks_numeric(cell) for cell in cells)


def genes_in(cell: str) -> list[str]:
    """The genes that a cell lists, with nothing for each gap."""
    genes = filled(_SEPARATOR.split(cell))
    return [gene.partition(" ")[0] if _are_synonyms(gene) else gene for gene in genes]


def _are_synonyms(text: str) -> bool:
    """Whether it is a gene and its other names, with spaces between, as UniProt writes them."""
    return " " in text and not any(word.islower() and word.isalpha() for word in text.split())


def whose_genes(table: Table, column: int) -> GeneColumn | None:
    """What its header and its tool say of a column of genes. Its kind is left open."""
    for layout in layouts_of(table):
        if column in columns_headed(table, layout.genes):
            return GeneColumn(column, Kind.OTHER, is_tools=True)
        if column in columns_headed(table, layout.orthologs):
            return GeneColumn(column, Kind.OTHER, "ortholog")
    header = plain_header(table.header[column])
    if not (match := _ANY_GENE.fullmatch(header)):
        return None
    whose = match["whose"]
    # BioMart gives any species a column such as `Axolotl homology type`.
    has_orthologs = any(_says(f"^{whose}.*olog", other) for other in table.header)
    if whose and not has_orthologs and not re.fullmatch(_SPECIES, whose):
        return GeneColumn(column, Kind.OTHER, doubt=whose)
    unnamed = "ortholog" if "olog" in header else ""
    return GeneColumn(column, Kind.OTHER, whose or match["species"] or unnamed)


def gene_role(table: Table, column: int) -> GeneColumn | None:
    """What genes a column names, if its header or its IDs say that it names any."""
    header, role = table.header[column], whose_genes(table, column)
    if role is None and table.is_numeric(column):
        return None
    genes = [gene for cell in _seen(table, column) for gene in genes_in(cell) if gene]
    if spellings.are_stable_genes(genes):
        doubt = header if _says(_OTHER_GENES, header) else ""
        return (role or GeneColumn(column, Kind.OTHER, doubt=doubt))._replace(kind=Kind.ID)
    if role is None or not genes or are_peaks(genes):
        return None
    if all(spellings.unversioned(gene).isdigit() for gene in genes):  # IDs, or a count of genes
        return role._replace(kind=Kind.NUMBER) if _says("id|entrez|feature", header) else None
    if not are_words(genes):
        return None
    kind = Kind.ID if _says("ids?$|ensembl|locus", header) else Kind.SYMBOL
    return role._replace(kind=kind if unit_of(genes) == "row" else Kind.OTHER)


def symbol_column(table: Table, key: int) -> int | None:
    """The column of the rows' symbols, unless that is the `key` column, which names the rows."""
    for column in columns_headed(table, SYMBOL_HEADERS):
        if are_words(_seen(table, column)):  # Bioconductor's GENENAME is a description
            return None if column == key else column
    # Beside IDs, `gene` holds symbols, as in cuffdiff's tables.
    headers = [header for layout in layouts_of(table) for header in layout.genes]
    for column in sorted(columns_headed(table, [*headers, "gene", "genes", "PG.Genes", "name"])):
        cells = [cell.partition("|")[0] for cell in _seen(table, column)]
        are_ids = spellings.are_ids(cells) or are_peaks(cells)
        if column != key and are_words(cells) and not are_ids:
            return column
    return None


def name_columns(table: Table) -> Iterator[int]:
    """The columns headed as genes, and any of distinct words that aren't just numbered."""
    for column, header in enumerate(table.header):
        may_be_numbers = names_genes(header) and _says(_NUMBERED_GENES, header)
        if table.is_numeric(column) and not may_be_numbers:
            continue
        names = spellings.split_names(_seen(table, column))[0]
        if not names or are_peaks(names) or not (may_be_numbers or are_words(names)):
            continue
        are_distinct = 2 * len(set(names)) > len(names) or spellings.ANY_ID.fullmatch(names[0])
        are_others = spellings.are_serial(names) or _says(_OTHER_GENES, header)
        if names_genes(header) or (are_distinct and not are_others):
            yield column


def could_be_ids(table: Table, column: int) -> bool:
    """Whether it may name rows. Counts and row numbers may not, as they would match Entrez IDs."""
    header = table.header[column]
    if not most(map(looks_numeric, filter(None, filled(table.sample(column, 50))))):
        return fold(header) not in (*CHROMOSOME_HEADERS, "strand")
    if _says("entrez|probe|gene|idref|sample(title|geo)", header):
        return True
    is_named = column == 0 or re.search(r"(?<![a-z])id", header, re.IGNORECASE)
    return bool(is_named) and not holds_row_numbers(table, column)


def holds_row_numbers(table: Table, column: int) -> bool:
    """Whether a column has small whole numbers alone, and no header to say that they are IDs."""
    if _says("gene|entrez|feature", table.header[column]):
        return False
    for read in (table.sample, table.column):  # the sample spares reading most columns
        cells = read(column)
        are_whole = all(cell.isascii() and cell.isdigit() and len(cell) < 12 for cell in cells)
        if not (are_whole and could_number_rows(list(map(int, cells)), len(table))):
            return False
    return True


def could_number_rows(numbers: list[int], rows: int = 0) -> bool:
    """Whether they are small enough. Entrez IDs run far higher than a table is long."""
    return max(numbers, default=0) <= max(10 * (rows or len(numbers)), 60_000)


def taxon_columns(table: Table) -> list[int]:
    """The columns that give each row's species, in a table that may have many."""
    return [i for i, header in enumerate(table.header) if _says(_TAXON, header)]


def has_peak_marks(table: Table) -> bool:
    """Whether its names or headers are of peaks. Positions aren't, since genes have them too."""
    return are_peaks(table.head(0)) or any(_says(_PEAK_TOOLS, header) for header in table.header)


def label_column(table: Table) -> int | None:
    """The leftmost column that names peaks."""
    return next((i for i in _own_columns(table) if are_peaks(table.head(i))), None)


def place_columns(table: Table) -> list[int]:
    """The columns like chr1:100-200 that are likeliest to have the tested rows' own places."""
    columns = [i for i in _own_columns(table) if are_places(table.head(i))]
    if len(columns) < 2:
        return columns
    # Each test has a place of its own, while many may share a neighbour.
    merits = {i: (ownership(table.header[i]), len(set(table.column(i)))) for i in columns}
    return [i for i in columns if merits[i] == max(merits.values())]


def ownership(header: str) -> int:
    """1 if a header of places says that they are the rows' own, -1 if another feature's, or 0."""
    return -1 if _says(_ANOTHERS_PLACE, header) else int(_says("query|peak|^$", header))


def _own_columns(table: Table) -> list[int]:
    """The columns of text, but for those of a neighbour's places."""
    return [i for i in text_columns(table) if not _says(_NEIGHBOURS_PLACE, table.header[i])]


def has_header(table: Table) -> bool:
    """Whether any column has a header, beyond the numbers that pandas gives a file with none."""
    return any(name not in ("", str(i)) for i, name in enumerate(table.header))


def base_columns(table: Table) -> tuple[int, int] | None:
    """The columns of chromosome and position, where each row is at one base."""
    if not has_header(table):
        is_named = all(cell.startswith("chr") for cell in table.head(0))
        is_site = is_named and len(table.header) > 2 and not position_columns(table)
        return (0, 1) if is_site else None
    chrom = table.find([*CHROMOSOME_HEADERS, "CpG_chrm"])
    base = table.find(_BASES if table.find(["end"]) is not None else [*_BASES, "start"])
    return None if chrom is None or base is None else (chrom, base)


def position_columns(table: Table) -> Positions | None:
    """The columns of chromosome, start and end. Of two with one name, the first is the peak's."""
    if has_header(table):
        chrom = columns_headed(table, ["peak_chr", "peak_chrom", *CHROMOSOME_HEADERS])
        start, end = columns_headed(table, _STARTS), columns_headed(table, _ENDS)
        return (chrom[0], start[0], end[0]) if chrom and start and end else None
    if (columns := unheaded_positions(table)) is None:
        return None
    # A gene with its first two counts must not pass for a place.
    names = table.head(columns[0])
    are_repeated = len(names) >= _ENOUGH_ROWS and 2 * len(set(names)) <= len(names)
    are_named = all(name.casefold().startswith("chr") for name in names)
    are_spans = _ordered_spans(table, columns[1]) == len(names)
    return columns if (are_repeated or are_named) and are_spans else None


def unheaded_positions(table: Table) -> Positions | None:
    """As `position_columns`, with no header: the first three in BED, or after a name in SAF."""
    if has_header(table) or are_places(table.head(0)):
        return None
    has_strands = len(table.header) > 4 and all(cell in _STRANDS for cell in table.head(4))

    def merit(chrom: int) -> tuple[int, int, bool]:
        """Both layouts fit if chromosomes are numbers. But those repeat, and names don't."""
        return _ordered_spans(table, chrom + 1), -len(set(table.head(chrom))), has_strands == chrom

    are_whole = [whole_number(cell) is not None for cell in table.row(0)[:4]]
    fitting = [chrom for chrom in (0, 1) if are_whole[chrom + 1 : chrom + 3] == [True, True]]
    if not fitting:
        return None
    chrom = max(fitting, key=merit)
    return chrom, chrom + 1, chrom + 2


def _ordered_spans(table: Table, start: int) -> int:
    """How many of the first rows have a whole number in this column, and a larger in the next."""
    starts, ends = (map(whole_number, table.head(i)) for i in (start, start + 1))
    spans = zip(starts, ends, strict=True)
    return sum(first is not None and last is not None and first <= last for first, last in spans)
