import json
import os
import shutil

import h5py
import numpy as np
import pytest
from scipy import signal, stats
from sklearn import metrics
from sklearn.cross_decomposition import CCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from support import by, epochs_of, evoke, refusal, results_of, rows_of, variant, write_study

LDA = [{"name": "lda"}]


def test_results_follow_from_the_predictions(planted_run):
    rows, results = rows_of(planted_run / "predictions.csv"), results_of(planted_run)
    assert (
        list(rows[0])
        == "model subject session trial fold repeat shots window label predicted p_absent p_present".split()
    )
    aucs = {}
    for model in results["models"]:
        for subject, scores in model["subjects"].items():
            own = by(rows, "model", "subject")[model["label"], subject]
            truth = [row["label"] for row in own]
            assert scores["auc"] == pytest.approx(
                metrics.roc_auc_score(truth, [float(row["p_present"]) for row in own])
            )
            assert scores["confusion"] == metrics.confusion_matrix(truth, [row["predicted"] for row in own]).tolist()
        aucs[model["label"]] = [scores["auc"] for scores in model["subjects"].values()]
        assert model["mean"]["auc"] == pytest.approx(np.mean(aucs[model["label"]]))
        assert model["target_data"] == "none"
    assert results["comparisons"][0]["p_t"] == pytest.approx(stats.ttest_rel(aucs["lda"], aucs["eegnet"]).pvalue)
    for splits in by(rows_of(planted_run / "splits.csv"), "fold").values():
        assert sorted(role for _, role in by(splits, "subject", "role")) == ["test", "train", "train", "validation"]


def test_models_learn_a_planted_effect(planted, tmp_path):
    """In batches of 64, as in `planted_run`, 15 epochs of 200 trials are only 60 steps, and EEGNet stays at 0.88."""
    models = [*LDA, {"name": "eegnet", "epochs": 15, "batch_size": 16}]
    evoke("run", variant(planted, "learns.toml", model=models), "--out", tmp_path)
    assert min(model["mean"]["auc"] for model in results_of(tmp_path)["models"]) > 0.9


def test_lda_agrees_with_scikit_learn(planted, planted_run):
    epochs = epochs_of(variant(planted, "export.toml"))
    features = np.concatenate([part.mean(2) for part in np.split(epochs["data"], 34, axis=2)], axis=1)
    tested, labels = np.array(epochs["subjects"]) == "1", np.array(epochs["labels"])
    people = [row["subject"] for row in by(rows_of(planted_run / "splits.csv"), "fold", "role")["0", "train"]]
    trained = np.isin(epochs["subjects"], people)
    theirs = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(features[trained], labels[trained])
    rows = by(rows_of(planted_run / "predictions.csv"), "model", "subject")["lda", "1"]
    ours = [np.log(float(row["p_present"]) / float(row["p_absent"])) for row in rows]
    assert np.corrcoef(ours, theirs.decision_function(features[tested]))[0, 1] > 0.99


def test_fbcca_agrees_with_scikit_learn_and_sweeps_windows(tmp_path):
    evoke("simulate", "ssvep", "--out", tmp_path, "--subjects", 2, "--trials", 24)
    plan = {"protocol": "leave-one-subject-out", "windows": [0.5, 1]}
    study = variant(tmp_path / "study.toml", "s.toml", model=[{"name": "fbcca", "bands": 2}], evaluation=plan)
    evoke("run", study, "--out", tmp_path / "run")
    trial, times = epochs_of(study)["data"][0].astype(float), np.arange(256) / 256
    scores = np.zeros(12)
    for band in (1, 2):
        filtered = signal.sosfiltfilt(signal.butter(4, [8 * band, 88], "band", fs=256, output="sos"), trial)
        for k in range(12):
            phases = 2 * np.pi * (9.25 + k / 2) * np.outer(times, [1, 2, 3])
            pair = CCA(1, max_iter=9000, tol=1e-12).fit_transform(
                filtered.T, np.hstack([np.sin(phases), np.cos(phases)])
            )
            scores[k] += (band**-1.25 + 0.25) * np.corrcoef(pair[0].ravel(), pair[1].ravel())[0, 1] ** 2
    row = by(rows_of(tmp_path / "run/predictions.csv"), "window")["1",][0]
    ours = np.log([float(value) for key, value in row.items() if key.startswith("p_")]) / 10
    assert ours - ours.mean() == pytest.approx(scores - scores.mean(), abs=1e-3)
    short, long = results_of(tmp_path / "run")["models"]
    assert short["mean"]["accuracy"] < long["mean"]["accuracy"]
    p = long["subjects"]["1"]["accuracy"]
    bits = np.log2(12) + p * np.log2(p) + (1 - p) * np.log2((1 - p) / 11 + 1e-300)
    assert long["subjects"]["1"]["itr"] == pytest.approx(bits * 60 / 1.5)


