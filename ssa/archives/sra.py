"""A run's reads from SRA, for when ENA has none that can be used."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from ssa.archives.client import Client, UnavailableError
from ssa.archives.download import Remote, download
from ssa.errors import InputError

PROGRAMS = ("fasterq-dump", "vdb-validate")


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
