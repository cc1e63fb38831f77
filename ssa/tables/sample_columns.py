"""Which column of a table is each sample's, though its header may be the path of a run's file."""

import logging
import re
from collections.abc import Collection, Sequence

from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.genome.spellings import as_r_name
from ssa.tables.detections import NEEDS_COMPARISON, has_peak_calls
from ssa.tables.genes import GENE_HEADERS
from ssa.tables.name_columns import names_genes
from ssa.tables.numbers import looks_numeric, whole_number
from ssa.tables.peak_rows import POSITION_HEADERS, position_columns
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

COUNT_HEADERS = ["count", "counts", "expected_count", "NumReads", "est_counts"]
_ANNOTATION_HEADERS = ["strand", "length", "width", *POSITION_HEADERS, *GENE_HEADERS]
_RUN_SUFFIX = re.compile(
    r"([._-]?(Aligned|sortedByCoord|out|sorted|sort|markdup|dedup|m[LR][bp]|clN|mkD|accepted_hits)"
    r"|[._-](filtered|filt|nodup|rmdup|uniq|unique|final|clean|trim|trimmed|srt|bowtie2|hisat2))*"
    r"\.(bam|sam|cram)$|\.(raw|d|mzml|wiff)(\.dia)?$"
    r"|\.(genes|isoforms)\.results$|[._-]?ReadsPerGene\.out\.tab$",
    re.IGNORECASE,
)
# What HOMER puts after a sample's folder, in tables of peaks and of genes.
_HOMER_SUFFIX = re.compile(r"/? Tag Count in .*|/? ([a-z]+ )?\([\d.]+ total\).*", re.IGNORECASE)


def samples_in(table: Table, samples: Sequence[str]) -> tuple[list[str], list[str]]:
    """The samples that `sample_columns` would find, and the other numeric columns' headers."""
    headers = {i: _names_in(name) for i, name in enumerate(table.header) if name}
    matches = {sample: _matches(headers, sample) for sample in samples}
    taken = {i for columns in matches.values() for i in columns}
    spare = [table.header[i] for i in numeric_columns(table, -1) if i in headers.keys() - taken]
    return [sample for sample in samples if matches[sample]], spare


def numeric_columns(table: Table, genes: int) -> list[int]:
    descriptive = set(map(fold, _ANNOTATION_HEADERS))
    positions = position_columns(table) or ()
    return [
        i
        for i, name in enumerate(table.header)
        if i not in (genes, *positions)
        and fold(name) not in descriptive
        and 2 * sum(looks_numeric(row[i]) for row in table.rows[:50]) >= len(table.rows[:50])
    ]


def _names_in(header: str) -> list[set[str]]:
    """The sample names that a header could stand for, from the surest reading to the least."""
    *folders, file = re.split(r"[/\\]", _HOMER_SUFFIX.sub("", header))
    stem = _RUN_SUFFIX.sub("", file)
    stems = {file, file.rpartition(".")[0] if stem != file else file, stem or "".join(folders[-1:])}
    # A sample's own name may end like a step, as wt_clean does in wt_clean.sorted.bam.
    stems |= {file[:end] for end in range(len(stem) + 1, len(file)) if file[end] in "._-"}
    return [{header}, stems, {name.casefold() for name in stems}]


def _matches(headers: dict[int, list[set[str]]], sample: str) -> list[int]:
    for level, name in [(0, sample), (1, sample), (2, sample.casefold()), (0, as_r_name(sample))]:
        if hits := [i for i, names in headers.items() if name in names[level]]:
            return hits
    return []


def numbered_columns(
    table: Table, genes: int, given: Collection[str], others: Collection[str] = ()
) -> dict[str, int]:
    """The columns of numbers that the sheet's `column` gives by their places in the file.

    Headers may be numbers too. If any of these or of the `others` is one, none is a place.
    """
    headers = {i: _names_in(name) for i, name in enumerate(table.header) if name}
    numbers = {name: n for name in given if (n := whole_number(name)) is not None}
    if any(_matches(headers, name) for name in (*numbers, *filter(str.isdigit, others))):
        return {}
    columns = {name: table.numbered(str(number)) for name, number in numbers.items()}
    places = (genes, *(position_columns(table) or ()))
    return {
        name: i
        for name, i in columns.items()
        if i is not None and i not in places and any(looks_numeric(row[i]) for row in table.rows)
    }


def sample_columns(
    table: Table,
    genes: int,
    samples: Sequence[str],
    others: Collection[str],
    given: Collection[str],
    summary: list[str] | None = None,
) -> list[int]:
    """Each sample's. `others` and `summary`, a counter's last row, help to find a lone sample's.

    Only those `given` under the sheet's `column` may be numbers, as a sample can be named 3.
    """
    if twice := [name for name in dict.fromkeys(samples) if samples.count(name) > 1]:
        raise InputError(f"{table}: the sheet gives column '{twice[0]}' to two samples. Keep one.")
    headers = {i: _names_in(name) for i, name in enumerate(table.header) if i != genes and name}
    matches = {sample: _matches(headers, sample) for sample in samples}
    numbered = numbered_columns(table, genes, given, others)
    if not any(matches.values()) and not numbered and has_peak_calls(table):
        raise InputError(f"{table}: holds the peaks called in one sample. {NEEDS_COMPARISON}")
    if len(samples) == 1 and not matches[samples[0]] and not numbered:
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
    matches |= {sample: [column] for sample, column in numbered.items()}
    if numbered and headers:
        taken_by_number = (f"{n} is {table.title(i)}" for n, i in numbered.items())
        log.info("%s: column %s.", table, listing(taken_by_number, len(numbered)))
    if samples[2:] and not any(matches.values()) and set(samples) <= set(table.column(0)):
        raise InputError(f"{table}: has a row for each sample. Transpose it, so each has a column.")
    if not headers:
        _refuse_unnumbered(table, genes, [sample for sample in samples if not matches[sample]])
    if samples[2:] and headers and not any(matches.values()):
        raise InputError(
            f"{table.source}: the header has none of the sheet's samples ({listing(samples, 4)}). "
            f"Its columns are {listing((table.header[i] for i in headers), 12)}. Use those names "
            "under `sample` in the sheet, or add them or their numbers under `column`."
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
    _warn_if_header_may_be_counts(table, genes, given)
    return [matches[sample][0] for sample in samples]


def _warn_if_header_may_be_counts(table: Table, genes: int, given: Collection[str]) -> None:
    """With no header, a first row of counts can be the columns' numbers by chance."""
    name = table.header[genes]
    is_known = not name or names_genes(name) or fold(name) in map(fold, GENE_HEADERS)
    numbers = [each for each in given if table.numbered(each) is not None]
    if len(numbers) > 1 and set(given) <= set(numbers).intersection(table.header) and not is_known:
        log.warning(
            "%s: the row '%s' is taken for the header, since it has the numbers under `column` in "
            "the sheet. If it is a row of data, add a header.",
            *(table, name),
        )


def _refuse_unnumbered(table: Table, genes: int, lacking: Sequence[str]) -> None:
    """The order of the sheet's rows need not be that of the columns."""
    if lacking:
        choices = listing(map(table.number, numeric_columns(table, genes)), 24) or "none"
        raise InputError(
            f"{table}: has no header, and no column for sample '{lacking[0]}'. Under `column` in "
            f"the sheet, give each sample's column by its number ({choices}). Or add a header."
        )
