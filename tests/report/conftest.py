import warnings
from pathlib import Path

import numpy as np
import pandas as pd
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


def write_quickly(result, folder):
    """Its PNGs have a ninth of the pixels. The workflow's studies keep the full resolution."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ssa.report.style._DPI", 100)
        result.write(folder)


def written(run_once, name, write_study):
    """The results of a study that is analysed in memory, where the workflow would put them."""

    def analyse(folder):
        config = Path(write_study(folder))
        write_quickly(in_memory(config), config.parent / "results/study")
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
    write_quickly(doses_result, folder)
    return folder


@pytest.fixture(scope="session")
def ratio_result():
    """RNA, and a mark whose effects are natural log ratios. Five genes rise, and five fall."""
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({"sample": list("abcdefgh"), "condition": ["treated", "control"] * 4})
    changes = np.outer(np.repeat([2, -2, 0], [5, 5, 390]), sheet["condition"] == "treated")
    genes = pd.Index([f"Sim{k}" for k in range(400)], name="gene")
    assays = {
        "rna": {"kind": "expression"},
        "h3k27ac": {"kind": "windows", "statistic": "log_ratio"},
    }
    for assay in assays.values():
        counts = rng.negative_binomial(100, 100 / (100 + 300 * 2.0**changes))
        assay["counts"] = pd.DataFrame(counts, genes, sheet["sample"])
    samples = pd.concat([sheet.assign(assay=name) for name in assays], ignore_index=True)
    return in_memory({"samples": samples, "assays": assays, "bound": "product"})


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
