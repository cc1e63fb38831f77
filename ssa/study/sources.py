"""Where each sample's data is: the sheet's `file`, FASTQs and `accession`."""

import re
from collections.abc import Iterator
from pathlib import Path

from ssa.errors import InputError
from ssa.paths import is_url, locate, public_url
from ssa.plan.assay import ALIGNMENT_SUFFIXES, Assay
from ssa.plan.checking import ANALYSE, EXPRESSION, file_problem
from ssa.plan.plan import Plan
from ssa.study.samples import Sample

_ACCESSIONS = re.compile(r"(([SED]R[RXS]|SAM[NED]A?)[0-9]+([;, ]+|$))+")
_FASTQ = re.compile(r"\.(fastq|fq)(\.gz)?$", re.IGNORECASE)
_PEAK_CALLS = re.compile(r"\.(narrow|broad|gapped)Peak(\.gz)?$", re.IGNORECASE)


def with_data(sample: Sample, cells: dict[str, str], assay: Assay, plan: Plan) -> Sample:
    """Add the file, reads or accessions that a row names."""

    def located(text: str) -> str:
        if text in plan.frames:
            return text
        file = locate(text.strip(), Path(plan.sheet).parent)
        if not plan.example and (problem := file_problem(file, plan)):
            raise InputError(problem)
        return file

    if plan.source in (ANALYSE, EXPRESSION):  # they are handed the tables, and read only labels
        return sample._replace(file=assay.file)
    given = [column for column in ("file", "fastq_1", "accession") if column in cells]
    if given and assay.sum_by:
        raise InputError(f"assay {assay.name} has all its cells in `counts`. Empty '{given[0]}'.")
    if len(given) > 1:
        raise InputError(f"both '{given[0]}' and '{given[1]}' are filled in. Keep one.")
    if "fastq_2" in cells and given != ["fastq_1"]:
        raise InputError("'fastq_2' has no 'fastq_1' beside it. Add the first mates.")
    if not assay.kind.aligner and given not in (["file"], []):
        tables = "tables of values" if assay.kind.has_values else "finished tables"
        raise InputError(f"assay {assay.name} takes {tables}. Name one under 'file'.")
    if given == ["accession"]:
        if not _ACCESSIONS.fullmatch(cells["accession"]):
            raise InputError(
                f"`accession` can't be '{public_url(cells['accession'])}'. Give runs, experiments "
                "or samples as ENA knows them (SRR, SRX, ERR, SAMN...), with semicolons between "
                "them. `ssa samples GSE...` lists those of GEO samples."
            )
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
