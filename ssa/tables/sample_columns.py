"""Which column of a table is each sample's, though its header may be the path of a run's file."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.genome.spellings import as_r_name
from ssa.tables.layouts import columns_headed, layouts_of
from ssa.tables.numbers import looks_numeric, whole_number
from ssa.tables.result_layouts import NEEDS_COMPARISON, has_peak_calls
from ssa.tables.roles import GENE_HEADERS, POSITION_HEADERS, names_genes, position_columns
from ssa.tables.table import Table

log = logging.getLogger(__name__)

COUNT_HEADERS = ["count", "counts", "expected_count", "NumReads", "est_counts"]
_ANNOTATION_HEADERS = ["strand", "length", "width", *POSITION_HEADERS, *GENE_HEADERS]
_RUN_SUFFIX = re.compile(
    r"([._-]?(Aligned|sortedByCoord|out|sorted|sort|markdup|dedup|m[LR][bp]|clN|mkD|accepted_hits)"
    r"|[._-](filtered|filt|nodup|rmdup|uniq|unique|final|clean|trim|trimmed|srt|bowtie2|hisat2))*"
    r"\.(bam|sam|cram)$|\.(raw|d|mzml|wiff|htrms)(\.dia)?$"
    r"|\.(genes|isoforms)\.results$|[._-]?ReadsPerGene\.out\.tab$",
    re.IGNORECASE,
)
# What HOMER puts after a sample's folder, in tables of peaks and of genes.
_HOMER_SUFFIX = re.compile(r"/? Tag Count in .*|/? ([a-z]+ )?\([\d.]+ total\).*", re.IGNORECASE)


def found_samples(headers: Sequence[str], samples: Iterable[str]) -> dict[str, list[int]]:
    """The columns that each sample could be, for those that any of these headers stands for."""
    exact, stems, folded = defaultdict(list), defaultdict(list), defaultdict(list)
    for column, header in enumerate(headers):
        exact[header].append(column)
        for stem in _stems(header):
            stems[stem].append(column)
        for stem in set(map(str.casefold, _stems(header))):
            folded[stem].append(column)
    matches = {
        name: exact[name] or stems[name] or folded[name.casefold()] or exact[as_r_name(name)]
        for name in filter(None, samples)
    }
    return {sample: columns for sample, columns in matches.items() if columns}


@lru_cache(maxsize=2**14)
def _stems(header: str) -> set[str]:
    """The samples' names that a header could be the file or folder of."""
    *folders, file = re.split(r"[/\\]", _HOMER_SUFFIX.sub("", header))
    stem = _RUN_SUFFIX.sub("", file)
    stems = {file, file.rpartition(".")[0] if stem != file else file, stem or "".join(folders[-1:])}
    # A sample's own name may end like a step, as wt_clean does in wt_clean.sorted.bam.
    return stems | {file[:end] for end in range(len(stem) + 1, len(file)) if file[end] in "._-"}


def samples_in(table: Table, samples: Sequence[str]) -> tuple[list[str], list[str]]:
    """The samples that `sample_columns` would find, and the other numeric columns' headers."""
    by_sample = found_samples(table.header, samples)
    taken = {column for columns in by_sample.values() for column in columns}
    spare = [table.header[i] for i in numeric_columns(table, -1) if i not in taken]
    return [sample for sample in samples if sample in by_sample], list(filter(None, spare))


def numeric_columns(table: Table, genes: int) -> list[int]:
    """The columns that could be samples': mostly numbers, and neither `genes` nor of places."""
    others = {genes, *(position_columns(table) or ()), *columns_headed(table, _ANNOTATION_HEADERS)}
    columns = [i for i in range(len(table.header)) if i not in others]
    return [i for i in columns if table.is_numeric(i) or _has_numbers(table.head(i, 50))]


def _has_numbers(cells: Sequence[str]) -> bool:
    return 2 * sum(map(looks_numeric, cells)) >= len(cells)


def numbered_columns(
    table: Table, genes: int, given: Collection[str], others: Collection[str] = ()
) -> dict[str, int]:
    """The columns of numbers that the sheet's `column` gives by their places in the file.

    There are none if any of the `given` numbers, or of the `others`, is itself a header.
    """
    numbers = {name: n for name in given if (n := whole_number(name)) is not None}
    if not numbers or found_samples(table.header, [*numbers, *filter(str.isdigit, others)]):
        return {}
    columns = {name: table.numbered(str(number)) for name, number in numbers.items()}
    places = (genes, *(position_columns(table) or ()))
    free = {name: i for name, i in columns.items() if i is not None and i not in places}
    return {name: i for name, i in free.items() if any(map(looks_numeric, table.sample(i)))}


