"""Times Evoke and its peers in turn, on one thread each: bench.py [PART]..."""

import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import h5py
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "programs"))
from explanations import accuracy_rows, false_alarm_rows, timecourse_rows
from support import BUILD, EVOKE, evoke, variant, write_study
from writers import write_edf

SHAPES = [(56, 160, 2), (62, 80, 2), (22, 1000, 4), (3, 1120, 2), (9, 250, 40)]
MNE_PIPELINE = """
import mne, sys
raw = mne.io.read_raw_edf(sys.argv[1], preload=True)
raw.filter(1, 40, method="iir", iir_params={"order": 4, "ftype": "butter"}).resample(125, method="polyphase")
events, codes = mne.events_from_annotations(raw)
print(mne.Epochs(raw, events, codes, 0, 0.792, baseline=None, preload=True).get_data().shape)
"""


def row(*cells):
    print(
        "|",
        " | ".join(
            f"{cell:.3g}"
            if isinstance(cell, float) and cell < 100
            else f"{cell:.0f}"
            if isinstance(cell, float)
            else str(cell)
            for cell in cells
        ),
        "|",
        flush=True,
    )


def ours(job):
    return json.loads(
        subprocess.check_output([BUILD / "test-bin/evoke-model-bench", job if job == "rates" else json.dumps(job)])
    )


def job_for(name, shape, sfreq):
    return dict(
        zip(("channels", "samples", "classes"), shape, strict=True),
        name=name,
        sfreq=sfreq,
        batch=64 if shape[1] < 500 else 32,
    )


def compare(job, own, other):
    speed = own["trials_per_s"] / other["trials_per_s"]
    latency, memory = (
        f"{own[key]:.{digits}f} / {other[key]:.{digits}f}" for key, digits in [("latency_ms", 2), ("memory_mb", 0)]
    )
    row(
        job["name"],
        f"{job['channels']} x {job['samples']}",
        own["trials_per_s"],
        other["trials_per_s"],
        speed,
        latency,
        memory,
    )
    return speed


def seconds_and_megabytes(*command):
    """GNU time forks the command itself, so the peak is not that of this process."""
    said = subprocess.run(["/usr/bin/time", "-f", "%e %M", *command], capture_output=True, text=True, check=True).stderr
    seconds, kilobytes = said.split()[-2:]
    return float(seconds), int(kilobytes) / 1024


def networks(folder):
    import peer

    row("Network", "Shape", "Trials/s", "Peer's", "Ratio", "One trial (ms), and peer's", "Memory (MB), and peer's")
    ratios, gaps = [], []
    for name, (_, _, sfreq, fewest) in peer.NETWORKS.items():
        for shape in (shape for shape in SHAPES if shape[1] >= fewest):
            job = job_for(name, shape, sfreq) | {"peer": str(folder / "peer.h5")}
            with multiprocessing.get_context("fork").Pool(1) as process:
                other = process.apply(peer.measure, [job])
            own = ours(job)
            gaps.append((own["gap"], name))
            ratios.append(compare(job, own, other))
    print(f"Geometric mean {statistics.geometric_mean(ratios):.2f}; least {min(ratios):.2f}; logits within {max(gaps)}")
    assert max(gaps)[0] < 1e-3, gaps


def papers(_):
    for name, shape, sfreq in [("mvcldg", 0, 128), ("oadann", 1, 100), ("swt", 3, 250), ("mcrbm-cnn", 4, 250)]:
        job = job_for(name, SHAPES[shape], sfreq)
        compare(job, ours(job), ours(job | {"plain": True}))
    print("FBCCA, 40 targets:", ours(job_for("fbcca", SHAPES[4], 250)))
    print("Billions of multiply-adds a second:", ours("rates"))


def workers(folder):
    evoke("simulate", "errp", "--out", folder, "--subjects", 4)
    study = variant(folder / "study.toml", "s.toml", model=[{"name": "eegnet", "epochs": 60, "patience": 0}])
    evoke("epochs", study, "-o", folder / "cached.h5")
    one, two = (
        seconds_and_megabytes(EVOKE, "run", study, "--out", folder / str(n), "--jobs", str(n))[0] for n in (1, 2)
    )
    row("One worker, two workers (s), ratio", one, two, one / two)
    cores = sorted(map(str, os.sched_getaffinity(0)))
    for name, epochs in [("eegnet", 60), ("eeg-inception", 4), ("deep-convnet", 20)]:
        study = variant(study, "one.toml", model=[{"name": name, "epochs": epochs, "patience": 0}])
        train = [EVOKE, "train", study, "--model", name, "-o", folder / "model.h5"]
        one, two = (seconds_and_megabytes("taskset", "-c", ",".join(cores[:n]), *train)[0] for n in (1, 2))
        row(f"One {name} on one core, on two (s), ratio", one, two, one / two)


