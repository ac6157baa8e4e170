import csv
import json
import os
import subprocess
import tomllib
from collections import defaultdict
from pathlib import Path

import h5py
from numpy.testing import assert_allclose

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EVOKE_BUILD_DIR", ROOT / "build"))
EVOKE = BUILD / "bin/evoke"
EVENTS = [(1.0, "1"), (2.5, "2"), (4.0, "1")]


def evoke(*arguments, status=0, program=EVOKE, **options):
    done = subprocess.run(
        [program, *map(str, arguments)],
        capture_output=True,
        text=True,
        errors="replace",
        timeout=900,
        check=False,
        **options,
    )
    assert status is None or done.returncode == status, done.stderr
    return done


def refusal(*arguments, **options):
    return evoke(*arguments, status=2, **options).stderr


def stand_in(monkeypatch, folder, program, script):
    """Puts a shell script in a program's place."""
    (folder / "bin").mkdir(exist_ok=True)
    (folder / "bin" / program).write_text(f"#!/bin/sh\n{script}\n")
    (folder / "bin" / program).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}/bin:{os.environ['PATH']}")


def info(path, *options):
    return json.loads(evoke("info", path, "--json", *options).stdout)


def toml_value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def write_study(path, **keys):
    path.write_text("".join(f"{key} = {toml_value(value)}\n" for key, value in keys.items()))
    return path


def variant(study, name, /, **changes):
    """A copy of a study beside it. Tables are merged, and all else is replaced."""
    keys = tomllib.loads(study.read_text())
    for key, value in changes.items():
        keys[key] = keys.get(key, {}) | value if isinstance(value, dict) and key != "classes" else value
    return write_study(study.with_name(name), **keys)


def with_models(study, *models):
    return variant(study, study.name, model=list(models))


def rows_of(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def by(rows, *keys):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups


def results_of(run):
    return json.loads((run / "results.json").read_text())


def epochs_of(study):
    said = evoke("epochs", study, "-o", study.with_suffix(".h5")).stderr
    with h5py.File(study.with_suffix(".h5")) as file:
        return {
            "data": file["data"][:],
            "labels": list(file["trials/label"]),
            "times": file["times"][:],
            "channels": list(file["channels"].asstr()),
            "subjects": list(file["trials/subject"].asstr()),
            "trials": {
                name: (column.asstr() if column.dtype == object else column)[:].tolist()
                for name, column in file["trials"].items()
            },
            "meta": json.loads(file["meta"][()].item() if file["meta"].shape else file["meta"][()]),
            "said": said,
        }


def study_of(path, classes=None, data=None, **preprocess):
    return write_study(
        path.parent / "study.toml",
        data={"files": path.name} | (data or {}),
        classes=classes or {"a": ["1"], "b": ["2"]},
        preprocess={"epoch": [0, 0.5]} | preprocess,
    )


def assert_cut_from(epochs, rows):
    assert epochs["labels"] == [0, 1, 0]
    assert_allclose(epochs["data"], [rows[:, start : start + 50] for start in (100, 250, 400)], atol=1e-3)


def explained(run, model, *options):
    return json.loads(evoke("explain", run, "--model", model, "--json", *options).stdout)["classes"]
