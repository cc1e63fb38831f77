import os
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from snakemake.exceptions import WorkflowError

from ssa.output import read_json
from ssa.pipeline import running


@pytest.fixture
def checksum(tmp_path, monkeypatch):
    """Run a step as a rule would, with paths that are relative to the test's folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "genes.bed").write_text("chr1\t10\t20\tSim1\t0\t+\n")

    def run(file, name="job"):
        rule = {"input": {"files": [file]}, "output": {"checksums": name}, "params": {"unused": 1}}
        rule |= {"log": [f"{name}.log"], "threads": 1, "resources": {"tmpdir": str(tmp_path)}}
        running.run_step("report.checksum_inputs", rule)
        return read_json(name)

    return run


def test_a_crash_is_one_line_and_its_traceback_is_in_the_log(checksum, tmp_path):
    with pytest.raises(WorkflowError, match=r"^FileNotFoundError: .*gone\.bed'$"):
        checksum("gone.bed")
    assert (tmp_path / "job.log").read_text().startswith("Traceback")


def test_a_killed_job_fails_alone(checksum, tmp_path):
    os.mkfifo("endless.bed")
    with ThreadPoolExecutor() as pool:
        stuck = pool.submit(checksum, "endless.bed", "stuck")
        deadline = time.time() + 60
        while not (tmp_path / "stuck.log").exists():
            assert time.time() < deadline
            time.sleep(0.01)
        (job,) = psutil.Process(running._server._process.pid).children()
        try:
            assert checksum("genes.bed")[0]["bytes"] == 20
        finally:
            job.kill()
        with pytest.raises(WorkflowError, match="lack of memory"):
            stuck.result()
    assert "lack of memory" in (tmp_path / "stuck.log").read_text()


@pytest.mark.slow
def test_a_killed_server_is_started_again(checksum):
    first = checksum("genes.bed")
    running._server._process.kill()
    running._server._process.wait()
    assert checksum("genes.bed", "again") == first
