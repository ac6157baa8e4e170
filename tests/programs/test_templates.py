"""Each template on small generated files in its data set's published layout."""

import json
import tomllib

import numpy as np
import pytest
import scipy.io
from support import EVOKE, epochs_of, evoke
from writers import waves, write_edf, write_gdf, write_speller

RANDOM = np.random.default_rng(0)


def kaggle(folder):
    (folder / "train").mkdir()
    labels = "IdFeedBack,Prediction\n"
    for subject in ("02", "06"):
        table = np.column_stack(
            [np.arange(3000) / 200, RANDOM.normal(0, 20, (3000, 4)), np.isin(np.arange(3000), [500, 1200, 2000])]
        )
        header = "Time,Fz,Cz,P08,EOG,FeedBackEvent"
        np.savetxt(folder / f"train/Data_S{subject}_Sess01.csv", table, "%.3f", ",", header=header, comments="")
        labels += "".join(f"S{subject}_Sess01_FB00{i + 1},{label}\n" for i, label in enumerate([1, 0, 1]))
    (folder / "TrainLabels.csv").write_text(labels)
    return [0, 1, 0] * 2, (3, 160)


def openbmi(folder, kind):
    names = np.array(["C3", "Cz", "C4", "Pz"], dtype=object)
    phase = {
        "x": RANDOM.normal(0, 20, (20000, 4)),
        "t": [2000, 8000, 14000],
        "y_dec": [1, 2, 2],
        "fs": 1000,
        "chan": names,
    }
    # One as the set is published, and one as a download puts it.
    folder = folder / "session1/s1" if kind == "ERP" else folder
    folder.mkdir(parents=True, exist_ok=True)
    scipy.io.savemat(folder / f"sess01_subj01_EEG_{kind}.mat", {f"EEG_{kind}_train": phase})
    return [1, 0, 0], (4, 100) if kind == "ERP" else (3, 1120)


def tsinghua(folder):
    scipy.io.savemat(folder / "S1.mat", {"data": RANDOM.normal(0, 20, (64, 500, 40, 2)).astype("f4")})
    return list(range(40)) * 2, (9, 250)


def nakanishi(folder):
    scipy.io.savemat(folder / "s1.mat", {"eeg": RANDOM.normal(0, 20, (12, 8, 1114, 2))})
    return list(range(12)) * 2, (8, 256)


def graz(folder, files, channels, labels):
    (folder / "true_labels").mkdir()
    for seed, name in enumerate(files):
        events = [(2 + 6 * i, 783 if name.endswith("E") else 768 + label) for i, label in enumerate(labels)]
        write_gdf(folder / f"{name}.gdf", waves(channels, 7000, seed), 250, ["EEG"] * channels, [(0, 768), *events])
        scipy.io.savemat(folder / f"true_labels/{name}.mat", {"classlabel": np.array([labels]).T})
    return [label - 1 for label in labels] * 2, (channels - 3, 1120)


def physionet(folder):
    (folder / "S001").mkdir()
    for run in (3, 4, 8, 12):
        events = [(0, "T0"), (1, "T2"), (5, "T1")]
        write_edf(folder / f"S001/S001R{run:02}.edf", waves(3, 1600, run), 160, ["C3..", "Cz..", "Fc4."], events)
    return [1, 0] * 3, (3, 384)


def guger(folder):
    phases = scipy.io.loadmat(write_speller(folder / "s1.mat", {"test": "A", "train": "B"}))["s1"][0, 0]
    return [int(flag) for rows in phases for flag in rows[10, rows[9] > 0][::4]], (8, 102)


LAYOUTS = {
    "bnci-003-2015": guger,
    "kaggle-ern": kaggle,
    "kaggle-ern-ablation": kaggle,
    "kaggle-ern-few-shot": kaggle,
    "openbmi-erp": lambda folder: openbmi(folder, "ERP"),
    "openbmi-mi": lambda folder: openbmi(folder, "MI"),
    "tsinghua-benchmark": tsinghua,
    "nakanishi-12": nakanishi,
    "bci-iv-2a": lambda folder: graz(folder, ["A01T", "A01E"], 25, [4, 1, 3, 2]),
    "bci-iv-2b": lambda folder: graz(folder, ["B0101T", "B0104E"], 6, [2, 1, 1, 2]),
    "physionet-eegmmidb": physionet,
}


def test_every_template_has_a_layout():
    assert {line.split()[0] for line in evoke("template").stdout.splitlines()} == set(LAYOUTS)


@pytest.mark.parametrize("name", LAYOUTS)
def test_template_reads_its_layout_and_builds_its_models(tmp_path, name):
    labels, shape = LAYOUTS[name](tmp_path)
    study = tmp_path / "study.toml"
    study.write_text(evoke("template", name).stdout)
    epochs = epochs_of(study)
    assert (epochs["labels"], epochs["data"].shape[1:]) == (labels, shape)

    keys = tomllib.loads(study.read_text())
    layout = {"channels": epochs["channels"], "positions": [None] * shape[0], "classes": list(keys["classes"])}
    layout |= {"sfreq": round(1 / np.diff(epochs["times"])[0]), "n_samples": shape[1]}
    job = {"job": "check", "study": study.read_text(), "layout": layout, "device": "cpu"}
    said = evoke(json.dumps(job), program=EVOKE.with_name("evoke-worker")).stdout
    assert [json.loads(line)["event"] for line in said.splitlines()] == ["checked"]
