"""Fetching a run's archive from SRA, and unpacking its reads with sra-tools."""

import logging
import os
import re
import shutil
import subprocess
from pathlib import Path

from ssa.archives.client import Client, UnavailableError
from ssa.archives.download import Remote, download
from ssa.errors import InputError
from ssa.reads.programs import SRA_PROGRAMS, known_fault

log = logging.getLogger(__name__)

_DUMPED = "dumped"
_ERROR = re.compile(" (err|int|sys|fatal): |disk-limit")
_FULL = re.compile("disk-limit|storage exhausted|No space left")
_CONTENTS_END = slice(16, 24)  # where an archive's header says how far its list of contents goes
_MOST_CONTENTS = 2**20
_LONGEST_LINE = 250  # characters of a complaint


def at_sra(run: str, client: Client) -> Remote:
    if client.bypasses("sra", mirrored="ena_files"):
        raise UnavailableError(run, "it isn't asked, as `urls.ena_files` is set and `urls.sra` not")
    return Remote(f"{client.urls['sra']}/{run}/{run}", f"Run {run} at SRA")


def fetch_from_sra(run: str, folder: Path, client: Client, environment: str) -> list[Path]:
    """Write the run's FASTQ files into a folder. `environment` is conda's, if it has the tools."""
    remote = at_sra(run, client)
    dump, validate = (_program(name, environment, remote) for name in SRA_PROGRAMS)
    if fault := known_fault(dump):
        log.warning("%s", fault)
    archive, dumped = folder / f"{run}.sra", folder / _DUMPED
    if not archive.exists():
        download(remote, archive, client)
    # Where references are kept depends on this path and the working folder, so all use the same.
    source = f"./{archive.name}"
    if complaint := _failure([validate, source], folder):
        archive.unlink()
        raise UnavailableError(remote.label, f"the archive is damaged ({complaint})")
    if _is_aligned(archive):
        prefetch = _program("prefetch", environment, remote)
        if complaint := _failure([prefetch, source], folder):
            _stop_if_full(complaint, remote, folder)
            raise UnavailableError(
                remote.label,
                f"its reads are stored as alignments, and prefetch can't get their references from "
                f"NCBI ({complaint})",
            )
    shutil.rmtree(dumped, ignore_errors=True)
    dumped.mkdir()
    options = ["--split-3", "--threads", "2", "--temp", _DUMPED, "--outdir", _DUMPED]
    if complaint := _failure([dump, source, *options], folder):
        shutil.rmtree(dumped)
        _stop_if_full(complaint, remote, folder)
        raise UnavailableError(remote.label, f"fasterq-dump failed ({complaint})")
    return sorted(dumped.glob("*.fastq"))


def _program(name: str, environment: str, remote: Remote) -> str:
    folders = [f"{environment}/bin"] if environment else []
    if path := shutil.which(name, path=os.pathsep.join(folders + os.get_exec_path())):
        return path
    raise UnavailableError(
        remote.label, f"{name} is not on PATH (install sra-tools, or add `--sdm conda`)"
    )


def _is_aligned(archive: Path) -> bool:
    """Whether a run holds only its reads' differences from references, which it may lack."""
    with archive.open("rb") as file:
        start = file.read(_MOST_CONTENTS)
    contents = start[: int.from_bytes(start[_CONTENTS_END], "little")]
    return bool(re.search(b"PRIMARY_ALIGNMENT(?!_ID)", contents))


def _stop_if_full(complaint: str, remote: Remote, folder: Path) -> None:
    if _FULL.search(complaint):
        raise InputError(
            f"{remote.label}: {folder} has no room for its reads, which take about ten times "
            "the archive's size while they are unpacked. Free some space and run again."
        )


def _failure(command: list[str], folder: Path) -> str:
    """A program's complaint, or nothing if it succeeds.

    Its first error is often only a code, and the cause is in the warning before that.
    """
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, errors="replace", check=False
    )
    if done.returncode == 0:
        return ""
    lines = [line.strip() for line in done.stderr.splitlines() if line.strip()]
    if not lines:
        return f"status {done.returncode}"
    error = next(filter(_ERROR.search, lines), lines[-1])
    warnings = [line for line in lines[: lines.index(error)] if " warn: " in line]
    return "; ".join(line[-_LONGEST_LINE:] for line in [*warnings[-1:], error])
