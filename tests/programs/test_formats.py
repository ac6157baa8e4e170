import json
import struct

import h5py
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose
from support import EVENTS, assert_cut_from, epochs_of, evoke, info, refusal, study_of, write_study
from writers import NAMES, WRITERS, waves, write_brainvision, write_csv, write_edf


def test_real_samples_match_their_answers(real_data):
    answers = json.loads((real_data / "formats/expected.json").read_text())
    wrong = []
    for name, answer in answers.items():
        found = info(real_data / "formats" / name)
        if "Hypnogram" in name or "musemonitor" in name:
            assert found["warnings"], name
            continue
        channels = {channel["name"]: channel for channel in found["channels"]}
        agrees = {key: found[key] == answer[key] for key in ("n_samples", "n_epochs", "event_counts") if key in answer}
        agrees["channels"] = list(channels) == answer["channels"]
        if answer.get("sfreq"):
            agrees["sfreq"] = found["sfreq"] == pytest.approx(answer["sfreq"], rel=1e-5)
        if probe := answer.get("probe"):
            own = channels.get(probe["channel"], {})
            for key in ("first_uV", "std_uV"):
                agrees[key] = own.get(key) == pytest.approx(probe[key], rel=1e-5, abs=1e-5 * probe["std_uV"])
        wrong += [
            (name, key, str(found.get(key))[:200], str(answer.get(key))[:200]) for key in agrees if not agrees[key]
        ]
    assert len(answers) == 45
    assert not wrong


@pytest.mark.parametrize("ending", WRITERS)
def test_each_format_gives_its_samples_at_its_events(tmp_path, ending):
    path = WRITERS[ending](tmp_path / f"one_raw.{ending}", waves(), 100, events=EVENTS)
    epochs = epochs_of(study_of(path, {"a": ["S 1"], "b": ["Stimulus/S  2"]} if ending == "vhdr" else None))
    assert epochs["channels"] == NAMES
    assert_cut_from(epochs, waves())


@pytest.mark.parametrize("kind", ["INT_16", "INT_32"])
def test_brainvision_with_renamed_files(tmp_path, kind):
    write_brainvision(tmp_path / "old.vhdr", waves(), 100, events=EVENTS, kind=kind, orientation="VECTORIZED")
    for old, new in [("old.vhdr", "new.vhdr"), ("old.eeg", "NEW.EEG"), ("old.vmrk", "new.Vmrk")]:
        (tmp_path / old).rename(tmp_path / new)
    assert "NEW.EEG" in " ".join(info(tmp_path / "new.vhdr")["warnings"])
    assert_cut_from(epochs_of(study_of(tmp_path / "new.vhdr", {"a": ["S 1"], "b": ["S 2"]})), waves())


@pytest.mark.parametrize("ending", ["mat", "npz", "h5"])
def test_arrays_by_variables_and_axes(tmp_path, ending):
    trials = np.stack([waves()[:, start : start + 50] for start in (100, 250, 400)])
    content, path = {"x": trials.transpose(2, 0, 1), "y": np.array([1, 2, 1]), "fs": 100.0}, tmp_path / f"one.{ending}"
    if ending == "mat":
        scipy.io.savemat(path, {"outer": content}, do_compression=True)
    elif ending == "npz":
        np.savez_compressed(path, **content)
    else:
        with h5py.File(path, "w") as file:
            file.update(content)
    prefix = "outer." if ending == "mat" else ""
    variables = {"signal": prefix + "x", "labels": prefix + "y", "sfreq": prefix + "fs"}
    assert_cut_from(
        epochs_of(study_of(path, data={"variables": variables, "axes": ["time", "trial", "channel"]})), waves()
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
        lambda text: ("Séance für µV\n\n" + text + ",,,,\n\n").encode("latin-1"),
        lambda text: ("# 脑电记录数据\n" + text).encode("gbk"),
    ],
)
def test_tables_however_they_were_saved(tmp_path, save):
    path = write_csv(tmp_path / "one.csv", waves() + 0.25, 100)
    path.write_bytes(save(path.read_text()))
    (tmp_path / "events.txt").write_bytes(
        save("onset,label\n" + "".join(f"{onset},{code}\n" for onset, code in EVENTS))
    )
    assert_cut_from(epochs_of(study_of(path, data={"events": "events.txt"})), waves() + 0.25)


