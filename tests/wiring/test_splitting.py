"""`split_by` gives the study that would be written out assay by assay. The counts are simulated."""

import numpy as np
import pandas as pd
import pytest

from ssa.errors import InputError
from ssa.report.methods_paragraph import methods_paragraph
from ssa.study.frames import plan_with_frames
from tests.cells.studies import (
    GENES,
    RESPONDING,
    SHEET,
    assert_same_genes,
    bulk_assays,
    bulk_counts,
    dealt_out,
    found,
    run,
)
from tests.messages import mentions, naming
from tests.wiring.results import findings_of

COUNTS = bulk_counts()
TISSUES = SHEET.drop(columns="sample_id").assign(sample=COUNTS.columns)

DRUGS = pd.DataFrame({"condition": np.repeat(["drugA", "DMSO", "drugB", "drugC"], 3)})
DRUGS = DRUGS.assign(sample=[f"s{k}" for k in range(12)], batch=["x", "y", "z"] * 4)


def drug_counts():
    rng = np.random.default_rng(2)
    means = rng.uniform(30, 300, (len(GENES), 1)) * rng.lognormal(0, 0.1, (len(GENES), 12))
    means[:20, :3] *= 6
    means[10:30, 6:9] *= 6
    return pd.DataFrame(rng.poisson(means), GENES, DRUGS["sample"])


def split(counts, sheet, column, **keys):
    assay = {"kind": "expression", "counts": counts, "split_by": column} | keys
    return {"samples": sheet, "assays": {"rna": assay}}


def test_a_donor_s_tissues_are_one_specimen():
    result = run(split(COUNTS, TISSUES, "cell_type"), at_least=2)
    assert_same_genes(result, run(bulk_assays(COUNTS), at_least=2))
    assert found(result) >= {*RESPONDING["B NK T"], *RESPONDING["B NK"]}
    assert len(found(result) & set(RESPONDING["T"])) <= 3
    (scores, *_) = next(iter(findings_of(result).results.values())).scores.values()
    assert scores.evidence.moves_with == ("B", "NK", "T")
    assert mentions(methods_paragraph(findings_of(result)), "cell_type", "B, NK and T")


@pytest.mark.settings("assays.split_into")
def test_split_into_chooses_and_orders_the_assays():
    result = run(split(COUNTS, TISSUES, "cell_type", split_into=["NK", "B"]))
    assert_same_genes(result, run(bulk_assays(COUNTS, ["NK", "B"])))


def test_two_assays_that_are_split_keep_their_names():
    settings = split(COUNTS, TISSUES, "cell_type", split_into=["B"])
    settings["assays"]["ribo"] = settings["assays"]["rna"] | {"counts": bulk_counts(1)}
    assert {"rna B_effect", "ribo B_effect"} <= set(run(settings).genes())


@pytest.mark.parametrize(
    ("keys", "study"),
    [
        ({"split_into": ["drugA", "drugB"]}, {"control": "DMSO"}),
        ({}, {"control": "DMSO", "treated": ["drugA", "drugB"]}),
        ({"split_into": ["drugA", "drugB"]}, {"design": "~ condition"}),
    ],
)
def test_each_treatment_is_set_against_the_one_control(keys, study):
    counts = drug_counts()
    sheets = [
        DRUGS[DRUGS["condition"].isin(["DMSO", drug])].assign(assay=drug)
        for drug in ("drugA", "drugB")
    ]
    assays = {
        drug: {"kind": "expression", "counts": counts, "treated": drug}
        for drug in ("drugA", "drugB")
    }
    expected = run(
        {"samples": pd.concat(sheets, ignore_index=True), "assays": assays}, control="DMSO"
    )
    result = run(split(counts, DRUGS, "condition", **keys), **study)
    assert_same_genes(result, expected)
    assert set(GENES[10:20]) <= found(result) and len(found(result)) <= 14
    assert set(result.discoveries.set_index("gene_id")["direction"][GENES[10:20]]) == {"up"}


def test_every_treatment_is_used_unless_some_are_named_and_cells_split_alike():
    counts = drug_counts()
    result = run(split(counts, DRUGS, "condition"), control="DMSO", at_least=2)
    assert result.discoveries["responds_in"].mode().tolist() == ["drugA;drugB"]
    assert "drugC_effect" in result.genes()
    cells = split(dealt_out(counts, DRUGS), None, "condition", sum_by="sample")
    assert_same_genes(run(cells, control="DMSO", at_least=2), result)


def test_the_recorded_settings_are_a_config_for_the_same_study(tmp_path):
    drug_counts().to_csv(tmp_path / "counts.csv")
    DRUGS.to_csv(tmp_path / "samples.csv", index=False)
    settings = split(tmp_path / "counts.csv", tmp_path / "samples.csv", "condition")
    result = run(settings, control="DMSO", at_least=2)
    recorded = findings_of(result).plan.as_config()
    assert list(plan_with_frames(recorded).assays) == ["rna"]
    assert_same_genes(run(recorded), result)


@pytest.mark.parametrize(
    ("keys", "study", "parts"),
    [
        ({"split_by": "tissue"}, {}, ["samples", "'tissue'"]),
        ({"split_into": ["B", "NKK"]}, {}, ["split_into", "'NKK'", "'NK'"]),
        ({"split_into": ["B"]}, {}, ["two or more", "split_into"]),
        ({"split_by": "", "split_into": ["B"]}, {}, ["split_into", "split_by"]),
        ({}, {"at_least": 4}, ["at_least", "B, NK, T"]),
        ({}, {"group_by": ["cell_type"]}, ["split_by", "group_by"]),
        ({}, {"design": "~ cell_type + condition"}, ["cell_type", "design"]),
    ],
)
def test_mistakes(keys, study, parts):
    with pytest.raises(InputError, match=naming(*parts)):
        run(split(COUNTS, TISSUES, "cell_type", **keys), **study)


def test_a_second_control_is_not_taken_for_a_treatment():
    sheet = DRUGS.replace("drugC", "untreated")
    with pytest.raises(InputError, match=naming("'untreated'", "split_into")):
        run(split(drug_counts(), sheet, "condition"), control="DMSO")


def test_a_part_with_few_reads_is_named():
    counts = COUNTS.copy()
    counts.loc[GENES[100:], counts.columns.str.endswith("NK")] = 0
    settings = split(counts, TISSUES, "cell_type")
    assert mentions(run(settings).warnings, "NK", "only 100 genes", "split_into")
    assert not mentions(run(settings, at_least=2).warnings, "split_into")


def test_specimens_are_told_by_the_donor_and_the_design_though_one_donor_is_unknown():
    sheet = pd.concat([TISSUES.assign(day=day) for day in ("early", "late")], ignore_index=True)
    sheet["sample"] += sheet["day"]
    sheet.loc[0, "donor"] = None
    counts = pd.concat([COUNTS, bulk_counts(1)], axis=1).set_axis(sheet["sample"], axis=1)
    result = run(split(counts, sheet, "cell_type"), design="~ day + condition")
    names = [sample.name for sample in findings_of(result).study.samples]
    assert names.count("d2_late_treated") == 3 and len(set(names)) == 13
