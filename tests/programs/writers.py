"""Writers of small recordings, made from the formats' specifications. Signals are channel x time, in microvolts."""

import struct

import numpy as np
import scipy.io

NAMES = ["Fz", "Cz", "Pz"]


def waves(channels=3, samples=600, seed=0):
    return np.random.default_rng(seed).integers(-200, 200, (channels, samples)).astype(float)


def timed(events):
    """Events are (onset, code) or (onset, code, duration)."""
    return [(*event, 0)[:3] for event in events]


def write_edf(
    path, rows, sfreq, names=NAMES, events=(), starts=None, unit="uV", bdf=False, patient="X", start="00.00.00"
):
    """One-second records; `sfreq` may differ by row, and `starts` gives each record's onset."""
    rates = list(np.broadcast_to(sfreq, len(rows)))
    count, width = len(rows[0]) // rates[0], 3 if bdf else 2
    kind, top = "BDF" if bdf else "EDF", 2 ** (8 * width - 1) - 1
    signals = [(name, "", unit, -top, top, -top, top, "", rate, "") for name, rate in zip(names, rates, strict=True)]
    signals.append((f"{kind} Annotations", "", "", -1, 1, -top, top, "", 60, ""))
    fixed = [
        patient,
        "X",
        "01.01.20",
        start,
        256 * (len(signals) + 1),
        kind + ("+D" if starts else "+C"),
        count,
        1,
        len(signals),
    ]
    text = "".join(str(value).ljust(size) for value, size in zip(fixed, [80, 80, 8, 8, 8, 44, 8, 8, 4], strict=True))
    for field, size in enumerate([16, 80, 8, 8, 8, 8, 8, 80, 8, 32]):
        text += "".join(str(signal[field]).ljust(size) for signal in signals)
    with open(path, "wb") as file:
        file.write((b"\xffBIOSEMI" if bdf else b"0       ") + text.encode("latin-1"))
        for record, begin in enumerate(starts or range(count)):
            for row, rate in zip(rows, rates, strict=True):
                values = np.round(row[record * rate : (record + 1) * rate]).astype("<i4")
                file.write(values.view("u1").reshape(-1, 4)[:, :width].tobytes())
            own = [event for event in timed(events) if begin <= event[0] < begin + 1]
            notes = "".join(f"+{onset}\x15{duration}\x14{label}\x14\0" for onset, label, duration in own)
            file.write(f"+{begin}\x14\x14\0{notes}".encode("latin-1").ljust(60 * width, b"\0"))
    return path


def write_gdf(path, rows, sfreq, names=NAMES, events=()):
    count, samples = rows.shape
    fixed = bytearray(b"GDF 1.25".ljust(256, b"\0"))
    struct.pack_into("<q", fixed, 184, 256 * (count + 1))
    struct.pack_into("<qIII", fixed, 236, samples, 1, sfreq, count)
    fields = b"".join(name.encode().ljust(16) for name in names) + b" " * 80 * count + b"uV      " * count
    for code, value in [
        ("d", -32767),
        ("d", 32767),
        ("q", -32767),
        ("q", 32767),
        ("80s", b""),
        ("I", 1),
        ("I", 3),
        ("32s", b""),
    ]:
        fields += struct.pack("<" + code, value) * count
    table = b"\1" + sfreq.to_bytes(3, "little") + struct.pack("<I", len(events))
    table += b"".join(struct.pack("<I", round(onset * sfreq) + 1) for onset, _ in events)
    table += b"".join(struct.pack("<H", int(code)) for _, code in events)
    path.write_bytes(fixed + fields + rows.T.astype("<i2").tobytes() + table)
    return path


def write_brainvision(path, rows, sfreq, names=NAMES, events=(), kind="IEEE_FLOAT_32", orientation="MULTIPLEXED"):
    ordered = rows.T if orientation == "MULTIPLEXED" else rows
    ordered = (2 * ordered).astype({"IEEE_FLOAT_32": "<f4", "INT_16": "<i2", "INT_32": "<i4"}[kind])
    path.with_suffix(".eeg").write_bytes(ordered.tobytes())
    channels = "".join(f"Ch{i + 1}={name},,0.5,µV\n" for i, name in enumerate(names))
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n"
        f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\n"
        f"MarkerFile={path.stem}.vmrk\nDataFormat=BINARY\nDataOrientation={orientation}\nNumberOfChannels={len(rows)}\n"
        f"SamplingInterval={1e6 / sfreq}\n[Binary Infos]\nBinaryFormat={kind}\n[Channel Infos]\n{channels}"
    )
    marks = "".join(
        f"Mk{i + 1}={f'Stimulus,S{code:>3}' if code.isdigit() else 'Comment,' + code},"
        f"{round(at * sfreq) + 1},{max(1, round(duration * sfreq))},0\n"
        for i, (at, code, duration) in enumerate(timed(events))
    )
    path.with_suffix(".vmrk").write_text(f"Brain Vision Data Exchange Marker File\n[Marker Infos]\n{marks}")
    return path


