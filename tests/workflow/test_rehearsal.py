"""The shipped mouse config, against a stand-in for the archives that serves simulated data."""

import gzip
import itertools
import os
import re
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from ssa.output import read_json, read_tsv
from tests.conftest import ROOT
from tests.standin import SRA_TOOLS, experiment, soft_family, soft_sample
from tests.workflow import conda_standin
from tests.workflow.running import (
    ALIGNERS,
    SNAKEMAKE,
    call,
    planned,
    run,
)
from tests.workflow.simulated_reads import NAMES, WINDOW, Genome

TISSUES = {"A": "amygdala", "FC": "frontal cortex", "H": "hypothalamus"}
PLANTED = {("A", 120): [5, 6, 7], ("FC", 30): [20, 21], ("H", 30): [40, 41, 42, 43, 44, 45]}
LONE = {"rna": [100, 101], "chip": [150]}
NEVER = "SRR8"  # how the runs start that must not be fetched
ONLY_AT_SRA, BROKEN = "SRR9000000074", "SRR9000000002"  # both are H3K27ac
COUNTS = "/geo/series/GSE80nnn/GSE80346/suppl/GSE80346_mm_mrsb_allcounts_for_GEO_2016-04-12.txt.gz"


def publish(archive, with_reads, counts_route=False):
    """Returns each sample's true counts.

    There are fewer replicates than in the real study, and a few pairs among the single reads.
    """
    genome, truth, deposited = Genome(), {}, {}
    genome.publish(archive, "mm9")
    series = {"rna": [], "chip": []}
    libraries = [("rna", "", 1), ("rna", "", 2), ("chip", "H3k27ac", 1)]
    libraries += [("chip", decoy, 1) for decoy in ("H3K4me3", "ESRRA", "Input")]
    design = itertools.product(TISSUES, (30, 60, 120), ("EX", "CK"), libraries)
    for n, (tissue, time, condition, (assay, target, replicate)) in enumerate(design):
        if target and time == 60:
            continue
        title = f"{tissue}_{time}_{condition}{replicate} {target}".strip()
        series[assay].append(soft_sample(n, title, "ChIP-Seq" if target else "RNA-Seq"))
        raised = [*PLANTED.get((tissue, time), []), *LONE[assay]] * (condition == "EX")
        unwanted = time == 60 or target not in ("", "H3k27ac")
        counts = genome.levels[assay].astype(int) if unwanted else genome.counts(assay, raised)
        deposited |= {title.replace("_", "."): counts} if assay == "rna" else {}
        truth[f"GSM{9_000_000_000 + n}"] = counts
        if unwanted or (counts_route and assay == "rna"):
            archive.add_run(experiment(n), f"{NEVER}{n:09d}", {"": b"unwanted"})
            continue
        parts = [counts // 2, counts - counts // 2] if n == 0 else [counts]
        for k, part in enumerate(parts):  # the first sample has a single-end and a paired run
            strand = {"A": "reverse", "FC": "forward", "H": "unstranded"}[tissue]
            paired = k == 1 or (tissue, time, assay) == ("H", 30, "chip")
            reads = genome.reads(assay, part, paired, strand) if with_reads else {"": b"x" * 50_000}
            if (name := f"SRR9{k}{n:08d}") == ONLY_AT_SRA and with_reads:
                archive.add_to_sra(name, reads)
                reads = {}
            archive.add_run(experiment(n), name, reads)
    names = {"rna": "GSE80346", "chip": "GSE9000000"}  # the second is made up
    for assay, name in names.items():
        text = soft_family(name, series[assay], ["SubSeries of: GSE80345"])
        link = f"\n!Series_supplementary_file = ftp://ftp.ncbi.nlm.nih.gov{COUNTS}\n"
        archive.add_family(name, text.replace("\n", link, assay == "rna"))
    links = [f"SuperSeries of: {name}" for name in names.values()]
    archive.add_family("GSE80345", soft_family("GSE80345", series["rna"] + series["chip"], links))
    table = pd.DataFrame(deposited, index=NAMES).sort_index(axis=1)
    archive.files[COUNTS] = gzip.compress(table.to_csv(sep="\t", index_label=False).encode())
    archive.files["/ensembl.gtf.gz"] = gzip.compress(
        gzip.decompress(genome.gtf).replace(b"chr", b"")
    )
    return truth


def assert_recovered(results):
    table = read_tsv(results / "discoveries.tsv")
    found = set(zip(table["tissue"], table["time"], table["gene_id"], strict=True))
    planted = {(TISSUES[t], time, NAMES[g]) for (t, time), genes in PLANTED.items() for g in genes}
    assert found >= planted
    assert len(found - planted) <= 0.25 * len(found)
    return table


def assert_no_read_lost(libraries, truth):
    """A read that starts like an adapter by chance is dropped, and is then accounted for."""
    given = (libraries["reads"] / (1 - libraries["too_short_rate"])).fillna(libraries["counted"])
    assert given.round().tolist() == [truth[name].sum() for name in libraries["sample"]]
    assert libraries["too_short_rate"].max() < 0.001


@pytest.fixture
def config(archive, tmp_path):
    settings = yaml.safe_load((ROOT / "config/gse80345.yaml").read_text())
    settings["urls"] = archive.all_urls
    settings["downloads"] = {"wait": 0, "attempts": 3}
    settings["assays"]["h3k27ac"]["window"] = WINDOW
    shutil.copy(ROOT / "config/gse80345_published.tsv", tmp_path)
    (tmp_path / "gse80345.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return tmp_path / "gse80345.yaml"


@pytest.mark.slow
def test_a_dry_run_needs_no_network(archive, config):
    assert planned(config)["look_up_samples"] == 1
    assert archive.requests == []


@pytest.mark.slow
def test_the_samples_target_prints_the_design_and_downloads_no_reads(archive, config):
    publish(archive, with_reads=False)
    printed = run(config, "samples")
    rows = [" ".join(line.split()) for line in printed.splitlines()]
    assert "hypothalamus, 30 min 2 control, 2 intruder 1 control, 1 intruder" in rows
    assert "amygdala, 60 min 2 control, 2 intruder none skipped" in rows
    assert "Reads to download: 37 files, 1.9 MB." in rows
    assert len(archive.asked("/files/")) == 37  # each was probed
    assert not (config.parent / "results/gse80345/runs").exists()
    sheet = read_tsv(config.parent / "results/gse80345/samples.tsv")
    assert set(zip(sheet["assay"], sheet["series"], strict=True)) == {
        ("rna", "GSE80346"),
        ("h3k27ac", "GSE9000000"),
    }
    assert len(read_tsv(config.parent / "results/gse80345/samples_left_out.tsv")) == 36
    jobs = planned(config)
    assert [jobs[rule] for rule in ("download_run", "align_with_hisat2", "align_with_bowtie2")] == [
        37,
        24,
        12,
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "not on PATH: bowtie2, bowtie2-build, fastp, featureCounts, hisat2"),
        (["--sdm", "conda"], "needs conda 24.7.1 or later"),
    ],
)
def test_a_missing_program_is_named_before_any_request(archive, config, tmp_path, options, message):
    (tmp_path / "bin").mkdir()
    for name in ("bash", "which"):
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    path = f"{tmp_path / 'bin'}{os.pathsep}{Path(sys.executable).parent}"
    assert message in run(config, *options, status=2, env=os.environ | {"PATH": path})
    assert archive.requests == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lost", "message"),
    [("mm9.fa.gz", "`reference.genome`"), ("GSE80346_family", "`geo.series`")],
)
def test_a_wrong_address_stops_the_run_before_any_reads(archive, config, lost, message):
    publish(archive, with_reads=False)
    archive.files = {path: content for path, content in archive.files.items() if lost not in path}
    assert message in run(config, "samples", status=2).rpartition("error: ")[2]
    assert not archive.asked("/files/")


