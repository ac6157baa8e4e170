"""What a file means is settled by one set of rules, so each rule is tried on every format that can show it."""

import graphlib
import json
import re
import shutil

import h5py
import mne
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose
from support import EVENTS, ROOT, assert_cut_from, epochs_of, evoke, info, refusal, rows_of, study_of, variant
from writers import NAMES, WRITERS, waves, write_brainvision, write_csv, write_edf, write_eeglab, write_fif, write_xdf

FORMATS = [*WRITERS, "npz", "mat"]
CODES = {"a": ["1", "S 1"], "b": ["2", "S 2"]}


def saved(folder, ending, rows, names):
    """The recording, and the [data] keys that it needs."""
    path = folder / f"one_raw.{ending}"
    if ending in WRITERS:
        return WRITERS[ending](path, rows, 100, names), {}
    content = {"x": rows, "fs": 100, "names": np.array(names)}
    np.savez(path, **content) if ending == "npz" else scipy.io.savemat(path, content)
    return path, {"variables": {"signal": "x", "sfreq": "fs", "channel_names": "names"}, "axes": ["channel", "time"]}


def pulses(*spans, rest=0):
    line = np.full(600, float(rest))
    for begin, end, code in spans or [(100, 110, 1), (250, 260, 2), (400, 410, 1)]:
        line[begin:end] += code
    return line


def epochs_with(folder, ending, extra, data=None, classes=CODES, **preprocess):
    path, needed = saved(folder, ending, np.vstack([waves(), *extra.values()]), NAMES + list(extra))
    return epochs_of(study_of(path, classes, needed | (data or {}), **preprocess))


def roles_of(path, *options):
    return {channel["name"]: channel["role"] for channel in info(path, *options)["channels"]}


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize("name", ["Status", "STI 014", "Trig1"])
def test_a_trigger_channel_gives_events_and_is_no_eeg(tmp_path, ending, name):
    epochs = epochs_with(tmp_path, ending, {name: pulses()})
    assert epochs["channels"] == NAMES
    assert_cut_from(epochs, waves())


@pytest.mark.parametrize("ending", FORMATS)
def test_eye_heart_and_service_channels_are_no_eeg(tmp_path, ending):
    others = ["HEO", "VEO", "EKG", "COUNTER", "INTERPOLATED", "RAW_CQ", "CQ_AF3", "EEG.Battery", "MarkerIndex", "GYROX"]
    epochs = epochs_with(tmp_path, ending, dict(zip(others, waves(10, seed=1), strict=True)) | {"TRIGGER": pulses()})
    assert epochs["channels"] == NAMES
    assert "are not EEG and are left out: HEO, VEO, EKG" in epochs["said"]


@pytest.mark.parametrize("ending", FORMATS)
def test_the_study_overrules_roles_trigger_and_mask(tmp_path, ending):
    extra = {"X1": pulses() + pulses((50, 300, 64)), "Trigger": pulses((500, 510, 1)), "EOG": waves(seed=1)[0]}
    data = {"trigger_channel": "X1", "trigger_mask": 15, "channel_types": {"EOG": "eeg", "Cz": "emg"}}
    epochs = epochs_with(tmp_path, ending, extra, data)
    assert epochs["channels"] == ["Fz", "Pz", "EOG"]
    assert_cut_from(epochs, np.vstack([waves()[::2], extra["EOG"]]))


def test_a_mistyped_override_is_refused(tmp_path):
    path, out = write_edf(tmp_path / "a.edf", waves(), 100, events=EVENTS), tmp_path / "a.h5"
    assert "Did you mean 'Cz'" in refusal("epochs", study_of(path, data={"channel_types": {"Czz": "eog"}}), "-o", out)
    assert "Did you mean 'eog'" in refusal("epochs", study_of(path, data={"channel_types": {"Cz": "eoh"}}), "-o", out)
    assert "data.trigger_channel" in refusal("epochs", study_of(path, data={"trigger_channel": "X"}), "-o", out)


@pytest.mark.parametrize("ending", FORMATS)
def test_a_return_to_a_held_code_is_no_event_but_a_labels_step_down_is(tmp_path, ending):
    line = pulses((100, 160, 1), (120, 130, 8), (250, 310, 2), (300, 320, 8), (400, 460, 1))
    epochs = epochs_with(tmp_path, ending, {"Trigger": line}, classes={"a": [1], "b": [2, 8]})
    assert_cut_from(epochs, waves())
    assert "data.trigger_mask separates them" in epochs["said"]
    steps = pulses((100, 260, 1), (130, 180, 2), (400, 460, 1))
    assert epochs_with(tmp_path, ending, {"label": steps}, classes={"a": [1], "b": [3]})["labels"] == [0, 1, 0, 0]