def write_eeglab(path, rows, sfreq, names=NAMES, events=()):
    fields = {"data": rows, "srate": float(sfreq), "nbchan": len(rows), "pnts": rows.shape[1], "trials": 1, "xmin": 0.0}
    fields["chanlocs"] = np.array([(name,) for name in names], dtype=[("labels", "O")])
    fields["event"] = np.array(
        [(code, onset * sfreq + 1.0, duration * sfreq) for onset, code, duration in timed(events)],
        dtype=[("type", "O"), ("latency", "O"), ("duration", "O")],
    )
    scipy.io.savemat(path, {"EEG": fields}, appendmat=False)
    return path


def xdf_chunk(tag, stream, body):
    return b"\4" + struct.pack("<IHI", len(body) + 6, tag, stream) + body


def xdf_header(stream, kind, count, rate, form, extra=""):
    fields = f"<name>{kind}{stream}</name><type>{kind}</type><channel_count>{count}</channel_count>"
    fields += f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format>{extra}"
    return xdf_chunk(2, stream, f'<?xml version="1.0"?><info>{fields}</info>'.encode())


def xdf_samples(stream, stamped):
    body = b"".join(b"\x08" + struct.pack("<d", time) + values for time, values in stamped)
    return xdf_chunk(3, stream, b"\4" + struct.pack("<I", len(stamped)) + body)


def write_xdf(path, rows, sfreq, names=NAMES, events=(), times=None, offsets=((50, 50),), types=None):
    """The markers' clock is 50 s behind the signal's, and a third stream is empty."""
    labels = "".join(
        f"<channel><label>{name}</label><unit>microvolts</unit><type>{(types or {}).get(name, '')}</type></channel>"
        for name in names
    )
    times = np.arange(rows.shape[1]) / sfreq if times is None else times
    content = b"XDF:" + xdf_header(3, "EEG", 8, 500, "float32")
    content += xdf_header(1, "EEG", len(rows), sfreq, "float32", f"<desc><channels>{labels}</channels></desc>")
    content += xdf_header(2, "Markers", 1, 0, "string")
    content += b"".join(xdf_chunk(4, 2, struct.pack("<dd", *offset)) for offset in offsets)
    content += xdf_samples(
        1, [(100 + t, column.astype("<f4").tobytes()) for t, column in zip(times, rows.T, strict=True)]
    )
    marks = [(50 + onset, bytes([1, len(code)]) + code.encode()) for onset, code, _ in timed(events)]
    path.write_bytes(content + xdf_samples(2, marks))
    return path


def write_fif(path, rows, sfreq, names=NAMES, events=()):
    import mne

    raw = mne.io.RawArray(rows * 1e-6, mne.create_info(list(names), sfreq, "eeg"), verbose="error")
    onsets, codes, durations = zip(*timed(events), strict=True) if events else ([], [], [])
    raw.set_annotations(mne.Annotations(onsets, durations, codes))
    raw.save(path, overwrite=True, verbose="error")
    return path


def write_csv(path, rows, sfreq, names=NAMES, events=(), times=None):
    times = np.arange(rows.shape[1]) / sfreq if times is None else times
    markers = {int(np.abs(times - onset).argmin()): code for onset, code in events}
    lines = [f"{times[t]},{','.join(map(str, column))},{markers.get(t, 0)}\n" for t, column in enumerate(rows.T)]
    path.write_text(f"time,{','.join(names)},marker\n" + "".join(lines))
    return path


WRITERS = {
    "edf": write_edf,
    "bdf": lambda *arguments, **options: write_edf(*arguments, **options, bdf=True),
    "gdf": write_gdf,
    "vhdr": write_brainvision,
    "set": write_eeglab,
    "xdf": write_xdf,
    "fif": write_fif,
    "csv": write_csv,
}


def write_speller(path, words, pause=0, name=None):
    """As BNCI 003-2015, at three rounds a letter: rows of time, eight channels, the code and the target flag."""
    random, phases = np.random.default_rng(0), {}
    for phase, word in words.items():
        codes = np.concatenate([random.permutation(12) + 1 for _ in range(3 * len(word))])
        onsets = 300 + 20 * np.arange(len(codes)) + pause * (np.arange(len(codes)) // 36)
        rows = random.normal(0, 10, (11, onsets[-1] + 300))
        rows[0], rows[9:] = np.arange(rows.shape[1]) / 256, 0
        for i, (onset, code) in enumerate(zip(onsets, codes, strict=True)):
            row, column = divmod("ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_".index(word[i // 36]), 6)
            rows[9:, onset : onset + 4] = [[code], [code in (column + 1, row + 7)]]
        phases[phase] = rows
    scipy.io.savemat(path, {name or path.stem: phases})
    return path
