"""A release runs each study, and today's code must give its tables and keep its work."""

import shutil

import pytest

from ssa.output import read_json
from tests.wiring.peak_study import rows_of
from tests.wiring.test_contrasts import ASSAYS, write_study
from tests.workflow.conftest import EXAMPLE
from tests.workflow.running import (
    ALIGNERS,
    assert_keeps,
    planned,
    released_tables,
    run,
    tables,
    with_symbols_as_in,
)

pytestmark = [pytest.mark.slow, pytest.mark.tools("git")]


def costly_files(folder):
    files = [*folder.glob("results/*/alignments/*/*"), *folder.glob("resources/**/*.*")]
    return {file: file.stat().st_mtime_ns for file in files}


def assert_picked_up(config, archive):
    """Today's code works a stored study's tables out again, and fetches and aligns nothing."""
    (results,) = config.parent.glob("results/*")
    stored, files = released_tables(results), costly_files(config.parent)
    code = read_json(results / "provenance.json")["versions"]["ssa_code"]
    archive.requests.clear()
    assert {"count_windows", "count_exons", "discover"} <= planned(config).keys()
    run(config)
    assert read_json(results / "provenance.json")["versions"]["ssa_code"] != code
    assert_keeps(results, stored)
    assert costly_files(config.parent) == files != {}
    assert archive.requests == []
    assert planned(config) == {}


def test_the_example(example, release, tmp_path):
    run(EXAMPLE, "results/example/summary.tsv", "--directory", tmp_path, env=release)
    assert not (tmp_path / "results/example/logs/snakemake.log").exists()  # so it was the release
    assert_keeps(example / "results/example", released_tables(tmp_path / "results/example"))


@pytest.mark.tools(*ALIGNERS)
def test_a_study_from_accessions_reads_a_cram_and_counts(archive, study, release, tmp_path):
    fresh = shutil.copytree(study, tmp_path / "fresh")
    run(fresh)
    run(study, env=release)
    assert_keeps(fresh / "results/study", released_tables(study / "results/study"))
    assert_picked_up(study / "config.yaml", archive)


def test_the_second_release_s_example(example, second_release, tmp_path):
    wanted = [f"results/example/{name}.tsv" for name in ("summary", "shared_genes")]
    run(EXAMPLE, *wanted, "--directory", tmp_path, env=second_release)
    assert tables(example / "results/example") == tables(tmp_path / "results/example")


PEAKS = {
    "treated": "low",
    "rows": rows_of("rna", ["low", "none"]) + rows_of("atac", ["low", "none"]),
    "assays": {name: ASSAYS[name] for name in ("rna", "atac")},
}


@pytest.mark.parametrize(
    "settings",
    [
        {"treated": ["low", "high"], "bound": "calibrated", "seed": 3, "shuffles": 8},
        {"treated": ["low", "high"], "bound": "adaptive"},
        PEAKS | {"bound": "product", "direction": "opposite", "alpha": 0.2},
        PEAKS | {"bound": "product", "thresholds": "two", "alpha": 0.2},
    ],
    ids=["calibrated", "adaptive", "product", "two thresholds"],
)
def test_each_bound_gives_the_second_release_s_tables(second_release, tmp_path, settings):
    wanted = ["results/study/summary.tsv"]
    if isinstance(settings["treated"], list):
        wanted.append("results/study/shared_genes.tsv")
    run(write_study(tmp_path / "then", **settings), *wanted, env=second_release)
    run(write_study(tmp_path / "now", **settings), *wanted)
    now, then = (tables(tmp_path / f"{when}/results/study") for when in ("now", "then"))
    assert with_symbols_as_in(now, then) == then


@pytest.mark.tools(*ALIGNERS)
def test_a_study_that_the_second_release_stored(archive, study, second_release):
    run(study, env=second_release)
    stored = tables(study / "results/study")
    assert_picked_up(study / "config.yaml", archive)
    assert with_symbols_as_in(tables(study / "results/study"), stored) == stored
