"""Figures as they go into a paper: their text, captions, styles and composition, and what a run discloses."""

import io
import itertools
import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import mne
import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from PIL import Image
from scipy import stats
from sklearn.metrics import roc_curve
from support import EVOKE, ROOT, by, evoke, refusal, results_of, rows_of, variant, write_study

SVG = "{http://www.w3.org/2000/svg}"
CAP = mne.channels.make_standard_montage("biosemi64").ch_names
ARRAYS = {"files": "P{subject}.npz", "variables": {"signal": "x", "labels": "y"}, "axes": ["trial", "channel", "time"]}
ARRAYS |= {"sfreq": 40, "tmin": 0, "unit": "uV", "channel_names": CAP}
LONG = "semantically unrelated word after a long pause"


def crowded_run(folder, classes, models):
    """Six people with 64 channels, in whom each class has its own pattern."""
    random = np.random.default_rng(classes)
    labels = np.tile(np.arange(classes), max(3, 40 // classes))
    bump = np.exp(-0.5 * ((np.arange(24) - 12) / 3) ** 2)
    patterns = 0.4 * random.normal(size=(classes, 64, 1)) * bump
    for person in range(6):
        np.savez(
            folder / f"P{person}.npz", x=10 * (patterns[labels] + random.normal(size=(len(labels), 64, 24))), y=labels
        )
    study = write_study(
        folder / "study.toml",
        data=ARRAYS,
        classes={f"{LONG} {k}": [k] for k in range(classes)},
        evaluation={"protocol": "subject-k-fold", "folds": 2},
        model=[{"name": "lda", "label": f"a discriminant with a long label {i}"} for i in range(models)],
    )
    evoke("run", study, "--out", folder / "run", "--jobs", 1)
    return folder / "run"


def words_of(pdf):
    """The page's size and each word with its box, as Poppler reads them."""
    page = subprocess.check_output(["pdftotext", "-bbox", pdf, "-"], text=True)
    size = [float(value) for value in re.search(r'page width="(.*?)" height="(.*?)"', page).groups()]
    found = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', page)
    return size, [(text, *map(float, box)) for *box, text in found]


def faults_of(pdf):
    (width, height), words = words_of(pdf)
    faults = [
        ("cut off", word[0])
        for word in words
        if min(word[1:3]) < 0 or word[3] > width or word[4] > height or "…" in word[0]
    ]
    # Poppler leaves out letters beyond the page, so ink on its edge counts too.
    page = Image.open(io.BytesIO(subprocess.check_output(["pdftoppm", "-gray", "-r", "100", pdf])))
    if min(np.asarray(page)[[0, -1]].min(), np.asarray(page)[:, [0, -1]].min()) < 200:
        faults.append(("cut off", "the edge"))
    # A word's box is as high as its font, or as wide if it is turned, plus 11.7%.
    faults += [("small", text) for text, left, top, right, bottom in words if max(right - left, bottom - top) < 6.7]
    for a, b in itertools.combinations(words, 2):
        if min(a[3], b[3]) - max(a[1], b[1]) > 0.1 and min(a[4], b[4]) - max(a[2], b[2]) > 0.1:
            faults.append(("overlap", a[0], b[0]))
    return faults


def texts_of(svg):
    return [node.text for node in ElementTree.parse(svg).iter(SVG + "text")]


@pytest.mark.parametrize(("classes", "models"), [(2, 12), (12, 1), (40, 1)])
def test_no_text_overlaps_is_cut_off_or_is_too_small(tmp_path, classes, models):
    run = crowded_run(tmp_path, classes, models)
    kinds = "erp topography topography-series erp-image spectrum time-frequency head epoch scores people roc confusion"
    kinds += " confusion-grid pca timecourse moments contrast-cam band-power erp+roc+confusion"
    faults = {}
    for kind, width in itertools.product(kinds.split(), (85, 180)):
        evoke("figure", run, kind, "--width", width, "--dpi", 72, "-o", tmp_path / f"{kind}-{width}.pdf")
        faults[kind, width] = faults_of(tmp_path / f"{kind}-{width}.pdf")
    assert {key: own for key, own in faults.items() if own} == {}
    for width in (85, 180):
        said = [word[0] for word in words_of(tmp_path / f"scores-{width}.pdf")[1]]
        assert said.count("discriminant") == models
        said = [word[0] for word in words_of(tmp_path / f"confusion-{width}.pdf")[1]]
        assert {str(k + 1) for k in range(classes)} <= set(said)
        assert f"{classes}, {LONG} {classes - 1}" in (tmp_path / f"confusion-{width}.caption.txt").read_text()
    for points in (6, 7, 8):
        evoke("figure", run, "topography", "--width", 85, "--font-size", points, "-o", tmp_path / "a.svg")
        root = ElementTree.parse(tmp_path / "a.svg").getroot()
        scale = float(root.get("width")[:-2]) / 25.4 * 72 / float(root.get("viewBox").split()[2])
        assert min(float(node.get("font-size")) for node in root.iter(SVG + "text")) * scale > 5.98


def test_the_check_of_text_sees_faults(tmp_path):
    drawing = Figure(figsize=(2, 2))
    for x, y, text, points in [
        (0.1, 0.5, "above", 9),
        (0.15, 0.47, "below", 9),
        (0.9, 0.2, "beyond", 9),
        (0.1, 0.8, "a", 4),
    ]:
        drawing.text(x, y, text, fontsize=points)
    with rc_context({"pdf.fonttype": 42}):
        drawing.savefig(tmp_path / "a.pdf")
    assert {fault[0] for fault in faults_of(tmp_path / "a.pdf")} == {"overlap", "cut off", "small"}


def test_a_height_that_would_cut_the_figure_off_is_refused(planted_run, tmp_path):
    assert "does not fit" in refusal("figure", planted_run, "moments", "--height", 30, "-o", tmp_path / "a.pdf")


@pytest.mark.parametrize("kind", ["moments", "eigen-cam", "training", "tsne", "scores", "roc"])
def test_a_networks_figures_are_clean_and_their_prose_is_in_the_caption(planted_run, tmp_path, kind):
    for width in (85, 180):
        evoke("figure", planted_run, kind, "--width", width, "--task-kind", "language", "-o", tmp_path / "a.pdf")
        assert faults_of(tmp_path / "a.pdf") == []
    caption = (tmp_path / "a.caption.txt").read_text()
    assert "(leave-one-subject-out) tested 400 trials (absent: 200; present: 200) of 4 people" in caption
    assert not re.search(r"(?i)fold 0|--|\d\.\d{5}", caption)
    assert "tested" not in [word[0] for word in words_of(tmp_path / "a.pdf")[1]]
    evoke("figure", planted_run, kind, "--prose", "-o", tmp_path / "a.pdf")
    assert "tested" in [word[0] for word in words_of(tmp_path / "a.pdf")[1]]


def test_roc_has_the_runs_auc_and_a_band_over_people(planted_run, tmp_path):
    evoke("figure", planted_run, "roc", "-o", tmp_path / "a.svg")
    for model in results_of(planted_run)["models"]:
        assert f"{model['label']} (AUC {model['mean']['auc']:.3f})" in texts_of(tmp_path / "a.svg")
    rates = []
    for (model, _), rows in by(rows_of(planted_run / "predictions.csv"), "model", "subject").items():
        if model == "lda":
            x, y, _ = roc_curve([row["label"] == "present" for row in rows], [float(row["p_present"]) for row in rows])
            rates.append(np.interp(0.105, x, y))
    evoke("figure", planted_run, "roc", "-o", tmp_path / "a.csv")
    drawn = [row for row in rows_of(tmp_path / "a.csv") if row["series"] == "lda"][21]
    low, high = stats.t.interval(0.95, 3, np.mean(rates), stats.sem(rates))
    assert [float(drawn[key]) for key in ("x", "y", "low", "high")] == pytest.approx(
        [0.105, np.mean(rates), low, min(1, high)]
    )


def test_differences_and_electrodes_are_marked_where_they_are_significant(tmp_path):
    evoke("simulate", "planted", "--out", tmp_path, "--subjects", 8, "--trials", 60, "--effect", 3, "--electrode", "Pz")
    models = [{"name": "lda"}, {"name": "csp-lda"}]
    study = variant(
        tmp_path / "study.toml",
        "a.toml",
        model=models,
        paradigm="erp",
        evaluation={"protocol": "subject-k-fold", "folds": 2},
    )
    evoke("run", study, "--out", tmp_path / "run")
    p = results_of(tmp_path / "run")["comparisons"][0]["p_t_holm"]
    evoke("figure", tmp_path / "run", "scores", "-o", tmp_path / "a.svg")
    assert p < 0.05
    assert "*" * sum(p < level for level in (0.05, 0.01, 0.001)) in texts_of(tmp_path / "a.svg")
    assert "paired t test" in (tmp_path / "a.caption.txt").read_text()
    evoke("figure", tmp_path / "run", "scores", "--score", "kappa", "-o", tmp_path / "a.svg")
    assert not any("*" in text for text in texts_of(tmp_path / "a.svg"))
    clusters = json.loads(evoke("timecourse", study, "--out", tmp_path / "run", "--json").stdout)["average_clusters"]
    for seconds, marked in [(0.4, True), (0.05, False)]:
        assert any(own["p"] <= 0.05 and own["start_s"] <= seconds <= own["end_s"] for own in clusters) == marked
        evoke("figure", tmp_path / "run", "topography", "--time", seconds, "-o", tmp_path / "a.svg")
        groups = ElementTree.parse(tmp_path / "a.svg").iter(SVG + "g")
        rings = [g for g in groups if g.get("fill") == "#ffffff" and g.find(SVG + "circle") is not None]
        assert bool(rings) == marked == ("White electrodes" in (tmp_path / "a.caption.txt").read_text())


def test_a_sparse_montage_colours_only_what_it_covers(planted, tmp_path):
    def mapped(channels):
        study = variant(planted, "cap.toml", preprocess={"channels": channels}) if channels else planted
        evoke("figure", study, "topography", "--class", "present", "-o", tmp_path / "a.csv")
        return np.array([[float(row[key]) for key in "xy"] for row in rows_of(tmp_path / "a.csv") if row["value"]])

    whole, back, two = mapped(None), mapped(["P3", "Pz", "P4", "O1", "Oz", "O2"]), mapped(["C3", "C4"])
    assert np.all(whole.max(0) > 0.98)
    assert np.all(whole.min(0) < -0.98)
    assert back[:, 1].max() < -0.1
    assert np.abs(two[:, 0]).min() > 0.1


def test_a_map_has_the_measured_value_at_an_electrode(tmp_path):
    """Cz alone is active, which spherical splines would flatten to a fraction."""
    x = np.zeros((4, 64, 8)) + 0.01 * np.random.default_rng(1).normal(size=(4, 64, 8))
    x[:, CAP.index("Cz")] += 10
    np.savez(tmp_path / "P1.npz", x=x, y=[0, 1, 0, 1])
    study = write_study(tmp_path / "study.toml", data=ARRAYS, classes={"a": [0], "b": [1]})
    evoke("figure", study, "topography", "--class", "a", "-o", tmp_path / "a.csv")
    cells = np.array(
        [[float(row[key]) for key in ("x", "y", "value")] for row in rows_of(tmp_path / "a.csv") if row["value"]]
    )
    radius = np.hypot(cells[:, 0], cells[:, 1])
    assert cells[radius.argmin(), 2] == pytest.approx(10, abs=0.4)
    assert np.abs(cells[radius > 0.45, 2]).max() < 0.7


def stroke_colours(svg):
    return {g.get("stroke") for g in ElementTree.parse(svg).iter(SVG + "g") if g.get("stroke-width") == "1.6"}


def test_a_model_keeps_its_colour_and_colours_differ_in_grey(planted_run, tmp_path):
    def colours(kind, *options):
        evoke("figure", planted_run, kind, *options, "-o", tmp_path / "a.svg")
        return stroke_colours(tmp_path / "a.svg")

    alone = colours("roc", "--hide", "lda")
    assert len(alone) == 1
    assert alone == colours("people", "--hide", "lda") < colours("roc")
    assert colours("erp") == colours("spectrum")
    assert not colours("erp") & colours("roc")
    for own in (colours("training"), colours("roc")):
        greys = sorted(Image.new("RGB", (1, 1), colour).convert("L").getpixel((0, 0)) for colour in own)
        assert np.diff(greys).min() > 25


def test_a_style_is_kept_with_the_run(planted_run, tmp_path):
    run = shutil.copytree(planted_run, tmp_path / "run")
    style = ["--title", "My waves", "--x-range", "0.2:0.6", "--y-range=-2:2", "--hide", "absent", "--width", 85]
    evoke(
        "figure", run, "erp", *style, "--font", "Liberation Serif", "--font-size", 7, "--keep", "-o", tmp_path / "a.svg"
    )
    evoke("figure", run, "erp", "-o", tmp_path / "b.svg")
    drawing = (tmp_path / "b.svg").read_text()
    assert drawing == (tmp_path / "a.svg").read_text()
    texts = texts_of(tmp_path / "b.svg")
    assert {"My waves", "0.20", "0.60", "present (n = 200)", "simulated data"} <= set(texts)
    assert not {"0.1", "0.10", "0.7", "0.70", "absent (n = 200)"} & set(texts)
    assert 'font-family="Liberation Serif"' in drawing
    # SVG has no clipping here, so a line that leaves the range must end at it.
    heights = [float(y) for points in re.findall('points="(.*?)"', drawing) for y in re.findall(r",(\S+)", points)]
    assert min(heights) > 30
    assert (tmp_path / "b.caption.txt").read_text().startswith("My waves. Class averages at Pz")
    evoke("figure", run, "erp", "--plain", "-o", tmp_path / "c.svg")
    assert "My waves" not in texts_of(tmp_path / "c.svg")
    evoke("report", run, "-o", tmp_path / "a.html")
    assert "My waves" in (tmp_path / "a.html").read_text()
    evoke("figure", run, "scores", "--hide", "lda", "-o", tmp_path / "a.csv")
    means = [row for row in rows_of(tmp_path / "a.csv") if row["series"].startswith("Mean")]
    assert [float(row["x"]) for row in means] == [results_of(run)["models"][1]["mean"]["auc"]]
    for options, words in [
        (["--hide", "absnt"], "Did you mean 'absent'"),
        (["--x-range", "1:0"], "--x-range"),
        (["--font", "Nothing"], "not installed"),
    ]:
        assert words in refusal("figure", run, "erp", *options, "-o", tmp_path / "a.svg")
    (run / "figures.json").write_text('{"erp": {"width": 5}}')
    assert "figures.json: 'width'" in refusal("figure", run, "erp", "-o", tmp_path / "a.svg")


def test_views_are_composed_and_everything_is_exported(planted_run, tmp_path):
    run = shutil.copytree(planted_run, tmp_path / "run")
    name = "roc+confusion:model=lda+timecourse"
    evoke("figure", run, name, "--keep", "-o", tmp_path / "a.svg")
    assert [text for text in sorted(texts_of(tmp_path / "a.svg")) if re.fullmatch("[a-z]", text)] == list("abcdef")
    caption = (tmp_path / "a.caption.txt").read_text()
    assert re.findall(r"\(([a-z])\)", caption) == list("abcdef")
    assert "(b) Confusion matrix of lda" in caption
    assert "Did you mean 'model'" in refusal("figure", run, "roc+confusion:modl=lda", "-o", tmp_path / "a.svg")
    said = evoke("export", run, "-o", tmp_path / "all", "--width", 85, "--dpi", 100).stdout
    assert "Left out figures/training-lda" in said
    for stem in ("erp", "head", "scores", "moments-lda", "eigen-cam-eegnet", "roc+confusion_model_lda+timecourse"):
        assert words_of(tmp_path / f"all/figures/{stem}.pdf")[0][0] == pytest.approx(85 / 25.4 * 72, abs=1)
        assert rows_of(tmp_path / f"all/figures/{stem}.csv")
        assert "4 people" in (tmp_path / f"all/figures/{stem}.caption.txt").read_text()
    assert (tmp_path / "all/tables/scores.md").read_text().startswith("| Model")


def test_the_report_opens_with_its_conclusion_and_numbers_what_it_shows(planted_run, tmp_path):
    evoke("report", planted_run, "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert re.findall("<h2.*?>(.*?)<", page) == ["Conclusion", "Results", "Methods", "Supplement"]
    for what, tag in [("Figure", "<img"), ("Table", "<table")]:
        assert re.findall(rf"<strong>{what} (\d+)\.", page) == [str(i + 1) for i in range(page.count(tag))]
    methods = page.partition("Methods</h2>")[2].partition("Supplement")[0]
    sources = re.findall("<li>(.*?)</li>", methods)
    assert list(dict.fromkeys(re.findall(r"\[(\d+)\]", methods))) == [str(i + 1) for i in range(len(sources))]
    assert "Lawhern" in sources[int(re.search(r"eegnet \[(\d+)\]", methods)[1]) - 1]


def test_the_head_is_the_same_by_vtk_and_by_the_ray_caster(planted_run, tmp_path):
    def head(name, *before, **variables):
        arguments = ["figure", planted_run, "head", "--view", "back", "--width", 85, "-o", tmp_path / name]
        subprocess.run([*before, EVOKE, *map(str, arguments)], env=os.environ | variables, check=True)
        return np.asarray(Image.open(tmp_path / name).convert("RGB"), float)

    screen = ["xvfb-run", "--auto-servernum"]
    cast = head("cast.png")
    difference = np.abs(head("vtk.png", *screen) - cast)
    assert 0 < difference.mean() < 1.5
    assert (cast[..., 0] - cast[..., 2] > 80).mean() > 0.005
    assert np.array_equal(head("no-opengl.png", *screen, "--server-args=-screen 0 640x480x24 -extension GLX"), cast)
    assert np.array_equal(head("chosen.png", *screen, EVOKE_HEAD="ray-caster"), cast)
    linked = subprocess.check_output(["ldd", EVOKE.with_name("evoke-workbench")], text=True)
    assert "vtk" not in linked


def test_an_animation_has_a_frame_for_each_time(planted_run, tmp_path):
    size = ["--width", 85, "--height", 70, "--dpi", 60]
    evoke("figure", planted_run, "topography", "--animate", *size, "-o", tmp_path / "a.png")
    evoke("figure", planted_run, "topography", "--time", 50 / 128, *size, "-o", tmp_path / "b.png")
    with Image.open(tmp_path / "a.png") as film:
        assert film.n_frames == 51
        film.seek(25)
        assert np.array_equal(film.convert("RGB"), Image.open(tmp_path / "b.png").convert("RGB"))
    assert "no time cursor" in refusal("figure", planted_run, "roc", "--animate", "-o", tmp_path / "a.png")


def disclosures(paths, secret):
    files = [file for path in paths for file in ([path] if path.is_file() else path.rglob("*")) if file.is_file()]
    return [file.name for file in files if secret.encode() in file.read_bytes()]


def test_what_is_sent_holds_no_absolute_path_and_moves_with_its_data(tmp_path):
    home = tmp_path / "alice-private"
    evoke("simulate", "planted", "--out", home / "data", "--subjects", 3, "--trials", 40)
    study = variant(
        home / "data/study.toml",
        "a.toml",
        model=[{"name": "lda"}, {"name": "mvcldg", "epochs": 1}],
        preprocess={"channels": ["Cz", "Pz"]},
    )
    evoke("run", study, "--out", home / "run")
    evoke("train", study, "--model", "lda", "-o", home / "model.h5")
    evoke("report", home / "run", "-o", home / "a.html")
    assert disclosures([home / "run", home / "model.h5", home / "a.html"], "alice-private") == []
    moved = home.rename(tmp_path / "bob")
    evoke("run", moved / "run/study.toml", "--out", moved / "run")
    evoke("figure", moved / "run/study.toml", "recording", "-o", tmp_path / "a.svg")
    evoke("predict", moved / "model.h5", moved / "data/S1.edf", "-o", tmp_path / "a.csv")
    assert len(rows_of(tmp_path / "a.csv")) == 40


def test_data_that_lie_elsewhere_are_not_spelt_out(tmp_path):
    released = ROOT / "tests/versions/1"
    if tmp_path.parts[1] == released.parts[1]:
        pytest.skip("The checkout and the temporary folder share their top folder")
    evoke("run", released / "study.toml", "--model", "lda", "--out", tmp_path / "run")
    assert disclosures([tmp_path / "run"], "versions") == []
    evoke("run", tmp_path / "run/study.toml", "--out", tmp_path / "again")
    assert results_of(tmp_path / "again")["models"][0]["mean"] == results_of(tmp_path / "run")["models"][0]["mean"]
    colleague = os.environ | {"XDG_DATA_HOME": str(tmp_path / "colleague")}
    evoke("figure", tmp_path / "run", "roc", "-o", tmp_path / "a.svg", env=colleague)
    assert "elsewhere-" in refusal("run", tmp_path / "run/study.toml", "--out", tmp_path / "third", env=colleague)
    evoke("report", shutil.copytree(released / "run", tmp_path / "old"), "-o", tmp_path / "a.html")
    assert disclosures([tmp_path / "a.html"], "/data/example") == []
