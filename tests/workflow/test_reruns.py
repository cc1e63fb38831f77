"""What a second run does after its inputs, or ssa, have changed."""

import hashlib
import os
import shutil

import pytest

from ssa.output import read_json, read_tsv
from ssa.pipeline.reruns import REVISIONS, digest_of_content
from tests.conftest import ROOT
from tests.wiring.peak_study import rows_of, write_inputs
from tests.workflow.conftest import EXAMPLE
from tests.workflow.running import jobs_in, run, write_config, write_sheet
from tests.workflow.two_tables import two_tables


def edit_unseen(file, old, new):
    """The file keeps its size and date."""
    before, text = file.stat(), file.read_text()
    assert old in text and len(old) == len(new)
    file.write_text(text.replace(old, new, 1))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.slow
def test_tables_and_annotations_of_the_same_size_and_date_are_read_again(tmp_path):
    write_inputs(tmp_path)
    levels = ["low", "none"]
    config = write_config(
        tmp_path,
        samples=write_sheet(tmp_path, rows_of("rna", levels) + rows_of("atac", levels)),
        treated="low",
        control="none",
        shuffles=0,
        reference={"annotation": "genes.tsv"},
        assays={
            "rna": {"kind": "expression", "counts": "rna.csv"},
            "atac": {"kind": "peaks", "counts": "atac.csv", "window": 5000},
        },
    )
    wanted, results = "results/study/provenance.json", tmp_path / "results/study"

    def rerun():
        run(config, wanted)
        for entry in read_json(tmp_path / wanted)["inputs"]:
            content = (tmp_path / entry["path"]).read_bytes()
            assert entry["sha256"] == hashlib.sha256(content).hexdigest(), entry["path"]
        return read_tsv(results / "groups/all/genes.tsv").set_index("gene_id").loc["SIMG005"]

    before = rerun()
    for name in ("rna.csv", "atac.csv"):
        edit_unseen(
            tmp_path / name, "low0,low1,low2,none0,none1,none2", "none0,none1,none2,low0,low1,low2"
        )
    after = rerun()
    for column in ("rna_effect", "atac_effect"):
        assert after[column] == pytest.approx(-before[column], rel=1e-3)
    edit_unseen(tmp_path / "genes.tsv", "\tSimg299\t", "\tOther99\t")
    rerun()


def test_a_large_file_s_digest_is_not_remembered_past_an_edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = tmp_path / "large.txt"
    file.write_text("a" * 2**24 + "b")
    digest_of_content(str(file))
    assert list(tmp_path.glob(".snakemake/ssa/*.sha256"))
    edit_unseen(file, "b", "c")
    assert digest_of_content(str(file)) == hashlib.sha256(file.read_bytes()).hexdigest()


@pytest.mark.slow
def test_a_reworded_message_redoes_the_analysis_and_counts_nothing_again(example, tmp_path):
    study = shutil.copytree(example, tmp_path / "study")
    for folder in ("ssa", "workflow", "envs"):
        shutil.copytree(ROOT / folder, tmp_path / "code" / folder)
    reader = tmp_path / "code/ssa/tables/workbook.py"
    reader.write_text(reader.read_text().replace("Excel", "Microsoft Excel"))
    edited = os.environ | {"PYTHONPATH": str(tmp_path / "code"), "PYTHONSAFEPATH": "1"}
    jobs = jobs_in(run(EXAMPLE, "--directory", study, "--dry-run", env=edited))
    assert {"analyse_group", "write_tables", "write_report"} <= jobs.keys()
    assert jobs.keys().isdisjoint(REVISIONS)


@pytest.mark.slow
def test_after_a_failed_rerun_the_old_results_are_set_aside(tmp_path):
    config, results = write_config(tmp_path, **two_tables(tmp_path)), tmp_path / "results/study"
    run(config)
    names = ["report.html", "answer.txt", "discoveries.tsv", "groups/all/genes.tsv"]
    first = {name: (results / name).read_bytes() for name in names}
    table = (tmp_path / "a.csv").read_text()

    run(config, "--touch", "--forceall", "--cores", 1)
    (tmp_path / "a.csv").unlink()
    run(config, "--dry-run", status=2)
    assert (results / "report.html").exists()
    assert "previous/report.html" in run(config, status=2)  # which stops before any job
    assert not (results / "report.html").exists()

    (tmp_path / "a.csv").write_text(table + "Sim999,1.0,7\n")
    assert "previous/report.html" in run(config, status=2)
    assert not any((results / name).exists() for name in names)
    assert {name: (results / "previous" / name).read_bytes() for name in names} == first

    (tmp_path / "a.csv").write_text(table)
    run(config)
    assert {name: (results / name).read_bytes() for name in names} == first
    assert not (results / "previous").exists()


@pytest.mark.slow
def test_a_group_that_the_study_has_lost_leaves_no_results(tmp_path):
    two_tables(tmp_path)
    assays = {assay: {"kind": "table"} for assay in "ab"}
    for tissues in (["liver", "lung"], ["lung"]):
        rows = [{"assay": a, "tissue": t, "file": f"{a}.csv"} for a in assays for t in tissues]
        sheet = write_sheet(tmp_path, rows)
        run(write_config(tmp_path, samples=sheet, group_by=["tissue"], assays=assays))
        assert sorted(path.name for path in tmp_path.glob("results/study/groups/*")) == tissues


@pytest.mark.slow
def test_the_report_is_set_aside_by_a_config_that_is_not_yaml_and_by_a_partial_rerun(
    example, tmp_path
):
    results = shutil.copytree(example, tmp_path / "study") / "results/example"
    broken = tmp_path / "study/config.yaml"
    broken.write_text(EXAMPLE.read_text() + "alpha: [0.1\n")
    assert "previous/report.html" in run(broken, status=2)
    (results / "previous/report.html").rename(results / "report.html")

    wanted = "results/example/groups/amygdala-30/genes.tsv"
    run(EXAMPLE, wanted, "--directory", tmp_path / "study", "--config", "alpha=0.2")
    assert [file.parent.name for file in results.rglob("report.html")] == ["previous"]
