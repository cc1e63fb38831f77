"""From FASTQ files to a library's record, with real fastp, and a stand-in for the aligner."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from ssa.layout import WORKFLOW
from ssa.messages import collected
from ssa.reads.libraries import Library, add_alignment_report, flags, warn_of_lost_reads
from ssa.steps.align import check_reads
from tests.messages import mentions

SCRIPTS = WORKFLOW / "scripts"
RNG = np.random.default_rng(0)
FRAGMENTS = ["".join(RNG.choice(list("ACT"), 50)) for _ in range(100)]
TAILED = [bases + "G" * 25 for bases in FRAGMENTS]
# It prints the reads that it is given, and a summary like the aligners'.
ALIGNER = """
n=$(tee given | wc -l | tr -d ' ') && cat given
if [ "$n" = 0 ]; then echo "0 reads"; else echo "$n reads; of these:"; fi >&2
"""
FASTP_1_1 = """Read1 before filtering:
total reads: 1000
reads failed due to too short: 50
reads failed due to adapter dimer: 350
600 reads; of these:
99.00% overall alignment rate
"""
SUMMARY = "100 reads; of these:\n99.00% overall alignment rate\n"
TRIMMED = f"Read1 before filtering:\ntotal reads: 100\n{SUMMARY}"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fastq(name, reads, instrument="SRR9000000000."):
    records = (f"@{instrument}{k}\n{read}\n+\n{'I' * len(read)}\n" for k, read in enumerate(reads))
    Path(name).write_text("".join(records))
    return name


def checked(*runs, trim=True):
    """The first lines of the report, which come from the reads."""
    files = [str(file) for run in runs for file in run]
    check_reads(files, list(map(len, runs)), trim, "links", "arguments", "total", "facts")
    return Path("facts").read_text()


def trimmed(*runs):
    """The exit status, the bases of each read or pair that reach the aligner, and the log."""
    checked(*runs)
    command = ["bash", SCRIPTS / "align_reads.sh", "arguments", "sh", "-c", ALIGNER]
    with Path("log").open("w") as log:
        given = subprocess.check_output(command, stderr=log, text=True)
        account = ["bash", SCRIPTS / "account_for_reads.sh", Path("total").read_text(), "log"]
        status = subprocess.call(account, stderr=log)
    reads = [line.split("\t")[1::2] for line in given.splitlines()]
    return status, reads, Path("log").read_text()


def library_of(report):
    Path("report").write_text(report)
    library = Library(100)
    add_alignment_report(library, "report")
    return library


def warnings_of(**reports):
    with collected() as messages:
        warn_of_lost_reads("rna", {name: library_of(text) for name, text in reports.items()})
    return messages.warnings


@pytest.mark.tools("fastp")
def test_a_read_whose_mate_is_an_index_is_aligned_alone():
    status, reads, _ = trimmed([fastq("r.fq", FRAGMENTS), fastq("i.fq", ["ACGTACGT"] * 100)])
    assert (status, reads) == (0, [[bases] for bases in FRAGMENTS])
    report = Path("facts").read_text() + TRIMMED
    (warning,) = warnings_of(a=report, b=report)
    assert mentions(warning, "a, b", "i.fq", "index read", "sheet")


@pytest.mark.parametrize(
    ("lengths", "kept"),
    [
        ([[50, 8]], ["50"]),
        ([[8, 50]], ["50"]),
        ([[50, 20]], ["50"]),  # two indexes
        ([[50, 51], [8]], ["50", "51"]),  # one that is listed as a lane
        ([[50, 25]], ["50", "25"]),
        ([[19, 20]], ["19", "20"]),
    ],
)
def test_index_reads_are_known_by_their_length(lengths, kept):
    runs = [[fastq(str(n), ["A" * n, "A" * (n - 1)]) for n in run] for run in lengths]
    facts = checked(*runs, trim=False)
    words = Path("arguments").read_text().split()
    assert [Path(link).resolve().name for link in words[1::2]] == kept
    assert words[::2] == (["-1", "-2"] if len(kept) == 2 else ["-U"])
    assert Path("total").read_text() == "2"
    assert ("index reads" in facts) == (len(kept) < sum(map(len, lengths)))


@pytest.mark.tools("fastp")
def test_a_sample_with_no_read_left_is_not_told_to_align_again():
    status, _, log = trimmed([fastq("i.fq", ["ACGTACGT"] * 100)])
    assert status == 2
    assert mentions(log.splitlines(), "error: no read", "15 bases")


@pytest.mark.tools("fastp")
@pytest.mark.parametrize("instrument", ["SRR9000000000.", "NB500000:1:"])
def test_poly_g_tails_are_cut_whatever_the_reads_are_called(instrument):
    assert trimmed([fastq("r.fq", TAILED, instrument)])[:2] == (0, [[bases] for bases in FRAGMENTS])


def test_tails_get_a_warning_only_where_they_were_not_cut():
    tailed, clean = checked([fastq("t.fq", TAILED)]), checked([fastq("c.fq", FRAGMENTS)])
    (uncut,) = warnings_of(a=tailed + SUMMARY, b=clean + SUMMARY)
    assert "poly-G tails (100% in a)" in uncut
    assert warnings_of(a=tailed + TRIMMED, b=clean + TRIMMED) == []
    nothing_but_tails = checked([fastq("g.fq", ["G" * 75] * 10 + FRAGMENTS)])
    assert warnings_of(a=nothing_but_tails + SUMMARY) == []  # trimming would save none


def test_real_reads_have_neither_tails_nor_indexes(data):
    firsts = sorted(data.glob("yeast_reads/*_1.fastq.gz"))
    assert len(firsts) == 4
    for first in firsts:
        facts = checked([first, str(first).replace("_1.fastq", "_2.fastq")])
        assert warnings_of(a=facts + TRIMMED) == []
        assert library_of(facts + SUMMARY).poly_g_rate < 0.001


def test_adapter_dimers_count_as_too_short_though_fastp_lists_them_apart():
    library = library_of(FASTP_1_1)
    assert library.too_short_rate == 0.4
    (flag,) = flags(library, [library])
    assert mentions(flag, "40%", "adapter")


@pytest.mark.tools("fastp")
def test_an_empty_read_never_loses_the_rest_without_a_word():
    """fastp stops, and exits 0, if one comes at the end of its 8 MB buffer."""
    record = f"@r\n{'ACT' * 50}\n+\n{'I' * 150}\n"
    before = record * (2**23 // len(record) - 1)
    empty = "@".ljust(2**23 - len(before) - 2, "r") + "\n\n+\n\n"
    Path("r.fq").write_text(before + empty + record * 100)
    status, reads, log = trimmed(["r.fq"])
    if status:
        assert mentions(log, "empty reads", "fastp")
    else:
        assert len(reads) == before.count("@") + 100
