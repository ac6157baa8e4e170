"""Fuzzes each reader from a generated seed file: fuzz.py FUZZER FOLDER SECONDS [ENDING]..."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.io

sys.path.insert(0, str(Path(__file__).parents[1] / "programs"))
from writers import WRITERS, waves

ELECTRODES = {
    "loc": "1 0 0.25 Fz\n2 90 0.25 C4\n",
    "sfp": "Fz 0 6 6\nC4 6 0 6\n",
    "ced": "Number\tlabels\ttheta\tradius\tX\tY\tZ\n1\tFz\t0\t0.25\t0.7\t0\t0.7\n",
    "elc": "UnitPosition mm\nNumberPositions= 2\nPositions\n0 60 60\n60 0 60\nLabels\nFz\nC4\n",
}


def write_seeds(folder):
    rows = waves(samples=20)
    for ending, write in WRITERS.items():
        write(folder / f"a_raw.{ending}", rows, 10, events=[(1, "1")])
    np.save(folder / "a_raw.npy", rows)
    np.savez(folder / "a_raw.npz", x=rows, fs=10)
    scipy.io.savemat(folder / "a_raw.mat", {"x": rows, "fs": 10})
    for ending, text in ELECTRODES.items():
        (folder / f"a_raw.{ending}").write_text(text)


def main():
    fuzzer, folder, seconds, *endings = sys.argv[1:]
    failed = False
    for ending in endings or [*WRITERS, "vmrk", "npy", "npz", "mat", *ELECTRODES]:
        own = Path(folder) / ending
        (own / "corpus").mkdir(parents=True, exist_ok=True)
        write_seeds(own)
        target = own / f"a_raw.{ending}"
        shutil.copy(target, own / "corpus")
        names = {"EVOKE_FUZZ_FILE": str(target), "EVOKE_FUZZ_OPEN": str(target).replace(".vmrk", ".vhdr")}
        limits = [
            f"-max_total_time={seconds}",
            "-timeout=5",
            "-malloc_limit_mb=1024",
            "-detect_leaks=0",
            f"-artifact_prefix={own}/",
        ]
        with open(own / "log", "w") as log:
            done = subprocess.run(
                [fuzzer, own / "corpus", *limits],
                env=os.environ | names | {"ASAN_OPTIONS": "detect_leaks=0"},
                stderr=log,
                check=False,
            )
        print(
            ending,
            "FAILED" if done.returncode else "ok",
            (own / "log").read_text(errors="replace").splitlines()[-1],
            flush=True,
        )
        failed |= done.returncode != 0
    sys.exit(failed)


if __name__ == "__main__":
    main()
