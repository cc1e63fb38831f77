"""Two doses against one control, with RNA counts, peaks, and a finished table for each dose."""

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa import InputError
from ssa.pipeline.planner import local_study
from ssa.plan.config_files import load_plan
from ssa.report import tables
from tests.checks.specimens import methods_of
from tests.messages import mentions, naming
from tests.wiring.peak_study import GENES, PLANTED, rows_of, write_inputs
from tests.wiring.results import findings_of
from tests.workflow.running import planned, write_config, write_sheet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ASSAYS = {
    "rna": {"kind": "expression", "counts": "rna.csv"},
    "atac": {"kind": "peaks", "counts": "atac.csv", "window": 5000, "anchor": "tss"},
    "protein": {"kind": "table"},
}


def write_study(folder, treated, rows=None, **settings):
    write_inputs(folder)
    for level, genes in PLANTED.items():
        p = np.random.default_rng(len(level)).random(len(GENES))
        p[genes] *= 1e-8
        pd.DataFrame({"logFC": 1, "PValue": p}, GENES).to_csv(folder / f"{level}.csv")
    finished = [{"assay": "protein", "condition": c, "file": f"{c}.csv"} for c in PLANTED]
    sheet = write_sheet(folder, rows or rows_of("rna") + rows_of("atac") + finished)
    usual = {"reference": {"annotation": "genes.tsv"}, "bound": "calibrated", "assays": ASSAYS}
    return write_config(folder, samples=sheet, treated=treated, control="none", **usual | settings)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return ssa.run(write_study(tmp_path_factory.mktemp("contrasts"), ["low", "high"]))


@pytest.mark.settings("treated")
@pytest.mark.parametrize("treated", ["low", ["high"]])
def test_each_contrast_equals_the_study_that_has_it_alone(result, tmp_path, treated):
    level = "".join(treated)
    alone = ssa.run(write_study(tmp_path, treated)).genes()
    genes = result.genes(f"{level}_vs_none")
    assert set(genes.pop("contrast")) == {f"{level} vs none"}
    assert genes.equals(alone)
    found = genes["gene_id"][genes["discovered"]]
    assert set(found) >= set(GENES[PLANTED[level]])
    assert found.isin(GENES[PLANTED[level]]).mean() >= 0.95


def test_the_tables_cover_every_contrast_and_show_what_they_share(result):
    findings = findings_of(result)
    summary = result.summary.set_index("contrast")
    assert (summary["discoveries"] - summary["separate_loci"]).to_dict() == {
        "low vs none": 1,
        "high vs none": 1,
    }
    assert tables.libraries_table(findings).groupby("contrast").size().tolist() == [12, 12]
    shared = tables.shared_genes(findings).set_index("gene_id")
    assert set(shared.index[:12]) == set(GENES[np.intersect1d(*PLANTED.values())])
    times = result.discoveries["gene_id"].value_counts()
    assert shared["times_found"].to_dict() == times.to_dict()
    row = shared.loc["SIMG005"]
    assert (row["low_vs_none_result"], row["high_vs_none_result"]) == ("mixed", "not found")
    assert row["low_vs_none_q_value"] < 0.05 < row["high_vs_none_q_value"]
    assert mentions(methods_of(result), "low or high", "against none", "5 kb", "start site")


def test_a_discovery_has_its_position_its_best_peak_and_its_locus(result):
    found = result.discoveries.set_index(["contrast", "symbol"])
    first, second = (found.loc["low vs none", name] for name in ("Simg000", "Simg001"))
    place = [2, "chr1:103001-103200", 3000, "chr1", 100_001, 112_000, "+"]
    assert first["atac_peaks":"gene_strand"].tolist() == place
    assert (second["atac_best_peak"], second["atac_distance"]) == ("chr1:103001-103200", 1500)
    assert (first["locus_number"], first["genes_in_locus"]) == (second["locus_number"], 2)
    assert mentions(repr(result), "low vs none: The 20 genes", "19 separate loci")


def test_a_control_s_reads_are_aligned_and_counted_once(tmp_path):
    rows = [row | {"fastq_1": f"{row['sample']}.fq"} for row in rows_of("atac")]
    for name in [*(row["fastq_1"] for row in rows), "genome.fa", "peaks.bed"]:
        (tmp_path / name).write_text(name)
    assays = {"rna": ASSAYS["rna"], "atac": {"kind": "peaks", "regions": "peaks.bed"}}
    reference = {"annotation": "genes.tsv", "genome": "genome.fa"}
    rows += rows_of("rna")
    jobs = planned(write_study(tmp_path, ["low", "high"], rows, assays=assays, reference=reference))
    assert jobs["align_with_bowtie2"] == jobs["count_regions"] == 9


