"""Fuzzes each reader from a generated seed file: fuzz.py FUZZER FOLDER SECONDS [TARGET]..."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from seeds import WRITERS, write_seeds


class Target(NamedTuple):
    damaged: str
    opened: str = ""
    role: str = "recording"


TARGETS = {
    **{ending: Target(f"a_raw.{ending}") for ending in WRITERS},
    **{ending: Target(f"a.{ending}") for ending in ["npy", "npz", "mat", "h5", "loc", "sfp", "ced", "elc"]},
    **{f"bids-{part}": Target(f"sub-1_{part}.tsv", "sub-1_eeg.edf") for part in ["events", "channels", "electrodes"]},
    "gdf2": Target("two.gdf"),
    "set73": Target("v73.set"),
    "vmrk": Target("a_raw.vmrk", "a_raw.vhdr"),
    "vhdr-ascii": Target("ascii.dat", "ascii.vhdr"),
    "fif-epochs": Target("a-epo.fif"),
    "fif-events": Target("a-eve.fif", role="events"),
    "fif-annotations": Target("a-annot.fif", role="events"),
    "bids-coordinates": Target("sub-1_coordsystem.json", "sub-1_eeg.edf"),
    "trial-table": Target("trials.csv"),
    "stacked-table": Target("stacked.csv"),
    "openbci": Target("openbci.txt"),
    "labels": Target("labels.csv", role="labels"),
    "study": Target("study.toml", role="study"),
}


def fuzz(fuzzer, folder, seconds, target):
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    write_seeds(folder)
    shutil.copy(folder / target.damaged, folder / "corpus")
    settings = {
        "EVOKE_FUZZ_FILE": str(folder / target.damaged),
        "EVOKE_FUZZ_OPEN": str(folder / (target.opened or target.damaged)),
        "EVOKE_FUZZ_ROLE": target.role,
        "ASAN_OPTIONS": "detect_leaks=0",
    }
    limits = [f"-max_total_time={seconds}", "-timeout=5", "-malloc_limit_mb=1024", "-detect_leaks=0"]
    with open(folder / "log", "w") as log:
        command = [fuzzer, folder / "corpus", *limits, f"-artifact_prefix={folder}/"]
        return subprocess.run(command, env=os.environ | settings, stderr=log, check=False).returncode == 0


def main():
    fuzzer, folder, seconds, *names = sys.argv[1:]
    if unknown := set(names) - set(TARGETS):
        sys.exit(f"No target is called {', '.join(sorted(unknown))}. There are: {', '.join(TARGETS)}.")
    failed = False
    for name in names or TARGETS:
        own = Path(folder) / name
        passed = fuzz(fuzzer, own, seconds, TARGETS[name])
        print(
            name, "ok" if passed else "FAILED", (own / "log").read_text(errors="replace").splitlines()[-1], flush=True
        )
        failed |= not passed
    sys.exit(failed)


if __name__ == "__main__":
    main()
