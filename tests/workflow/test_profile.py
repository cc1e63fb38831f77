"""The SLURM profile, as Snakemake reads it."""

import re
import tomllib

import pytest
from packaging.requirements import Requirement
from snakemake.cli import parse_args

from ssa.cli import main
from tests.conftest import ROOT


def profile_with(folder, account, partition):
    assert main(["init", str(folder), "--slurm"]) == 0
    file = folder / "slurm/config.yaml"
    text = file.read_text()
    file.write_text(text.replace("YOUR_ACCOUNT", account).replace("YOUR_PARTITION", partition))
    return file


@pytest.mark.parametrize(("account", "partition"), [("2024-17", "all"), ("0017", "max,min")])
def test_names_that_look_like_python_stay_names(tmp_path, account, partition):
    profile = profile_with(tmp_path, account, partition)
    resources = parse_args(["--profile", str(profile.parent)])[1].default_resources
    job = {"wildcards": None, "input": [], "attempt": 1, "threads": 1}
    job |= {"rulename": "analyse_group", "async_run": None}
    values = [resources[key].evaluate(**job).value for key in ("slurm_account", "slurm_partition")]
    assert values == [account, partition]


def test_the_plugin_must_have_the_flags_that_the_manual_recommends():
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (plugin,) = [Requirement(text) for text in needed if "slurm" in text]
    assert list(plugin.specifier.filter(["2.0.0", "2.6.1", "2.7.0"])) == ["2.7.0"]
    flags = re.search("`(--slurm-.*?)`", (ROOT / "docs/recipes.md").read_text())[1]
    options = parse_args(flags.split())[1]
    assert (options.slurm_no_account, options.slurm_status_command) == (True, "squeue")
