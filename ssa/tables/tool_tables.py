"""The habits of MaxQuant, FragPipe, DIA-NN and their like: headers, row names and decoys."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from ssa.errors import InputError
from ssa.tables.sample_columns import samples_in
from ssa.tables.table import Table

log = logging.getLogger(__name__)

# What names a row, in MaxQuant's, DIA-NN's, Spectronaut's and FragPipe's tables.
PROTEIN_HEADERS = ["Protein IDs", "Protein.Group", "PG.ProteinGroups", "Protein ID"]

# How each tool heads a sample's column, with the most comparable of its measures first. A space
# may have become a dot in R.
_MEASURES = [
    "LFQ intensity {}",
    "{} MaxLFQ Intensity",
    "Reporter intensity corrected {}",
    "Reporter intensity {}",
    "Intensity {}",
    "{} Razor Intensity",
    "{} Intensity",
    "iBAQ {}",
    "{} PG Quantity",
    "{} AVG Beta",  # GenomeStudio's beta values
]
_FLAGS = {
    "Reverse": "decoys",
    "Decoy": "decoys",
    "Potential contaminant": "contaminants",
    "Contaminant": "contaminants",
    "Only identified by site": "proteins identified only by a modified site",
}
_PREFIXES = {
    re.compile(r"REV__|rev_|DECOY_"): "decoys",
    re.compile(r"CON_|contam_|Cont_|cRAP[-\d]"): "contaminants",
}
_SITE_PARTS = ["Protein", "Amino acid", "Position"]


def with_bare_headers(table: Table, samples: Sequence[str]) -> Table:
    """With the columns of one measure headed by their samples alone, unless they are already."""
    best, most, chosen = table, len(samples_in(table, samples)[0]), ""
    for measure in _MEASURES:
        pattern = re.compile(measure.replace(" ", "[ ._]").format(r"(?:\[\d+\] )?(.+)"), re.I)
        names = [found[1] if (found := pattern.fullmatch(h)) else "" for h in table.header]
        if most == len(samples) or not any(names):
            continue
        bare = replace(table, header=[a or b for a, b in zip(names, table.header, strict=True)])
        if (count := len(samples_in(replace(table, header=names), samples)[0])) > most:
            best, most, chosen = bare, count, measure
    ratios = [header for header in table.header if re.match(r"Ratio.[HM].[LM]\b", header)]
    if chosen and ratios:
        raise InputError(
            f"{table}: is from SILAC, so its intensities add up the labels. Give each sample's "
            f"whole header, such as '{ratios[-1]}', under `column` in the sheet."
        )
    if chosen:
        log.info("%s: its columns '%s' are used.", table, chosen.format("<sample>"))
    return best


def with_site_names(table: Table) -> Table:
    """MaxQuant only numbers its sites, so each is named like P31749_S473, in a last column."""
    parts = [table.header.index(name) for name in _SITE_PARTS if name in table.header]
    if len(parts) < len(_SITE_PARTS) or "site" in table.header:
        return table
    names = ("{}_{}{}".format(*(row[i] for i in parts)) for row in table.rows)
    return table.with_column("site", names)


def row_names(table: Table) -> int | None:
    """The column that a search engine names its rows by, if this is such a table."""
    if "Index" in table.header and not table.rows[0][table.header.index("Index")].isdigit():
        return table.header.index("Index")  # FragPipe's sites, and its TMT tables
    headers = ["site"] if set(_SITE_PARTS) <= set(table.header) else PROTEIN_HEADERS
    return table.find(headers)


def without_decoys(table: Table, key: int) -> Table:
    """Leave out what the search engine marks as no protein of the sample, and say how many."""
    reasons = [""] * len(table.rows)
    for header, reason in _FLAGS.items():
        if (column := table.find([header])) is not None:
            for k, cell in enumerate(table.column(column)):
                if cell.casefold() in ("+", "true"):
                    reasons[k] = reasons[k] or reason
    named = [key, table.header.index("Protein")] if "Protein" in table.header else [key]
    for pattern, reason in _PREFIXES.items():
        for k, row in enumerate(table.rows):
            if any(pattern.match(row[i]) for i in named):
                reasons[k] = reasons[k] or reason
    if not any(reasons):
        return table
    if all(reasons):
        raise InputError(f"{table}: every row is a decoy or a contaminant. Give the whole table.")
    counts = [f"{reasons.count(why):,} {why}" for why in dict.fromkeys(filter(None, reasons))]
    log.info("%s: these are left out: %s.", table, ", ".join(counts))
    return table.select(k for k, reason in enumerate(reasons) if not reason)
