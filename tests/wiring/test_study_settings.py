"""The method's settings, on a simulated study with two groups whose assays share noisy genes.

Each change is made in a copy of a finished run, so it must also rerun what it affects.
"""

import itertools
import shutil

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.methods.calibrated import calibrated
from ssa.models.design import Design
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import shuffles_of
from ssa.output import read_tsv
from tests.nulls.sources import nulls_of
from tests.workflow.running import run, write_config, write_sheet

GENES = pd.Index([f"Sim{number:03d}" for number in range(800)])
PLANTED = {"10": GENES[:12], "2": GENES[100:130]}  # by time; the second is also noisy
TREATED = np.arange(8) < 4
ALPHA = 0.2


def simulate():
    rng, tables = np.random.default_rng(0), {}
    for assay, time in itertools.product("ab", PLANTED):
        noise = np.where((np.arange(len(GENES)) >= 770) & (time == "2"), 0.8, 0.15)
        effect = GENES.isin(PLANTED[time]) * rng.uniform(0.2, 1.2, len(GENES))
        logs = rng.normal(size=(len(GENES), 8)) * noise[:, None] + np.outer(effect, TREATED)
        names = [f"{assay}{time}_{n}" for n in range(8)]
        table = pd.DataFrame(rng.poisson(300 * np.exp(logs * (1 + (assay == "b")))), GENES, names)
        tables[assay, time] = table.iloc[rng.permutation(len(GENES))]  # an order of its own
    return tables


COUNTS = simulate()


def write_and_run(folder):
    rows = []
    for (assay, time), table in COUNTS.items():
        table.to_csv(folder / f"{assay}{time}.csv")
        for name, condition in zip(table, np.where(TREATED, "treated", "control"), strict=True):
            labels = {"assay": assay, "time": time, "condition": condition}
            rows.append({"sample": name, "file": f"{assay}{time}.csv", **labels})
    (folder / "known.csv").write_text("time,gene\n10,Sim700\n2,Sim701\n")
    config = write_config(
        folder,
        name="two times",
        samples=write_sheet(folder, rows),
        group_by=["time"],
        group_units={"time": "h"},
        alpha=ALPHA,
        shuffles=9,
        seed=12,
        published="known.csv",
        bound="product",
        assays={name: {"kind": "windows", "statistic": "log_ratio"} for name in "ab"},
    )
    return run(config, "results/two_times/summary.tsv", "results/two_times/published.tsv")


@pytest.fixture(scope="module")
def folder(run_once):
    return run_once("study settings", write_and_run)


@pytest.fixture
def results(folder):
    return folder / "results/two_times"


@pytest.fixture
def rerun(folder, tmp_path):
    def with_settings(*settings, target="summary.tsv"):
        copy = shutil.copytree(folder, tmp_path / "copy")
        run(copy, f"results/two_times/{target}", "--config", *settings)
        return copy / "results/two_times"

    return with_settings


def log_ratios(assay, time, treated=TREATED):
    """log(O1/O2) about its median."""
    o1, o2 = (COUNTS[assay, time].loc[GENES, side].sum(axis=1) for side in (treated, ~treated))
    ratios = np.log((o1 + 0.5) / (o2 + 0.5))
    return ratios - ratios.median()


def statistics(time):
    return pd.DataFrame({assay: log_ratios(assay, time).abs() for assay in "ab"})


def genes(results, time):
    return read_tsv(results / f"groups/{time}/genes.tsv").set_index("gene_id").loc[GENES]


def summary(results):
    return read_tsv(results / "summary.tsv", ("time",)).set_index("time")


def assert_method(results, **method):
    """The result is the method's with these settings, and would differ without any one of them."""
    for time in PLANTED:
        effects = np.column_stack([log_ratios(assay, time) for assay in "ab"])
        expected = ssa.discover(statistics(time), ALPHA, effects=effects, **method)
        np.testing.assert_allclose(genes(results, time)["q_value"], expected.qvalues, rtol=0.01)
        assert genes(results, time)["discovered"].tolist() == expected.rejected.tolist()
        assert summary(results)["discoveries"][time] == expected.rejected.sum()
    for key in method:
        others = {name: value for name, value in method.items() if name != key}
        without = ssa.discover(statistics(time), ALPHA, effects=effects, **others).qvalues
        assert not np.allclose(without, expected.qvalues, rtol=0.05)


def shuffled(time, most, seed=12):
    """Each assay's log ratios under the real labels and each shuffle, in the order of GENES."""
    designs = {
        assay: Design.two_conditions(
            dict(zip(COUNTS[assay, time], map(str, TREATED), strict=True)), "True"
        )
        for assay in "ab"
    }
    plans = shuffles_of(designs, Shuffling(most, seed))
    return [
        np.array([log_ratios(assay, time, each.treated) for each in [own, *plans[assay].designs]])
        for assay, own in designs.items()
    ]


def shuffled_discoveries(time, most):
    """The discoveries under every pair of shuffles, without the genes that look like responses."""
    first, second = map(abs, shuffled(time, most))
    doubted = (first.argmax(axis=0) > 0) & (second.argmax(axis=0) > 0)
    pairs = itertools.product(first[1:, doubted], second[1:, doubted])
    return [int(ssa.discover(np.transpose(pair), ALPHA).rejected.sum()) for pair in pairs]


