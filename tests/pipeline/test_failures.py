import errno
import logging

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from ssa.pipeline import failures as module
from ssa.pipeline.failures import Failures


@pytest.fixture
def failures():
    return Failures()


@pytest.fixture
def fail(failures, write):
    def report(jobid, log, remark=None):
        job = {"jobid": jobid, "rule_name": "align", "log": [str(write(f"{jobid}.log", log))]}
        started = {"event": LogEvent.JOB_INFO, "wildcards": {"sample": f"s{jobid}"}}
        for event in (started, {"event": LogEvent.JOB_ERROR, "output": [], "rule_msg": remark}):
            failures.emit(logging.makeLogRecord(job | event))

    return report


def test_a_program_s_last_words_and_the_cluster_s_are_the_cause(failures, fail, tmp_path):
    fail(1, "one\ntwo\n=====\nthree\nfour\nfive\n", "SLURM status is: 'OUT_OF_MEMORY'.")
    message, is_mistake = failures.explain()
    assert [line.strip() for line in message.splitlines()] == [
        "error: a job failed, saying:",
        *("two", "three", "four", "five", "SLURM status is: 'OUT_OF_MEMORY'."),
        "job: align (sample s1)",
        f"log: {tmp_path}/1.log",
    ]
    assert not is_mistake


def test_jobs_with_one_cause_get_one_message_and_a_later_success_none(failures, fail):
    for jobid in (1, 2, 3):
        fail(jobid, "A note.\nerror: genes.gtf: is empty.\n")
    fail(4, "error: it passed on its second try")
    failures.emit(logging.makeLogRecord({"event": LogEvent.JOB_FINISHED, "job_id": 4}))
    message, is_mistake = failures.explain()
    assert message.count("error:") == 1
    assert message.startswith("error: genes.gtf: is empty.\n  job: align (sample s1), and 2 more")
    assert is_mistake


def test_a_full_disk_overrules_what_the_job_blames(failures, fail):
    fail(1, "samtools: No space left on device\nerror: a.cram: corrupt or truncated.")
    assert failures.explain()[0].startswith("error: the disk is full")


def test_a_full_disk_is_found_though_the_log_is_empty(failures, fail, monkeypatch):
    def refuse(_):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    fail(1, "")
    assert "without a word" in failures.explain()[0]
    monkeypatch.setattr(module.os, "fsync", refuse)
    fail(1, "")
    assert failures.explain()[0].startswith("error: the disk is full")
