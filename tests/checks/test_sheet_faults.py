"""Faults in the sheet that would give a wrong list. The data are simulated."""

import re

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.models.levels import evident_baseline, in_order
from tests.checks.studies import (
    ENTRANCES,
    RESPONDING,
    by_analyse,
    by_command,
    counts_with,
    effects_of,
    found,
    response,
    two_groups,
)
from tests.workflow.running import run, write_config

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BATCHES = list("AAAAAAAABBAABBBBBBBB")
SHEET = two_groups(10)
TREATED = (SHEET["condition"] == "treated").to_numpy()


def with_batches(deviation, labels=BATCHES):
    rng = np.random.default_rng(0)
    shared = effects_of(labels, deviation, rng, share=0.4) + response(TREATED, rng, 0.8)
    return counts_with(shared, SHEET, rng)


SOUND, BATCHED = with_batches(0), with_batches(0.5)


def assert_sound(genes):
    listed = found(genes)
    assert len(listed & set(RESPONDING)) >= 85
    assert len(listed - set(RESPONDING)) <= 12


def offered(error):
    return re.search(r"~[^`'\".]*", str(error.value))[0]


@pytest.mark.settings("ignore_columns")
@pytest.mark.parametrize("entrance", ENTRANCES)
def test_an_unused_batch_stops_the_run_and_both_remedies_work(entrance, tmp_path):
    sheet = SHEET.assign(Batch=BATCHES)
    with pytest.raises(ssa.InputError, match=r"column Batch.*ignore.column.*Batch") as error:
        entrance(BATCHED, sheet, tmp_path)
    assert offered(error) == "~ Batch + condition"
    assert re.search("covariate.*Batch", str(error.value))
    assert_sound(entrance(BATCHED, sheet, tmp_path, design=offered(error)))
    assert len(found(entrance(BATCHED, sheet, tmp_path, ignore_columns=["batch"]))) > 200


@pytest.mark.slow
@pytest.mark.settings("accept")
def test_the_workflow_stops_and_goes_on_in_the_same_way(tmp_path):
    rows = pd.concat(SHEET.assign(assay=name, batch=BATCHES) for name in BATCHED)
    rows.to_csv(tmp_path / "samples.csv", index=False)
    BATCHED["rna"].to_csv(tmp_path / "rna.csv")
    assays = {name: {"kind": "expression", "counts": "rna.csv"} for name in BATCHED}
    settings = {"samples": "samples.csv", "assays": assays}
    assert "`accept: [copies]`" in run(write_config(tmp_path, **settings), status=2)
    settings["accept"] = ["copies"]
    assert "`ignore_columns: [batch]`" in run(write_config(tmp_path, **settings), status=2)
    printed = run(write_config(tmp_path, **settings, ignore_columns=["batch"]))
    assert "because of `accept: [copies]`" in printed


def test_numbered_batches_and_measured_quality_are_offered_as_they_must_be_written():
    numbers = [1 + (batch == "B") for batch in BATCHES]
    for column, cells, term in [
        ("prep day no", [f"d{n}" for n in numbers], "`prep day no`"),
        ("batch", numbers, "factor(batch)"),
        ("RINe", np.array(numbers) + np.linspace(0, 0.2, 20), "numeric(RINe)"),
        ("year", np.array(numbers) + 2020, "factor(year)"),
        ("resequenced", ["yes" * (n - 1) for n in numbers], "resequenced"),
    ]:
        with pytest.raises(ssa.InputError, match=re.escape(f"~ {term} + condition")):
            ssa.analyse(BATCHED, SHEET.assign(**{column: cells}))


def test_donors_that_the_design_lacks_stop_a_list_that_they_make():
    rng = np.random.default_rng(0)
    sizes = [1, 6, 3, 5, 1, 4]
    sheet = SHEET.assign(donor=np.repeat(list("abcdef"), sizes))
    tables = counts_with(effects_of(sheet["donor"], 0.5, rng, share=0.5), sheet, rng)
    settings = {"bound": "calibrated", "accept": ["labels"]}
    with pytest.raises(ssa.InputError, match="column donor") as error:
        ssa.analyse(tables, sheet, **settings)
    assert offered(error) == "~ condition + (1|donor)"
    assert not found(ssa.analyse(tables, sheet, design=offered(error)))


