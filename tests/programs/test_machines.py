"""GPUs, limits and large sets. Scripts stand in for the driver and a worker on a GPU; test_cuda.py runs CUDA code."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from support import BUILD, EVOKE, ROOT, evoke, refusal, results_of, stand_in, variant

A100 = "GPU-a, A100, 580.65, 40000, Default, 8.0"
V100 = "GPU-v, V100, 580.65, 16000, Default, 7.0"


@pytest.fixture
def cards(tmp_path, monkeypatch):
    def install(*rows, cuda=13):
        stand_in(monkeypatch, tmp_path, "nvidia-smi", "printf '" + "\\n".join(rows) + "\\n'")
        monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
        monkeypatch.setenv("EVOKE_TORCH_LIB", str(tmp_path))
        if cuda:
            (tmp_path / "libtorch_cuda.so").touch()
            (tmp_path / "libc10_cuda.so").write_text(f"\0libcudart.so.{cuda}\0")

    return install


@pytest.mark.parametrize(
    ("row", "cuda", "cause"),
    [
        (A100, 0, "libtorch has no CUDA. Build Evoke again with EVOKE_TORCH=cuda."),
        (V100, 0, "libtorch has no CUDA. Build Evoke again with EVOKE_TORCH=cuda12."),
        (
            A100.replace(" 8.0", " 12.0"),
            12,
            "too new for this Evoke's libtorch. Build Evoke again with EVOKE_TORCH=cuda.",
        ),
        (V100.replace("580", "470"), 13, "to 525 or later, and build Evoke again with EVOKE_TORCH=cuda12"),
        (V100.replace(" 7.0", " 3.7"), 12, "No libtorch fits"),
        ("Failed to initialize NVML: version mismatch", 0, "says: Failed to initialize NVML"),
        (V100, 13, "compute capability is 7, and CUDA 13 needs 7.5. Build Evoke again with EVOKE_TORCH=cuda12"),
        (A100.replace("580", "535"), 13, "driver is 535.65, and CUDA 13 needs 580"),
        (V100.replace("580", "470"), 12, "driver is 470.65, and CUDA 12 needs 525"),
        (A100.replace("Default", "Prohibited"), 13, "Prohibited"),
        (A100.replace("40000", "300"), 13, "only 315 MB"),
    ],
)
def test_a_card_that_is_not_used_is_explained(planted, tmp_path, cards, row, cuda, cause):
    cards(row, cuda=cuda)
    study = variant(planted, "brief.toml", model=[{"name": "eegnet", "epochs": 1}])
    assert cause in refusal("run", study, "--out", tmp_path / "run", "--device", "cuda")
    assert cause in evoke("doctor").stdout
    if (row, cuda) == (V100, 13) or "NVML" in row:
        said = evoke("run", study, "--out", tmp_path / "run").stderr
        assert (said.count(cause), "on CPU" in said) == (1, True)
        assert cause in evoke("train", study, "--model", "eegnet", "-o", tmp_path / "model.h5").stderr


def test_what_nvidia_smi_does_not_know_is_no_figure(cards, monkeypatch):
    cards("WARNING: infoROM is corrupted", "GPU-a, A100, [N/A], [Insufficient Permissions], Default, [N/A]")
    said = evoke("doctor").stdout
    assert (said.count("GPU:"), "? GB free" in said, "Tasks at a time: 1" in said) == (1, True, True)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    assert "CUDA_VISIBLE_DEVICES names none" in evoke("doctor").stdout
    monkeypatch.setenv("EVOKE_MEMORY_GB", "8G")
    assert "EVOKE_MEMORY_GB is '8G'" in refusal("doctor")


def test_a_launcher_may_ignore_its_children(planted, tmp_path):
    def ignore():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)

    evoke("run", planted, "--model", "lda", "--out", tmp_path / "run", preexec_fn=ignore)
    assert results_of(tmp_path / "run")["models"][0]["complete"]


def with_a_worker_on_stand_in_gpus(folder, room):
    """A copy of evoke whose tasks note their card and how many share it, and run out of memory beyond `room`."""
    (folder / "copy/bin").mkdir(parents=True)
    (folder / "copy/lib").symlink_to(BUILD / "lib")
    shutil.copy(BUILD / "bin/evoke", folder / "copy/bin")
    worker = folder / "copy/bin/evoke-worker"
    worker.write_text(f"""#!/bin/bash
        while read -r line; do
            job=$(grep -o '{{.*' <<<"$line")
            card=$(grep -o 'GPU-[a-z]' <<<"$job" || echo cpu)
            if [[ $job == *'"job":"check"'* ]]; then
                sed 's/"device":"[a-z]*"/"device":"cpu"/' <<<"$job" | "{BUILD}/bin/evoke-worker" - |
                    sed 's/"gpus":0/"gpus":1/'
            else
                touch {folder}/on-$card-$$; sleep 1
                crowd=$(ls {folder}/on-$card-* | wc -l)
                echo $card $crowd $(grep -o 'lda\\|eegnet' <<<"$job") >>{folder}/log; sleep 0.5
                if [[ $card != cpu ]] && ((crowd > {room})); then status=3
                else "{BUILD}/bin/evoke-worker" "${{job/$card/cpu}}" </dev/null; status=$?; fi
                rm {folder}/on-$card-$$
                ((status == 0)) || exit $status
            fi
            echo '{{"event":"done"}}'
        done""")
    worker.chmod(0o755)
    return folder / "copy/bin/evoke"


def placed(planted, folder, room, status=0):
    study = variant(planted, "both.toml", model=[{"name": "eegnet", "epochs": 1}, {"name": "lda"}])
    program = with_a_worker_on_stand_in_gpus(folder, room)
    said = evoke("run", study, "--out", folder / "run", "--jobs", 4, program=program, status=status).stderr
    return [tuple(line.split()) for line in (folder / "log").read_text().splitlines()], said


def test_workers_follow_each_cards_memory_and_mode(planted, tmp_path, cards):
    cards(V100, "GPU-b, T4, 580.65, 3000, Default, 7.5", A100.replace("Default", "Exclusive_Process"))
    tasks, said = placed(planted, tmp_path, room=9)
    assert {card for card, _, model in tasks if model == "lda"} == {"cpu"}
    assert {card: max(n for own, n, _ in tasks if own == card) for card, _, model in tasks if model == "eegnet"} == {
        "GPU-a": "1",
        "GPU-b": "2",
    }
    assert "V100 is not used" in said


@pytest.mark.parametrize("room", [1, 0])
def test_a_task_that_ran_out_of_memory_is_tried_with_fewer_neighbours(planted, tmp_path, cards, room):
    cards(A100)
    tasks, said = placed(planted, tmp_path, room, status=1 - room)
    assert [crowd for card, crowd, _ in tasks if card != "cpu"][-1] == "1"
    assert "Tasks at a time on that GPU: 1" in said
    assert len(results_of(tmp_path / "run")["failures"]) == (0 if room else 4)


@pytest.mark.parametrize(
    ("cards", "partitions", "flavour"),
    [
        ("8.0, 580.65", "", "cuda"),
        ("7.0, 580.65", "", "cuda12"),
        ("8.6, 535.10", "", "cuda12"),
        ("3.7, 470.10", "", "cpu"),
        ("", "gpu:a100:4", "cuda"),
        ("", "(null)", "cpu"),
    ],
)
def test_set_up_takes_the_libtorch_that_fits(tmp_path, monkeypatch, cards, partitions, flavour):
    stand_in(monkeypatch, tmp_path, "nvidia-smi", f"echo '{cards}'")
    stand_in(monkeypatch, tmp_path, "sinfo", f"echo '{partitions}'")
    command = ["bash", "-c", 'source "$0" && fitting_flavour', ROOT / "scripts/setup"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == flavour


@pytest.mark.parametrize(
    ("entry", "name"), [("0::/slurm/job/step", "memory.max"), ("4:cpu,memory:/slurm/job/step", "memory.limit_in_bytes")]
)
def test_the_tightest_limit_of_all_parent_groups_counts(tmp_path, monkeypatch, entry, name):
    for group, limit in [("slurm", 3e9), ("slurm/job", 5e8), ("slurm/job/step", None)]:
        folder = tmp_path / ("" if name == "memory.max" else "memory") / group
        folder.mkdir(parents=True)
        (folder / name).write_text(f"{int(limit)}\n" if limit else "max\n")
    (tmp_path / "list").write_text(f"{entry}\n1:pids:/other\n")
    monkeypatch.setenv("EVOKE_CGROUP_ROOT", str(tmp_path))
    monkeypatch.setenv("EVOKE_CGROUP_LIST", str(tmp_path / "list"))
    assert "Memory that may be used: 0.5 GB" in evoke("doctor").stdout


def test_the_doctor_tries_every_network():
    lines = evoke("doctor", "--device", "cpu").stdout.splitlines()
    networks = [model["name"] for model in json.loads(evoke("models", "--json").stdout) if model["kind"] == "network"]
    assert sorted(line.split()[0] for line in lines if line.endswith("agrees")) == sorted(networks)


@pytest.mark.parametrize("finishing", [{}, {"align": "euclidean", "normalize": "trial"}])
def test_trials_that_are_read_batch_by_batch_give_the_same_predictions(planted, tmp_path, monkeypatch, finishing):
    declared = [model["name"] for model in json.loads(evoke("models", "--json").stdout) if model.get("streams")]
    names = ["eegnet", "lda"] + ([] if finishing else declared)
    models = [{"name": name} | ({} if name == "lda" else {"epochs": 1}) for name in names]
    for model in models:
        model |= {"network": "eegnet", "expect_sides": False} if model["name"] == "mcl-swt" else {}
    plan = {"protocol": "subject-k-fold", "folds": 2} | ({"windows": [0.4], "segments": True} if finishing else {})
    study = variant(planted, "streamed.toml", preprocess=finishing, evaluation=plan, model=models)
    for limit in ("0", "1000"):
        monkeypatch.setenv("EVOKE_HELD_MB", limit)
        evoke("run", study, "--out", tmp_path / limit)
    assert (tmp_path / "0/predictions.csv").read_bytes() == (tmp_path / "1000/predictions.csv").read_bytes()


def children_of(process):
    return Path(f"/proc/{process}/task/{process}/children").read_text().split()


def test_tasks_are_forks_of_one_worker_and_a_killed_one_fails_alone(planted, tmp_path):
    study = variant(planted, "forks.toml", model=[{"name": "eegnet", "epochs": 20, "patience": 0}])
    arguments = ["run", study, "--out", tmp_path / "run", "--jobs", "1", "--progress", "json"]
    seen = {}
    with subprocess.Popen([EVOKE, *arguments], stdout=subprocess.PIPE, text=True) as command:
        for event in map(json.loads, command.stdout):
            if event.get("event") == "epoch" and event["epoch"] == 1:
                (worker,) = children_of(command.pid)
                (task,) = children_of(worker)
                seen[task] = worker
                if len(seen) == 2:
                    os.kill(int(task), signal.SIGSEGV)
    first, second, third, fourth = seen.values()
    assert first == second != third == fourth
    (failure,) = results_of(tmp_path / "run")["failures"]
    assert (failure["fold"], "Segmentation fault" in failure["reason"]) == (1, True)


def tasks_of(command):
    return [int(task) for worker in children_of(command.pid) for task in children_of(worker)]


def threads_of(task):
    return 1 + [path.read_text() for path in Path(f"/proc/{task}/task").glob("*/comm")].count("evoke-kernels\n")


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="This machine has one core")
def test_the_last_task_borrows_the_idle_core_and_predicts_the_same(planted, tmp_path):
    plan = {"protocol": "subject-k-fold", "folds": 2}
    study = variant(planted, "two.toml", evaluation=plan, model=[{"name": "eegnet", "epochs": 100, "patience": 0}])

    def start(jobs):
        arguments = ["run", study, "--out", tmp_path / jobs, "--jobs", jobs, "--progress", "json"]
        return subprocess.Popen([EVOKE, *arguments], stdout=subprocess.PIPE, text=True)

    alone = set()
    with start("1") as command:
        for _ in command.stdout:
            with contextlib.suppress(OSError):
                alone |= {threads_of(task) for task in tasks_of(command)}
    assert (command.returncode, alone) == (0, {1})

    with start("2") as command:
        events = (json.loads(line).get("event") for line in command.stdout)
        assert "epoch" in events
        # Left alone, both tasks may end together, and then no core is ever idle.
        last = tasks_of(command)[0]
        os.kill(last, signal.SIGSTOP)
        try:
            threads = [threads_of(last)]
            assert "finished" in events
        finally:
            os.kill(last, signal.SIGCONT)
        for _ in events:
            with contextlib.suppress(OSError):
                threads.append(threads_of(last))
    assert (command.returncode, threads[0], max(threads)) == (0, 1, 2)
    assert (tmp_path / "1/predictions.csv").read_bytes() == (tmp_path / "2/predictions.csv").read_bytes()
