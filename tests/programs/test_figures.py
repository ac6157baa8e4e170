"""Figures, tables and reports."""

import re
import subprocess
from xml.etree import ElementTree

import h5py
import mne
import numpy as np
import pytest
from scipy.signal import welch
from support import evoke, explained, refusal, rows_of, variant

HOSTILE = '=1+1 <b>&"%1_\\'


@pytest.mark.parametrize(
    "kind",
    ["erp", "topography", "confusion", "roc", "scores", "training", "tsne", "eigen-cam", "moments", "timecourse"],
)
def test_figures_hold_real_text_and_say_simulated(planted_run, tmp_path, kind):
    evoke("figure", planted_run, kind, "-o", tmp_path / "a.pdf", "--width", 89, "--font-size", 6)
    assert "simulated" in subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], text=True)
    assert re.search(r"Page size: +25[23]", subprocess.check_output(["pdfinfo", tmp_path / "a.pdf"], text=True))


def test_figure_numbers_are_the_class_averages(planted_run, tmp_path):
    evoke("figure", planted_run, "erp", "--channel", "Cz", "--subject", 1, "-o", tmp_path / "a.csv")
    with h5py.File(planted_run / "epochs.h5") as file:
        chosen = (file["trials/label"][:] == 1) & (file["trials/subject"].asstr()[:] == "1")
        expected = file["data"][chosen, list(file["channels"].asstr()).index("Cz")].mean(0)
    drawn = [float(row["y"]) for row in rows_of(tmp_path / "a.csv") if row["series"] == "present (n = 50)"]
    assert drawn == pytest.approx(expected, abs=1e-4)
    assert "Did you mean 'roc'" in refusal("figure", planted_run, "rock", "-o", tmp_path / "a.png")
    assert ".svg" in refusal("figure", planted_run, "roc", "-o", tmp_path / "a.doc")


def test_a_figures_numbers_say_which_class_they_belong_to(planted_run, tmp_path):
    evoke("figure", planted_run, "occlusion", "--model", "eegnet", "-o", tmp_path / "a.csv")
    rows = rows_of(tmp_path / "a.csv")
    assert {row["panel"].split(" · ")[0] for row in rows} == {"absent", "present"}
    peak = max((row for row in rows if row["panel"] == "present · Time (s)"), key=lambda row: float(row["y"]))
    assert float(peak["x"]) == explained(planted_run, "eegnet", "--method", "occlusion")["present"]["salient_time_s"]


def test_spectra_agree_with_scipy_and_find_the_imagined_hand(tmp_path):
    evoke("simulate", "mi", "--out", tmp_path, "--subjects", 2)
    evoke("figure", tmp_path / "study.toml", "spectrum", "--channel", "C4", "-o", tmp_path / "a.csv")
    evoke("epochs", tmp_path / "study.toml", "-o", tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5") as file:
        rate = 1 / (file["times"][1] - file["times"][0])
        trials = file["data"][:, list(file["channels"].asstr()).index("C4")]
        left, people = file["trials/label"][:] == 0, file["trials/subject"].asstr()[:]
    hertz, power = welch(trials, rate, nperseg=round(2 * rate))
    expected = np.mean([10 * np.log10(power[left & (people == person)].mean(0)) for person in "12"], axis=0)
    drawn = {float(row["x"]): float(row["y"]) for row in rows_of(tmp_path / "a.csv") if row["series"] == "left"}
    assert len(drawn) > 20
    assert list(drawn.values()) == pytest.approx(np.interp(list(drawn), hertz, expected), abs=1e-3)
    for kind in ("spectrum", "time-frequency"):
        evoke("figure", tmp_path / "study.toml", kind, "-o", tmp_path / "a.svg")
        assert re.search(r" at C[34]\b", (tmp_path / "a.svg").read_text())


@pytest.mark.parametrize("start", [-1, 0.5])
def test_time_frequency_agrees_with_mne(tmp_path, start):
    evoke("simulate", "mi", "--out", tmp_path, "--subjects", 1, "--trials", 40)
    settings = {"bandpass": [8, 30], "resample": 128, "epoch": [start, start + 3]}
    study = variant(tmp_path / "study.toml", "own.toml", preprocess=settings)
    evoke("figure", study, "time-frequency", "--channel", "C4", "--class", "left", "-o", tmp_path / "a.csv")
    drawn = np.array([[float(row[key]) for key in ("x", "y", "value")] for row in rows_of(tmp_path / "a.csv")])
    times, hertz = np.unique(drawn[:, 0]), np.unique(drawn[:, 1])
    evoke("epochs", study, "-o", tmp_path / "a-epo.fif")
    epochs = mne.read_epochs(tmp_path / "a-epo.fif", verbose="error").pick("C4")
    left, right = (
        np.log(
            mne.time_frequency.tfr_array_morlet(epochs[name].get_data(), 128, hertz, hertz / 2, output="avg_power")[0]
        )
        for name in ("left", "right")
    )
    reference = (left + right) / 2
    if start < 0:
        reference = reference[:, (times > -0.501) & (times < -0.001)].mean(1, keepdims=True)
    assert drawn[:, 2] == pytest.approx(100 * np.expm1(left - reference).ravel(), abs=0.5)
    assert drawn[:, 2].min() < -15


def test_names_stay_text_everywhere(planted, tmp_path):
    classes = {"absent": ["absent"], HOSTILE: ["present"]}
    study = variant(planted, "names.toml", name=HOSTILE, classes=classes, model=[{"name": "lda", "label": HOSTILE}])
    evoke("run", study, "--out", tmp_path / "run")
    assert rows_of(tmp_path / "run/predictions.csv")[0]["model"] == "'" + HOSTILE
    evoke("figure", tmp_path / "run", "confusion", "-o", tmp_path / "a.svg")
    drawing = ElementTree.parse(tmp_path / "a.svg")
    assert HOSTILE in [node.text for node in drawing.iter("{http://www.w3.org/2000/svg}text")]
    assert HOSTILE in drawing.find("{http://www.w3.org/2000/svg}title").text
    evoke("table", tmp_path / "run", "-o", tmp_path / "a.tex")
    assert r'=1+1 \textless{}b\textgreater{}\&"\%1\_\textbackslash{}' in (tmp_path / "a.tex").read_text()
    evoke("report", tmp_path / "run", "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert "<b>" not in page
    assert re.search('<img alt="(.*?)"', page)[1].startswith("Salient moments")
    assert "filtered from 1 to 30 Hz" in page
    assert len(re.findall('src="data:', page)) == len(re.findall("src=", page)) >= 4


def test_the_methods_paragraph_declares_what_models_saw(planted, tmp_path):
    models = [{"name": "lda"}, {"name": "auto", "members": "classical"}]
    evaluation = {"protocol": "leave-one-subject-out", "windows": [0.5]}
    evoke("run", variant(planted, "seen.toml", model=models, evaluation=evaluation), "--out", tmp_path / "run")
    evoke("report", tmp_path / "run", "-o", tmp_path / "a.html")
    methods = re.search("Methods</h2><p>(.*?)</p>", (tmp_path / "a.html").read_text())[1]
    assert "The results of auto also drew on the test person's unlabelled trials" in methods
    assert "windows of 0.5 s" in methods
