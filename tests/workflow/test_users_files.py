"""ssa replaces only what it wrote, and an earlier run's results never pass for current."""

import shutil
from pathlib import Path

import pytest

import ssa
from ssa.report.folder import FIGURES
from tests.workflow.running import ALIGNERS, SNAKEMAKE, call, run, write_config, write_sheet
from tests.workflow.two_tables import two_tables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def contents(folder):
    """Of what users read."""
    names = [file.relative_to(folder) for file in folder.rglob("[!.]*") if file.is_file()]
    read = [name for name in names if name.parts[0] not in ("work", "logs")]
    return {str(name): (folder / name).read_bytes() for name in read}


def moved(files):
    return {f"previous/{name}": content for name, content in files.items()}


def snakemake(config, *options, status=0):
    command = [*SNAKEMAKE, *options, "--configfile", config, "--cores", 1]
    return call(*command, cwd=config.parent, status=status)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    return ssa.run(write_config(folder, **two_tables(folder)))


@pytest.fixture
def finished(run_once, tmp_path):
    """The config of a study that the workflow has run, and its folder of results."""
    original = run_once("two-tables", lambda path: run(write_config(path, **two_tables(path))))
    study = shutil.copytree(original, tmp_path / "study")
    return study / "config.yaml", study / "results/study"


@pytest.mark.parametrize(
    "name", ["results.xlsx", "summary.tsv", "report.html", "provenance.json", "groups/a/genes.tsv"]
)
def test_write_refuses_to_replace_a_user_s_file(result, write, tmp_path, name):
    write(name, "mine")
    with pytest.raises(ssa.InputError, match=rf"didn't write \({name}\).*another folder"):
        result.write(tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


@pytest.mark.slow
def test_an_interrupted_write_loses_nothing_and_can_be_tried_again(
    result, write, tmp_path, monkeypatch
):
    def interrupted():
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr("ssa.report.folder.draw_for_group", lambda *_: 1 / 0)
            result.write(tmp_path)

    mine = dict.fromkeys(("notes.txt", "enrichment.tsv", "previous/summary.tsv"), b"mine")
    for name, content in mine.items():
        write(name, content)
    interrupted()
    result.write(tmp_path)
    whole = contents(tmp_path)
    assert mine.items() < whole.items() and "report.html" in whole
    interrupted()
    assert not (tmp_path / "results.xlsx").exists()
    assert (tmp_path / "previous/results.xlsx").read_bytes() == whole["results.xlsx"]
    result.write(tmp_path)
    assert contents(tmp_path) == whole


def test_every_figure_of_a_group_is_known_as_ssa_s():
    from ssa.report.ownership import GROUP_FIGURES

    assert set(GROUP_FIGURES) == {*FIGURES, "enrichment"}


@pytest.mark.slow
@pytest.mark.parametrize(("start", "status"), [(run, 2), (snakemake, 1)])
def test_the_workflow_refuses_to_replace_a_user_s_file(tmp_path, write, start, status):
    write("results/study/summary.tsv", "mine")
    printed = start(write_config(tmp_path, **two_tables(tmp_path)), status=status)
    assert "didn't write (summary.tsv)" in printed and "`name`" in printed
    assert contents(tmp_path / "results/study") == {"summary.tsv": b"mine"}


@pytest.mark.slow
@pytest.mark.parametrize(("start", "status"), [(run, 2), (snakemake, 1)])
@pytest.mark.parametrize("fault", ["config", "sheet"])
def test_a_refused_rerun_sets_every_result_aside(finished, start, status, fault):
    config, results = finished
    before = contents(results)
    write_sheet(config.parent, [{"assay": "c"}])
    line = "alpha: 7\n" if fault == "config" else "samples: samples.tsv\n"
    config.write_text(config.read_text() + line)
    assert "previous/report.html" in start(config, status=status)
    assert contents(results) == moved(before)


@pytest.mark.slow
def test_only_a_run_moves_anything_and_never_from_under_another(finished):
    config, results = finished
    before = contents(results)
    config.write_text(config.read_text() + "alpha: 7\n")
    for option in ("--dry-run", "--touch", "--summary", "--unlock"):
        snakemake(config, option, status=1)
        run(config, option, status=2)
    locks = Path(config.parent, ".snakemake/locks")
    locks.mkdir(exist_ok=True)
    (locks / "0.output.lock").write_text("results/study/report.html\n")
    run(config, status=2)
    assert contents(results) == before


@pytest.mark.slow
def test_a_run_keeps_a_user_s_files_in_previous_and_beside_the_results(finished):
    config, results = finished
    before, text = contents(results), config.read_text()
    mine = dict.fromkeys(("previous/notes.txt", "previous/results.xlsx"), b"mine")
    mine["enrichment.tsv"] = b"mine"
    (results / "previous").mkdir()
    for name, content in mine.items():
        (results / name).write_bytes(content)
    config.write_text(text + "alpha: 7\n")
    run(config, status=2)
    assert (results / "previous/results.2.xlsx").read_bytes() == before["results.xlsx"]
    mine["previous/summary.tsv"] = b"edited"
    (results / "previous/summary.tsv").write_bytes(b"edited")
    config.write_text(text)
    run(config)
    assert contents(results) == before | mine


@pytest.mark.slow
@pytest.mark.tools(*ALIGNERS)
def test_a_lookup_that_fails_leaves_no_result_that_looks_current(finished, archive):
    config, results = finished
    before = contents(results)
    rows = [
        {"sample": f"{name}{n}", "assay": "a", "condition": name, "accession": f"SRX90000{k}{n}"}
        for k, name in enumerate(["treated", "control"])
        for n in (1, 2)
    ]
    write_config(
        config.parent,
        samples=write_sheet(config.parent, rows),
        reference={"build": "sim1"},
        urls=archive.all_urls,
        assays={"a": {"kind": "expression"}, "b": {"kind": "table", "file": "b.csv"}},
    )
    assert "answers 404" in run(config, status=2)
    assert contents(results) == moved(before)
