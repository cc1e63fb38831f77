"""`bound: joint`, `at_least` and `hidden_factors`, from each entrance. All data are simulated."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import stdtr

import ssa
from ssa.cli import main
from ssa.errors import InputError
from ssa.output import read_tsv, tsv_bytes
from ssa.report.reasons import reasons
from tests.checks.specimens import GENES, analysed, methods_of, sheet, simulated
from tests.messages import mentions, sentences
from tests.wiring import joint_study
from tests.wiring.joint_study import IN_ALL, NO_PROTEIN, RNA_AND_ATAC, RNA_AND_PROTEIN
from tests.wiring.results import findings_of
from tests.workflow.running import run

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TABLES, TRUE = simulated(shared=0), {*GENES[:50], *GENES[-50:]}


def joint(tables=TABLES, samples=None, **settings):
    return analysed(tables, samples, **{"bound": "joint", **settings})


@cache
def usual_genes():
    return joint()[0]


def found_in(genes):
    return set(genes["gene_id"][genes["discovered"]])


def assert_sound(genes, true=TRUE):
    assert len(found_in(genes) & true) >= 0.9 * len(true)
    assert len(found_in(genes) - true) <= 0.15 * len(found_in(genes))


def kept(names):
    samples = sheet().set_index("sample").loc[names].reset_index()
    return {name: table[names] for name, table in TABLES.items()}, samples


SMALL = {
    "2 against 2": (*kept(["t1", "t2", "c1", "c2"]), {}),
    "3 pairs": (
        TABLES,
        sheet().assign(pair=list("12341234")).query("pair != '4'"),
        {"covariates": ["pair"]},
    ),
    "an interaction": (
        {name: table * np.where(np.arange(8) % 2, 3, 1) for name, table in TABLES.items()},
        sheet().assign(a=list("xxyyxxyy"), b=list("uuvvvvuu")),
        {"design": "~ a * b", "baseline": {"a": "x", "b": "u"}},
    ),
}


@pytest.mark.parametrize("design", SMALL)
def test_designs_that_can_t_be_shuffled_get_a_null(design):
    tables, samples, settings = SMALL[design]
    genes, verdict, _ = joint(tables, samples, **settings)
    assert_sound(genes)
    assert (verdict, genes.attrs["rna_null"], genes.attrs["shuffles"]) == ("passed", "decoys", 100)


def test_several_levels_of_few_replicates_lose_nothing():
    samples = sheet().assign(dose=list("aabbccdd"))
    assert_sound(joint(samples=samples, design="~ dose")[0])


def test_effects_are_treated_over_control_and_the_seed_barely_matters():
    first, second = (joint(seed=seed)[0].set_index("gene_id").loc[GENES] for seed in (1, 2))
    assert (first["direction"][:50] == "up").all()
    ratios = np.log2(
        TABLES["rna"].iloc[:, :4].mean(axis=1) / TABLES["rna"].iloc[:, 4:].mean(axis=1)
    )
    np.testing.assert_allclose(first["rna_effect"], ratios, atol=0.15)
    assert 0 < np.abs(first["q_value"] - second["q_value"])[first["discovered"]].max() < 0.01


@pytest.mark.parametrize(("direction", "true"), [("same", GENES[:50]), ("opposite", GENES[-50:])])
def test_a_direction_keeps_to_its_genes(direction, true):
    ribo = TABLES["ribo"].copy()
    ribo.iloc[-50:] = ribo.iloc[-50:, ::-1].to_numpy()
    assert_sound(joint(TABLES | {"ribo": ribo}, direction=direction)[0], set(true))


def finished():
    genes = usual_genes().set_index("gene_id")
    return {
        name: pd.DataFrame(
            {"logFC": genes[f"{name}_effect"], "PValue": 2 * stdtr(30, -genes[f"{name}_statistic"])}
        )
        for name in TABLES
    }


def test_a_finished_table_s_p_values_are_its_null(tmp_path):
    tables = finished()
    genes, verdict, warnings = joint(TABLES | {"ribo": tables["ribo"]})
    assert_sound(genes)
    assert (verdict, genes.attrs["ribo_null"]) == ("partial", "p_values")
    assert mentions(sentences(warnings), "FDR", "p-values of ribo")
    files = [str(tmp_path / f"{name}.csv") for name in tables]
    for file, table in zip(files, tables.values(), strict=True):
        table.to_csv(file)
    output = tmp_path / "genes.tsv"
    assert main(["discover", *files, "--bound", "joint", "--alpha", "0.1", "-o", str(output)]) == 0
    assert_sound(read_tsv(output))
    scores = tables["ribo"][["logFC"]].rename(columns={"logFC": "stat"})
    with pytest.raises(InputError, match=r"needs a table's p-values.*remove `bound`"):
        joint(TABLES | {"ribo": scores})


def test_a_ratio_with_replicates_is_tested_by_its_counts():
    genes, _, warnings = joint(statistic="log_ratio")
    assert genes.equals(usual_genes())
    assert mentions(sentences(warnings), "not used", "`statistic`")


def test_a_short_list_from_assays_with_the_same_noise_is_flagged():
    for shared, up, flagged in [(0.9, 30, True), (0.9, 200, False), (0, 30, False)]:
        warnings = joint(simulated(up, 0, shared=shared))[2]
        assert mentions(sentences(warnings), "noise", "rna and ribo", "correlation") == flagged


def test_a_list_that_is_too_short_to_pass_says_so():
    genes, _, warnings = joint(simulated(3, 0, shared=0), alpha=0.05)
    assert not found_in(genes)
    assert "under 5 genes" in warnings


def batched():
    rng = np.random.default_rng(1)
    batch = np.array([1.6, -0.7, 1.3, -0.4, 0.7, -1.6, 0.4, -1.3])
    return {
        name: (table * 2 ** np.outer(rng.normal(0, 1, len(GENES)), batch)).round()
        for name, table in TABLES.items()
    }


def study(tables, ribo=None, **settings):
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    assays["ribo"] |= ribo or {}
    samples = pd.concat([sheet().assign(assay=name) for name in tables], ignore_index=True)
    return ssa.run(
        {"samples": samples, "assays": assays, "bound": "joint", "alpha": 0.1} | settings
    )


@pytest.mark.settings("hidden_factors", "assays.hidden_factors")
def test_hidden_factors_are_removed_where_they_are_asked_to_be():
    tables = batched()
    plain, both = study(tables, hidden_factors=False), study(tables, hidden_factors=True)
    assert len(found_in(plain.genes())) < 60
    assert "hidden factors" not in methods_of(plain)
    assert_sound(both.genes())
    assert ". Hidden factors were removed" in methods_of(both)  # of no assay in particular

    one = study(tables, {"hidden_factors": False}, hidden_factors=True).genes()
    in_python = joint(tables, hidden_factors={"rna": True, "ribo": False})[0]
    for genes in (one, in_python):
        for column, like in {"rna_statistic": both, "ribo_statistic": plain}.items():
            np.testing.assert_allclose(sorted(genes[column]), sorted(like.genes()[column]), 1e-6)


def test_left_unset_it_gains_from_removing_a_batch():
    result = study(batched())
    assert_sound(result.genes())
    assert mentions(sentences(methods_of(result)), "Each feature was also tested", "hidden factors")


def test_left_unset_it_keeps_a_response_that_looks_like_a_factor():
    rng = np.random.default_rng(0)
    logs = np.outer(rng.normal(0, 0.6, len(GENES)), [0.4, 0.8, 1.2, 1.6, 0, 0, 0, 0])
    tables = {name: (table * 2**logs).round() for name, table in simulated(0, 0, shared=0).items()}
    plain, both, adjusted = (
        len(found_in(joint(tables, hidden_factors=way)[0])) for way in (False, None, True)
    )
    assert adjusted < 0.5 * plain
    assert both > 0.8 * plain > 100


def test_effects_and_directions_are_those_of_the_counts():
    tables = batched()
    plain = joint(tables, hidden_factors=False)[0].set_index("gene_id").loc[GENES]
    columns = ["rna_effect", "ribo_effect", "direction"]
    for hidden_factors in (None, True):
        genes = joint(tables, hidden_factors=hidden_factors)[0].set_index("gene_id").loc[GENES]
        assert genes[columns].equals(plain[columns])


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        (TABLES, {"bound": "calibrated", "hidden_factors": True}, "factors.* remove `bound`"),
        (TABLES, {"bound": "product", "hidden_factors": {"rna": True}}, "or remove `bound`"),
        (TABLES | {"c": TABLES["rna"]}, {"bound": "product", "at_least": 2}, "or remove `bound`"),
        (TABLES, {"at_least": 3}, "`at_least` is 3, of only 2 assays"),
        (TABLES, {"at_least": 1}, "at least 2"),
        (dict.fromkeys("abcdefghi", TABLES["rna"]), {}, "at most 8 assays"),
        (TABLES, {"samples": sheet().iloc[3:6], "hidden_factors": True}, "3 samples.* need 4. Add"),
        (TABLES, {"samples": sheet().iloc[3:5], "statistic": "log_ratio"}, "would need 4"),
        (TABLES, {"samples": sheet().iloc[3:5]}, "no replicates"),
        ({n: t[:40] for n, t in TABLES.items()}, {"hidden_factors": True}, "40 tested rows"),
    ],
)
def test_what_it_can_t_do_is_refused_with_the_remedy(tables, settings, message):
    with pytest.raises(InputError, match=message):
        joint(tables, **settings)


@pytest.mark.parametrize("lost_in", ["c", "abc"])
def test_a_design_too_small_for_decoys_goes_by_its_p_values(lost_in):
    tables = simulated(size=2, shared=0, assays="abc")
    tables |= {name: tables[name].drop(columns="t2") for name in lost_in}
    samples = sheet(2)[sheet(2)["sample"].isin(tables["a"].columns)]
    genes = analysed(tables, samples, at_least=2)[0]
    assert_sound(genes)
    assert genes.attrs["bound"] == "joint"
    for name in tables:
        assert genes.attrs[f"{name}_null"] == ("p_values" if name in lost_in else "decoys")


def test_at_least_as_many_as_there_are_changes_nothing():
    assert joint(at_least=2)[0].equals(usual_genes())
    assert joint(bound="product", at_least=2)[0].equals(joint(bound="product")[0])


@pytest.mark.settings("at_least")
def test_two_of_three(tmp_path):
    result = ssa.run(joint_study.write_study(tmp_path))
    genes = result.genes().set_index("symbol")
    expected = {
        "rna;atac;protein": IN_ALL,
        "rna;atac": RNA_AND_ATAC + NO_PROTEIN,
        "rna;protein": RNA_AND_PROTEIN,
    }
    for assays, symbols in expected.items():
        assert (genes.loc[symbols, "responds_in"] == assays).mean() > 0.85
    assert genes["discovered"].sum() < 1.15 * sum(map(len, expected.values()))
    assert genes.loc[NO_PROTEIN, ["protein_rank", "protein_features"]].isna().all(axis=None)
    assert (genes.loc[NO_PROTEIN, "direction"] == "down").all()
    assert not genes.index.isin(joint_study.RNA_ALONE).any()
    assert genes.loc[joint_study.NO_RNA, "rna_statistic"].isna().all()

    (summary,) = result.summary.to_dict("records")
    assert summary["protein_left_out"] == 0
    assert summary["rna_left_out"] == len(joint_study.RNA_ALONE)
    assert mentions(repr(result), "at least 2", "rna, atac and protein", " in rna and protein")
    assert not mentions([repr(result), methods_of(result)], "every assay")


@pytest.mark.slow
def test_the_workflow_gives_python_s_two_of_three(tmp_path):
    config, results = joint_study.write_study(tmp_path), tmp_path / "results/study"
    run(config)
    assert (results / "groups/all/genes.tsv").read_bytes() == tsv_bytes(ssa.run(config).genes())
    for name in ("report.html", "answer.txt", "gene_table.md"):
        assert not mentions((results / name).read_text(), "every assay")


def test_an_opposed_assay_is_not_named_under_direction_same():
    tables = finished()
    opposed = joint(simulated(shared=0, assays="abc"))[0].set_index("gene_id")
    tables["c"] = pd.DataFrame(
        {"logFC": -opposed["c_effect"], "PValue": 2 * stdtr(30, -opposed["c_statistic"])}
    )
    genes = ssa.analyse(tables, bound="joint", at_least=2, direction="same").set_index("gene_id")
    assert (genes.loc[GENES[:50], "responds_in"] == "rna;ribo").all()
    assert (genes.loc[GENES[:50], "direction"] == "up").all()


def test_genes_share_a_locus_only_through_an_assay_that_they_respond_in():
    rows = pd.DataFrame({"logFC": 0.1, "PValue": np.linspace(0.3, 1, 500)}).add_prefix("r", axis=0)
    links = pd.DataFrame({"row": np.repeat(rows.index, 2), "gene": GENES})
    tables = finished() | {"c": rows}
    genes = ssa.analyse(tables, bound="joint", at_least=2, features={"c": links})
    assert genes["discovered"].sum() == genes["locus_number"].nunique() > 90


def test_a_study_with_no_gene_in_enough_assays_says_so():
    table = finished()["rna"]
    assays = {
        name: {
            "kind": "table",
            "file": table.where(pd.Series(np.arange(1000) % 3 == k, table.index)),
        }
        for k, name in enumerate("abc")
    }
    result = ssa.run({"assays": assays, "bound": "joint", "at_least": 2})
    assert mentions(str(result), "none has a statistic", "2 of the 3 assays")
    assert reasons(next(iter(findings_of(result).results.values()))).empty


def test_a_group_that_lacks_an_assay_is_skipped_with_a_warning():
    tables = simulated(shared=0, assays="abc")
    rows = [sheet().assign(assay=name, day=1) for name in "abc"]
    rows += [sheet().assign(assay=name, day=2, column=sheet()["sample"]) for name in "ab"]
    samples = pd.concat(rows, ignore_index=True)
    samples.loc[samples["day"] == 2, "sample"] += "_2"
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    settings = {"bound": "joint", "at_least": 2, "group_by": ["day"]}
    assert "but not a group" in str(
        ssa.run({"samples": samples, "assays": assays} | settings).warnings
    )
