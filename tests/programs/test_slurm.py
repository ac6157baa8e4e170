"""Against a real Slurm, which this test starts on loopback and stops again."""

import getpass
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from support import EVOKE, evoke, refusal, results_of, stand_in, variant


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
            "MaxArraySize=5\nMailProg=/bin/true\nSlurmdParameters=config_overrides\nSchedulerParameters=batch_sched_delay=0,max_array_tasks=4\n"
            "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\n"
            "NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000\n"
            "PartitionName=lab Nodes=node Default=YES MaxTime=60\n"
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
    assert sorted(element.split("_")[1] for element in submitted.values()) == list("00112233")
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


@pytest.mark.usefixtures("cluster")
def test_a_job_that_can_never_start_fails_at_once_with_its_reason(planted, tmp_path):
    study = variant(planted, "slow.toml", slurm={"time": "120"}, model=[{"name": "lda"}])
    evoke("run", study, "--out", tmp_path / "run", "--executor", "slurm", status=1)
    # Slurm gives either, by which of its schedulers has looked at the job.
    reasons = [one["reason"] for one in results_of(tmp_path / "run")["failures"]]
    assert ["(PartitionTimeLimit)" in reason or "(PartitionConfig)" in reason for reason in reasons] == [True] * 4
    wait_for(lambda: not said("squeue", "-h"))


@pytest.mark.usefixtures("cluster")
def test_the_queue_is_fed_within_the_users_limit(planted, tmp_path, monkeypatch):
    """MaxSubmitJobs needs Slurm's accounting database, so a wrapper refuses in its words."""
    script = f"""last=$(echo "$*" | sed 's/.*--array=0-\\([0-9]*\\).*/\\1/')
        if [ $(($(squeue -h --array | wc -l) + last)) -ge 3 ]; then
            echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1
        fi
        exec {shutil.which("sbatch")} "$@\""""
    stand_in(monkeypatch, tmp_path, "sbatch", script)
    study = variant(planted, "fed.toml", evaluation={"repeats": 2}, model=[{"name": "lda"}])
    said = evoke("run", study, "--out", tmp_path / "run", "--executor", "slurm").stderr
    assert said.count("takes no more jobs at once") == 1
    assert results_of(tmp_path / "run")["models"][0]["tasks_finished"] == 8


@pytest.mark.usefixtures("cluster")
def test_a_result_that_shows_late_is_waited_for(planted, tmp_path, monkeypatch):
    """As over NFS: the last job has left the queue ten seconds before its file can be seen."""
    result = tmp_path / "run/models/lda/fold3-repeat0-window0.h5"
    hide = f"mv {result} {tmp_path}/hidden; setsid sh -c 'sleep 10; mv {tmp_path}/hidden {result}' >/dev/null 2>&1 &"
    script = f"""queue=$({shutil.which("squeue")} "$@"); echo "$queue"
        if [ -e {result} ] && mkdir {tmp_path}/once 2>/dev/null; then {hide} fi"""
    stand_in(monkeypatch, tmp_path, "squeue", script)
    evoke(
        "run", variant(planted, "late.toml", model=[{"name": "lda"}]), "--out", tmp_path / "run", "--executor", "slurm"
    )
    assert (tmp_path / "once").exists()


@pytest.mark.usefixtures("cluster")
def test_only_networks_reserve_gpus_and_only_with_cuda(planted, tmp_path, monkeypatch):
    monkeypatch.setenv("EVOKE_TORCH_LIB", str(tmp_path))
    command = ["run", variant(planted, "gpu.toml", slurm={"gpus": 1}), "--out", tmp_path / "run", "--executor", "slurm"]
    assert "libtorch has no CUDA" in refusal(*command)
    assert "libtorch has no CUDA" in refusal("run", planted, *command[2:], "--device", "cuda")
    assert not (tmp_path / "run").exists()
    # This cluster has no GPU, and refuses a job that asks for one.
    evoke(*command, "--model", "lda")
    (tmp_path / "libtorch_cuda.so").touch()
    (tmp_path / "libc10_cuda.so").write_text("libcudart.so.13")
    assert "gres" in evoke(*command, status=1).stderr
    # Refused after the classical array was taken, which is still followed to its end.
    evoke("run", command[1], "--out", tmp_path / "both", "--executor", "slurm", status=1)
    results = results_of(tmp_path / "both")
    assert [model["label"] for model in results["models"] if model["complete"]] == ["lda"]
    assert ["gres" in failure["reason"] for failure in results["failures"]] == [True] * 4


@pytest.mark.usefixtures("cluster")
def test_an_interrupt_during_a_submission_leaves_no_job(planted, tmp_path, monkeypatch):
    stand_in(monkeypatch, tmp_path, "sbatch", f'{shutil.which("sbatch")} "$@"; touch {tmp_path}/sent; sleep 2')
    study = variant(planted, "long.toml", model=[{"name": "eegnet", "epochs": 99999, "patience": 0}])
    command = [EVOKE, "run", study, "--out", tmp_path / "run", "--executor", "slurm"]
    with subprocess.Popen(command, start_new_session=True) as process:
        wait_for((tmp_path / "sent").exists)
        os.killpg(process.pid, signal.SIGINT)
    wait_for(lambda: not said("squeue", "-h"))
