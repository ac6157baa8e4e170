"""Contrast-CAM and its moments, on simulated truth."""

import json
import re
import shutil

import h5py
import numpy as np
import pytest
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import NearestNeighbors
from support import ROOT, evoke, refusal, rows_of, variant, write_study


def contrasted(run, model, *options):
    return json.loads(evoke("explain", run, "--model", model, "--method", "contrast-cam", "--json", *options).stdout)


def simulated_run(folder, kind, models, *options, **changes):
    evoke("simulate", kind, "--out", folder, *options)
    evoke("run", variant(folder / "study.toml", "own.toml", model=models, **changes), "--out", folder / "run")
    return folder / "run"


@pytest.mark.parametrize("model", ["lda", "eegnet"])
def test_the_planted_effect_is_the_first_moment(planted_run, model):
    found = contrasted(planted_run, model)
    first = found["moments"][0]
    assert first["start_s"] < first["peak_s"] == pytest.approx(0.4, abs=0.03)
    assert first["peak_s"] < first["end_s"] < 0.52
    assert (first["top_channels"][0], first["p"], first["prior_components"]) == ("Pz", 0.001, [])
    present = found["classes"]["present"]
    assert (present["salient_time_s"], present["top_channels"]) == (first["peak_s"], first["top_channels"])
    assert (present["trials"], present["reliable"]) == (200, True)


def test_a_model_that_shared_its_pretraining_is_explained(planted, tmp_path):
    models = [{"name": "eegnet", "epochs": 3}, {"name": "reptile", "network": "eegnet", "epochs": 3, "meta_epochs": 1}]
    study = variant(planted, "shared.toml", model=models, preprocess={"channels": ["Cz", "Pz"]})
    evoke("run", study, "--out", tmp_path / "run")
    assert (tmp_path / "run/pretrained").exists()
    for model in ("eegnet", "reptile"):
        assert contrasted(tmp_path / "run", model)["classes"]["present"]["trials"] == 200


def assert_map_adds_up(run, tmp_path, tolerance):
    contrasted(run, "lda", "--subject", 2, "-o", tmp_path / "maps.csv")
    rows = [row for row in rows_of(run / "predictions.csv") if (row["model"], row["subject"]) == ("lda", "2")]
    absent, present = (
        np.mean([np.log(float(row["p_present"]) / float(row["p_absent"])) for row in rows if row["label"] == name])
        for name in ("absent", "present")
    )
    rates = [float(row["importance"]) for row in rows_of(tmp_path / "maps.csv") if row["class"] == "present"]
    assert sum(rates) / 128 == pytest.approx(present - absent, rel=tolerance)


def test_a_linear_models_map_adds_up_to_its_log_odds(planted_run, tmp_path):
    assert_map_adds_up(planted_run, tmp_path, 0.02)


def test_every_segment_of_a_trial_counts(planted, tmp_path):
    """The deflection at 0.4 s lies in the second window, at 0.1 s. Smoothing loses a little at each end."""
    evaluation = {"windows": [0.3], "segments": True}
    evoke(
        "run", variant(planted, "cut.toml", model=[{"name": "lda"}], evaluation=evaluation), "--out", tmp_path / "run"
    )
    found = contrasted(tmp_path / "run", "lda")
    assert [own["top_channels"][0] for own in found["moments"] if abs(own["peak_s"] - 0.1) < 0.03] == ["Pz"]
    assert found["classes"]["present"]["trials"] == 200
    assert_map_adds_up(tmp_path / "run", tmp_path, 0.1)
    assert "first window" in evoke("explain", tmp_path / "run", "--model", "lda", "--method", "haufe").stdout
    evoke("figure", tmp_path / "run", "moments", "-o", tmp_path / "a.svg")
    evoke("figure", tmp_path / "run", "pca", "--colour", "correctness", "-o", tmp_path / "a.csv")
    rows = [row for row in rows_of(tmp_path / "run/predictions.csv") if row["fold"] == row["segment"] == "0"]
    right = [row["series"] for row in rows_of(tmp_path / "a.csv")].count("Right")
    assert right == sum(row["label"] == row["predicted"] for row in rows)


