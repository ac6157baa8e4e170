"""Explanations on simulated truth, and the time course beside MNE."""

import json
import resource
import shutil
import time

import numpy as np
from support import BUILD, epochs_of, evoke, variant

PLANTINGS = [(0.3, "C3"), (0.2, "Fz"), (0.55, "P4")]
EFFECTS = (0.25, 0.5, 1)
METHODS = {
    "eegnet": ("contrast-cam", "eigen-cam", "grad-cam", "integrated-gradients", "occlusion"),
    "lda": ("contrast-cam", "occlusion", "haufe"),
}
CAP = "Fp1 Fp2 F3 Fz F4 T7 C3 Cz C4 T8 P3 Pz P4 O1 Oz O2".split()


def child_seconds(*arguments):
    """What a command prints, and its processor time with that of its workers."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    said = evoke(*arguments).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return json.loads(said), after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def planted_run(folder, seed, effect, models, at=0.4, electrode="Cz"):
    shutil.rmtree(folder, ignore_errors=True)
    truth = ["--effect", effect, "--at", at, "--electrode", electrode]
    evoke("simulate", "planted", "--out", folder, "--subjects", 4, "--trials", 120, "--seed", seed, *truth)
    study = variant(
        folder / "study.toml", "s.toml", model=[{"name": name} for name in models], preprocess={"channels": CAP}
    )
    evoke("run", study, "--out", folder / "run", "--jobs", 1)
    return folder / "run"


def findings(run, methods):
    """For each model and method: the class's entry, whether it claims a time, and the seconds that it took."""
    for model, names in methods.items():
        for method in names:
            found, seconds = child_seconds("explain", run, "--model", model, "--method", method, "--json")
            entry = found["classes"]["present"]
            yield (model, method), entry, bool(found.get("moments", entry["checks"]["time_reliable"])), seconds


def accuracy_rows(folder):
    cells, times = {}, {}
    for effect in EFFECTS:
        for seed, (at, electrode) in enumerate(PLANTINGS, 11):
            run = planted_run(folder / "data", seed, effect, METHODS, at, electrode)
            for key, entry, claimed, seconds in findings(run, METHODS):
                error, rank = 1000 * abs(entry["salient_time_s"] - at), entry["top_channels"].index(electrode) + 1
                cells.setdefault(key, {}).setdefault(effect, []).append((error, rank, claimed, entry["checks"]["auc"]))
                times.setdefault(key, []).append(seconds)
    yield "Model", "Method", *(f"{14 * effect:g} µV: errors (ms); ranks; passed" for effect in EFFECTS), "Seconds"
    for key, by_effect in cells.items():
        texts = []
        for errors, ranks, claims, _ in (zip(*trials, strict=True) for trials in by_effect.values()):
            texts.append(f"{', '.join(f'{e:.0f}' for e in errors)}; {', '.join(map(str, ranks))}; {sum(claims)}")
        yield *key, *texts, f"{np.median(times[key]):.1f}"
    for model in METHODS:
        yield model, "AUC", *(f"{np.mean(own, 0)[3]:.2f}" for own in cells[model, "contrast-cam"].values())


def false_alarm_rows(folder):
    """Networks are slow to train, and the older methods to check, so they get fewer seeds."""
    claims = {}
    for seed in range(100, 160):
        methods = METHODS if seed < 108 else {"lda": ("contrast-cam",)}
        for key, _, claimed, _ in findings(planted_run(folder / "data", seed, 0, methods), methods):
            claims.setdefault(key, []).append(claimed)
    for key, own in claims.items():
        yield *key, f"{sum(own)} of {len(own)}"


def timecourse_rows(folder):
    import mne
    from mne.decoding import GeneralizingEstimator, SlidingEstimator, cross_val_multiscore
    from peers import adjacency_of, class_means, discriminant
    from sklearn.model_selection import LeaveOneGroupOut

    mne.set_log_level("error")
    evoke("simulate", "errp", "--out", folder, "--subjects", 12, "--trials", 120)
    epochs = epochs_of(folder / "study.toml")
    found, whole = child_seconds("timecourse", folder / "study.toml", "--out", folder / "out", "--json")
    parts = json.loads(evoke(folder / "study.toml", program=BUILD / "test-bin/evoke-timecourse-bench").stdout)
    x, y, people = epochs["data"].astype(float), np.array(epochs["labels"]), np.array(epochs["subjects"])
    differences = np.diff(class_means(epochs), axis=1)[:, 0].transpose(0, 2, 1)
    adjacency = adjacency_of(found, epochs["channels"])

    def clusters():
        return mne.stats.spatio_temporal_cluster_1samp_test(differences, n_permutations=2048, adjacency=adjacency)[
            2
        ].min()

    def decode(estimator):
        decoder = estimator(discriminant(x[people != people[0]]), scoring="roc_auc")
        return cross_val_multiscore(decoder, x, y, groups=people, cv=LeaveOneGroupOut()).mean(0)

    total = 0
    yield "Part", "Evoke (s)", "MNE (s)", "Ratio", "Largest difference"
    for name, work, ours in [
        ("clusters", clusters, found["average_clusters"][0]["p"]),
        ("sliding", lambda: decode(SlidingEstimator), found["auc"]),
        ("generalisation", lambda: decode(GeneralizingEstimator), found["generalisation"]["auc"]),
    ]:
        start = time.process_time()
        theirs = work()
        seconds = time.process_time() - start
        total += seconds
        yield name, parts[name], seconds, seconds / parts[name], f"{np.abs(theirs - np.array(ours)).max():.1g}"
    yield "the whole command", whole, total, total / whole