def test_the_command_stops_where_its_p_values_ignore_clusters(tmp_path):
    rng, sheet = np.random.default_rng(0), two_groups(9, mouse=np.arange(18) // 3 % 3)
    tables = counts_with(effects_of(np.arange(18) // 3, 0.4, rng), sheet, rng)
    for design in ("~ condition", "~ condition + (1|mouse)"):
        with pytest.raises(ssa.InputError, match=r"\(1\|condition:mouse\)"):
            by_command(tables, sheet, tmp_path, design=design, ignore_columns=["mouse"])
    assert not found(
        by_command(tables, sheet, tmp_path, design="~ condition + (1|condition:mouse)")
    )


def test_columns_that_change_nothing_or_follow_from_the_treatment_stop_nothing():
    rng = np.random.default_rng(0)
    sexes, strengths = ["f", "m"] * 10, TREATED * rng.uniform(0.5, 1.5, 20)
    tables = counts_with(effects_of(sexes, 0.3, rng) + response(strengths, rng), SHEET, rng)
    sheet = SHEET.assign(
        sex=sexes,
        batch=BATCHES,
        cage=np.arange(20) // 5,
        arm=np.where(TREATED, "drug", "water"),
        run_distance=10 * TREATED,
        label=SHEET["condition"] + "_" + sexes,
        weight_lost=strengths + rng.normal(0, 0.05, 20),
        stage=np.where(TREATED, np.where(strengths > 1, "late", "early"), "none"),
        notes=["thawed"] + [""] * 19,
    )
    assert_sound(ssa.analyse(tables, sheet))


def test_a_day_with_no_response_is_no_mislabelling():
    rng, days = np.random.default_rng(0), np.tile([5, 8], 10)
    tables = counts_with(response(TREATED * (days == 8), rng, 3), SHEET, rng)
    with pytest.raises(ssa.InputError, match="looks like control"):
        ssa.analyse(tables, SHEET)
    assert "looks like control" in str(
        ssa.analyse(tables, SHEET.assign(day=days)).attrs["warnings"]
    )


@pytest.mark.parametrize("header", ["batch", "seq_date", "TMTplex", "seqRun", "library_prep"])
def test_a_batch_that_is_the_condition_stops_a_list(header):
    with pytest.raises(ssa.InputError, match=rf"{header} divides the samples.*ignore_columns"):
        ssa.analyse(SOUND, SHEET.assign(**{header: 1 + TREATED}))


def test_a_slip_in_a_setting_is_named():
    with pytest.raises(ssa.InputError, match="Did you mean 'batch'"):
        ssa.analyse(SOUND, SHEET.assign(batch=BATCHES), ignore_columns=["bacth"])
    with pytest.raises(ssa.InputError, match="Did you mean 'copies'"):
        ssa.analyse(SOUND, SHEET, accept=["copy"])


def labelled(control, treated):
    return SHEET.assign(condition=np.where(TREATED, treated, control))


def first_rises(genes):
    return genes.set_index("gene_id").loc[RESPONDING[0], "rna_effect"] > 0


@pytest.mark.parametrize(
    "levels",
    [
        *("untreated treated", "WT KO", "SED 8W", "DMSO Drug", "siCtrl siA", "mock infected"),
        *("30min 2h", "day2 day10", "0 10nM", "500nM 1uM", "2_weeks 1_month", "T0 T1", "0 1"),
        *("WT_untreated WT_LPS", "pre post", "normal adenoma", "1.5h 100min", "False True"),
        *("non_smoker smoker", "preOp postOp", "no yes"),
    ],
)
def test_the_baseline_is_the_control_or_the_least_quantity(levels):
    baseline, other = levels.split()
    assert evident_baseline([baseline, other]) == evident_baseline([other, baseline]) == baseline


@pytest.mark.parametrize(
    "levels",
    [
        "female male",
        "A B",
        "drug1 drug2",
        "DMSO untreated",
        "2h 10nM",
        "60min 1h",
        "siLuc siREST",
        "medium ConA",
        "fed no_food",
        "air NO",
        "lean pre-diabetic",
        "10nM 1,000nM",
    ],
)
def test_other_labels_have_none(levels):
    assert evident_baseline(levels.split()) == ""


def test_quantities_are_in_order_of_size():
    assert in_order(["1d", "2h", "mock", "30min"]) == ["mock", "30min", "2h", "1d"]


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_the_alphabet_never_decides_a_sign(entrance, tmp_path):
    design = "~ condition"
    assert first_rises(entrance(SOUND, labelled("untreated", "treated"), tmp_path, design=design))
    sheet = labelled("young", "old")
    with pytest.raises(ssa.InputError, match=r"'old' and 'young' in condition.*baseline"):
        entrance(SOUND, sheet, tmp_path, design=design)
    baseline = {"condition": "young"}
    assert first_rises(entrance(SOUND, sheet, tmp_path, design=design, baseline=baseline))


def by_run(tables, sheet, folder, **settings):
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    samples = pd.concat([sheet.assign(assay=name) for name in tables], ignore_index=True)
    return ssa.run({"samples": samples, "assays": assays, **settings}).genes()


@pytest.mark.parametrize("entrance", [by_analyse, by_run])
def test_a_categorical_column_keeps_its_order_and_is_no_slope(entrance):
    def genes(cells, design="~ dose", **kind):
        sheet = SHEET.assign(dose=pd.Categorical(cells, **kind))
        return entrance(SOUND, sheet, None, design=design)

    ages = np.where(TREATED, "old", "young")
    assert first_rises(genes(ages, categories=["young", "old"]))
    assert not first_rises(genes(ages, ordered=True))
    with pytest.raises(ssa.InputError, match="baseline"):
        genes(ages)  # pandas sorted them
    doses = TREATED * np.tile([1, 10], 10)
    assert genes(doses)["rna_effect"].isna().all()
    assert first_rises(genes(doses, "~ numeric(dose)"))


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_numbered_batches_must_be_called_labels_or_numbers(entrance, tmp_path):
    batches = [1, 3] * 4 + [2] * 10 + [1, 3]
    tables, sheet = with_batches(0.5, batches), SHEET.assign(batch=batches)
    with pytest.raises(ssa.InputError, match=r"factor\(batch\).*numeric\(batch\)"):
        entrance(tables, sheet, tmp_path, design="~ batch + condition")
    assert_sound(entrance(tables, sheet, tmp_path, design="~ factor(batch) + condition"))
    slope = entrance(
        tables, sheet, tmp_path, design="~ numeric(batch) + condition", accept=["labels"]
    )
    assert len(found(slope)) > 200


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_a_stray_label_makes_no_third_level(entrance, tmp_path):
    sheet = SHEET.copy()
    sheet.loc[:1, "condition"] = "ctrl"
    for settings in ({}, {"design": "~ condition"}):
        with pytest.raises(ssa.InputError, match=r"line \d: condition is 'ctrl'.*'control'"):
            entrance(SOUND, sheet, tmp_path, **settings)
    sheet.loc[:1, "condition"] = "contrl"
    with pytest.raises(ssa.InputError, match="Did you mean 'control'"):
        entrance(SOUND, sheet, tmp_path, design="~ condition")
    sheet.loc[:1, "condition"] = "water", "control"
    with pytest.raises(ssa.InputError, match=r"alone has 'water'.*accept.*labels"):
        entrance(SOUND, sheet, tmp_path, design="~ condition")
    assert found(entrance(SOUND, sheet, tmp_path, design="~ condition", accept=["labels"]))
