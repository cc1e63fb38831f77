"""Finding a sample's runs and their FASTQ files at ENA."""

import csv
import logging
import re
import time
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ssa.archives.client import Client
from ssa.archives.download import Remote
from ssa.errors import InputError, listing

log = logging.getLogger(__name__)

_FIELDS = ["run_accession", "fastq_ftp", "fastq_md5", "fastq_bytes"]
_GAP = 0.025  # seconds between requests; ENA allows 50 a second
_NOTABLE_ORPHANS = 0.1
_OVERRULED = "Run %s is described as %s, but ENA has %s, so it is aligned as %s."


class Run(NamedTuple):
    accession: str
    # One file; or two mates, and perhaps the reads that have none. With no file, SRA is asked.
    files: tuple[Remote, ...]


def find_runs(accession: str, client: Client) -> list[Run]:
    """The runs of an experiment, a BioSample or a run, in order of their accessions."""
    url = (
        f"{client.urls['ena']}/filereport?accession={accession}"
        f"&result=read_run&fields={','.join(_FIELDS)},library_layout,library_strategy"
        ",experiment_accession"
    )
    time.sleep(_GAP)
    report = client.text(f"ENA's report on {accession}", url, _is_no_report)
    lines = report.strip("\r\n").splitlines()
    rows = list(csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE))
    if not rows and re.fullmatch(r"[SED]RR\d+", accession):
        return [Run(accession, ())]
    if not rows:
        raise InputError(
            f"ENA lists no runs for {accession}. Find them at SRA, and put their accessions "
            "(SRR...) in its place in the sheet, or delete the sample's row."
        )
    _require_one_strategy(accession, rows)
    libraries = sorted({row.get("experiment_accession", "") for row in rows})
    if len(libraries) > 1:
        log.warning(
            f"{accession} has several experiments ({listing(libraries)}), whose reads are pooled. "
            "If one is an input control or another library, take its runs out of the sheet."
        )
    return sorted(set(map(_run, rows)), key=lambda run: run.accession)


def chosen_files(run: str, sizes: Mapping[str, int | None]) -> list[str]:
    """Which of a run's files to align, as in `Run.files`; none if they aren't single or paired."""
    marks = (re.search(r"_(\d)\.f(ast)?q", name) for name in sizes)
    files = {mark[1] if mark else "": name for mark, name in zip(marks, sizes, strict=True)}
    if len(files) != len(sizes) or (len(files) > 1 and files.keys() - {""} != {"1", "2"}):
        return []
    if len(files) < 3:
        return [files[mate] for mate in sorted(files)]
    pair, alone, paired = [files["1"], files["2"]], sizes[files[""]], sizes[files["1"]]
    share = 1.0 if alone is None or paired is None else alone / (alone + paired or 1)
    if share > 0.5:
        return [*pair, files[""]]
    log.log(
        logging.WARNING if share >= _NOTABLE_ORPHANS else logging.INFO,
        f"Run {run} ({files['']}) holds the reads that have no mate, about {share:.0%} of all, and "
        "is left out.",
    )
    return pair


def _is_no_report(reply: bytes) -> bool:
    """Whether a reply lacks the fields asked for. An empty one is a report of no runs."""
    header = reply.lstrip().partition(b"\n")[0].decode("utf-8", "replace").split()
    return bool(header) and not set(_FIELDS) <= set(header)


def _require_one_strategy(accession: str, rows: list[dict[str, str]]) -> None:
    """Refuse runs of several assays, which a BioSample may have, as it is only a specimen."""
    runs = defaultdict(list)
    for row in rows:
        runs[row.get("library_strategy", "")].append(row["run_accession"])
    if len(runs) > 1:
        kinds = "; ".join(f"{kind}: {listing(names)}" for kind, names in runs.items())
        raise InputError(
            f"{accession} has runs of several kinds ({kinds}). Put those of this assay in its "
            "place in the sheet."
        )


def _run(row: dict[str, str]) -> Run:
    """The run on one row of ENA's report, with the files that are to be aligned."""
    name = row["run_accession"]
    if not row["fastq_ftp"].strip():
        return Run(name, ())
    urls = row["fastq_ftp"].split(";")
    sums, sizes = (row[key].split(";") if row[key] else [""] * len(urls) for key in _FIELDS[2:])
    if not len(urls) == len(sums) == len(sizes) or not re.fullmatch(r"[\d;]*", row["fastq_bytes"]):
        raise InputError(
            f"ENA's files, checksums and sizes for run {name} don't line up. Try later."
        )
    files = {}
    for url, md5, size in zip(urls, sums, sizes, strict=True):
        file = url.rpartition("/")[2]
        files[file] = Remote(url, f"Run {name} ({file})", int(size) if size else None, md5 or None)
    # The stated layout is often wrong, so the files decide.
    chosen = [files[file] for file in chosen_files(name, {k: f.size for k, f in files.items()})]
    if not chosen or any(file.size == 0 for file in chosen):
        return Run(name, ())
    stated = row.get("library_layout", "").upper()
    if stated == "SINGLE" and len(chosen) > 1:
        log.warning(_OVERRULED, name, stated, "two mates", "pairs")
    if stated == "PAIRED" and len(chosen) == 1:
        log.warning(_OVERRULED, name, stated, "one file", "single reads")
    return Run(name, tuple(chosen))
