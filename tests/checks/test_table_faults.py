"""Tables whose samples would give a wrong list, and sound ones that look like them."""

import numpy as np
import pandas as pd
import pytest

import ssa
from benchmarks import repeats_and_gaps
from benchmarks.real_splits import SOME
from tests.checks.specimens import methods_of
from tests.checks.studies import (
    ENTRANCES,
    GENES,
    RESPONDING,
    VALUES,
    by_analyse,
    by_config,
    counts_with,
    found,
    logs_with,
    response,
    two_groups,
)
from tests.messages import mentions, sentences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def treated(sheet):
    return (sheet["condition"] == "treated").to_numpy()


def false_share(genes, true):
    return len(found(genes) - set(true)) / len(found(genes))


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_columns_given_twice_stop(entrance, tmp_path):
    rng, sheet = np.random.default_rng(0), two_groups(6)
    tables = counts_with(0, sheet, rng)
    for table in tables.values():
        table.iloc[:, 1::2] = table.iloc[:, ::2].to_numpy()
    with pytest.raises(ssa.InputError, match=r"samples s00 and s01 have the same counts.*copies"):
        entrance(tables, sheet, tmp_path)


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_technical_replicates_stop_a_list(entrance, tmp_path):
    rng, sheet = np.random.default_rng(0), two_groups(3)
    specimens = logs_with(0, sheet, rng)
    tables = {
        name: logs * 0 + rng.poisson(2 ** logs.iloc[:, [0, 0, 0, 3, 3, 3]] * [1, 2, 3, 1, 2, 3])
        for name, logs in specimens.items()
    }
    with pytest.raises(ssa.InputError, match=r"s00 and s01.*Add up.*technical_replicates"):
        entrance(tables, sheet, tmp_path)
    assert found(entrance(tables, sheet, tmp_path, accept=["technical_replicates"]))


