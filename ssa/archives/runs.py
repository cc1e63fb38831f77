"""Getting a sequencing run's reads: from ENA, or else from SRA.

All of a run's files come from one archive, since the two may list its reads in different orders.
"""

import logging
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ssa.archives.client import BusyError, Client, UnavailableError
from ssa.archives.download import Remote, download, is_whole, probe
from ssa.archives.ena import Run, chosen_files
from ssa.archives.sra import at_sra, fetch_from_sra
from ssa.errors import InputError, raise_all
from ssa.messages import collected
from ssa.output import write_json
from ssa.reads.fastq import LONGEST_INDEX, RUN_RECORD, index_reads, survey

log = logging.getLogger(__name__)

_PROBE_TRIES = 3
_MOST_PROBLEMS = 10


def probe_runs(samples: Mapping[Run, str], sheet: str, client: Client) -> list[Run]:
    """Stop unless each run seems to be in one of the archives. Returns those that need SRA.

    `samples` has each run's sample. A server that is only busy stops nothing.
    """
    client = replace(client, attempts=min(client.attempts, _PROBE_TRIES))
    problems, from_sra = [], []
    for run, sample in samples.items():
        try:
            with suppress(BusyError):
                for file in _at_ena(run):
                    probe(file, client)
        except UnavailableError as ena_error:
            from_sra.append(run)
            try:
                with suppress(BusyError):
                    probe(at_sra(run.accession, client), client)
            except UnavailableError as error:
                problems.append(_neither(run, sample, ena_error.reason, error.reason, "the sheet"))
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
    notes, from_sra = [], False
    with collected() as messages:
        try:
            files = [_from_ena(file, folder, earlier, client) for file in _at_ena(run)]
        except UnavailableError as ena_error:
            try:
                files, from_sra = _from_sra(run.accession, folder, client, environment), True
            except UnavailableError as error:
                problem = _neither(run, sample, ena_error.reason, error.reason, sheet)
                raise InputError(problem) from error
            notes.append(f"Run {run.accession} came from SRA. At ENA, {ena_error.reason}.")
    names = [str(file.relative_to(folder)) for file in files]
    record = {"files": names, "from_sra": from_sra, "notes": notes, "warnings": messages.warnings}
    for file in folder.rglob("*"):
        if file.is_file() and file not in files:
            file.unlink()
    write_json(record, folder / RUN_RECORD)
    shutil.rmtree(target, ignore_errors=True)
    folder.rename(target)


def _at_ena(run: Run) -> tuple[Remote, ...]:
    if not run.files:
        raise UnavailableError(run.accession, "it has no FASTQ files that can be used")
    return run.files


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
    files = _without_indexes(run, files)
    names = chosen_files(run, {name: file.stat().st_size for name, file in files.items()})
    if not names:
        raise UnavailableError(run, f"it has {len(files)} reads for each fragment, not one or two")
    return [files[name] for name in names]


def _without_indexes(run: str, files: dict[str, Path]) -> dict[str, Path]:
    """The files, less any index reads that were submitted as mates. The rest are renumbered."""
    numbered = {name: file for name, file in files.items() if name.startswith(f"{run}_")}
    if len(numbered) <= 2:
        return files
    indexes = index_reads({name: survey(file) for name, file in numbered.items()})
    if indexes:  # the run isn't named, so that a study hears it once
        log.warning(
            f"Some runs from SRA have extra reads of at most {LONGEST_INDEX} bases. They are taken "
            "for index reads and left out."
        )
    mates = [file for name, file in numbered.items() if name not in indexes]
    unpaired = {name: file for name, file in files.items() if name not in numbered}
    return unpaired | {f"{run}_{k}.fastq": file for k, file in enumerate(mates, 1)}


def _neither(run: Run, sample: str, at_ena: str, at_sra: str, sheet: str) -> str:
    return (
        f"Run {run.accession} of sample {sample} can't be fetched. At ENA, {at_ena}. At SRA, "
        f"{at_sra}. Run again later, as finished work is kept. If it stays so, edit {sheet}: "
        "take the run out, with the sample's row if it has no other, or clear the sample's "
        "accession and give your own copy of its reads under fastq_1."
    )
