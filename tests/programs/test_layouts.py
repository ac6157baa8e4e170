"""Tables, arrays and electrode files as devices and labs lay them out."""

import json

import mne
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose
from support import (
    EVENTS,
    assert_cut_from,
    epochs_of,
    evoke,
    refusal,
    results_of,
    rows_of,
    study_of,
    variant,
    write_study,
)
from writers import NAMES, waves, write_edf, write_speller

CODES = {round(onset * 100): code for onset, code in EVENTS}


def device_table(path, above, row):
    lines = [row(t, ",".join(map(str, column)), CODES.get(t, "")) for t, column in enumerate(waves().T)]
    path.write_text("\n".join([above, *lines]) + "\n")
    return path


DEVICES = {
    "emotiv": (
        "COUNTER,INTERPOLATED,AF3,T7,Pz,RAW_CQ,GYROX,MARKER,SYNC,CQ_AF3",
        lambda t, eeg, code: f"{t % 128},0,{eeg},{500 + t % 7},{t % 11},{code or 0},0,4",
    ),
    "emotiv without a header": (
        "title:a, sampling:100, labels:COUNTER AF3 T7 Pz RAW_CQ MARKER, chan:6, units:emotiv",
        lambda t, eeg, code: f"{t % 128},{eeg},{500 + t % 7},{code or 0}",
    ),
    "emotiv pro": (
        "title:a, sampling rate:eeg_100;mot_32, version:2.0\n"
        "Timestamp,EEG.Counter,EEG.AF3,EEG.T7,EEG.Pz,EEG.RawCq,MarkerIndex,MarkerType,MarkerValueInt,CQ.AF3,POW.AF3.Theta",
        lambda t, eeg, code: f"{1.6e9 + t / 100},{t},{eeg},480,{t if code else ''},{1 if code else ''},{code},4,",
    ),
    "openvibe": (
        "Time:100Hz,Epoch,C3,Cz,C4,Event Id,Event Date,Event Duration",
        lambda t, eeg, code: (
            f"{t / 100},{t // 32},{eeg}," + (f"33282:{code},{t / 100}:{t / 100},0:0" if code else ",,")
        ),
    ),
    "muse, a cell more": ("timestamps,TP9,AF7,AF8", lambda t, eeg, code: f"{t / 100},{eeg},{code or 0}"),
    "muse, a cell more at markers": (
        "timestamps,TP9,AF7,AF8",
        lambda t, eeg, code: f"{t / 100},{eeg}" + (code and f",{code}"),
    ),
    "muse, an empty header": ("timestamps,TP9,AF7,AF8,", lambda t, eeg, code: f"{t / 100},{eeg},{code or 0}"),
}


@pytest.mark.parametrize("device", DEVICES)
def test_device_tables_give_their_electrodes_and_events(tmp_path, device):
    path = device_table(tmp_path / "a.csv", *DEVICES[device])
    assert_cut_from(epochs_of(study_of(path, data={"sfreq": 100} if device == "emotiv" else {})), waves())


def test_a_row_of_units_under_the_header_is_followed(tmp_path):
    path = device_table(
        tmp_path / "a.csv", "Time,Fz,Cz,Pz,Marker\n[ms],[mV],[mV],[mV],", lambda t, eeg, code: f"{10 * t},{eeg},{code}"
    )
    assert_cut_from(epochs_of(study_of(path)), 1000 * waves())


def test_a_stray_separator_is_no_marker_column(tmp_path):
    path = device_table(
        tmp_path / "a.csv", "time,Fz,Cz,Pz", lambda t, eeg, _: f"{t / 100},{eeg}" + (",5" if t == 7 else "")
    )
    assert "line 9 has 5 cells" in refusal("info", path)


def test_numbered_channels_are_no_times(tmp_path):
    rows = [[*column, CODES.get(t, 0)] for t, column in enumerate(waves(10).T)]
    for names in ([str(i) for i in range(10)], *([f"{letter}{i + 1}" for i in range(10)] for letter in "ET")):
        path = write_rows(tmp_path / "a.csv", [[*names, "label"], *rows])
        assert_cut_from(epochs_of(study_of(path, data={"sfreq": 100})), waves(10))