def test_errors_give_the_ern_and_the_pe(tmp_path):
    run = simulated_run(tmp_path, "errp", [{"name": "lda"}], "--subjects", 4)
    people = json.loads((tmp_path / "truth.json").read_text())["subjects"].values()
    moments = sorted(contrasted(run, "lda")["moments"], key=lambda moment: moment["peak_s"])
    assert [moment["prior_components"] for moment in moments] == [["ERN"], ["Pe"]]
    for moment, part, near in zip(
        moments, (2, 3), [{"FCz", "FC1", "FC2", "Fz"}, {"CPz", "CP1", "CP2", "Pz"}], strict=True
    ):
        assert moment["peak_s"] == pytest.approx(np.mean([own[part]["time_s"] for own in people]), abs=0.04)
        assert moment["top_channels"][0] in near
    assert all(not moment["prior_components"] for moment in contrasted(run, "lda", "--task-kind", "faces")["moments"])
    assert "Did you mean 'faces'" in refusal("explain", run, "--model", "lda", "--task-kind", "face")
    assert "task_kind" in refusal(
        "run", variant(tmp_path / "study.toml", "a.toml", task_kind="x"), "--out", tmp_path / "a"
    )
    evoke("figure", run, "moments", "-o", tmp_path / "a.csv")
    shaded = {
        (float(row["low"]), float(row["high"])) for row in rows_of(tmp_path / "a.csv") if row["series"] == "Moment"
    }
    assert shaded == {(moment["start_s"], moment["end_s"]) for moment in moments}


def test_each_of_three_classes_has_its_moment_even_without_gradients(tmp_path):
    channels = {"channels": ["Fz", "C3", "Cz", "C4", "P3", "Pz", "P4", "Oz"]}
    models = [{"name": "lda"}, {"name": "auto", "epochs": 2}]
    run = simulated_run(
        tmp_path, "language", models, "--subjects", 3, "--trials", 120, "--effect", 2, preprocess=channels
    )
    for model in ("lda", "auto"):
        moments = {moment["class"]: moment for moment in reversed(contrasted(run, model)["moments"][:2])}
        for name, seconds, electrode in [("semantic", 0.4, "Cz"), ("syntactic", 0.6, "Pz")]:
            assert moments[name]["peak_s"] == pytest.approx(seconds, abs=0.05)
            assert moments[name]["top_channels"][0] == electrode


def test_imagery_gives_a_band_and_electrodes(tmp_path):
    run = simulated_run(tmp_path, "mi", [{"name": "csp-lda"}], "--subjects", 3, "--trials", 60, "--effect", 1.5)
    first = contrasted(run, "csp-lda", "--task-kind", "oddball")["moments"][0]
    assert 9 <= first["top_frequency_hz"] <= 13
    assert set(first["top_channels"][:2]) == {"C3", "C4"}
    assert first["prior_components"] == []
    evoke("figure", run, "moments", "-o", tmp_path / "a.svg")
    assert "8-13 Hz" in (tmp_path / "a.svg").read_text()


def test_flicker_gives_each_class_its_frequency(tmp_path):
    names = ["9.25 Hz", "12.25 Hz", "14.25 Hz"]
    changes = {"classes": {name: [name] for name in names}, "evaluation": {"protocol": "leave-one-subject-out"}}
    changes["ssvep"] = {"frequencies": {name: float(name[:-3]) for name in names}}
    found = contrasted(simulated_run(tmp_path, "ssvep", [{"name": "cca"}], "--subjects", 2, **changes), "cca")
    assert found["moments"]
    assert [found["classes"][name]["top_frequency_hz"] for name in names] == [9, 12, 14]


def test_a_decoder_of_phase_has_a_moment_and_a_small_fold_an_embedding(tmp_path):
    random, hertz, times = np.random.default_rng(1), 8 + np.arange(12), np.arange(128) / 128
    labels = np.arange(60) % 12
    for person in range(3):
        waves = np.sin(2 * np.pi * np.outer(hertz[labels], times))[:, None] * np.array([0.5, 0.3, 0, 0])[:, None]
        np.savez(tmp_path / f"S{person}.npz", x=waves + random.normal(size=waves.shape), y=labels)
    data = {"files": "S{subject}.npz", "variables": {"signal": "x", "labels": "y"}, "sfreq": 128, "unit": "uV"}
    study = write_study(
        tmp_path / "study.toml",
        paradigm="ssvep",
        data=data | {"axes": ["trial", "channel", "time"], "channel_names": ["Oz", "O1", "O2", "Pz"]},
        classes={f"{own} Hz": [k] for k, own in enumerate(hertz)},
        ssvep={"frequencies": {f"{own} Hz": int(own) for own in hertz}},
        evaluation={"protocol": "within-subject"},
        model=[{"name": "etrca"}],
    )
    evoke("run", study, "--out", tmp_path / "run")
    found = contrasted(tmp_path / "run", "etrca")
    assert found["moments"][0]["p"] == 0.001
    # A second holds one stretch, so its peak has no interval. Nor can one trial a class have its like as a neighbour.
    assert not any("interval_s" in entry for entry in found["classes"].values())
    evoke("figure", tmp_path / "run", "tsne", "-o", tmp_path / "a.svg")
    assert "Classes \u2013" in (tmp_path / "a.svg").read_text()


