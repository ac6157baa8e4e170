"""Folds, calibration, sweeps and statistics: what makes a table fit to publish."""

import json
import shutil
import tomllib

import h5py
import numpy as np
import pytest
from scipy import stats
from support import ROOT, by, evoke, refusal, results_of, rows_of, variant, write_study

LDA = [{"name": "lda"}]
RANDOM = np.random.default_rng(0)


def run(study, folder, **changes):
    evoke("run", variant(study, f"{folder.name}-of-{folder.parent.name}.toml", **changes), "--out", folder)
    return results_of(folder)


def epoched(folder, labels, names=("1",), **keys):
    """Trials of 3 s at 64 Hz, in which class k flickers at 8 + 3k Hz."""
    labels, classes = np.array(labels), sorted(set(labels))
    for name in names:
        x = RANDOM.normal(size=(len(labels), 2, 192))
        x[:, 0] += 2 * np.sin(2 * np.pi * np.outer(8 + 3 * labels, np.arange(192) / 64))
        np.savez(folder / f"S{name}.npz", x=x, y=labels)
    data = {"variables": {"signal": "x", "labels": "y"}, "axes": ["trial", "channel", "time"], "sfreq": 64}
    settings = {
        "paradigm": "ssvep",
        "data": data | {"files": "S{subject}.npz"},
        "classes": {f"c{k}": [int(k)] for k in classes},
        "ssvep": {"frequencies": {f"c{k}": 8 + 3 * int(k) for k in classes}},
        "model": [{"name": "cca"}],
    }
    return write_study(folder / "study.toml", **settings | keys)


@pytest.mark.parametrize("labels", [np.repeat(range(4), 5), np.repeat([0, 1, 0, 2], [10, 5, 10, 7])])
def test_folds_hold_every_class_whatever_the_order(tmp_path, labels):
    run(epoched(tmp_path, labels), tmp_path / "run", evaluation={"protocol": "within-subject"})
    splits = rows_of(tmp_path / "run/splits.csv")
    for rows in by(splits, "fold", "role").values():
        assert {labels[int(row["trial"])] for row in rows} == set(labels)
    assert sorted(int(row["trial"]) for row in by(splits, "role")["test",]) == list(range(len(labels)))


def test_sorted_overlapping_trials_and_their_baselines_never_cross_roles(tmp_path):
    onsets = 100 + 30 * np.arange(200)
    np.savez(tmp_path / "a.npz", x=RANDOM.normal(size=(2, 6400)), at=onsets, y=np.repeat([1, 2], 100))
    variables = {"signal": "x", "onsets": "at", "labels": "y"}
    study = write_study(
        tmp_path / "s.toml",
        data={"files": "a.npz", "variables": variables, "axes": ["channel", "time"], "sfreq": 100},
        classes={"a": [1], "b": [2]},
        preprocess={"epoch": [0, 0.5], "baseline": [-0.5, -0.2]},
        evaluation={"protocol": "within-subject"},
        model=LDA,
    )
    run(study, tmp_path / "run")
    for splits in by(rows_of(tmp_path / "run/splits.csv"), "fold").values():
        times = {role: onsets[[int(row["trial"]) for row in rows]] for (role,), rows in by(splits, "role").items()}
        for a, b in [("train", "test"), ("validation", "test"), ("train", "validation")]:
            assert np.abs(times[a][:, None] - times[b]).min() >= 100


def test_segments_are_scored_singly_and_share_their_trials_role(tmp_path):
    plan = {"protocol": "within-subject", "folds": 2, "windows": [1, 1.25, 3], "segments": True}
    study = epoched(tmp_path, np.tile([0, 1], 10), evaluation=plan, model=[{"name": "cca"}, {"name": "riemann"}])
    with np.load(tmp_path / "S1.npz") as file:
        x, labels = file["x"], file["y"]
    x[0, :, 64:128] = x[1, :, :64]
    np.savez(tmp_path / "S1.npz", x=x, y=labels)
    models = run(study, tmp_path / "run")["models"]
    rows = by(rows_of(tmp_path / "run/predictions.csv"), "model", "window")
    assert [len(rows["cca", window]) for window in ("1", "1.25", "3")] == [60, 40, 20]
    assert [(row["segment"], row["predicted"]) for row in rows["cca", "1"][:3]] == [
        ("0", "c0"),
        ("1", "c1"),
        ("2", "c0"),
    ]
    assert len(by(rows["cca", "1"], "trial", "fold")) == 20
    assert models[0]["mean"]["accuracy"] == pytest.approx(59 / 60)
    assert [model["trained_on"]["trials"] for model in models] == [0, 0, 0, 30, 20, 10]
    evoke("train", study, "--model", "riemann", "-o", tmp_path / "model.h5")


