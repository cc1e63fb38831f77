"""What else a table calls its genes, beside the column that names its rows."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from ssa.genome.spellings import (
    ANY_ID,
    RUN_ID,
    are_ids,
    are_serial,
    split_names,
    unprefixed,
    unversioned,
)
from ssa.tables.numbers import MISSING, looks_numeric
from ssa.tables.peak_rows import are_peaks, place_columns, position_columns
from ssa.tables.table import Table

OTHER = "other_"  # before the header of a column of other names
OTHER_PLACE = f"{OTHER}place"

SYMBOL_HEADERS = ["symbol", "gene_symbol", "gene_name", "external_gene_name", "hgnc_symbol"]
SYMBOL_HEADERS += ["mgi_symbol", "ext_gene", "gene_short_name", "ref_gene_name", "geneNames"]
SYMBOL_HEADERS += ["approved_symbol", "associated_gene_name"]

_NUMBERED = r"(entrez(gene)?|ncbi(gene)?(formerlyentrezgene)?)(id|accession)?|geneids?"
_GENE_IDS = re.compile(
    rf"{_NUMBERED}|(nearest|ref)?(ensembl|ens|ensg)(gene)?(id)?(version)?|refgeneid|genes?"
    r"|genestableid(version)?|locustag|tair(locus|id)?|orf|flybase(id)?|wormbase(id)?"
)
NOT_ITS_GENE = re.compile(r"neighbo|flank|ortholog|homolog|paralog|partner|stream|length")
_OTHER_GENES = re.compile(
    rf"{NOT_ITS_GENE.pattern}|near|closest|target|alias|synonym|prev|next|overlap"
)
_SEEN = 1000


def names_genes(header: str) -> bool:
    """Whether a header says that its column has the row's own gene."""
    plain = plain_header(header)
    return bool(_GENE_IDS.fullmatch(plain)) or plain in map(plain_header, SYMBOL_HEADERS)


def other_names(table: Table, key: int) -> pd.DataFrame:
    """By the `key` column's names: `symbol`, and each other column that could name the genes."""
    if table.unit != "gene":
        return no_names()
    keys = table.column(key)
    symbol = symbol_column(table, key)
    own = split_names(keys)[1] if symbol is None else filled(table.column(symbol))
    if symbol is not None and table.header[symbol] == "Annotation/Divergence":
        own = [cell.partition("|")[0] for cell in own]
    names = {"symbol": list(map(unprefixed, own))}
    for column in name_columns(table):
        if column not in (key, symbol):
            header = table.header[column] or str(table.number(column))
            names.setdefault(OTHER + header, filled(table.column(column)))
    if are_peaks(keys) or any(map(RUN_ID.fullmatch, keys)):
        names |= _places(table)
    return by_gene(pd.DataFrame(names, keys, dtype=object))


def no_names() -> pd.DataFrame:
    return pd.DataFrame(columns=["symbol"])


def by_gene(names: pd.DataFrame) -> pd.DataFrame:
    """One row for each gene in the index, whatever its version."""
    names = names.set_axis(pd.Index(list(map(unversioned, names.index)), dtype=object))
    if names.index.is_unique:
        return names
    return names.mask(names == "").groupby(level=0, sort=False).last()


def with_names(values: pd.DataFrame, names: pd.DataFrame) -> pd.DataFrame:
    """A table of genes with `symbol` first and the other names last. Unknown ones are empty."""
    own = names.reindex(list(map(unversioned, values.index))).set_axis(values.index)
    own = own.astype(object).where(own.notna(), "")
    return pd.concat([own[["symbol"]], values, own.drop(columns="symbol")], axis=1)


def symbol_column(table: Table, key: int) -> int | None:
    """Beside IDs, `gene` holds symbols, as in cuffdiff's tables. HOMER's list starts with one."""
    for column in (table.find([name]) for name in SYMBOL_HEADERS):
        # Bioconductor's GENENAME is a description.
        if column is not None and are_words(_sample(table, column)):
            return None if column == key else column
    for column, header in enumerate(table.header):
        if column != key and plain_header(header) in (
            "gene",
            "genes",
            "name",
            "annotationdivergence",
        ):
            cells = [cell.partition("|")[0] for cell in _sample(table, column)]
            if are_words(cells) and not are_ids(cells) and not are_peaks(cells):
                return column
    return None


def name_columns(table: Table) -> Iterator[int]:
    """Those whose header says so, and any of distinct words that aren't just numbered."""
    for column, header in enumerate(table.header):
        cells = split_names(_sample(table, column))[0]
        if not cells or are_peaks(cells):
            continue
        if names_genes(header):
            if are_words(cells) or re.fullmatch(_NUMBERED, plain_header(header)):
                yield column
        elif are_words(cells) and not _OTHER_GENES.search(plain_header(header)):
            distinct = 2 * len(set(cells)) > len(cells) or ANY_ID.fullmatch(cells[0])
            if distinct and not are_serial(cells):
                yield column


def filled(cells: Sequence[str]) -> list[str]:
    """With nothing in place of NA and its like."""
    return ["" if cell.casefold() in MISSING else cell for cell in cells]


def _places(table: Table) -> dict[str, list[str]]:
    """Where each row ends, which tells whether two tables' labels mean the same thing."""
    if columns := position_columns(table):
        return {OTHER_PLACE: [f"{row[columns[0]]}:{row[columns[2]]}" for row in table.rows]}
    if named := place_columns(table):
        return {OTHER_PLACE: [re.sub(r":\d+-", ":", cell) for cell in table.column(named[0])]}
    return {}


def plain_header(header: str) -> str:
    return re.sub(r"[^a-z0-9]", "", header.casefold())


def _sample(table: Table, column: int) -> list[str]:
    rows = table.rows[:: len(table.rows) // _SEEN + 1]
    return [row[column] for row in rows if row[column].casefold() not in MISSING]


def are_words(cells: Sequence[str]) -> bool:
    """As against numbers and descriptions."""
    return 2 * sum(" " not in cell and not looks_numeric(cell) for cell in cells) > len(cells)
