import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import BUILD, ROOT, evoke, with_models


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    os.environ.update(EVOKE_CACHE=str(home / "cache"), XDG_DATA_HOME=str(home / "data"))
    os.environ.pop("DISPLAY", None)


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("EVOKE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"The real recordings are not in {folder}")
    return folder


@pytest.fixture(scope="session")
def planted(tmp_path_factory):
    """Four simulated people with a deflection at Pz, 0.4 s after the event."""
    folder = tmp_path_factory.mktemp("planted") / "it's a folder"
    evoke("simulate", "planted", "--out", folder, "--subjects", 4, "--trials", 100, "--effect", 2, "--electrode", "Pz")
    return with_models(folder / "study.toml", {"name": "lda"}, {"name": "eegnet", "epochs": 15})


@pytest.fixture(scope="session")
def planted_run(planted):
    evoke("run", planted, "--out", planted.parent / "run", "--jobs", 2)
    return planted.parent / "run"


@pytest.fixture
def probe(tmp_path):
    def call(function, x, **more):
        with h5py.File(tmp_path / "in.h5", "w") as file:
            file.update(x=np.atleast_2d(x), **more)
        subprocess.run([BUILD / "test-bin/evoke-probe", function, tmp_path / "in.h5", tmp_path / "out.h5"], check=True)
        with h5py.File(tmp_path / "out.h5") as file:
            return file["y"][:] if "y" in file else json.loads(np.ravel(file["meta"][()])[0])

    return call
