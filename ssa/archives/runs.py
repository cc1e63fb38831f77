"""Getting a sequencing run's reads: from ENA, or else from SRA.

All of a run's files come from one archive, since the two may list its reads in different orders.
"""

import logging
import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ssa.archives.client import BusyError, Client, UnavailableError
from ssa.archives.download import Remote, download, is_whole, mirrored
from ssa.archives.ena import Run, chosen_files
from ssa.errors import InputError, raise_all
from ssa.messages import collected
from ssa.output import write_json
from ssa.reads.fastq import RUN_RECORD

log = logging.getLogger(__name__)

_PROBE_TRIES = 3
_MOST_PROBLEMS = 10
_NO_FASTQ = "it has no FASTQ files that can be used"

PROGRAMS = ("fasterq-dump", "vdb-validate")


def probe_runs(samples: Mapping[Run, str], sheet: str, client: Client) -> list[Run]:
    """Stop unless each run seems to be in one of the archives. Returns those that need SRA.

    `samples` has each run's sample. A server that is only busy stops nothing.
    """
    client = replace(client, attempts=min(client.attempts, _PROBE_TRIES))
    problems, from_sra = [], []
    for run, sample in samples.items():
        try:
            for file in run.files:
                client.probe(file.label, mirrored(file.url, client), file.size)
            at_ena = "" if run.files else _NO_FASTQ
        except BusyError:
            continue
        except UnavailableError as error:
            at_ena = error.reason
        if not at_ena:
            continue
        from_sra.append(run)
        try:
            with suppress(BusyError):
                remote = at_sra(run.accession, client)
                client.probe(remote.label, remote.url)
        except UnavailableError as error:
            problems.append(_neither(run, sample, at_ena, error.reason, "the sheet"))
        if len(problems) == _MOST_PROBLEMS:
            problems.append("The other runs were not tried.")
            break
    raise_all(sheet, problems)
    return from_sra


def fetch_run(
    run: Run, sample: str, sheet: str, target: Path, earlier: Path, client: Client, environment: str
) -> None:
    """Fill the folder `target` with the run's FASTQ files, and a record of what they are.

    Unfinished work waits in a folder beside it. So does anything of the run's in `earlier`, where
    format 1 downloaded to.
    """
    if (target / RUN_RECORD).exists():
        return
    folder = target.with_name(f"{target.name}.partial")
    folder.mkdir(parents=True, exist_ok=True)
    from_sra = False
    with collected() as messages:
        try:
            files = [_from_ena(file, folder, earlier, client) for file in run.files]
            at_ena = "" if files else _NO_FASTQ
        except UnavailableError as error:
            at_ena = error.reason
        if at_ena:
            try:
                files, from_sra = _from_sra(run.accession, folder, client, environment), True
            except UnavailableError as error:
                raise InputError(_neither(run, sample, at_ena, error.reason, sheet)) from error
    notes = [f"Run {run.accession} came from SRA. At ENA, {at_ena}."] if from_sra else []
    names = [str(file.relative_to(folder)) for file in files]
    record = {"files": names, "from_sra": from_sra, "notes": notes, "warnings": messages.warnings}
    for file in folder.rglob("*"):
        if file.is_file() and file not in files:
            file.unlink()
    write_json(record, folder / RUN_RECORD)
    shutil.rmtree(target, ignore_errors=True)
    folder.rename(target)


def _from_ena(remote: Remote, folder: Path, earlier: Path, client: Client) -> Path:
    file = folder / remote.name
    for name in (file.name, f"{file.name}.part"):
        with suppress(FileNotFoundError):
            (earlier / name).rename(folder / name)
    if not is_whole(remote, file):
        download(remote, file, client)
    return file


def _from_sra(run: str, folder: Path, client: Client, environment: str) -> list[Path]:
    files = {file.name: file for file in fetch_from_sra(run, folder, client, environment)}
    names = chosen_files(run, {name: file.stat().st_size for name, file in files.items()})
    if not names:
        raise UnavailableError(run, f"it has {len(files)} reads for each fragment, not one or two")
    return [files[name] for name in names]


def _neither(run: Run, sample: str, at_ena: str, at_sra: str, sheet: str) -> str:
    return (
        f"Run {run.accession} of sample {sample} can't be fetched. At ENA, {at_ena}. At SRA, "
        f"{at_sra}. Run again later, as finished work is kept. If it stays so, edit {sheet}: "
        "take the run out, with the sample's row if it has no other, or clear the sample's "
        "accession and give your own copy of its reads under fastq_1."
    )


def at_sra(run: str, client: Client) -> Remote:
    if client.bypasses("sra", mirrored="ena_files"):
        raise UnavailableError(run, "it isn't asked, as `urls.ena_files` is set and `urls.sra` not")
    return Remote(f"{client.urls['sra']}/{run}/{run}", f"Run {run} at SRA")


def fetch_from_sra(run: str, folder: Path, client: Client, environment: str) -> list[Path]:
    """Write the run's FASTQ files into a folder. `environment` is conda's, if it has the tools."""
    remote = at_sra(run, client)
    own = [f"{environment}/bin"] if environment else []
    path = os.pathsep.join(own + os.get_exec_path())
    dump, validate = (shutil.which(name, path=path) for name in PROGRAMS)
    if not dump or not validate:
        raise UnavailableError(
            remote.label, "fasterq-dump is not on PATH (install sra-tools, or add `--sdm conda`)"
        )
    archive, dumped = folder / f"{run}.sra", folder / "dumped"
    if not archive.exists():
        download(remote, archive, client)
    shutil.rmtree(dumped, ignore_errors=True)
    dumped.mkdir()
    source = f"../{archive.name}"
    if said := _failure([validate, source], dumped):
        archive.unlink()
        raise UnavailableError(remote.label, f"the archive is damaged ({said})")
    options = ["--split-3", "--threads", "2", "--temp", ".", "--outdir", "."]
    if said := _failure([dump, source, *options], dumped):
        shutil.rmtree(dumped)
        if re.search("disk-limit|storage exhausted|No space left", said):
            raise InputError(
                f"{remote.label}: {folder} has no room for its reads, which take about ten times "
                "the archive's size while they are unpacked. Free some space and run again."
            )
        raise UnavailableError(remote.label, f"fasterq-dump failed ({said})")
    return sorted(dumped.glob("*.fastq"))


def _failure(command: list[str], folder: Path) -> str:
    """A program's complaint, or nothing if it succeeds."""
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, errors="replace", check=False
    )
    lines = [line.strip() for line in done.stderr.splitlines() if line.strip()]
    complaints = [line for line in lines if re.search("err:|disk-limit", line)] or lines
    return "" if done.returncode == 0 else [*complaints, f"status {done.returncode}"][0][-200:]
