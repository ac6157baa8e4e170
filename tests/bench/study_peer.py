"""The P300 study as a user of MNE would write it: study_peer.py DATA PLAN.json prints each fold's AUC."""

import copy
import json
import sys
from pathlib import Path

import mne
import numpy as np
from scipy.io import loadmat
from sklearn.metrics import roc_auc_score


def person(path):
    stored = loadmat(path)
    raw = mne.io.RawArray(stored["y"].T * 1e-6, mne.create_info(8, stored["fs"].item(), "eeg"))
    codes = stored["trig"].ravel()
    onsets = np.flatnonzero(codes)
    events = np.c_[onsets, 0 * onsets, 1 + (codes[onsets] == 1)]
    raw.filter(1, 20, method="iir", iir_params={"order": 4, "ftype": "butter"})
    raw, events = raw.resample(125, method="polyphase", events=events)
    epochs = mne.Epochs(raw, events, tmin=0, tmax=0.792, baseline=None, preload=True)
    x = epochs.get_data()
    return (x - x.mean(2, keepdims=True)) / x.std(2, keepdims=True), epochs.events[:, 2] - 1


def riemann(train, validation, test, _):
    from pyriemann.estimation import XdawnCovariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.pipeline import make_pipeline

    steps = XdawnCovariances(4), TangentSpace(), LinearDiscriminantAnalysis("lsqr", "auto")
    x, y = map(np.concatenate, zip(train, validation, strict=True))
    return make_pipeline(*steps).fit(x, y).decision_function(test)


def eegnet(train, validation, test, plan):
    """A bare loop, for as many epochs as Evoke's."""
    import torch
    from braindecode.models import EEGNet

    torch.manual_seed(1)
    torch.set_flush_denormal(True)
    net = EEGNet(n_chans=8, n_outputs=2, n_times=100, kernel_length=63)
    optimiser = torch.optim.Adam(net.parameters(), plan["learning_rate"], fused=True)
    x, y = torch.tensor(train[0]).float(), torch.tensor(train[1])
    weights, best = 1 / y.bincount(), (0, None)

    def scores(trials):
        net.eval()
        with torch.no_grad():
            return torch.cat([net(chunk) for chunk in torch.tensor(trials).float().split(64)]).diff().ravel()

    for _ in range(plan["epochs"]):
        net.train()
        for batch in torch.randperm(len(y)).split(plan["batch_size"]):
            optimiser.zero_grad()
            torch.nn.functional.cross_entropy(net(x[batch]), y[batch], weights).backward()
            optimiser.step()
        auc = roc_auc_score(validation[1], scores(validation[0]))
        if auc > best[0]:
            best = auc, copy.deepcopy(net.state_dict())
    net.load_state_dict(best[1])
    return scores(test)


if __name__ == "__main__":
    mne.set_log_level("error")
    people = {path.stem[1:]: person(path) for path in Path(sys.argv[1]).glob("S*.mat")}
    for fold in json.loads(Path(sys.argv[2]).read_text()):
        train, validation, test = (
            [np.concatenate(part) for part in zip(*(people[name] for name in fold[role]), strict=True)]
            for role in ("train", "validation", "test")
        )
        decode = eegnet if fold["model"] == "eegnet" else riemann
        print(roc_auc_score(test[1], decode(train, validation, test[0], fold)))
