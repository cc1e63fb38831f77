"""Programs on PATH whose versions have known faults."""

import pytest

from ssa.reads.programs import faults_of_programs
from tests.standin import put_on_path
from tests.workflow.running import run, write_config, write_sheet


@pytest.mark.parametrize(
    ("said", "warned"),
    [
        ("/opt/2.5.4/bowtie2-align-s version 2.5.2", True),
        ("/opt/2.4.1/bowtie2-align-s version 2.5.3", False),
        ("bowtie2-align-s version 2.10.0", False),
        ("no version", False),
    ],
)
def test_bowtie2_before_2_5_3_has_known_faults(tmp_path, monkeypatch, said, warned):
    put_on_path(tmp_path, monkeypatch, {"bowtie2": f"echo {said}"})
    faults = faults_of_programs(["align_with_bowtie2", "trim"])
    assert ["bowtie2 2.5.2 is on PATH. Before 2.5.3" in text for text in faults] == [True] * warned
    assert faults_of_programs(["align_with_hisat2"]) == []


@pytest.mark.slow
def test_a_run_says_so_before_its_first_job(tmp_path, monkeypatch):
    scripts = {"bowtie2": "echo bowtie2-align-s version 2.5.0", "bowtie2-build": "", "samtools": ""}
    put_on_path(tmp_path / "bin", monkeypatch, scripts)
    rows = [
        {"sample": level, "assay": assay, "condition": level, "fastq_1": f"{assay}{level}.fq"}
        for assay in "ab"
        for level in ("treated", "control")
    ]
    for file in ["genome.fa", "genes.gtf", *(row["fastq_1"] for row in rows)]:
        (tmp_path / file).write_text("This ends the run at once.")
    config = write_config(
        tmp_path,
        samples=write_sheet(tmp_path, rows),
        reference={"genome": "genome.fa", "annotation": "genes.gtf"},
        assays={assay: {"kind": "windows"} for assay in "ab"},
    )
    printed = run(config, "--quiet", status=2, cwd=tmp_path)
    assert printed.startswith("warning: bowtie2 2.5.0 is on PATH.")
    assert printed.count("is on PATH") == 1
