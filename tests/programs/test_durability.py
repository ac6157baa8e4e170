"""Real processes, really killed. EVOKE_KILLS sets how many times."""

import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest
from support import BUILD, EVOKE, ROOT, evoke, refusal, results_of, rows_of, variant

LDA = {"name": "lda"}


def workers_of(folder):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            command = (process / "cmdline").read_bytes()
        except OSError:
            continue
        if b"evoke-worker" in command and str(folder).encode() in command:
            found.append(int(process.name))
    return found


def wait_until(condition, failure, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, failure
        time.sleep(0.02)


def wait_for_workers_to_end(folder):
    wait_until(lambda: not workers_of(folder), "a worker outlived its owner", 20)


def start(study, folder):
    command = [EVOKE, "run", study, "--out", folder, "--progress", "json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("models/*/fold*.h5")}


def test_killed_runs_resume_to_the_same_predictions(planted, planted_run, tmp_path):
    dice, kills = random.Random(3), int(os.environ.get("EVOKE_KILLS", "4"))
    while kills > 0:
        folder = tmp_path / f"run{kills}"
        for _ in range(4):
            finished, process = stamps(folder), start(planted, folder)
            time.sleep(dice.uniform(0, 3))
            workers = workers_of(folder)
            kills -= process.poll() is None
            if workers and dice.random() < 0.3:
                subprocess.run(["kill", "-KILL", str(dice.choice(workers))], check=False)
                time.sleep(0.3)
            process.send_signal(dice.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT]))
            process.communicate()
            assert finished.items() <= stamps(folder).items()
            wait_for_workers_to_end(folder)
        evoke("run", planted, "--out", folder, "--jobs", dice.choice([1, 3]))
        assert (folder / "predictions.csv").read_bytes() == (planted_run / "predictions.csv").read_bytes()


def test_a_killed_window_ends_its_run_and_the_command_line_resumes_it(planted, planted_run, tmp_path):
    for path in [planted, *planted.parent.glob("*.edf")]:
        shutil.copy(path, tmp_path)
    study, folder = tmp_path / planted.name, tmp_path / "run-1"
    settings = os.environ | {"QT_QPA_PLATFORM": "offscreen", "TMPDIR": str(tmp_path)}
    with subprocess.Popen([BUILD / "test-bin/evoke-start-run", study], env=settings) as window:
        try:
            wait_until(lambda: len(stamps(folder)) >= 2 and workers_of(folder), "the window started no run", 60)
        finally:
            window.kill()
    wait_for_workers_to_end(folder)
    finished = stamps(folder)
    assert len(finished) < 8
    evoke("run", study, "--out", folder)
    assert finished.items() <= stamps(folder).items()
    assert (folder / "predictions.csv").read_bytes() == (planted_run / "predictions.csv").read_bytes()


def test_a_full_disk_fails_tasks_and_loses_nothing(planted, planted_run, tmp_path):
    folder = shutil.copytree(planted_run, tmp_path / "run")
    (folder / "models/eegnet/fold2-repeat0-window0.h5").unlink()

    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    assert "fold 2" in evoke("run", planted, "--out", folder, status=1, preexec_fn=limit_files).stderr
    assert (folder / "predictions.csv").read_bytes() == (planted_run / "predictions.csv").read_bytes()
    assert "1 of 8 tasks" in evoke("run", planted, "--out", folder).stderr
    assert (folder / "predictions.csv").read_bytes() == (planted_run / "predictions.csv").read_bytes()


def test_an_added_model_runs_alone_and_a_failing_one_spares_the_rest(planted, planted_run, tmp_path):
    folder = shutil.copytree(planted_run, tmp_path / "run")
    before = stamps(folder)
    models = [
        LDA,
        {"name": "dann", "learning_rate": 1e9, "epochs": 30},
        {"name": "lda", "label": "wide", "bin_seconds": 0.1},
    ]
    assert "NaN" in evoke("run", variant(planted, "more.toml", model=models), "--out", folder, status=1).stderr
    assert before.items() < stamps(folder).items()
    results = results_of(folder)
    assert {model["label"] for model in results["models"] if model["complete"]} == {"lda", "wide", "eegnet"}
    assert {failure["model"] for failure in results["failures"]} == {"dann"}
    assert "failed on fold" in refusal("explain", folder, "--model", "dann")
    (folder / "models/eegnet/fold1-repeat0-window0.h5").unlink()
    assert "eegnet (incomplete: 3 of 4)" in evoke("table", folder).stdout
    assert "unfinished" in refusal("explain", folder, "--model", "eegnet")


def test_folders_are_never_mixed_or_overwritten(planted, planted_run, tmp_path):
    assert "other settings" in refusal("run", variant(planted, "seed.toml", seed=2), "--out", planted_run)
    changed = variant(planted, "rate.toml", model=[{"name": "eegnet", "epochs": 3}])
    assert "other parameters" in refusal("run", changed, "--out", planted_run)
    fewer = variant(planted, "fewer.toml", data={"files": ["S1.edf", "S2.edf"]}, model=[LDA])
    assert refusal("run", fewer, "--out", planted_run)
    (tmp_path / "notes.txt").write_text("mine")
    assert "neither empty nor a run" in refusal("run", planted, "--out", tmp_path)

    endless = variant(planted, "endless.toml", model=[{"name": "eegnet", "epochs": 99999, "patience": 0}])
    with start(endless, tmp_path / "busy") as first:
        next(line for line in first.stdout if json.loads(line)["event"] == "started")
        message = evoke("run", endless, "--out", tmp_path / "busy", status=None).stderr
        first.kill()
    assert "another run" in message


def test_too_little_memory_is_refused_with_the_figure(planted, tmp_path, monkeypatch):
    monkeypatch.setenv("EVOKE_MEMORY_GB", "0.2")
    assert "0.2 GB is free" in refusal("run", planted, "--out", tmp_path / "run")


@pytest.mark.parametrize("example", sorted((ROOT / "tests/versions").iterdir()), ids=lambda path: path.name)
def test_every_released_format_opens_without_its_recordings(example, tmp_path):
    run = shutil.copytree(example / "run", tmp_path / "run")
    assert f"{results_of(run)['models'][1]['mean']['auc']:.3f}" in evoke("table", run).stdout
    assert json.loads(evoke("explain", run, "--model", "eegnet", "--json").stdout)["classes"]
    evoke("report", run, "-o", tmp_path / "report.html")
    evoke("epochs", example / "study.toml", "-o", tmp_path / "epochs.h5")
    evoke("predict", example / "model.h5", example / "S1.edf", "-o", tmp_path / "now.csv")
    now, then = (
        [float(row["p_present"]) for row in rows_of(path)]
        for path in (tmp_path / "now.csv", example / "predictions.csv")
    )
    assert now == pytest.approx(then, abs=1e-4)

    (run / "run.json").write_text('{"format": 99}')
    assert "99" in refusal("table", run)
    with h5py.File(tmp_path / "newer.h5", "w") as file:
        file["meta"] = ['{"format": 99}']
    assert "99" in refusal("predict", tmp_path / "newer.h5", example / "S1.edf", "-o", tmp_path / "never.csv")
