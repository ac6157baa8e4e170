"""Against a real Slurm, which this test starts on loopback and stops again."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from support import EVOKE, evoke, variant


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def said(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.3)


@pytest.fixture(scope="module")
def cluster():
    path = os.environ["PATH"] + ":/usr/sbin"
    if not shutil.which("slurmctld", path=path):
        pytest.skip("Slurm is not installed")
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        folder, host, user = Path(name), socket.gethostname().split(".")[0], getpass.getuser()
        (folder / "key").write_bytes(os.urandom(128))
        (folder / "key").chmod(0o600)
        (folder / "slurm.conf").write_text(
            f"ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={free_port()}\nSlurmdPort={free_port()}\n"
            f"SlurmUser={user}\nSlurmdUser={user}\nAuthInfo=socket={folder}/munge\nStateSaveLocation={folder}/state\n"
            f"SlurmdSpoolDir={folder}/spool\nSlurmctldPidFile={folder}/c.pid\nSlurmdPidFile={folder}/d.pid\n"
            "ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nSelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\n"
            "MaxArraySize=5\nMailProg=/bin/true\nSlurmdParameters=config_overrides\nSchedulerParameters=batch_sched_delay=0\n"
            "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\n"
            "NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000\n"
            "PartitionName=lab Nodes=node Default=YES\n"
        )
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        patch.setenv("PATH", path)
        files = [f"--{option}-file={folder}/{option}" for option in ("key", "pid", "seed", "log")]
        daemons = [subprocess.Popen(["munged", "--foreground", "--force", f"--socket={folder}/munge", *files])]
        try:
            wait_for((folder / "munge").exists)
            daemons += [subprocess.Popen(["slurmctld", "-D"]), subprocess.Popen(["slurmd", "-D", "-N", "node"])]
            wait_for(lambda: said("sinfo", "-h", "-o", "%t") == "idle")
            yield
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


def follow(study, folder):
    command = [EVOKE, "run", study, "--out", folder, "--executor", "slurm", "--progress", "json"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    next(line for line in process.stdout if json.loads(line)["event"] in ("started", "finished"))
    return process


@pytest.mark.usefixtures("cluster")
def test_reattaches_resubmits_and_equals_the_local_run(planted, planted_run, tmp_path):
    study = variant(planted, "slurm.toml", slurm={"partition": "lab", "memory": "1G", "time": "10"})
    folder = tmp_path / 'a "quoted" folder\'s run'
    with follow(study, folder) as logged_out:
        logged_out.kill()
    submitted = json.loads((folder / "slurm/jobs.json").read_text())
    assert len({element.split("_")[0] for element in submitted.values()}) == 2
    lost = "models/eegnet/fold3-repeat0-window0.h5"
    said("scancel", submitted[lost])
    wait_for(lambda: submitted[lost] not in said("squeue", "-h", "--array", "-o", "%F_%K"))
    evoke("run", study, "--out", folder, "--executor", "slurm")
    again = json.loads((folder / "slurm/jobs.json").read_text())
    assert [task for task in again if again[task] != submitted[task]] == [lost]
    assert (folder / "predictions.csv").read_bytes() == (planted_run / "predictions.csv").read_bytes()


@pytest.mark.usefixtures("cluster")
def test_interrupting_cancels_the_jobs(planted, tmp_path):
    study = variant(planted, "long.toml", model=[{"name": "eegnet", "epochs": 99999, "patience": 0}])
    with follow(study, tmp_path / "run") as process:
        process.terminate()
        process.communicate()
    assert process.returncode == 1
    wait_for(lambda: not said("squeue", "-h"))
    assert (
        "partition"
        in evoke(
            "run",
            variant(study, "bad.toml", slurm={"partition": "none"}),
            "--out",
            tmp_path / "run",
            "--executor",
            "slurm",
            status=1,
        ).stderr
    )
