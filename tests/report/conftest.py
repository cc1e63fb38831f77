import warnings
from pathlib import Path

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


def written(run_once, name, write_study):
    """The results of a study that is analysed in memory, where the workflow would put them."""

    def analyse(folder):
        config = Path(write_study(folder))
        in_memory(config).write(config.parent / "results/study")
        return ""

    return next(run_once(name, analyse).glob("**/results/study"))


@pytest.fixture(scope="session")
def awkward(run_once):
    """It goes through the workflow, whose shell must take its names."""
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
    return written(run_once, "two of three in memory", joint_study.write_study)


@pytest.fixture(scope="session")
def days(run_once):
    return written(run_once, "days in memory", days_study.write_study)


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
