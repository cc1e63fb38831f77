"""Each setting of an assay of peaks must give the numbers worked out here, from simulated data."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import stdtr
from scipy.stats import false_discovery_control

import ssa
from ssa.models.negative_binomial.comparison import differential_expression
from ssa.models.negative_binomial.moderated import moderated_tests
from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import shuffles_of
from ssa.output import read_tsv
from tests.designs import two_conditions
from tests.messages import naming
from tests.wiring.peak_study import ATAC, GENES, PEAKS, RNA, STARTS, rows_of, write_inputs
from tests.wiring.results import draws_of, scores_of, statistics_of
from tests.workflow.running import planned, run, write_config, write_sheet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = list(ATAC)[:6]
TREATED = np.arange(6) < 3
AGES = [1, 5, 2, 4, 3, 9]
SAMPLES = pd.DataFrame(rows_of("a", ["low", "none"])).assign(age=AGES)
RNG = np.random.default_rng(1)
FINISHED = pd.DataFrame(
    RNG.random((len(PEAKS), 3)) - [0.5, 0, 0], PEAKS.index, ["Fold", "p", "mine"]
)
READ_PEAKS = PEAKS[:40]
WINDOWS = {
    "body": ({"window": 2000}, [(-2000, 14_000)]),
    "tss": ({"window": 3000, "anchor": "tss"}, [(-3000, 3001)]),
    "promoters": ({"window": 7000, "anchor": "promoters"}, [(-7000, 7001), (1000, 15_001)]),
}
NEAR = {"kind": "peaks", "window": 2000}
COUNTED = NEAR | {"counts": ATAC}
STUDY = {"treated": "low", "control": "none", "bound": "product"}
OTHER = pd.DataFrame({"logFC": 1, "PValue": RNG.random(len(GENES))}, GENES)


@pytest.fixture
def analysed(tmp_path):
    """Analyses an assay, named `a`, beside a finished table."""
    write_inputs(tmp_path)

    def result_for(assay, samples=SAMPLES, other=OTHER):
        assays = {"a": assay, "b": {"kind": "table", "file": other}}
        config = STUDY | {"assays": assays, "reference": {"annotation": tmp_path / "genes.tsv"}}
        return ssa.run(config if "file" in assay else config | {"samples": samples})

    return result_for


def peak_tests(counts, labellings=(TREATED,), covariates=None):
    """Each peak's effect and p-value, under each labelling."""
    covariates = np.empty((6, 0)) if covariates is None else covariates
    fit = differential_expression(counts[NAMES], TREATED, covariates)
    for k, (t, df, *_) in enumerate(
        moderated_tests(counts[NAMES].to_numpy(float), labellings, covariates, fit)
    ):
        columns = {"effect": t if k else fit.log2_fold_change, "p": 2 * stdtr(df, -abs(t))}
        yield pd.DataFrame(columns, counts.index[fit.kept])


def combined(tests, spans=WINDOWS["body"][1]):
    """By brute force. With no spans, a gene has the peaks that it owns."""
    rows, peaks = {}, PEAKS.loc[tests.index]
    first, last = peaks["start"].to_numpy(), peaks["end"].to_numpy()
    for gene, start in zip(GENES, STARTS, strict=True):
        inside = [(last > start + low) & (first < start + high) for low, high in spans]
        linked = tests[np.any(inside, axis=0) if spans else peaks["owner"] == gene]
        if len(linked):
            best, simes = linked["p"].idxmin(), false_discovery_control(linked["p"]).min()
            rows[gene] = (linked["effect"][best], simes, len(linked), best)
    return pd.DataFrame(rows.values(), list(rows), ["effect", "p_value", "peaks", "best_peak"])


def assert_same(table, expected):
    pd.testing.assert_frame_equal(
        table.dropna(subset="statistic")[list(expected)], expected, check_names=False, rtol=1e-4
    )
    np.testing.assert_allclose(10 ** -table["statistic"].dropna(), expected["p_value"], rtol=1e-4)


@pytest.mark.settings("assays.window", "assays.anchor")
@pytest.mark.parametrize("anchor", WINDOWS)
def test_a_gene_has_simes_p_value_over_the_peaks_in_its_window(analysed, anchor):
    settings, spans = WINDOWS[anchor]
    table = statistics_of(analysed(COUNTED | settings), "a")
    assert_same(table, combined(next(peak_tests(ATAC)), spans))
    assert (table["effect"][:20] < -2).all()
    assert table["distance"].iloc[5] == (0 if anchor == "body" else 3000)
    assert table["peaks"].iloc[-1] == 0


def test_each_shuffle_is_combined_as_the_real_labels_are(analysed):
    design = two_conditions({r["sample"]: r["condition"] for r in rows_of("a")[:6]}, "low")
    labels = [shuffle.treated for shuffle in shuffles_of({"a": design}, Shuffling())["a"].designs]
    values = draws_of(analysed(COUNTED), "a")
    assert values.draws == len(labels) == 9
    for k, tests in enumerate(peak_tests(ATAC, [TREATED, *labels[:2]])):
        expected = combined(tests)
        np.testing.assert_allclose(10 ** -values.statistics[k, :-1], expected["p_value"], rtol=1e-6)
        assert values.signs[k, :-1].tolist() == np.sign(expected["effect"]).tolist()


