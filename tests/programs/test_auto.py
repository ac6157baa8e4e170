"""What `auto` takes from a session's unlabelled trials and shots, on data that was made for each mechanism."""

import re

import numpy as np
import pytest
from scipy import linalg
from sklearn.covariance import ledoit_wolf_shrinkage
from sklearn.metrics import roc_auc_score
from support import by, evoke, refusal, results_of, rows_of, variant, write_study

SFREQ, LENGTH = 64, 64
TIMES = np.arange(LENGTH) / SFREQ


def bump(at):
    return np.exp(-(((TIMES - at) / 0.06) ** 2))


def trials(paradigm, labels, random, own=0.0):
    """`own` is the size of a part of the response that only this person has."""
    x = random.normal(size=(len(labels), 3, LENGTH))
    if paradigm == "erp":
        x[labels == 1, 1] += 0.7 * bump(0.3)
        x[labels == 1, 2] += own * bump(0.7)
    elif paradigm == "mi":
        x[labels == 0, 0] *= 1.4
        x[labels == 1, 2] *= 1.4
    else:
        phases = random.uniform(0, 2 * np.pi, (len(labels), 1)) * (own == 0)
        x[:, 0] += 0.45 * np.sin(2 * np.pi * np.outer(9 + 4 * labels, TIMES) + phases)
    return x


def transfer(folder, paradigm, labels, models, own=0.0, change=None, **evaluation):
    """Three people train, and a fourth with these labels is tested."""
    random = np.random.default_rng(1)
    folder.mkdir(exist_ok=True)
    for person in range(3):
        y = (np.arange(120) % (5 if paradigm == "erp" else 2) == 0).astype(int)
        np.savez(folder / f"S{person}.npz", x=trials(paradigm, y, random, own * (paradigm == "ssvep")), y=y)
    x = trials(paradigm, labels, random, own)
    np.savez(folder / "T9.npz", x=change(x) if change else x, y=labels)
    data = {"variables": {"signal": "x", "labels": "y"}, "axes": ["trial", "channel", "time"], "sfreq": SFREQ}
    data |= {"channel_names": ["C3", "Cz", "C4"], "unit": "uV"}
    keys = {"ssvep": {"frequencies": {"left": 9, "right": 13}}} if paradigm == "ssvep" else {}
    study = write_study(
        folder / "study.toml",
        paradigm=paradigm,
        data=data | {"files": "S{subject}.npz"},
        test_data=data | {"files": "T{subject}.npz"},
        classes={"left": [0], "right": [1]},
        evaluation={"protocol": "train-test"} | evaluation,
        model=[{"name": "auto", "label": label} | parameters for label, parameters in models.items()],
        **keys,
    )
    evoke("run", study, "--out", folder / "run")
    return by(results_of(folder / "run")["models"], "label")


def shares(path, **wanted):
    return np.array([float(row["p_right"]) for row in rows_of(path) if wanted.items() <= row.items()])


@pytest.mark.parametrize("paradigm", ["erp", "mi", "ssvep"])
def test_online_predictions_ignore_later_trials_and_use_earlier_ones(tmp_path, paradigm):
    def spoilt(rows):
        def change(x):
            x[rows] = x[rows, ::-1] * 3
            return x

        return change

    labels, models = np.arange(80) % 2, {"online": {"online": True}, "whole": {}}
    found = {}
    for name, change in [("plain", None), ("later", spoilt(slice(43, None))), ("earlier", spoilt(slice(20)))]:
        results = transfer(tmp_path / name, paradigm, labels, models, change=change, shots=[0, 2])
        found[name] = {
            (label, shots): shares(tmp_path / name / "run/predictions.csv", model=label, shots=shots)
            for label in models
            for shots in "02"
        }
    for shots in "02":
        # The first four trials are the shots.
        assert np.array_equal(found["plain"]["online", shots][:39], found["later"]["online", shots][:39])
        assert not np.allclose(found["plain"]["whole", shots][:39], found["later"]["whole", shots][:39], atol=1e-3)
    assert not np.allclose(found["plain"]["online", "0"][20:], found["earlier"]["online", "0"][20:], atol=1e-3)
    assert [results[label,][0]["online"] for label in models] == [True, False]


def test_online_is_declared_drawn_and_kept_by_a_saved_model(tmp_path):
    labels, run = np.arange(100) % 2, tmp_path / "run"
    (model,) = transfer(tmp_path, "erp", labels, {"live": {"online": True}})["live",]
    found = shares(run / "predictions.csv")
    assert [(row["trials"], row["auc"]) for row in model["by_trials"]] == [
        (count, pytest.approx(roc_auc_score(labels[:count], found[:count]))) for count in range(10, 101, 10)
    ]
    assert "unlabelled, online" in evoke("table", run).stdout
    evoke("figure", run, "curves", "-o", tmp_path / "curves.svg")
    assert "First trials of each session" in (tmp_path / "curves.svg").read_text()
    evoke("predict", run / "models/live/fold0-repeat0-window0.h5", tmp_path / "T9.npz", "-o", tmp_path / "a.csv")
    assert shares(tmp_path / "a.csv") == pytest.approx(found, abs=1e-6)
    aligned = variant(tmp_path / "study.toml", "aligned.toml", preprocess={"align": "euclidean"})
    assert "uses the whole recording" in refusal("run", aligned, "--out", tmp_path / "never")