@pytest.fixture(scope="module")
def speller(tmp_path_factory):
    folder = tmp_path_factory.mktemp("speller")
    evoke("simulate", "speller", "--out", folder, "--subjects", 4, "--trials", 360, "--effect", 3)
    return folder / "study.toml"


@pytest.mark.parametrize("choice", ["earliest", "random"])
def test_a_speller_calibrates_on_whole_selections(speller, tmp_path, choice):
    results = run(speller, tmp_path / "run", model=LDA, evaluation={"shots": [0, 5], "shot_choice": choice})
    for own in by(rows_of(tmp_path / "run/predictions.csv"), "shots", "subject").values():
        assert sorted(np.bincount([int(row["trial"]) // 60 for row in own], minlength=6)) == [0] + 5 * [60]
    # LDA's calibration shifts all flashes alike, so it cannot change a selection.
    without, calibrated = (model["selection"]["by_rounds"] for model in results["models"])
    assert without == calibrated
    assert without[0]["accuracy"] > 0.15
    assert without[-1]["accuracy"] > 0.8


def test_a_selection_that_gave_calibration_flashes_is_not_scored(tmp_path):
    evoke("simulate", "speller", "--out", tmp_path, "--subjects", 2, "--trials", 60)
    model = run(tmp_path / "study.toml", tmp_path / "run", model=LDA, evaluation={"shots": [2]})["models"][0]
    assert model["selection"]["by_rounds"] == []
    assert "no selection accuracy" in model["warnings"][-1]


def test_a_spellers_itr_and_tests_follow_from_its_accuracies(speller, tmp_path):
    models, folder = [*LDA, {"name": "lda", "label": "coarse", "bin_seconds": 0.4}], tmp_path / "run"
    run(speller, folder, model=models)
    assert "no pause" in evoke("table", folder, "selection").stdout
    stamps = {path: path.stat().st_mtime_ns for path in folder.glob("models/*/*.h5")}
    results = run(speller, folder, model=models, selection={"seconds_between_selections": 4.5})
    assert stamps == {path: path.stat().st_mtime_ns for path in stamps}
    rates = []
    for model in results["models"]:
        p = np.array(list(model["selection"]["subjects"].values()))
        bits = np.log2(36) + p * np.log2(p + 1e-300) + (1 - p) * np.log2((1 - p) / 35 + 1e-300)
        rates.append(np.where(p > 1 / 36, bits, 0) * 60 / (3 * np.arange(1, 6) + 4.5))
        assert [row["itr"] for row in model["selection"]["by_rounds"]] == pytest.approx(rates[-1].mean(0))
        assert [row["itr"] for row in model["selection"]["sd_by_rounds"]] == pytest.approx(rates[-1].std(0, ddof=1))
        assert [row["accuracy"] for row in model["selection"]["sd_by_rounds"]] == pytest.approx(p.std(0, ddof=1))
    (test,) = by(results["selection_comparisons"], "score", "rounds")["itr", 2]
    assert test["p_t"] == pytest.approx(stats.ttest_rel(rates[0][:, 1], rates[1][:, 1]).pvalue)
    evoke("figure", folder, "curves", "-o", tmp_path / "curves.svg")
    for text in [evoke("table", folder, kind).stdout for kind in ("selection", "selection-tests")]:
        assert "4.5 s between selections" in text
    assert "4.5 s between selections" in (tmp_path / "curves.svg").read_text()


def test_two_data_sets_do_not_share_their_subject_1(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        keys = tomllib.loads(epoched(tmp_path / name, np.tile([0, 1], 6), names="12").read_text())
    tables = {
        key: keys["data"] | {"files": name + "/S{subject}.npz"} for key, name in [("data", "a"), ("test_data", "b")]
    }
    study = write_study(tmp_path / "s.toml", **keys | tables | {"model": LDA, "evaluation": {"protocol": "train-test"}})
    for same in (None, False, True):
        folder = tmp_path / f"run-{same}"
        results = run(study, folder, evaluation={} if same is None else {"same_people": same})
        assert (results["same_people"], results["models"][0]["target_data"]) == (
            bool(same),
            "labelled" if same else "none",
        )
        assert any("same_people" in warning for warning in results["warnings"]) == (same is None)
        people = {subject for (subject,) in by(rows_of(folder / "splits.csv"), "subject")}
        assert (len(people), list(results["models"][0]["subjects"])) == (2 if same else 4, ["1", "2"])
        assert ("not among the training people" in evoke("table", folder).stdout) != bool(same)


@pytest.mark.parametrize(("refit", "people"), [(None, [3, 2]), (False, [2, 2]), (True, [3, 3])])
def test_refit_gives_all_models_the_same_people(tmp_path, refit, people):
    plan = {"protocol": "subject-k-fold", "folds": 2} | ({} if refit is None else {"refit": refit})
    models = [*LDA, {"name": "shallow-convnet", "epochs": 4, "patience": 1}]
    results = run(
        epoched(tmp_path, np.tile([0, 1], 8), names="123456"), tmp_path / "run", evaluation=plan, model=models
    )
    assert [model["trained_on"]["people"] for model in results["models"]] == people
    assert ("evaluation.refit" in evoke("table", tmp_path / "run").stdout) == (refit is None)
    with h5py.File(tmp_path / "run/models/shallow-convnet/fold0-repeat0-window0.h5") as file:
        stages = by(json.loads(np.ravel(file["meta"][()])[0])["history"], "stage")
    best = max(stages["training",], key=lambda epoch: epoch["validation_auc"] - 1e-3 * epoch["validation_loss"])
    assert len(stages["refit: training",]) == (best["epoch"] if refit else 0)


def test_random_shots_are_drawn_anew_and_never_scored(planted, tmp_path):
    plan = {"protocol": "subject-k-fold", "folds": 2, "shots": [0, 1, 3], "repeats": 2, "shot_choice": "random"}
    results = run(planted, tmp_path / "run", model=LDA, evaluation=plan)
    draws = by(rows_of(tmp_path / "run/draws.csv"), "role", "repeat")
    shots = [set(by(draws["calibration", repeat], "subject", "trial")) for repeat in "01"]
    assert (len(shots[0]), len(shots[1])) == (24, 24)
    assert len(shots[0] & shots[1]) < 8
    for (repeat, _), rows in by(rows_of(tmp_path / "run/predictions.csv"), "repeat", "shots").items():
        assert (len(rows), len(set(by(rows, "subject", "trial")) | shots[int(repeat)])) == (376, 400)
    assert [(test["a"], test["b"]) for test in results["shot_comparisons"]] == [(3, 1), (3, 0), (1, 0)]
    assert "Shots A" in evoke("table", tmp_path / "run", "shot-tests").stdout


def test_training_people_are_nested_and_tested_across_counts(planted, tmp_path):
    results = run(planted, tmp_path / "run", model=LDA, evaluation={"training_people": [1, 2, 3], "refit": True})
    assert [(m["training_people"], m["trained_on"]["people"]) for m in results["models"]] == [(3, 3), (2, 2), (1, 1)]
    draws = by(rows_of(tmp_path / "run/draws.csv"), "fold", "training_people")
    for fold in range(4):
        one, two, three = ({row["subject"] for row in draws[str(fold), count]} for count in "123")
        assert one < two < three == set("1234") - {str(fold + 1)}
    assert len(by(rows_of(tmp_path / "run/predictions.csv"), "training_people")["2",]) == 400
    three, _, one = ([scores["auc"] for scores in model["subjects"].values()] for model in results["models"])
    (test,) = by(results["people_comparisons"], "a", "b")[3, 1]
    assert test["p_t"] == pytest.approx(stats.ttest_rel(three, one).pvalue)
    evoke("figure", tmp_path / "run", "curves", "-o", tmp_path / "curves.csv")
    assert [float(row["y"]) for row in rows_of(tmp_path / "curves.csv")][::2] == pytest.approx(
        [np.mean(one), np.mean(three)]
    )


def test_a_reference_is_tested_against_each_model_and_sweeps_make_curves(planted, tmp_path):
    models = [{"name": "lda", "sweep": {"bin_seconds": [0.2, 0.4, 0.8]}}, {"name": "lda", "bin_seconds": 0.05}]
    plan, folder = {"reference": "lda", "alternative": "greater", "correction": "bonferroni"}, tmp_path / "run"
    results = run(planted, folder, model=models, evaluation=plan)
    aucs = {model["label"]: [scores["auc"] for scores in model["subjects"].values()] for model in results["models"]}
    assert [(test["a"], test["b"]) for test in results["comparisons"]] == [("lda", label) for label in list(aucs)[:3]]
    evoke("table", folder, "comparisons", "-o", tmp_path / "tests.csv")
    for test, row in zip(results["comparisons"], rows_of(tmp_path / "tests.csv"), strict=True):
        p = stats.ttest_rel(aucs["lda"], aucs[test["b"]], alternative="greater").pvalue
        assert (test["p_t"], float(row["p (t)"])) == (pytest.approx(p), pytest.approx(min(1, 3 * p), abs=1e-4))
    evoke("figure", folder, "curves", "-o", tmp_path / "curves.csv")
    curve = {float(row["x"]): float(row["y"]) for row in rows_of(tmp_path / "curves.csv")}
    assert curve == pytest.approx(dict(zip([0.2, 0.4, 0.8, 0.05], map(np.mean, aucs.values()), strict=True)))
    evoke("figure", folder, "people", "-o", tmp_path / "people.csv")
    assert [float(row["y"]) for row in rows_of(tmp_path / "people.csv")] == pytest.approx(np.ravel(list(aucs.values())))
    evoke("figure", folder, "confusion-grid", "--model", "lda", "-o", tmp_path / "grid.svg")
    for scores in results["models"][-1]["subjects"].values():
        assert f">{100 * scores['recall'][0]:.0f}%<" in (tmp_path / "grid.svg").read_text()
    # A fold's model no longer has its rivals, and must load without them.
    first = next(path for path in folder.glob("models/lda_*/fold0*.h5"))
    evoke("predict", first, planted.with_name("S1.edf"), "-o", tmp_path / "a.csv")


def test_df_maml_shares_pre_training_without_changing_its_result(tmp_path):
    small = {"filters": 1, "epochs": 2, "batch_size": 16}
    meta = {"name": "df-maml", "meta_epochs": 2, "fine_tune_epochs": 1} | small
    plan = {"protocol": "subject-k-fold", "folds": 2, "shots": [2], "refit": True, "windows": [0.5]}
    study = epoched(tmp_path, np.tile([0, 1], 8), names="123456", evaluation=plan)
    others = [{"name": "mvcldg"} | small, meta | {"label": "unlike", "dropout": 0.1}]
    evoke("run", variant(study, "both.toml", model=[meta, *others]), "--out", tmp_path / "both", "--jobs", 1)
    alone = run(study, tmp_path / "alone", model=[meta])["models"][0]
    shared, _, unlike = results_of(tmp_path / "both")["models"]
    assert ["pre-training" in str(model["choices"]) for model in (alone, shared, unlike)] == [False, True, False]
    assert (
        rows_of(tmp_path / "alone/predictions.csv")
        == by(rows_of(tmp_path / "both/predictions.csv"), "model")["df-maml",]
    )
    assert 0 < shared["frozen_share"] < 0.6
    assert shared["training_separation_ratio"] > 0.9


def test_mirror_trials_take_the_other_sides_label(tmp_path):
    study = epoched(tmp_path, [0] * 9 + [1] * 3, names="12", classes={"left": [0], "right": [1]}, ssvep={})
    changes = {"data": {"channel_names": ["C3", "C4"]}, "model": [{"name": "mcl-swt", "epochs": 1}]}
    run(study, tmp_path / "run", **changes)
    evoke("figure", tmp_path / "run", "pca", "--with", "mirror", "-o", tmp_path / "pca.csv")
    counts = {name: len(rows) for (name,), rows in by(rows_of(tmp_path / "pca.csv"), "series").items()}
    assert counts == {"left": 9, "right": 3, "left, mirrored": 3, "right, mirrored": 9}


def test_a_run_that_began_under_former_defaults_goes_on_under_them(tmp_path):
    """Its first window's tasks and all of expected.csv are the first release's."""
    folder = shutil.copytree(ROOT / "tests/versions/1/interrupted", tmp_path / "copy")
    began = tomllib.loads((folder / "run/study.toml").read_text())["model"]
    evoke("run", folder / "study.toml", "--out", folder / "run")
    for then, now in zip(began, tomllib.loads((folder / "run/study.toml").read_text())["model"], strict=True):
        assert then.items() <= now.items()
    evoke("run", folder / "study.toml", "--out", folder / "run")
    now, then = (
        by(rows_of(folder / name), "model", "window", "shots") for name in ("run/predictions.csv", "expected.csv")
    )

    def shares(rows):
        return [float(row["p_c1"]) for row in rows]

    # Meta-learners draw other random numbers when they train now.
    for key in set(then) - {(model, "2", shots) for model in ("maml", "df-maml") for shots in "02"}:
        assert shares(now[key]) == pytest.approx(shares(then[key]), abs=2e-3), key
    for model in began:
        saved = folder / f"run/models/{model['label']}/fold0-repeat0-window0.h5"
        # The first release's `auto` does not calibrate to flicker, and a saved one observes the whole file.
        rest = np.load(folder / "b/S1.npz")
        shots = 2 * (model["name"] not in ("fbcca", "auto"))
        given = folder / "b/S1.npz" if shots else tmp_path / "tested.npz"
        np.savez(tmp_path / "tested.npz", x=rest["x"][-8:], y=rest["y"][-8:])
        evoke("predict", saved, given, "--shots", shots, "-o", tmp_path / "a.csv")
        assert shares(rows_of(tmp_path / "a.csv")) == pytest.approx(shares(then[model["label"], "1", "2"]), abs=1e-4)
    changed = variant(folder / "study.toml", "changed.toml", model=[{"name": "fbcca", "fit_bands": True}])
    assert "other parameters" in refusal("run", changed, "--out", folder / "run")
