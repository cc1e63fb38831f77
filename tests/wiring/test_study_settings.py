"""The method's settings, on a simulated study with two groups whose assays share noisy genes.

Each is tested in memory. One run of the workflow must give the same tables, and go out of date
when a setting changes.
"""

import itertools
import shutil

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.methods.calibrated import calibrated
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import shuffles_of
from ssa.output import tsv_bytes
from tests.checks.specimens import methods_of
from tests.designs import two_conditions
from tests.messages import mentions
from tests.nulls.sources import nulls_of
from tests.wiring.results import findings_of
from tests.workflow.running import planned, run, write_config, write_sheet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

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
ROWS = [
    {"sample": name, "assay": assay, "time": time, "condition": condition}
    for (assay, time), table in COUNTS.items()
    for name, condition in zip(table, np.where(TREATED, "treated", "control"), strict=True)
]
RATIO = {"kind": "windows", "statistic": "log_ratio"}
SETTINGS = {
    "name": "two times",
    "group_by": ["time"],
    "group_units": {"time": "h"},
    "alpha": ALPHA,
    "shuffles": 9,
    "seed": 12,
    "bound": "product",
    "assays": {"a": RATIO, "b": RATIO},
}
KNOWN = pd.DataFrame({"time": [10, 2], "gene": ["Sim700", "Sim701"]})


def analysed(**settings):
    sheet = pd.DataFrame([row | {"file": COUNTS[row["assay"], row["time"]]} for row in ROWS])
    return ssa.run(SETTINGS | {"samples": sheet} | settings)


@pytest.fixture(scope="module")
def result():
    return analysed(published=KNOWN)


def write_and_run(folder):
    for (assay, time), table in COUNTS.items():
        table.to_csv(folder / f"{assay}{time}.csv")
    KNOWN.to_csv(folder / "known.csv", index=False)
    rows = [row | {"file": f"{row['assay']}{row['time']}.csv"} for row in ROWS]
    sheet = write_sheet(folder, rows)
    config = write_config(folder, samples=sheet, published="known.csv", **SETTINGS)
    return run(config, "results/two_times/summary.tsv")


@pytest.fixture(scope="module")
def folder(run_once):
    return run_once("study settings", write_and_run)


def log_ratios(assay, time, treated=TREATED):
    """log(O1/O2) about its median."""
    o1, o2 = (COUNTS[assay, time].loc[GENES, side].sum(axis=1) for side in (treated, ~treated))
    ratios = np.log((o1 + 0.5) / (o2 + 0.5))
    return ratios - ratios.median()


def statistics(time):
    return pd.DataFrame({assay: log_ratios(assay, time).abs() for assay in "ab"})


def genes(result, time):
    return result.genes(time).set_index("gene_id").loc[GENES]


def summary(result):
    return result.summary.set_index("time")


def assert_method(result, **method):
    """The result is the method's with these settings, and would differ without any one of them."""
    for time in PLANTED:
        effects = np.column_stack([log_ratios(assay, time) for assay in "ab"])
        expected = ssa.discover(statistics(time), ALPHA, effects=effects, **method)
        np.testing.assert_allclose(genes(result, time)["q_value"], expected.qvalues, rtol=0.01)
        assert genes(result, time)["discovered"].tolist() == expected.rejected.tolist()
        assert summary(result)["discoveries"][time] == expected.rejected.sum()
    for key in method:
        others = {name: value for name, value in method.items() if name != key}
        without = ssa.discover(statistics(time), ALPHA, effects=effects, **others).qvalues
        assert not np.allclose(without, expected.qvalues, rtol=0.05)


def shuffled(time, most, seed=12):
    """Each assay's log ratios under the real labels and each shuffle, in the order of GENES."""
    designs = {
        assay: two_conditions(
            dict(zip(COUNTS[assay, time], map(str, TREATED), strict=True)), "True"
        )
        for assay in "ab"
    }
    plans = shuffles_of(designs, Shuffling(most, seed))
    return [
        np.array(
            [log_ratios(assay, time, design.treated) for design in [real, *plans[assay].designs]]
        )
        for assay, real in designs.items()
    ]


def shuffled_discoveries(time, most):
    """The discoveries under every pair of shuffles, without the genes that look like responses."""
    first, second = map(abs, shuffled(time, most))
    noisy = (first.argmax(axis=0) > 0) & (second.argmax(axis=0) > 0)
    pairs = itertools.product(first[1:, noisy], second[1:, noisy])
    return [int(ssa.discover(np.transpose(pair), ALPHA).rejected.sum()) for pair in pairs]


def calibrated_q(time, most, seed, direction):
    evidence = [Evidence(abs(ratios), np.sign(ratios)) for ratios in shuffled(time, most, seed)]
    return calibrated(evidence, nulls_of(evidence), ALPHA, direction).qvalues


@pytest.mark.settings("alpha", "group_by")
def test_each_group_is_analysed_by_itself(result):
    assert_method(result)
    found = result.discoveries
    assert found["q_value"].max() > 0.05  # the default alpha
    for time, planted in PLANTED.items():
        true = found[(found["time"] == time) & found["gene_id"].isin(planted)]
        assert len(true) >= len(planted) / 2
        assert set(true["direction"]) == {"up"}
        columns = genes(result, time)[["a_statistic", "b_statistic"]]
        np.testing.assert_allclose(columns, statistics(time), atol=1e-6)


