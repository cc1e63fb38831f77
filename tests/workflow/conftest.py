import os
import subprocess

import pytest

from benchmarks.workflow import RELEASE, unpack_release
from tests.conftest import ROOT
from tests.workflow.mixed_study import write_study
from tests.workflow.running import run

EXAMPLE = ROOT / "config/config.yaml"


@pytest.fixture(scope="session")
def example(run_once):
    """The folder in which the built-in example has run."""
    return run_once("example", lambda folder: run(EXAMPLE, "--directory", folder, "--cores", 2))


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """An environment in which `python -m ssa` is the first release."""
    try:
        return unpack_release(tmp_path_factory.mktemp("release"))
    except subprocess.CalledProcessError:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"git has no commit {RELEASE}")


@pytest.fixture
def study(archive, tmp_path):
    return write_study(archive, tmp_path / "a study")