def test_untidy_tables_lose_nothing_silently(tmp_path):
    path = write_csv(tmp_path / "one.csv", waves(), 100, events=[(1, "left"), (2.5, "right"), (4, "Left.")])
    header, *lines = path.read_text().splitlines()
    path.write_text("\n".join([header + ",Remarks", lines[0] + ",checked", *lines[1:]]))
    said = evoke("epochs", study_of(path, {"a": ["left"], "b": ["right"]}), "-o", tmp_path / "a.h5").stderr
    assert "'Remarks' holds no numbers" in said
    assert "'Left.' is in no class" in said
    path.write_text("\n".join([header, lines[0], "#DIV/0!,1,2,3,0", *lines[2:]]))
    assert "time of sample 2" in refusal("info", path)


def test_a_quoted_cell_may_hold_line_breaks(tmp_path):
    rows = waves()
    path = write_edf(tmp_path / "a.edf", rows, 100)
    table = 'onset,label,note\n1,1,"moved\n# twice, ""badly""\n9,2,"\n2.5,2,"\n4,1,5" screen\n'
    (tmp_path / "events.csv").write_text(table)
    assert_cut_from(epochs_of(study_of(path, data={"events": "events.csv"})), rows)


def test_headers_are_matched_however_their_spaces_were_typed(tmp_path):
    path = write_edf(tmp_path / "a.edf", waves(), 100)
    (tmp_path / "events.csv").write_text("Onset,Duration,Trial Type\n1,0,1\n2.5,0,2\nn/a,0,2\n4,0,1\n")
    study = study_of(path, data={"events": "events.csv"})
    assert_cut_from(epochs_of(study), waves())
    assert "n/a are left out: 1 of 4" in evoke("epochs", study, "-o", tmp_path / "a.h5").stderr
    (tmp_path / "b.csv").write_text("Sample\u00a0Index,Fz\n0,1.5\n1,2.5\n")
    assert [channel["name"] for channel in info(tmp_path / "b.csv", "--sfreq", 100)["channels"]] == ["Fz"]


def test_bids_sidecars_give_the_events(tmp_path):
    folder = tmp_path / "sub-07/eeg"
    folder.mkdir(parents=True)
    write_edf(folder / "sub-07_task-x_eeg.edf", waves(), 100)
    lines = "".join(f"{onset}\t0\t{code}\n" for onset, code in EVENTS)
    (folder / "sub-07_task-x_events.tsv").write_text("onset\tduration\ttrial_type\n" + lines)
    study = write_study(
        tmp_path / "s.toml", data={"bids": "."}, classes={"a": [1], "b": [2]}, preprocess={"epoch": [0, 0.5]}
    )
    epochs = epochs_of(study)
    assert epochs["subjects"] == ["07"] * 3
    assert_cut_from(epochs, waves())


def test_a_latin_byte_blocks_nothing(tmp_path):
    found = info(write_edf(tmp_path / "a.edf", waves(), 100, unit="µV", events=[(1, "Tür")]))
    assert found["event_counts"] == {"Tür": 1}
    assert found["channels"][0]["first_uV"] == list(waves()[0, :5])


