"""Standard errors, p-values and `pool`, from simulated tables to the results."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import false_discovery_control, norm

import ssa
from ssa.report.supplement import write_supplement
from tests.checks.specimens import GENES, analysed, methods_of, sheet, simulated
from tests.messages import mentions, naming
from tests.wiring.results import findings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NULL = GENES[50:-50]


def finished(seed, noise=None):
    """DESeq2's columns. The first 50 genes respond."""
    rng = np.random.default_rng(seed)
    errors = rng.uniform(0.1, 0.3, len(GENES))
    noise = rng.normal(size=len(GENES)) if noise is None else noise
    effects = np.repeat([1.5, 0], [50, 950]) + errors * noise
    p_values = 2 * norm.sf(np.abs(effects) / errors)
    return pd.DataFrame({"log2FoldChange": effects, "lfcSE": errors, "pvalue": p_values}, GENES)


def spread_of_nulls(genes, name):
    """The spread of the effects that are truly 0, in units of their errors."""
    nulls = genes[genes["gene_id"].isin(NULL)]
    return (nulls[f"{name}_effect"] / nulls[f"{name}_se"]).std()


def pooled_by_hand(effects, errors):
    weights = 1 / np.square(errors)
    q = np.sum(weights * (effects - np.average(effects, weights=weights)) ** 2)
    excess = max(q - (len(effects) - 1), 0)
    weights = 1 / (1 / weights + excess / (weights.sum() - np.sum(weights**2) / weights.sum()))
    return [np.average(effects, weights=weights), weights.sum() ** -0.5, excess / q]


@pytest.mark.parametrize(
    "settings", [{}, {"hidden_factors": True}, {"bound": "product", "shuffles": 0}], ids=str
)
def test_each_model_s_errors_fit_the_spread_of_its_null_effects(settings):
    tables = simulated(shared=0)
    tables["ribo"] = np.log2(tables["ribo"] + 0.5) * 3
    genes = analysed(tables, kinds={"ribo": "continuous"}, **settings)[0]
    for name in tables:
        assert 0.9 < spread_of_nulls(genes, name) < 1.1
        assert 0.03 < np.mean(genes.set_index("gene_id")[f"{name}_p_value"][NULL] < 0.05) < 0.08
    assert "pooled_effect" not in genes


def test_a_slope_s_error_is_in_the_slope_s_unit():
    samples = sheet().assign(dose=[100] * 4 + [0] * 4).drop(columns="condition")
    for settings in ({}, {"bound": "product", "shuffles": 0}):
        genes = analysed(simulated(shared=0), samples, design="~ numeric(dose)", **settings)[0]
        assert 0.9 < spread_of_nulls(genes, "rna") < 1.1


def test_repeated_samples_of_a_subject_do_not_shrink_the_error():
    rng = np.random.default_rng(1)
    tables = {
        name: pd.concat([np.log2(counts + 0.5).add_suffix(end) for end in "ab"], axis=1)
        + rng.normal(0, 0.05, (len(GENES), 16))
        for name, counts in simulated(shared=0).items()
    }
    samples = pd.concat([sheet().assign(donor=sheet()["sample"])] * 2, ignore_index=True)
    samples["sample"] = tables["rna"].columns
    kinds = dict.fromkeys(tables, "continuous")
    genes = analysed(tables, samples, kinds=kinds, design="~ condition + (1|donor)")[0]
    assert 0.9 < spread_of_nulls(genes, "rna") < 1.1


@pytest.mark.parametrize("by", ["features", "a shared symbol"])
def test_a_gene_with_two_rows_has_the_best_one_s_error_and_a_combined_p_value(by):
    first, second = finished(0), finished(1)
    second.loc["extra"] = [2.0, 0.125, second["pvalue"].iloc[0] / 1e30]
    second.loc["spare"] = [0.1, 0.5, 0.9]
    symbols = pd.Series([*GENES, *GENES[:2]], [f"ENSSIMG{k:011d}" for k in range(1002)])
    second.index = symbols.index
    if by == "features":
        features = {"b": symbols.rename_axis("row").reset_index(name="symbol")}
        genes = ssa.analyse({"a": first, "b": second}, features=features)
    else:
        genes = ssa.analyse({"a": first, "b": second.assign(symbol=symbols)})
    shown = genes.set_index("symbol").loc[GENES[:3], ["b_effect", "b_se", "b_p_value"]]
    assert_allclose(shown, second.to_numpy()[[1000, 1, 2]] * [[1, 1, 2], [1, 1, 2], [1, 1, 1]])


@pytest.mark.parametrize("has_features", [False, True])
def test_adjusted_p_values_give_no_column_of_p_values(has_features):
    adjusted = finished(1)
    adjusted["padj"] = false_discovery_control(adjusted.pop("pvalue"))
    features = {"b": pd.DataFrame({"row": GENES, "symbol": GENES})} if has_features else {}
    genes = ssa.analyse({"a": finished(0), "b": adjusted}, features=features)
    assert {"a_p_value", "b_p_value", "b_se"} - set(genes) == {"b_p_value"}


