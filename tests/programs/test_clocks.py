"""Gaps, jitter, files that were cut off, and events from files of their own."""

import datetime
import struct

import mne
import numpy as np
import pytest
from support import EVENTS, assert_cut_from, epochs_of, info, refusal, study_of, write_study
from writers import NAMES, WRITERS, waves, write_csv, write_edf, write_fif, write_xdf, xdf_header, xdf_samples

RATE = 256


def in_packets(times, size):
    return times[np.minimum(np.arange(len(times)) // size * size + size - 1, len(times) - 1)]


def with_stall(times, _):
    held = times[len(times) // 3] + 0.3
    return np.where((times > held - 0.3) & (times < held), held, times)


def on_a_coarse_clock(times, random):
    """Packets are stamped a little too fast, and catch up when a 16 ms clock ticks. Now and then it ticks too soon."""
    packet = np.round(times * RATE).astype(int) // 12
    return times - packet % 8 * 0.002 + 0.016 * (random.random(packet[-1] + 1) < 0.02)[packet]


JITTERS = {
    "sawtooth": on_a_coarse_clock,
    "exact": lambda times, _: times,
    "rounded": lambda times, _: times.round(3),
    "coarse clock": lambda times, _: np.ceil(times / 0.0157) * 0.0157,
    "normal": lambda times, random: times + random.normal(0, 0.002, len(times)),
    "late": lambda times, random: times + random.exponential(0.003, len(times)),
    "bursts": lambda times, random: in_packets(times + random.exponential(0.002, len(times)), 12),
    "chunks": lambda times, random: times + random.normal(0, 0.005, len(times))[np.arange(len(times)) // 32],
    "arrival": lambda times, _: in_packets(times, 24) + np.round(times * RATE) % 24 * 0.0002,
    "stall": with_stall,
    "one early": lambda times, _: times - 0.1 * (np.arange(len(times)) == 1500),
    "wander": lambda times, _: times + 0.02 * np.sin(times / 3),
}


def gaps_in(folder, ending, times):
    path = WRITERS[ending](folder / f"a.{ending}", waves(1, len(times)), RATE, ["Fz"], times=times)
    found = info(path)
    assert found["sfreq"] == pytest.approx(RATE, rel=0.005)
    lost = [one["choice"] for one in found["decisions"] if one["choice"].startswith("Time is lost")]
    return [int(sample) for sample in lost[0].rstrip(".").split(": ")[1].split(", ")] if lost else []


@pytest.mark.parametrize("ending", ["csv", "xdf"])
@pytest.mark.parametrize("jitter", JITTERS)
@pytest.mark.parametrize("seconds", [12, 60])
def test_jitter_is_no_gap_but_lost_samples_are(tmp_path, ending, jitter, seconds):
    times = np.arange(seconds * RATE) / RATE
    for seed in range(3):
        assert gaps_in(tmp_path, ending, JITTERS[jitter](times, np.random.default_rng(seed))) == []
    lossy = np.delete(times, np.r_[1920 : 1920 + 48, 2448 : 2448 + 96])
    assert gaps_in(tmp_path, ending, JITTERS[jitter](lossy, np.random.default_rng(3))) == [1920, 2400]


@pytest.mark.parametrize("ending", ["csv", "xdf"])
def test_many_small_losses_are_each_found_and_leave_the_rate(tmp_path, ending):
    times = np.arange(30 * RATE) / RATE
    kept = np.flatnonzero(np.arange(len(times)) % 200 < 196)
    assert gaps_in(tmp_path, ending, times[kept].round(3)) == list(np.flatnonzero(np.diff(kept) > 1) + 1)


def test_stamps_that_run_fast_and_catch_up_lose_no_time(tmp_path):
    times = np.arange(60 * RATE) / RATE
    assert gaps_in(tmp_path, "xdf", times - 0.018 * (times % 10) / 10) == []


def write_with_gap(path, events=()):
    """Samples from 300 on lie 7 s later."""
    if path.suffix == ".edf":
        return write_edf(path, waves(), 100, events=events, starts=[0, 1, 2, 10, 11, 12])
    return WRITERS[path.suffix[1:]](path, waves(), 100, events=events, times=np.r_[0:300, 1000:1300] / 100)


@pytest.mark.parametrize("ending", ["edf", "csv", "xdf"])
@pytest.mark.parametrize("source", ["own", "table", "edf", "samples"])
def test_events_after_a_gap_land_on_the_recordings_clock(tmp_path, ending, source):
    events = [(1, "1"), (2.5, "2"), (11, "1")]
    path = write_with_gap(tmp_path / f"a.{ending}", events if source == "own" else ())
    (tmp_path / "table").write_text("onset,label\n1,1\n2.5,2\n5,2\n11,1\n")
    (tmp_path / "samples").write_text("sample,label\n100,1\n250,2\n400,1\n")
    write_edf(tmp_path / "cues.edf", waves(samples=1300), 100, events=events)
    epochs = epochs_of(study_of(path, data={} if source == "own" else {"events": source.replace("edf", "cues.edf")}))
    assert_cut_from(epochs, waves())
    assert ("1 events lie outside" in epochs["said"]) == (source == "table")


STAMPS = {
    "timestamp_ms": lambda t: f"{1000 * t:.0f}",
    "Timestamp [µs]": lambda t: f"{1e6 * t:.0f}",
    "Time (seconds)": lambda t: f"{t:.2f}",
    "time (ms)": lambda t: f"{1000 * t:.0f}",
    "lsl_timestamp": lambda t: f"{5000 + t:.2f}",
    "timestamp": lambda t: f"{1.7e12 + 1000 * t:.0f}",
    "datetime": lambda t: str(datetime.datetime(2024, 3, 1, 23, 59, 58) + datetime.timedelta(seconds=t)),
    "Time": lambda t: f"{datetime.datetime(2024, 3, 1, 23, 59, 58) + datetime.timedelta(seconds=t):%H:%M:%S.%f}",
    "Elapsed": lambda t: f"{(58 + t) // 60:02.0f}:{(58 + t) % 60:05.2f}",
}


@pytest.mark.parametrize("name", STAMPS)
def test_a_time_column_is_known_by_any_usual_name_and_in_any_unit(tmp_path, name):
    stamp, times = STAMPS[name], np.r_[0:300, 1000:1300] / 100
    rows = [",".join([stamp(t), *map(str, own), ""]) for t, own in zip(times, waves().T, strict=True)]
    (tmp_path / "a.csv").write_text("\n".join([",".join([name, *NAMES, "Comments"]), *rows]) + "\n")
    (tmp_path / "cues.csv").write_text(f"{name},label\n{stamp(1)},1\n{stamp(2.5)},2\n{stamp(11)},1\n")
    assert_cut_from(epochs_of(study_of(tmp_path / "a.csv", data={"events": "cues.csv"})), waves())


@pytest.mark.parametrize(
    "header", ["onset_ms,duration_ms", "Onset (ms),duration", "onset\uff08ms\uff09,duration\uff08ms\uff09"]
)
def test_onsets_and_durations_follow_the_unit_in_their_header(tmp_path, header):
    rows = ["1000,0,1", "2500,0,2", "3100,200,BAD_move", "4000,0,1", "4700,400,BAD_move", "5000,0,2"]
    (tmp_path / "cues.csv").write_text("\n".join([f"{header},label", *rows]))
    study = study_of(write_edf(tmp_path / "a.edf", waves(), 100), data={"events": "cues.csv"})
    assert_cut_from(epochs_of(study), waves())


def test_milliseconds_with_a_thousands_separator_are_refused(tmp_path):
    (tmp_path / "cues.csv").write_text('onset_ms,label\n900,1\n"2,500",2\n"4,000",1\n')
    study = study_of(write_edf(tmp_path / "a.edf", waves(), 100), data={"events": "cues.csv"})
    assert "thousands separator" in refusal("epochs", study, "-o", tmp_path / "a.h5")


def test_a_plain_time_and_a_sample_go_before_columns_that_only_look_like_times(tmp_path):
    rows = [f"{i // 100},{value},{-value},{i / 100}" for i, value in enumerate(waves()[0])]
    (tmp_path / "a.csv").write_text("\n".join(["timestamp_s,Fz,TMS,time", *rows]) + "\n")
    found = info(tmp_path / "a.csv")
    assert ([channel["name"] for channel in found["channels"]], found["sfreq"]) == (["Fz", "TMS"], 100)
    (tmp_path / "cues.csv").write_text("onset_ms,sample,label\n1300,100,1\n2800,250,2\n4300,400,1\n")
    study = study_of(write_edf(tmp_path / "a.edf", waves(), 100), data={"events": "cues.csv"})
    assert_cut_from(epochs_of(study), waves())


def test_the_two_halves_of_emotivs_time_are_no_clock(tmp_path):
    rows = [f"{value},{i // 100},{i % 100 * 10}" for i, value in enumerate(waves()[0])]
    (tmp_path / "a.csv").write_text("\n".join(["Fz,TIME_STAMP_s,TIME_STAMP_ms", *rows]) + "\n")
    assert "no readable time column" in refusal("info", tmp_path / "a.csv")


def test_a_rate_on_the_first_row_alone_is_no_channel(tmp_path):
    rows = [f"{i / 100};{value};{'' if i else 100}" for i, value in enumerate(waves()[0])]
    (tmp_path / "a.csv").write_text("\n".join(["Time (s);Fz;Sampling Rate", *rows]) + "\n")
    found = info(tmp_path / "a.csv")
    assert ([channel["name"] for channel in found["channels"]], found["sfreq"]) == (["Fz"], 100)
    assert "rate is not stated" not in str(found["warnings"])


def test_the_study_can_overrule_a_gap(tmp_path):
    path = write_with_gap(tmp_path / "a.csv", [(1, "1"), (2.5, "2"), (2.9, "1")])
    assert epochs_of(study_of(path))["labels"] == [0, 1]
    assert epochs_of(study_of(path, data={"gaps": False}))["labels"] == [0, 1, 0]


@pytest.mark.parametrize(("start", "ambiguous"), [(1.6e9, False), (0.5, True)])
def test_onsets_may_be_on_a_time_column_that_does_not_start_at_zero(tmp_path, start, ambiguous):
    path = write_csv(tmp_path / "a.csv", waves(), 100, times=start + np.arange(600) / 100)
    (tmp_path / "cues.csv").write_text(
        "onset,label\n" + "".join(f"{onset + (0 if ambiguous else start)},{code}\n" for onset, code in EVENTS)
    )
    epochs = epochs_of(study_of(path, data={"events": "cues.csv"}))
    assert_cut_from(epochs, waves())
    assert ("would also fit" in epochs["said"]) == ambiguous


def test_an_annotation_file_that_starts_later_is_placed_by_its_start_time(tmp_path):
    path = write_edf(tmp_path / "a.edf", waves(), 100)
    write_edf(tmp_path / "cues.edf", waves(), 100, events=[(at - 1, code) for at, code in EVENTS], start="00.00.01")
    assert_cut_from(epochs_of(study_of(path, data={"events": "cues.edf"})), waves())


def cropped_raw(folder, dated):
    """Its first stored sample is the acquisition's 2,000th."""
    raw = mne.io.RawArray(waves() * 1e-6, mne.create_info(NAMES, 100, "eeg"), first_samp=2000, verbose="error")
    raw.set_meas_date(datetime.datetime(2021, 3, 4, 5, 6, 7, 890000, datetime.UTC) if dated else None)
    raw.save(folder / "a_raw.fif")
    return raw.set_annotations(mne.Annotations([onset for onset, _ in EVENTS], 0, [code for _, code in EVENTS]))


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("name", ["cues-eve.fif", "cues.eve", "cues-annot.fif", "cues.txt", "cues.csv"])
def test_mne_events_and_annotations_fit_a_cropped_recording(tmp_path, name, dated):
    raw = cropped_raw(tmp_path, dated)
    if "eve" in name:
        mne.write_events(tmp_path / name, mne.events_from_annotations(raw)[0])
    elif name.endswith("csv"):
        # As Annotations.save writes it, which needs pandas.
        zero = (raw.info["meas_date"] or datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)).replace(tzinfo=None)
        rows = [
            f"{zero + datetime.timedelta(seconds=one['onset'])},0.0,{one['description']}\n" for one in raw.annotations
        ]
        (tmp_path / name).write_text("onset,duration,description\n" + "".join(rows))
    else:
        raw.annotations.save(tmp_path / name)
    assert_cut_from(epochs_of(study_of(tmp_path / "a_raw.fif", data={"events": name})), waves())


@pytest.mark.parametrize(("origin", "first"), [(None, 1), ("acquisition", 1), ("recording", 1.5)])
def test_the_study_chooses_where_onsets_fit_both_ways(tmp_path, origin, first):
    raw = mne.io.RawArray(waves() * 1e-6, mne.create_info(NAMES, 100, "eeg"), first_samp=50, verbose="error")
    raw.save(tmp_path / "a_raw.fif")
    raw.set_annotations(mne.Annotations([onset for onset, _ in EVENTS], 0, [code for _, code in EVENTS]))
    raw.annotations.save(tmp_path / "cues.txt")
    data = {"events": "cues.txt"} | ({"onsets": origin} if origin else {})
    epochs = epochs_of(study_of(tmp_path / "a_raw.fif", data=data))
    assert (epochs["trials"]["onset"][0], "data.onsets chooses" in epochs["said"]) == (first, origin is None)


def test_dated_onsets_need_a_dated_recording(tmp_path):
    rows = "".join(f"2020-01-01 00:00:0{onset},0,{code}\n" for onset, code in EVENTS)
    (tmp_path / "cues.csv").write_text("onset,duration,description\n" + rows)
    data = {"events": "cues.csv"}
    assert_cut_from(epochs_of(study_of(write_edf(tmp_path / "a.edf", waves(), 100), data=data)), waves())
    study = study_of(write_fif(tmp_path / "a_raw.fif", waves(), 100), data=data)
    assert "does not say when it began" in refusal("epochs", study, "-o", tmp_path / "a.h5")


@pytest.mark.parametrize("mark", ["4.8 1 n/a BAD_move", "4.8 1 BAD_move n/a", "4.8 1 BAD_move 9", "5.2 0 boundary n/a"])
def test_bids_takes_the_named_column_and_bad_spans_from_either(tmp_path, mark):
    folder = tmp_path / "sub-1/eeg"
    folder.mkdir(parents=True)
    write_edf(folder / "sub-1_task-x_eeg.edf", waves(), 100)
    rows = ["onset duration trial_type value", "1 0 2 1", "2.5 0.2 bad_face 2", "4 0 1 1", mark, "5 0 1 2"]
    (folder / "sub-1_task-x_events.tsv").write_text("\n".join(rows).replace(" ", "\t"))
    data = {"bids": ".", "event_column": "value"}
    study = write_study(tmp_path / "s.toml", data=data, classes={"a": [1], "b": [2]}, preprocess={"epoch": [0, 0.5]})
    assert_cut_from(epochs_of(study), waves())


@pytest.mark.parametrize("miss", [0.4, -0.4, 1.3, 30])
@pytest.mark.parametrize("places", [[0], [5], [12], [4, 5]])
def test_a_few_bad_clock_measurements_move_no_marker(tmp_path, miss, places):
    offsets = [(50 + i / 2, 50 + 1e-5 * i + (miss if i in places else 0)) for i in range(13)]
    path = write_xdf(tmp_path / "a.xdf", waves(), 100, events=EVENTS, offsets=offsets)
    assert_cut_from(epochs_of(study_of(path)), waves())


@pytest.mark.parametrize("miss", [0.05, -0.4, 30])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_nor_does_one_of_three(tmp_path, miss, place):
    offsets = [(20 + 35 * i, 50 + (miss if i == place else 0)) for i in range(3)]
    path = write_xdf(tmp_path / "a.xdf", waves(), 100, events=EVENTS, offsets=offsets)
    assert_cut_from(epochs_of(study_of(path)), waves())


@pytest.mark.parametrize("runs_at_its_rate", [False, True])
def test_a_numeric_marker_stream_that_claims_a_rate_gives_events(tmp_path, runs_at_its_rate):
    path = write_xdf(tmp_path / "a.xdf", waves(), 100)
    codes = {round(onset * 200): int(code) for onset, code in EVENTS}
    stamped = [
        (100 + i / 200, struct.pack("<i", codes.get(i, 0))) for i in (range(1200) if runs_at_its_rate else codes)
    ]
    path.write_bytes(path.read_bytes() + xdf_header(4, "Markers", 1, 200, "int32") + xdf_samples(4, stamped))
    assert_cut_from(epochs_of(study_of(path)), waves())


@pytest.mark.parametrize(
    ("ending", "part"), [("edf", "edf"), ("bdf", "bdf"), ("vhdr", "eeg"), ("fif", "fif"), ("csv", "csv")]
)
def test_a_file_that_was_cut_off_gives_what_is_whole(tmp_path, ending, part):
    path = WRITERS[ending](tmp_path / f"a_raw.{ending}", waves(), 100, events=EVENTS)
    data = path.with_suffix("." + part)
    data.write_bytes(data.read_bytes()[: -14 if ending == "csv" else -301])
    epochs = epochs_of(study_of(path, {"a": ["1", "S 1"], "b": ["2", "S 2"]}))
    assert_cut_from(epochs, waves())
    assert "cut off" in epochs["said"]
    assert 500 <= info(path)["n_samples"] < 600


@pytest.mark.parametrize("tail", [xdf_samples(1, [(106, bytes(12))])[:-5], b"\4\1", bytes(100)])
def test_an_xdf_file_whose_recorder_crashed_gives_its_whole_chunks(tmp_path, tail):
    path = write_xdf(tmp_path / "a.xdf", waves(), 100, events=EVENTS)
    path.write_bytes(path.read_bytes() + tail)
    epochs = epochs_of(study_of(path))
    assert_cut_from(epochs, waves())
    assert "incomplete chunk" in epochs["said"]


def test_channels_stored_in_turn_cannot_be_cut_off(tmp_path):
    path = WRITERS["vhdr"](tmp_path / "a.vhdr", waves(), 100, orientation="VECTORIZED")
    path.with_suffix(".eeg").write_bytes(path.with_suffix(".eeg").read_bytes()[:-301])
    assert "truncated" in refusal("info", path)


def test_records_beyond_a_stale_count_are_read(tmp_path):
    path = write_edf(tmp_path / "a.edf", waves(), 100, events=EVENTS)
    path.write_bytes(path.read_bytes()[:236] + b"2       " + path.read_bytes()[244:])
    epochs = epochs_of(study_of(path))
    assert_cut_from(epochs, waves())
    assert "promises 2 data records, but the file holds 6" in epochs["said"]
