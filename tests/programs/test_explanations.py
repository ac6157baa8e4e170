"""Explanations of a run with a planted effect."""

import h5py
import numpy as np
import pytest
from support import evoke, explained, refusal, rows_of, variant, with_models


@pytest.mark.parametrize(
    ("model", "method"),
    [("eegnet", "occlusion"), ("eegnet", "integrated-gradients"), ("lda", "occlusion"), ("lda", "haufe")],
)
def test_explanations_find_the_planted_effect(planted_run, model, method):
    found = explained(planted_run, model, "--method", method)["present"]
    assert found["salient_time_s"] == pytest.approx(0.4, abs=0.05)
    assert "Pz" in found["top_channels"][:3]
    assert found["checks"]["time"]["passed"]
    assert found["checks"]["time"]["drop"] > found["checks"]["time"]["limit"] >= 0.005
    assert found["prior_components"] == []


def test_checks_show_their_limits_and_say_when_they_do_not_apply(planted, tmp_path):
    study = variant(planted, "one.toml", preprocess={"channels": ["Pz"]}, model=[{"name": "lda"}], task_kind="oddball")
    evoke("run", study, "--out", tmp_path / "run")
    found = explained(tmp_path / "run", "lda", "--method", "occlusion")["present"]
    assert not found["checks"]["electrodes"]["applies"]
    assert found["reliable"]
    assert found["prior_components"] == ["P300"]
    said = evoke("explain", tmp_path / "run", "--model", "lda", "--method", "occlusion").stdout
    assert "does not apply to one electrode" in said
    assert "Electrodes unreliable" not in said
    for limit in (found["checks"]["auc_limit"], *(found["checks"][key]["limit"] for key in ("time", "randomised"))):
        assert f"{limit:.3f}" in said


def test_activation_maps_and_their_export(planted_run, tmp_path):
    found = explained(planted_run, "eegnet", "-o", tmp_path / "maps.h5")["present"]
    assert found["salient_time_s"] == pytest.approx(0.4, abs=0.08)
    with h5py.File(tmp_path / "maps.h5") as file:
        assert file["times_s"][np.argmax(file["class1/time"])] == found["salient_time_s"]
    found = explained(
        planted_run,
        "eegnet",
        "--method",
        "grad-cam",
        "--layer",
        "separable",
        "--subject",
        2,
        "-o",
        tmp_path / "maps.csv",
    )
    rows = [row for row in rows_of(tmp_path / "maps.csv") if row["class"] == "present"]
    assert float(max(rows, key=lambda row: float(row["importance"]))["time_s"]) == found["present"]["salient_time_s"]
    assert "occlusion" in refusal("explain", planted_run, "--model", "lda")
    assert "spatial" in refusal("explain", planted_run, "--model", "eegnet", "--layer", "none")


def test_maps_of_nothing_are_unreliable(tmp_path):
    evoke("simulate", "planted", "--out", tmp_path, "--subjects", 3, "--trials", 80, "--effect", 0)
    evoke("run", with_models(tmp_path / "study.toml", {"name": "eegnet", "epochs": 5}), "--out", tmp_path / "run")
    for method in ("eigen-cam", "occlusion"):
        assert [entry["reliable"] for entry in explained(tmp_path / "run", "eegnet", "--method", method).values()] == [
            False,
            False,
        ]