@pytest.fixture
def study(tmp_path):
    def build(rows, treated=("low", "high"), **settings):
        settings.setdefault("assays", {"rna": ASSAYS["rna"], "atac": ASSAYS["atac"]})
        return local_study(load_plan([write_study(tmp_path, list(treated), rows, **settings)]))

    return build


def compared(study, assay):
    return {g.key: sorted({s.condition for s in study.compared(g, assay)}) for g in study.analysed}


def test_contrasts_lie_within_groups_and_one_that_a_group_lacks_is_skipped(study):
    liver = [row | {"tissue": "liver"} for row in rows_of("rna") + rows_of("atac")]
    lung = rows_of("rna") + rows_of("atac", ["high", "none"])
    lung = [row | {"tissue": "lung", "sample": "lung_" + row["sample"]} for row in lung]
    found = study(liver + lung, group_by=["tissue"])
    keys = ["liver-low_vs_none", "liver-high_vs_none", "lung-high_vs_none"]
    assert list(compared(found, "rna")) == keys
    assert [(g.title, g.missing) for g in found.groups if g.missing] == [
        ("lung, low vs none", ("atac",))
    ]
    assert "lung_low0" not in [sample.name for sample in found.samples]


def test_an_assay_s_own_names_follow_the_study_s_list_as_in_a_time_course(study):
    times = {"none": "0", "low": "30.0", "high": "120"}
    rows = rows_of("rna") + [
        row | {"condition": times[row["condition"]]} for row in rows_of("atac")
    ]
    assays = {"rna": ASSAYS["rna"], "atac": ASSAYS["atac"] | {"treated": [30, 120], "control": 0}}
    found = study(rows, assays=assays)
    assert compared(found, "atac") == {"low_vs_none": ["0", "30"], "high_vs_none": ["0", "120"]}
    assert not found.warnings


def test_one_comparison_serves_every_contrast_only_if_the_user_says_so(study):
    assays = ASSAYS | {"atac": ASSAYS["atac"] | {"treated": "high"}}
    rows = [*rows_of("rna"), *rows_of("atac", ["high", "none"])]
    rows.append({"assay": "protein", "file": "low.csv"})
    with pytest.raises(InputError, match=r"protein has one comparison.*accept: .labels"):
        study(rows, assays=assays)
    found = study(rows, assays=assays, accept=["labels"])
    assert list(compared(found, "atac").values()) == [["high", "none"]] * 2
    assert "atac has one comparison" in found.warnings[0]
    assert "protein has one comparison" in found.warnings[1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"treated": ["low", "hihg"]}, "mean 'high'"),
        ({"treated": ["low", "low"]}, "lists a value twice"),
        ({"treated": ["low", "none"]}, "both 'none'"),
        ({"assays": ASSAYS | {"rna": ASSAYS["rna"] | {"treated": ["high", "low"]}}}, "would cross"),
        ({"treated": []}, "1 or more entries"),
        ({"group_by": ["contrast"]}, "can't use 'contrast'"),
        (
            {"assays": ASSAYS | {"rna": ASSAYS["rna"] | {"treated": list("abc")}}},
            "`assays.rna.treated` lists 3 conditions",
        ),
    ],
)
def test_bad_contrasts_stop(study, settings, message):
    with pytest.raises(InputError, match=message):
        study(rows_of("rna") + rows_of("atac"), **settings)


def test_a_table_of_another_condition_is_not_used_in_silence(study):
    rows = [
        *rows_of("rna"),
        *rows_of("atac"),
        {"assay": "protein", "condition": "low", "file": "low.csv"},
    ]
    with pytest.raises(InputError, match=r"line 20: .*'low' isn't `treated`.*accept: .labels"):
        study(rows, ["high"], assays=ASSAYS)
    assert "'low' isn't" in str(study(rows, ["high"], assays=ASSAYS, accept=["labels"]).warnings)


def test_a_study_with_one_treated_may_still_group_by_a_column_named_contrast(study):
    rows = [row | {"contrast": "first"} for row in rows_of("rna") + rows_of("atac")]
    assert list(compared(study(rows, ["low"], group_by=["contrast"]), "rna")) == ["first"]


@pytest.mark.parametrize(
    ("file", "parts"),
    [
        ("a.bigWig", ["line 11", "a.bigWig", "BAM"]),
        ("a.narrowPeak", ["line 11", "a.narrowPeak", "`regions`"]),
        ("a.bam", ["assay atac", "no peaks", "`regions`"]),
    ],
)
def test_files_that_give_no_peak_counts_say_what_to_do(study, write, file, parts):
    write(file, "")
    first, *others = rows_of("atac")
    with pytest.raises(InputError, match=naming("samples.tsv", *parts)):
        study([*rows_of("rna"), first | {"file": file}, *others])
