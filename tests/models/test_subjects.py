"""`(1|donor)`, on simulated donors, and beside R's aov and limma."""

import io
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ssa
from benchmarks import repeats_and_gaps
from benchmarks.real_splits import SOME
from ssa.models.linear.moderated import testable_rows as rows_to_test
from ssa.models.linear.repeated import by_subject, correlation
from ssa.nulls.decoys import decoys_of
from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import shuffles_of
from ssa.plan.formulas import parsed
from tests.checks.specimens import methods_of
from tests.checks.studies import (
    ENTRANCES,
    GENES,
    RESPONDING,
    VALUES,
    counts_with,
    effects_of,
    found,
    logs_with,
    response,
)
from tests.messages import mentions, sentences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TERMS = {
    "group": "~ time + group + (1|donor)",
    "time": "~ group + time + (1|donor)",
    "group:time": "~ group * time + (1|donor)",
}


def sheet_of(sizes):
    rows = [
        (f"d{donor}_{k}", f"d{donor}", ("control", "treated")[donor % 2], ("pre", "post")[k % 2])
        for donor, size in enumerate(sizes)
        for k in range(size)
    ]
    return pd.DataFrame(rows, columns=["sample", "donor", "group", "time"])


EVEN, UNEVEN = sheet_of([4] * 6), sheet_of([1, 2, 5, 2, 3, 4, 4, 1, 2, 3])


def design_of(sheet, text):
    formula = parsed({"design": text}, "", {}, "here")["design"]
    formula = formula._replace(known={name: tuple(sheet[name].unique()) for name in sheet})
    return formula.design(
        {row["sample"]: row[list(formula.columns)] for _, row in sheet.iterrows()}
    )


def simulated(sheet, term, simulate=logs_with):
    """Other genes respond to the terms that aren't tested, and the donors differ in all."""
    rng = np.random.default_rng(0)
    shapes = {"group": sheet["group"] == "treated", "time": sheet["time"] == "post"}
    shapes["group:time"] = shapes["group"] & shapes["time"]
    shared = response(shapes[term], rng, 2)
    for k, other in enumerate(name for name in ("group", "time") if name != term):
        shared += np.roll(response(shapes[other], rng, 3), 100 * (k + 1), axis=0)
    return {
        name: simulate(shared + effects_of(sheet["donor"], 0.4, rng), sheet, rng)[name]
        for name in ("rna", "ribo")
    }


@pytest.mark.parametrize("entrance", ENTRANCES)
@pytest.mark.parametrize("term", TERMS)
def test_each_kind_of_term_finds_its_own_genes(entrance, term, tmp_path):
    genes = entrance(simulated(UNEVEN, term, counts_with), UNEVEN, tmp_path, design=TERMS[term])
    assert len(found(genes) & set(RESPONDING)) >= 90
    assert len(found(genes) - set(RESPONDING)) <= 12
    effects = genes.set_index("gene_id").loc[RESPONDING, "rna_effect"] * np.tile([1, -1], 50)
    assert effects.mean() == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("bound", ["joint", "calibrated", "product"])
def test_peaks_and_values_with_gaps_are_tested_between_donors(bound):
    tables = simulated(UNEVEN, "group")
    gaps = np.random.default_rng(0).random(tables["ribo"].shape) < 0.1
    peaks = [f"peak_{k}" for k in range(len(GENES))]
    counts = np.random.default_rng(0).poisson(2 ** tables["rna"])
    assays = {
        "atac": {
            "kind": "peaks",
            "counts": pd.DataFrame(counts, peaks, UNEVEN["sample"].tolist()),
            "features": pd.DataFrame({"peak": peaks, "gene_id": GENES}),
        },
        "protein": {"kind": "continuous", "values": tables["ribo"].mask(gaps)},
    }
    samples = pd.concat([UNEVEN.assign(assay=name) for name in assays], ignore_index=True)
    settings = {"design": TERMS["group"], "bound": bound, "alpha": 0.1, "shuffles": 30}
    study = ssa.run({"samples": samples, "assays": assays, **settings})
    assert len(found(study.genes()) & set(RESPONDING)) >= 85
    assert len(found(study.genes()) - set(RESPONDING)) <= 20
    assert mentions(repr(study), "between the values", "of donor")
    assert mentions(sentences(methods_of(study)), "atac samples", "10 subjects (donor)")
    assert "negative binomial" not in methods_of(study)


