import compileall
import io
import os
import subprocess
import tarfile

import pytest

from tests.conftest import ROOT
from tests.standin import offline_sra_tools  # noqa: F401
from tests.workflow.mixed_study import write_study
from tests.workflow.running import run

EXAMPLE = ROOT / "config/config.yaml"
RELEASES = ("9d77e11", "e8ba8f7", "db460ee")


@pytest.fixture(scope="session")
def example(run_once):
    """The folder in which the built-in example has run."""
    return run_once("example", lambda folder: run(EXAMPLE, "--directory", folder, "--cores", 2))


def environment_of(commit, tmp_path_factory):
    """One in which `python -m ssa` is that release."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"git has no commit {commit}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    compileall.compile_dir(folder / "ssa", quiet=1)  # as pip would
    return os.environ | {"PYTHONPATH": str(folder), "PYTHONSAFEPATH": "1"}


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    return environment_of(RELEASES[0], tmp_path_factory)


@pytest.fixture
def study(archive, tmp_path):
    return write_study(archive, tmp_path / "a study")
