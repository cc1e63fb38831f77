"""Which column of a table is each sample's, though its header may be the path of a run's file."""

import re
from collections.abc import Collection, Sequence

from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.formats.genes import GENE_HEADERS
from ssa.formats.numbers import looks_numeric
from ssa.formats.peak_rows import POSITION_HEADERS
from ssa.formats.table import Table, fold
from ssa.genome.spellings import as_r_name

COUNT_HEADERS = ["count", "counts", "expected_count", "NumReads", "est_counts"]
_ANNOTATION_HEADERS = ["strand", "length", "width", *POSITION_HEADERS, *GENE_HEADERS]
_RUN_SUFFIX = re.compile(
    r"([._-]?(Aligned|sortedByCoord|out|sorted|sort|markdup|dedup|m[LR][bp]|clN|mkD))*"
    r"\.(bam|sam|cram)$|\.(raw|d|mzml|wiff)(\.dia)?$",
    re.IGNORECASE,
)


def samples_in(table: Table, samples: Sequence[str]) -> tuple[list[str], list[str]]:
    """The samples that `sample_columns` would find, and the other numeric columns' headers."""
    headers = {i: _names_in(name) for i, name in enumerate(table.header) if name}
    matches = {sample: _matches(headers, sample) for sample in samples}
    taken = {i for columns in matches.values() for i in columns}
    spare = [table.header[i] for i in numeric_columns(table, -1) if i in headers.keys() - taken]
    return [sample for sample in samples if matches[sample]], spare


def numeric_columns(table: Table, genes: int) -> list[int]:
    descriptive = set(map(fold, _ANNOTATION_HEADERS))
    return [
        i
        for i, name in enumerate(table.header)
        if i != genes
        and fold(name) not in descriptive
        and 2 * sum(looks_numeric(row[i]) for row in table.rows[:50]) >= len(table.rows[:50])
    ]


def _names_in(header: str) -> list[set[str]]:
    """The sample names that a header could stand for, from the surest reading to the least."""
    *folders, file = re.split(r"[/\\]", re.sub("/? Tag Count in .*", "", header))  # HOMER's
    stem = _RUN_SUFFIX.sub("", file)
    stems = {file, file.rpartition(".")[0] if stem != file else file, stem or "".join(folders[-1:])}
    return [{header}, stems, {name.casefold() for name in stems}]


def _matches(headers: dict[int, list[set[str]]], sample: str) -> list[int]:
    for level, name in [(0, sample), (1, sample), (2, sample.casefold()), (0, as_r_name(sample))]:
        if hits := [i for i, names in headers.items() if name in names[level]]:
            return hits
    return []


def sample_columns(
    table: Table,
    genes: int,
    samples: Sequence[str],
    others: Collection[str],
    summary: list[str] | None = None,
) -> list[int]:
    """Each sample's. `others` and `summary`, a counter's last row, help to find a lone sample's."""
    if twice := [name for name in dict.fromkeys(samples) if samples.count(name) > 1]:
        raise InputError(f"{table}: the sheet gives column '{twice[0]}' to two samples. Keep one.")
    headers = {i: _names_in(name) for i, name in enumerate(table.header) if i != genes and name}
    matches = {sample: _matches(headers, sample) for sample in samples}
    if len(samples) == 1 and not matches[samples[0]]:
        named, numeric = table.find(COUNT_HEADERS), numeric_columns(table, genes)
        if summary:  # htseq-count leaves the gene attributes of its summary rows empty
            numeric = [i for i in numeric if summary[i]]
        only = numeric if named is None else [named]
        owners = [name for name in others if only == _matches(headers, name)]
        if len(only) == 1 and owners:
            raise InputError(
                f"{table.source}: its counts are headed '{table.header[only[0]]}', which is sample "
                f"{owners[0]}, but the sheet gives it for {samples[0]}. Correct the sheet."
            )
        if len(only) == 1:
            return only
    if samples[2:] and not any(matches.values()) and set(samples) <= set(table.column(0)):
        raise InputError(f"{table}: has a row for each sample. Transpose it, so each has a column.")
    if samples[2:] and headers and not any(matches.values()):
        raise InputError(
            f"{table.source}: the header has none of the sheet's samples ({listing(samples, 4)}). "
            f"Its columns are {listing((table.header[i] for i in headers), 12)}. Use those names "
            "under `sample` in the sheet, or add them under `column`."
        )
    problems = []
    taken: dict[int, str] = {}
    for sample, hits in matches.items():
        if not hits:
            free = [table.header[i] for i in headers if [i] not in matches.values()]
            hint = suggestion(sample, free) if free else "Add it, or name its columns."
            problems.append(f"the header has no column for sample '{sample}'. {hint}")
        elif len(hits) > 1:
            places = listing(i + 1 for i in hits)
            problems.append(f"sample '{sample}' heads columns {places}. Keep one.")
        elif taken.setdefault(hits[0], sample) != sample:
            problems.append(
                f"'{taken[hits[0]]}' and '{sample}' both match column {hits[0] + 1}. Rename one."
            )
    raise_all(table.source, problems)
    return [matches[sample][0] for sample in samples]
