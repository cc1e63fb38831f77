from pathlib import Path
from types import SimpleNamespace

import pytest

from ssa.pipeline.planner import Planner, local_study
from ssa.study.config import load_config
from ssa.study.sheet import sheet_rows
from ssa.study.study import build_study
from tests.conftest import ROOT
from tests.workflow.running import write_config, write_sheet


@pytest.mark.settings("format")
def test_format_1_still_loads():
    config = load_config([Path(__file__).parent / "format_1/config.yaml"])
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
        config = load_config([file], {"trim": trim})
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
    mouse = load_config([ROOT / "config/gse80345.yaml"])
    assert Planner(mouse, None, look_up=None).lookup_digest(None) == "b036c505e8"
