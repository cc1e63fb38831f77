"""`gene_sets`, from the workflow and from Python."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.stats import fisher_exact

import ssa
from ssa.output import read_json, read_tsv, tsv_bytes
from tests.messages import mentions
from tests.report.days_study import SETS, SYMBOLS, write_study
from tests.workflow.running import planned, run, write_config
from tests.workflow.two_tables import two_tables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

IDS = [f"ENSSIMG{k:011}" for k in range(300)]
NAMES = [f"Sim{k}" for k in range(300)]


def finished(gene_sets, *, flip=1, **settings):
    """Two simulated tables, in which 20 genes rise and the next 20 fall."""
    rng, changes = np.random.default_rng(0), np.where(np.arange(300) < 20, 1, -1)
    assays = {}
    for name, sign in [("a", 1), ("b", flip)]:
        p = rng.random(300) * np.where(np.arange(300) < 40, 1e-9, 1)
        table = pd.DataFrame({"gene_id": IDS, "logFC": sign * changes, "PValue": p})
        assays[name] = {"kind": "table", "file": table}
    genes = pd.DataFrame({"gene_id": IDS, "symbol": NAMES, "entrez": range(5000, 5300)})
    usual = {"assays": assays, "bound": "calibrated", "reference": {"annotation": genes}}
    return ssa.run(usual | {"gene_sets": gene_sets} | settings)


def enriched(result):
    return result.enrichment.query("enriched")[["direction", "gene_set"]].to_numpy().tolist()


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    return ssa.run(write_study(tmp_path_factory.mktemp("days")))


@pytest.mark.settings("gene_sets")
def test_each_group_s_lists_are_tested_against_its_own_tested_genes(days):
    table = days.enrichment
    assert set(table["day"]) == {"5", "8"} and set(table["gene_set"]) == set(SETS) - {"UNTESTED"}
    for row in table.query("gene_set != 'ONE_PEAK'").itertuples():
        genes = days.genes(row.day)
        listed = genes["discovered"] & (
            (genes["direction"] == row.direction) | (row.direction == "all")
        )
        in_set = genes["symbol"].isin([SYMBOLS[k] for k in SETS[row.gene_set]])
        cells = [[np.sum(a & b) for b in (listed, ~listed)] for a in (in_set, ~in_set)]
        assert row.p_value == pytest.approx(fisher_exact(cells, "greater").pvalue, rel=1e-6, abs=0)
        assert row.genes == ";".join(genes["symbol"][in_set & listed])
    early = table.query("day == '5'").set_index(["direction", "gene_set"])
    assert early.query("enriched").loc[["up", "down"], "folded_into"].to_dict() == {
        ("up", "RISING"): "",
        ("up", "RISING_AGAIN"): "RISING",
        ("down", "FALLING"): "",
    }
    assert early.loc[("up", "ONE_PEAK"), ["overlap", "overlap_loci"]].tolist() == [6, 1]
    assert mentions(repr(days), "(day 5, down in both): FALLING.")


def test_the_figure_shows_the_table_s_q_values(days):
    *_, down = days.figure("enrichment", "5").axes
    assert [label.get_text() for label in down.get_yticklabels()] == ["FALLING"]
    q = days.enrichment.query("day == '5' and direction == 'down'")["q_value"].iloc[0]
    assert down.patches[0].get_width() == pytest.approx(-np.log10(q))


@pytest.mark.parametrize(
    "names", [NAMES, IDS, [f"{gene}.3" for gene in IDS], [str(k) for k in range(5000, 5300)]]
)
def test_sets_may_name_genes_by_symbol_or_by_any_id(names):
    result = finished({"rises": names[:20], "falls": names[20:40], "still": names[100:200]})
    assert enriched(result)[2:] == [["up", "rises"], ["down", "falls"]]
    assert not [text for text in result.warnings if "gene names" in text]


def test_another_species_symbols_are_warned_of():
    upper = finished({"rises": [name.upper() for name in NAMES[:20]]})
    assert ["up", "rises"] in enriched(upper)
    assert "only 0 of its 20 gene names" in upper.warnings[-1]
    assert "another species" in upper.warnings[-1]
    foreign = finished({"rises": [*NAMES[:4], *(f"Other{k}" for k in range(30))]})
    assert "only 4 of its 34 gene names" in foreign.warnings[-1]
    none = finished({"rises": ["x", "y", "z"]})
    assert none.enrichment.empty and "none was tested" in none.warnings[-1]
    assert "No gene set" in repr(none)
    assert "No gene set" in none.figure("enrichment").axes[0].texts[0].get_text()


def test_several_files_are_one_family_and_keep_their_sources(write):
    line = "\t".join(["GO:0000001", "rises", *NAMES[:20]])
    files = [write("a/sets.gmt", line), write("b/sets.gmt", line)]
    result = finished([*files, pd.DataFrame({"set": "still", "gene": NAMES[100:150]})])
    up = result.enrichment.query("direction == 'up'")
    assert up["source"].tolist() == ["a/sets.gmt", "b/sets.gmt", "gene_sets 3"]
    assert up["q_value"].iloc[0] == pytest.approx(up["p_value"].iloc[0] * 3 / 2, rel=1e-6, abs=0)
    assert "rises (GO:0000001) (a/sets.gmt)" in repr(result)


def test_with_opposite_directions_up_and_down_follow_the_first_assay():
    result = finished({"rises": NAMES[:20], "falls": NAMES[20:40]}, flip=-1, direction="opposite")
    assert enriched(result)[2:] == [["up", "rises"], ["down", "falls"]]
    assert "(up in a): rises" in repr(result)


def test_mistakes_in_the_setting_are_named(tmp_path):
    for sets, words in [
        (tmp_path / "no.gmt", "`gene_sets`: there is no file"),
        ({"x": "Sim1"}, "'x' must be a list of genes"),
        (pd.DataFrame({"x": [1]}), "give two columns"),
    ]:
        with pytest.raises(ssa.InputError, match=words):
            finished(sets)
    with pytest.raises(ssa.InputError, match="has no gene sets"):
        _ = finished([]).enrichment


@pytest.mark.slow
def test_new_sets_rerun_no_analysis_and_dropping_them_leaves_none_behind(archive, tmp_path):
    settings, results = two_tables(tmp_path), tmp_path / "results/study"
    (tmp_path / "a.gmt").write_text("\t".join(["mine", "", *NAMES[:20]]))
    archive.files["/b.gmt"] = "\t".join(["fetched", "", *NAMES[50:90]]).encode()
    config = write_config(tmp_path, gene_sets=["a.gmt", f"{archive.base}/b.gmt"], **settings)
    run(config)
    assert set(read_tsv(results / "enrichment.tsv")["source"]) == {"a.gmt", "b.gmt"}
    assert (results / "enrichment.tsv").read_bytes() == tsv_bytes(ssa.run(config).enrichment)
    assert any("a.gmt" in file["path"] for file in read_json(results / "provenance.json")["inputs"])
    (tmp_path / "new.gmt").write_text("\t".join(["new", "", *NAMES[:20]]))
    shutil.copystat(tmp_path / "a.gmt", tmp_path / "new.gmt")
    (tmp_path / "new.gmt").replace(tmp_path / "a.gmt")
    assert planned(config, "results/study/enrichment.tsv")
    assert not planned(config, "results/study/groups/all/genes.tsv")
    run(write_config(tmp_path, **settings))
    assert [*results.glob("enrichment.*"), *results.glob("groups/*/enrichment.*")] == []


@pytest.mark.slow
def test_the_genes_that_rise_in_trained_muscle_are_mitochondrial(data):
    rats = data / "rat_muscle"
    sheet = read_tsv(rats / "samples.tsv").query("assay != 'vastus'")
    protein = {"values": rats / "protein_log2.tsv.gz", "features": rats / "protein_genes.tsv.gz"}
    result = ssa.run(
        {
            "samples": sheet[sheet["timepoint"].isin(["SED", "8W"])],
            "design": "~ sex + timepoint",
            "baseline": {"timepoint": "SED"},
            "bound": "joint",
            "gene_sets": rats / "go_components.gmt.gz",
            "reference": {"annotation": rats / "genes.tsv.gz"},
            "assays": {
                "gastrocnemius": {
                    "kind": "expression",
                    "counts": rats / "gastrocnemius_counts.tsv.gz",
                },
                "protein": {"kind": "continuous", **protein},
            },
        }
    )
    sets = result.enrichment.query("enriched")
    assert sets.query("direction == 'up'")["gene_set"].head(3).str.contains("MITOCHONDRI").all()
    assert not sets.query("direction == 'down'")["gene_set"].str.contains("MITOCHONDRI").any()
    assert result.warnings == []
