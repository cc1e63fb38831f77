from pathlib import Path

import pytest

from ssa.study.config import load_config
from ssa.study.sheet import sheet_rows
from ssa.study.study import build_study


@pytest.mark.settings("format")
def test_format_1_still_loads():
    config = load_config([Path(__file__).parent / "format_1/config.yaml"])
    study = build_study(config, sheet_rows(config))
    assert config.method == (0.1, "adaptive", 1e-4, True, "one", (2, 1, 1), "any")
    assert [group.title for group in study.analysed] == ["liver cells"]
    stages = [sample.stage for sample in study.samples]
    assert stages == ["table", "reads", "table", "table", "table", "alignments", "reads", "table"]