def test_overlapping_epochs_never_straddle_a_split(tmp_path):
    evoke("simulate", "speller", "--out", tmp_path, "--subjects", 1, "--trials", 360, "--effect", 4)
    plan, pause = {"protocol": "within-subject", "folds": 3}, {"seconds_between_selections": 4.5}
    study = variant(tmp_path / "study.toml", "s.toml", model=LDA, evaluation=plan, selection=pause)
    evoke("run", study, "--out", tmp_path / "run")
    with h5py.File(tmp_path / "run/epochs.h5") as file:
        onsets = file["trials/onset"][:]
    for splits in by(rows_of(tmp_path / "run/splits.csv"), "fold").values():
        times = {role: onsets[[int(row["trial"]) for row in rows]] for (role,), rows in by(splits, "role").items()}
        for a, b in [("train", "test"), ("validation", "test"), ("train", "validation")]:
            assert np.abs(times[a][:, None] - times[b]).min() > 0.79
    model = results_of(tmp_path / "run")["models"][0]
    assert model["target_data"] == "labelled"
    assert model["selection"]["by_rounds"][-1] == pytest.approx(
        {"rounds": 5, "accuracy": 1, "itr": np.log2(36) * 60 / (5 * 3 + 4.5)}
    )


def test_shots_repeats_and_grid(planted, tmp_path):
    models = [{"name": "lda", "grid": {"bin_seconds": [0.8, 0.05]}}, {"name": "eegnet", "epochs": 2}]
    plan = {"protocol": "subject-k-fold", "folds": 2, "shots": [0, 3], "repeats": 2}
    evoke("run", variant(planted, "shots.toml", model=models, evaluation=plan), "--out", tmp_path)
    groups = by(rows_of(tmp_path / "predictions.csv"), "model", "shots", "repeat")
    tested = [sorted(by(rows, "subject", "trial")) for rows in groups.values()]
    calibration = by(by(rows_of(tmp_path / "splits.csv"), "role")["calibration",], "subject", "trial")
    assert len(tested) == 8
    assert all(trials == tested[0] for trials in tested)
    assert (len(calibration), len(tested[0]), len(set(calibration) | set(tested[0]))) == (24, 376, 400)
    assert groups["eegnet", "0", "0"][0]["p_present"] != groups["eegnet", "0", "1"][0]["p_present"]
    results = results_of(tmp_path)["models"]
    assert [model["target_data"] for model in results] == ["none", "labelled"] * 2
    assert all("bin_seconds = 0.05" in choice for choice in results[0]["choices"])


