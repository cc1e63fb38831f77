import warnings

import pytest

import ssa
from benchmarks.browser import chromium, firefox
from tests.report import awkward_study, days_study
from tests.report.reader import Page
from tests.wiring import joint_study
from tests.wiring.test_contrasts import write_study
from tests.workflow.conftest import example  # noqa: F401
from tests.workflow.running import run


def in_memory(config):
    with warnings.catch_warnings(action="ignore"):
        return ssa.run(config)


@pytest.fixture(scope="session")
def awkward(run_once):
    folder = run_once("a study", lambda folder: run(awkward_study.write_study(folder)))
    return folder / "results/study"


@pytest.fixture(scope="session")
def doses_result(tmp_path_factory):
    """Two contrasts, with RNA counts, peaks and finished tables."""
    return in_memory(write_study(tmp_path_factory.mktemp("doses"), ["low", "high"]))


@pytest.fixture(scope="session")
def doses(doses_result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("doses_results")
    doses_result.write(folder)
    return folder


@pytest.fixture(scope="session")
def two_of_three(run_once):
    folder = run_once("two of three", lambda folder: run(joint_study.write_study(folder)))
    return folder / "results/study"


@pytest.fixture(scope="session")
def days(run_once):
    folder = run_once("days", lambda folder: run(days_study.write_study(folder)))
    return folder / "study/results/study"


@pytest.fixture(
    scope="session",
    params=[
        pytest.param(chromium, marks=pytest.mark.tools("chromium", "chromedriver")),
        pytest.param(
            firefox, marks=[pytest.mark.tools("firefox", "geckodriver"), pytest.mark.slow]
        ),
    ],
)
def window(request, tmp_path_factory):
    downloads = tmp_path_factory.mktemp("downloads")
    with request.param(downloads) as browser:
        yield Page(browser, downloads)


@pytest.fixture
def page(window):
    """A test with it also fails on an error in the script, or on a request to the network."""
    window.resize(1280, 900)
    yield window
    assert window.faults() == []