@pytest.mark.parametrize("above", ["", "label\n", "hand\n"])
@pytest.mark.parametrize("words", [("L", "R"), ("left hand", "right hand")])
def test_a_label_file_of_words_needs_no_header(tmp_path, above, words):
    (tmp_path / "key.txt").write_text(above + "".join(f"{words[i]}\n" for i in (0, 1, 0)))
    path = write_edf(tmp_path / "a.edf", waves(), 100, events=EVENTS)
    study = study_of(path, {"a": [words[0]], "b": [words[1]]}, {"labels": {"file": "key.txt"}})
    assert_cut_from(epochs_of(study), waves())


TRIALS = waves(18, 20).reshape(6, 3, 20)
LABELS = ["win", "loss", "loss", "win", "loss", "win"]
TIMES = list(range(-40, 160, 10))
CLASSES = {"win": ["win"], "loss": ["loss"]}


def write_rows(path, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def trial_epochs(folder, rows, **data):
    write_rows(folder / "a.csv", rows)
    return epochs_of(write_study(folder / "s.toml", data={"files": "a.csv"} | data, classes=CLASSES))


def by_channel(*cells):
    return [[*(cell(i, name) for cell in cells), *TRIALS[i, c]] for i in range(6) for c, name in enumerate(NAMES)]


TRIAL_TABLES = {
    "a channel to a row": [
        ["Condition", "Electrode", *TIMES],
        *by_channel(lambda i, _: LABELS[i], lambda _, name: name),
    ],
    "sorted by channel, in seconds": [
        ["trial", "label", "", *(f"{time / 1000:.2E}" for time in TIMES)],
        *sorted(
            by_channel(lambda i, _: i, lambda i, _: LABELS[i], lambda _, name: name),
            key=lambda row: NAMES.index(row[2]),
        ),
    ],
    "a trial to a row": [
        [*(f"{name}_{time}ms" for name in NAMES for time in TIMES), "class"],
        *([*trial.ravel(), label] for trial, label in zip(TRIALS, LABELS, strict=True)),
    ],
    "headers as R spells them": [
        ["binlabel", "Electrode", *(f"X{time}".replace("-", ".") for time in TIMES)],
        *by_channel(lambda i, _: LABELS[i], lambda _, name: name),
    ],
    "as MNE-Python's data frames": [
        ["", "time", "condition", "epoch", *NAMES],
        *([20 * i + t, time, LABELS[i], i, *TRIALS[i, :, t]] for i in range(6) for t, time in enumerate(TIMES)),
    ],
    "epochs one below another": [
        ["time", "label", "epoch", *NAMES],
        *([time / 1000, LABELS[i], i, *TRIALS[i, :, t]] for i in range(6) for t, time in enumerate(TIMES)),
    ],
}


@pytest.mark.parametrize("layout", TRIAL_TABLES)
def test_tables_of_trials_give_epochs(tmp_path, layout):
    epochs = trial_epochs(tmp_path, TRIAL_TABLES[layout])
    assert (epochs["channels"], epochs["trials"]["event"]) == (NAMES, LABELS)
    assert_allclose(epochs["data"], TRIALS)
    assert_allclose(epochs["times"], np.divide(TIMES, 1000), atol=1e-9)


@pytest.mark.parametrize("between", [".", "-", "_"])
def test_an_electrodes_digit_is_no_part_of_the_time(tmp_path, between):
    names = ["C3", "C4", "O1"]
    header = [*(f"{name}{between}{time}" for name in names for time in TIMES), "class"]
    epochs = trial_epochs(tmp_path, [header, *TRIAL_TABLES["a trial to a row"][1:]])
    assert (epochs["channels"], epochs["times"][0]) == (names, pytest.approx(-0.04))


@pytest.mark.parametrize("column", ["subject", "PID", "ID"])
def test_stacked_epochs_are_split_by_their_people(tmp_path, column):
    rows = [["time", column, "condition", *NAMES]]
    rows += [[time, 7 + i // 3, LABELS[i], *TRIALS[i, :, t]] for i in range(6) for t, time in enumerate(TIMES)]
    if column == "ID":
        assert "say so in data.variables.subject" in trial_epochs(tmp_path, rows)["said"]
    epochs = trial_epochs(tmp_path, rows, **({"variables": {"subject": "ID"}} if column == "ID" else {}))
    assert epochs["subjects"] == ["7"] * 3 + ["8"] * 3
    assert_allclose(epochs["data"], TRIALS)


def test_a_mistyped_time_is_not_dropped_unseen(tmp_path):
    rows = [
        ["label", "#REF!", *TIMES[1:]],
        *([label, *trial[0] + 0.5] for trial, label in zip(TRIALS, LABELS, strict=True)),
    ]
    assert "Column 2, '#REF!', is not named by a time" in trial_epochs(tmp_path, rows)["said"]


def test_one_table_may_hold_several_people(tmp_path):
    header = ["ParticipantID", "Condition", "Trial", "Electrode", *(f"Time{t + 1}" for t in range(20))]
    rows = by_channel(
        lambda i, _: 7.0 + i // 3, lambda i, _: LABELS[i], lambda i, _: i % 3, lambda _, name: NAMES.index(name) + 1
    )
    epochs = trial_epochs(tmp_path, [header, *rows], sfreq=100, tmin=-0.04, channel_names=NAMES)
    assert epochs["subjects"] == ["7"] * 3 + ["8"] * 3
    assert_allclose(epochs["data"], TRIALS)
    write_rows(tmp_path / "a.csv", [header, *rows[:-1]])
    assert "line 17 has 2 of the 3 channels" in refusal("epochs", tmp_path / "s.toml", "-o", tmp_path / "a.h5")


def test_axes_say_that_rows_without_times_are_trials(tmp_path):
    rows = [
        ["y", *(f"V{t + 1}" for t in range(20))],
        *([label, *trial[0]] for trial, label in zip(TRIALS, LABELS, strict=True)),
    ]
    assert_allclose(trial_epochs(tmp_path, rows, axes=["trial", "time"], sfreq=100)["data"], TRIALS[:, :1])


def test_one_file_may_hold_several_runs_with_their_own_events(tmp_path):
    runs = np.empty(40, dtype=object)
    runs[:] = [{"X": waves(seed=run).T, "trial": [101, 251, 401], "y": [1, 2, 1], "fs": 100} for run in range(40)]
    scipy.io.savemat(tmp_path / "A01.mat", {"data": runs})
    variables = {
        role: "data.{run}." + field
        for role, field in [("signal", "X"), ("onsets", "trial"), ("labels", "y"), ("sfreq", "fs")]
    }
    epochs = epochs_of(
        study_of(tmp_path / "A{subject}.mat", data={"variables": variables, "axes": ["time", "channel"]})
    )
    assert epochs["trials"]["run"] == [str(run + 1) for run in range(40) for _ in range(3)]
    assert_allclose(epochs["data"][-1], waves(seed=39)[:, 400:450])


def test_a_row_of_time_gives_the_rate_and_the_gaps(tmp_path):
    trigger = [int(CODES.get(t, 0)) if t != 280 else 1 for t in range(600)]
    np.save(tmp_path / "a.npy", np.vstack([1.6e9 + np.r_[0:300, 320:620] / 100, waves(), trigger]))
    data = {"axes": ["channel", "time"], "channel_names": ["time", *NAMES, "marker"]}
    assert_cut_from(epochs_of(study_of(tmp_path / "a.npy", data=data)), waves())


def speller_study(folder):
    (folder / "study.toml").write_text(evoke("template", "bnci-003-2015").stdout)
    return variant(folder / "study.toml", "lda.toml", model=[{"name": "lda"}])


@pytest.mark.parametrize("pause", [500, 0])
def test_a_spellers_targets_come_from_its_flag(tmp_path, pause):
    write_speller(tmp_path / "s3.mat", {"train": "HELLO", "test": "A_9"}, pause)
    study = speller_study(tmp_path)
    trials = epochs_of(study)["trials"]
    assert "".join(trials["target"][::36]) == "A_9HELLO"
    assert trials["selection"] == list(np.repeat(range(8), 36))
    assert trials["round"] == list(np.repeat([0, 1, 2], 12)) * 8
    evoke("run", study, "--out", tmp_path / "run")
    assert {(row["session"], row["role"] == "test") for row in rows_of(tmp_path / "run/splits.csv")} == {
        ("train", False),
        ("test", True),
    }

    (tmp_path / "new").mkdir()
    write_speller(tmp_path / "new/x.mat", {"train": "AB", "test": "C"}, pause, "s4")
    evoke("train", study, "--model", "lda", "-o", tmp_path / "model.h5")
    evoke("predict", tmp_path / "model.h5", tmp_path / "new/x.mat", "-o", tmp_path / "a.csv")
    assert [row["file"].split("#")[1] for row in rows_of(tmp_path / "a.csv")] == ["4/test"] * 36 + ["4/train"] * 72


def test_flags_that_fit_no_item_are_refused(tmp_path):
    write_speller(tmp_path / "s3.mat", {"train": "HE", "test": "A"}, 500)
    study = speller_study(tmp_path)
    study.write_text(study.read_text().replace('"H"', '"?"', 1))
    assert "fit 0 items" in refusal("epochs", study, "-o", tmp_path / "a.h5")


def test_the_real_speller_spells(real_data, tmp_path):
    for path in (real_data / "speller-guger").glob("*.mat"):
        (tmp_path / path.name).symlink_to(path)
    evoke("run", speller_study(tmp_path), "--out", tmp_path / "run")
    people = results_of(tmp_path / "run")["models"][0]["selection"]["subjects"]
    assert len(people) == 5
    assert round(sum(5 * accuracy[14] for accuracy in people.values())) >= 20


SIDES = {"E1": (0, 9, 2), "E2": (9, 0, 2), "E3": (0, -9, 2), "E4": (-9, 0, 2), "E5": (0, 0, 9)}
LANDMARKS = {"Nz": (0, 10, 0), "LPA": (-8, 0, 0), "RPA": (8, 0, 0)}


def positions_of(study):
    epochs = epochs_of(study)
    return dict(zip(epochs["channels"], epochs["meta"]["layout"]["positions"], strict=True)), epochs["said"]


def assert_on_their_sides(study):
    wanted = np.array(list(SIDES.values()))
    assert_allclose(
        list(positions_of(study)[0].values()), wanted / np.linalg.norm(wanted, axis=1, keepdims=True), atol=0.01
    )


def turned(points, axes):
    return {name: " ".join(map(str, np.dot(axes, point))) for name, point in points.items()}


NOSE_FIRST = [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]


@pytest.mark.parametrize("ending", ["sfp", "elc", "tsv"])
@pytest.mark.parametrize("axes", [np.eye(3), NOSE_FIRST, [[0, 0, 1], [-1, 0, 0], [0, -1, 0]], np.diag([-1, 1, 1])])
def test_landmarks_give_an_electrode_files_axes(tmp_path, ending, axes):
    lines = "".join(
        f"{name} {':' if ending == 'elc' else ''} {point}\n" for name, point in turned(LANDMARKS | SIDES, axes).items()
    )
    (tmp_path / f"cap.{ending}").write_text({"elc": "Positions\n", "tsv": "name x y z\n", "sfp": ""}[ending] + lines)
    path = write_edf(tmp_path / "a.edf", waves(5), 100, list(SIDES), EVENTS)
    assert_on_their_sides(study_of(path, data={"montage": f"cap.{ending}"}))


@pytest.mark.parametrize(
    "names", [("Nz", "LHJ", "RHJ"), ("nasion", "left", "right"), ("NA", "AL", "AR"), ("Nz", "LeftPA", "RightPA")]
)
def test_landmarks_have_other_names_too(tmp_path, names):
    points = dict(zip(names, LANDMARKS.values(), strict=True)) | SIDES
    (tmp_path / "cap.sfp").write_text(
        "".join(f"{name} {point}\n" for name, point in turned(points, NOSE_FIRST).items())
    )
    path = write_edf(tmp_path / "a.edf", waves(5), 100, list(SIDES), EVENTS)
    assert_on_their_sides(study_of(path, data={"montage": "cap.sfp"}))


@pytest.mark.parametrize(
    ("system", "axes"), [("EEGLAB", NOSE_FIRST), ("CTF", NOSE_FIRST), ("CapTrak", np.eye(3)), ("Other", NOSE_FIRST)]
)
def test_bids_electrodes_follow_their_coordinate_system(tmp_path, system, axes):
    folder = tmp_path / "sub-1/eeg"
    folder.mkdir(parents=True)
    write_edf(folder / "sub-1_task-x_eeg.edf", waves(5), 100, list(SIDES), EVENTS)
    lines = "name x y z\n" + "".join(f"{name} {point}\n" for name, point in turned(SIDES, axes).items())
    (folder / "sub-1_electrodes.tsv").write_text(lines.replace(" ", "\t"))
    stated = {"EEGCoordinateSystem": system}
    if system == "Other":
        stated["AnatomicalLandmarkCoordinates"] = {
            name: np.dot(axes, point).tolist() for name, point in LANDMARKS.items()
        }
    (folder / "sub-1_coordsystem.json").write_text(json.dumps(stated))
    assert_on_their_sides(
        write_study(
            tmp_path / "s.toml", data={"bids": "."}, classes={"a": [1], "b": [2]}, preprocess={"epoch": [0, 0.5]}
        )
    )


def test_names_in_an_electrode_file_that_match_no_channel_are_listed(tmp_path):
    (tmp_path / "cap.sfp").write_text("E1 0 9 2\nE2 9 0 2\nE03x 0 -9 2\n")
    path = write_edf(tmp_path / "a.edf", waves(), 100, ["E1", "E2", "E3"], EVENTS)
    assert "match no channel: E03x." in positions_of(study_of(path, data={"montage": "cap.sfp"}))[1]


@pytest.mark.parametrize(
    ("names", "meant"),
    [
        (["P8", "P08", "Cz"], ["P8", "PO8", "Cz"]),
        (["F03", "P03", "Cz"], ["F3", "P3", "Cz"]),
        (["EEG Fpz-CPz", "EEG T8-CPz", "EEG Oz-CPz"], ["Fpz", "T8", "Oz"]),
        (["O9", "O10", "Cz"], ["I1", "I2", "Cz"]),
    ],
)
def test_names_get_the_places_that_they_mean(tmp_path, names, meant):
    found, plain = (
        positions_of(study_of(write_edf(tmp_path / "a.edf", waves(), 100, own, EVENTS)))[0] for own in (names, meant)
    )
    assert_allclose(list(found.values()), list(plain.values()))
    assert (
        epochs_of(study_of(write_edf(tmp_path / "a.edf", waves(), 100, names, EVENTS), channels=meant[2:]))["channels"]
        == names[2:]
    )


def test_o9_lies_where_mne_has_i1_and_a_bipolar_pair_lies_nowhere(tmp_path):
    theirs = mne.channels.make_standard_montage("colin27_1005").get_positions()["ch_pos"]["I1"]
    assert_allclose(
        mne.channels.make_standard_montage("colin27_1020").get_positions()["ch_pos"]["O9"], theirs, atol=0.002
    )
    path = write_edf(tmp_path / "a.edf", waves(), 100, ["Fp1-F7", "F7-T7", "T7-P7"], EVENTS)
    assert list(positions_of(study_of(path))[0].values()) == [None] * 3
