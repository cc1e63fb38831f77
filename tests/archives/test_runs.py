"""Fetching a run from ENA or SRA, with real small SRA archives of simulated reads."""

import gzip

import pytest

from ssa import InputError
from ssa.archives.client import Client
from ssa.archives.ena import find_runs
from ssa.archives.runs import fetch_run
from ssa.output import read_json
from tests.standin import SRA_TOOLS
from tests.workflow.simulated_reads import Genome

READS = Genome().reads("chip", [40] * 5, paired=True)
AT_ENA, AT_SRA = "/files/vol1/SRR1_2.fastq.gz", "/sra/SRR1/SRR1"


@pytest.fixture
def fetch(archive, tmp_path):
    """Returns the run's record, and the bases in each of its files."""
    archive.add_run("SRX1", "SRR1", READS)
    client, target = Client(archive.all_urls, attempts=2, wait=0), tmp_path / "runs/SRR1"

    def fetch_it():
        (run,) = find_runs("SRX1", client)
        fetch_run(run, "s1", "samples.tsv", target, tmp_path / "reads", client, "")
        record = read_json(target / "run.json")
        return record, [bases((target / name).read_bytes()) for name in record["files"]]

    return fetch_it


def bases(fastq):
    return (gzip.decompress(fastq) if fastq[:1] != b"@" else fastq).splitlines()[1::4]


@pytest.mark.tools(*SRA_TOOLS)
def test_a_broken_mate_brings_both_from_sra(archive, fetch, tmp_path):
    archive.damage(AT_ENA)
    archive.add_to_sra("SRR1", READS)
    record, mates = fetch()
    assert sorted(zip(*mates, strict=True)) == sorted(zip(*map(bases, READS.values()), strict=True))
    assert "came from SRA. At ENA, its MD5 is wrong" in record["notes"][0]
    kept = sorted(file.name for file in tmp_path.rglob("*") if file.is_file())
    assert kept == ["SRR1_1.fastq", "SRR1_2.fastq", "run.json"]


@pytest.mark.tools(*SRA_TOOLS)
def test_a_run_that_is_broken_in_both_is_fetched_once_mended(archive, fetch, tmp_path):
    archive.add_to_sra("SRR1", READS)
    whole = dict(archive.files)
    archive.damage(AT_ENA)
    archive.damage(AT_SRA)
    with pytest.raises(InputError, match=r"sample s1.*MD5.*archive is damaged.*samples\.tsv"):
        fetch()
    assert not (tmp_path / "runs/SRR1").exists()
    archive.files = whole
    assert not fetch()[0]["from_sra"]
    assert len(archive.asked("SRR1_1.fastq")) == 1


def test_missing_sra_tools_are_named_before_the_archive_is_fetched(archive, fetch, monkeypatch):
    archive.damage(AT_ENA)
    monkeypatch.setenv("PATH", "/nowhere")
    with pytest.raises(InputError, match="install sra-tools"):
        fetch()
    assert not archive.asked("/sra/")


def test_what_format_1_downloaded_is_not_fetched_again(archive, fetch, write):
    write("reads/SRR1_1.fastq.gz", READS["_1"])
    write("reads/SRR1_2.fastq.gz.part", READS["_2"][:100])
    assert fetch()[1] == list(map(bases, READS.values()))
    assert archive.asked("/files/") == [(AT_ENA, 100)]
