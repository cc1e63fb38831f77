"""A study that a release stored opens in today's code, with no download and no alignment."""

import pytest

import ssa
from ssa.output import read_json, read_tsv
from tests.workflow.conftest import RELEASES, environment_of
from tests.workflow.mixed_study import PLANTED
from tests.workflow.running import ALIGNERS, planned, run
from tests.workflow.simulated_reads import NAMES

pytestmark = [pytest.mark.slow, pytest.mark.tools("git", *ALIGNERS)]


def costly_files(folder):
    files = [*folder.glob("results/*/alignments/*/*"), *folder.glob("resources/**/*.*")]
    return {file: file.stat().st_mtime_ns for file in files}


@pytest.mark.parametrize("commit", RELEASES)
def test_a_study_from_accessions_reads_a_cram_and_counts(archive, study, commit, tmp_path_factory):
    run(study, env=environment_of(commit, tmp_path_factory))
    results, files = study / "results/study", costly_files(study)
    assert read_json(results / "provenance.json")["versions"]["ssa"] != ssa.__version__
    archive.requests.clear()

    run(study)
    assert read_tsv(results / "summary.tsv")["bound"].tolist() == ["adaptive"]
    assert costly_files(study) == files != {}
    assert archive.requests == []
    assert planned(study) == {}
    assert read_json(results / "provenance.json")["versions"]["ssa"] == ssa.__version__
    assert not read_tsv(results / "libraries.tsv")["adapters_trimmed"].any()
    assert "For rna, untrimmed reads" in (results / "report.html").read_text()
    best = read_tsv(results / "groups/all/genes.tsv")["gene_id"][: len(PLANTED)]
    assert set(best) == {NAMES[gene] for gene in PLANTED}
