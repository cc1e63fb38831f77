import re

import pytest

from ssa import InputError
from ssa.archives.ena import Run, find_runs
from ssa.messages import collected
from tests.standin import REPORT_HEADER


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("ERR2534072_single", [("ERR2534072.fastq.gz", 1342496804, "060aa7")]),
        (
            "SRR3098579_paired",
            [
                ("SRR3098579_1.fastq.gz", 3999026139, "9dc519"),
                ("SRR3098579_2.fastq.gz", 3956970849, "e7c56c"),
            ],
        ),
        (
            "SRR1603661_three_files",
            [
                ("SRR1603661_1.fastq.gz", 6751980628, "502a9a"),
                ("SRR1603661_2.fastq.gz", 6949912932, "fffd24"),
            ],
        ),
    ],
)
def test_real_replies(data, archive, client, file, expected):
    archive.files["/ena/SRX1"] = (data / "archives" / f"ena_{file}.tsv").read_bytes()
    (run,) = find_runs("SRX1", client)
    assert [(f.url.rpartition("/")[2], f.size, f.md5[:6]) for f in run.files] == expected


def test_the_files_decide_the_layout_of_each_run(archive, client):
    archive.add_run("SRX1", "SRR2", {"_1": b"single"})
    archive.add_run("SRX1", "SRR1", {"_2": b"second", "_1": b"1st"})
    runs = find_runs("SRX1", client)
    assert [(run.accession, [f.size for f in run.files]) for run in runs] == [
        ("SRR1", [3, 6]),
        ("SRR2", [6]),
    ]


@pytest.mark.parametrize("faults", [[500, 503], ["web page"]], ids=str)
def test_passing_faults_are_retried(archive, client, faults):
    archive.add_run("SRX1", "SRR1", {"": b"reads"})
    archive.faults["/ena/SRX1"] = list(faults)
    assert [run.accession for run in find_runs("SRX1", client)] == ["SRR1"]


@pytest.mark.parametrize(
    ("rows", "faults", "message"),
    [
        ("", [], "no runs for SRX1"),
        ("", [204], "no runs for SRX1"),
        ("", [503] * 3, "SRX1: the server answers 503, after 3 tries"),
        ("SRR7\th/a_1.fastq.gz;h/a_2.fastq.gz\tab\t1;2\n", [], "SRR7 don't line up"),
    ],
)
def test_unusable_replies_name_the_run(archive, client, rows, faults, message):
    archive.files["/ena/SRX1"] = (REPORT_HEADER + rows).encode()
    archive.faults["/ena/SRX1"] = list(faults)
    with pytest.raises(InputError, match=message):
        find_runs("SRX1", client)


@pytest.mark.parametrize(
    ("layout", "ends", "said"),
    [
        ("PAIRED", ["", "_1", "_2"], "SRR1.fastq.gz.*no mate"),
        ("PAIRED", [""], "SRR1.*PAIRED.*single reads"),
        ("SINGLE", ["_1", "_2"], "SRR1.*SINGLE.*pairs"),
        ("SINGLE", [""], ""),
    ],
)
def test_files_that_are_left_out_or_overrule_the_layout_are_logged(
    archive, client, layout, ends, said
):
    archive.add_run("SRX1", "SRR1", dict.fromkeys(ends, b"reads"))
    header, row = archive.files["/ena/SRX1"].decode().splitlines()
    archive.files["/ena/SRX1"] = f"{header}\tlibrary_layout\n{row}\t{layout}\n".encode()
    with collected() as messages:
        find_runs("SRX1", client)
    logged = messages.notes + messages.warnings
    assert [bool(re.search(said, text)) for text in logged] == [True] * bool(said)


@pytest.mark.parametrize(
    "row",
    ["SRR7\t\t\t", "SRR7", "SRR7\th/SRR7.fastq.gz\tab\t0", "SRR7\th/a.fq;h/a_1.fq\ta;b\t1;2", ""],
    ids=["no files", "short row", "empty file", "not a pair", "unknown to ENA"],
)
def test_a_run_with_no_usable_fastq_is_left_to_sra(archive, client, row):
    archive.files["/ena/SRR7"] = f"{REPORT_HEADER}{row}\n".encode()
    assert find_runs("SRR7", client) == [Run("SRR7", ())]


@pytest.mark.parametrize(
    ("unpaired", "ends", "warned"),
    [(1, ["_1", "_2"], False), (50, ["_1", "_2"], True), (900, ["_1", "_2", ""], False)],
)
def test_an_unpaired_file_is_kept_when_it_holds_most_reads(archive, client, unpaired, ends, warned):
    archive.add_run("SRX1", "SRR1", {"": bytes(unpaired), "_1": bytes(100), "_2": bytes(100)})
    with collected() as messages:
        (run,) = find_runs("SRX1", client)
    assert [file.name for file in run.files] == [f"SRR1{end}.fastq.gz" for end in ends]
    assert bool(messages.warnings) == warned


def test_a_biosample_with_several_assays_is_not_pooled(archive, client):
    rows = "SRR1\th/SRR1.fastq.gz\ta\t1\tRNA-Seq\nSRR2\th/SRR2.fastq.gz\tb\t1\tChIP-Seq\n"
    archive.files["/ena/SAMN1"] = f"{REPORT_HEADER.strip()}\tlibrary_strategy\n{rows}".encode()
    with pytest.raises(InputError, match="RNA-Seq: SRR1; ChIP-Seq: SRR2"):
        find_runs("SAMN1", client)


def test_pooling_a_biosample_s_experiments_is_warned_of(archive, client):
    rows = "SRR1\th/SRR1.fastq.gz\ta\t1\tSRX1\nSRR2\th/SRR2.fastq.gz\tb\t1\tSRX2\n"
    archive.files["/ena/SAMN1"] = f"{REPORT_HEADER.strip()}\texperiment_accession\n{rows}".encode()
    with collected() as messages:
        assert len(find_runs("SAMN1", client)) == 2
    assert "several experiments (SRX1, SRX2)" in messages.warnings[0]
