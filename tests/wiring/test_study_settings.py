"""The method's settings, on a simulated study with two groups whose assays share noisy genes.

Each change is made in a copy of a finished run, so it must also rerun what it affects.
"""

import itertools
import shutil

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.analysis.design import Sample
from ssa.analysis.experiment import Experiment, Ratio
from ssa.analysis.relabelling import relabel
from ssa.output import read_tsv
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
        published="known.csv",
        assays={name: {"kind": "windows"} for name in "ab"},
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
    def with_settings(*settings):
        copy = shutil.copytree(folder, tmp_path / "copy")
        run(copy, "results/two_times/summary.tsv", "--config", *settings)
        return copy / "results/two_times"

    return with_settings


def statistics(time):
    """|log(O1/O2)| about its median, for each assay."""
    sums = {
        a: [COUNTS[a, time].loc[GENES, s].sum(axis=1) for s in (TREATED, ~TREATED)] for a in "ab"
    }
    ratios = pd.DataFrame({a: np.log((o1 + 0.5) / (o2 + 0.5)) for a, (o1, o2) in sums.items()})
    return (ratios - ratios.median()).abs()


def genes(results, time):
    return read_tsv(results / f"groups/{time}/genes.tsv").set_index("gene_id").loc[GENES]


def summary(results):
    return read_tsv(results / "summary.tsv", ("time",)).set_index("time")


def assert_method(results, **method):
    """The result is the method's with these settings, and would differ without any one of them."""
    for time in PLANTED:
        expected = ssa.discover(statistics(time), ALPHA, **method)
        np.testing.assert_allclose(genes(results, time)["q_value"], expected.qvalues, rtol=0.01)
        assert genes(results, time)["discovered"].tolist() == expected.rejected.tolist()
        assert summary(results)["discoveries"][time] == expected.rejected.sum()
    for key in method:
        others = {name: value for name, value in method.items() if name != key}
        without = ssa.discover(statistics(time), ALPHA, **others).qvalues
        assert not np.allclose(without, expected.qvalues, rtol=0.05)


def shuffled_discoveries(time, most, seed):
    """The discoveries under every pair of the assays' relabellings, with genes matched by name."""
    shuffled = []
    for assay in "ab":
        counts = COUNTS[assay, time].astype(float)
        experiment = Experiment(
            counts, list(map(Sample, counts)), TREATED, Ratio(0.5, 20, "median")
        )
        rows = relabel(experiment, most, seed).statistics
        shuffled.append(pd.DataFrame(rows, columns=counts.index)[GENES].to_numpy(float))
    pairs = itertools.product(*shuffled)
    return [int(ssa.discover(np.transpose(pair), ALPHA).rejected.sum()) for pair in pairs]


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


@pytest.mark.settings("rank", "shuffles")
def test_without_ranks_or_shuffles(rerun):
    results = rerun("rank=false", "shuffles=0")
    assert_method(results, rank=False)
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
    checks = summary(rerun("shuffles=400"))
    for time in PLANTED:
        found = shuffled_discoveries(time, 400, 1)
        columns = ["shuffles", "shuffles_with_discoveries", "most_in_a_shuffle"]
        assert checks.loc[time, columns].tolist() == [18 * 18, np.count_nonzero(found), max(found)]
    assert checks["shuffle_check"].to_dict() == {"2": "failed", "10": "passed"}


@pytest.mark.settings("seed")
def test_the_seed_picks_the_shuffles_even_if_it_swaps_values_with_their_number(results, rerun):
    """Snakemake compares a rule's parameters as a set, so 9 and 1 could pass for 1 and 9."""
    counts = COUNTS["a", "2"].astype(float)
    experiment = Experiment(counts, list(map(Sample, counts)), TREATED, Ratio(0.5, 20, "median"))
    assert relabel(experiment, 1, 9).labels != relabel(experiment, 1, 1).labels
    for place, most, seed in [(results, 9, 1), (rerun("shuffles=1", "seed=9"), 1, 9)]:
        with np.load(place / "work/statistics/2/a.npz") as stored:
            assert stored["labels"].tolist() == relabel(experiment, most, seed).labels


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