@pytest.mark.slow
def test_the_report_has_every_sample(tmp_path):
    tables = simulated(UNEVEN, "group", counts_with)
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    samples = pd.concat([UNEVEN.assign(assay=name) for name in assays], ignore_index=True)
    ssa.run({"samples": samples, "assays": assays, "design": TERMS["group"]}).write(tmp_path)
    assert len(pd.read_csv(tmp_path / "libraries.tsv", sep="\t")) == len(samples)
    assert "came from 10 subjects" in (tmp_path / "report.html").read_text()


def test_decoys_and_shuffles_move_whole_donors_in_every_assay():
    between = design_of(UNEVEN, TERMS["group"])
    once = design_of(UNEVEN.drop_duplicates("donor"), "~ group")
    for draws in (
        decoys_of({"a": between, "b": once}, seed=1),
        shuffles_of({"a": between, "b": once}, Shuffling()),
    ):
        assert len(draws["a"].designs) == 100
        for ours, theirs in zip(draws["a"].designs, draws["b"].designs, strict=True):
            assert ours.samples == theirs.samples == tuple(UNEVEN["donor"].unique())
            assert_allclose(ours.tested_columns, theirs.tested_columns)


def test_a_term_within_donors_is_shuffled_within_them():
    design = design_of(UNEVEN, TERMS["time"])
    real = UNEVEN.groupby("donor")["time"].agg(sorted)
    shuffles = shuffles_of({"a": design}, Shuffling())["a"].designs
    assert len(shuffles) == 100
    for shuffled in shuffles:
        assert pd.Series(shuffled.levels).groupby(UNEVEN["donor"]).agg(sorted).equals(real)


@pytest.mark.parametrize("bound", ["joint", "calibrated"])
def test_donors_own_slopes_are_noise_for_a_group_s_slope(bound):
    rng, sheet = np.random.default_rng(0), sheet_of([6] * 8)
    weeks = np.tile(np.arange(6), 8)
    shared = response(weeks * (sheet["group"] == "treated"), rng, 0.6)
    shared += effects_of(sheet["donor"], 0.4, rng)
    tables = {
        name: logs_with(shared + weeks * effects_of(sheet["donor"], 0.1, rng), sheet, rng)[name]
        for name in ("rna", "ribo")
    }
    tables["rna"].iloc[100:700] += np.outer(
        np.tile([1, -1], 300), weeks * (sheet["group"] == "treated")
    )
    settings = {"kinds": dict.fromkeys(tables, "continuous"), "bound": bound}
    genes = ssa.analyse(
        tables, sheet.assign(weeks=weeks), design="~ group * weeks + (1|donor)", **settings
    )
    assert len(found(genes) & set(RESPONDING)) >= 90
    assert len(found(genes) - set(RESPONDING)) <= 12


@pytest.mark.parametrize("pairs", [1, 2])
def test_a_few_donors_with_both_conditions_leave_the_test_between_donors(pairs):
    sheet = sheet_of([2] * pairs + [1] * 8)
    sheet.loc[: 2 * pairs - 1, "group"] = ["control", "treated"] * pairs
    genes = ssa.analyse(simulated(sheet, "group", counts_with), sheet, design=TERMS["group"])
    assert len(found(genes) & set(RESPONDING)) >= 85
    assert len(found(genes) - set(RESPONDING)) <= 12
    assert found(ssa.analyse(simulated(sheet, "group"), sheet, design="~ time + group", **VALUES))


