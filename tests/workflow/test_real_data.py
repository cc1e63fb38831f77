import shutil

import pytest

from ssa.output import read_tsv
from tests.workflow.running import SNAKEMAKE, call, run, write_config, write_sheet


@pytest.mark.slow
def test_two_finished_tables(data, tmp_path):
    folder = data / "rna_acetylation"
    assays = {
        name: {"kind": "table", "file": str(folder / f"{name}.tsv")} for name in ("rna", "k9a")
    }
    config = write_config(tmp_path / "elsewhere", assays=assays, alpha=0.1, bound="product")
    printed = call(*SNAKEMAKE, "--configfile", config, "--cores", 2, cwd=tmp_path)
    found = read_tsv(tmp_path / "results/study/discoveries.tsv")
    assert sorted(found["gene_id"]) == ["HSPA1B", "IFRD1", "SLC25A25", "TTN"]
    assert read_tsv(tmp_path / "results/study/summary.tsv")["genes_tested"].tolist() == [12_949]
    assert "\nSLC25A25 " in printed


@pytest.mark.slow
def test_counts_and_bams_run_through_to_the_gene_table(data, tmp_path):
    rna = read_tsv(data / "mammary/samples.tsv").assign(assay="rna")
    chip = read_tsv(data / "mouse_h3k27ac/samples.tsv").assign(assay="chip")
    chip["file"] = [data / f"mouse_h3k27ac/{name}.bam" for name in chip["sample"]]
    expression = {"counts": str(data / "mammary/counts.tsv.gz"), "covariates": ["batch"]}
    config = write_config(
        tmp_path,
        samples=write_sheet(tmp_path, rna.to_dict("records") + chip.to_dict("records")),
        reference={"annotation": str(data / "annotation/mm10_exons.saf.gz")},
        bound="product",
        shuffles=8,
        assays={
            "rna": {"kind": "expression", "treated": "luminal", "control": "basal", **expression},
            "chip": {
                "kind": "windows",
                "treated": "tet2_ko",
                "control": "wild_type",
                "statistic": "log_ratio",
                "min_count": 3,
            },
        },
    )
    printed = run(config)
    results = tmp_path / "results/study"
    genes = read_tsv(results / "groups/all/genes.tsv").set_index("gene_id")
    edger = read_tsv(data / "mammary/edger_batch.tsv.gz").set_index("gene_id")
    assert len(genes) > 1000
    assert (genes["rna_statistic"] - edger["z"].abs()[genes.index]).abs().median() < 0.01
    found = read_tsv(results / "discoveries.tsv")
    assert len(found) == read_tsv(results / "summary.tsv")["discoveries"][0] <= 3
    answer = "luminal with basal in rna, and tet2_ko with wild_type in chip, "
    answer += f"{len(found) or 'none'} of the {len(genes):,} tested genes"
    assert answer in " ".join(printed.split())