def sample_columns(
    table: Table,
    genes: int,
    samples: Sequence[str],
    others: Collection[str],
    given: Collection[str],
    summary: list[str] | None = None,
) -> list[int]:
    """Each sample's column.

    Args:
        table: A table of counts or values.
        genes: The column that names its rows.
        samples: The names or headers of the samples that are wanted.
        others: Those of the sheet's other samples, which a lone sample's column must not have.
        given: Those that the sheet has under `column`. Only they may be columns' numbers, since a
            sample can be named 3.
        summary: A counter's last row, which helps to find a lone sample's column.
    """
    if twice := [name for name, count in Counter(samples).items() if count > 1]:
        raise InputError(f"{table}: the sheet gives column '{twice[0]}' to two samples. Keep one.")
    headers = ["" if i == genes else header for i, header in enumerate(table.header)]
    numbered = numbered_columns(table, genes, given, others)
    by_sample = found_samples(headers, samples) | {name: [i] for name, i in numbered.items()}
    if not by_sample and has_peak_calls(table):
        raise InputError(f"{table}: holds the peaks called in one sample. {NEEDS_COMPARISON}")
    if not by_sample and len(samples) == 1 and len(only := _measures(table, genes, summary)) == 1:
        for owner in found_samples([headers[only[0]]], others):
            raise InputError(
                f"{table}: its counts are headed '{headers[only[0]]}', which is sample {owner}, "
                f"but the sheet gives it for {samples[0]}. Correct the sheet."
            )
        return only
    if numbered and any(headers):
        taken_by_number = (f"{number} is {table.title(i)}" for number, i in numbered.items())
        log.info("%s: column %s.", table, listing(taken_by_number, len(numbered)))
    raise_all(table.source, list(_problems(table, genes, samples, by_sample)))
    _warn_if_header_may_be_counts(table, genes, given)
    return [by_sample[sample][0] for sample in samples]


def _measures(table: Table, genes: int, summary: list[str] | None) -> list[int]:
    """The columns that could have the values in a file of one sample."""
    tools = [header for layout in layouts_of(table) for header in layout.values]
    if (named := table.find([*COUNT_HEADERS, *tools])) is not None:
        return [named]
    # htseq-count leaves the gene attributes of its summary rows empty.
    return [i for i in numeric_columns(table, genes) if not summary or summary[i]]


def _problems(
    table: Table, genes: int, samples: Sequence[str], by_sample: Mapping[str, list[int]]
) -> Iterator[str]:
    """Whatever keeps the samples from having one column each."""
    headers = {i: header for i, header in enumerate(table.header) if header and i != genes}
    lacking = [sample for sample in samples if sample not in by_sample]
    if lacking and not headers:  # the order of the sheet's rows need not be that of the columns
        choices = listing(map(table.number, numeric_columns(table, genes)), 24) or "none"
        yield (
            f"has no header, and no column for sample '{lacking[0]}'. Under `column` in the sheet, "
            f"give each sample's column by its number ({choices}). Or add a header."
        )
    elif len(samples) > 2 and not by_sample:
        yield (
            f"the header has none of the sheet's samples ({listing(samples, 4)}). Its columns are "
            f"{listing(headers.values(), 12)}. Use those names under `sample` in the sheet, or add "
            "them or their numbers under `column`. If the samples are in its rows, use the names "
            "that they have there."
        )
    elif lacking:
        free = [header for i, header in headers.items() if [i] not in by_sample.values()]
        for sample in lacking:
            hint = suggestion(sample, free) if free else "Add it, or name its columns."
            yield f"the header has no column for sample '{sample}'. {hint}"
    owners: dict[int, str] = {}
    for sample, columns in by_sample.items():
        if len(columns) > 1:
            yield f"sample '{sample}' heads columns {listing(i + 1 for i in columns)}. Keep one."
        elif (owner := owners.setdefault(columns[0], sample)) != sample:
            yield f"'{owner}' and '{sample}' both match column {columns[0] + 1}. Rename one."


def _warn_if_header_may_be_counts(table: Table, genes: int, given: Collection[str]) -> None:
    """With no header, a first row of counts can be the columns' numbers by chance."""
    name = table.header[genes]
    if not name or names_genes(name) or genes in columns_headed(table, GENE_HEADERS):
        return
    are_numbers = all(text in table.header and table.numbered(text) is not None for text in given)
    if len(given) > 1 and are_numbers:
        log.warning(
            f"{table}: the row '{name}' is taken for the header, since it has the numbers under "
            "`column` in the sheet. If it is a row of data, add a header."
        )