@pytest.mark.parametrize(
    ("sheet", "text", "message"),
    [
        (sheet_of([3, 3]), "~ group + (1|donor)", r"too few of donor \(2\)"),
        (EVEN.assign(cell=EVEN["group"] + EVEN["time"]), "~ cell + (1|donor)", r"group \* time"),
        (EVEN, "~ donor + group", r"write \(1\|donor\)"),
    ],
)
def test_what_the_donors_can_t_support_is_refused(sheet, text, message):
    with pytest.raises(ssa.InputError, match=message):
        design_of(sheet, text)


def from_r(script, sheet, values, folder):
    sheet.to_csv(folder / "sheet.csv", index=False)
    values.to_csv(folder / "values.csv")
    start = (
        's <- read.csv("sheet.csv"); s$time <- factor(s$time, c("pre", "post")); '
        'y <- as.matrix(read.csv("values.csv", row.names = 1)); '
    )
    command = ["Rscript", "-e", f"{start}write.csv({{{script}}}, row.names = FALSE)"]
    return pd.read_csv(io.BytesIO(subprocess.check_output(command, cwd=folder)))


@pytest.mark.tools("Rscript")
@pytest.mark.parametrize(("term", "stratum"), [("group", 1), ("time", 2), ("group:time", 2)])
def test_balanced_data_give_aov_s_f(term, stratum, tmp_path):
    values, design = simulated(EVEN, term)["rna"][::50], design_of(EVEN, TERMS[term])
    formula = TERMS[term].replace("(1|donor)", "Error(donor)")
    script = (
        f"t(apply(y, 1, function(v) {{ a <- summary(aov(v {formula}, s))[[{stratum}]][[1]]; "
        f'c(f = a[trimws(rownames(a)) == "{term}", "F value"], df = tail(a$Df, 1)) }}))'
    )
    expected = from_r(script, EVEN, values, tmp_path)
    logs, weights, tested = values.to_numpy(), None, design.replicates
    if design.is_between_subjects:
        logs, weights = by_subject(logs, None, design)
    added = rows_to_test(logs, tested.adjusted, tested.tested_columns, weights)[1]
    assert_allclose(added.df, expected["df"])
    assert_allclose(abs(added.explained) / (added.residual / added.df), expected["f"], rtol=1e-8)


@pytest.mark.slow
@pytest.mark.tools("Rscript")
@pytest.mark.parametrize("term", TERMS)
def test_unbalanced_data_agree_with_limma_s_duplicate_correlation(term, tmp_path):
    """limma pools the noise between donors with that within, so its t is close, and not equal."""
    values = simulated(UNEVEN, term)["rna"]
    script = (
        f"library(limma); x <- model.matrix({TERMS[term].partition('+ (')[0]}, s); "
        "r <- duplicateCorrelation(y, x, block = s$donor)$consensus; "
        "f <- eBayes(lmFit(y, x, block = s$donor, correlation = r)); "
        "data.frame(r, effect = f$coefficients[, ncol(x)], t = f$t[, ncol(x)])"
    )
    limma = from_r(script, UNEVEN, values, tmp_path).set_axis(GENES)
    settings = {"kinds": {"rna": "continuous"}, "normalize": {"rna": "none"}}
    ours = ENTRANCES[-1]({"rna": values}, UNEVEN, tmp_path, design=TERMS[term], **settings)
    ours = ours.rename(columns={"rna_effect": "effect"}).set_index("gene_id")
    for column in ("effect", "t"):
        assert ours[column].corr(limma[column]) > 0.99
        assert np.polyfit(limma[column], ours[column], 1)[0] == pytest.approx(1, abs=0.05)
    if term == "group":
        shared = correlation(values.to_numpy(), design_of(UNEVEN, TERMS[term]))
        assert shared == pytest.approx(limma["r"].iloc[0], abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("label", [row for row in repeats_and_gaps.ROWS if "Macrophage" in row])
def test_the_fdr_holds_on_real_replicates_with_simulated_donors(data, label):
    false, true = np.array([repeats_and_gaps.one_split(label, SOME, k) for k in range(6)]).T
    assert false.mean() < 0.05 + 2 * false.std(ddof=1) / 6**0.5
    assert true.mean() > 5
