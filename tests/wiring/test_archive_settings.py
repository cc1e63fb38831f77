"""The settings for GEO, downloads and references, against a stand-in with made-up samples."""

import gzip
import math
import re

import pytest

from ssa import InputError
from ssa.archives.download import Remote
from ssa.output import read_json, read_tsv
from ssa.plan.config_files import load_plan
from ssa.steps.download import download_reference
from ssa.steps.reference import parse_annotation
from ssa.steps.samples import look_up_samples
from tests.messages import naming
from tests.standin import experiment, soft_family, soft_sample
from tests.workflow.running import run, write_config, write_sheet
from tests.workflow.simulated_reads import Genome

COUNTS = "!Sample_supplementary_file_1 = ftp://ftp.ncbi.nlm.nih.gov/geo/samples/{}_counts.txt"
TITLES = [f"{level} RNA {n}" for level in ("ko", "wt") for n in ("old", "new", "spare")]
TITLES += [f"{level} {mark}" for mark in ("H3K27ac", "H3K4me3") for level in ("ko", "wt")]
RNA, CHIP = TITLES[:6], TITLES[6:8]


@pytest.fixture
def settings(archive, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    samples = []
    for n, title in enumerate([*TITLES, "ko open", "wt open"]):
        strategy = "RNA-Seq" if title in RNA else "OTHER" if "open" in title else "ChIP-Seq"
        text = soft_sample(n, f"{title} day1", strategy, extra=[COUNTS.format(n)])
        samples.append(text.replace("Mus musculus", "Danio rerio") if "spare" in title else text)
        archive.add_run(experiment(n), f"SRR{9_000_000_000 + n}", {"": b"reads"})
        archive.files[f"/geo/samples/{n}_counts.txt"] = b"Sim1\t5\n"
    archive.add_family("GSE1000", soft_family("GSE1000", samples))
    noted = [
        text.replace("!Sample_type", "!Sample_characteristics_ch1 = mother: ko\n!Sample_type")
        for text in samples[1:]
    ]
    archive.add_family("GSE2000", soft_family("GSE2000", noted))
    archive.files["/viewer/GSE3000/gse"] = (
        soft_family("GSE3000", samples[1:]).partition("^SAM")[0].encode()
    )
    archive.files["/viewer/GSE3000/gsm"] = "".join(samples[1:]).encode()
    Genome().publish(archive, "sim1")
    labels = {"condition": {"treated": "ko", "control": "wt"}, "day": {"1": "day1", "2": "day2"}}
    return {
        "group_by": ["day"],
        "assays": {"rna": {"kind": "expression"}, "chip": {"kind": "windows"}},
        "geo": {"series": "GSE1000", "assays": {"chip": {"antibody": "H3K27ac"}}, "labels": labels},
        "reference": {"build": "sim1"},
        "urls": archive.urls,
        "downloads": {"wait": 0, "attempts": 1},
    }


@pytest.fixture
def sheet(settings, tmp_path):
    """Run the lookup's step with some `geo` settings changed, and return its sheet, by title."""

    def look_up(**geo):
        config = load_plan([write_config(tmp_path, **settings)], {"geo": geo})
        look_up_samples(config, [], "{sample}.bam", False, "lookup.json")
        table = read_tsv(config.sheet, ("day", "accession"))
        assert len(read_json("lookup.json")["rows"]) == len(table)
        return table.set_index(table["title"].str.removesuffix(" day1"))

    return look_up


@pytest.mark.settings(
    "geo.series", "geo.organism", "geo.ignore_characteristics", "geo.assays.match"
)
@pytest.mark.settings("geo.assays.exclude", "geo.assays.antibody", "geo.assays.strategy")
@pytest.mark.settings("geo.leave_out", "urls.geo", "urls.geo_query", "urls.ena")
@pytest.mark.parametrize(
    ("geo", "titles"),
    [
        ({}, RNA + CHIP),
        ({"series": "GSE3000"}, RNA[1:] + CHIP),
        ({"series": "GSE2000", "ignore_characteristics": "mother"}, RNA[1:] + CHIP),
        ({"leave_out": ["GSM9000000000", "WT RNA spare day1"]}, RNA[1:5] + CHIP),
        ({"organism": "Mus musculus"}, [t for t in RNA + CHIP if "spare" not in t]),
        ({"assays": {"rna": {"match": "old|spare"}}}, [t for t in RNA + CHIP if "new" not in t]),
        ({"assays": {"rna": {"exclude": "old"}}}, [t for t in RNA + CHIP if "old" not in t]),
        ({"assays": {"chip": {"antibody": "H3K4me3"}}}, RNA + TITLES[8:]),
        ({"assays": {"chip": {"antibody": [], "strategy": "OTHER"}}}, [*RNA, "ko open", "wt open"]),
    ],
)
def test_which_samples_are_taken(sheet, geo, titles):
    assert sheet(**geo).index.tolist() == titles


def test_a_characteristic_that_is_not_ignored_confuses_the_labels(sheet):
    with pytest.raises(InputError, match="can't be labelled"):
        sheet(series="GSE2000")


@pytest.mark.settings("geo.labels", "geo.required_groups", "geo.assays.counts")
def test_labels_required_groups_and_supplied_counts(sheet):
    labels = {"condition": {"treated": "wt", "control": "ko"}}
    table = sheet(labels=labels, assays={"rna": {"counts": "counts"}}, required_groups={"day": [1]})
    assert table["condition"].tolist() == [
        "treated" if "wt" in t else "control" for t in table.index
    ]
    assert table["file"].str.endswith("_counts.txt").tolist() == [t in RNA for t in table.index]
    assert table["accession"][CHIP].tolist() == ["SRR9000000006", "SRR9000000007"]
    with pytest.raises(InputError, match="group 2 doesn't have every assay"):
        sheet(required_groups={"day": [1, 2]})


def test_a_design_s_columns_are_labelled_in_place_of_the_condition(sheet, settings):
    settings["design"] = "~ genotype"
    settings["assays"]["chip"]["statistic"] = "z"
    with pytest.raises(InputError, match=r"`geo\.labels\.genotype` is missing"):
        sheet()
    labels = settings["geo"]["labels"]
    labels["genotype"] = labels.pop("condition")
    table = sheet(assays={"chip": {"antibody": "H3K27ac|H3K4me3"}})
    assert table["genotype"].tolist() == [
        "treated" if "ko" in title else "control" for title in RNA + TITLES[6:]
    ]


@pytest.mark.settings("downloads.attempts", "downloads.wait", "downloads.parallel")
@pytest.mark.settings("urls.ena_files", "urls.ucsc", "reference.build", "reference.folder")
def test_downloads_take_turns_try_again_and_go_where_they_are_told(archive, settings, tmp_path):
    settings["downloads"] = {"attempts": 3, "wait": 0.3, "parallel": 1}
    settings["reference"]["folder"] = "shared"
    config, reads = write_config(tmp_path, **settings), "/files/vol1/SRR900000000{}.fastq.gz"
    run(config, "samples")
    archive.faults |= {reads.format(0): [503] * 3, reads.format(1): [503] * 2}
    archive.requests.clear()
    wanted = [f"results/study/runs/SRR900000000{n}" for n in (0, 1)]
    fetched = tmp_path / wanted[1] / "SRR9000000001.fastq.gz"
    genome = "shared/sim1/sim1/genome.fa"
    printed = run(config, *wanted, genome, "--cores", 2, status=2)
    assert re.search("SRR9000000000.* after 3 tries", printed)
    asked = [path for path, _ in archive.asked("/files/")]
    assert asked[:3] == [asked[0]] * 3 != asked[3:] == [asked[3]] * 3
    assert fetched.read_bytes() == b"reads"
    assert (tmp_path / genome).read_bytes() == gzip.decompress(Genome().fasta)
    log = (tmp_path / "results/study/logs/download_run/SRR9000000001.log").read_text()
    assert re.findall(r"again in (\d+) s", log) == ["0", "1"]

    # A finished download is kept, even when Snakemake is told to make it again.
    archive.requests.clear()
    run(config, wanted[1], "--force")
    assert not archive.asked("/files/")
    assert fetched.read_bytes() == b"reads"


@pytest.mark.settings("urls.sra")
def test_reads_that_no_archive_has_stop_the_lookup(archive, settings, sheet):
    del archive.files["/files/vol1/SRR9000000001.fastq.gz"]
    archive.faults["/files/vol1/SRR9000000006.fastq.gz"] = ["web page"]
    archive.faults["/files/vol1/SRR9000000002.fastq.gz"] = [403]  # only busy
    with pytest.raises(InputError, match=r"(?s)2 problems.*SRR9000000006.*web page.*`urls.sra`"):
        sheet()
    assert not archive.asked("/sra/")
    settings["urls"] = archive.all_urls
    with pytest.raises(InputError, match=r"SRR9000000001 of sample GSM9000000001.*At SRA, .*404"):
        sheet()
    archive.files["/sra/SRR9000000001/SRR9000000001"] = b"NCBI.sra"
    assert len(sheet()) == 8


@pytest.mark.settings("trim")
def test_trimmed_reads_get_other_bams(tmp_path):
    rows = [
        {"sample": level, "assay": assay, "condition": level, "fastq_1": f"{assay}_{level}.fq"}
        for assay in "ab"
        for level in ("treated", "control")
    ]
    for name in [*(row["fastq_1"] for row in rows), "genome.fa", "genes.gtf"]:
        (tmp_path / name).write_text(name)
    config = write_config(
        tmp_path,
        samples=write_sheet(tmp_path, rows),
        reference={"genome": "genome.fa", "annotation": "genes.gtf"},
        assays={name: {"kind": "windows"} for name in "ab"},
    )
    bams = {}
    for trim in ("false", "true"):
        plan = run(config, "--dry-run", "--config", f"trim={trim}")
        bams[trim] = set(re.findall(r"alignments/\S+\.bam", plan))
    assert len(bams["false"]) == len(bams["true"]) == 4
    assert bams["false"].isdisjoint(bams["true"])


@pytest.mark.parametrize(
    ("file", "genes"),
    [("refGene", "refGene"), ("sim1.ensGene", "ensGene"), ("sim1.ncbiRefSeq", "ncbiRefSeq")],
)
def test_a_build_s_genes_are_found_under_ucsc_s_other_names(
    archive, settings, tmp_path, file, genes
):
    plan = load_plan([write_config(tmp_path, **settings)])
    folder = "/ucsc/sim1/bigZips/genes"
    content = archive.files.pop(f"{folder}/sim1.refGene.gtf.gz")
    remote = Remote(f"{archive.base}{folder}/sim1.refGene.gtf.gz", "The annotation")
    with pytest.raises(InputError, match=naming(folder, "GTF", "`reference.annotation`")):
        download_reference(remote, plan, "genes.gtf.gz")
    archive.files[f"{folder}/{file}.gtf.gz"] = content
    download_reference(remote, plan, "genes.gtf.gz")
    parse_annotation("genes.gtf.gz", True, "parsed", "record.json")
    assert (tmp_path / "genes.gtf.gz").read_bytes() == content
    assert read_json("record.json")["gene_set"] == genes


@pytest.mark.settings("reference.genome")
def test_a_genome_of_one_s_own_is_used_in_place_of_the_build_s(archive, settings, tmp_path):
    (tmp_path / "own.fa").write_text(">chr1\nACGT\n")
    settings["reference"]["genome"] = "own.fa"
    run(write_config(tmp_path, **settings), "unpack_genome")
    (lengths,) = tmp_path.glob("resources/sim1/*/lengths.json")
    assert read_json(lengths)["lengths"] == {"chr1": 4}
    assert not archive.asked("sim1.fa")


def test_swapping_two_samples_downloads_turns_the_effect_round(archive, tmp_path):
    for name, count in [("high", 400), ("low", 100)]:
        archive.files[f"/{name}.txt"] = f"Sim1\t{count}\nSim2\t100\nSim3\t100\n".encode()
    assays = {name: {"kind": "windows", "pseudocount": 0} for name in "ab"}
    config = write_config(tmp_path, samples="samples.tsv", assays=assays, accept=["copies"])
    wanted = "results/study/groups/all/genes.tsv"
    for files, ratio in [(["high", "low"], 4), (["low", "high"], 1 / 4)]:
        rows = [
            {"sample": level, "assay": a, "condition": level, "file": f"{archive.base}/{file}.txt"}
            for a in assays
            for level, file in zip(["treated", "control"], files, strict=True)
        ]
        write_sheet(tmp_path, rows)
        run(config, wanted)
        effects = read_tsv(tmp_path / wanted).set_index("gene_id")["a_effect"]
        assert effects["Sim1"] == pytest.approx(math.log(ratio))
    assert len(archive.asked(".txt")) == 2
