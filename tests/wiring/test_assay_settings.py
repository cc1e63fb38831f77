"""Each setting of an assay must give the numbers worked out here, from simulated data.

Tables are analysed in memory. Reads need the workflow, which runs once.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import power_divergence

import ssa
from ssa.models.negative_binomial.comparison import differential_expression
from ssa.output import read_tsv
from tests.wiring.results import scores_of, statistics_of
from tests.workflow.running import run, write_config, write_sheet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GENES = [f"Sim{number:03d}" for number in range(60)]
STARTS = 5000 * np.arange(1, len(GENES) + 1)
LENGTH, READ = 1000, 20
FORWARD = np.arange(len(GENES)) % 2 == 0

# The sheet's order is not the table's, and its first sample is a control.
SAMPLES = pd.DataFrame(
    {
        "sample": list("hbfdaceg"),
        "condition": ["wt", "ko", "ko", "wt", "ko", "wt", "wt", "ko"],
        "batch": [1, 1, 2, 2, 3, 3, 1, 2],
        "age": [3, 9, 4, 1, 7, 2, 12, 5],
    }
)
IS_KO = (SAMPLES["condition"] == "ko").to_numpy()
WITH_READS = 4  # of the samples

COUNTING = {"window": 900, "anchor": "tss", "min_mapq": 30}
FROM_READS = {
    "modelled": {"statistic": "z"},
    "scaled": {"statistic": "scaled_ratio", "normalize": "library"},
    "ratio": {"statistic": "log_ratio", "normalize": "library", **COUNTING},
}
STUDY = {"treated": "ko", "control": "wt", "bound": "product", "shuffles": 0}
USUAL = {"window": 300, "anchor": "body", "min_mapq": 10, "pseudocount": 0.5, "min_count": 20}


def simulate():
    rng = np.random.default_rng(0)
    means = rng.uniform(50, 500, (len(GENES), 1)) * rng.lognormal(0, 0.2, (len(GENES), 8))
    means[:5, IS_KO] *= 8
    counts = {
        name: pd.DataFrame(rng.poisson(share * means), GENES, SAMPLES["sample"])
        for name, share in [("forward", 0.6), ("reverse", 0.4)]
    }
    counts["unstranded"] = counts["forward"] + counts["reverse"]
    reads = {}
    for n, name in enumerate(SAMPLES["sample"][:WITH_READS]):
        near = np.repeat(STARTS, rng.poisson(means[:, n] / 2))
        places = np.append(near + rng.integers(-1200, 2200, len(near)), np.full(3000 * n, 10))
        reads[name] = pd.DataFrame({"start": places, "mapq": rng.choice([5, 20, 40], len(places))})
    results = pd.DataFrame({"logFC": rng.normal(size=60), "score": rng.normal(size=60)}, GENES)
    return counts, reads, results.assign(PValue=rng.random(60), other=rng.random(60))


COUNTS, READS, RESULTS = simulate()


EXPRESSION = {"kind": "expression", "counts": COUNTS["unstranded"].sort_index(axis=1)}
FINISHED = {"kind": "table", "file": RESULTS}


def analysed(assay, samples=SAMPLES):
    """The result for a study of this assay, named `a`, and a finished table."""
    other = pd.DataFrame({"logFC": 1, "PValue": np.random.default_rng(1).random(60)}, GENES)
    config = STUDY | {"assays": {"a": assay, "b": {"kind": "table", "file": other}}}
    if assay["kind"] != "table":
        config["samples"] = samples.assign(assay="a")
    return ssa.run(config)


def statistics(assay, samples=SAMPLES):
    return statistics_of(analysed(assay, samples), "a").loc[GENES]


def count_and_analyse(folder):
    bed = zip(STARTS, GENES, np.where(FORWARD, "+", "-"), strict=True)
    (folder / "genes.bed").write_text(
        "".join(f"chr1\t{s}\t{s + LENGTH}\t{gene}\t0\t{strand}\n" for s, gene, strand in bed)
    )
    for name, reads in READS.items():
        lines = [
            f"r{n}\t0\tchr1\t{start + 1}\t{mapq}\t{READ}M\t*\t0\t0\t*\t*\n"
            for n, start, mapq in reads.itertuples()
        ]
        (folder / f"{name}.sam").write_text("@SQ\tSN:chr1\tLN:400000\n" + "".join(lines))
    rows = [
        row | {"assay": name, "file": f"{row['sample']}.sam"}
        for name in FROM_READS
        for row in SAMPLES[:WITH_READS].to_dict("records")
    ]
    config = write_config(
        folder,
        samples=write_sheet(folder, rows),
        reference={"annotation": "genes.bed"},
        assays={
            name: {"kind": "windows", "window": 300} | settings
            for name, settings in FROM_READS.items()
        },
        accept=["copies"],
        **STUDY,
    )
    return run(config, "results/study/groups/all/genes.tsv")


@pytest.fixture(scope="module")
def from_reads(run_once):
    """Gives the statistics of an assay in FROM_READS."""
    folder = run_once("assay settings", count_and_analyse) / "results/study/groups/all/statistics"
    return lambda assay: read_tsv(folder / f"{assay}.tsv").set_index("gene_id").loc[GENES]


def assert_modelled(table, counts, treated, covariates=None, sizes=None):
    fit = differential_expression(counts, treated, covariates, library_sizes=sizes)
    assert table["z"].notna().tolist() == fit.kept.tolist()
    np.testing.assert_allclose(table["z"].dropna(), fit.z, rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(table["statistic"].dropna(), abs(fit.z), rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(table["effect"].dropna(), fit.log2_fold_change, atol=1e-4)


def window_counts(window, anchor, min_mapq, **_):
    """By brute force: genes by samples, and each library's size."""
    first = np.where(FORWARD | (anchor == "body"), STARTS, STARTS + LENGTH - 1)
    last = first + (LENGTH - 1) * (anchor == "body")
    kept = [reads["start"][reads["mapq"] >= min_mapq].to_numpy() for reads in READS.values()]
    inside = [
        (starts + READ > first[:, None] - window) & (starts <= last[:, None] + window)
        for starts in kept
    ]
    return np.transpose([hits.sum(axis=1) for hits in inside]), np.array(list(map(len, kept)))