def trigger_counts(folder, line, ending="edf", name="Trigger"):
    found = info(WRITERS[ending](folder / f"a.{ending}", np.vstack([waves()[0], line]), 100, ["Fz", name]))
    return found["event_counts"], " ".join(found["warnings"])


def steps(*bursts):
    """Each burst's codes in turn, ten samples each, with a rest before it."""
    return np.resize(np.repeat([code for burst in bursts for code in (0, *burst)] + [0] * 60, 10), 600)


def test_several_overlaps_leave_one_event_for_the_held_code(tmp_path):
    assert trigger_counts(tmp_path, steps([1, 129, 193, 65, 1], [1], [1]))[0] == {"1": 3, "129": 1, "193": 1}


@pytest.mark.parametrize(("name", "rest"), [("Status", []), ("Event", [0])])
def test_a_buttons_release_is_no_event_among_states_or_markers_either(tmp_path, name, rest):
    line = np.resize(np.repeat([0] + [1, 257, 1, *rest, 2, 258, 2, *rest] * 3 + [2 - 2 * len(rest)] * 60, 10), 600)
    counts, said = trigger_counts(tmp_path, line, "vhdr", name)
    assert (counts, "Codes overlap" in said) == ({"1": 3, "2": 3, "257": 3, "258": 3}, True)


@pytest.mark.parametrize("name", ["Marker", "label"])
def test_two_states_that_differ_in_a_high_bit_are_no_button(tmp_path, name):
    assert trigger_counts(tmp_path, np.repeat([0, 0] + [36, 100] * 5, 50), "csv", name)[0] == {"36": 5, "100": 5}


def test_a_code_that_comes_back_after_another_is_warned_of(tmp_path):
    assert "is interrupted by another" in trigger_counts(tmp_path, steps([1, 128, 1], [1], [1]))[1]
    assert "is interrupted by another" not in trigger_counts(tmp_path, steps([1, 128], [1], [1]))[1]


def test_a_code_that_also_comes_alone_is_no_sum(tmp_path):
    assert trigger_counts(tmp_path, steps([1, 3, 2], [3], [1, 3, 2], [3]))[0] == {"1": 2, "2": 2, "3": 4}


@pytest.mark.parametrize("idle", [0, 0xFE00])
def test_an_upper_bit_that_marks_blocks_is_part_of_the_code(tmp_path, idle):
    line = steps([1], [1], [1], [1], [1]) + pulses((40, 600, 256), rest=0x1C0000 + idle)
    counts = trigger_counts(tmp_path, line, "bdf", "Status")[0]
    assert (counts["1"], counts["257"]) == (2, 3)


def test_a_channel_that_is_left_out_may_be_missing_from_some_files(tmp_path):
    write_edf(tmp_path / "1.edf", waves(), 100, events=EVENTS)
    write_edf(tmp_path / "2.edf", waves(4, seed=1), 100, [*NAMES, "X1"], EVENTS)
    assert epochs_of(study_of(tmp_path / "{subject}.edf", data={"channel_types": {"X1": "eog"}}))["channels"] == NAMES


def test_a_devices_service_channels_are_no_eeg(tmp_path):
    others = ["HighBitFlex", "SaturationFlag", "Time_Offset", "ADC_Status", "ADC_Sequence", "FE.Blink", "MC.Action"]
    others += ["DeltaTime", "EventType", "AF3_CQ", "Acc-X", "LHE", "Left_Eye"]
    extra = dict(zip(others, waves(len(others), seed=1), strict=True)) | {"Trigger_Ch": pulses()}
    assert_cut_from(epochs_with(tmp_path, "vhdr", extra), waves())


def test_a_trigger_that_never_rests_holds_states(tmp_path):
    path = write_edf(tmp_path / "a.edf", [waves()[0], np.repeat([0, 1, 3, 1, 3, 1], 100)], 100, ["Fz", "Trigger"])
    assert info(path)["event_counts"] == {"1": 3, "3": 2}


@pytest.mark.parametrize("ending", ["bdf", "vhdr", "set", "xdf", "csv", "npz"])
def test_trigger_bits_that_idle_high_are_taken_off(tmp_path, ending):
    line = {"Status": pulses(rest=0x1CFF00)}
    assert_cut_from(epochs_with(tmp_path, ending, line), waves())
    assert_cut_from(epochs_with(tmp_path, ending, line, classes={"a": [65281], "b": [65282]}), waves())


