import pytest

from tests.report import awkward_study
from tests.wiring import joint_study
from tests.wiring.test_contrasts import write_study
from tests.workflow.conftest import example  # noqa: F401
from tests.workflow.running import run


@pytest.fixture(scope="session")
def awkward(run_once):
    folder = run_once("a study", lambda folder: run(awkward_study.write_study(folder)))
    return folder / "results/study"


@pytest.fixture(scope="session")
def doses(run_once):
    """Two contrasts, with RNA counts, peaks and finished tables."""
    folder = run_once("contrasts", lambda folder: run(write_study(folder, ["low", "high"])))
    return folder / "results/study"


@pytest.fixture(scope="session")
def two_of_three(run_once):
    folder = run_once("two of three", lambda folder: run(joint_study.write_study(folder)))
    return folder / "results/study"
