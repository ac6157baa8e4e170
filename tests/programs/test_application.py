"""Using saved models and run folders."""

import re

import mne
import numpy as np
import pytest
from support import ROOT, evoke, refusal, rows_of, variant
from writers import write_brainvision


def shares(path, **wanted):
    return [float(row["p_present"]) for row in rows_of(path) if wanted.items() <= row.items()]


@pytest.mark.parametrize("model", ["lda", "eegnet"])
def test_a_folds_model_predicts_as_it_did_in_the_evaluation(planted, planted_run, tmp_path, model):
    evoke(
        "predict",
        planted_run / f"models/{model}/fold1-repeat0-window0.h5",
        planted.with_name("S2.edf"),
        "-o",
        tmp_path / "a.csv",
    )
    assert shares(tmp_path / "a.csv") == pytest.approx(
        shares(planted_run / "predictions.csv", model=model, subject="2"), abs=1e-6
    )


def test_a_saved_model_reads_other_formats_and_channel_orders(planted, tmp_path):
    model, recording = tmp_path / "model", planted.with_name("S1.edf")
    evoke("train", planted, "--model", "eegnet", "-o", model)
    evoke("predict", model, recording, "-o", tmp_path / "edf.csv")
    raw = mne.io.read_raw_edf(recording, verbose="error")
    rows, names = raw.get_data()[::-1] * 1e6, [name.upper() for name in raw.ch_names[::-1]]
    events = [(onset, "9") for onset in raw.annotations.onset]
    evoke(
        "predict", model, write_brainvision(tmp_path / "new.vhdr", rows, 256, names, events), "-o", tmp_path / "new.csv"
    )
    assert shares(tmp_path / "new.csv", label="") == pytest.approx(shares(tmp_path / "edf.csv"), abs=1e-3)

    evoke("predict", model, recording, "--shots", 4, "-o", tmp_path / "shots.csv")
    assert len(shares(tmp_path / "shots.csv")) == 92
    assert shares(tmp_path / "shots.csv")[-1] != shares(tmp_path / "edf.csv")[-1]
    fewer = write_brainvision(tmp_path / "fewer.vhdr", rows[1:], 256, names[1:], events)
    assert "'O2'" in refusal("predict", model, fewer, "-o", tmp_path / "never.csv")
    assert "overwritten" in refusal("predict", model, recording, "-o", recording)


def test_a_model_that_the_study_does_not_list_can_be_trained(planted, tmp_path):
    study = variant(planted, "only-lda.toml", model=[{"name": "lda"}])
    evoke("train", study, "--model", "xdawn-riemann", "-o", tmp_path / "model.h5")
    evoke("predict", tmp_path / "model.h5", planted.with_name("S1.edf"), "-o", tmp_path / "a.csv")
    assert np.mean([row["label"] == row["predicted"] for row in rows_of(tmp_path / "a.csv")]) > 0.7
    assert "no model labelled 'ldaa'" in refusal("train", study, "--model", "ldaa", "-o", tmp_path / "never.h5")


def test_the_manuals_python_reads_a_run(planted_run, monkeypatch):
    monkeypatch.chdir(planted_run.parent)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/files.md").read_text(), re.DOTALL)[1], names)
    assert names["data"].shape == (400, 32, 102)