def calibrated_q(time, most, seed, direction):
    evidence = [Evidence(abs(each), np.sign(each)) for each in shuffled(time, most, seed)]
    return calibrated(evidence, nulls_of(evidence), ALPHA, direction).qvalues


@pytest.mark.settings("name", "alpha", "group_by", "group_units")
def test_each_group_is_analysed_by_itself(results):
    assert_method(results)
    found = read_tsv(results / "discoveries.tsv", ("time", "gene_id"))
    assert found["q_value"].max() > 0.05  # the default alpha
    for time, planted in PLANTED.items():
        own = found[(found["time"] == time) & found["gene_id"].isin(planted)]
        assert len(own) >= len(planted) / 2
        assert set(own["direction"]) == {"up"}
        columns = genes(results, time)[["a_statistic", "b_statistic"]]
        np.testing.assert_allclose(columns, statistics(time), atol=1e-6)
    headings = (results / "gene_table.md").read_text().split("|")[1:3]
    assert [cell.strip(" †") for cell in headings] == ["2 h", "10 h"]


@pytest.mark.settings("published")
def test_published_genes_are_looked_for_in_their_own_group(results):
    table = read_tsv(results / "published.tsv", ("time", "gene")).query("normalization == 'with'")
    for time, gene in [("10", "Sim700"), ("2", "Sim701")]:
        own = table[table["time"] == time].set_index("gene")
        ranks = statistics(time).rank(ascending=False, method="min").loc[gene]
        assert own.loc[gene, ["a_rank", "b_rank"]].tolist() == ranks.tolist()
        assert len(own.query("status == 'new'")) == summary(results)["discoveries"][time]


@pytest.mark.settings("bound", "rho", "assays.looseness")
def test_the_bound_rho_and_looseness(rerun):
    results = rerun("bound=adaptive", "rho=0.0002", "assays={b: {looseness: 3}}")
    assert_method(results, bound="adaptive", rho=0.0002, looseness=[1, 3])


@pytest.mark.settings("rank", "shuffles", "direction")
def test_without_ranks_or_shuffles_and_with_a_direction(rerun):
    results = rerun("rank=false", "shuffles=0", "direction=same")
    assert_method(results, rank=False, direction="same")
    assert "The FDR is unchecked" in (results / "warnings.txt").read_text()
    assert set(summary(results)["shuffle_check"]) == {"off"}


@pytest.mark.settings("thresholds")
def test_two_thresholds(rerun):
    results = rerun("thresholds=two", "shuffles=0")
    for time in PLANTED:
        best = ssa.rectangles(*statistics(time).to_numpy().T, ALPHA)[0]
        assert genes(results, time)["discovered"].tolist() == best.rejected.tolist()
        corner = summary(results).loc[time, ["a_threshold", "b_threshold"]].tolist()
        assert corner == pytest.approx(list(best.thresholds))


@pytest.mark.settings("shuffles")
def test_shuffled_statistics_stay_with_their_genes(rerun):
    checks = summary(rerun("shuffles=1200"))
    for time in PLANTED:
        found = shuffled_discoveries(time, 1200)
        columns = ["shuffles", "shuffles_with_discoveries", "most_in_a_shuffle"]
        assert checks.loc[time, columns].tolist() == [34 * 34, np.count_nonzero(found), max(found)]
    assert checks["expected_false"]["2"] > 3 > checks["expected_false"]["10"]


@pytest.mark.settings("bound", "direction", "seed")
def test_the_calibrated_bound_with_a_seed_that_swaps_values_with_the_number_of_shuffles(rerun):
    """Snakemake compares a rule's parameters as a set, so 9 and 12 could pass for 12 and 9."""
    results = rerun(
        "bound=calibrated", "direction=same", "shuffles=12", "seed=9", target="report.html"
    )
    for time in PLANTED:
        expected = calibrated_q(time, 12, 9, "same")
        np.testing.assert_allclose(genes(results, time)["q_value"], expected, rtol=1e-6)
        for other in [(12, 12, "same"), (9, 9, "same"), (12, 9, "any")]:
            assert not np.allclose(calibrated_q(time, *other), expected, rtol=0.01)
    table = summary(results)
    assert table.loc["2", ["bound", "a_null", "shuffles"]].tolist() == [
        "calibrated",
        "shuffles",
        12,
    ]
    published = read_tsv(results / "published.tsv")
    assert (published["status"] == "new").sum() == table["discoveries"].sum() > 20
    page = (results / "report.html").read_text()
    assert "own, and is not peer reviewed" in page
    assert "of b came from 12 permutations" in page


def test_results_that_the_study_no_longer_has_are_removed(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    lines = (copy / "samples.tsv").read_text().splitlines(keepends=True)
    (copy / "samples.tsv").write_text("".join(line for line in lines if "10_" not in line))
    results = copy / "results/two_times"
    (results / "groups/10/notes.txt").write_text("The user's own.")
    run(copy, "results/two_times/summary.tsv", "--config", "published=''")
    assert [file.name for file in results.glob("groups/10/**/*")] == ["notes.txt"]
    assert not (results / "published.tsv").exists()
    assert len(list(results.glob("groups/2/**/*.tsv"))) == 3
