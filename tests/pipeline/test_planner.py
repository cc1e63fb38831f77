"""What makes a group's job run again, asked of the planner with no run of Snakemake."""

from types import SimpleNamespace

import pytest

from ssa.pipeline.planner import Planner, local_study
from ssa.plan.config_files import load_plan
from tests.workflow.running import write_config, write_sheet
from tests.workflow.test_reruns import edit_unseen

TISSUES = ("liver", "lung")


@pytest.fixture
def planner(tmp_path, monkeypatch):
    """Gives that of two tissues' finished tables. The liver's may be given other `files`."""
    monkeypatch.chdir(tmp_path)
    rows = [
        {"assay": assay, "tissue": tissue, "file": f"{tissue}_{assay}.csv"}
        for tissue in TISSUES
        for assay in "ab"
    ]
    for row in rows:
        (tmp_path / row["file"]).write_text("gene,PValue\nSim1,0.5\n")

    def plan(files=("liver_a.csv", "liver_b.csv"), **settings):
        rows[0]["file"], rows[1]["file"] = files
        settings |= {"samples": write_sheet(tmp_path, rows), "group_by": ["tissue"]}
        assays = {assay: {"kind": "table"} for assay in "ab"}
        config = load_plan([write_config(tmp_path, assays=assays, **settings)])
        return Planner(config, local_study(config), look_up=None)

    return plan


def digests(planner):
    return {tissue: planner.group_digest(SimpleNamespace(group=tissue)) for tissue in TISSUES}


@pytest.mark.parametrize(
    ("change", "redone"),
    [
        ({}, []),
        ({"downloads": {"attempts": 2}}, []),
        ({"published": "lung_a.csv"}, []),
        ({"files": ("liver_b.csv", "liver_a.csv")}, ["liver"]),
        ({"alpha": 0.2}, ["liver", "lung"]),
        ({"seed": 2}, ["liver", "lung"]),
        ({"accept": ["copies"]}, ["liver", "lung"]),
    ],
)
def test_a_group_is_analysed_again_only_for_a_change_that_bears_on_it(planner, change, redone):
    before, after = digests(planner()), digests(planner(**change))
    assert [tissue for tissue in TISSUES if before[tissue] != after[tissue]] == redone


def test_a_table_of_the_same_size_and_date_has_another_version(planner, tmp_path):
    before = planner().versions(["liver_a.csv"])
    assert planner().versions(["liver_a.csv"]) == before
    edit_unseen(tmp_path / "liver_a.csv", "0.5", "0.6")
    assert planner().versions(["liver_a.csv"]) != before