def test_high_codes_that_mean_what_they_say_stay(tmp_path):
    path = write_edf(tmp_path / "a.edf", [waves()[0], pulses(rest=768)], 100, ["Fz", "Trigger"])
    assert info(path)["event_counts"] == {"768": 3, "769": 2, "770": 1}


@pytest.mark.parametrize("ending", ["bdf", "set", "csv"])
@pytest.mark.parametrize("system_bits", [0x1C0000, 0])
def test_a_biosemi_pause_is_a_boundary(tmp_path, ending, system_bits):
    status = pulses(rest=system_bits) + pulses((0, 100, 1 << 16), (270, 370, 1 << 16))
    epochs = epochs_with(tmp_path, ending, {"Status": status}, classes={"a": [1], "b": [2]}, epoch=[0, 0.15])
    assert epochs["labels"] == [0, 1, 0]
    assert "gap or edge" in refusal(
        "epochs", variant(tmp_path / "study.toml", "s.toml", preprocess={"epoch": [0, 0.5]}), "-o", tmp_path / "a.h5"
    )


def test_events_held_twice_count_once_and_the_markers_win(tmp_path):
    rows = np.vstack([waves(), pulses((97, 110, 1), (247, 260, 2), (397, 410, 1), (500, 510, 2)) * 1e6])
    path = write_eeglab(tmp_path / "a.set", rows, 100, [*NAMES, "STIM"], EVENTS)
    epochs = epochs_of(study_of(path))
    assert_cut_from(epochs, waves())
    assert "disagree on how often these codes occur: 2" in epochs["said"]
    assert epochs_of(study_of(path, data={"trigger_channel": "STIM"}))["trials"]["onset"] == [0.97, 2.47, 3.97, 5]


def test_a_fast_trigger_does_not_set_the_rate(tmp_path):
    path = write_edf(tmp_path / "a.edf", [*waves(), np.repeat(pulses(), 4)], [100] * 3 + [400], [*NAMES, "Trigger"])
    assert_cut_from(epochs_of(study_of(path)), waves())


@pytest.mark.parametrize("ending", ["edf", "vhdr", "set", "xdf", "fif"])
@pytest.mark.parametrize("word", ["boundary", "-99", "EDGE boundary"])
def test_nothing_crosses_a_marked_boundary(tmp_path, ending, word):
    rows = waves()
    rows[:, 420:] += 20000
    path = WRITERS[ending](tmp_path / f"a_raw.{ending}", rows, 100, events=[*EVENTS, (4.2, word)])
    epochs = epochs_of(study_of(path, CODES, bandpass=[1, 30]))
    assert epochs["labels"] == [0, 1]
    assert np.abs(epochs["data"]).max() < 400


@pytest.mark.parametrize("ending", ["edf", "vhdr", "set", "fif"])
def test_trials_in_a_bad_span_are_dropped_as_by_mne(tmp_path, ending):
    events = [*EVENTS, (1.5, "BAD_after", 0.9), (3.2, "BAD_blink", 0.9), (5, "1")]
    path = WRITERS[ending](tmp_path / f"a_raw.{ending}", waves(), 100, events=sorted(events))
    raw = mne.io.read_raw_fif(write_fif(tmp_path / "b_raw.fif", waves(), 100, events=events), verbose="error")
    kept = mne.Epochs(raw, mne.events_from_annotations(raw)[0], tmin=0, tmax=0.49, baseline=None, preload=True)
    for rate in (100, 50):
        epochs = epochs_of(study_of(path, CODES, resample=rate))
        assert epochs["trials"]["onset"] == list(kept.events[:, 0] / 100) == [1, 2.5, 5]
    assert epochs["meta"]["notes"]["counts"][0]["dropped"] == {"marked as bad": 1}
    assert len(epochs_of(study_of(path, CODES, {"bad_spans": False}))["labels"]) == 4


def test_a_class_called_bad_is_no_bad_span(tmp_path):
    path = write_edf(tmp_path / "a.edf", waves(), 100, events=[(1, "good", 1), (2.5, "bad", 1), (4, "good", 1)])
    assert_cut_from(epochs_of(study_of(path, {"good": ["good"], "bad": ["bad"]})), waves())


@pytest.mark.parametrize("unit", ["?V", "\xe6V", "counts", "\xff\xfd"])
def test_an_unknown_unit_leaves_a_channel_eeg_and_can_be_overruled(tmp_path, unit):
    path = write_edf(tmp_path / "a.edf", waves(), 100, ["1", "2", "3"], EVENTS, unit=unit)
    assert "is not known" in epochs_of(study_of(path))["said"]
    assert_cut_from(epochs_of(study_of(path, data={"unit": "mV"})), 1000 * waves())