def long_study(folder, seconds, people=1):
    names = "Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 FT7 FT8 T7 T8 TP7 TP8 PO7 PO3 POz PO4 PO8 O1 Oz O2".split()
    names += "Iz F7 F8 P7 P8 P9 P10".split()
    names += [line + place for line in ("F", "FC", "C", "CP", "P") for place in "531z246"]
    events = [(at, str(at // 2 % 2 + 1)) for at in range(2, seconds - 2, 2)]
    for person in range(people):
        rows = np.random.default_rng(person).integers(-50, 50, (64, 1000 * seconds), dtype="i2")
        write_edf(folder / f"{person}.edf", rows, 1000, names, events)
    keys = {"classes": {"a": [1], "b": [2]}, "preprocess": {"bandpass": [1, 40], "resample": 125, "epoch": [0, 0.8]}}
    keys |= {"evaluation": {"protocol": "within-subject", "folds": 2}, "model": [{"name": "eegnet", "epochs": 10}]}
    return write_study(folder / "study.toml", data={"files": "{subject}.edf"}, **keys)


def reading(folder):
    os.environ["EVOKE_CACHE"] = "off"
    own = seconds_and_megabytes(EVOKE, "epochs", long_study(folder, 3600), "-o", folder / "out.h5")
    other = seconds_and_megabytes(sys.executable, "-c", MNE_PIPELINE, folder / "0.edf")
    row("One hour: Evoke (s, MB), MNE (s, MB), ratios", *own, *other, other[0] / own[0], own[1] / other[1])
    for people in (1, 10):
        cost = seconds_and_megabytes(EVOKE, "epochs", long_study(folder, 300, people), "-o", folder / "out.h5")
        row(f"{people} x 5 minutes (s, MB, MB of epochs)", *cost, (folder / "out.h5").stat().st_size / 2**20)


def memory(folder):
    """How peak memory grows with the epochs, from 3 people to 30."""
    # Else the smaller set would be held, and hide some of the growth.
    os.environ["EVOKE_HELD_MB"] = "0"
    os.environ["EVOKE_CACHE"] = "off"
    figures = []
    for people in (3, 30):
        own = folder / str(people)
        evoke("simulate", "errp", "--out", own, "--subjects", people)
        plan = {"protocol": "subject-k-fold", "folds": 3}
        study = variant(own / "study.toml", "s.toml", evaluation=plan, model=[{"name": "eegnet", "epochs": 1}])
        command = subprocess.Popen(
            [EVOKE, "run", study, "--out", own / "run", "--jobs", "1"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        # GNU time would give the workers' peak where that is the higher.
        peak = 0.0
        while command.poll() is None:
            status = Path(f"/proc/{command.pid}/status").read_text()
            peak = max([peak, *(int(line.split()[1]) / 1024 for line in status.splitlines() if "VmHWM" in line)])
            time.sleep(0.05)
        job = {"job": "task", "run": str(own / "run"), "task": {"model": "eegnet"}, "device": "cpu"}
        seconds, worker = seconds_and_megabytes(BUILD / "bin/evoke-worker", json.dumps(job))
        figures.append(np.array([(own / "run/epochs.h5").stat().st_size / 2**20, peak, worker]))
        row(f"{people} people: MB of epochs, of the command, of a worker; a task's seconds", *figures[-1], seconds)
    growth = figures[1] - figures[0]
    row("MB for each further MB of epochs: the command, a worker", *(growth[1:] / growth[0]))
    del os.environ["EVOKE_HELD_MB"]


def tsne(folder):
    import openTSNE
    from sklearn import manifold

    random = np.random.default_rng(0)
    x = random.normal(size=(10000, 100)) + random.normal(size=(10, 100))[np.arange(10000) % 10]

    def own(rows):
        with h5py.File(folder / "in.h5", "w") as file:
            file["x"] = rows
        memory = seconds_and_megabytes(BUILD / "test-bin/evoke-probe", "tsne", folder / "in.h5", folder / "out.h5")[1]
        print(f"Evoke, {len(rows)} rows: {memory:.0f} MB")
        with h5py.File(folder / "out.h5") as file:
            return file["y"][:]

    own(x[:2500])
    for name, embed in [
        ("Evoke", own),
        ("openTSNE", openTSNE.TSNE(n_jobs=1).fit),
        ("scikit-learn", manifold.TSNE(n_jobs=1).fit_transform),
    ]:
        start = time.perf_counter()
        points = np.asarray(embed(x))
        row(name + " (s, trustworthiness)", time.perf_counter() - start, f"{manifold.trustworthiness(x, points):.4f}")


def explanations(folder):
    for cells in accuracy_rows(folder):
        row(*cells)


def alarms(folder):
    for cells in false_alarm_rows(folder):
        row(*cells)


def timecourse(folder):
    for cells in timecourse_rows(folder):
        row(*cells)


def decoding(folder):
    from decoding import decoding_rows

    for cells in decoding_rows(folder):
        row(*cells)


def study(folder):
    from whole_study import study_rows

    for cells in study_rows(folder):
        row(*cells)


def window(folder):
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1080x24"]
    said = subprocess.check_output(
        [*screen, BUILD / "test-bin/evoke-window-bench", long_study(folder, 3600)], text=True
    )
    for measure, value in json.loads(said.splitlines()[-1]).items():
        row(measure, value)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {
        part.__name__: part
        for part in (
            networks,
            papers,
            study,
            workers,
            reading,
            memory,
            tsne,
            timecourse,
            explanations,
            alarms,
            decoding,
            window,
        )
    }
    for name in sys.argv[1:] or parts:
        print(f"\n## {name}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["EVOKE_CACHE"] = scratch + "/cache"
            parts[name](Path(scratch))