def test_self_training_and_shots_find_a_response_that_only_the_new_person_has(tmp_path):
    labels = (np.arange(800) % 5 == 0).astype(int)
    models = {"taught": {}, "live": {"online": True}, "plain": {"self_training": False}}
    results = transfer(tmp_path, "erp", labels, models, own=2, shots=[0, 20])
    (taught, taught_shots), (live, _), (plain, plain_shots) = (
        [entry["mean"]["auc"] for entry in results[label,]] for label in models
    )
    assert taught > plain + 0.05
    assert live - plain > (taught - plain) * 2 / 3
    assert plain_shots > plain + 0.05
    assert taught_shots > taught - 0.005


def test_imagery_is_aligned_and_warns_of_unbalanced_sessions(tmp_path):
    def unequal_gains(x):
        return x * np.array([[3], [1], [1]])

    models = {"aligned": {}, "alone": {"use_unlabelled": False}}
    even = transfer(tmp_path / "even", "mi", np.arange(100) % 2, models, change=unequal_gains)
    assert even["aligned",][0]["mean"]["accuracy"] > 0.85 > 0.65 > even["alone",][0]["mean"]["accuracy"]
    uneven = transfer(tmp_path / "uneven", "mi", (np.arange(100) % 5 > 0).astype(int), models)
    assert "unbalanced for these subjects: 9" in uneven["aligned",][0]["warnings"][0]
    assert even["aligned",][0]["warnings"] == uneven["alone",][0]["warnings"] == []
    saved = tmp_path / "even/run/models/aligned/fold0-repeat0-window0.h5"
    for name, warns in [("even", False), ("uneven", True)]:
        said = evoke("predict", saved, tmp_path / name / "T9.npz", "-o", tmp_path / "a.csv").stderr
        assert ("equally frequent" in said) == warns


@pytest.mark.parametrize("paradigm", ["erp", "ssvep"])
def test_the_boundary_does_not_follow_a_sessions_classes(tmp_path, paradigm):
    """Centring the session would put half of the trials on each side, for an accuracy of 0.6 at most."""
    labels = (np.arange(200) % 10 > 0).astype(int)
    results = transfer(tmp_path, paradigm, labels, {"adapted": {}, "alone": {"use_unlabelled": False}})
    adapted, alone = (results[label,][0]["mean"]["accuracy"] for label in ("adapted", "alone"))
    assert adapted > max(0.7, alone - 0.06)


def test_flicker_is_decoded_by_templates_only_where_it_keeps_its_phase(tmp_path):
    labels = np.arange(100) % 2
    (loose,) = transfer(tmp_path / "loose", "ssvep", labels, {"auto": {}})["auto",]
    (locked,) = transfer(tmp_path / "locked", "ssvep", labels, {"auto": {}}, own=1)["auto",]
    assert "eTRCA" not in loose["choices"][0]
    assert "eTRCA" in locked["choices"][0]
    assert locked["mean"]["accuracy"] > loose["mean"]["accuracy"] > 0.8


@pytest.mark.parametrize(("paradigm", "electrodes"), [("erp", 12), ("mi", 12), ("ssvep", 12), ("mi", 1), ("ssvep", 1)])
@pytest.mark.parametrize("each", [2, 20])
def test_three_classes_few_trials_and_a_flat_electrode(tmp_path, paradigm, electrodes, each):
    labels = np.arange(3 * each) % 3
    x = np.random.default_rng(0).normal(size=(len(labels), electrodes, LENGTH))
    x[:, 0] += 4 * np.sin(2 * np.pi * np.outer(9 + 4 * labels, TIMES))
    x[:, 11:] = 0
    np.savez(tmp_path / "S.npz", x=x, y=labels)
    study = write_study(
        tmp_path / "study.toml",
        paradigm=paradigm,
        data={"files": "S.npz", "variables": {"signal": "x", "labels": "y"}, "sfreq": SFREQ}
        | {"axes": ["trial", "channel", "time"]},
        classes={name: [k] for k, name in enumerate("abc")},
        evaluation={"protocol": "within-subject", "folds": 2},
        model=[{"name": "auto", "online": True}],
        **({"ssvep": {"frequencies": {"a": 9, "b": 13, "c": 17}}} if paradigm == "ssvep" else {}),
    )
    evoke("run", study, "--out", tmp_path / "run")
    (model,) = results_of(tmp_path / "run")["models"]
    assert model["mean"]["accuracy"] > 0.9 if each > 2 else "Too few trials" in model["choices"][0]