def test_stated_types_and_other_units_give_roles(tmp_path):
    types = {"Fz": "EEG", "A": "EOG", "B": "Misc", "EOG1": "EEG", "D": "Trigger"}
    path = write_xdf(tmp_path / "a.xdf", np.vstack([waves(4), pulses()]), 100, list(types), types=types)
    assert roles_of(path) == {"Fz": "eeg", "A": "eog", "B": "other", "EOG1": "eog"}
    assert info(path)["event_counts"] == {"1": 2, "2": 1}
    path = write_brainvision(tmp_path / "a.vhdr", waves(), 100, ["Fz", "Skin", "ECG"])
    path.write_text(path.read_text().replace("Skin,,0.5,µV", "Skin,,0.5,µS"))
    assert roles_of(path, "--unit", "mV") == {"Fz": "eeg", "Skin": "other", "ECG": "ecg"}
    assert info(path)["channels"][2]["type"] == "other"


def test_info_gives_each_decision_with_its_reason(tmp_path):
    path = write_edf(tmp_path / "a.edf", [*waves(), pulses()], 100, ["Fz", "HEO", "X", "Status"])
    decided = {
        (one["topic"], one["choice"]): one["reason"] for one in info(path, "--channel-type", "X=emg")["decisions"]
    }
    assert decided["roles", "Trigger: Status."] == decided["roles", "EOG: HEO."] == "The name says so."
    assert decided["roles", "EMG: X."] == "data.channel_types says so."
    assert {topic for topic, _ in decided} == {"roles", "units", "clock", "events", "positions"}
    assert "3 events come from Status." in evoke("info", path).stdout


@pytest.mark.parametrize("ending", FORMATS)
def test_a_nameless_trigger_is_caught_by_its_values(tmp_path, ending):
    extra = {"E4": pulses(), "E5": np.arange(600) % 128, "Trigger": pulses()}
    said = epochs_with(tmp_path, ending, extra)["said"]
    assert "only a few distinct values, as a trigger or a flag does: E4." in said
    assert "as a counter or a clock does: E5." in said


@pytest.mark.parametrize("leak", ["none", "level", "power"])
def test_a_channel_that_gives_the_class_away_is_named_before_training(tmp_path, leak):
    random = np.random.default_rng(0)
    labels, x = np.arange(60) % 2 + 1, random.normal(0, 10, (60, 3, 50))
    x[:, 0, 20:30] += 10 * labels[:, None]
    if leak == "level":
        x[:, 1, 5] += 100 * labels
    if leak == "power":
        x[:, 1] *= 3.0 ** labels[:, None]
    np.savez(tmp_path / "a.npz", x=x, y=labels)
    data = {"variables": {"signal": "x", "labels": "y"}, "axes": ["trial", "channel", "time"], "sfreq": 100}
    study = study_of(tmp_path / "a.npz", data=data | {"channel_names": NAMES})
    study = variant(study, "s.toml", evaluation={"protocol": "within-subject", "folds": 2}, model=[{"name": "lda"}])
    before = evoke("run", study, "--out", tmp_path / "run").stderr.partition("tasks to run")[0]
    assert ("hardly ever: Cz." in before) == ("gives the class away" in before) == (leak != "none")


def test_projectors_are_applied_as_by_mne(tmp_path):
    names = [*NAMES, "C3", "C4"]
    raw = mne.io.read_raw_fif(write_fif(tmp_path / "a_raw.fif", waves(5), 100, names, EVENTS), preload=True)
    raw.info["bads"] = ["C4"]
    raw.set_eeg_reference(projection=True)
    raw.add_proj(mne.compute_proj_raw(raw, n_eeg=2))
    raw.save(tmp_path / "b_raw.fif")
    theirs = mne.Epochs(raw, mne.events_from_annotations(raw)[0], tmin=0, tmax=0.49, baseline=None, preload=True)
    assert_allclose(epochs_of(study_of(tmp_path / "b_raw.fif"))["data"], theirs.get_data() * 1e6, atol=0.01)
    assert_cut_from(epochs_of(study_of(tmp_path / "b_raw.fif", data={"projectors": False})), waves(5))