def test_nothing_is_filtered_or_epoched_across_a_gap(tmp_path):
    rows = waves()
    events = [(1, "1"), (2.4, "2"), (2.8, "1"), (10, "2")]
    study = study_of(
        write_edf(tmp_path / "a.edf", rows, 100, events=events, starts=[0, 1, 2, 10, 11, 12]), bandpass=[1, 20]
    )
    before = epochs_of(study)
    assert before["labels"] == [0, 1, 1]
    rows[:, 300:] += 20000
    write_edf(tmp_path / "a.edf", rows, 100, events=events, starts=[0, 1, 2, 10, 11, 12])
    assert_allclose(epochs_of(study)["data"], before["data"], atol=0.02)


def test_a_missing_unit_warns_and_can_be_set(tmp_path):
    path = write_edf(tmp_path / "a.edf", waves(), 100, unit="")
    assert "microvolts are assumed" in " ".join(info(path)["warnings"])
    assert info(path, "--unit", "mV")["channels"][0]["first_uV"][0] == 1000 * waves()[0, 0]


def test_drift_is_no_implausible_amplitude_but_a_wrong_unit_is(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", waves(samples=6000) + 5 * np.arange(6000), 100)
    assert "implausible" not in " ".join(info(path)["warnings"])
    assert "implausible" in " ".join(info(path, "--unit", "mV")["warnings"])


def test_mixed_rates_rise_to_the_highest(tmp_path):
    slow = 1000 * np.sin(2 * np.pi * 3 * np.arange(300) / 50)
    path = write_edf(tmp_path / "a.edf", [waves()[0], slow], [100, 50], names=["Fz", "Cz"], events=EVENTS)
    assert_allclose(
        epochs_of(study_of(path))["data"][0, 1], 1000 * np.sin(2 * np.pi * 3 * np.arange(100, 150) / 100), atol=5
    )


def test_biosemi_system_bits_are_masked(tmp_path):
    status = np.full(600, 0x1C0000)
    status[100:110] += 7
    status[300:] += 0x010000
    path = write_edf(tmp_path / "a.bdf", [waves()[0], status], 100, names=["Fz", "Status"], bdf=True)
    assert info(path)["event_counts"] == {"7": 1}


def test_a_saturated_amplifier_is_not_taken_for_a_wrong_unit(tmp_path):
    rows = waves()
    rows[:2, 200:] = 3000
    warnings = info(write_edf(tmp_path / "a.edf", rows, 100))["warnings"]
    assert len(warnings) == 1
    assert warnings[0].endswith("saturates: Fz, Cz.")


def test_flat_huge_and_missing_values_are_flagged(tmp_path):
    rows = waves()
    rows[0], rows[1], rows[2, 120] = 5, rows[1] * 1e9, np.nan
    warnings = " ".join(info(write_csv(tmp_path / "a.csv", rows, 100))["warnings"])
    assert all(name in warnings for name in NAMES)
    rows = waves()
    rows[2, 120] = np.nan
    assert epochs_of(study_of(write_csv(tmp_path / "a.csv", rows, 100, events=EVENTS)))["labels"] == [1, 0]


def test_channels_are_matched_by_name_and_twins_refused(tmp_path):
    write_edf(tmp_path / "1.edf", waves(), 100, events=EVENTS)
    write_edf(tmp_path / "2.edf", waves(seed=1)[::-1], 100, names=["PZ.", "EEG Cz-Ref", "fz"], events=EVENTS)
    study = study_of(tmp_path / "{subject}.edf")
    assert_allclose(epochs_of(study)["data"][3], waves(seed=1)[:, 100:150])
    write_edf(tmp_path / "2.edf", waves(seed=1), 100, names=["Fz", "Cz", "Oz"], events=EVENTS)
    message = refusal("epochs", study, "-o", tmp_path / "out.h5")
    assert all(word in message for word in ("1.edf", "2.edf", "Pz", "Oz"))
    write_edf(tmp_path / "2.edf", waves(), 100, events=EVENTS)
    assert "same recording" in refusal("epochs", study, "-o", tmp_path / "out.h5")


@pytest.mark.parametrize("ending", WRITERS)
def test_damaged_files_are_read_or_refused_by_name(tmp_path, ending):
    path = WRITERS[ending](tmp_path / f"one_raw.{ending}", waves(samples=200), 100, events=EVENTS[:1])
    whole, random = path.read_bytes(), np.random.default_rng(7)
    for attempt in range(40):
        damaged = bytearray(whole[: random.integers(len(whole))] if attempt % 4 == 0 else whole)
        for place in random.integers(min(len(damaged), 1500) + 1, size=attempt % 4 * 3):
            damaged[place : place + 4] = [b"\xff\xff\xff\x7f", b"9999", b"\0\0\0\0", random.bytes(4)][
                random.integers(4)
            ]
        path.write_bytes(damaged)
        done = evoke("info", path, "--json", status=None)
        assert done.returncode == 0 or (done.returncode == 2 and path.name in done.stderr), (attempt, done.stderr)


def test_a_struct_that_claims_millions_of_elements_is_refused(tmp_path):
    path = WRITERS["set"](tmp_path / "a.set", waves(), 100, events=EVENTS)
    whole, three_events = path.read_bytes(), struct.pack("<4i", 5, 8, 1, 3)
    place = whole.rindex(three_events) + 12
    path.write_bytes(whole[:place] + struct.pack("<i", 50_000_000) + whole[place + 4 :])
    assert "a.set: its table of contents cannot be followed" in refusal("info", path)


def test_an_hdf5_index_that_runs_in_a_circle_is_refused(tmp_path):
    path = tmp_path / "a.h5"
    with h5py.File(path, "w") as file:
        file.update({"x": waves(), "fs": 100})
    damaged = bytearray(path.read_bytes())
    node = damaged.index(b"TREE")
    # The node becomes an inner one, and its own child.
    damaged[node + 5] = 1
    struct.pack_into("<q", damaged, node + 32, node)
    path.write_bytes(damaged)
    assert "damaged" in refusal("info", path)


@pytest.mark.parametrize("kind", ["<f2", ">f4", "<f8", "g", ">i2", "u1"])
def test_hdf5_numbers_of_any_width_are_read(tmp_path, kind):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["x"] = np.arange(120).reshape(3, 40).astype(kind)
    assert info(tmp_path / "a.h5", "--sfreq", 10)["channels"][1]["first_uV"] == [40, 41, 42, 43, 44]


def test_an_hdf5_number_whose_bits_overrun_its_bytes_is_refused(tmp_path):
    path = tmp_path / "a.h5"
    with h5py.File(path, "w") as file:
        file["x"] = waves().astype("<f8")
    double = struct.pack("<HH4B", 0, 64, 52, 11, 0, 52)
    path.write_bytes(path.read_bytes().replace(double, struct.pack("<HH4B", 0, 64, 52, 11, 0, 200)))
    assert "'x' is damaged" in refusal("info", path, "--sfreq", 100)


def test_a_sound_file_with_many_compressed_events_is_not_taken_for_damaged(tmp_path):
    path = WRITERS["set"](tmp_path / "a.set", waves(), 100, events=[(1.0, "1")] * 50_000)
    scipy.io.savemat(path, {"EEG": scipy.io.loadmat(path)["EEG"]}, appendmat=False, do_compression=True)
    assert info(path)["event_counts"] == {"1": 50_000}


def test_absurd_sizes_are_refused(tmp_path):
    path = write_edf(tmp_path / "a.edf", waves(), 100)
    whole = path.read_bytes()
    path.write_bytes(whole[:252] + b"9999" + whole[256:])
    assert "9999" in refusal("info", path)
    np.save(tmp_path / "a.npy", waves())
    (tmp_path / "a.npy").write_bytes(
        (tmp_path / "a.npy").read_bytes().replace(b"(3, 600), }        ", b"(3, 60000000000), }")
    )
    assert "a.npy" in refusal("info", tmp_path / "a.npy", "--sfreq", 100)
