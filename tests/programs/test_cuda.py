"""The real CUDA libtorch on a stand-in card. Its kernels do nothing, so these tests say nothing of scores or speed."""

import json
import os
from pathlib import Path

import h5py
import numpy as np
import pytest
from nvidia import write_libraries
from support import BUILD, evoke, refusal, results_of, stand_in, variant

TWO_FOLDS = {"protocol": "subject-k-fold", "folds": 2}


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    if "EVOKE_BARE_TORCH" not in os.environ:
        pytest.skip("`CI=true scripts/test` downloads the CUDA libtorch for these tests")
    torch, folder = Path(os.environ["EVOKE_BARE_TORCH"]) / "torch/lib", tmp_path_factory.mktemp("nvidia")
    write_libraries(torch, folder)
    return torch, folder


@pytest.fixture
def uses(planted, libraries, tmp_path, monkeypatch):
    """Installs the card. Calling it gives each process's kernels, peak bytes and largest upload so far."""
    stand_in(monkeypatch, tmp_path, "nvidia-smi", "echo 'GPU-s, Stand-in, 580.65, 16000, Default, 8.0'")
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    monkeypatch.setenv("EVOKE_TORCH_LIB", str(libraries[0]))
    monkeypatch.setenv("LD_LIBRARY_PATH", ":".join(map(str, libraries)))
    monkeypatch.setenv("LD_PRELOAD", str(BUILD / "test-bin/libcuda_stand_in.so"))
    monkeypatch.setenv("STAND_IN_LOG", str(tmp_path / "uses"))
    # Reused memory would hold old values, where a kernel should have written new ones.
    monkeypatch.setenv("PYTORCH_NO_CUDA_MEMORY_CACHING", "1")
    return lambda: np.loadtxt(tmp_path / "uses", ndmin=2)


def devices_of(run, label):
    devices = set()
    for path in (run / "models" / label).glob("*.h5"):
        with h5py.File(path) as file:
            devices.add(json.loads(np.ravel(file["meta"][()])[0])["device"])
    return devices


def epoch_keys(model):
    return [key["name"] for key in model["parameters"] if key["name"].endswith("epochs")]


def test_every_network_and_method_runs_its_cuda_code(planted, tmp_path, uses):
    listed = [model for model in json.loads(evoke("models", "--json").stdout) if model["kind"] != "decoder"]
    models = [{"name": model["name"]} | {key: 1 for key in epoch_keys(model)} for model in listed]
    for model in models:
        model |= {"expect_sides": False} if model["name"] == "mcl-swt" else {}
    study = variant(planted, "all.toml", evaluation=TWO_FOLDS | {"shots": [0, 2]}, model=[*models, {"name": "lda"}])
    assert "on CUDA" in evoke("run", study, "--out", tmp_path / "run").stderr
    assert all(devices_of(tmp_path / "run", model["name"]) == {"cuda"} for model in models)
    assert devices_of(tmp_path / "run", "lda") == {"cpu"}
    assert len(uses()) == 2 * len(models)
    assert uses()[:, 0].min() > 50


def test_a_large_set_reaches_the_card_batch_by_batch(planted, tmp_path, uses, monkeypatch):
    study = variant(planted, "one.toml", evaluation=TWO_FOLDS, model=[{"name": "eegnet", "epochs": 1, "batch_size": 8}])
    for limit in ("1000", "0"):
        monkeypatch.setenv("EVOKE_HELD_MB", limit)
        evoke("run", study, "--out", tmp_path / limit)
    with h5py.File(tmp_path / "0/epochs.h5") as file:
        held, streamed = uses()[[0, -1], 2] / file["data"][0].nbytes
    assert held > 150
    assert streamed == 64


def test_a_card_that_is_too_small_says_so_after_trying_alone(planted, tmp_path, uses, monkeypatch):
    study = variant(planted, "brief.toml", evaluation=TWO_FOLDS, model=[{"name": "eegnet", "epochs": 1}])
    monkeypatch.setenv("STAND_IN_MB", "1")
    for caching in ("off", "on"):
        if caching == "on":
            monkeypatch.delenv("PYTORCH_NO_CUDA_MEMORY_CACHING")
        said = evoke("run", study, "--out", tmp_path / caching, "--jobs", 2, status=1).stderr
        assert "Tasks at a time on that GPU: 1" in said
        reasons = [failure["reason"] for failure in results_of(tmp_path / caching)["failures"]]
        assert reasons == 2 * ["the GPU ran out of memory. Lower --jobs or batch_size, or use --device cpu."]


def test_a_driver_that_does_not_start_is_named(planted, tmp_path, uses, monkeypatch):
    study = variant(planted, "brief.toml", evaluation=TWO_FOLDS, model=[{"name": "eegnet", "epochs": 1}])
    monkeypatch.setenv("STAND_IN_BROKEN", "1")
    cause = "CUDA does not start. CUDA initialization: Unexpected error"
    assert cause in refusal("run", study, "--out", tmp_path / "run", "--device", "cuda")
    said = evoke("run", study, "--out", tmp_path / "run").stderr
    assert (cause in said, "on CPU" in said) == (True, True)


def test_the_doctor_notices_a_card_that_computes_nothing(uses):
    lines = evoke("doctor", status=1).stdout.splitlines()
    networks = [model["name"] for model in json.loads(evoke("models", "--json").stdout) if model["kind"] == "network"]
    assert sorted(line.split()[0] for line in lines if line.endswith("DIFFERS")) == sorted(networks)


def test_models_pass_between_the_card_and_the_processor(planted, planted_run, tmp_path, uses):
    recording = min(planted.parent.glob("*.edf"))
    brief = variant(planted, "brief.toml", model=[{"name": "eegnet", "epochs": 1}])
    evoke("train", brief, "--model", "eegnet", "-o", tmp_path / "model.h5")
    evoke("predict", tmp_path / "model.h5", recording, "-o", tmp_path / "cpu.csv", "--device", "cpu")
    assert len(uses()) == 1
    evoke("predict", min((planted_run / "models/eegnet").glob("*.h5")), recording, "-o", tmp_path / "cuda.csv")
    assert len(uses()) == 2
