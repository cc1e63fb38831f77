"""Studies run through the shipped profile, on a real one-node SLURM that listens on 127.0.0.1."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.workflow.conftest import EXAMPLE
from tests.workflow.running import ALIGNERS, SSA, call, run, tables

pytestmark = [pytest.mark.slurm, pytest.mark.tools("slurmctld", "slurmd", "munged", "sbatch")]

# Job steps lose SLURM_CONF, so the file has to be here.
SLURM_CONF = Path("/etc/slurm/slurm.conf")
# The node claims more than it has, so that jobs sized for a cluster fit.
SETTINGS = """\
ClusterName=ssatest
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=3600
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=16 RealMemory=64000
PartitionName=test Nodes=ALL State=UP
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(ready, log):
    deadline = time.time() + 60
    while not ready():
        assert time.time() < deadline, log.read_text()
        time.sleep(0.2)


@pytest.fixture
def slurm():
    host = socket.gethostname().partition(".")[0]
    obstacles = {
        "it needs root": os.geteuid() != 0,
        f"{SLURM_CONF} exists, and is never overwritten": SLURM_CONF.exists(),
        "SLURM would listen beyond loopback": not socket.gethostbyname(host).startswith("127."),
    }
    for reason in filter(obstacles.get, obstacles):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder.chmod(0o755)
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))
        (folder / "munge.key").chmod(0o600)
        with SLURM_CONF.open("x") as file:
            stack.callback(SLURM_CONF.unlink)
            file.write(SETTINGS.format(host=host, folder=folder, ports=[free_port(), free_port()]))
        log = folder / "daemons.log"
        output = stack.enter_context(log.open("w"))

        def start(*command):
            daemon = stack.enter_context(subprocess.Popen(command, stdout=output, stderr=output))
            stack.callback(daemon.terminate)

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        start("munged", "--foreground", *(f"--{k}={folder}/munge.{v}" for k, v in files.items()))
        wait_until((folder / "munge.socket").exists, log)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(lambda: subprocess.getoutput("sinfo -h -o %t") == "idle", log)
        stack.callback(subprocess.run, ["scancel", "--partition", "test"])
        yield


def run_on_cluster(config, folder):
    call(*SSA, "init", folder, "--slurm")
    profile = folder / "slurm/config.yaml"
    # With no accounting, there is no account to name, and squeue reports on jobs.
    edited = profile.read_text().replace("YOUR_PARTITION", "test")
    profile.write_text(re.sub("slurm_account: .*", "", edited))
    options = ["--slurm-status-command", "squeue", "--slurm-no-account"]
    options += [
        "--slurm-init-seconds-before-status-checks",
        2,
        "--seconds-between-status-checks",
        2,
    ]
    run(config, "--directory", folder, "--profile", profile.parent, *options, timeout=1200)
    return call("squeue", "--states", "all", "--noheader", "--format", "%T %k").splitlines()


@pytest.mark.usefixtures("slurm")
def test_the_example_gives_the_local_run_s_tables(example, tmp_path):
    jobs = run_on_cluster(EXAMPLE, tmp_path)
    assert tables(tmp_path / "results/example") == tables(example / "results/example")
    assert all(job.startswith("COMPLET") for job in jobs)
    assert any("analyse_group" in job or "analyses" in job for job in jobs)
    assert 4 <= len(jobs) <= 12  # for the 33 jobs that aren't local


@pytest.mark.usefixtures("slurm")
@pytest.mark.tools(*ALIGNERS)
def test_reads_are_fetched_on_the_login_node_and_aligned_on_the_cluster(study, tmp_path):
    local = shutil.copytree(study, tmp_path / "local")
    run(local / "config.yaml")
    jobs = run_on_cluster(study / "config.yaml", study)
    assert tables(study / "results/study") == tables(local / "results/study")
    assert sum("align_with" in job for job in jobs) == 4
    assert not any("download" in job or "look_up" in job for job in jobs)
