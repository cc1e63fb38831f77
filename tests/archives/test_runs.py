"""Fetching a run from ENA or SRA, with real small SRA archives of simulated reads."""

import gzip

import pytest

from ssa import InputError
from ssa.archives.client import Client
from ssa.archives.ena import find_runs
from ssa.archives.runs import fetch_run
from ssa.output import read_json
from tests.messages import mentions
from tests.standin import SRA_TOOLS, put_on_path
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
@pytest.mark.usefixtures("offline_sra_tools")
def test_a_broken_mate_brings_both_from_sra(archive, fetch, tmp_path):
    archive.damage(AT_ENA)
    archive.add_to_sra("SRR1", READS)
    record, mates = fetch()
    assert sorted(zip(*mates, strict=True)) == sorted(zip(*map(bases, READS.values()), strict=True))
    assert mentions(record["notes"], "SRR1", "from SRA", "MD5")
    kept = sorted(file.name for file in tmp_path.rglob("*") if file.is_file())
    assert kept == ["SRR1_1.fastq", "SRR1_2.fastq", "run.json"]


@pytest.mark.tools(*SRA_TOOLS)
@pytest.mark.usefixtures("offline_sra_tools")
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


CHROMOSOME = Genome().bases[:2000]
# What sra-tools 3.0.3 does with a run whose reference is not in the archive.
NEEDING_A_REFERENCE = """
if [ "$1" = --version ] || [ -e NC_999999.1 ]; then exec "$real" "$@"; fi
echo "fasterq-dump.3.0.3 warn: directory not found while opening manager within virtual file \
system module - can't open NC_999999.1 as a RefSeq or as a WGS" >&2
echo "fasterq-dump.3.0.3 err: cmn_iter.c cmn_read_String( #1 ).VCursorCellDataDirect() -> \
RC(rcVFS,rcMgr,rcOpening,rcDirectory,rcNotFound)" >&2
exit 3"""
UNREACHABLE = """
echo "prefetch.3.0.3: '$1' is a local non-kart file" >&2
echo "prefetch.3.0.3 int: connection busy while validating within network system module - cannot \
get remote location for 'NC_999999.1'" >&2
exit 3"""


@pytest.mark.slow
@pytest.mark.tools(*SRA_TOOLS)
@pytest.mark.usefixtures("offline_sra_tools")
def test_an_aligned_run_gets_its_references_or_says_why_not(archive, fetch, tmp_path, monkeypatch):
    archive.damage(AT_ENA)
    archive.add_aligned_to_sra("SRR1", CHROMOSOME, range(0, 1900, 10))
    scripts = {"fasterq-dump": NEEDING_A_REFERENCE, "prefetch": "exit 0"}
    put_on_path(tmp_path / "bin", monkeypatch, scripts)
    with pytest.raises(InputError, match=r"can't open NC_999999\.1 as a RefSeq.*rcNotFound"):
        fetch()

    put_on_path(tmp_path / "bin", monkeypatch, {"prefetch": UNREACHABLE})
    with pytest.raises(InputError, match=r"prefetch can't get.*location for 'NC_999999\.1'"):
        fetch()

    beside = 'test -f "$1" && touch "$(dirname "$1")/NC_999999.1"'
    put_on_path(tmp_path / "bin", monkeypatch, {"prefetch": beside})
    (reads,) = fetch()[1]
    assert sorted(reads) == sorted(CHROMOSOME[at:][:50].encode() for at in range(0, 1900, 10))
    assert len(archive.asked(AT_SRA)) == 1
    assert not list(tmp_path.glob("runs/**/NC_*"))


@pytest.mark.slow
@pytest.mark.tools(*SRA_TOOLS)
@pytest.mark.usefixtures("offline_sra_tools")
def test_one_that_holds_its_own_reference_needs_nothing_from_ncbi(archive, fetch):
    archive.damage(AT_ENA)
    archive.add_aligned_to_sra("SRR1", CHROMOSOME, range(0, 1900, 10))
    assert list(map(len, fetch()[1])) == [190]


@pytest.fixture
def dumping(archive, tmp_path, monkeypatch):
    """Have stand-ins for sra-tools, of some version, give an unaligned run's reads."""

    def stand_in(version, reads):
        archive.damage(AT_ENA)
        archive.files[AT_SRA] = b"NCBI.sra"
        script = f'[ "$1" = --version ] && exec echo "fasterq-dump : {version}"\n'
        script += 'while [ "$1" != --outdir ]; do shift; done\n'
        for k, read in enumerate(reads, 1):
            script += f'printf "@r\\n{read}\\n+\\n{"I" * len(read)}\\n" >"$2/SRR1_{k}.fastq"\n'
        scripts = {"fasterq-dump": script, "vdb-validate": "exit 0", "prefetch": "exit 1"}
        put_on_path(tmp_path / "bin", monkeypatch, scripts)

    return stand_in


@pytest.mark.parametrize(("version", "warned"), [("3.1.1", 1), ("3.2.0", 0), ("3.10.0", 0)])
def test_a_run_that_old_sra_tools_unpacked_has_a_warning(dumping, fetch, version, warned):
    dumping(version, ["A" * 50])
    warnings = fetch()[0]["warnings"]
    assert [f"sra-tools {version} is on PATH" in text for text in warnings] == [True] * warned


def test_an_index_between_a_run_s_mates_is_left_out(dumping, fetch):
    dumping("3.2.1", ["A" * 50, "ACGTACGT", "C" * 50])
    record, mates = fetch()
    assert mates == [[b"A" * 50], [b"C" * 50]]
    assert mentions(record["warnings"], "index reads", "left out")
