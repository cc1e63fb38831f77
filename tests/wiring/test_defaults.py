"""What a user who sets nothing gets, for each kind of design. All data are simulated."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import ssa
from ssa.layout import PACKAGE
from ssa.methods import choice
from ssa.output import read_tsv
from tests.checks.specimens import GENES, analysed, methods_of, sheet, simulated
from tests.messages import mentions, sentences
from tests.wiring.results import statistics_of
from tests.workflow.running import write_config

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

COUNTS, TRUE = simulated(shared=0), {*GENES[:50], *GENES[-50:]}
ONE_EACH = ["t1", "c1"]


def z_scores(responding=100, shared=0.0, broad=0.0, genes=1000, assays=2):
    """`shared` is the share of the noise that all have, and `broad` every gene's small response."""
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(1 + assays, genes))
    z = shared**0.5 * noise[0] + (1 - shared) ** 0.5 * noise[1:] + rng.normal(0, broad, genes)
    z[:, :responding] += 6
    return z


def tables_of(z, signed=True):
    names = [f"Sim{k:04d}" for k in range(z.shape[1])]
    columns = ["logFC", "PValue"] if signed else ["PValue"]
    return {
        name: pd.DataFrame({"logFC": row, "PValue": 2 * ndtr(-abs(row))}, names)[columns]
        for name, row in zip("abc", z, strict=False)
    }


TABLES = tables_of(z_scores())
SCORES = TABLES["b"][["logFC"]].rename(columns={"logFC": "stat"})


def found_in(genes):
    return set(genes["gene_id"][genes["discovered"]])


@pytest.mark.settings("bound")
@pytest.mark.parametrize(
    ("tables", "settings", "bound", "nulls", "because"),
    [
        (COUNTS, {}, "joint", "decoys decoys", "every assay has enough"),
        (COUNTS, {"shuffles": 0}, "joint", "decoys decoys", "every assay has enough"),
        (COUNTS | {"ribo": TABLES["a"]}, {}, "calibrated", "shuffles p_values", "table for ribo"),
        (
            COUNTS | {"ribo": COUNTS["ribo"][["t1", "t2", "c1"]]},
            {},
            "calibrated",
            "shuffles p_values",
            "small design for ribo",
        ),
        (COUNTS, {"statistic": "log_ratio"}, "calibrated", "shuffles shuffles", "a ratio"),
        (COUNTS | {"ribo": SCORES}, {}, "adaptive", "ranks ranks", "no p-value for ribo"),
        (
            COUNTS | {"ribo": COUNTS["ribo"][ONE_EACH]},
            {"kinds": {"ribo": "windows"}},
            "adaptive",
            "ranks ranks",
            "each condition for ribo",
        ),
        (COUNTS | TABLES, {"at_least": 2}, "joint", "decoys decoys", "`at_least` is set"),
        (
            COUNTS | {"ribo": TABLES["a"]},
            {"hidden_factors": True},
            "joint",
            "decoys p_values",
            "`hidden_factors=True` is set",
        ),
    ],
)
def test_the_design_decides(tables, settings, bound, nulls, because):
    genes = analysed(tables, **settings)[0]
    assert genes.attrs["bound"] == bound
    assert [genes.attrs[f"{name}_null"] for name in COUNTS] == nulls.split()
    assert f"{bound} method" in genes.attrs["choice"]
    assert because in genes.attrs["choice"]
    if bound != "adaptive":
        named = analysed(tables, bound=bound, **settings)[0]
        assert genes.equals(named) and not named.attrs["choice"]


def test_too_many_assays_for_decoys_get_shuffles_and_then_p_values(monkeypatch):
    tables = simulated(shared=0, assays="abc")
    monkeypatch.setattr(choice, "MOST_ASSAYS", 2)
    for most_shuffled, null in [(3, "shuffles"), (2, "p_values")]:
        monkeypatch.setattr(choice, "MOST_SHUFFLED", most_shuffled)
        genes = analysed(tables)[0]
        assert (genes.attrs["bound"], genes.attrs["a_null"]) == ("calibrated", null)
        assert len(found_in(genes) & TRUE) > 90


@pytest.mark.parametrize("flag", ["--rho 1e-5", "--no-rank", "--looseness 1 --looseness 2"])
def test_the_paper_s_own_settings_ask_for_its_method(command, flag):
    for name, table in TABLES.items():
        table.to_csv(f"{name}.csv")
    words = ["discover", "a.csv", "b.csv", "--alpha", 0.2, *flag.split()]
    genes = command(*words)
    assert "product method" in command.said
    assert genes.equals(command(*words, "--bound", "product"))
    assert not genes.equals(command(*words[:5]))
    assert "calibrated method" in command.said


def test_ranks_get_the_adaptive_bound_with_half_a_gene_of_rho():
    z = z_scores(20)
    scores = {name: pd.DataFrame({"stat": row}, GENES) for name, row in zip("ab", z, strict=True)}
    genes = ssa.analyse(scores).set_index("gene_id").loc[GENES]
    expected = ssa.discover(np.abs(z.T), bound="adaptive", rho=0.5 / len(GENES))
    np.testing.assert_allclose(genes["q_value"], expected.qvalues)


