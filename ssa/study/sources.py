"""Where each sample's data is: the sheet's `file`, FASTQs and `accession`, over all its lanes."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from ssa.errors import InputError, listing, raise_all
from ssa.paths import is_url, locate, public_url
from ssa.study.config import Config, file_problem
from ssa.study.kinds import Assay
from ssa.study.samples import ALIGNMENT_SUFFIXES, Sample
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

_FASTQ = re.compile(r"\.(fastq|fq)(\.gz)?$", re.IGNORECASE)
_PEAK_CALLS = re.compile(r"\.(narrow|broad|gapped)Peak(\.gz)?$", re.IGNORECASE)

# Any other column that differs, such as nf-core's `replicate`, may tell libraries apart.
_OF_A_LANE = re.compile(
    r"(seq(uencing)?)?(lane|run|flowcell|readgroup)(id|number|no|name|accession)?"
    r"|.*md5.*|.*bytes|title|notes?|comments?"
)


def with_data(sample: Sample, cells: dict[str, str], assay: Assay, config: Config) -> Sample:
    """Add the file, reads or accessions that a row names."""

    def located(text: str) -> str:
        if text in config.frames:
            return text
        file = locate(text.strip(), Path(config.sheet).parent)
        simulated = config.settings["example"]
        if file and not is_url(file) and not simulated and (problem := file_problem(file, config)):
            raise InputError(problem)
        return file

    given = [column for column in ("file", "fastq_1", "accession") if column in cells]
    if len(given) > 1:
        raise InputError(f"both '{given[0]}' and '{given[1]}' are filled in. Keep one.")
    if "fastq_2" in cells and given != ["fastq_1"]:
        raise InputError("'fastq_2' has no 'fastq_1' beside it. Add the first mates.")
    if not assay.kind.aligner and given not in (["file"], []):
        tables = "tables of values" if assay.kind.has_values else "finished tables"
        raise InputError(f"assay {assay.name} takes {tables}. Name one under 'file'.")
    if given == ["accession"]:
        return sample._replace(accessions=tuple(re.findall(r"\w+", cells["accession"])))
    if given == ["fastq_1"]:
        firsts = [located(text) for text in cells["fastq_1"].strip("; ").split(";")]
        seconds = [located(text) for text in cells.get("fastq_2", "").split(";")]
        seconds = seconds if any(seconds) else [""] * len(firsts)
        if len(firsts) != len(seconds) or not all(firsts):
            raise InputError(
                f"'fastq_1' lists {len(firsts)} runs and 'fastq_2' {len(seconds)}. Give each run "
                "a place in both, and leave a single-end run's place in 'fastq_2' empty."
            )
        runs = tuple(tuple(filter(None, pair)) for pair in zip(firsts, seconds, strict=True))
        return sample._replace(runs=runs)
    file = located(cells["file"]) if given else assay.file
    if not file:
        raise InputError(
            f"'{sample.name}' has no data. Fill in 'file', 'fastq_1' or 'accession', "
            f"or give assay {assay.name} a table in the config."
        )
    shown = public_url(file)
    if assay.kind.has_values and file.lower().endswith(ALIGNMENT_SUFFIXES):
        raise InputError(f"'{shown}' holds reads, and assay {assay.name} takes a table of values.")
    if _FASTQ.search(file):
        raise InputError(f"'{shown}' holds reads. Put it under 'fastq_1'.")
    if not assay.is_finished and _PEAK_CALLS.search(file):
        raise InputError(
            f"'{shown}' holds peak calls, not counts. Give the sample's BAM here, and give its "
            "assay `kind: peaks`, with one file of all the samples' peaks as `regions`."
        )
    return sample._replace(file=file)


def shared_data(samples: list[Sample]) -> Iterator[str]:
    """One library listed twice would pass for two that agree."""
    owners: dict[tuple[str, str], Sample] = {}
    for sample in samples:
        sources = [*sample.accessions, *(file for run in sample.runs for file in run)]
        if sample.stage == "alignments":
            sources.append(sample.file)
        for source in sources:
            key = (sample.assay, source if is_url(source) else str(Path(source).resolve()))
            if key in owners and owners[key].group == sample.group:
                shown = public_url(source)
                yield f"'{shown}' is given for {owners[key].name} and {sample.name}. Keep one."
            owners[key] = sample


def with_lanes_joined(table: Table, columns: Mapping[str, int | None]) -> Table:
    """One row a sample, with semicolons between its lanes. `columns` has those that are used."""

    def cell(row: list[str], name: str) -> str:
        return "" if (column := columns[name]) is None else row[column]

    rows, libraries = [row for _, row in table.numbered_rows()], defaultdict(list)
    for k, row in enumerate(rows):
        if cell(row, "sample") and (cell(row, "fastq_1") or cell(row, "accession")):
            libraries[cell(row, "assay"), cell(row, "sample")].append(k)
    reads = [i for name in ("fastq_1", "fastq_2", "accession") if (i := columns[name]) is not None]
    used = {column for name, column in columns.items() if name != "title"}
    free = {i for i, name in enumerate(table.header) if _OF_A_LANE.fullmatch(fold(name))} - used
    free.update(reads)
    split = {name: own for name, own in libraries.items() if len(own) > 1}
    problems = []
    for (_, name), own in split.items():
        lanes = [rows[k] for k in own]
        joined = rows[own[0]] = list(lanes[0])
        for i in range(len(table.header)):
            if i not in free and len({r[i] for r in lanes}) > 1:
                problems.append(
                    f"lines {listing(table.lines[k] for k in own)}: sample '{name}' has several "
                    f"values of '{table.title(i)}'. If the rows are lanes of one library, make "
                    "these the same; if they are separate libraries, give each its own name."
                )
        for column in (i for i in reads if any(lane[i] for lane in lanes)):
            cells = [lane[column].strip("; ") for lane in lanes]
            if column == columns["fastq_2"]:  # a single-end run keeps an empty place
                gaps = [";" * cell(lane, "fastq_1").strip("; ").count(";") for lane in lanes]
                cells = [lane[column] or gap for lane, gap in zip(lanes, gaps, strict=True)]
            joined[column] = ";".join(cells)
    raise_all(table, problems)
    if split:
        names = listing(dict.fromkeys(name for _, name in split))
        log.info("%s: the rows of one sample are taken as its lanes, and joined: %s.", table, names)
    later = {k for own in split.values() for k in own[1:]}
    table = Table.from_columns(table.source, table.header, zip(*rows, strict=True), table.lines)
    return table.select(k for k in range(len(rows)) if k not in later)
