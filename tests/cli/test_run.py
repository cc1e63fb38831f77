"""What `ssa run` takes and prints, on two small simulated tables."""

import os
import pty
import re
import signal
import subprocess
import termios
from contextlib import suppress
from pathlib import Path

import pytest

from ssa import InputError
from ssa.cli.run_options import split_config
from tests.messages import mentions
from tests.workflow.running import SSA, call, run, write_config
from tests.workflow.two_tables import two_tables


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path, **two_tables(tmp_path))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "samples -n --profile study/slurm"),
        ("-n", ""),
        ("--cores 2", "samples"),
        ("--sdm conda", "-n"),
        ("--config alpha=0.2 published=known.yaml", ""),
        ("--profile study/slurm", ""),
        ("--profile=study/slurm --quiet", ""),
        ("-nd study --prof study/slurm", ""),
    ],
)
@pytest.mark.parametrize("named", ["study", "study/config.yaml"])
def test_options_go_before_or_after_the_config(write, tmp_path, monkeypatch, before, after, named):
    monkeypatch.chdir(tmp_path)
    write("study/slurm/config.yaml", "")
    expected = write("study/config.yaml", ""), f"{before} --rerun-incomplete {after}".split()
    assert split_config(f"{before} {named} {after}".split()) == expected


def test_options_alone_are_not_enough():
    with pytest.raises(InputError, match="Name the study's config"):
        split_config(["--cores", "2"])


@pytest.mark.slow
def test_a_target_is_not_taken_for_the_value_of_an_option_before_the_config(config):
    assert "1 table  1 table" in run("--config", "alpha=0.1", config, "samples")
    assert not (config.parent / "results/study/groups").exists()


def test_a_wrong_option_is_one_message(config):
    assert len(run(config, "--report-after-run", status=2).splitlines()) == 1
    assert run(config, "--corse", 2, status=2).splitlines() == [
        "error: unrecognized arguments: --corse",
        "`snakemake --help` lists the options.",
    ]


def test_a_run_prints_its_progress_and_result_and_logs_the_rest(config):
    printed = call(*SSA, "run", "--config", "alpha=0.2", config)
    results = config.parent / "results/study"
    progress, _, ending = printed.partition("\n\n")
    assert re.fullmatch(r"(\[[\d:]+\] \d+ of 6 jobs done; [a-z ]+\n?)+", progress)
    where = f"Results are in {results}/. Start with report.html."
    unchecked, table = ((results / name).read_text() for name in ("warnings.txt", "answer.txt"))
    assert mentions(unchecked, "warning:", "p-values", "a, b")
    assert ending == f"{unchecked}\n{table}\n{where}\n"
    assert "12 overlap" in ending
    assert "(FDR) of 0.2" in " ".join(ending.split())
    assert "localrule analyse_group:" in (results / "logs/snakemake.log").read_text()


@pytest.mark.slow
def test_snakemake_s_own_text_is_shown_when_asked_for(config):
    shown = run(config, "--verbose", "results/study/summary.tsv")
    assert "localrule analyse_group:" in shown
    assert "jobs done;" not in shown
    assert "count_windows" in run(config, "--list-rules")


@pytest.mark.slow
def test_a_terminal_gets_one_bar(config):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    command = [*SSA, "run", config, "results/study/summary.tsv"]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        text = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                text += chunk
    os.close(ours)
    assert process.returncode == 0
    assert re.search(r"\r +\d+% \|.*\| \d/2 jobs, [\d:]+, [a-z]", text.decode())
    assert b"\n" not in text


def test_a_failed_job_is_one_message_with_its_log(config):
    (config.parent / "b.csv").write_text("gene,PValue\nSim1,7\nSim2,0.5\n")
    message, job, log = run(config, "--quiet", status=2).splitlines()
    assert message.startswith("error: b.csv, line 2")
    assert job == "  job: analyse_group (group all)"
    assert message in Path(log.removeprefix("  log: ")).read_text()


@pytest.mark.slow
def test_ctrl_c_says_how_to_go_on_and_a_second_run_is_refused(archive, tmp_path):
    settings = two_tables(tmp_path)
    settings["assays"]["b"]["file"] = f"{archive.base}/b.csv"
    archive.files["/b.csv"], archive.faults["/b.csv"] = (tmp_path / "b.csv").read_bytes(), ["stall"]
    config = write_config(tmp_path, **settings)
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([*SSA, "run", config, "--quiet"], **options) as process:
        try:
            assert archive.stalled.wait(60)
            assert "is already running" in run(config, status=2)
        finally:
            os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60)[1].startswith("Stopped. Run")
    assert process.returncode == 130