@pytest.mark.settings("published")
def test_published_genes_are_looked_for_in_their_own_group(result):
    table = findings_of(result).published.query("normalization == 'with'")
    for time, gene in [("10", "Sim700"), ("2", "Sim701")]:
        rows = table[table["time"] == time].set_index("gene")
        ranks = statistics(time).rank(ascending=False, method="min").loc[gene]
        assert rows.loc[gene, ["a_rank", "b_rank"]].tolist() == ranks.tolist()
        assert len(rows.query("status == 'new'")) == summary(result)["discoveries"][time]


@pytest.mark.settings("bound", "rho", "assays.looseness")
def test_the_bound_rho_and_looseness():
    assays = {"a": RATIO, "b": RATIO | {"looseness": 3}}
    result = analysed(bound="adaptive", rho=0.0002, assays=assays)
    assert_method(result, bound="adaptive", rho=0.0002, looseness=[1, 3])


@pytest.mark.settings("rank", "shuffles", "direction")
def test_without_ranks_or_shuffles_and_with_a_direction():
    result = analysed(rank=False, shuffles=0, direction="same")
    assert_method(result, rank=False, direction="same")
    assert mentions(result.warnings, "FDR", "unchecked")
    assert set(summary(result)["shuffle_check"]) == {"off"}


@pytest.mark.settings("thresholds")
def test_two_thresholds():
    result = analysed(thresholds="two", shuffles=0)
    for time in PLANTED:
        best = ssa.rectangles(*statistics(time).to_numpy().T, ALPHA)[0]
        assert genes(result, time)["discovered"].tolist() == best.rejected.tolist()
        corner = summary(result).loc[time, ["a_threshold", "b_threshold"]].tolist()
        assert corner == pytest.approx(list(best.thresholds))


@pytest.mark.settings("shuffles")
def test_shuffled_statistics_stay_with_their_genes():
    checks = summary(analysed(shuffles=1200))
    for time in PLANTED:
        found = shuffled_discoveries(time, 1200)
        columns = ["shuffles", "shuffles_with_discoveries", "most_in_a_shuffle"]
        assert checks.loc[time, columns].tolist() == [34 * 34, np.count_nonzero(found), max(found)]
    assert checks["expected_false"]["2"] > 3 > checks["expected_false"]["10"]


@pytest.mark.settings("bound", "direction", "seed")
def test_the_calibrated_bound_with_a_direction_and_a_seed():
    result = analysed(bound="calibrated", direction="same", shuffles=12, seed=9, published=KNOWN)
    for time in PLANTED:
        expected = calibrated_q(time, 12, 9, "same")
        np.testing.assert_allclose(genes(result, time)["q_value"], expected, rtol=1e-6)
        for other in [(12, 12, "same"), (9, 9, "same"), (12, 9, "any")]:
            assert not np.allclose(calibrated_q(time, *other), expected, rtol=0.01)
    table = summary(result)
    method = table.loc["2", ["bound", "a_null", "shuffles"]].tolist()
    assert method == ["calibrated", "shuffles", 12]
    published = findings_of(result).published
    assert (published["status"] == "new").sum() == table["discoveries"].sum() > 20
    assert mentions(methods_of(result), "12 permutations", "not been peer reviewed")


@pytest.mark.settings("name", "group_units")
def test_the_workflow_writes_the_same_tables(folder, result):
    written = folder / "results/two_times"
    tables = {f"groups/{time}/genes.tsv": result.genes(time) for time in PLANTED}
    tables["discoveries.tsv"] = result.discoveries
    tables["published.tsv"] = findings_of(result).published
    for name, table in tables.items():
        assert (written / name).read_bytes() == tsv_bytes(table), name
    headings = (written / "gene_table.md").read_text().split("|")[1:3]
    assert [cell.strip(" †") for cell in headings] == ["2 h", "10 h"]


@pytest.mark.parametrize(
    ("settings", "reruns"),
    [
        (["seed=12"], False),
        (["rho=0.0002"], True),
        (["pool=true"], True),
        (["assays={b: {looseness: 3}}"], True),
        # Snakemake compares a rule's parameters as a set, so 9 and 12 could pass for 12 and 9.
        (["shuffles=12", "seed=9"], True),
    ],
    ids=str,
)
def test_a_changed_setting_reruns_the_analysis(folder, tmp_path, settings, reruns):
    copy = shutil.copytree(folder, tmp_path / "copy")
    jobs = planned(copy, "results/two_times/groups/2/genes.tsv", "--config", *settings)
    assert bool(jobs) == reruns


def test_a_table_that_is_replaced_by_an_older_one_reruns_its_group_alone(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    shutil.copy2(copy / "b2.csv", copy / "a2.csv")
    assert planned(copy, "results/two_times/summary.tsv")["analyse_group"] == 1


@pytest.mark.slow
def test_results_that_the_study_no_longer_has_are_removed(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    lines = (copy / "samples.tsv").read_text().splitlines(keepends=True)
    (copy / "samples.tsv").write_text("".join(line for line in lines if "10_" not in line))
    results = copy / "results/two_times"
    (results / "groups/10/notes.txt").write_text("The user's own.")
    run(copy, "--config", "published=''")
    assert [file.name for file in results.glob("groups/10/**/*")] == ["notes.txt"]
    assert not (results / "published.tsv").exists()
    assert len(list(results.glob("groups/2/**/*.tsv"))) == 3