def test_covariates_are_fitted_to_peaks(analysed):
    table = statistics_of(analysed(COUNTED | {"numeric_covariates": ["age"]}), "a")
    assert_same(table, combined(next(peak_tests(ATAC, covariates=np.c_[AGES]))))


def test_the_table_of_peaks_has_each_one_s_test_and_genes(analysed):
    peaks = scores_of(analysed(COUNTED), "a").rows_table().set_index("peak")
    shared = ["SIMG000;SIMG001"] * 2
    assert peaks["genes"][:7].tolist() == ["", *shared, "SIMG001", "", "SIMG002", "SIMG002"]
    np.testing.assert_allclose(
        peaks[["effect", "p_value"]].dropna(), next(peak_tests(ATAC)), rtol=1e-6
    )


@pytest.mark.settings("assays.gene_column")
def test_a_named_column_gives_the_genes(analysed):
    listed = NEAR | {"counts": ATAC.assign(mine=PEAKS["owner"]), "gene_column": "mine"}
    assert_same(statistics_of(analysed(listed), "a"), combined(next(peak_tests(ATAC)), []))
    renamed = RNA.assign(mine="my" + GENES)
    for assay in (
        {"kind": "expression", "counts": renamed},
        {"kind": "table", "file": renamed, "column": "low0"},
    ):
        result = analysed(assay | {"gene_column": "mine"}, other=OTHER.add_prefix("my", axis=0))
        assert statistics_of(result, "a").index.tolist() == list("my" + GENES)


def test_finished_peaks_in_the_config_or_the_sheet(analysed):
    settings = {"file": FINISHED, "column": "mine", "scale": "p_value", "effect_column": "Fold"}
    sheet = pd.DataFrame([{"assay": "a", "file": FINISHED}])
    for result, column in [(analysed(NEAR | settings), "mine"), (analysed(NEAR, sheet), "p")]:
        tests = pd.DataFrame({"effect": FINISHED["Fold"], "p": FINISHED[column]})
        assert_same(statistics_of(result, "a"), combined(tests))


@pytest.mark.settings("assays.regions", "assays.min_mapq")
def test_reads_are_counted_in_regions_and_again_when_those_change(tmp_path):
    write_inputs(tmp_path)
    OTHER[:11].to_csv(tmp_path / "other.csv")
    READ_PEAKS.to_csv(tmp_path / "peaks.bed", sep="\t", header=False, index=False)
    for name in NAMES:
        # Reads that touch a peak's first base, that miss it by one, and that map badly.
        reads = [
            f"r\t0\t1\t{start + shift}\t{mapq}\t20M\t*\t0\t0\t*\t*\n" * times
            for start, count in zip(READ_PEAKS["start"], ATAC[name], strict=False)
            for shift, mapq, times in [(-18, 40, count), (-19, 40, 3), (50, 20, 2)]
        ]
        (tmp_path / f"{name}.sam").write_text("@SQ\tSN:1\tLN:40000000\n" + "".join(reads))
    rows = SAMPLES.assign(file=SAMPLES["sample"] + ".sam").to_dict("records")
    config = write_config(
        tmp_path,
        samples=write_sheet(tmp_path, rows),
        reference={"annotation": "genes.tsv"},
        assays={
            "a": NEAR | {"regions": "peaks.bed", "min_mapq": 30},
            "b": {"kind": "table", "file": "other.csv"},
        },
        **STUDY,
    )
    run(config, "results/study/groups/all/genes.tsv")
    target = "results/study/counts/a/none1.tsv"
    counts = read_tsv(tmp_path / target).set_index("peak")["count"]
    assert counts.to_dict() == ATAC["none1"][:40].to_dict()
    table = read_tsv(tmp_path / "results/study/groups/all/statistics/a.tsv").set_index("gene_id")
    assert_same(table, combined(next(peak_tests(ATAC[:40]))))
    assert planned(config, target, "--config", "assays={a: {window: 5}}") == {}
    other = f"assays={{a: {{regions: {tmp_path / 'genes.tsv'}}}}}"
    assert planned(config, target, "--config", other) == {"count_regions": 1}


def test_unnamed_peaks_of_two_files_are_not_paired_by_their_lines(analysed, tmp_path):
    table = ATAC.set_axis(PEAKS["owner"].rename("gene"))
    table.to_csv(tmp_path / "low.csv")
    table[::-1].to_csv(tmp_path / "none.csv")
    files = [str(tmp_path / f"{condition}.csv") for condition in SAMPLES["condition"]]
    with pytest.raises(ssa.InputError, match=naming("none.csv: its peaks", "one table")):
        analysed(NEAR, SAMPLES.assign(file=files))
