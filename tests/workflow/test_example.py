import hashlib
import re
import shutil

import pytest

from ssa import InputError
from ssa.output import read_json, read_tsv
from ssa.plan.config_files import load_plan
from tests.conftest import ROOT
from tests.workflow.conftest import EXAMPLE
from tests.workflow.manual import blocks
from tests.workflow.running import SNAKEMAKE, call, planned, run


@pytest.fixture
def results(example):
    return example / "results/example"


@pytest.fixture
def copy(example, tmp_path):
    return shutil.copytree(example, tmp_path / "moved")


def genes(table):
    return set(zip(table["tissue"], table["time"], table["gene_id"], strict=True))


@pytest.mark.settings("example")
def test_the_planted_genes_are_found(results):
    truth = read_tsv(results / "simulated/truth.tsv")
    planted = genes(truth[truth["in_both"]])
    found = genes(read_tsv(results / "discoveries.tsv"))
    assert len(found & planted) >= 0.75 * len(planted)
    assert len(found - planted) <= 0.2 * len(found)  # twice alpha, for one draw


def test_it_ends_with_the_answer_and_where_the_results_are(example, results):
    ending = (example / "printed").read_text()
    assert (results / "answer.txt").read_text() in ending
    assert ending.rstrip().endswith(f"{results}/. Start with report.html.")
    (quoted,) = blocks("text", "docs/tutorial.md", "A simulated study")
    assert quoted in ending


def test_groups_without_chip_are_noted_and_cost_no_work(results):
    summary = read_tsv(results / "summary.tsv")
    assert summary["time"].tolist() == [30, 60, 120] * 3
    assert summary["status"].tolist() == ["analysed", "skipped", "analysed"] * 3
    assert all("no h3k27ac" in note for note in summary["note"][summary["time"] == 60])
    assert not list(results.rglob("*-60*"))
    assert summary["discoveries"].sum() == len(read_tsv(results / "discoveries.tsv"))


def test_each_group_s_thresholds_give_its_discoveries(results):
    summary = read_tsv(results / "summary.tsv").dropna(subset="rna_threshold")
    assert len(summary) >= 3
    for row in summary.itertuples():
        table = read_tsv(results / f"groups/{row.tissue.replace(' ', '_')}-{row.time}/genes.tsv")
        inside = (table["rna_statistic"] >= row.rna_threshold) & (
            table["h3k27ac_statistic"] >= row.h3k27ac_threshold
        )
        assert inside.equals(table["discovered"])
        assert inside.equals(table["q_value"] <= 0.1)


@pytest.mark.parametrize(
    "file", ["answer.txt", "gene_table.md", "gene_table.tex", "summary.tsv", "report.html"]
)
def test_the_data_is_called_simulated(results, file):
    assert "Simulated data" in (results / file).read_text()


def test_provenance_has_the_inputs_and_the_resolved_settings(example, results):
    provenance = read_json(results / "provenance.json")
    assert provenance["settings"]["assays"]["h3k27ac"]["pseudocount"] == 0.5
    assert {"ssa", "python", "numpy", "snakemake"} <= provenance["versions"].keys()
    assert len(provenance["inputs"]) == 24 + 2
    for entry in provenance["inputs"]:
        assert entry["sha256"] == hashlib.sha256((example / entry["path"]).read_bytes()).hexdigest()


def test_another_alpha_redoes_the_analysis_and_counts_nothing_again(copy):
    jobs = planned(EXAMPLE, "--directory", copy, "--config", "alpha=0.2")
    assert jobs == {
        "analyse_group": 6,
        "draw_group": 6,
        "write_tables": 1,
        "write_report": 1,
        "all": 1,
    }


@pytest.mark.slow
def test_a_moved_study_is_up_to_date_and_another_window_counts_again(copy):
    assert planned(EXAMPLE, "--directory", copy) == {}
    narrower = planned(EXAMPLE, "--directory", copy, "--config", "assays={h3k27ac: {window: 500}}")
    assert (narrower["count_windows"], narrower["analyse_group"]) == (24, 6)
    assert "simulate_example" not in narrower


@pytest.mark.slow
@pytest.mark.settings("seed")
def test_the_seed_draws_another_example(results, tmp_path):
    truth = "results/example/simulated/truth.tsv"
    run(EXAMPLE, truth, "--directory", tmp_path, "--config", "seed=2")
    first, second = read_tsv(results / "simulated/truth.tsv"), read_tsv(tmp_path / truth)
    assert len(genes(first) & genes(second)) < 0.1 * len(first) == 0.1 * len(second)


@pytest.mark.slow
def test_snakemake_s_own_report(copy):
    call(*SNAKEMAKE, "--report", "snakemake.html", cwd=copy)
    page = (copy / "snakemake.html").read_text()
    for name in (
        "discoveries.tsv",
        "results.xlsx",
        "gene_table.png",
        "shared_genes.png",
        "pca.png",
    ):
        assert name in page


@pytest.mark.slow
def test_the_root_snakefile_builds_the_example(tmp_path):
    assert re.search(r"^count_windows +24$", call(*SNAKEMAKE, "-n", cwd=tmp_path), re.MULTILINE)


def test_the_reference_explains_every_output_column(results):
    explained = set(re.findall("`(.*?)`", (ROOT / "docs/outputs.md").read_text()))
    files = [*results.glob("*.tsv"), *results.glob("groups/**/*.tsv"), *results.glob("counts/*/*")]
    columns = {
        re.sub("^(rna|h3k27ac)_", "<assay>_", name) for file in files for name in read_tsv(file)
    }
    columns = {re.sub(r"^\w+-\d+_", "<group>_", name) for name in columns}
    assert columns - explained == {"tissue", "time"}


def test_no_output_column_can_be_hidden_by_a_grouping_column(results):
    grouped = [table for table in map(read_tsv, results.glob("*.tsv")) if "tissue" in table]
    columns = {name for table in grouped for name in table}
    assert len(grouped) == 3
    for name in columns - {"tissue", "time"}:
        with pytest.raises(InputError, match=f"can't use '{name}'"):
            load_plan([EXAMPLE], {"group_by": ["tissue", "time", name]})
