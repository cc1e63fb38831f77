"""The real example, with a stand-in that serves its files at their public paths."""

import gzip
import re
import sys

import pytest

from ssa.layout import PACKAGE
from ssa.output import read_tsv
from tests.workflow.manual import blocks
from tests.workflow.running import SSA, call, planned, run

SOURCE = "/chrarnold/GRaNIEData/a1a19b8ef7d26692504af5aab2b56f5624b0244d/inst/extdata"
ANNOTATION = "/pub/release-110/gtf/homo_sapiens/Homo_sapiens.GRCh38.110.gtf.gz"


def as_ensembl_gtf(genes):
    """A gene, a transcript and an exon each, on chromosomes with no `chr`."""
    lines = ["#!genome-build GRCh38.p14"]
    for gene in genes.itertuples():
        names = f'gene_id "{gene.Index}";' + f' gene_name "{gene.symbol}";' * (gene.symbol != "")
        place = f"{gene.start}\t{gene.end}\t.\t{gene.strand}\t."
        for feature in ("gene", "transcript", "exon"):
            own = f' transcript_id "T{gene.Index}";' * (feature != "gene")
            lines.append(
                f"{gene.chr.removeprefix('chr')}\tensembl\t{feature}\t{place}\t{names}{own}"
            )
    return gzip.compress("\n".join([*lines, ""]).encode(), 1)


def test_the_sheet_has_the_donors_sexes(data):
    sheet = read_tsv(PACKAGE / "starters/macrophage/samples.tsv")
    sexes = read_tsv(data / "macrophage/metadata.sampled.tsv").set_index("sample_id")["sex"]
    donors = sexes.drop(["eipl_D", "fikt_D", "uaqe_D", "qaqx_D"])  # mislabelled, or with no RNA
    for _, rows in sheet.groupby("assay"):
        assert rows.set_index("sample")["condition"].to_dict() == donors.to_dict()


@pytest.mark.slow
def test_it_is_ready_to_run(tmp_path):
    call(*SSA, "init", tmp_path, "--from", "macrophage")
    jobs = planned(tmp_path / "config.yaml")
    assert (jobs["download_file"], jobs["download_reference"], jobs["write_report"]) == (2, 1, 1)


@pytest.mark.slow
def test_the_sexes_differ_on_chromosome_x_in_both_rna_and_peaks(archive, data, tmp_path):
    folder, config = data / "macrophage", tmp_path / "sexes/config.yaml"
    known = read_tsv(folder / "genes.tsv.gz").drop_duplicates("gene").set_index("gene")
    archive.files[ANNOTATION] = as_ensembl_gtf(known)
    archive.files |= {f"{SOURCE}/{file.name}": file.read_bytes() for file in folder.glob("counts*")}
    call(*SSA, "init", config.parent, "--from", "macrophage")
    text, addresses = re.subn(r"https://[^/]+", archive.base, config.read_text())
    config.write_text(text)
    printed = run(config)
    assert addresses == len({path for path, _ in archive.requests}) == 3
    assert "warning" not in printed

    found = read_tsv(config.parent / "results/sexes/discoveries.tsv")
    assert len(found) >= 50
    on_x = found[found["gene_chromosome"] == "X"]
    assert len(on_x) >= 0.75 * len(found)
    assert (on_x["direction"] == "down").mean() >= 0.9  # one X in males, and two in females
    assert (known["chr"][on_x["gene_id"]] == "chrX").all()
    named = found[found["symbol"] != found["gene_id"]]
    for ours, theirs in [("symbol", "symbol"), ("gene_start", "start"), ("gene_end", "end")]:
        assert named[ours].tolist() == known[theirs][named["gene_id"]].tolist()
    zfx, best = found.set_index("symbol").loc["ZFX"], found.iloc[0]  # as the tutorial has them
    assert [round(2 ** -zfx[f"{assay}_effect"], 1) for assay in ("rna", "atac")] == [1.7, 2.0]
    assert zfx["atac_distance"] < 1000
    assert (best["symbol"], round(best["atac_distance"] / 1000)) == ("ZRSR2", 65)
    assert (found["atac_best_peak"] == best["atac_best_peak"]).sum() == 2
    (quoted,) = blocks("text", "docs/tutorial.md", "RNA and ATAC in macrophages")
    assert quoted in printed

    (code,) = blocks("python", "docs/recipes.md")
    assert quoted in call(sys.executable, "-c", code.replace("my-study", "sexes"), cwd=tmp_path)
    for name in ("discoveries.tsv", "summary.tsv", "report.html"):
        written = (tmp_path / "from-python" / name).read_bytes()
        assert written == (config.parent / "results/sexes" / name).read_bytes()
    assert (tmp_path / "effects.pdf").stat().st_size > 10_000
