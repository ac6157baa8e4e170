"""`evoke timecourse`, beside MNE and scikit-learn."""

import json
import shutil

import mne
import numpy as np
import pytest
from mne.decoding import GeneralizingEstimator, SlidingEstimator
from peers import adjacency_of, class_means, discriminant
from scipy import stats
from support import epochs_of, evoke, refusal, rows_of, variant, write_study

mne.set_log_level("error")
CHANNELS = ["F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4"]


def array_study(folder, seed, effect=0.0, people=7, classes=2, labels=None, **evaluation):
    """Smooth noise at 50 Hz. Each class after the first adds a wave around 0.2 s, at Cz and less at Pz."""
    random = np.random.default_rng(seed)
    wave = np.outer(np.eye(9)[4] + 0.6 * np.eye(9)[7], np.exp(-0.5 * ((np.arange(20) - 10) / 2) ** 2))
    for person in range(people):
        own = random.permutation(np.arange(48) % classes if labels is None else labels)
        noise = random.normal(size=(48, 9, 21))
        np.savez(
            folder / f"P{person}.npz",
            x=noise[..., 1:] + noise[..., :-1] + effect * own[:, None, None] * wave,
            y=own,
        )
    data = {"files": "P{subject}.npz", "variables": {"signal": "x", "labels": "y"}, "sfreq": 50, "unit": "uV"}
    data |= {"axes": ["trial", "channel", "time"], "channel_names": CHANNELS}
    names = {f"c{k}": [k] for k in range(classes)}
    return write_study(folder / "s.toml", data=data, classes=names, evaluation=evaluation, model=[{"name": "lda"}])


def timecourse(study):
    shutil.rmtree(study.parent / "out", ignore_errors=True)
    return json.loads(evoke("timecourse", study, "--out", study.parent / "out", "--json").stdout)


def assert_same_clusters(ours, statistic, masks, p, times, tolerance):
    theirs = sorted(zip(masks, p, strict=True), key=lambda pair: -abs(statistic[pair[0]].sum()))
    assert len(ours) == len(theirs) > 0
    for cluster, (mask, p) in zip(ours, theirs, strict=True):
        assert cluster["mass"] == pytest.approx(statistic[mask].sum(), rel=1e-4)
        assert [cluster["start_s"], cluster["end_s"]] == pytest.approx([times[mask[0].min()], times[mask[0].max()]])
        assert cluster["p"] == pytest.approx(p, abs=tolerance)
        if "channels" in cluster:
            assert set(cluster["channels"]) == {CHANNELS[c] for c in mask[1]}


def test_clusters_of_the_averages_are_mnes(tmp_path):
    study = array_study(tmp_path, 1, effect=1, people=8)
    found, epochs = timecourse(study), epochs_of(study)
    differences = np.diff(class_means(epochs), axis=1)[:, 0].transpose(0, 2, 1)
    t, masks, p, _ = mne.stats.spatio_temporal_cluster_1samp_test(differences, adjacency=adjacency_of(found, CHANNELS))
    assert_same_clusters(found["average_clusters"], t, masks, p, epochs["times"], 1e-9)
    t, masks, p, _ = mne.stats.permutation_cluster_1samp_test(differences[..., 4])
    assert_same_clusters(found["channel_clusters"]["Cz"], t, masks, p, epochs["times"], 1e-9)
    assert found["average_clusters"][0]["channels"][0] == "Cz"
    assert found["average_clusters"][0]["p"] < 0.05
    assert {"Fz", "C3", "C4", "Pz"} <= set(found["neighbours"]["Cz"])
    assert "Pz" not in found["neighbours"]["Fz"]

    for options, cluster in [
        ([], found["average_clusters"][0]),
        (["--channel", "Cz"], found["channel_clusters"]["Cz"][0]),
    ]:
        evoke("figure", study, "erp", *options, "-o", tmp_path / "a.csv")
        shaded = next(row for row in rows_of(tmp_path / "a.csv") if row["series"].startswith("Cluster"))
        assert [float(shaded["low"]), float(shaded["high"])] == pytest.approx(
            [cluster["start_s"], cluster["end_s"]], abs=0.011
        )