@pytest.mark.slow
@pytest.mark.tools(*ALIGNERS, *SRA_TOOLS)
@pytest.mark.usefixtures("offline_sra_tools")
def test_the_planted_genes_are_recovered_from_the_accession(archive, config, tmp_path_factory):
    truth = publish(archive, with_reads=True)
    archive.faults["/files/vol1/SRR9000000000.fastq.gz"] = [None, "cut", "ignore range"]
    folder, results = config.parent, config.parent / "results/gse80345"
    command = [*SNAKEMAKE, "--configfile", config, "--sdm", "conda", "--cores", 2]
    environment = conda_standin.install(tmp_path_factory.mktemp("conda"))
    printed = call(*command, cwd=folder, env=environment)

    table = assert_recovered(results)
    assert re.search("Published genes, with depth .*: 0 of 9 found", printed)
    assert "Results are in results/gse80345/" in printed

    assert not archive.asked(NEVER)
    assert not [
        file
        for file in folder.rglob("*")
        if file.name.endswith((".fastq.gz", ".fastq", ".sra", ".sam", ".part"))
    ]
    assert (folder / "resources/mm9/mm9/hisat2").is_dir()

    libraries = read_tsv(results / "libraries.tsv")
    assert_no_read_lost(libraries, truth)
    assert not any(libraries["flags"])
    rna = libraries[libraries["assay"] == "rna"]
    assert set(zip(rna["tissue"], rna["strandedness"], strict=True)) == {
        ("amygdala", "reverse"),
        ("frontal cortex", "forward"),
        ("hypothalamus", "unstranded"),
    }
    for name in rna["sample"]:
        counts = read_tsv(results / f"counts/rna/{name}.tsv")["count"]
        assert (counts - truth[name]).abs().sum() < 0.02 * truth[name].sum()

    published = read_tsv(results / "published.tsv")
    assert published["status"][~published["gene"].isin(NAMES)].tolist() == ["not tested"] * 18
    assert set(published["gene"][published["status"] == "new"]) >= set(table["gene_id"])
    assert set(published["calibrated_status"][published["status"] == "new"]) <= {
        "found",
        "not found",
    }
    assert read_json(results / "provenance.json")["runs_from_sra"] == [ONLY_AT_SRA]
    assert {"hisat2", "bowtie2", "samtools", "featureCounts", "fastp"} <= set(
        read_json(results / "provenance.json")["versions"]
    )

    # Swapping two labels in the sheet changes that group alone, and no reads are touched.
    before = {file: file.read_bytes() for file in results.glob("groups/*/genes.tsv")}
    sheet = results / "samples.tsv"
    lines = sheet.read_text().splitlines(keepends=True)
    other = next(i for i, line in enumerate(lines) if "A_30_CK1\t" in line)
    lines[1], lines[other] = (
        lines[1].replace("intruder", "control"),
        lines[other].replace("control", "intruder"),
    )
    sheet.write_text("".join(lines))
    archive.requests.clear()
    printed = call(*command, cwd=folder, env=environment)
    assert sheet.read_text() == "".join(lines)
    assert sum(file.read_bytes() != table for file, table in before.items()) == 1
    assert not re.search(r"\(Rule: (align_with|count_)", printed)
    assert not archive.asked("/files/")


