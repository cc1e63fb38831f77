"""The first release runs each study, and today's code must give its tables and keep its work."""

import shutil

import pytest

from tests.workflow.conftest import EXAMPLE
from tests.workflow.running import ALIGNERS, assert_picked_up, run, tables

pytestmark = [pytest.mark.slow, pytest.mark.tools("git")]


def test_the_example(example, release, tmp_path):
    run(EXAMPLE, "--directory", tmp_path, env=release)
    assert not (tmp_path / "results/example/logs/snakemake.log").exists()  # so it was the release
    assert tables(example / "results/example") == tables(tmp_path / "results/example")


@pytest.mark.tools(*ALIGNERS)
def test_a_study_from_accessions_reads_a_cram_and_counts(archive, study, release, tmp_path):
    fresh = shutil.copytree(study, tmp_path / "fresh")
    run(fresh)
    run(study, env=release)
    assert tables(fresh / "results/study") == tables(study / "results/study")
    assert_picked_up(study / "config.yaml", archive)