def test_three_classes_take_a_repeated_measures_f(tmp_path):
    study = array_study(tmp_path, 2, effect=0.8, classes=3)
    found, epochs = timecourse(study), epochs_of(study)
    means = class_means(epochs)[:, :, 4]
    f = mne.stats.f_mway_rm(means, [3], "A")[0]
    best = found["channel_clusters"]["Cz"][0]
    inside = (epochs["times"] > best["start_s"] - 1e-6) & (epochs["times"] < best["end_s"] + 1e-6)
    assert best["mass"] == pytest.approx(f[inside].sum(), rel=1e-4)
    assert f[inside].min() > stats.f.ppf(0.95, 2, 12)
    for cluster in (best, found["decoding_clusters"][0]):
        assert cluster["start_s"] < 0.2 < cluster["end_s"]
        assert cluster["p"] < 0.01
    x, y, people = epochs["data"], np.array(epochs["labels"]), np.array(epochs["subjects"])
    decoder = SlidingEstimator(discriminant(x[people != "0"], priors=np.ones(3) / 3), scoring="roc_auc_ovr")
    expected = decoder.fit(x[people != "0"], y[people != "0"]).score(x[people == "0"], y[people == "0"])
    assert found["subjects"]["0"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("protocol", ["leave-one-subject-out", "within-subject"])
def test_decoding_is_mnes(tmp_path, protocol):
    study = array_study(tmp_path, 3, effect=2.5, people=5, protocol=protocol, folds=2)
    found, epochs = timecourse(study), epochs_of(study)
    x, y, people = epochs["data"], np.array(epochs["labels"]), np.array(epochs["subjects"])
    splits = rows_of(tmp_path / "out/splits.csv")
    sliding, general = {}, []
    for fold in sorted({row["fold"] for row in splits}):
        train, test = (
            [
                48 * int(row["subject"]) + int(row["trial"])
                for row in splits
                if row["fold"] == fold and (row["role"] == "test") == tested
            ]
            for tested in (False, True)
        )
        scores = (
            SlidingEstimator(discriminant(x[train]), scoring="roc_auc").fit(x[train], y[train]).score(x[test], y[test])
        )
        sliding.setdefault(people[test[0]], []).append(scores)
        some = x[..., ::4]
        decoder = GeneralizingEstimator(discriminant(x[train]), scoring="roc_auc").fit(some[train], y[train])
        general.append(decoder.score(some[test], y[test]))
    by_person = np.array([np.mean(scores, 0) for scores in sliding.values()])
    assert found["auc"] == pytest.approx(by_person.mean(0), abs=1e-3)
    assert np.array(found["generalisation"]["auc"])[::4, ::4] == pytest.approx(np.mean(general, 0), abs=1e-3)
    best = found["decoding_clusters"][0]
    assert best["start_s"] <= 0.2 <= best["end_s"]
    assert best["p"] < 0.05
    assert "Too few people (5)" in found["notes"][0]
    if protocol == "within-subject":
        ours = np.array(list(found["subjects"].values()))
        t, masks, p, _ = mne.stats.permutation_cluster_1samp_test(ours - 0.5, tail=1)
        assert_same_clusters(found["decoding_clusters"], t, masks, p, epochs["times"], 1.01 / 32)


def test_noise_is_seldom_decodable(tmp_path):
    """People who are left out in turn train each other's decoders, so flipping their scores' signs is no test."""
    ours = flipped = 0
    for seed in range(60):
        found = timecourse(array_study(tmp_path, 100 + seed, people=10))
        ours += any(cluster["p"] <= 0.05 for cluster in found["decoding_clusters"])
        scores = np.array(list(found["subjects"].values())) - 0.5
        flipped += any(mne.stats.permutation_cluster_1samp_test(scores, tail=1, n_permutations=100, seed=0)[2] <= 0.05)
    # An exact test at 0.05 gives more than 6 of 60 three times in a hundred.
    assert ours <= 6 < flipped


def test_a_rare_class_among_three_makes_no_cluster_of_noise(tmp_path):
    labels, alarms = np.repeat([0, 1, 2], [36, 10, 2]), 0
    for seed in range(60):
        found = timecourse(array_study(tmp_path, 200 + seed, people=10, classes=3, labels=labels))
        alarms += any(cluster["p"] <= 0.05 for cluster in found["average_clusters"])
    assert alarms <= 6
    best = timecourse(array_study(tmp_path, 1, effect=2, people=10, classes=3, labels=labels))["average_clusters"][0]
    assert (best["channels"][0], best["p"] < 0.05) == ("Cz", True)


@pytest.mark.parametrize("people", [2, 3])
def test_a_plain_effect_is_decodable_in_very_few_people_and_noise_is_not(tmp_path, people):
    def passing(seed, effect):
        found = timecourse(array_study(tmp_path, seed, effect=effect, people=people))
        return [cluster for cluster in found["decoding_clusters"] if cluster["p"] <= 0.05]

    for seed in range(5):
        assert any(cluster["start_s"] <= 0.2 <= cluster["end_s"] for cluster in passing(seed, 2))
    assert sum(bool(passing(300 + seed, 0)) for seed in range(60)) <= 6


def test_rhythms_are_followed_by_their_power(tmp_path):
    evoke("simulate", "mi", "--out", tmp_path, "--trials", 40, "--effect", 1.5)
    found = timecourse(tmp_path / "study.toml")
    assert found["signal"] == "power"
    assert np.mean(found["auc"]) > 0.6
    assert found["average_clusters"][0]["p"] < 0.05
    assert {"C3", "C4"} & set(found["average_clusters"][0]["channels"][:3])


def test_its_folder_is_drawn_and_run_into(tmp_path):
    study = array_study(tmp_path, 4, effect=2, people=2)
    assert "above chance" in evoke("timecourse", study, "--out", tmp_path / "out").stdout
    within = variant(study, "within.toml", evaluation={"protocol": "within-subject"})
    assert "Too few people (2) for decoding" in evoke("timecourse", within, "--out", tmp_path / "within").stdout
    evoke("figure", tmp_path / "out", "timecourse", "-o", tmp_path / "a.csv")
    drawn = [float(row["y"]) for row in rows_of(tmp_path / "a.csv") if "decoder" in row["panel"] and row["y"]]
    assert drawn == [float(row["auc"]) for row in rows_of(tmp_path / "out/timecourse.csv")]
    evoke("run", study, "--out", tmp_path / "out")
    before = (tmp_path / "out/study.toml").read_text()
    evoke("timecourse", study, "--out", tmp_path / "out")
    assert (tmp_path / "out/study.toml").read_text() == before
    assert "other settings" in refusal("timecourse", variant(study, "other.toml", seed=2), "--out", tmp_path / "out")
    assert "neither empty" in refusal("timecourse", study, "--out", tmp_path)
