"""Faults in the samples, simulated one at a time, are named and keep a list from passing."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind

import ssa
from ssa.checks.doubts import MISLABELLED, ONE_SAMPLE
from tests.checks.specimens import GENES, analysed, exchanged, methods_of, sheet, simulated
from tests.cli.conftest import command  # noqa: F401
from tests.messages import mentions, naming, sentences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def results(counts):
    logs = np.log2(counts + 1)
    logs -= logs.sub(logs.mean(axis=1), axis=0).median()
    treated, control = logs.iloc[:, :4], logs.iloc[:, 4:]
    change = treated.mean(axis=1) - control.mean(axis=1)
    columns = {"logFC": change, "P.Value": ttest_ind(treated, control, axis=1).pvalue}
    return pd.DataFrame(columns).rename_axis("gene")


def study(tables, **settings):
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    samples = pd.concat(sheet().assign(assay=name) for name in tables).reset_index(drop=True)
    return ssa.run({"samples": samples, "assays": assays, "alpha": 0.1, "shuffles": 19, **settings})


@pytest.mark.parametrize("shared", [0, 0.7])
def test_sound_samples_pass_with_no_warning(shared):
    genes, verdict, warnings = analysed(simulated(shared=shared), bound="calibrated")
    assert (verdict, warnings) == ("passed", "")
    assert genes["discovered"].sum() >= 95


@pytest.mark.parametrize("kind", ["expression", "continuous"])
def test_swapped_conditions_are_named(kind):
    tables = simulated(shared=0)
    if kind == "continuous":
        tables["rna"] = np.log2(tables["rna"] + 1).mask(np.eye(1000, 8, dtype=bool))
    tables["rna"] = exchanged(tables["rna"], "t2", "c3")
    settings = {"kinds": {"rna": kind}, "bound": "calibrated"}
    with pytest.raises(ssa.InputError, match=r"rna: Sample t2 is labelled.*accept=..labels"):
        analysed(tables, **settings)
    assert "t2 is labelled" in analysed(tables, **settings | {"bound": "product"})[2]
    _, verdict, warnings = analysed(tables, **settings, accept=["labels"])
    assert verdict == "partial"
    assert (
        "rna: Sample t2 is labelled treated, but looks like control; c3 is labelled control, but "
        "looks like treated." in warnings
    )
    assert "ribo: Sample" not in warnings


def test_a_swap_in_arabidopsis_is_named(data):
    samples = pd.read_csv(data / "arabidopsis/samples.tsv", sep="\t").query("day == 8")
    samples = samples[["sample", "assay", "condition"]].reset_index(drop=True)
    control, treated = sorted(samples["condition"].unique(), key=lambda name: name != "mock")
    tables = {
        name: pd.read_csv(data / f"arabidopsis/{name}.tsv.gz", sep="\t", index_col=0)[::3]
        for name in ("rna", "ribo")
    }
    pair = samples.query("assay == 'rna'").groupby("condition")["sample"].first()
    tables["rna"] = exchanged(tables["rna"], *pair)
    _, verdict, warnings = analysed(
        tables, samples, treated=treated, control=control, bound="product", shuffles=9
    )
    assert verdict != "passed"
    assert f"{pair[control]} is labelled {control}, but looks like {treated}" in warnings
    assert f"{pair[treated]} is labelled {treated}, but looks like {control}" in warnings


def test_the_answer_and_the_methods_give_the_doubt():
    tables = simulated(shared=0)
    found = study(tables | {"rna": exchanged(tables["rna"], "t2", "c3")}, accept=["labels"])
    verdict = f"The list is in doubt. The reason is that {MISLABELLED.reason}."
    assert verdict in " ".join(repr(found).split())
    assert mentions(sentences(methods_of(found)), "doubt", MISLABELLED.reason)


@pytest.mark.parametrize("design", [None, "~ condition"])
def test_a_sheet_that_gives_one_name_two_conditions_stops(design):
    samples = pd.concat([sheet().assign(assay=name) for name in ("rna", "ribo")], ignore_index=True)
    samples.loc[8, "condition"] = "control"
    problem = "samples: sample t1 is treated in rna but control in ribo"
    with pytest.raises(ssa.InputError, match=f"{problem}.*name them apart"):
        analysed(simulated(), samples, design=design)
    with pytest.raises(ssa.InputError, match=problem):
        study(simulated(), samples=samples, design=design)
    _, verdict, warnings = analysed(simulated(0, 0), samples, design=design, accept=["labels"])
    assert verdict == "partial"
    assert problem in warnings


def test_an_assay_s_own_names_for_the_conditions_are_no_conflict():
    own = sheet().replace({"treated": "ko", "control": "wt"}).assign(assay="ribo")
    samples = pd.concat([sheet().assign(assay="rna"), own], ignore_index=True)
    assays = {name: {"kind": "expression", "counts": each} for name, each in simulated().items()}
    assays["ribo"] |= {"treated": "ko", "control": "wt"}
    assert "In the sheet" not in str(
        study(simulated(), samples=samples, assays=assays, shuffles=0).warnings
    )


@pytest.mark.parametrize(("up", "down", "way"), [(400, 0, "rise"), (0, 400, "fall")])
def test_the_paper_s_method_only_warns_of_a_lopsided_response(up, down, way):
    _, verdict, warnings = analysed(simulated(up, down), bound="product")
    assert verdict != "passed"
    assert warnings.count("The response is lopsided") == 2
    assert f"% {way} and " in warnings
    assert "`steady_genes` (in a config for `ssa.run`)" in warnings


def test_a_large_response_that_goes_both_ways_does_not():
    assert "lopsided" not in analysed(simulated(300, 300), shuffles=0)[2]


def test_finished_tables_whose_list_it_tilts_stop():
    def warnings(*response, **settings):
        tables = {name: results(each) for name, each in simulated(*response).items()}
        return str(ssa.analyse(tables, **settings).attrs["warnings"])

    with pytest.raises(ssa.InputError, match=r"assay rna: The response is lopsided.*its counts"):
        warnings(400, 0)
    assert "The response is lopsided" in warnings(400, 0, accept=["normalization"])
    assert "lopsided" not in warnings(200, 200)


def test_a_list_that_rests_on_one_specimen_fails():
    tables = simulated(0, 0, shared=0)
    factors = np.random.default_rng(1).integers(4, 30, 40)
    for table in tables.values():
        table.loc[GENES[:40], "t3"] *= factors
    assert study(tables).discoveries.empty
    found = study(tables, bound="product")
    assert len(found.discoveries) >= 8
    assert found.summary["shuffle_check"].tolist() == ["failed"]
    assert mentions(found.warnings, "Sample t3", "outlier in rna, ribo", "Leave the sample out")
    assert mentions(repr(found), ONE_SAMPLE.reason)


def test_specimens_under_different_names_are_matched():
    tables = simulated(0, 0)
    names = dict(zip(tables["ribo"], "dbacfheg", strict=True))
    tables["ribo"] = tables["ribo"].rename(columns=names)
    samples = pd.concat([sheet(), sheet().replace(names)], ignore_index=True)
    _, verdict, warnings = analysed(tables, samples, bound="calibrated")
    assert verdict == "partial"
    assert mentions(warnings, "rna and ribo", "different names", "`column`")
    assert all(f"{ours} in rna with {theirs} in ribo" in warnings for ours, theirs in names.items())

    apart = simulated(0, 0, shared=0)
    apart["ribo"] = apart["ribo"].rename(columns=names)
    assert analysed(apart, samples, bound="calibrated")[1:] == ("passed", "")


def test_specimens_under_different_names_stop_a_long_list_too():
    tables = simulated(150, 150)
    names = dict(zip(tables["ribo"], "dbacfheg", strict=True))
    tables["ribo"] = tables["ribo"].rename(columns=names)
    samples = pd.concat([sheet(), sheet().replace(names)], ignore_index=True)
    with pytest.raises(ssa.InputError, match="different names"):
        analysed(tables, samples)
    assert analysed(tables, samples, accept=["labels"])[0]["discovered"].sum() >= 280


def test_a_mix_up_within_a_condition_is_named():
    tables = simulated()
    tables["ribo"] = exchanged(tables["ribo"], "c1", "c4")
    _, verdict, warnings = analysed(tables, bound="calibrated")
    assert verdict == "partial"
    assert "one specimen: c1 in rna with c4 in ribo, c4 in rna with c1 in ribo." in warnings


def test_noise_that_is_opposite_in_two_assays_is_no_mix_up():
    logs = {name: np.log2(table + 1) for name, table in simulated(0, 0, 6).items()}
    logs["ribo"] = 20 - logs["ribo"]
    kinds = dict.fromkeys(logs, "continuous")
    assert "mixed up" not in analysed(logs, sheet(6), kinds=kinds, shuffles=0)[2]
    logs["ribo"] = exchanged(logs["ribo"], "c1", "c4")
    assert "c1 in rna with c4 in ribo" in analysed(logs, sheet(6), kinds=kinds, shuffles=0)[2]


def test_an_outlier_among_pairs_makes_no_other_sample_look_mislabelled():
    tables = simulated(0, 0, 3, shared=0)
    for table in tables.values():
        table.loc[GENES[:40], "t3"] *= np.random.default_rng(1).integers(4, 30, 40)
    warnings = analysed(tables, sheet(3).assign(pair=[*"abcabc"]), covariates=["pair"])[2]
    assert "looks like" not in warnings


def test_a_copy_is_seen_through_another_statistic_and_a_lost_column():
    counts = simulated()["rna"]
    statistics = {"rna": "z", "ribo": "log_ratio"}
    tables = {"rna": counts, "ribo": counts.drop(columns="c4")}
    _, verdict, warnings = analysed(tables, statistic=statistics, shuffles=0, accept=["copies"])
    assert verdict != "passed"
    assert mentions(warnings, "rna and ribo", "same noise", "copies")


def test_a_copy_of_one_assay_stops(command, tmp_path):  # noqa: F811
    counts = simulated()["rna"]
    for entrance in (analysed, study):
        with pytest.raises(ssa.InputError, match=naming("rna and ribo", "same order", "copies")):
            entrance({"rna": counts, "ribo": counts * 2}, bound="joint")

    for name in ("one.csv", "two.csv"):
        results(counts).to_csv(tmp_path / name)
    assert "--accept copies" in command("discover", "one.csv", "two.csv", status=2)
    assert len(command("discover", "one.csv", "two.csv", "--accept", "copies")) == len(counts)
