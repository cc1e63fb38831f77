import errno
import logging

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from ssa.pipeline import failures as module
from ssa.pipeline.failures import Failures
from tests.messages import mentions


@pytest.fixture
def failures():
    return Failures()


def send(failures, event, **fields):
    failures.emit(logging.makeLogRecord({"event": event, **fields}))


@pytest.fixture
def fail(failures, write, tmp_path):
    """Report a job that fails. With no `log`, it never starts."""

    def report(jobid, log, remark=None):
        job = {"jobid": jobid, "rule_name": "align", "log": [str(tmp_path / f"{jobid}.log")]}
        send(failures, LogEvent.JOB_INFO, wildcards={"sample": f"s{jobid}"}, **job)
        if log is not None:
            write(f"{jobid}.log", log)
        send(failures, LogEvent.JOB_ERROR, output=[], rule_msg=remark, **job)

    return report


def test_a_program_s_last_words_and_the_cluster_s_are_the_cause(failures, fail, tmp_path):
    fail(1, "one\ntwo\n=====\nthree\nfour\nfive\n", "SLURM status is: 'OUT_OF_MEMORY'.")
    message, is_mistake = failures.explain()
    assert [line.strip() for line in message.splitlines()[1:]] == [
        *("two", "three", "four", "five", "SLURM status is: 'OUT_OF_MEMORY'."),
        "job: align (sample s1)",
        f"log: {tmp_path}/1.log",
    ]
    assert not is_mistake


def test_jobs_with_one_cause_get_one_message_and_a_later_success_none(failures, fail):
    for jobid in (1, 2, 3):
        fail(jobid, "A note.\nerror: genes.gtf: is empty.\n")
    fail(4, "error: it passed on its second try")
    send(failures, LogEvent.JOB_FINISHED, job_id=4)
    message, is_mistake = failures.explain()
    assert message.count("error:") == 1
    assert message.startswith("error: genes.gtf: is empty.\n  job: align (sample s1), and 2 more")
    assert is_mistake


def test_a_full_disk_overrules_what_the_job_blames(failures, fail):
    fail(1, "samtools: No space left on device\nerror: a.cram: corrupt or truncated.")
    assert mentions(failures.explain()[0], "disk", "Free some space")


def test_a_full_disk_is_found_though_the_log_is_empty(failures, fail, monkeypatch):
    def refuse(_):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    fail(1, "")
    assert "without a word" in failures.explain()[0]
    monkeypatch.setattr(module.os, "fsync", refuse)
    fail(1, "")
    assert mentions(failures.explain()[0], "disk", "Free some space")


def test_an_earlier_run_s_log_is_not_today_s_cause(failures, fail, write):
    write("1.log", "error: a.bam: corrupt or truncated.")
    fail(1, None, "sbatch: invalid partition")
    message = failures.explain()[0]
    assert "invalid partition" in message
    assert "a.bam" not in message


def test_a_cluster_s_group_is_one_failure(failures, fail, write):
    slurm = write("slurm.log", "slurmstepd: error: JOB 7 CANCELLED DUE TO TIME LIMIT\n")
    members = [{"jobid": jobid} for jobid in (1, 2, 3)]
    send(failures, LogEvent.GROUP_ERROR, job_error_info=members, aux_logs=[str(slurm)])
    for jobid in (1, 2, 3):
        fail(jobid, "A note.\n" * jobid)
    message = failures.explain()[0]
    assert (message.count("\nerror:"), message.count("TIME LIMIT")) == (0, 1)
    assert str(slurm) in message

    fail(2, "error: b.bam: corrupt or truncated.")
    assert failures.explain()[0].splitlines()[:2] == [
        "error: b.bam: corrupt or truncated.",
        "  job: align (sample s2)",
    ]
    assert failures.explain()[0].count("error:") == 1


@pytest.mark.parametrize(
    ("wildcards", "log", "jobs", "goes_on"),
    [
        ({"run": "SRR1"}, "error: broken", 19, True),
        ({"run": "SRR1"}, "error: broken", 20, False),
        ({"sample": "s1"}, "No space left on device", 1, False),
        ({}, "error: genes.gtf: is empty.", 1, False),
    ],
)
def test_only_faults_of_single_samples_let_the_rest_go_on(
    failures, write, tmp_path, wildcards, log, jobs, goes_on
):
    for jobid in range(jobs):
        job = {"jobid": jobid, "rule_name": "any", "log": [str(tmp_path / f"{jobid}.log")]}
        send(failures, LogEvent.JOB_INFO, wildcards=wildcards, **job)
        write(f"{jobid}.log", log)
        send(failures, LogEvent.JOB_ERROR, output=[], rule_msg=None, **job)
    assert failures.leave_work_to_do == goes_on
