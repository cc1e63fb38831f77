import gzip
import hashlib
import random
import resource
import signal

import pytest

from ssa import InputError
from ssa.archives.client import Client
from ssa.archives.download import Remote, download, geo_folder, mirrored
from ssa.archives.references import with_ucsc_checksum
from ssa.plan.keys import Downloads, Urls

CONTENT = gzip.compress(random.Random(0).randbytes(300_000))
PATH = "/files/vol1/SRR1.fastq.gz"
PUBLISHED = Remote(
    "ftp.sra.ebi.ac.uk/vol1/SRR1.fastq.gz",
    "Run SRR1",
    len(CONTENT),
    hashlib.md5(CONTENT).hexdigest(),
)
BARE = PUBLISHED._replace(size=None, md5=None)


@pytest.fixture
def target(archive, tmp_path):
    archive.files[PATH] = CONTENT
    return tmp_path / "reads.fastq.gz"


@pytest.mark.parametrize("remote", [PUBLISHED, BARE], ids=["published", "bare"])
@pytest.mark.parametrize(
    "faults",
    [
        [],
        [500, 503],
        ["empty"],
        ["web page"],
        ["corrupt"],
        ["cut, no length"],
        ["cut"] * 6,  # more breaks than attempts, but each makes progress
        ["cut", "ignore range"],
        ["cut", "web page"],
        ["cut", "wrong range"],
    ],
    ids=str,
)
def test_recovers_from_passing_faults(archive, client, target, remote, faults):
    archive.faults[PATH] = list(faults)
    download(remote, target, client)
    assert target.read_bytes() == CONTENT
    assert list(target.parent.iterdir()) == [target]
    assert not archive.faults[PATH]


@pytest.mark.parametrize("remote", [PUBLISHED, BARE], ids=["published", "bare"])
@pytest.mark.parametrize("fault", [404, 500, "empty", "web page", "corrupt"])
def test_a_lasting_fault_names_the_run_and_leaves_no_file(archive, client, target, remote, fault):
    archive.faults[PATH] = [fault] * 9
    with pytest.raises(InputError, match="Run SRR1"):
        download(remote, target, client)
    assert not list(target.parent.iterdir())
    assert len(archive.requests) == (1 if fault == 404 else 3)


def test_a_cut_connection_is_resumed_where_it_broke(archive, client, target):
    archive.faults[PATH] = ["cut"]
    download(PUBLISHED, target, client)
    assert [start for _, start in archive.requests] == [0, len(CONTENT) // 2]


@pytest.mark.parametrize("remote", [PUBLISHED, BARE], ids=["published", "bare"])
@pytest.mark.parametrize("left", [CONTENT[:1000], CONTENT, b"x" * 1000, CONTENT * 2], ids=len)
def test_goes_on_from_whatever_an_earlier_run_left(client, target, remote, left):
    target.with_name(target.name + ".part").write_bytes(left)
    download(remote, target, client)
    assert target.read_bytes() == CONTENT


def test_a_file_with_no_checksum_is_never_spliced(archive, client, target):
    archive.files["/counts.tsv"] = b"gene\tnew\n" * 100
    target.with_name(target.name + ".part").write_bytes(b"gene\told\n")
    download(Remote(f"{archive.base}/counts.tsv", "counts"), target, client)
    assert target.read_bytes() == archive.files["/counts.tsv"]


def test_waits_double_and_honour_retry_after(archive, target, monkeypatch):
    waits = []
    monkeypatch.setattr("ssa.archives.client.time.sleep", waits.append)
    archive.faults[PATH] = [500, 429, 502]
    download(PUBLISHED, target, Client(archive.urls, attempts=4, wait=1))
    assert waits == [1, 7, 4]


def test_a_full_disk_stops_at_once_and_keeps_the_progress(archive, client, target):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        with pytest.raises(InputError, match=r"Run SRR1.*can't be written"):
            download(PUBLISHED, target, client)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert not target.exists()
    download(PUBLISHED, target, client)
    assert [start for _, start in archive.requests] == [0, 100_000]


def test_ucsc_checksums_are_used_where_listed(archive, client):
    archive.files["/ucsc/mm9/md5sum.txt"] = (
        f"{'a' * 32}  x.mm9.fa.gz\n{'b' * 32}  mm9.fa.gz\n".encode()
    )
    sums = [
        with_ucsc_checksum(Remote(f"{archive.base}/ucsc/mm9/{name}", name), client).md5
        for name in ("mm9.fa.gz", "other.gz", "genes/mm9.gtf.gz")
    ]
    assert sums == ["b" * 32, None, None]


@pytest.mark.parametrize(
    ("given", "fetched"),
    [
        ("ftp.sra.ebi.ac.uk/vol1/a.gz", "https://ftp.sra.ebi.ac.uk/vol1/a.gz"),
        ("ftp://ftp.ncbi.nlm.nih.gov/geo/a.gz", "https://ftp.ncbi.nlm.nih.gov/geo/a.gz"),
        (
            "ftp://ftp.ncbi.nih.gov/pub/geo/DATA/supplementary/samples/GSM718nnn/GSM718707/a.gz",
            "https://ftp.ncbi.nlm.nih.gov/geo/samples/GSM718nnn/GSM718707/suppl/a.gz",
        ),
    ],
)
def test_addresses_are_rewritten_for_https(given, fetched):
    assert mirrored(given, Client.at(Urls(), Downloads())) == fetched


def test_geo_folders():
    assert [geo_folder(name) for name in ("GSE80345", "GSE12")] == [
        "GSE80nnn/GSE80345",
        "GSEnnn/GSE12",
    ]
