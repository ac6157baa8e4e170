"""A small valid file for each reader, from which the fuzzer starts."""

import struct
import sys
from pathlib import Path

import h5py
import mne
import numpy as np
import scipy.io

sys.path.insert(0, str(Path(__file__).parents[1] / "programs"))
from writers import NAMES, WRITERS, waves

TEXTS = {
    "a.loc": "1 0 0.25 Fz\n2 90 0.25 C4\n",
    "a.sfp": "Fz 0 6 6\nC4 6 0 6\n",
    "a.ced": "Number\tlabels\ttheta\tradius\tX\tY\tZ\n1\tFz\t0\t0.25\t0.7\t0\t0.7\n",
    "a.elc": "UnitPosition mm\nNumberPositions= 2\nPositions\n0 60 60\n60 0 60\nLabels\nFz\nC4\n",
    "sub-1_events.tsv": "onset\tduration\ttrial_type\n0.5\tn/a\tleft\n1\t0\tright\n",
    "sub-1_channels.tsv": "name\ttype\tunits\tstatus\nFz\tEEG\tuV\tgood\nCz\tEOG\tmV\tbad\n",
    "sub-1_electrodes.tsv": "name\tx\ty\tz\nFz\t0\t6\t6\nCz\t0\t0\t9\nPz\tn/a\tn/a\tn/a\n",
    "sub-1_coordsystem.json": '{"EEGCoordinateSystem": "Other", "AnatomicalLandmarkCoordinates": '
    '{"NAS": [0, 9, 0], "LPA": [-8, 0, 0], "RPA": [8, 0, 0]}}',
    "trials.csv": "subject,label,channel,-8,-4,0,4,8,12,16,20\n1,a,Fz,1,2,3,4,5,6,7,8\n2,b,Fz,8,7,6,5,4,3,2,1\n",
    "stacked.csv": "time,subject,condition,Fz\n0,1,a,1\n0.01,1,a,2\n0,1,b,3\n0.01,1,b,4\n",
    "labels.csv": '# Session 1\ntrial;label\n1;"a; b"\n2;1,5\n',
    "openbci.txt": "%OpenBCI Raw EXG Data\n%Sample Rate = 250 Hz\nSample Index, EXG Channel 0\n0, 1.5\n1, 2.5\n",
}


def write_gdf2(path, first_version):
    """The same recording with the fields that GDF 2 moved or retyped."""
    content, count = bytearray(first_version.read_bytes()), len(NAMES)
    content[:8] = b"GDF 2.20"
    struct.pack_into("<q", content, 184, count + 1)
    struct.pack_into(f"<{2 * count}d", content, 256 + 120 * count, *[-32767] * count, *[32767] * count)
    struct.pack_into("<If", content, len(content) - 14, 0x101, 10)
    path.write_bytes(content)


def write_mat73(path, rows):
    with h5py.File(path, "w", userblock_size=512) as file:
        eeg = file.create_group("EEG")
        eeg.attrs["MATLAB_class"] = np.bytes_("struct")
        for name, value in {"data": rows.T, "srate": 10, "nbchan": len(rows), "pnts": 20, "trials": 1}.items():
            eeg.create_dataset(name, data=np.atleast_2d(value), dtype="f8").attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def write_seeds(folder):
    rows = waves(samples=20)
    for ending, write in WRITERS.items():
        write(folder / f"a_raw.{ending}", rows, 10, events=[(1, "1")])
    WRITERS["edf"](folder / "sub-1_eeg.edf", rows, 10)
    write_gdf2(folder / "two.gdf", folder / "a_raw.gdf")
    write_mat73(folder / "v73.set", rows)
    np.save(folder / "a.npy", rows)
    np.savez(folder / "a.npz", x=rows, fs=10)
    scipy.io.savemat(folder / "a.mat", {"x": rows, "fs": 10})
    with h5py.File(folder / "a.h5", "w") as file:
        file.update({"x": rows, "fs": 10})
    epochs = mne.EpochsArray(np.stack([rows, rows]) * 1e-6, mne.create_info(NAMES, 10, "eeg"), verbose="error")
    epochs.save(folder / "a-epo.fif", overwrite=True, verbose="error")
    mne.write_events(folder / "a-eve.fif", epochs.events, overwrite=True, verbose="error")
    mne.Annotations([0.5], [0.2], ["BAD_blink"]).save(folder / "a-annot.fif", overwrite=True, verbose="error")
    header = (folder / "a_raw.vhdr").read_text().replace("BINARY", "ASCII").replace("a_raw.eeg", "ascii.dat")
    (folder / "ascii.vhdr").write_text(header + "[ASCII Infos]\nDecimalSymbol=.\nSkipLines=1\nSkipColumns=0\n")
    np.savetxt(folder / "ascii.dat", rows.T, "%.1f", header="Fz Cz Pz")
    (folder / "study.toml").write_bytes((Path(__file__).parents[1] / "versions/1/study.toml").read_bytes())
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
