"""Real studies with designs, beside the overlap of two limma lists at 0.1 for the same question."""

import pandas as pd
import pytest

import ssa

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

TIMES = ["SED", "1W", "2W", "4W", "8W"]


def discoveries(**settings):
    return ssa.run({"alpha": 0.1, "bound": "calibrated", **settings}).discoveries


def muscle(folder, design, times=TIMES, bound="calibrated"):
    sheet = pd.read_csv(folder / "samples.tsv", sep="\t")
    sheet = sheet[(sheet["assay"] != "vastus") & sheet["timepoint"].isin(times)]
    rna = {"kind": "expression", "counts": folder / "gastrocnemius_counts.tsv.gz"}
    protein = {"kind": "continuous", "values": folder / "protein_log2.tsv.gz"}
    return discoveries(
        samples=sheet.assign(time_rank=sheet["timepoint"].map(TIMES.index)),
        design=design,
        bound=bound,
        baseline={"timepoint": "SED"},
        reference={"annotation": folder / "genes.tsv.gz"},
        assays={
            "gastrocnemius": rna,
            "protein": protein | {"features": folder / "protein_genes.tsv.gz"},
        },
    )


@pytest.mark.parametrize(
    ("design", "times", "overlap"),
    [
        ("~ sex + timepoint", ["SED", "8W"], 279),
        ("~ sex + timepoint", TIMES, 264),
        ("~ sex + time_rank", TIMES, 330),
    ],
)
def test_training_changes_muscle_rna_and_protein(data, design, times, overlap):
    genes = muscle(data / "rat_muscle", design, times)
    assert len(genes) >= 0.9 * overlap
    if "rank" in design:
        assert {"Camk2a", "Flnc"} <= set(genes["symbol"])


def test_the_default_keeps_its_list_where_training_moves_most_genes(data):
    genes = muscle(data / "rat_muscle", "~ sex + timepoint", ["SED", "8W"], "auto")
    assert len(genes) >= 0.9 * 282  # the calibrated bound's


def test_the_sexes_respond_alike(data):
    assert len(muscle(data / "rat_muscle", "~ sex * timepoint")) <= 3


def test_an_infection_s_effect_grows_by_the_day(data):
    folder = data / "arabidopsis"
    assays = {n: {"kind": "expression", "counts": folder / f"{n}.tsv.gz"} for n in ("rna", "ribo")}
    design = "~ condition * factor(day)"
    assert len(discoveries(samples=folder / "samples.tsv", design=design, assays=assays)) > 5000


def test_the_colon_study_runs_from_beta_values(data):
    folder = data / "colon_methylation"
    betas = {"values": folder / "methylation_beta.tsv.gz", "features": folder / "cpg_genes.tsv.gz"}
    study = ssa.run(
        {
            "samples": folder / "samples.tsv",
            "design": "~ sex + condition",
            "baseline": {"condition": "normal"},
            "bound": "calibrated",  # whose p-values are limma's
            "alpha": 0.1,
            "assays": {
                "rna": {"kind": "continuous", "values": folder / "rna_log2_fpkm_uq.tsv.gz"},
                "methylation": {"kind": "continuous", **betas},
            },
        }
    )
    assert study.summary.at[0, "significant_in_all"] == 19
