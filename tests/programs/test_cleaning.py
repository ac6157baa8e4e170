"""The spans and components that a user marks."""

import numpy as np
from support import epochs_of, evoke, refusal, study_of, variant
from writers import write_fif

NAMES = ["Fp1", "Fz", "Cz", "Pz"]
MAPS = np.array([[9, 3, 1, 0], [0, 1, 3, 6], [1, 4, 1, 0], [0, -1, 3, -1]])
SECONDS = np.arange(6000) / 100
EVENTS = [(second, str(1 + second % 2)) for second in range(1, 59)]


def mixed(path, seed=0):
    """Blinks, a rhythm of 7 Hz and two kinds of noise."""
    random = np.random.default_rng(seed)
    blinks = 20 * np.exp(-(((SECONDS % 3.1) - 1) ** 2) / 0.01)
    sources = [blinks, 3 * np.sin(14 * np.pi * SECONDS), random.laplace(size=6000), random.uniform(-2, 2, 6000)]
    path.parent.mkdir(exist_ok=True)
    return write_fif(path, MAPS.T @ sources, 100, NAMES, EVENTS)


def test_a_marked_span_drops_the_trials_of_its_own_file(tmp_path):
    for seed, person in enumerate(["anna", "joanna"]):
        mixed(tmp_path / person / "eeg_raw.fif", seed)
    marks = [{"file": "anna/eeg_raw.fif", "seconds": [2.4, 4.1]}, {"file": "gone.fif", "seconds": [0, 1]}]
    study = study_of(tmp_path / "x", data={"files": "{subject}/eeg_raw.fif"}, marked_spans=marks, resample=50)
    epochs = epochs_of(study)
    kept = set(zip(epochs["subjects"], epochs["trials"]["onset"], strict=True))
    missing = {(person, at) for person in ["anna", "joanna"] for at, _ in EVENTS} - kept
    assert missing == {("anna", 2), ("anna", 3), ("anna", 4)}
    assert "have no effect: gone.fif" in epochs["said"]
    broken = variant(study, "s.toml", preprocess={"marked_spans": [{"file": "a"}]})
    assert "needs a file and its seconds" in refusal("epochs", broken, "-o", tmp_path / "a.h5")


def test_a_choice_overrules_the_component_that_has_its_map(tmp_path):
    path = mixed(tmp_path / "a_raw.fif")

    def sizes(*choices, **steps):
        chosen = [{"file": path.name, "remove": remove, "map": list(map(float, own))} for remove, own in choices]
        epochs = epochs_of(study_of(path, ica=True, **({"ica_choices": chosen} if chosen else {}), **steps))
        return epochs["data"].std(axis=(0, 2)), epochs["said"]

    usual = sizes()[0]
    assert usual[0] < 5 < usual[3]
    assert sizes((False, MAPS[0]))[0][0] > 20
    for steps in ({}, {"bandpass": [1, 30]}):
        assert sizes((True, -MAPS[1]), **steps)[0][3] < usual[3] / 5
    unchanged, said = sizes((True, [1, -1, 1, 1]))
    assert list(unchanged) == list(usual)
    assert "is not found" in said


def test_a_trial_that_is_excluded_by_its_onset_stays_so_under_other_classes_and_rates(tmp_path):
    path = mixed(tmp_path / "a_raw.fif")
    for classes, rate in [({"a": [1], "b": [2]}, 100), ({"b": [2], "a": [1]}, 64)]:
        epochs = epochs_of(study_of(path, classes, exclude=["a_raw.fif@3.000", "a_raw.fif@3.500"], resample=rate))
        assert epochs["trials"]["onset"][:3] == [1, 2, 4]
        assert "match no trial: a_raw.fif@3.500." in epochs["said"]


def test_the_command_line_draws_another_file_and_band(tmp_path):
    for seed, person in enumerate(["anna", "joanna"]):
        mixed(tmp_path / person / f"{person}_raw.fif", seed)
    study = study_of(tmp_path / "x", data={"files": "{subject}/*_raw.fif"}, ica=True, bandpass=[1, 40])
    for kind in ("raw-spectrum", "ica"):
        evoke("figure", study, kind, "--file", 1, "-o", tmp_path / "a.svg")
        assert "joanna_raw.fif" in (tmp_path / "a.caption.txt").read_text()
    assert "--file must be below 2" in refusal("figure", study, "ica", "--file", 2, "-o", tmp_path / "a.svg")
    evoke("figure", study, "band-power", "--band", "theta", "-o", tmp_path / "a.svg")
    assert "Theta" in (tmp_path / "a.caption.txt").read_text()
    assert "no band 'omega'" in refusal("figure", study, "band-power", "--band", "omega", "-o", tmp_path / "a.svg")
