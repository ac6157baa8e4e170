"""Each template on small generated files in its data set's published layout."""

import json
import re
import subprocess
import tomllib

import numpy as np
import pytest
import scipy.io
from support import EVOKE, epochs_of, evoke, refusal, results_of, variant
from writers import waves, write_edf, write_gdf, write_speller

RANDOM = np.random.default_rng(0)


def kaggle(folder, everyone=True):
    tables = {"train": "IdFeedBack,Prediction\n", "test": "IdFeedBack,Prediction\n"}
    for part, subject in [("train", "02"), ("train", "06"), ("test", "01")]:
        (folder / part).mkdir(exist_ok=True)
        table = np.column_stack(
            [np.arange(3000) / 200, RANDOM.normal(0, 20, (3000, 4)), np.isin(np.arange(3000), [500, 1200, 2000])]
        )
        header = "Time,Fz,Cz,P08,EOG,FeedBackEvent"
        np.savetxt(folder / f"{part}/Data_S{subject}_Sess01.csv", table, "%.3f", ",", header=header, comments="")
        labels = [1, 0, 1] if part == "train" else [0, 0, 0]
        tables[part] += "".join(f"S{subject}_Sess01_FB00{i + 1},{label}\n" for i, label in enumerate(labels))
    (folder / "TrainLabels.csv").write_text(tables["train"])
    (folder / "SampleSubmission.csv").write_text(tables["test"])
    (folder / "true_labels.csv").write_text("1\n1\n0\n")
    return [0, 0, 1] * everyone + [0, 1, 0] * 2, (3, 160)


def openbmi(folder, kind, subject, onsets, labels, sfreq):
    names = np.array(["C3", "Cz", "C4", "Pz"], dtype=object)
    x = RANDOM.normal(0, 20, (onsets[-1] + 5 * sfreq, 4)).astype("f4")
    phase = {"x": x, "t": onsets, "y_dec": labels, "fs": sfreq, "chan": names}
    # One as the set is published, and one as a download puts it.
    folder = folder / f"session1/s{subject}" if kind == "ERP" else folder
    folder.mkdir(parents=True, exist_ok=True)
    name = f"sess01_subj{subject:02}_EEG_{kind}.mat"
    scipy.io.savemat(folder / name, {f"EEG_{kind}_train": phase})


def openbmi_imagery(folder):
    for subject in range(1, 55):
        openbmi(folder, "MI", subject, [500, 1500, 2500], [1, 2, 2], 250)
    return [1, 0, 0] * 21, (3, 1120)


def openbmi_speller(folder, rounds=1):
    order = np.empty((1, 10), dtype=object)
    for i in range(10):
        grid = RANDOM.permutation(36).reshape(6, 6) + 1
        order[0, i] = np.vstack([grid, grid.T]).astype("u1")
    scipy.io.savemat(folder / "random_cell_order.mat", {"rc_order": order})
    symbols = [
        "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_".index(letter) + 1 for letter in "NEURAL_NETWORKS_AND_DEEP_LEARNING"
    ]
    shown = [int(symbol in flash) for symbol in symbols for flash in np.vstack(order[0, :rounds])]
    for subject in range(1, 55 if rounds == 1 else 2):
        openbmi(folder, "ERP", subject, 100 + 2 * np.arange(len(shown)), 2 - np.array(shown), 100)
    return shown * 53, (4, 80)


def tsinghua(folder):
    scipy.io.savemat(folder / "S1.mat", {"data": RANDOM.normal(0, 20, (64, 1200, 40, 1)).astype("f4")})
    return list(range(40)), (9, 1000)


def nakanishi(folder):
    scipy.io.savemat(folder / "s1.mat", {"eeg": RANDOM.normal(0, 20, (12, 8, 1114, 2))})
    return list(range(12)) * 2, (8, 1024)


def graz(folder, files, channels, labels):
    (folder / "true_labels").mkdir(exist_ok=True)
    for seed, name in enumerate(files, channels):
        events = [(2 + 6 * i, 783 if name.endswith("E") else 768 + label) for i, label in enumerate(labels)]
        write_gdf(folder / f"{name}.gdf", waves(channels, 7000, seed), 250, ["EEG"] * channels, [(0, 768), *events])
        scipy.io.savemat(folder / f"true_labels/{name}.mat", {"classlabel": np.array([labels]).T})
    return [label - 1 for label in labels] * 2, (channels - 3, 1120)


