"""What each step with a revision number makes of some fixtures.

If a digest changes, stored studies hold what the step no longer gives. Raise its number in
`REVISIONS`, so that they run it again, and then put the new number and digest here.
"""

import gzip
import hashlib
import re
import shutil
from pathlib import Path

import pytest

from ssa.genome.annotation import Annotation
from ssa.output import read_json, write_json
from ssa.pipeline.reruns import REVISIONS
from ssa.steps.align import check_reads
from ssa.steps.count import count_regions, count_windows, match_exons, pick_strand
from ssa.steps.reference import list_splice_sites, parse_annotation
from ssa.steps.report import checksum_inputs
from ssa.steps.samples import simulate_example
from tests.conftest import ROOT
from tests.reads.simulated import LENGTHS
from tests.workflow.simulated_reads import Genome

EXPECTED = {
    "check_reads": (2, "b9d5724dff4c"),
    "checksum_inputs": (1, "199d2dd41449"),
    "count_regions": (2, "286be1841102"),
    "count_windows": (2, "c7be42f35c62"),
    "list_splice_sites": (1, "49b9041acf7b"),
    "match_exons": (1, "d41a700a4976"),
    "parse_annotation": (1, "23e42d075530"),
    "pick_strand": (2, "7bbd784575bf"),
    "simulate_example": (1, "03fd980bad8a"),
}
ANNOTATIONS = {
    "gff3": "gff3-gene-prefix/genes.gff3",
    "gtf": "salmon-transcripts/genes.gtf",
    "unstranded": "unstranded-gene-tss/genes.gtf",
    "bed": "lanes-as-rows/g.bed",
    "names": "id-to-symbol-map/mart_export.txt",
}
ALIGNER_REPORT = """adapter rate: 0.01
Read1 before filtering:
total reads: 125
reads failed due to too short: 5
reads failed due to adapter dimer: 20
reads with adapter trimmed: 30
100 reads; of these:
90.00% overall alignment rate
"""


def text(file):
    return Path(file).read_text()


def record(file):
    """Its messages may be reworded."""
    return {
        key: value for key, value in read_json(file).items() if key not in ("notes", "warnings")
    }


def parsed(file):
    parse_annotation(file, False, "genes.npz", "genes.json")
    return "genes.npz"


def alignments():
    """Reads that each of the filters leaves out, among spliced, clipped and paired ones."""
    lines = [f"@SQ\tSN:{name}\tLN:{length}" for name, length in LENGTHS.items()]
    flags, cigars = (
        [0, 16, 99, 147, 4, 256, 512, 1024, 2048],
        ["40M", "20M300N20M", "5S35M", "9M2D9M"],
    )
    for k in range(700):
        cells = [
            f"r{k}",
            flags[k % 9],
            "chr1",
            1 + 7 * k,
            [60, 10, 9, 255, 0][k % 5],
            cigars[k % 4],
        ]
        lines.append("\t".join(map(str, [*cells, "*", 0, 0, "*", "*"])))
    Path("reads.sam").write_text("\n".join(lines) + "\n")
    Path("report.txt").write_text(ALIGNER_REPORT)
    Path("few.bed").write_text("chr1\t500\t900\ta\t0\t+\nchr1\t800\t3000\tb\t0\t-\n")
    return "reads.sam"


def of_parse_annotation():
    for file in ANNOTATIONS.values():
        genes = Annotation.load(parsed(file))
        yield [table.to_csv() for table in (genes.loci, genes.transcripts, genes.exons)]
        yield genes.symbols, genes.aliases, genes.isoforms, record("genes.json")


def of_list_splice_sites():
    Path("genes.gtf.gz").write_bytes(Genome().gtf)
    write_json({"source": "genome.fa", "lengths": {"1": 10**6}}, "lengths.json")
    list_splice_sites(parsed("genes.gtf.gz"), "lengths.json", "sites")
    yield text("sites")


def of_check_reads():
    lanes = [f"lanes-as-rows/t1_L00{lane}.fastq" for lane in (1, 2)]
    for mates, trim in [([1, 1], False), ([2], False), ([2], True)]:
        check_reads(lanes, mates, trim, "links", "arguments", "total", "facts")
        yield text("arguments"), text("total"), text("facts")


def of_count_windows():
    reads = alignments()
    for anchor in ("body", "tss", "promoters"):
        settings = {"window": 100, "anchor": anchor, "min_mapq": 10}
        count_windows(reads, ["report.txt"], parsed("few.bed"), settings, 1, "counts", "library")
        yield text("counts"), record("library")
    genes = parsed("single-then-paired-bam/genes.gtf")
    count_windows("single-then-paired-bam/t1.bam", [], genes, settings, 1, "counts", "library")
    yield text("counts"), record("library")


def of_count_regions():
    count_regions(alignments(), ["report.txt"], "few.bed", {"min_mapq": 10}, 1, "counts", "library")
    yield text("counts"), record("library")


def of_match_exons():
    match_exons("gff3-gene-prefix/t.sam", parsed(ANNOTATIONS["gff3"]), "exons", "matching")
    yield text("exons"), record("matching")


def of_pick_strand():
    Path("by_strand").write_text(
        "# Program:featureCounts v2.0.3; Command\nGeneid\tLength\ta\tb\tc\n"
        "g1\t9\t500\t5\t495\ng2\t9\t700\t10\t690\n"
    )
    Path("summary").write_text("Status\ta\tb\tc\nAssigned\t1200\t15\t1185\nOther\t50\t1235\t65\n")
    write_json({"chromosomes": LENGTHS, "notes": [], "warnings": []}, "matching")
    Path("report.txt").write_text(ALIGNER_REPORT)
    settings = {"strandedness": "infer"}
    pick_strand(
        "by_strand", "summary", "matching", ["report.txt"], "s", settings, "counts", "library"
    )
    yield text("counts"), record("library")


def of_checksum_inputs():
    checksum_inputs(list(ANNOTATIONS.values()), "checksums")
    yield read_json("checksums")


def of_simulate_example():
    simulate_example("example", 1)
    for file in sorted(Path("example").iterdir()):
        content = file.read_bytes()
        yield file.name, gzip.decompress(content) if file.suffix == ".bam" else content


def test_the_rules_that_count_keep_their_text():
    """Snakemake runs a rule again once its `run:` or `shell:` is edited, in every stored study."""
    rules = (ROOT / "workflow/rules/count.smk").read_text()
    rules += (ROOT / "workflow/rules/reference.smk").read_text().partition("# <genome>")[0]
    bodies = re.findall(r"(?ms)^    (?:run|shell):\n(.*?)\n(?:\n\n|\Z|rule )", rules)
    assert len(bodies) == 6
    assert hashlib.sha256("".join(bodies).encode()).hexdigest()[:12] == "f3580789d231"


@pytest.mark.parametrize("step", REVISIONS)
def test_a_step_s_output_is_that_of_its_revision(step, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/cli/cases", tmp_path / "cases"))
    made = repr(list(globals()[f"of_{step}"]()))
    digest = hashlib.sha256(made.encode()).hexdigest()[:12]
    assert (REVISIONS[step], digest) == EXPECTED[step]