@pytest.mark.slow
@pytest.mark.tools(*ALIGNERS, *SRA_TOOLS)
@pytest.mark.usefixtures("offline_sra_tools")
def test_the_deposited_counts_and_a_file_that_stays_broken(archive, config):
    truth = publish(archive, with_reads=True, counts_route=True)
    overlay = yaml.safe_load((ROOT / "config/gse80345_counts.yaml").read_text())
    overlay["reference"]["annotation"] = f"{archive.base}/ensembl.gtf.gz"
    config.with_name("counts.yaml").write_text(yaml.safe_dump(overlay))
    command = [*SNAKEMAKE, "--configfile", config, "counts.yaml", "--cores", 2]
    folder, results = config.parent, config.parent / "results/gse80345_counts"
    whole = archive.files[f"/files/vol1/{BROKEN}.fastq.gz"]
    archive.damage(f"/files/vol1/{BROKEN}.fastq.gz")

    printed = call(*command, cwd=folder, status=1)
    assert re.search(f"error: Run {BROKEN} of sample GSM9000000002 .*under fastq_1", printed)
    assert len(list(results.glob("counts/h3k27ac/*.tsv"))) == 11
    assert not (results / "discoveries.tsv").exists()

    # The message's remedy works, and nothing else is fetched or aligned again.
    (folder / "own.fastq.gz").write_bytes(whole)
    sheet = read_tsv(results / "samples.tsv", ("accession", "file", "column"))
    broken = sheet["accession"] == BROKEN
    sheet.loc[broken, "accession"], sheet["fastq_1"] = (
        "",
        broken.map({True: "../../own.fastq.gz", False: ""}),
    )
    sheet.to_csv(results / "samples.tsv", sep="\t", index=False)
    archive.requests.clear()
    printed = call(*command, cwd=folder)
    assert printed.count("(Rule: align_with") == 1
    assert archive.asked("/files/") == archive.asked("/sra/") == []

    assert_recovered(results)
    assert_no_read_lost(read_tsv(results / "libraries.tsv"), truth)
