from pathlib import Path
from types import SimpleNamespace

import pytest

from ssa.pipeline.planner import Planner, local_study
from ssa.plan.config_files import load_plan
from ssa.study.building import build_study
from ssa.study.sheet import sheet_rows
from tests.conftest import ROOT
from tests.workflow.running import write_config, write_sheet


@pytest.mark.settings("format")
def test_format_1_still_loads():
    config = load_plan([Path(__file__).parent / "format_1/config.yaml"])
    study = build_study(config, sheet_rows(config))
    assert config.method[:8] == (0.1, "adaptive", 1e-4, True, "one", (2, 1, 1), "any", None)
    assert [group.title for group in study.analysed] == ["liver cells"]
    stages = [sample.stage for sample in study.samples]
    assert stages == ["table", "reads", "table", "table", "table", "alignments", "reads", "table"]


def test_the_names_of_stored_lookups_and_bams_are_those_of_the_releases(tmp_path, monkeypatch):
    """A change in either would send every stored study back to the archives, or to the aligners."""
    monkeypatch.chdir(tmp_path)
    rows = [
        {"sample": f"{assay}{k}", "assay": assay, "condition": level, "day": k // 2}
        | {"fastq_1": f"{assay}{k}.fastq"}
        for assay in ("rna", "chip")
        for k, level in enumerate(["treated", "control"] * 3)
    ]
    for row in rows:
        Path(row["fastq_1"]).write_text(f"@{row['sample']}\nACGT\n+\nIIII\n")
    assays = {"rna": {"kind": "expression", "covariates": ["day"]}, "chip": {"kind": "windows"}}
    file = write_config(
        tmp_path, samples=write_sheet(tmp_path, rows), reference={"build": "mm9"}, assays=assays
    )
    keys = {}
    for trim in (False, True):
        config = load_plan([file], {"trim": trim})
        planner = Planner(config, local_study(config), look_up=None)
        for assay in assays:
            job = SimpleNamespace(assay=assay, sample=f"{assay}0")
            keys[assay, trim] = planner.alignment_key(job)
    assert keys == {
        ("rna", False): "48902ccdf3",
        ("chip", False): "2061f6800a",
        ("rna", True): "9521fa7681",
        ("chip", True): "ec85eeaab5",
    }
    assert planner.lookup_digest(None) == "b0eeb9158b"
    mouse = load_plan([ROOT / "config/gse80345.yaml"])
    assert Planner(mouse, None, look_up=None).lookup_digest(None) == "b036c505e8"


@pytest.mark.parametrize(
    ("text", "digest"),
    [
        (
            "design: ~ log2(day + 1) + condition\nbaseline: {condition: control}\n"
            "reference: {folder: '', build: mm9}\n"
            "geo: {labels: {day: {1: a}, condition: {treated: t, control: c}}, linked: false,\n"
            "  organism: , series: GSE1, assays: {chip: {exclude: x, antibody: [y]}}}\n"
            "assays: {rna: {kind: expression}, chip: {kind: windows}}",
            "1f9cfcb022",
        ),
        (
            "treated: [a, b]\ngeo: {series: GSE1, leave_out: GSM1,\n"
            "  labels: {age: {1: x}, condition: {a: a, b: b, control: c}}}\n"
            "assays: {rna: {kind: expression, numeric_covariates: age},\n"
            "  atac: {kind: peaks, file: t.tsv}}",
            "f152c46fb9",
        ),
    ],
)
def test_a_stored_lookup_is_current_whatever_its_design_and_order_of_keys(
    write, tmp_path, monkeypatch, text, digest
):
    monkeypatch.chdir(tmp_path)
    write("t.tsv", "")
    plan = load_plan([write("config.yaml", f"name: s\n{text}")])
    assert Planner(plan, None, look_up=None).lookup_digest(None) == digest