def test_sessions_test_files_and_swapped_labels(planted, tmp_path):
    study = variant(
        planted, "sessions.toml", model=LDA, data={"files": "S{session}.edf"}, evaluation={"protocol": "cross-session"}
    )
    evoke("run", study, "--out", tmp_path / "sessions")
    rows = rows_of(tmp_path / "sessions/predictions.csv")
    assert sorted(by(rows, "fold", "session")) == [(str(fold), str(fold + 1)) for fold in range(4)]

    for folder, name in [("train", "S1.edf"), ("train", "S2.edf"), ("test", "S3.edf")]:
        (tmp_path / folder).mkdir(exist_ok=True)
        shutil.copy(planted.with_name(name), tmp_path / folder)
    swapped = ["absent" if row["label"] == "present" else "present" for row in by(rows, "session")["3",]]
    (tmp_path / "labels.csv").write_text("label\n" + "\n".join(swapped))
    study = write_study(
        tmp_path / "split.toml",
        data={"files": "train/S{subject}.edf"},
        test_data={"files": "test/S{subject}.edf", "labels": {"file": "labels.csv"}},
        classes={"absent": ["absent"], "present": ["present"]},
        preprocess={"bandpass": [1, 20], "epoch": [0, 0.8], "align": "euclidean"},
        evaluation={"protocol": "train-test"},
        model=LDA,
    )
    assert "swapped" in evoke("run", study, "--out", tmp_path / "split").stdout
    model = results_of(tmp_path / "split")["models"][0]
    assert (list(model["subjects"]), model["target_data"]) == (["3"], "unlabelled")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"data": {"files": "T{subject}.edf"}}, ["no file matches", "data.files"]),
        ({"preprocess": {"bandpas": [1, 2]}}, ["bandpas", "Did you mean 'bandpass'"]),
        ({"classes": {"a": ["absent"], "b": ["nothing"]}}, ["'b' has no events", "present"]),
        ({"preprocess": {"bandpass": [1, 200]}}, ["Nyquist", "Lower the band"]),
        ({"preprocess": {"epoch": [0, 0.1]}}, ["eegnet", "too short", "Lengthen"]),
        ({"model": [{"name": "eegnett"}]}, ["Did you mean 'eegnet'"]),
        ({"model": [{"name": "eegnet", "epoch": 3}]}, ["Did you mean 'epochs'"]),
        ({"model": [{"name": "fbcca"}]}, ["ssvep.frequencies"]),
        ({"evaluation": {"reference": "eegnett"}}, ["evaluation.reference", "Did you mean 'eegnet'"]),
        ({"evaluation": {"alternative": "greater"}}, ["one-sided", "evaluation.reference"]),
        ({"evaluation": {"segments": True}}, ["evaluation.windows"]),
        ({"evaluation": {"training_people": [2, 4]}}, ["4 people", "has 3"]),
        ({"evaluation": {"shots": [50], "shot_choice": "random"}}, ["too few test trials"]),
        ({"model": [{"name": "lda", "sweep": {"bins": [1]}}]}, ["'bins' is not known"]),
        ({"format": 99}, ["99", "Evoke"]),
    ],
)
def test_bad_studies_are_refused_before_training(planted, tmp_path, changes, words):
    message = refusal("run", variant(planted, "bad.toml", **changes), "--out", tmp_path / "run")
    assert all(word in message for word in ["bad.toml", *words]), message
    assert not (tmp_path / "run").exists()


