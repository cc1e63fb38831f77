"""Making a tool's table plain, as its layout says: its headers, its rows' names and its rows."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.stops import stop
from ssa.tables.layouts import LAYOUTS, SITE, TAGS, columns_headed, layouts_of, tool_names
from ssa.tables.numbers import whole_number
from ssa.tables.row_names import unit_of
from ssa.tables.sample_columns import found_samples
from ssa.tables.table import Table

log = logging.getLogger(__name__)

_BRACED = re.compile("{(.+?)}")
_PART = r"___\d"  # MaxQuant's TMT sites have a column for peptides with 1, 2 and 3 modifications
_FEW_HYPHENS = 0.15  # of the names; of genes' symbols, hardly any but HLA's have one


def made_plain(table: Table, samples: Sequence[str]) -> Table:
    """A table of values with its header, without its tool's remarks, and with its sites named."""
    table = with_tool_header(table)
    for layout in layouts_of(table):
        if layout.remarks:
            remark = re.compile(layout.remarks)
            rows = [row for row, cell in enumerate(table.column(0)) if not remark.fullmatch(cell)]
            if not rows:
                raise InputError(f"{table}: has no rows of data. Give GEO's supplementary table.")
            table = table if len(rows) == len(table) else table.select(rows)
    return with_site_names(with_bare_headers(table, samples))


def with_tool_header(table: Table) -> Table:
    """A file with no header gets that of the layout whose rows it has."""
    for layout in LAYOUTS:
        if layout.row and not any(table.header) and len(table.header) == len(layout.marks):
            rows = zip(*map(table.head, range(len(table.header))), strict=True)
            if all(re.fullmatch(layout.row, "\t".join(row)) for row in rows):
                log.info("Files with no header are read as %s.", layout.tool)
                return replace(table, header=list(layout.marks), commented=False)
    return table


def with_bare_headers(table: Table, samples: Sequence[str]) -> Table:
    """The table with one measure's columns headed by their samples alone, if they aren't yet."""
    most_samples, chosen = len(found_samples(table.header, samples)), {}
    measures = [measure for layout in [*layouts_of(table), *LAYOUTS] for measure in layout.samples]
    for measure in measures:
        pattern = re.compile(measure.replace(" ", "[ ._]"), re.IGNORECASE)
        attempts = enumerate(map(pattern.fullmatch, table.header))
        matches = {column: match for column, match in attempts if match}
        names = [re.sub(f"{_PART}$", "", match[1]) for match in matches.values()]
        if (count := len(found_samples(names, samples))) > most_samples:
            most_samples, chosen = count, matches
    if not chosen:
        return table
    if ratios := [header for header in table.header if re.match(r"Ratio.[HM].[LM]\b", header)]:
        raise InputError(
            f"{table}: is from SILAC, so its intensities add up the labels. Give each sample's "
            f"whole header, such as '{ratios[-1]}', under `column` in the sheet."
        )
    first = next(iter(chosen.values()))
    example = f"{first.string[: first.start(1)]}<sample>{first.string[first.end(1) :]}"
    log.info("%s: its columns '%s' are used.", table, example)
    header = [chosen[i][1] if i in chosen else name for i, name in enumerate(table.header)]
    return _with_parts_added(replace(table, header=header), samples)


def _with_parts_added(table: Table, samples: Sequence[str]) -> Table:
    """A sample that has only columns like `a___1` and `a___2` gets their sum."""
    lacking = set(samples).difference(found_samples(table.header, samples))
    parts: dict[str, list[int]] = {}
    for column, header in enumerate(table.header):
        if (match := re.fullmatch(f"(.+){_PART}", header)) and match[1] in lacking:
            parts.setdefault(match[1], []).append(column)
    if parts:
        log.info("%s: each sample's columns that end in ___1, ___2 and ___3 are added up.", table)
    for sample, columns in parts.items():
        sums = np.nansum(table.matrix(columns), axis=1)
        table = table.with_column(sample, map(str, sums.tolist()))
    return table


def with_site_names(table: Table) -> Table:
    """Where a tool gives a site in parts, each is named like P31749_S473, in a last column."""
    for layout in layouts_of(table):
        if "{" in layout.names and SITE not in table.header:
            columns = [columns_headed(table, [part])[0] for part in _BRACED.findall(layout.names)]
            # A position may have been saved as 473.0, or as 1,473.
            parts = ([whole_number(cell) or cell for cell in table.column(i)] for i in columns)
            return table.with_column(SITE, map(_BRACED.sub("{}", layout.names).format, *parts))
    return table


def check_olink_names(table: Table) -> None:
    """Stop if Olink's assays, which are to name the genes, go by their proteins' common names."""
    if not columns_headed(table, ["OlinkID"]):
        return
    for column in columns_headed(table, ["Assay"]):
        names = dict.fromkeys(table.column(column))
        unlike_symbols = [name for name in names if re.search("[- ]", name)]
        if len(unlike_symbols) > _FEW_HYPHENS * len(names):
            stop(
                "gene_names",
                f"{table}: its column 'Assay' has names that aren't genes' symbols "
                f"({listing(unlike_symbols, 3)}). Those proteins would be lost, and one such as TF "
                "would be taken for another gene.",
                f"Give UniProt's export of its proteins as {setting('features')}, and set "
                f"{setting('gene_column', 'UniProt')}.",
            )


def without_decoys(table: Table, key: int) -> Table:
    """Leave out what a search engine marks as no protein of the sample, and say how many.

    A tag counts in the `key` column, which names the rows, and in a tool's columns of accessions.
    """
    reasons: dict[int, str] = {}
    for header, reason in (flag for layout in LAYOUTS for flag in layout.flags.items()):
        for column in columns_headed(table, [header]):
            for row, cell in enumerate(table.column(column)):
                if cell.casefold() in ("+", "true"):
                    reasons.setdefault(row, reason)
    accessions = {key, *tool_names(table), *columns_headed(table, ["Protein", "ProteinID"])}
    for tag, reason in TAGS.items():
        is_tagged = re.compile(rf"((sp|tr)\|)?({tag})", re.IGNORECASE).match
        for column in accessions:
            for row, cell in enumerate(table.column(column)):
                if is_tagged(cell):
                    reasons.setdefault(row, reason)
    if not reasons:
        return table
    if len(reasons) == len(table):
        raise InputError(f"{table}: every row is a decoy or a contaminant. Give the whole table.")
    counts = Counter(reasons[row] for row in sorted(reasons))
    text = ", ".join(f"{count:,} {reason}" for reason, count in counts.items())
    log.info("%s: these are left out: %s.", table, text)
    return table.select(row for row in range(len(table)) if row not in reasons)


def without_protein_decoys(table: Table) -> Table:
    """As `without_decoys`, for counts or results, whose rows are seldom proteins."""
    key = table.key or 0
    are_proteins = tool_names(table) or unit_of(table.sample(key)) in ("protein", "site")
    return without_decoys(table, key) if are_proteins else table
