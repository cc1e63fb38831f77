"""A simulated study with an assay for each setting, which must give the numbers worked out here."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import power_divergence

from ssa.analysis.score import Scores
from ssa.models.negative_binomial.comparison import differential_expression
from ssa.output import read_tsv
from tests.workflow.running import run, write_config, write_sheet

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

WINDOWS = {
    "near": {},
    "far": {"window": 900},
    "tss": {"anchor": "tss"},
    "strict": {"min_mapq": 30},
    "modelled": {"statistic": "z"},
    "scaled": {"statistic": "scaled_ratio", "normalize": "library"},
    "padded": {"pseudocount": 7},
    "deep": {"min_count": 250},
    "by_library": {"normalize": "library"},
    "raw": {"normalize": "none"},
}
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


def write_and_run(folder):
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
    for name in SAMPLES["sample"]:
        star = pd.DataFrame(
            {way: COUNTS[way][name] for way in ("unstranded", "forward", "reverse")}
        )
        summary = "".join(f"N_{row}\t9\t9\t9\n" for row in ("unmapped", "noFeature", "ambiguous"))
        (folder / f"{name}.tab").write_text(summary + star.to_csv(sep="\t", header=False))
    COUNTS["unstranded"].sort_index(axis=1).to_csv(folder / "counts.csv")
    RESULTS.to_csv(folder / "results.csv")

    counted = {"kind": "expression", "counts": "counts.csv"}
    table = {"kind": "table", "file": "results.csv"}
    assays = {
        "rna": counted,
        "turned": counted | {"treated": "wt", "control": "ko"},
        "batched": counted | {"covariates": ["batch"]},
        "aged": counted | {"numeric_covariates": ["age"]},
        "star": {"kind": "expression", "strandedness": "reverse"},
        "table": table,
        "signed": table | {"column": "score", "scale": "signed"},
        "larger": table | {"column": "3", "scale": "larger", "effect_column": "score"},
        **{
            name: {"kind": "windows", "window": 300, "statistic": "log_ratio"} | own
            for name, own in WINDOWS.items()
        },
    }
    rows = []
    for name, assay in assays.items():
        samples = {"expression": SAMPLES, "windows": SAMPLES[:WITH_READS], "table": SAMPLES[:0]}
        suffix = "sam" if name in WINDOWS else "tab" if name == "star" else ""
        for row in samples[assay["kind"]].to_dict("records"):
            rows.append(row | {"assay": name, "file": suffix and f"{row['sample']}.{suffix}"})
    config = write_config(
        folder,
        samples=write_sheet(folder, rows),
        treated="ko",
        control="wt",
        bound="product",
        shuffles=0,
        reference={"annotation": "genes.bed"},
        assays=assays,
    )
    return run(config, *(f"results/study/groups/all/statistics/{name}.tsv" for name in assays))


@pytest.fixture(scope="module")
def statistics(run_once):
    folder = run_once("assay settings", write_and_run) / "results/study/groups/all/statistics"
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
    return np.transpose([each.sum(axis=1) for each in inside]), np.array(list(map(len, kept)))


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


@pytest.mark.settings("treated", "control", "samples", "assays.kind", "assays.counts")
def test_a_gene_that_is_higher_in_the_treated_samples_is_up(statistics):
    assert (statistics("rna")["effect"][:5] > 2).all()
    assert_modelled(statistics("rna"), COUNTS["unstranded"], IS_KO)


@pytest.mark.settings("assays.treated", "assays.control")
def test_an_assay_s_own_conditions_overrule_the_study_s(statistics):
    assert_modelled(statistics("turned"), COUNTS["unstranded"], ~IS_KO)


@pytest.mark.settings("assays.covariates", "assays.numeric_covariates")
def test_covariates_are_fitted(statistics):
    batches = pd.get_dummies(SAMPLES["batch"], drop_first=True)
    for assay, covariates in [("batched", batches), ("aged", SAMPLES[["age"]])]:
        assert_modelled(statistics(assay), COUNTS["unstranded"], IS_KO, covariates)
        assert (statistics(assay)["z"] - statistics("rna")["z"]).abs().max() > 0.1


@pytest.mark.settings("assays.strandedness")
def test_the_strand_that_is_set_is_counted(statistics):
    assert_modelled(statistics("star"), COUNTS["reverse"], IS_KO)


@pytest.mark.settings("assays.window", "assays.anchor", "assays.min_mapq", "reference.annotation")
@pytest.mark.settings("assays.pseudocount", "assays.min_count", "assays.normalize")
@pytest.mark.parametrize("assay", [name for name in WINDOWS if "statistic" not in WINDOWS[name]])
def test_log_ratios_of_windows(statistics, assay):
    expected = log_ratios(USUAL | WINDOWS[assay])
    np.testing.assert_allclose(statistics(assay)["effect"], expected, atol=1e-6)
    np.testing.assert_allclose(statistics(assay)["statistic"], abs(expected), atol=1e-6)
    assert np.allclose(expected, log_ratios(USUAL), atol=0.01) == (assay == "near")


@pytest.mark.settings("assays.statistic")
def test_modelled_windows_use_the_libraries_sizes(statistics):
    counts, sizes = window_counts(**USUAL)
    assert_modelled(statistics("modelled"), counts, IS_KO[:WITH_READS], sizes=sizes)
    fit = differential_expression(counts, IS_KO[:WITH_READS], library_sizes=sizes)
    np.testing.assert_allclose(statistics("modelled")["log_cpm"].dropna(), fit.log_cpm, rtol=1e-6)


@pytest.mark.settings("assays.statistic")
def test_scaled_ratios(statistics):
    counts, sizes = window_counts(**USUAL)
    ko = IS_KO[:WITH_READS]
    observed = np.array([counts[:, side].sum(axis=1) for side in (ko, ~ko)])
    shares = np.array([[sizes[ko].sum()], [sizes[~ko].sum()]]) / sizes.sum()
    G, _ = power_divergence(observed, shares * observed.sum(axis=0), lambda_=0)
    np.testing.assert_allclose(statistics("scaled")["statistic"], np.sqrt(G), atol=1e-6)
    effects = log_ratios(USUAL | WINDOWS["scaled"])
    np.testing.assert_allclose(statistics("scaled")["effect"], effects, atol=1e-6)


@pytest.mark.settings("assays.file", "assays.column", "assays.scale", "assays.effect_column")
def test_a_table_s_column_and_scale(statistics):
    score = RESULTS["score"]
    expected = {"table": -np.log10(RESULTS["PValue"]), "signed": abs(score), "larger": score}
    for assay, values in expected.items():
        np.testing.assert_allclose(statistics(assay)["statistic"], values, rtol=1e-6)
    for assay, column in {"table": "logFC", "signed": "logFC", "larger": "score"}.items():
        np.testing.assert_allclose(statistics(assay)["effect"], RESULTS[column], rtol=1e-6)


def test_a_ratio_that_ignores_depth_is_called_raw(run_once):
    records = run_once("assay settings", write_and_run) / "results/study/work/scores/all"
    units = {
        name: Scores.load(records / f"{name}.pickle").labels.unit
        for name in ("raw", "near", "larger")
    }
    assert units == {"raw": "raw log2 ratio", "near": "log2 fold change", "larger": "score"}
