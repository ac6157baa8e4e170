"""Preprocessing, scores and statistics beside SciPy, MNE and scikit-learn."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal, stats
from sklearn import decomposition, manifold, metrics
from support import epochs_of, evoke, refusal, write_study

NAMES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
SFREQ = 250
ONSETS = np.array([3000, 4000, 5500, 7000])
RANDOM = np.random.default_rng(0)
SIGNAL = (RANDOM.normal(0, 10, (len(NAMES), 10000)) + RANDOM.normal(0, 30, (len(NAMES), 1))).astype("f4").astype(float)


@pytest.fixture
def preprocessed(tmp_path):
    def run(rows=SIGNAL, **steps):
        np.savez(tmp_path / "a.npz", x=rows, at=ONSETS, y=[1, 2, 1, 2])
        variables = {"signal": "x", "onsets": "at", "labels": "y"}
        data = {
            "files": "a.npz",
            "variables": variables,
            "axes": ["channel", "time"],
            "sfreq": SFREQ,
            "channel_names": NAMES,
        }
        study = write_study(
            tmp_path / "s.toml", data=data, classes={"a": [1], "b": [2]}, preprocess={"epoch": [-0.2, 0.8]} | steps
        )
        return epochs_of(study)["data"]

    return run


def cut(rows, sfreq=SFREQ):
    starts = np.round(ONSETS * sfreq / SFREQ - 0.2 * sfreq).astype(int)
    return np.stack([rows[:, start : start + sfreq] for start in starts])


@pytest.mark.parametrize(("band", "order"), [([1, 20], 4), ([0.1, 40], 3), ([8, 90], 6), ([0, 38], 3)])
def test_butterworth(preprocessed, band, order):
    sections = signal.butter(order, band if band[0] else band[1], "band" if band[0] else "low", fs=SFREQ, output="sos")
    assert_allclose(
        preprocessed(bandpass=band, filter_order=order), cut(signal.sosfiltfilt(sections, SIGNAL)), atol=1e-3
    )


def test_fir_and_notch(preprocessed):
    expected = mne.filter.filter_data(SIGNAL, SFREQ, 1, 40, verbose="error")
    assert_allclose(preprocessed(bandpass=[1, 40], filter="fir"), cut(expected), atol=1e-3)
    assert_allclose(preprocessed(notch=50), cut(signal.filtfilt(*signal.iirnotch(50, 30, SFREQ), SIGNAL)), atol=1e-3)


@pytest.mark.parametrize("rate", [125, 100, 500])
def test_resampling(preprocessed, rate):
    expected = signal.resample_poly(SIGNAL, rate, SFREQ, axis=1, padtype="mean")
    assert_allclose(preprocessed(resample=rate), cut(expected, rate), atol=1e-3)


def test_reference_baseline_and_standardisation(preprocessed):
    assert_allclose(preprocessed(reference="average"), cut(SIGNAL - SIGNAL.mean(0)), atol=1e-4)
    assert_allclose(
        preprocessed(reference=["T3", "T8"], channels=["Cz"]), cut(SIGNAL[[9]] - SIGNAL[[7, 11]].mean(0)), atol=1e-4
    )
    expected = mne.baseline.rescale(cut(SIGNAL), np.arange(-50, 200) / SFREQ, (-0.2, 0), verbose="error")
    assert_allclose(preprocessed(baseline=[-0.2, 0]), expected, atol=1e-4)
    assert_allclose(preprocessed(normalize="trial"), stats.zscore(cut(SIGNAL), axis=2), atol=1e-4)


def test_running_standardisation(preprocessed):
    def running_mean(rows):
        return signal.lfilter([1], [1, -0.999], rows) / signal.lfilter([1], [1, -0.999], np.ones(rows.shape[1]))

    centred = SIGNAL - running_mean(SIGNAL)
    assert_allclose(
        preprocessed(normalize="running"), cut(centred / np.sqrt(running_mean(centred**2)).clip(1e-4)), atol=1e-3
    )


def test_euclidean_alignment(preprocessed):
    rows = SIGNAL - SIGNAL.mean(1, keepdims=True)
    mean = np.mean([trial @ trial.T / SFREQ for trial in cut(rows)], axis=0)
    assert_allclose(preprocessed(rows, align="euclidean"), linalg.inv(linalg.sqrtm(mean)) @ cut(rows), atol=2e-3)
    assert np.abs(preprocessed(rows, reference="average", align="euclidean")).max() < 10


def test_rejection(preprocessed):
    rows = SIGNAL.copy()
    rows[3, 4100] += 500
    assert_allclose(preprocessed(rows, reject_uV=200), cut(rows)[[0, 2, 3]], atol=1e-3)


def test_bad_channels_are_found_and_interpolated_as_by_mne(preprocessed, tmp_path):
    rows = SIGNAL.copy()
    rows[8] *= 50
    found = preprocessed(rows, detect_bad_channels=True)
    evoke("epochs", tmp_path / "s.toml", "-o", tmp_path / "a-epo.fif")
    epochs = mne.read_epochs(tmp_path / "a-epo.fif", verbose="error")
    assert_allclose(epochs.get_data() * 1e6, found, rtol=1e-5, atol=1e-4)
    assert (epochs.tmin, list(epochs.event_id), epochs.ch_names) == (pytest.approx(-0.2), ["a", "b"], NAMES)
    epochs.info["bads"] = ["C3"]
    expected = epochs.interpolate_bads(origin=(0, 0, 0), verbose="error").get_data() * 1e6
    assert_allclose(found[:, 8], expected[:, 8], atol=0.02)


def test_ica_removes_blinks(preprocessed):
    clean = np.random.default_rng(1).laplace(0, 5, SIGNAL.shape)
    blinks = sum(200 * np.exp(-0.5 * ((np.arange(10000) - at) / 20) ** 2) for at in range(100, 10000, 500))
    found = preprocessed(clean + np.outer(np.exp(-np.arange(len(NAMES)) / 3), blinks), ica=True)
    assert np.abs(found[:, 0]).max() < 60
    assert np.corrcoef(found[:, 14].ravel(), cut(clean)[:, 14].ravel())[0, 1] > 0.98


def test_ica_removes_muscle_and_spares_the_brain(preprocessed):
    random = np.random.default_rng(1)
    # In bursts: smoothed steady noise is so nearly Gaussian that FastICA does not converge, here or in scikit-learn.
    bursts = random.laplace(0, 9, (len(NAMES) - 1, 10000)) * (random.random((len(NAMES) - 1, 10000)) < 0.05)
    sources = signal.lfilter([1], [1, -0.9], bursts)
    clean = random.normal(0, 0.5, (len(NAMES), len(sources))) @ sources
    muscle = signal.sosfilt(signal.butter(2, 20, "high", fs=SFREQ, output="sos"), random.laplace(0, 20, 10000))
    pattern = [{"T7": 1, "F7": 0.3, "P7": 0.3}.get(name, 0) for name in NAMES]
    found = preprocessed(clean + np.outer(pattern, muscle), ica_muscle=True)
    assert np.std((found - cut(clean))[:, NAMES.index("T7")]) < 0.1 * muscle.std()
    assert_allclose(preprocessed(clean, ica_muscle=True), cut(clean), atol=1e-3)
    # Broadband activity that every electrode sees is no scalp muscle.
    everywhere = clean + muscle
    assert_allclose(preprocessed(everywhere, ica_muscle=True), cut(everywhere), atol=1e-3)


def test_a_baseline_may_lie_outside_the_epoch(preprocessed, tmp_path):
    wide = mne.baseline.rescale(cut(SIGNAL), np.arange(-50, 200) / SFREQ, (-0.2, 0), verbose="error")
    assert_allclose(preprocessed(epoch=[0.2, 0.8], baseline=[-0.2, 0]), wide[..., 100:], atol=1e-4)
    assert len(preprocessed(epoch=[0, 0.8], baseline=[-13, -12.5])) == len(ONSETS) - 1
    study = (tmp_path / "s.toml").read_text().replace("-13", "-1e30")
    (tmp_path / "s.toml").write_text(study)
    assert "preprocess.baseline" in refusal("epochs", tmp_path / "s.toml", "-o", tmp_path / "never.h5")


@pytest.mark.parametrize("length", [100, 101])
def test_hilbert_and_welch(probe, length):
    x = RANDOM.normal(size=length)
    assert_allclose(probe("hilbert", x), signal.hilbert(x).imag, atol=1e-12)
    assert_allclose(probe("welch", x), signal.welch(x, 100, nperseg=64)[1], atol=1e-12)


@pytest.mark.parametrize("classes", [2, 4])
def test_scores(probe, classes):
    labels = RANDOM.choice(classes, 300, p=RANDOM.dirichlet(np.full(classes, 9)))
    votes = RANDOM.integers(1, 5, (300, classes)) + np.eye(classes)[labels]
    shares = votes / votes.sum(1, keepdims=True)
    guesses = shares.argmax(1)
    assert probe("scores", shares, labels=labels) == pytest.approx(
        {
            "auc": metrics.roc_auc_score(labels, shares[:, 1] if classes == 2 else shares, multi_class="ovr"),
            "accuracy": metrics.accuracy_score(labels, guesses),
            "balanced_accuracy": metrics.balanced_accuracy_score(labels, guesses),
            "macro_f1": metrics.f1_score(labels, guesses, average="macro"),
            "kappa": metrics.cohen_kappa_score(labels, guesses),
        }
    )


@pytest.mark.parametrize(
    "differences", [RANDOM.normal(0.5, 1, 5), RANDOM.normal(0.5, 1, 12), [1.0, 1, 2, -1, 0, 3, 2, 2]]
)
def test_paired_tests(probe, differences):
    t = stats.ttest_1samp(differences, 0)
    flips = stats.permutation_test((differences,), np.mean, permutation_type="samples", n_resamples=np.inf)
    assert probe("paired", differences) == pytest.approx(
        {
            "t": t.pvalue,
            "low": t.confidence_interval().low,
            "dz": np.mean(differences) / np.std(differences, ddof=1),
            "wilcoxon": stats.wilcoxon(differences).pvalue,
            "permutation": flips.pvalue,
        }
    )
    assert_allclose(probe("holm", [0.01, 0.04, 0.03, 0.005]), [0.03, 0.06, 0.06, 0.02])


@pytest.mark.parametrize("side", ["greater", "less"])
@pytest.mark.parametrize("count", [9, 60])
def test_one_sided_tests(probe, side, count):
    x = np.random.default_rng(count).normal(0.3, 1, count)
    flips = stats.permutation_test((x,), np.mean, permutation_type="samples", alternative=side, rng=0)
    assert probe(side, x) == {
        "t": pytest.approx(stats.ttest_1samp(x, 0, alternative=side).pvalue),
        "wilcoxon": pytest.approx(stats.wilcoxon(x, alternative=side).pvalue),
        "permutation": pytest.approx(flips.pvalue, abs=1e-9 if count < 14 else 0.015),
    }


@pytest.mark.parametrize(("centre", "count"), [(0.5, 5), (-1, 12), (0, 54), (8, 2), (30, 9)])
def test_the_effect_sizes_interval(probe, centre, count):
    x = np.random.default_rng(count).normal(centre, 1, count)
    t = stats.ttest_1samp(x, 0).statistic
    assert stats.nct.cdf(t, count - 1, probe("effect", x) * np.sqrt(count)) == pytest.approx([0.975, 0.025], abs=1e-6)


def test_equal_differences_prove_no_more_than_their_signs(probe):
    assert probe("paired", [0.3 - 0.2, 0.1])["t"] == 0.5


@pytest.mark.parametrize("count", [6, 12, 15, 40])
def test_a_few_trials_do_not_collapse_to_a_point(probe, count):
    points = probe("tsne", np.eye(count) + 0.1 * np.random.default_rng(count).normal(size=(count, count)))
    assert len(np.unique(points.round(2), axis=0)) == count


def test_embeddings(probe):
    x = RANDOM.normal(size=(400, 20)) + 3 * RANDOM.normal(size=(5, 20))[np.arange(400) % 5]
    assert_allclose(np.abs(probe("pca", x)), np.abs(decomposition.PCA(2).fit_transform(x)), atol=1e-3)
    theirs = manifold.trustworthiness(x, manifold.TSNE(random_state=0).fit_transform(x))
    assert manifold.trustworthiness(x, probe("tsne", x)) > theirs - 0.01