@pytest.mark.slow
@pytest.mark.tools("bowtie2", "fastp", "samtools", "bedtools")
def test_yeast_reads_go_from_fastq_to_window_counts(data, tmp_path):
    folder = shutil.copytree(data / "yeast_reads", tmp_path / "my $reads, 'raw'")
    before = {file: (file.stat().st_mtime_ns, file.read_bytes()) for file in folder.iterdir()}
    rows = [
        {"sample": f"{name} é", "assay": assay, "condition": condition}
        | {f"fastq_{mate}": folder / f"{name}-1_vii_{mate}.fastq.gz" for mate in (1, 2)}
        for assay, names in [("first", "AC"), ("second", "BD")]
        for name, condition in zip(names, ("treated", "control"), strict=True)
    ]
    windows = {"kind": "windows", "window": 500}
    reference = {"genome": "chrVII.fa.gz", "annotation": "chrVII.gtf", "folder": "../kept $here"}
    config = write_config(
        tmp_path,
        samples=write_sheet(tmp_path, rows),
        reference={key: f"{folder.name}/{value}" for key, value in reference.items()},
        assays={"first": windows, "second": dict(windows)},
    )
    (tmp_path / "genome.1.bt2").write_text("another index, where Bowtie 2 looks first")
    run(config)
    results = tmp_path / "results/study"
    assert {
        file: (file.stat().st_mtime_ns, file.read_bytes()) for file in folder.iterdir()
    } == before
    libraries = read_tsv(results / "libraries.tsv")
    given = libraries["reads"] / (1 - libraries["too_short_rate"])
    assert round(given[0]) == 47_228 / 4
    assert libraries["adapters_trimmed"].all()
    assert (libraries["aligned_rate"] > 0.7).all()
    assert (libraries["duplicate_rate"] > 0).all()

    genes = [line.split("\t") for line in (folder / "chrVII.gtf").read_text().splitlines()]
    bed = [
        (g[0], max(int(g[3]) - 501, 0), int(g[4]) + 500, g[8].split('"')[1])
        for g in genes
        if g[2] == "gene"
    ]
    (tmp_path / "windows.bed").write_text("".join("\t".join(map(str, row)) + "\n" for row in bed))
    (bam,) = results.glob("alignments/first/A*.bam")
    call("samtools", "view", "-b", "-q", 10, "-F", "0xF84", "-o", tmp_path / "kept.bam", bam)
    lines = call("bedtools", "intersect", "-c", "-a", "windows.bed", "-b", "kept.bam", cwd=tmp_path)
    expected = {line.split()[3]: int(line.split()[4]) for line in lines.splitlines()}
    counts = read_tsv(next(results.glob("counts/first/A*.tsv")))
    assert dict(counts.to_numpy()) == expected
    assert sum(expected.values()) > 5000


@pytest.mark.slow
@pytest.mark.tools("samtools", "bedtools")
def test_two_mammary_contrasts_run_beside_reads_in_regions(data, tmp_path):
    """The H3K27ac reads are another study's, so they test the counting and not the biology."""
    bams = data / "mouse_h3k27ac"
    chip = read_tsv(bams / "samples.tsv").assign(assay="chip")
    chip["file"] = [bams / f"{name}.bam" for name in chip["sample"]]
    call(
        "samtools", "view", "-b", "-q", 10, "-F", "0xF84", "-o", tmp_path / "a.bam", chip["file"][0]
    )
    sort_and_merge = "bedtools bamtobed -i a.bam | sort -k1,1 -k2,2n | bedtools merge -d 300000"
    call("sh", "-c", f"{sort_and_merge} > peaks.bed", cwd=tmp_path)
    rna = read_tsv(data / "mammary/samples.tsv").assign(assay="rna")
    rna = rna.rename(columns={"condition": "cells", "batch": "condition"})
    counts = {"counts": str(data / "mammary/counts.tsv.gz"), "covariates": ["cells"]}
    regions = {"regions": "peaks.bed", "treated": "tet2_ko", "control": "wild_type"}
    config = write_config(
        tmp_path,
        samples=write_sheet(tmp_path, rna.to_dict("records") + chip.to_dict("records")),
        treated=["pregnant", "lactate"],
        control="virgin",
        reference={"annotation": str(data / "annotation/mm10_exons.saf.gz")},
        assays={"rna": {"kind": "expression", **counts}, "chip": {"kind": "peaks", **regions}},
    )
    assert "chip has one comparison" in run(config)
    results = tmp_path / "results/study"
    contrasts = read_tsv(results / "summary.tsv")["contrast"]
    assert contrasts.tolist() == ["pregnant vs virgin", "lactate vs virgin"]
    caseins = [  # Csn2, a milk protein
        read_tsv(results / f"groups/{level}_vs_virgin/statistics/rna.tsv").set_index("gene_id")[
            "effect"
        ]["12991"]
        for level in ("pregnant", "lactate")
    ]
    assert 2 < caseins[0] < caseins[1]
    command = ["bedtools", "intersect", "-nonamecheck", "-c", "-a", "peaks.bed", "-b", "a.bam"]
    lines = call(*command, cwd=tmp_path)
    expected = {
        f"{c}:{int(s) + 1}-{e}": int(n) for c, s, e, n in map(str.split, lines.splitlines())
    }
    assert dict(read_tsv(results / f"counts/chip/{chip['sample'][0]}.tsv").to_numpy()) == expected