def test_cuda_without_a_gpu_is_refused(planted, tmp_path, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    assert "--device cpu" in refusal("run", planted, "--out", tmp_path / "run", "--device", "cuda")


def test_models_are_listed_with_their_parameters():
    models = {model["name"]: model for model in json.loads(evoke("models", "--json").stdout)}
    assert {"auto", "mvcldg", "df-maml", "mcl-swt", "oadann", "madann", "mcrbm-cnn", "mfa-lr", "tdca"} <= set(models)
    assert {"epochs", "batch_size", "learning_rate", "patience"} <= {
        entry["name"] for entry in models["mvcldg"]["parameters"]
    }


@pytest.mark.parametrize("kind", ["errp", "language", "mi"])
def test_simulations_are_decodable_but_not_trivial(tmp_path, kind):
    evoke("simulate", kind, "--out", tmp_path, "--subjects", 3)
    models = [{"name": "csp-lda" if kind == "mi" else "lda"}]
    study = variant(tmp_path / "study.toml", "s.toml", model=models, evaluation={"refit": True})
    evoke("run", study, "--out", tmp_path / "run")
    assert 0.6 < results_of(tmp_path / "run")["models"][0]["mean"]["auc"] < 0.97
    assert json.loads((tmp_path / "truth.json").read_text())["simulated"]


@pytest.mark.parametrize(
    ("study", "model", "score", "least"),
    [
        ("p300", "lda", "auc", 0.79),
        ("p300-digits", "lda", "auc", 0.63),
        ("mi", "csp-lda", "accuracy", 0.64),
        ("ssvep", "fbcca", "accuracy", 0.666),
        ("ssvep-jfpm", "fbcca", "accuracy", 0.46),
        ("ssvep-jfpm", "auto", "accuracy", 0.95),
    ],
)
def test_real_studies_reach_their_references(real_data, tmp_path, study, model, score, least):
    evoke("run", real_data.parent / f"studies/{study}.toml", "--out", tmp_path, "--model", model)
    assert results_of(tmp_path)["models"][0]["mean"][score] >= least


@pytest.mark.skipif("EVOKE_DATA" not in os.environ, reason="It takes minutes; set EVOKE_DATA to run it")
@pytest.mark.parametrize(
    ("study", "model", "changes", "score", "least"),
    [
        ("p300", {"name": "mvcldg", "filters": 4, "epochs": 3}, {}, "auc", 0.75),
        ("p300-few-shot", {"name": "df-maml", "filters": 4, "epochs": 3, "meta_epochs": 3}, {}, "auc", 0.75),
        ("p300", {"name": "oadann", "epochs": 3}, {}, "auc", 0.75),
        ("mi", {"name": "mcl-swt", "epochs": 2}, {}, "accuracy", 0.6),
        ("ssvep", {"name": "mcrbm-cnn"}, {"windows": [2]}, "accuracy", 0.6),
    ],
    ids=lambda value: value["name"] if isinstance(value, dict) and "name" in value else "",
)
def test_each_papers_model_learns_from_real_data(real_data, tmp_path, study, model, changes, score, least):
    """Briefly trained on half of the people, so the limits are well below docs/results.md, and well above chance."""
    text = (real_data.parent / f"studies/{study}.toml").read_text()
    (tmp_path / "given.toml").write_text(text.replace("../data", str(real_data)))
    plan = {"protocol": "subject-k-fold", "folds": 2} | changes
    evoke("run", variant(tmp_path / "given.toml", "s.toml", model=[model], evaluation=plan), "--out", tmp_path / "run")
    assert min(entry["mean"][score] for entry in results_of(tmp_path / "run")["models"]) >= least


def test_the_speller_template_spells_real_recordings(real_data, tmp_path):
    (tmp_path / "given.toml").write_text(evoke("template", "bnci-003-2015").stdout)
    files = {"files": str(real_data / "speller-guger/s{subject}.mat")}
    evoke("run", variant(tmp_path / "given.toml", "s.toml", data=files, model=LDA), "--out", tmp_path / "run")
    speller = results_of(tmp_path / "run")["models"][0]["selection"]
    assert speller["by_rounds"][-1]["accuracy"] >= 20 / 25
    onsets = np.array(epochs_of(tmp_path / "s.toml")["trials"]["onset"][:900:180])
    seconds = 15 * speller["seconds_per_round"] + speller["seconds_between_selections"]
    assert np.diff(onsets) == pytest.approx(seconds, abs=0.01)


def test_a_study_can_name_its_people(planted, tmp_path):
    files = {"files": "S{subject}.edf"}
    settings = {"data": files | {"subjects": [1, "02"]}, "evaluation": {"protocol": "train-test"}, "model": LDA}
    study = variant(planted, "some.toml", test_data=files | {"subjects": [4]}, **settings)
    evoke("run", study, "--out", tmp_path / "run")
    roles = {(row["subject"], row["role"] == "test") for row in rows_of(tmp_path / "run/splits.csv")}
    assert roles == {("1", False), ("2", False), ("4", True)}
    study = variant(planted, "some.toml", test_data=files | {"subjects": [3]}, **settings)
    refusal("run", study, "--out", tmp_path / "run")
    study = variant(planted, "some.toml", test_data=files | {"subjects": [9]}, **settings)
    assert "test_data.subjects: no recording has '9'" in refusal("run", study, "--out", tmp_path / "never")
    study = variant(planted, "some.toml", test_data=files | {"subjects": [2, 3]}, **settings)
    assert "S2.edf" in refusal("run", study, "--out", tmp_path / "never")