def test_the_report_explains_the_longest_window_and_says_so(planted, tmp_path):
    study = variant(planted, "two.toml", model=[{"name": "lda"}], evaluation={"windows": [0.2, 0.6], "shots": [0, 1]})
    evoke("run", study, "--out", tmp_path / "run")
    assert (
        "The window is 0.2 s" in evoke("explain", tmp_path / "run", "--model", "lda", "--method", "contrast-cam").stdout
    )
    evoke("report", tmp_path / "run", "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert re.search(r"relies on in 0.6 s \(Figure 1\): \d+ to \d+ ms, peak at (39|40)\d ms", page)
    assert "it has 0 shots, a window of 0.2 s" in page


def test_noise_has_no_moment_and_no_classes_in_its_embedding(tmp_path):
    run = simulated_run(tmp_path, "planted", [{"name": "lda"}], "--subjects", 3, "--effect", 0)
    found = contrasted(run, "lda")
    assert found["moments"] == []
    assert not found["classes"]["present"]["reliable"]
    assert "no reliable moment" in evoke("explain", run, "--model", "lda", "--method", "contrast-cam").stdout
    evoke("figure", run, "moments", "-o", tmp_path / "a.svg")
    assert "no reliable moment" in (tmp_path / "a.svg").read_text()
    assert neighbour_auc(run, "tsne") == pytest.approx(0.5, abs=0.1)


def vote_auc(points, labels):
    nearest = NearestNeighbors(n_neighbors=15).fit(points).kneighbors()[1]
    return roc_auc_score(labels, np.array(labels)[nearest].mean(1))


def neighbour_auc(run, kind, *options):
    evoke("figure", run, kind, *options, "-o", run.parent / "points.csv")
    rows = rows_of(run.parent / "points.csv")
    return vote_auc([[float(row["x"]), float(row["y"])] for row in rows], [row["series"] == "present" for row in rows])


def test_the_embedding_shows_what_the_model_knows(tmp_path):
    """A vote of 15 is coarse, and loses about 0.05 of AUC even on the model's own log-odds. Those are the yardstick."""
    run = simulated_run(tmp_path, "planted", [{"name": "lda"}], "--subjects", 3, "--effect", 0.5)
    best = []
    for fold in "012":
        rows = [row for row in rows_of(run / "predictions.csv") if row["fold"] == fold]
        odds = [[np.log(float(row["p_present"]) / float(row["p_absent"]))] for row in rows]
        best.append(vote_auc(odds, [row["label"] == "present" for row in rows]))
    shown = {kind: [neighbour_auc(run, kind, "--fold", fold) for fold in range(3)] for kind in ("tsne", "pca")}
    for own in shown.values():
        assert np.mean(own) == pytest.approx(np.mean(best), abs=0.02)
    whole = [neighbour_auc(run, "tsne", "--space", "all", "--fold", fold) for fold in range(3)]
    assert np.mean(whole) < np.mean(shown["tsne"]) - 0.1
    evoke("figure", run, "pca", "-o", tmp_path / "a.svg")
    assert f"Classes {shown['pca'][0]:.2f}" in (tmp_path / "a.svg").read_text()
    with h5py.File(run / "models/lda/fold0-repeat0-window0.h5") as file:
        facts = json.loads(np.ravel(file["meta"][()])[0])
    assert 0.9 < facts["training_separation_ratio"] != facts["separation_ratio"]


def test_mirror_trials_swap_their_class(tmp_path):
    model = {"name": "mcl-swt", "epochs": 1}
    short = {"epoch": [0.5, 1], "channels": ["C3", "C4"], "exclude": ["1/1/0"]}
    run = simulated_run(tmp_path, "mi", [model], "--subjects", 2, "--trials", 20, preprocess=short)
    evoke("figure", run, "pca", "--with", "mirror", "-o", tmp_path / "a.csv")
    names = [row["series"] for row in rows_of(tmp_path / "a.csv")]
    assert names.count("left") == names.count("right, mirrored") != names.count("right")


def test_the_first_releases_run_is_explained(tmp_path):
    run = shutil.copytree(ROOT / "tests/versions/1/run", tmp_path / "run")
    assert "moments" in contrasted(run, "eegnet")
    for kind in ("moments", "timecourse", "tsne"):
        evoke("figure", run, kind, "-o", tmp_path / "a.svg")
    assert "what decides" in (tmp_path / "a.svg").read_text()
    evoke("figure", run, "pca", "--with", "training", "-o", tmp_path / "a.svg")
    assert "earlier release" in (tmp_path / "a.svg").read_text()