def log_ratios(settings):
    counts, sizes = window_counts(**settings)
    ko = IS_KO[:WITH_READS]
    treated, control = counts[:, ko].sum(axis=1), counts[:, ~ko].sum(axis=1)
    ratios = np.log((treated + settings["pseudocount"]) / (control + settings["pseudocount"]))
    ratios[treated + control < settings["min_count"]] = np.nan
    offsets = {
        "median": np.nanmedian(ratios),
        "library": np.log(sizes[ko].sum() / sizes[~ko].sum()),
    }
    return ratios - offsets.get(settings.get("normalize", "median"), 0)


def ratio_assay(**settings):
    """Windows that are given as a table of counts, and their samples."""
    samples = SAMPLES[:WITH_READS]
    counts = pd.DataFrame(window_counts(**USUAL)[0], GENES, samples["sample"])
    return {"kind": "windows", "counts": counts, "statistic": "log_ratio", **settings}, samples


def assert_ratios(table, expected):
    np.testing.assert_allclose(table["effect"], expected, atol=1e-6)
    np.testing.assert_allclose(table["statistic"], abs(expected), atol=1e-6)


@pytest.mark.settings("treated", "control", "samples", "assays.kind", "assays.counts")
def test_a_gene_that_is_higher_in_the_treated_samples_is_up():
    table = statistics(EXPRESSION)
    assert (table["effect"][:5] > 2).all()
    assert_modelled(table, COUNTS["unstranded"], IS_KO)


@pytest.mark.settings("assays.treated", "assays.control")
def test_an_assay_s_own_conditions_overrule_the_study_s():
    table = statistics(EXPRESSION | {"treated": "wt", "control": "ko"})
    assert_modelled(table, COUNTS["unstranded"], ~IS_KO)


@pytest.mark.settings("assays.covariates", "assays.numeric_covariates")
@pytest.mark.parametrize(
    ("settings", "covariates"),
    [
        ({"covariates": ["batch"]}, pd.get_dummies(SAMPLES["batch"], drop_first=True)),
        ({"numeric_covariates": ["age"]}, SAMPLES[["age"]]),
    ],
)
def test_covariates_are_fitted(settings, covariates):
    table = statistics(EXPRESSION | settings)
    assert_modelled(table, COUNTS["unstranded"], IS_KO, covariates)
    assert (table["z"] - statistics(EXPRESSION)["z"]).abs().max() > 0.1


