"""A whole study on real recordings, from files to a table of scores, beside the same in MNE and its neighbours."""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
from decoding import DATA, study_file
from support import EVOKE, by, results_of, rows_of, variant


def on_one_core(*command):
    """Its seconds by the clock, and what it printed."""
    start = time.perf_counter()
    pinned = ["taskset", "--cpu-list", min(os.sched_getaffinity(0)), *command]
    said = subprocess.run(list(map(str, pinned)), capture_output=True, text=True, check=True).stdout
    return time.perf_counter() - start, said


def plan_of(run, model):
    """Evoke's folds for the peer, which trains for as many epochs."""
    folds = {}
    for (fold, role), rows in by(rows_of(run / "splits.csv"), "fold", "role").items():
        folds.setdefault(fold, {"model": model, "batch_size": 64, "learning_rate": 1e-3, "validation": []})
        folds[fold][role] = sorted({row["subject"] for row in rows})
    for number, fold in folds.items():
        with h5py.File(run / f"models/{model}/fold{number}-repeat0-window0.h5") as file:
            fold["epochs"] = len(json.loads(np.ravel(file["meta"][()])[0]).get("history", []))
    return list(folds.values())


def study_rows(folder):
    if not DATA.is_dir():
        yield (f"The real recordings are not in {DATA}; set EVOKE_DATA",)
        return
    os.environ["EVOKE_CACHE"] = "off"
    yield "Model", "Seconds", "Peer's", "Ratio", "AUC", "Peer's"
    for model in ("xdawn-riemann", "eegnet"):
        study = variant(study_file(folder, "p300"), "whole.toml", model=[{"name": model}])
        runs = [folder / f"{model}-{repeat}" for repeat in range(3)]
        own = statistics.median(on_one_core(EVOKE, "run", study, "--out", run)[0] for run in runs)
        (folder / "plan.json").write_text(json.dumps(plan_of(runs[0], model)))
        peer = [sys.executable, Path(__file__).with_name("study_peer.py"), DATA / "p300-gtec", folder / "plan.json"]
        tries = [on_one_core(*peer) for _ in range(1 if model == "eegnet" else 3)]
        other = statistics.median(seconds for seconds, _ in tries)
        scores = results_of(runs[0])["models"][0]["mean"]["auc"], statistics.mean(map(float, tries[0][1].split()))
        yield model, own, other, other / own, *scores