def test_online_refuses_preprocessing_that_sees_the_whole_session(planted, tmp_path):
    live = [{"name": "auto", "online": True}]
    study = variant(planted, "aligned.toml", preprocess={"align": "euclidean"}, model=live)
    assert "cannot be online" in refusal("run", study, "--out", tmp_path / "run")


def test_toeplitz_lda_follows_its_formula(tmp_path):
    labels = np.arange(50) % 2
    transfer(tmp_path, "erp", labels, {"t": {"name": "toeplitz-lda", "bin_seconds": 4 / SFREQ}})

    def bins(name):
        with np.load(tmp_path / f"{name}.npz") as file:
            return file["x"].reshape(-1, 3, 16, 4).mean(3), file["y"]

    x, y = map(np.concatenate, zip(*map(bins, ["S0", "S1", "S2"]), strict=True))
    scales = np.sqrt(x.var(0).mean(1, keepdims=True))
    means = np.array([x[y == k].mean(0) for k in (0, 1)]) / scales
    residuals = x / scales - means[y]

    def block(a, b):
        by_lag = np.mean([np.correlate(trial[a], trial[b], "full") for trial in residuals], 0) / 16
        return linalg.toeplitz(by_lag[15:], by_lag[15::-1])

    covariance = np.block([[block(a, b) for b in range(3)] for a in range(3)])
    share = ledoit_wolf_shrinkage(residuals.reshape(len(y), -1), assume_centered=True)
    covariance = (1 - share) * covariance + share * np.trace(covariance) / 48 * np.eye(48)
    weights = np.linalg.solve(covariance, (means[1] - means[0]).ravel())
    found = shares(tmp_path / "run/predictions.csv")
    expected = (bins("T9")[0] / scales - means.mean(0)).reshape(50, -1) @ weights
    assert np.log(found / (1 - found)) == pytest.approx(expected, abs=1e-4)


def test_a_rhythm_that_an_event_weakens_without_keeping_its_phase_is_used(tmp_path):
    random, labels = np.random.default_rng(2), (np.arange(150) % 3 == 0).astype(int)
    for person in range(4):
        # Power moves between rhythms whose phases cancel, so neither the mean wave nor the total power tells the class.
        late = np.outer(labels, TIMES > 0.5)
        phases = np.tile(random.uniform(0, 7, (2, 75, 1)), (1, 2, 1)) + np.pi * (np.arange(150) >= 75)[:, None]
        alpha, theta = np.sin(2 * np.pi * np.array([11, 6])[:, None, None] * TIMES + phases)
        x = random.normal(size=(150, 2, LENGTH)) + 2 * np.where(late, theta, alpha)[:, None]
        np.savez(tmp_path / f"S{person}.npz", x=x, y=labels)
    data = {"files": "S{subject}.npz", "variables": {"signal": "x", "labels": "y"}, "sfreq": SFREQ, "unit": "uV"}
    study = write_study(
        tmp_path / "study.toml",
        paradigm="erp",
        data=data | {"axes": ["trial", "channel", "time"], "channel_names": ["Cz", "Pz"]},
        classes={"other": [0], "target": [1]},
        evaluation={"protocol": "leave-one-subject-out"},
        model=[{"name": "auto"}, {"name": "xdawn-riemann"}],
    )
    evoke("run", study, "--out", tmp_path / "run")
    blend, single = results_of(tmp_path / "run")["models"]
    assert blend["mean"]["auc"] > max(0.95, single["mean"]["auc"] + 0.2)
    assert "power over time" in blend["choices"][0]
    # The report's captions count folds from 1, and so do its remarks.
    evoke("report", tmp_path / "run", "-o", tmp_path / "report.html")
    assert re.findall(r"auto\. Fold (\d)", (tmp_path / "report.html").read_text()) == list("1234")
    # Those members need several people, and one person's validation trials are no second person.
    within = variant(study, "within.toml", evaluation={"protocol": "within-subject", "folds": 2})
    evoke("run", within, "--model", "auto", "--out", tmp_path / "within")
    assert "power over time" not in str(results_of(tmp_path / "within")["models"][0]["choices"])


def test_rhythms_that_tell_nothing_stay_out_of_the_blend(tmp_path):
    (model,) = transfer(tmp_path, "erp", np.arange(40) % 2, {"auto": {}})["auto",]
    assert "alpha and beta" not in model["choices"][0]


def test_naming_the_frequent_class_earns_no_bits(tmp_path):
    labels = (np.arange(100) % 10 == 0).astype(int)
    like_the_frequent = trials("mi", 0 * labels, np.random.default_rng(3))
    (model,) = transfer(tmp_path, "mi", labels, {"csp": {"name": "csp-lda"}}, change=lambda _: like_the_frequent)[
        "csp",
    ]
    assert model["mean"]["accuracy"] > 0.8
    assert (model["mean"]["itr"] < 1, model["unequal_classes"]) == (True, ["9"])
    assert "from balanced accuracy" in evoke("table", tmp_path / "run").stdout
