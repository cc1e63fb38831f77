"""A simulated study with an assay of peaks for each setting, against numbers worked out here."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import stdtr
from scipy.stats import false_discovery_control

from ssa import InputError
from ssa.analysis.score import Scores
from ssa.models.design import Design
from ssa.models.negative_binomial.comparison import differential_expression
from ssa.models.negative_binomial.moderated import moderated_tests
from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import shuffles_of
from ssa.output import read_tsv
from ssa.study.loading import Context, Source, peak_counts
from ssa.study.samples import Sample
from tests.wiring.peak_study import ATAC, GENES, PEAKS, RNA, STARTS, rows_of, write_inputs
from tests.workflow.running import planned, run, write_config, write_sheet

NAMES = list(ATAC)[:6]
TREATED = np.arange(6) < 3
AGES = [1, 5, 2, 4, 3, 9]
RNG = np.random.default_rng(1)
FINISHED = pd.DataFrame(
    RNG.random((len(PEAKS), 3)) - [0.5, 0, 0], PEAKS.index, ["Fold", "p", "mine"]
)
READ_PEAKS = PEAKS[:40]
REACHES = {
    "body": ({"window": 2000}, [(-2000, 14_000)]),
    "tss": ({"window": 3000, "anchor": "tss"}, [(-3000, 3001)]),
    "promoters": ({"window": 7000, "anchor": "promoters"}, [(-7000, 7001), (1000, 15_001)]),
}


def write_and_run(folder):
    write_inputs(folder)
    FINISHED.to_csv(folder / "finished.csv")
    ATAC.assign(mine=PEAKS["owner"]).to_csv(folder / "annotated.csv")
    RNA.assign(mine="my" + GENES).to_csv(folder / "renamed.csv")
    READ_PEAKS.to_csv(folder / "peaks.bed", sep="\t", header=False, index=False)
    for name in NAMES:
        # Reads that touch a peak's first base, that miss it by one, and that map badly.
        reads = [
            f"r\t0\t1\t{start + shift}\t{mapq}\t20M\t*\t0\t0\t*\t*\n" * times
            for start, count in zip(READ_PEAKS["start"], ATAC[name], strict=False)
            for shift, mapq, times in [(-18, 40, count), (-19, 40, 3), (50, 20, 2)]
        ]
        (folder / f"{name}.sam").write_text("@SQ\tSN:1\tLN:40000000\n" + "".join(reads))

    near = {"kind": "peaks", "window": 2000}
    counted = near | {"counts": "atac.csv"}
    assays = {name: counted | own for name, (own, _) in REACHES.items()} | {
        "aged": counted | {"numeric_covariates": ["age"]},
        "listed": counted | {"counts": "annotated.csv", "gene_column": "mine"},
        "reads": near | {"regions": "peaks.bed", "min_mapq": 30},
        "renamed": {"kind": "expression", "counts": "renamed.csv", "gene_column": "mine"},
    }
    rows = [
        row | {"age": age, "file": f"{row['sample']}.sam" * (name == "reads")}
        for name in assays
        for row, age in zip(rows_of(name, ["low", "none"]), AGES, strict=True)
    ]
    rows.append({"assay": "in_sheet", "file": "finished.csv"})
    assays["in_sheet"] = near
    assays["finished"] = near | {"file": "finished.csv", "column": "mine", "scale": "p_value"}
    assays["finished"]["effect_column"] = "Fold"
    assays["table"] = {
        "kind": "table",
        "file": "renamed.csv",
        "column": "low0",
        "gene_column": "mine",
    }
    config = write_config(
        folder,
        samples=write_sheet(folder, rows),
        treated="low",
        control="none",
        bound="product",
        reference={"annotation": "genes.tsv"},
        assays=assays,
    )
    return run(config, *(f"results/study/groups/all/statistics/{name}.tsv" for name in assays))


@pytest.fixture(scope="module")
def results(run_once):
    return run_once("peak settings", write_and_run) / "results/study"


def statistics(results, assay):
    return read_tsv(results / f"groups/all/statistics/{assay}.tsv").set_index("gene_id")


def peak_tests(counts, labellings=(TREATED,), covariates=None):
    """Each peak's effect and p-value, under each labelling."""
    covariates = np.empty((6, 0)) if covariates is None else covariates
    fit = differential_expression(counts[NAMES], TREATED, covariates)
    for k, (t, df, *_) in enumerate(
        moderated_tests(counts[NAMES].to_numpy(float), labellings, covariates, fit)
    ):
        columns = {"effect": t if k else fit.log2_fold_change, "p": 2 * stdtr(df, -abs(t))}
        yield pd.DataFrame(columns, counts.index[fit.kept])


