"""`ssa.analyse`, on simulated counts."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

import ssa
from ssa.models.negative_binomial.comparison import differential_expression
from ssa.models.negative_binomial.moderated import moderated_tests
from tests.analysis.counts import GENES, analysed, sheet, simulated
from tests.messages import mentions

RNG = np.random.default_rng(0)
# 300 genes respond in both, the last 100 in opposite directions, and 100 more in the first alone.
RNA = simulated(RNG, "s", signals=400, fold=np.tile([3, 1 / 3], 200))
CHIP = simulated(
    RNG, "s", signals=300, fold=np.r_[np.tile([3, 1 / 3], 100), np.tile([1 / 3, 3], 50)]
)
FIT = differential_expression(CHIP, np.arange(6) < 3)
RESULTS = pd.DataFrame({"logFC": FIT.log2_fold_change, "PValue": FIT.p_value}, GENES)


def assert_finds(result, planted):
    found = result["gene_id"][result["discovered"]]
    assert found.isin(planted).sum() >= 0.95 * len(planted)
    assert found.isin(planted).mean() >= 0.8


@pytest.mark.parametrize(
    ("second", "null"),
    [
        (CHIP[::-1], "shuffles"),
        (RESULTS, "p_values"),
        (CHIP.iloc[:, 1:5].add_prefix("b"), "p_values"),
    ],
)
def test_dense_signals_are_found_with_the_best_null_that_each_assay_has(second, null):
    result = analysed(RNA, second, bound="calibrated")
    assert_finds(result, GENES[:300])
    assert (result.attrs["a_null"], result.attrs["b_null"]) == ("shuffles", null)
    assert result.attrs["shuffle_check"] == ("passed" if null == "shuffles" else "partial")
    assert mentions(result.attrs["warnings"], "FDR", "p-values of b") == (null == "p_values")
    inside = [result[f"{name}_statistic"] >= result.attrs[f"{name}_threshold"] for name in "ab"]
    assert (inside[0] & inside[1]).equals(result["discovered"])


def test_the_paper_s_bound_is_ssa_discover_on_z_scores():
    result = ssa.analyse({"a": RNA, "b": CHIP}, sheet(RNA), bound="product")
    result = result.set_index("gene_id").loc[GENES]
    np.testing.assert_allclose(result["b_statistic"], abs(FIT.z))
    expected = ssa.discover(result[["a_statistic", "b_statistic"]])
    assert result["q_value"].equals(expected.qvalues)


@pytest.mark.parametrize(
    ("direction", "planted"), [("same", GENES[:200]), ("opposite", GENES[200:300])]
)
@pytest.mark.parametrize("second", [CHIP, RESULTS])
def test_directions(direction, planted, second):
    result = analysed(RNA, second, bound="calibrated", direction=direction)
    assert_finds(result, planted)
    ways = {"up", "down"} if direction == "same" else {"mixed"}
    assert set(result["direction"][result["discovered"]]) == ways
    assert result.attrs["significant_in_all"] == pytest.approx(len(planted), rel=0.1)


def test_each_assay_s_own_list_and_their_overlap():
    attrs = analysed(RNA, RESULTS[:1000]).attrs
    first = false_discovery_control(differential_expression(RNA, np.arange(6) < 3).p_value) <= 0.1
    second = false_discovery_control(FIT.p_value[:1000]) <= 0.1
    counts = [attrs[key] for key in ("a_significant", "b_significant", "significant_in_all")]
    assert counts == [first.sum(), second.sum(), np.sum(first[:1000] & second)]
    adjusted = analysed(RNA, pd.DataFrame({"padj": FIT.p_value}, GENES)).attrs
    assert adjusted["b_significant"] == np.sum(FIT.p_value <= 0.1)


def test_pairs_are_fitted_and_shuffled_as_pairs():
    rng = np.random.default_rng(0)
    tables = [simulated(rng, "s", 4, signals=100, fold=2) for _ in "ab"]
    tables = [(t * np.tile(rng.lognormal(0, 1, (len(t), 4)), 2)).round() for t in tables]
    samples = sheet(*tables).assign(donor=list("wxyz") * 2).reset_index(names="sample")
    assays = dict(zip("ab", tables, strict=True))
    paired = ssa.analyse(
        assays,
        samples,
        covariates=["donor"],
        alpha=0.1,
        bound="calibrated",
        accept=["normalization"],
    )
    assert_finds(paired, GENES[:100])
    assert paired.attrs["shuffles"] == 7
    first, treated, donors = (
        tables[0].to_numpy(),
        np.arange(8) < 4,
        np.tile(np.eye(4), (2, 1))[:, 1:],
    )
    fit = differential_expression(first, treated, donors)
    t = next(moderated_tests(first, [treated], donors, fit)).scores
    np.testing.assert_allclose(paired.sort_values("gene_id")["a_statistic"], abs(t), atol=1e-4)
    assert analysed(*tables, bound="calibrated").attrs["discoveries"] < 50


@pytest.mark.parametrize(
    "shape",
    [
        lambda table: table.reset_index(names="id")[lambda rows: rows["id"] > 0],
        lambda table: table[table.index > 0],
        lambda table: (
            table[table.index > 0].set_index(["logFC"], append=True).rename_axis(["gene", "logFC"])
        ),
    ],
    ids=["a filtered column", "the index", "two levels"],
)
def test_genes_are_joined_by_their_numeric_ids_and_never_by_row_numbers(shape):
    ids = np.arange(len(GENES)) * 1000 - 5000
    shuffled = RESULTS.set_axis(ids).sample(frac=1, random_state=0)
    result = analysed(shape(RESULTS.set_axis(ids)), shape(shuffled), accept=["copies"])
    assert set(result["gene_id"].astype(int)) == set(ids[ids > 0])
    assert result["a_statistic"].equals(result["b_statistic"])


def test_a_sample_that_one_assay_spells_differently():
    def result(rename):
        return ssa.analyse(
            {"a": RNA, "b": CHIP.rename(columns=rename)}, sheet(RNA), bound="calibrated"
        )

    assert result(str.upper).equals(result(str))
    with pytest.warns(UserWarning) as caught:
        result({"s_treated0": "typo"})
    assert mentions(str(caught[0].message), "assay b", "s_treated0", "typo", "`samples`")


def test_names_that_differ_only_in_punctuation_are_different_samples():
    second = CHIP.rename(columns=lambda name: name.replace("_", ""))
    assert analysed(RNA, second).equals(analysed(RNA, CHIP))


def test_an_assay_column_other_conditions_and_the_seed():
    rng = np.random.default_rng(0)
    tables = {name: simulated(rng, "s", 5, signals=50, fold=1.4) for name in "ab"}
    rows = pd.concat([sheet(table).assign(assay=name) for name, table in tables.items()])
    samples = rows.replace({"treated": "ko", "control": "wt"})
    first, again, other = (
        ssa.analyse(tables, given, treated="ko", control="wt", bound="calibrated", seed=seed)
        for given, seed in [(samples, 1), (samples[::-1], np.int64(1)), (samples, 2)]
    )
    np.testing.assert_allclose(first["q_value"], again["q_value"])
    assert not np.allclose(first["q_value"], other["q_value"])
    assert set(first["direction"][:30]) == {"up"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"assays": [RNA, CHIP]}, "a dict of DataFrames"),
        ({"assays": {"a": RNA}}, "assays"),
        ({"assays": {"a": RNA, "b": -CHIP}}, r"assay b, line 1, column 's_treated0'.*negative"),
        (
            {"assays": {"a": RNA, "b": CHIP.add_prefix("x")}},
            "assay b.*xs_treated0.*rows in `samples`",
        ),
        ({"samples": sheet(RNA).rename({"s_treated0": "typo"})}, "samples: line 1.*column 'typo'"),
        ({"samples": sheet(RNA).assign(assay="aa")}, "Did you mean 'a'"),
        ({"assays": {"a": RNA, "b": CHIP.reset_index(drop=True)}}, "what names the genes"),
        ({"treated": "Treated"}, "Did you mean 'treated'"),
        ({"covariates": ["batch"]}, "no column 'batch'"),
        ({"statistic": {"c": "z"}}, "`statistic` names c"),
        ({"bound": "calibrate"}, "calibrated"),
        ({"alpha": 5}, "alpha"),
        ({"statistic": "zz"}, r'`statistic\["a"\]` can\'t be'),
        ({"kinds": "peaks"}, "`kinds` must be a dict"),
        ({"kinds": {"c": "peaks"}}, "no such assay as 'c'"),
        ({"kinds": {"b": "peak"}}, "Did you mean 'peaks'"),
        ({"kinds": {"b": "expression"}, "samples": None}, "`kinds`.* b .*rows in `samples`"),
        ({"kinds": {"b": "expression"}, "statistic": "log_ratio"}, "always z"),
        ({"annotation": "gone.gtf"}, "`annotation`: there is no file"),
        (
            {"assays": {"a": RNA, "b": RESULTS[["PValue"]]}, "direction": "same"},
            "assay b: no column",
        ),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ssa.InputError, match=message):
        ssa.analyse(**{"assays": {"a": RNA, "b": CHIP}, "samples": sheet(RNA)} | change)


@pytest.mark.slow
def test_arabidopsis_on_day_5(data):
    folder = data / "arabidopsis"
    assays = {
        n: pd.read_csv(folder / f"{n}.tsv.gz", sep="\t", index_col=0) for n in ("rna", "ribo")
    }
    samples = pd.read_csv(folder / "samples.tsv", sep="\t").query("day == 5")
    result = ssa.analyse(assays, samples, bound="calibrated", direction="same")
    found = result["gene_id"][result["discovered"]]
    assert len(found) > 0.7 * result.attrs["significant_in_all"] > 300
    assert {"AT2G14610", "AT3G57260", "AT1G75040"} <= set(found)


def test_a_covariate_may_have_the_name_of_a_column_of_the_workflow_s_sheet():
    samples = pd.DataFrame({"sample": RNA.columns, "condition": ["treated"] * 3 + ["control"] * 3})
    tables = []
    for name in ("accession", "strain"):
        labelled = samples.assign(**{name: list("xyxyxy")})
        tables.append(ssa.analyse({"a": RNA, "b": CHIP}, labelled, covariates=[name]))
    pd.testing.assert_frame_equal(*tables)