@pytest.mark.settings("pool")
def test_every_assay_that_tested_a_gene_is_pooled_in_log2():
    a, b, c = finished(0), finished(1).drop(GENES[0]), finished(2)
    c.loc[GENES[1], ["log2FoldChange", "pvalue"]] = 0.01, 0.96  # it responds in the others alone
    c.loc[GENES[2], "lfcSE"] = np.nan
    natural = c.set_axis(["b", "se_b", "pval"], axis=1) * [np.log(2), np.log(2), 1]
    genes = ssa.analyse({"a": a, "b": b, "c": natural}, pool=True, at_least=2).set_index("gene_id")
    assert genes.loc[GENES[1], "responds_in"] == "a;b"
    assert_allclose(genes["c_se"][GENES], natural["se_b"])
    pooled = genes[["pooled_effect", "pooled_se", "heterogeneity"]]
    for gene in [*GENES[:2], *GENES[3:60]]:
        rows = np.array([table.loc[gene] for table in (a, b, c) if gene in table.index])
        assert_allclose(pooled.loc[gene], pooled_by_hand(rows[:, 0], rows[:, 1]), atol=1e-12)
    assert pooled.loc[GENES[2]].isna().all()


def test_assays_with_separate_noise_are_pooled_as_independent():
    genes = analysed(simulated(shared=0), pool=True)[0]
    for _, gene in genes.head(20).iterrows():
        effects, errors = (gene[[f"rna_{end}", f"ribo_{end}"]] for end in ("effect", "se"))
        expected = pooled_by_hand(effects.to_numpy(float), errors.to_numpy(float))
        assert_allclose(gene.iloc[-3:].to_numpy(float), expected, atol=1e-12)


@pytest.mark.parametrize("shared", ["specimens", "controls", "paired controls"])
def test_shared_noise_widens_the_pooled_error(shared):
    tables = simulated(size=6, shared=0.8 if shared == "specimens" else 0)
    samples = pd.concat([sheet(6).assign(assay=name) for name in tables], ignore_index=True)
    samples["pair"] = "pair" + samples["sample"].str[1]
    if shared != "specimens":
        tables["ribo"].loc[:, "c1":] = tables["rna"].loc[:, "c1":]
        tables["ribo"] = tables["ribo"].rename(columns=lambda name: name.replace("t", "u"))
        samples.loc[12:, "sample"] = tables["ribo"].columns
    design = "~ pair + condition" if shared == "paired controls" else "~ condition"
    genes = analysed(tables, samples, design=design, pool=True)[0]
    independent = (genes["rna_se"] ** -2 + genes["ribo_se"] ** -2) ** -0.5
    assert spread_of_nulls(genes.assign(pooled_se=independent), "pooled") > 1.15
    assert 0.9 < spread_of_nulls(genes, "pooled") < 1.07


def test_finished_tables_that_share_noise_stop_the_run():
    common, first, second = np.random.default_rng(0).normal(size=(3, len(GENES))) / 2**0.5
    tables = {"a": finished(1, common + first), "b": finished(2, common + second)}
    with pytest.raises(ssa.InputError, match=naming("share samples", "counts", "shared_samples")):
        ssa.analyse(tables, pool=True)
    genes = ssa.analyse(tables, pool=True, accept=["shared_samples"])
    assert mentions(genes.attrs["warnings"], "too small") and genes["pooled_se"].notna().all()


def test_specimens_that_are_shared_under_two_names_stop_the_run():
    tables = {name: table.add_prefix(name) for name, table in simulated(size=6).items()}
    samples = pd.concat([sheet(6).assign(sample=list(table)) for table in tables.values()])
    with pytest.raises(ssa.InputError, match=naming("different names", "one name", "`pool`")):
        analysed(tables, samples, pool=True)


@pytest.mark.parametrize(
    ("second", "settings", "parts"),
    [
        (finished(1).drop(columns="lfcSE"), {}, ["standard error", "edgeR's F"]),
        (finished(1)[["pvalue"]], {}, ["no column gives an effect"]),
        (finished(1).rename(columns={"log2FoldChange": "beta"}), {}, ["one unit", "has beta"]),
        (finished(1), {"direction": "opposite"}, ["opposite"]),
    ],
)
def test_tables_that_cannot_be_pooled_get_one_message(second, settings, parts):
    with pytest.raises(ssa.InputError, match=naming("`pool`", *parts)):
        ssa.analyse({"a": finished(0), "b": second}, pool=True, **settings)


def test_a_ratio_or_a_test_with_no_sign_is_not_pooled():
    tables = simulated(size=6, shared=0)
    with pytest.raises(ssa.InputError, match=naming("ribo", "ratio", "`pool`")):
        analysed(tables, sheet(6), statistic={"ribo": "log_ratio"}, pool=True)
    days = sheet(6).assign(condition=np.repeat(["late", "early", "control"], [3, 3, 6]))
    with pytest.raises(ssa.InputError, match=naming("rna", "no single effect", "`pool`")):
        analysed(tables, days, design="~ condition", pool=True)


def test_the_bias_is_stated_beside_the_pooled_effects(tmp_path):
    tables = simulated()
    samples = pd.concat([sheet().assign(assay=name) for name in tables])
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    result = ssa.run({"samples": samples, "assays": assays, "pool": True})
    best = result.discoveries.iloc[0]
    row = next(line for line in str(result).splitlines() if line.startswith(best["symbol"]))
    assert row.split()[3] == f"{best['pooled_effect']:+.2f}"
    assert mentions(str(result), "biased upward")
    assert mentions(methods_of(result), "DerSimonian", "share specimens", "biased upward")
    write_supplement(findings_of(result), tmp_path / "results.xlsx")
    legend = pd.read_excel(tmp_path / "results.xlsx", "Columns").set_index("column")["meaning"]
    assert mentions(legend["pooled_effect"], "log2 fold change", "biased upward")