def test_a_gene_or_two_are_no_list_where_only_p_values_vouch_for_them():
    genes = ssa.analyse(tables_of(z_scores(2)), alpha=0.1)
    assert not found_in(genes)
    assert genes["q_value"][0] == pytest.approx(0.25, abs=0.001)
    assert mentions(genes.attrs["warnings"], "under 5 genes")


@pytest.mark.parametrize("signed", [True, False])
def test_a_short_list_from_tables_that_share_their_noise_is_withheld(signed):
    tables = tables_of(z_scores(30, shared=0.8, genes=4000), signed)
    chosen, named = ssa.analyse(tables), ssa.analyse(tables, bound="calibrated")
    assert chosen.attrs["shuffle_check"] == named.attrs["shuffle_check"] == "failed"
    assert not found_in(chosen) and chosen["q_value"].isna().all()
    assert mentions(chosen.attrs["warnings"], "No gene is reported")
    assert len(found_in(named)) >= 30
    assert "Don't quote the FDR" in str(named.attrs["warnings"])


@pytest.mark.parametrize(
    "z",
    [z_scores(400, shared=0.8, genes=4000), z_scores(0, broad=1.3, genes=2000)],
    ids=["a long list", "a broad response"],
)
def test_other_tables_that_agree_keep_their_list(z):
    genes = ssa.analyse(tables_of(z))
    assert genes.attrs["shuffle_check"] == "too_few"
    assert genes.attrs["discoveries"] > 20


def test_ranks_that_share_their_noise_give_no_list_however_long():
    tables = tables_of(z_scores(0, shared=0.8, genes=5000))
    scores = {name: table[["logFC"]].set_axis(["stat"], axis=1) for name, table in tables.items()}
    assert ssa.analyse(scores, alpha=0.1, bound="adaptive").attrs["discoveries"] > 200
    assert ssa.analyse(scores, alpha=0.1).attrs["discoveries"] == 0


def test_a_long_list_is_withheld_if_a_shared_batch_could_make_it():
    tables = tables_of(1.5 * z_scores(0, shared=0.9, genes=14_000))
    assert ssa.analyse(tables, bound="calibrated").attrs["discoveries"] > 200
    assert ssa.analyse(tables).attrs["discoveries"] == 0


def test_an_assay_with_noise_of_its_own_vouches_for_two_that_share_theirs():
    z = z_scores(30, shared=0.8, genes=4000, assays=3)
    z[2, 30:] = np.random.default_rng(1).normal(size=3970)
    assert ssa.analyse(tables_of(z)).attrs["discoveries"] >= 28
    assert ssa.analyse(tables_of(z), at_least=2).attrs["discoveries"] == 0


def counts_of(logs, names, rng):
    levels = rng.normal(9, 1, (len(GENES), 1))
    return pd.DataFrame(rng.poisson(2 ** (levels + logs)), GENES, names)


def repeated(sizes, responding):
    """Six subjects, of which three are treated, with so many samples each."""
    rng, subjects = np.random.default_rng(0), np.repeat(np.arange(6), sizes)
    names = [f"s{subject}_{k}" for k, subject in enumerate(subjects)]
    tables = {}
    for name in ("rna", "ribo"):
        logs = rng.normal(0, 0.3, (len(GENES), 6))
        logs[:responding, :3] += 2 * (-1) ** np.arange(responding)[:, None]
        logs = logs[:, subjects] + rng.normal(0, 0.15, (len(GENES), len(names)))
        tables[name] = counts_of(logs, names, rng)
    conditions = np.where(subjects < 3, "treated", "control")
    return tables, pd.DataFrame({"sample": names, "condition": conditions})


@pytest.mark.parametrize(
    ("sizes", "hidden_factors"),
    [(3, None), (3, True), ([3, 2, 4, 3, 3, 2], None), ([3, 2, 4, 3, 3, 2], False)],
)
def test_subjects_that_nobody_recorded_count_once_each(sizes, hidden_factors):
    genes, _, said = analysed(*repeated(sizes, 0), hidden_factors=hidden_factors)
    assert not found_in(genes)
    assert "6 clusters" in said
    found = found_in(analysed(*repeated(sizes, 100), hidden_factors=hidden_factors)[0])
    assert found >= set(GENES[:100]) and len(found) < 120


@pytest.mark.parametrize(
    ("design", "values"), [("~ age", [3, 9, 4, 12, 7, 15]), ("~ diet", list("aaabbc"))]
)
def test_subjects_give_no_genes_even_where_one_is_a_whole_level(design, values):
    tables, samples = repeated(3, 0)
    samples[design.removeprefix("~ ")] = np.repeat(values, 3)
    assert not found_in(analysed(tables, samples.drop(columns="condition"), design=design)[0])


def test_shuffles_allow_for_subjects_too():
    tables, samples = repeated(3, 0)
    genes, _, said = analysed(tables | {"ribo": tables_of(z_scores(500))["a"]}, samples)
    assert (genes.attrs["rna_null"], genes.attrs["discoveries"]) == ("shuffles", 0)
    assert "6 clusters" in said