def test_a_refusal_for_lack_of_events_keeps_its_cause(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", waves(), 100, events=EVENTS)
    path.with_suffix(".vmrk").unlink()
    said = refusal("epochs", study_of(path), "-o", tmp_path / "a.h5")
    assert "has no events" in said
    assert "'a.vmrk' is missing" in said


def test_a_warning_for_many_files_is_said_once(tmp_path):
    for person in range(6):
        times = np.arange(600) / (100 + person / 100)
        write_csv(tmp_path / f"{person}.csv", waves(seed=person), 100, events=EVENTS, times=times)
    said = epochs_of(study_of(tmp_path / "{subject}.csv"))["said"]
    assert said.count("The rate is not stated") == said.count("No unit is stated") == 1


def test_a_run_of_an_older_reading_is_joined_only_if_its_epochs_are_the_same(tmp_path):
    folder = shutil.copytree(ROOT / "tests/versions/1", tmp_path / "old")
    assert "0 of 4 tasks to run" in evoke("run", folder / "study.toml", "--out", folder / "run").stderr
    with h5py.File(folder / "run/epochs.h5", "r+") as file:
        file["data"][0] = np.roll(file["data"][0], 3, axis=1)
    assert "read the same files differently" in refusal("run", folder / "study.toml", "--out", folder / "run")


def test_an_older_model_reads_files_as_it_learnt_them(tmp_path):
    example = ROOT / "tests/versions/1"
    raw = mne.io.read_raw_edf(example / "S1.edf", preload=True, verbose="error")
    raw.annotations.append(0, 20, "BAD_start")
    raw.set_eeg_reference(projection=True).save(tmp_path / "a_raw.fif")
    evoke("predict", example / "model.h5", tmp_path / "a_raw.fif", "-o", tmp_path / "a.csv")
    now, then = (
        [float(row["p_present"]) for row in rows_of(path)] for path in (tmp_path / "a.csv", example / "predictions.csv")
    )
    assert now == pytest.approx(then, abs=1e-3)


def test_a_side_file_that_appears_later_is_not_hidden_by_the_cache(tmp_path):
    study = study_of(write_fif(tmp_path / "a_raw.fif", waves(), 100, events=EVENTS))
    assert epochs_of(study)["labels"] == [0, 1, 0]
    mne.Annotations([0.9], [0.5], ["BAD_later"]).save(tmp_path / "a-annot.fif")
    assert epochs_of(study)["labels"] == [1, 0]


def test_names_beyond_latin_1_survive_an_export_to_fif(tmp_path):
    for seed, person in enumerate("甲乙"):
        write_edf(tmp_path / f"{person}.edf", waves(seed=seed), 100, events=EVENTS)
    study = study_of(tmp_path / "{subject}.edf", {"左手": [1], "右手": [2]})
    assert "Latin-1" in evoke("epochs", study, "-o", tmp_path / "a-epo.fif").stderr
    read = mne.read_epochs(tmp_path / "a-epo.fif", verbose="error")
    rows = read.metadata if isinstance(read.metadata, list) else json.loads(read.metadata.to_json(orient="records"))
    assert len(read.event_id) == 2
    assert [(row["subject"], row["class"]) for row in rows[:2]] == [("乙", "左手"), ("乙", "右手")]
    assert info(tmp_path / "a-epo.fif")["event_counts"] == {"左手": 4, "右手": 2}


def test_includes_between_cores_folders_point_one_way():
    order = [
        "base",
        "text",
        "recording",
        "montage",
        "signal",
        "stats",
        "embed",
        "interpret",
        "io",
        "study",
        "simulate",
        "run",
    ]
    assert {path.name for path in (ROOT / "core").iterdir() if path.is_dir()} == set(order)
    for path in (ROOT / "core").glob("*/*"):
        used = {line.split("/")[1] for line in path.read_text().splitlines() if line.startswith('#include "core/')}
        assert used <= set(order[: order.index(path.parent.name) + 1]), path


def test_the_models_units_form_no_cycle_and_plugins_need_nothing_of_the_worker():
    uses = {}
    for path in (
        *(ROOT / "models").rglob("*.h"),
        *(ROOT / "models").rglob("*.cpp"),
        *(ROOT / "plugins").glob("*/*.cpp"),
    ):
        unit = str(path.relative_to(ROOT).with_suffix(""))
        text = path.read_text()
        used = set(re.findall(r'#include "(models/[\w/]+)\.h"', text)) - {unit}
        uses.setdefault(unit, set()).update(used)
        if not unit.startswith("models/worker") and "first release may include this path" not in text:
            assert not any(other.startswith("models/worker") for other in used), path
    assert len(uses) > 50
    graphlib.TopologicalSorter(uses).prepare()
