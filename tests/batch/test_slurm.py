"""Job arrays on a real single-node Slurm, which listens on loopback only."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from cfdsep.batch.slurm import job_script
from cfdsep.batch.slurm_table import SlurmTable

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket,cred_expire=10
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MessageTimeout=60
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=batch Nodes={host} Default=NO State=UP
"""
STUDY = """
[[design]]
name = "long"
cfd.max_time = "1000 s"
cfd.averaging_time = "900 s"
cfd.overrides."system/decomposeParDict".numberOfSubdomains = 2
[[design]]
name = "wild"
cfd.overrides."system/fvSchemes".divSchemes."div(phi,U)" = "Gauss downwind"
[slurm]
account = "dust"
time = "1 h"
ranks = 2
throttle = 1
requeues = 1
launcher = "env VIA=launcher mpiexec.gforker"
"""


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        for one in (first, second):
            one.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


@pytest.fixture
def slurm(monkeypatch, wait_for, unavailable):
    """Calls a command of the cluster, and returns what it prints."""
    for name in [name for name in os.environ if name.startswith(("SLURM", "SBATCH", "SQUEUE"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}:/usr/sbin")
    if not all(map(shutil.which, ("munged", "slurmctld", "slurmd", "sbatch"))):
        unavailable("Slurm is not installed: apt-get install slurmctld slurmd slurm-client munge")

    def call(*command):
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()

    with ExitStack() as stack:
        # Not under tmp_path: a socket's path must be short.
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-", dir="/tmp")))
        home.chmod(0o755)
        (home / "key").write_bytes(os.urandom(128))
        (home / "key").chmod(0o600)
        host = socket.gethostname().partition(".")[0]
        (home / "slurm.conf").write_text(
            CONFIGURATION.format(host=host, ports=free_ports(), user=getpass.getuser(), home=home)
        )
        monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))

        def daemon(*command):
            process = stack.enter_context(subprocess.Popen(command, cwd=home))
            stack.callback(process.terminate)
            return process

        files = {
            "socket": "munge.socket",
            "key-file": "key",
            "pid-file": "pid",
            "seed-file": "seed",
        }
        munge = daemon("munged", "-F", *(f"--{key}={home / name}" for key, name in files.items()))
        wait_for((home / "munge.socket").exists, munge)
        controller = daemon("slurmctld", "-D")
        daemon("slurmd", "-D")
        wait_for(lambda: call("sinfo", "--noheader", "--format=%T") == "idle", controller, 120)
        try:
            yield call
        finally:
            call("scancel", "--partition=batch")
            wait_for(lambda: not call("squeue", "--noheader"), seconds=120)


@pytest.mark.openfoam
@pytest.mark.two_cores
def test_an_array_checkpoints_and_requeues_a_limited_number_of_times(
    slurm, cli, wait_for, summary, small_cyclone_text, tmp_path
):
    study, out = tmp_path / "study.toml", tmp_path / "it's 100% $mine"
    study.write_text(small_cyclone_text + STUDY + 'partition = "elsewhere"')
    refused = cli("sweep", study, "-o", out, "--slurm")
    assert refused.returncode == 2
    assert "invalid partition" in refused.stderr.lower()

    study.write_text(small_cyclone_text + STUDY + 'partition = "batch"')
    submitted = cli("sweep", study, "-o", out, "--slurm")
    assert submitted.returncode == 0, submitted.stderr
    long, wild = (out / row["folder"] for row in summary(out))
    (array,) = set(slurm("squeue", "--noheader", "--format=%F").split())
    (index,) = (
        at
        for at, runs in enumerate(json.loads((out / "slurm/job-2.json").read_text())["tasks"])
        if runs == [long.name]
    )
    job = f"{array}_{index}"
    shown = slurm("scontrol", "show", "job", job)
    for setting in ("Account=dust", "TimeLimit=01:00:00", "NumTasks=2", "ArrayTaskThrottle=1"):
        assert setting in shown
    assert ", 0 to run" in cli("sweep", study, "-o", out, "--slurm").stderr

    def warn_of_the_limit(starts):
        """As Slurm does, but without waiting an hour. Returns the time that was saved."""
        log = long / "foam/log.pimpleFoam"
        wait_for(lambda: log.read_text().split("Resumed\n")[starts:] and "\nTime = " in tail(log))
        slurm("scancel", "--batch", "--signal=USR1", job)
        wait_for(
            lambda: "RUNNING" not in slurm("squeue", "--noheader", "--job", job, "-O", "state")
        )
        state = json.loads((long / "cfdsep-run.json").read_text())
        solved = float(tail(log).rpartition("\nTime = ")[2].split()[0])
        assert state["progress"]["points"][-1]["time"] == pytest.approx(solved)
        with log.open("a") as file:
            file.write("Resumed\n")
        return solved

    def tail(log):
        return log.read_text().rpartition("Resumed\n")[2]

    first = warn_of_the_limit(0)
    second = warn_of_the_limit(1)
    wait_for(lambda: not slurm("squeue", "--noheader"))
    assert second > first > 0
    log = (long / "foam/log.pimpleFoam").read_text()
    assert log.count("Create mesh for time = 0\n") == 1
    assert "nProcs : 2" in log
    output = (out / f"slurm/{job}.log").read_text()
    assert (output.count("Requeueing"), output.count("Out of time after 1 requeue")) == (1, 1)
    assert "Restarts=1" in slurm("scontrol", "show", "job", job)
    assert "Restarts=0" in slurm("scontrol", "show", "job", f"{array}_{1 - index}")
    assert [row["status"] for row in summary(out)][1] == "diverged"
    assert (wild / "report.html").exists()
    states = json.loads(cli("status", out, "--json").stdout)["designs"]
    assert [one["status"] for one in states] == ["interrupted", "diverged"]
    assert "1 up to date, 1 to run" in cli("sweep", study, "-o", out, "--slurm").stderr


def test_the_script_hands_its_settings_to_the_container_as_text(tmp_path):
    settings = {
        "container": 'printf "%s\\n" "$IMAGE"',
        "setup": ["IMAGE='my image.sif'"],
        "launcher": "srun --comment='$(id)'",
        "options": ["--comment=two words", "--exclusive"],
        "time": "1-02:03:04",
    }
    folder = tmp_path / "a `b` $(c)'\n#SBATCH --d"
    script = job_script(
        folder, "job-1.sh", "x", [["a"], ["b", "c"]], SlurmTable.parse(settings, "")
    )
    assert "#SBATCH --comment='two words'\n#SBATCH --exclusive\n" in script
    assert "#SBATCH --time=26:03:04\n" in script
    environment = os.environ | {"SLURM_ARRAY_TASK_ID": "1"}
    done = subprocess.run(["bash", "-c", script], env=environment, capture_output=True, check=True)
    printed = done.stdout.decode()
    assert printed.startswith("my image.sif\nenv\n")
    assert "\nCFDSEP_MPI_LAUNCHER=srun --comment='$(id)'\ncfdsep\ntask\n" in printed
    assert printed.endswith(f"\n{folder}\nb\nc\n")


def test_without_slurm_the_message_says_so(cli, small_cyclone_text, tmp_path):
    (study := tmp_path / "study.toml").write_text(small_cyclone_text + STUDY)
    done = cli("sweep", study, "-o", tmp_path / "out", "--slurm", env=os.environ | {"PATH": ""})
    assert done.returncode == 4
    assert "sbatch is not on the PATH" in done.stderr
    assert not (tmp_path / "out").exists()