def test_a_batch_that_crosses_the_labels_is_not_taken_for_subjects():
    batch = np.outer(np.random.default_rng(1).normal(0, 1, len(GENES)), [1, 1, 0, 0] * 2)
    genes, _, said = analysed({name: (table * 2**batch).round() for name, table in COUNTS.items()})
    assert "clusters" not in said
    assert len(found_in(genes) & TRUE) > 90


@pytest.mark.parametrize(("shuffles", "null"), [(19, "shuffles"), (0, "p_values")])
def test_a_small_group_that_is_noisier_is_allowed_for(shuffles, null):
    rng, names = np.random.default_rng(0), [f"s{k}" for k in range(12)]
    logs = rng.normal(size=(len(GENES), 12)) * np.repeat([0.5, 0.15], [3, 9])
    logs[:50, :3] += 3 * (-1) ** np.arange(50)[:, None]
    samples = pd.DataFrame({"sample": names, "condition": ["treated"] * 3 + ["control"] * 9})
    tables = {"rna": counts_of(logs, names, rng), "table": tables_of(z_scores(500))["a"]}
    genes = analysed(tables, samples, shuffles=shuffles)[0]
    assert genes.attrs["rna_null"] == null
    assert found_in(genes) >= set(GENES[:50]) and len(found_in(genes)) < 60


def write_two_designs(folder):
    """On day 1 the windows have replicates, and on day 2 one library of each condition."""
    rows = []
    for day, name in [(1, "rna"), (1, "ribo"), (2, "rna"), (2, "ribo")]:
        samples = sheet().assign(assay=name, day=day, column=sheet()["sample"])
        if (day, name) == (2, "ribo"):
            samples = samples[samples["sample"].isin(ONE_EACH)]
        rows.append(samples.assign(sample=samples["sample"] + f"_{name}_{day}"))
    pd.concat(rows).to_csv(folder / "samples.csv", index=False)
    for name, table in simulated(20, 20, shared=0).items():
        table.to_csv(folder / f"{name}.csv")
    assays = {
        "rna": {"kind": "expression", "counts": "rna.csv"},
        "ribo": {"kind": "windows", "counts": "ribo.csv"},
    }
    return write_config(folder, samples="samples.csv", group_by=["day"], alpha=0.1, assays=assays)


@pytest.mark.settings("assays.statistic")
def test_each_group_gets_its_own_method_and_statistic(tmp_path):
    result = ssa.run(write_two_designs(tmp_path))
    assert result.summary["bound"].tolist() == ["joint", "adaptive"]
    assert (result.summary["discoveries"] >= 30).all()
    assert "t" in statistics_of(result, "ribo", group=0)
    assert {"z", "treated_count"} <= set(statistics_of(result, "ribo", group=1))
    for answer in (repr(result), result._repr_html_()):
        assert mentions(sentences(answer), "day 1", "joint method")
        assert mentions(sentences(answer), "day 2", "adaptive method")
        assert "bound" not in answer

    methods = sentences(methods_of(result))
    assert mentions(methods, "ribo in day 2", "log ratio")
    assert mentions(methods, "day 1", "joint method")
    assert mentions(methods, "rna and ribo in day 1", "hidden factors")
    assert mentions(methods, "day 2", "rho = 0.5")


def test_a_withheld_list_is_in_no_output(tmp_path):
    tables = tables_of(z_scores(30, shared=0.8, genes=4000))
    assays = {name: {"kind": "table", "file": table} for name, table in tables.items()}
    result = ssa.run({"assays": assays, "published": pd.DataFrame({"gene": ["Sim0000"]})})
    with warnings.catch_warnings(action="error"):
        result.write(tmp_path)
    assert read_tsv(tmp_path / "discoveries.tsv").empty
    assert not (tmp_path / "groups/all/lists/discovered_ids.txt").read_text()
    (published,) = read_tsv(tmp_path / "published.tsv").to_dict("records")
    assert published["status"] == published["calibrated_status"] == "list withheld"
    for name in ("answer.txt", "gene_table.md", "report.html"):
        text = (tmp_path / name).read_text()
        assert mentions(text, "No gene is reported", "much of the list")
        assert not mentions(text, "strong enough evidence")
        assert not re.search(r"\d not discovered|\| none \||An empty list|reported there", text)


def test_the_answer_does_not_count_a_withheld_group_as_empty():
    days = {1: tables_of(z_scores(30, shared=0.8, genes=4000)), 2: TABLES}
    rows = [{"day": day, "assay": name, "file": days[day][name]} for day in days for name in "ab"]
    assays = {name: {"kind": "table"} for name in "ab"}
    result = ssa.run({"samples": pd.DataFrame(rows), "group_by": ["day"], "assays": assays})
    answer = sentences(repr(result))
    assert mentions(answer, "1,000 tested genes", "(day 2)")
    assert mentions(answer, "No gene is reported", "day 1")


def test_no_starter_names_a_method():
    starters = list(PACKAGE.glob("starters/*/config.yaml"))
    assert len(starters) > 5
    for starter in starters:
        for word in ("bound", "statistic:", "hidden_factors", "trim"):
            assert word not in starter.read_text(), starter
