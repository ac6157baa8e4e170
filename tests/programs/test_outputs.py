"""Explanations, figures, reports and saved models."""

import json
import re
import subprocess
from xml.etree import ElementTree

import h5py
import mne
import numpy as np
import pytest
from scipy.signal import welch
from support import ROOT, evoke, refusal, rows_of, variant, with_models
from writers import write_brainvision

HOSTILE = '=1+1 <b>&"%1_\\'


def explained(run, model, *options):
    return json.loads(evoke("explain", run, "--model", model, "--json", *options).stdout)["classes"]


@pytest.mark.parametrize(
    ("model", "method"),
    [("eegnet", "occlusion"), ("eegnet", "integrated-gradients"), ("lda", "occlusion"), ("lda", "haufe")],
)
def test_explanations_find_the_planted_effect(planted_run, model, method):
    found = explained(planted_run, model, "--method", method)["present"]
    assert found["salient_time_s"] == pytest.approx(0.4, abs=0.05)
    assert "Pz" in found["top_channels"][:3]
    assert found["checks"]["time"]["passed"]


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


@pytest.mark.parametrize("kind", ["erp", "topography", "confusion", "roc", "scores", "training", "tsne", "eigen-cam"])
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
    assert "filtered from 1 to 30 Hz" in page
    assert len(re.findall('src="data:', page)) == len(re.findall("src=", page)) >= 4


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


def test_the_chinese_translation_is_complete(tmp_path):
    kept = ROOT / "translations/evoke_zh_CN.ts"
    (tmp_path / "now.ts").write_bytes(kept.read_bytes())
    folders = [ROOT / name for name in ("core", "models", "widgets", "app")]
    subprocess.run(
        ["/usr/lib/qt6/bin/lupdate", "-silent", "-I", ROOT, *folders, "-ts", tmp_path / "now.ts"], check=True
    )
    messages = list(ElementTree.parse(tmp_path / "now.ts").iter("message"))
    assert len(messages) > 200
    for model in json.loads(evoke("models", "--json").stdout):
        assert model["summary_zh_CN"]
        assert all(parameter["help_zh_CN"] for parameter in model["parameters"])
    for message in messages:
        source, translation = message.findtext("source"), message.find("translation")
        assert translation.text, source
        assert translation.get("type") is None, source
        assert set(re.findall(r"%\d", source)) == set(re.findall(r"%\d", translation.text)), source


def test_every_error_and_warning_has_a_chinese_translation():
    files = [
        path for name in ("core", "models", "plugins", "widgets", "app/worker") for path in (ROOT / name).rglob("*")
    ]
    source = "".join(path.read_text() for path in files if path.suffix in (".cpp", ".h") and path.stem != "slurm")
    source = re.sub(r'"\s+"', "", source)
    raised = re.findall(r'(?:\brefuse|\bfail|arnings\s+<<\s+(?:formatted)?)\(?\s*"((?:[^"\\]|\\.)*)"', source)
    # The worker's two complaints about its command line never reach the window.
    raised = {text.replace('\\"', '"') for text in raised if re.search("[a-z]", text) and " job" not in text}
    known = json.loads((ROOT / "translations/messages_zh_CN.json").read_text())
    assert len(raised) > 250
    assert raised - set(known) == set()
    for english, chinese in known.items():
        assert english.replace('"', '\\"') in source, "no longer used"
        assert set(re.findall(r"%\d", english)) == set(re.findall(r"%\d", chinese)), english
