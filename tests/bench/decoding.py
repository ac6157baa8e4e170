"""`auto` beside pyRiemann's pipelines on real recordings, with the same epochs, folds and unlabelled trials."""

import os
import tomllib
from functools import partial
from pathlib import Path

import numpy as np
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.mean import mean_riemann
from pyriemann.geometry.tangentspace import tangent_space
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from support import ROOT, by, epochs_of, evoke, results_of, rows_of, variant

DATA = Path(os.environ.get("EVOKE_DATA", ROOT.parent / "shared" / "data"))
STUDIES = ("p300", "p300-digits", "feedback-2", "mi", "feedback-8", "n400", "speller")


def each_group(function, values, groups):
    result = np.empty_like(values)
    for group in set(groups):
        result[groups == group] = function(values[groups == group])
    return result


def aligned(x):
    return invsqrtm(Covariances("lwf").transform(x).mean(0)) @ x


def recentred(matrices):
    whitener = invsqrtm(mean_riemann(matrices, tol=1e-3))
    return whitener @ matrices @ whitener


def tangent_scores(views, labels, train):
    """Each view's matrices are already centred on the identity."""
    rows = np.hstack([tangent_space(view, np.eye(view.shape[1])) for view in views])
    model = LogisticRegression(class_weight="balanced", max_iter=1000).fit(rows[train], labels[train])
    return model.decision_function(rows)


def xdawn(x, labels, sessions, train, recentres):
    estimator = XdawnCovariances(min(4, x.shape[1]), estimator="oas", xdawn_estimator="oas")
    matrices = estimator.fit(x[train], labels[train]).transform(x)
    if recentres:
        return tangent_scores([each_group(recentred, matrices, sessions)], labels, train)
    whitener = invsqrtm(mean_riemann(matrices[train], tol=1e-3))
    return tangent_scores([whitener @ matrices @ whitener], labels, train)


def nearest_mean(matrices, labels, train):
    distances = MDM().fit(matrices[train], labels[train]).transform(matrices)
    return distances[:, 0] - distances[:, 1]


def pipelines(x, labels, sessions, paradigm, sfreq):
    """Each takes the training trials' mask, and scores all trials."""
    if paradigm == "erp":
        white = each_group(aligned, x, sessions)
        return {
            "xDAWN, re-centred": partial(xdawn, x, labels, sessions, recentres=True),
            "aligned xDAWN": partial(xdawn, white, labels, sessions, recentres=False),
            "aligned xDAWN, re-centred": partial(xdawn, white, labels, sessions, recentres=True),
        }
    bank = [signal.butter(4, band, "band", fs=sfreq, output="sos") for band in [(8, 11), (11, 14), (14, 20), (20, 30)]]
    broad, *bands = (
        each_group(recentred, Covariances("oas").transform(trials), sessions)
        for trials in [x, *(signal.sosfiltfilt(sections, x) for sections in bank)]
    )
    return {
        "re-centred MDM": partial(nearest_mean, broad, labels),
        "re-centred tangent space": partial(tangent_scores, [broad], labels),
        "the same in four bands": partial(tangent_scores, bands, labels),
    }


def study_file(folder, name):
    path, changes = folder / f"{name}-given.toml", {}
    if name == "speller":
        text = evoke("template", "bnci-003-2015").stdout.replace('test_sessions = ["test"]', "")
        changes = {"data": {"files": str(DATA / "speller-guger/s{subject}.mat")}}
        path.write_text(text.replace("cross-session", "leave-one-subject-out"))
    else:
        path.write_text((DATA.parent / f"studies/{name}.toml").read_text().replace("../data", str(DATA)))
    return variant(path, f"{name}.toml", model=[{"name": "auto"}], **changes)


def peer_scores(study, run):
    epochs, paradigm = epochs_of(study), tomllib.loads(study.read_text())["paradigm"]
    trials, labels, people = epochs["trials"], np.array(epochs["labels"]), np.array(epochs["subjects"])
    sessions = np.array([f"{subject}/{session}" for subject, session in zip(people, trials["session"], strict=True)])
    tested = [
        np.isin(people, [row["subject"] for row in rows])
        for (_, role), rows in by(rows_of(run / "splits.csv"), "fold", "role").items()
        if role == "test"
    ]
    x, sfreq = epochs["data"].astype(float), 1 / np.diff(epochs["times"])[0]
    score = roc_auc_score if paradigm == "erp" else lambda truth, scores: np.mean(truth == (scores > 0))
    found = {}
    for name, pipeline in pipelines(x, labels, sessions, paradigm, sfreq).items():
        scores = sum(pipeline(~test) * test for test in tested)
        found[name] = np.mean([score(labels[people == person], scores[people == person]) for person in set(people)])
    return found


def decoding_rows(folder):
    if not DATA.is_dir():
        yield (f"The real recordings are not in {DATA}; set EVOKE_DATA",)
        return
    yield "Study", "auto", "pyRiemann's best", "Lead", "Which, of all"
    leads = []
    for name in STUDIES:
        study = study_file(folder, name)
        evoke("run", study, "--out", folder / name, "--jobs", 1)
        results, peers = results_of(folder / name), peer_scores(study, folder / name)
        own, best = results["models"][0]["mean"][results["main_score"]], max(peers.values())
        leads.append(own - best)
        listed = "; ".join(f"{peer} {value:.3f}" for peer, value in sorted(peers.items(), key=lambda item: -item[1]))
        yield name, f"{own:.3f}", f"{best:.3f}", f"{own - best:+.3f}", listed
    yield "Mean", "", "", f"{np.mean(leads):+.3f}", ""