@pytest.mark.settings("assays.strandedness")
def test_the_strand_that_is_set_is_counted(write):
    summary = "".join(f"N_{row}\t9\t9\t9\n" for row in ("unmapped", "noFeature", "ambiguous"))
    files = []
    for name in SAMPLES["sample"]:
        star = pd.DataFrame(
            {way: COUNTS[way][name] for way in ("unstranded", "forward", "reverse")}
        )
        files.append(str(write(f"{name}.tab", summary + star.to_csv(sep="\t", header=False))))
    assay = {"kind": "expression", "strandedness": "reverse"}
    assert_modelled(statistics(assay, SAMPLES.assign(file=files)), COUNTS["reverse"], IS_KO)


@pytest.mark.settings("assays.pseudocount", "assays.min_count", "assays.normalize")
@pytest.mark.parametrize(
    "settings", [{}, {"pseudocount": 7}, {"min_count": 250}, {"normalize": "none"}], ids=str
)
def test_log_ratios_of_windows(settings):
    expected = log_ratios(USUAL | settings)
    assert_ratios(statistics(*ratio_assay(**settings)), expected)
    assert np.allclose(expected, log_ratios(USUAL), atol=0.01) == (not settings)


@pytest.mark.settings("assays.window", "assays.anchor", "assays.min_mapq", "reference.annotation")
def test_reads_are_counted_in_the_windows_that_are_set(from_reads):
    settings = USUAL | FROM_READS["ratio"]
    expected = log_ratios(settings)
    assert_ratios(from_reads("ratio"), expected)
    for key in [*COUNTING, "normalize"]:
        if_ignored = log_ratios(settings | {key: USUAL.get(key, "median")})
        assert not np.allclose(if_ignored, expected, atol=0.01, equal_nan=True)


@pytest.mark.settings("assays.statistic")
def test_modelled_windows_use_the_libraries_sizes(from_reads):
    counts, sizes = window_counts(**USUAL)
    assert_modelled(from_reads("modelled"), counts, IS_KO[:WITH_READS], sizes=sizes)
    fit = differential_expression(counts, IS_KO[:WITH_READS], library_sizes=sizes)
    np.testing.assert_allclose(from_reads("modelled")["log_cpm"].dropna(), fit.log_cpm, rtol=1e-6)


@pytest.mark.settings("assays.statistic")
def test_scaled_ratios(from_reads):
    counts, sizes = window_counts(**USUAL)
    ko = IS_KO[:WITH_READS]
    observed = np.array([counts[:, side].sum(axis=1) for side in (ko, ~ko)])
    shares = np.array([[sizes[ko].sum()], [sizes[~ko].sum()]]) / sizes.sum()
    G, _ = power_divergence(observed, shares * observed.sum(axis=0), lambda_=0)
    np.testing.assert_allclose(from_reads("scaled")["statistic"], np.sqrt(G), atol=1e-6)
    effects = log_ratios(USUAL | FROM_READS["scaled"])
    np.testing.assert_allclose(from_reads("scaled")["effect"], effects, atol=1e-6)


@pytest.mark.settings("assays.file", "assays.column", "assays.scale", "assays.effect_column")
@pytest.mark.parametrize(
    ("settings", "statistic", "effect"),
    [
        ({}, -np.log10(RESULTS["PValue"]), "logFC"),
        ({"column": "score", "scale": "signed"}, abs(RESULTS["score"]), "logFC"),
        ({"column": "3", "scale": "larger", "effect_column": "score"}, RESULTS["score"], "score"),
    ],
)
def test_a_table_s_column_and_scale(settings, statistic, effect):
    table = statistics(FINISHED | settings)
    np.testing.assert_allclose(table["statistic"], statistic, rtol=1e-6)
    np.testing.assert_allclose(table["effect"], RESULTS[effect], rtol=1e-6)


def test_a_ratio_that_ignores_depth_is_called_raw():
    def unit(*assay):
        return scores_of(analysed(*assay), "a").labels.unit

    assert unit(*ratio_assay(normalize="none")) == "raw log2 ratio"
    assert unit(*ratio_assay()) == "log2 fold change"
    assert unit(FINISHED | {"effect_column": "score"}) == "score"