def test_technical_replicates_of_named_specimens_count_as_one():
    rng, sheet = np.random.default_rng(0), two_groups(6, specimen=np.arange(12) // 2)
    specimens = logs_with(response(treated(sheet), rng), sheet, rng)
    tables = {
        name: logs * 0 + rng.poisson(2 ** logs.iloc[:, np.arange(12) // 2 * 2])
        for name, logs in specimens.items()
    }
    with pytest.raises(ssa.InputError, match="specimen"):
        ssa.analyse(tables, sheet.drop(columns="specimen"), bound="calibrated")
    genes = ssa.analyse(tables, sheet, design="~ condition + (1|specimen)")
    assert found(genes) >= set(RESPONDING[:90])
    assert false_share(genes, RESPONDING) < 0.1


@pytest.mark.parametrize("entrance", ENTRANCES)
@pytest.mark.parametrize(("simulate", "kinds"), [(counts_with, {}), (logs_with, VALUES)])
def test_a_fifth_that_rise_leave_the_rest_unchanged(entrance, simulate, kinds, tmp_path):
    rng, sheet, rising = np.random.default_rng(0), two_groups(10), GENES[:300]
    effects = GENES.isin(rising) * rng.uniform(0.7, 2, len(GENES))
    tables = simulate(np.outer(effects, treated(sheet)), sheet, rng)
    genes = entrance(tables, sheet, tmp_path, **kinds)
    assert found(genes) >= set(rising)
    assert false_share(genes, rising) < 0.08
    effects = genes.filter(regex="^(rna_)?effect$").iloc[:, 0]
    assert abs(effects[~genes["gene_id"].isin(rising)].mean()) < 0.02
    tilted = entrance(tables, sheet, tmp_path, **kinds, accept=["normalization"])
    assert false_share(tilted, rising) > 0.15


def test_rows_on_a_floor_are_not_taken_for_the_unchanged_ones():
    rng, sheet = np.random.default_rng(0), two_groups(10)
    tables = logs_with(response(treated(sheet), rng), sheet, rng)
    for table in tables.values():
        table.iloc[:, 10:] += 0.5
        table.iloc[900:] = 0.1 * (rng.random((600, 20)) < 0.2)
    genes = ssa.analyse(tables, sheet, **VALUES).set_index("gene_id")
    assert abs(genes.loc[GENES[100:900], "rna_effect"].mean()) < 0.05


def panel(simulate, rising, rows=60):
    rng, sheet = np.random.default_rng(0), two_groups(6)
    tables = simulate(np.outer(np.arange(len(GENES)) < rising, 1.5 * treated(sheet)), sheet, rng)
    return {name: table[:rows] for name, table in tables.items()}, sheet


@pytest.mark.parametrize("entrance", ENTRANCES)
def test_a_small_table_must_say_how_it_is_normalised(entrance, tmp_path):
    tables, sheet = panel(logs_with, 40)
    with pytest.raises(ssa.InputError, match=r"only 60 rows.*normalize.*none.*steady_genes"):
        entrance(tables, sheet, tmp_path, **VALUES)
    genes = entrance(tables, sheet, tmp_path, **VALUES, normalize=dict.fromkeys(tables, "none"))
    assert found(genes) >= set(GENES[:40])
    assert false_share(genes, GENES[:40]) < 0.1
    assert len(entrance(*panel(logs_with, 3), tmp_path, **VALUES)) == 60


def test_a_larger_panel_must_too_if_many_of_its_rows_respond():
    with pytest.raises(ssa.InputError, match="only 368 rows"):
        ssa.analyse(*panel(logs_with, 240, 368), **VALUES)
    assert found(ssa.analyse(*panel(logs_with, 60, 368), **VALUES)) >= set(GENES[:60])


def test_a_small_table_of_counts_in_which_most_respond_stops():
    with pytest.raises(ssa.InputError, match=r"only 60 rows.*steady_genes.*normalization"):
        ssa.analyse(*panel(counts_with, 40))


def with_absent_proteins(size):
    """Faint values go missing, and so do the controls' values of the 50 proteins that rise."""
    rng, sheet = np.random.default_rng(0), two_groups(size)
    tables = logs_with(response(treated(sheet), rng), sheet, rng)
    logs = tables["ribo"]
    gaps = rng.random(logs.shape) < 1 / (1 + np.exp(2 * (logs.to_numpy() - 6)))
    gaps[:100:2] = ~treated(sheet)
    return tables | {"ribo": logs.mask(gaps)}, sheet


@pytest.mark.parametrize("entrance", [by_analyse, by_config])
@pytest.mark.parametrize(("size", "bound"), [(3, "auto"), (6, "calibrated")])
def test_proteins_that_no_control_has_are_found(entrance, size, bound, tmp_path):
    genes = entrance(*with_absent_proteins(size), tmp_path, **VALUES, bound=bound)
    absent = genes[genes["gene_id"].isin(GENES[:100:2])]
    assert absent["discovered"].sum() >= 45
    assert set(absent["direction"]) == {"up"}
    assert false_share(genes, RESPONDING) < 0.1


def test_gaps_that_a_batch_could_make_are_no_evidence():
    tables, sheet = with_absent_proteins(3)
    rng = np.random.default_rng(1)
    tables["rna"].iloc[100:700] += np.outer(rng.choice([-2, 2], 600), treated(sheet))
    tables["ribo"].iloc[100:1500:7, :3] = tables["ribo"].iloc[101:1500:7, 3:] = np.nan
    assert false_share(ssa.analyse(tables, sheet, **VALUES), RESPONDING) < 0.1


def test_the_methods_say_what_was_done():
    tables, sheet = with_absent_proteins(6)
    tables["rna"].iloc[100:400, 6:] += 1.5
    assays = {name: {"kind": "continuous", "values": table} for name, table in tables.items()}
    samples = pd.concat([sheet.assign(assay=name) for name in tables], ignore_index=True)
    methods = methods_of(ssa.run({"samples": samples, "assays": assays}))
    assert mentions(sentences(methods), "For rna,", "lopsided")
    assert mentions(sentences(methods), "For ribo,", "nearly all samples", "one condition")


@pytest.mark.slow
def test_the_fdr_holds_where_real_proteins_gaps_follow_the_labels(data):
    label = "Absent proteins, 5 against 5, gaps by condition"
    false, absent = np.array([repeats_and_gaps.one_split(label, SOME, k) for k in range(6)]).T
    assert false.mean() < 0.05 + 2 * false.std(ddof=1) / 6**0.5
    assert absent.sum() > 0


@pytest.mark.parametrize("entrance", [by_analyse, by_config])
def test_two_treatments_against_one_control_are_no_copy(entrance, tmp_path):
    rng, everyone = np.random.default_rng(0), two_groups(6)
    table = counts_with(response(np.arange(12) >= 4, rng), everyone, rng)["rna"]
    sheets = [
        everyone.iloc[[0, 1, 2, 3, *rows]].assign(
            assay=name, condition=two_groups(4)["condition"].tolist()
        )
        for name, rows in {"first": range(4, 8), "second": range(8, 12)}.items()
    ]
    sheet = pd.concat(sheets, ignore_index=True)
    genes = entrance({"first": table, "second": table}, sheet, tmp_path)
    assert found(genes) >= set(RESPONDING[:90])
    assert false_share(genes, RESPONDING) < 0.12


@pytest.mark.slow
def test_real_cohorts_with_two_samples_of_each_animal_share_no_specimens(data):
    muscles = {
        muscle: pd.read_csv(data / f"rat_muscle/{muscle}_counts.tsv.gz", sep="\t", index_col=0)
        for muscle in ("gastrocnemius", "vastus")
    }
    rats = muscles["gastrocnemius"].columns.intersection(muscles["vastus"].columns)
    table = pd.concat([t.add_suffix(f"_{m}") for m, t in muscles.items()], axis=1).dropna()[::3]
    for seed in range(3):
        cohorts = np.array_split(np.random.default_rng(seed).permutation(rats), 2)
        sheet = pd.DataFrame(
            {"sample": f"{rat}_{muscle}", "assay": name, "muscle": muscle}
            for name, cohort in zip("ab", cohorts, strict=True)
            for rat in cohort
            for muscle in muscles
        )
        settings = {"design": "~ muscle", "baseline": {"muscle": "vastus"}}
        genes = ssa.analyse({"a": table, "b": table}, sheet, **settings)
        assert "share specimens under" not in str(genes.attrs["warnings"])
        assert genes.attrs["shuffle_check"] == "passed"