def transfer(folder, to_2b=True):
    graz(folder, ["A01T", "A01E"], 25, [4, 1, 3, 2])
    graz(folder, ["B0101T", "B0103T", "B0104E", "B0105E"], 6, [2, 1, 1, 2])
    return [0, 1] + [1, 0, 0, 1] * 2 if to_2b else [1, 0, 0, 1, 0, 1], (3, 1120)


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
    "kaggle-ern-few-shot": lambda folder: kaggle(folder, everyone=False),
    "openbmi-erp": openbmi_speller,
    "openbmi-erp-people": openbmi_speller,
    "openbmi-mi": openbmi_imagery,
    "tsinghua-benchmark": tsinghua,
    "nakanishi-12": nakanishi,
    "bci-iv-2a": lambda folder: graz(folder, ["A01T", "A01E"], 25, [4, 1, 3, 2]),
    "bci-iv-2b": lambda folder: graz(folder, ["B0101T", "B0104E"], 6, [2, 1, 1, 2]),
    "bci-iv-2a-to-2b": transfer,
    "bci-iv-2a-to-2b-sweeps": transfer,
    "bci-iv-2b-to-2a": lambda folder: transfer(folder, to_2b=False),
    "physionet-eegmmidb": physionet,
}


def test_every_template_has_a_layout():
    titles = dict(line.split(maxsplit=1) for line in evoke("template").stdout.splitlines())
    assert titles == {name: tomllib.loads(evoke("template", name).stdout)["name"] for name in LAYOUTS}


@pytest.mark.parametrize("name", LAYOUTS)
def test_template_reads_its_layout_and_builds_its_models(tmp_path, name):
    labels, shape = LAYOUTS[name](tmp_path)
    study = tmp_path / "study.toml"
    study.write_text(evoke("template", name).stdout)
    for command in re.findall(r"^#   (.*)", study.read_text(), re.MULTILINE):
        subprocess.run(["sh", "-ec", command], cwd=tmp_path, check=True)
    epochs = epochs_of(study)
    assert (epochs["labels"], epochs["data"].shape[1:]) == (labels, shape)

    keys = tomllib.loads(study.read_text())
    assert "refit" in keys["evaluation"]
    assert "selection" not in keys or keys["selection"]["seconds_between_selections"] > 0
    classes = list(keys.get("classes", ["nontarget", "target"]))
    layout = {"channels": epochs["channels"], "positions": [None] * shape[0], "classes": classes}
    layout |= {"sfreq": round(1 / np.diff(epochs["times"])[0]), "n_samples": shape[1]}
    job = {"job": "check", "study": study.read_text(), "layout": layout, "device": "cpu"}
    said = evoke(json.dumps(job), program=EVOKE.with_name("evoke-worker"), cwd=tmp_path).stdout
    assert [json.loads(line)["event"] for line in said.splitlines()] == ["checked"]


def test_openbmis_flashes_follow_their_order_or_are_refused(tmp_path):
    openbmi_speller(tmp_path, rounds=5)
    (tmp_path / "all.toml").write_text(evoke("template", "openbmi-erp").stdout)
    plan = {"protocol": "within-subject", "folds": 2, "reference": "lda"}
    study = variant(tmp_path / "all.toml", "s.toml", data={"subjects": [1]}, evaluation=plan, model=[{"name": "lda"}])
    evoke("run", study, "--out", tmp_path / "run")
    assert len(results_of(tmp_path / "run")["models"][0]["selection"]["by_rounds"]) == 5
    wrong = variant(study, "wrong.toml", selection={"text": "NEURAL_NETWORKS_AND_DEEP_LEARNERS"})
    assert "contradicts selection.order" in refusal("run", wrong, "--out", tmp_path / "never")
    (tmp_path / "random_cell_order.mat").unlink()
    assert "random_cell_order.mat" in refusal("run", study, "--out", tmp_path / "never")
    assert "4.5 s between selections" in evoke("table", tmp_path / "run", "selection").stdout
