import pytest

from ssa.pipeline.planner import Planner
from ssa.plan.config_files import load_plan
from tests.reads.test_trimming import SUMMARY, TRIMMED
from tests.workflow.running import write_config
from tests.workflow.two_tables import two_tables


@pytest.mark.parametrize(
    ("stored", "settings", "trimmed"),
    [
        ([], {}, True),
        ([], {"trim": False}, False),
        ([TRIMMED], {}, True),
        ([SUMMARY], {}, False),
        ([SUMMARY], {"trim": True}, True),
        ([SUMMARY, TRIMMED], {}, False),
        ([SUMMARY, TRIMMED, TRIMMED], {}, True),
    ],
)
def test_a_study_that_does_not_set_trim_goes_on_as_it_began(
    tmp_path, write, monkeypatch, stored, settings, trimmed
):
    monkeypatch.chdir(tmp_path)
    for number, report in enumerate(stored):
        write(f"results/study/alignments/rna/sample.{number}.txt", report)
    config = load_plan([write_config(tmp_path, **two_tables(tmp_path), **settings)])
    assert Planner(config, None, look_up=None).trim == trimmed