def combined(tests, spans=REACHES["body"][1]):
    """By brute force. With no spans, a gene has the peaks that it owns."""
    rows, peaks = {}, PEAKS.loc[tests.index]
    first, last = peaks["start"].to_numpy(), peaks["end"].to_numpy()
    for gene, start in zip(GENES, STARTS, strict=True):
        inside = [(last > start + low) & (first < start + high) for low, high in spans]
        own = tests[np.any(inside, axis=0) if spans else peaks["owner"] == gene]
        if len(own):
            best = own["p"].idxmin()
            rows[gene] = (
                own["effect"][best],
                false_discovery_control(own["p"]).min(),
                len(own),
                best,
            )
    return pd.DataFrame(rows.values(), list(rows), ["effect", "p_value", "peaks", "best_peak"])


def assert_same(table, expected):
    pd.testing.assert_frame_equal(
        table.dropna(subset="statistic")[list(expected)], expected, check_names=False, rtol=1e-4
    )
    np.testing.assert_allclose(10 ** -table["statistic"].dropna(), expected["p_value"], rtol=1e-4)


@pytest.mark.settings("assays.window", "assays.anchor")
@pytest.mark.parametrize("assay", REACHES)
def test_a_gene_has_simes_p_value_over_the_peaks_in_its_window(results, assay):
    table = statistics(results, assay)
    assert_same(table, combined(next(peak_tests(ATAC)), REACHES[assay][1]))
    assert (table["effect"][:20] < -2).all()
    assert table["distance"].iloc[5] == (0 if assay == "body" else 3000)
    assert table["peaks"].iloc[-1] == 0


def test_each_shuffle_is_combined_as_the_real_labels_are(results):
    design = Design.two_conditions({r["sample"]: r["condition"] for r in rows_of("a")[:6]}, "low")
    labels = [each.treated for each in shuffles_of({"a": design}, Shuffling())["a"].designs]
    values = Scores.load(results / "work/scores/all/body.pickle").evidence.values
    assert values.draws == len(labels) == 9
    for k, tests in enumerate(peak_tests(ATAC, [TREATED, *labels[:2]])):
        expected = combined(tests)
        np.testing.assert_allclose(10 ** -values.statistics[k, :-1], expected["p_value"], rtol=1e-6)
        assert values.signs[k, :-1].tolist() == np.sign(expected["effect"]).tolist()


def test_covariates_are_fitted_to_peaks(results):
    assert_same(
        statistics(results, "aged"), combined(next(peak_tests(ATAC, covariates=np.c_[AGES])))
    )


def test_the_table_of_peaks_has_each_one_s_test_and_genes(results):
    peaks = read_tsv(results / "groups/all/peaks/body.tsv").set_index("peak")
    shared = ["SIMG000;SIMG001"] * 2
    assert peaks["genes"][:7].tolist() == ["", *shared, "SIMG001", "", "SIMG002", "SIMG002"]
    np.testing.assert_allclose(
        peaks[["effect", "p_value"]].dropna(), next(peak_tests(ATAC)), rtol=1e-6
    )


@pytest.mark.settings("assays.gene_column")
def test_a_named_column_gives_the_genes(results):
    assert_same(statistics(results, "listed"), combined(next(peak_tests(ATAC)), []))
    for assay in ("renamed", "table"):
        assert statistics(results, assay).index.tolist() == list("my" + GENES)


@pytest.mark.parametrize(("assay", "column"), [("finished", "mine"), ("in_sheet", "p")])
def test_finished_peaks(results, assay, column):
    tests = pd.DataFrame({"effect": FINISHED["Fold"], "p": FINISHED[column]})
    assert_same(statistics(results, assay), combined(tests))


@pytest.mark.settings("assays.regions", "assays.min_mapq")
def test_reads_are_counted_in_regions_and_again_when_those_change(results):
    counts = read_tsv(results / "counts/reads/none1.tsv").set_index("peak")["count"]
    assert counts.to_dict() == ATAC["none1"][:40].to_dict()
    table = statistics(results, "reads")
    assert_same(table, combined(next(peak_tests(ATAC[:40]))))
    config, target = results.parents[1] / "config.yaml", "results/study/counts/reads/none1.tsv"
    assert planned(config, target, "--config", "assays={reads: {window: 5}}") == {}
    other = f"assays={{reads: {{regions: {config.with_name('genes.tsv')}}}}}"
    assert planned(config, target, "--config", other) == {"count_regions": 1}


def test_unnamed_peaks_of_two_files_are_not_paired_by_their_lines(tmp_path):
    table = ATAC.set_axis(PEAKS["owner"].rename("gene"))
    table.to_csv(tmp_path / "low.csv")
    table[::-1].to_csv(tmp_path / "none.csv")
    samples = [Sample(name, condition=name[:-1]) for name in NAMES]
    sources = [Source(each, str(tmp_path / f"{each.condition}.csv")) for each in samples]
    with pytest.raises(InputError, match=r"none\.csv: its peaks and their genes are not those"):
        peak_counts(sources, Context({"gene_column": ""}))
