"""Who is who: a proposal is right, or says that it is a guess."""

import json
import tomllib
from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from support import EVENTS, epochs_of, evoke, refusal, write_study
from writers import waves, write_edf


def proposed(*paths):
    return json.loads(evoke("propose", *paths, "--json").stdout)


def groups(pairs):
    members = defaultdict(set)
    for file, person in pairs:
        members[person].add(str(file))
    return sorted(map(sorted, members.values()))


def people_in(proposal):
    return groups((one["file"], one["subject"]) for one in proposal["recordings"])


def make(folder, pattern, people, parts=("1", "2"), patient=lambda _: "X"):
    """Returns each file with its person."""
    files = {folder / pattern.format(p=person, s=part): person for person, part in product(people, parts)}
    for seed, (path, person) in enumerate(files.items()):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_edf(path, waves(seed=seed), 100, events=EVENTS, patient=patient(person))
    return files


NUMBERS, WORDS = [1, 2, 10], ["anna", "bob", "chen"]
# A pattern, its people, whether the names settle it, and whether they give sessions.
LAYOUTS = [
    ("S{p}.edf", NUMBERS, True, False),
    ("S{p:03}/S{p:03}R0{s}.edf", NUMBERS, True, False),
    ("S{p:03}R0{s}.edf", [1], True, False),
    ("sub-{p:02}_ses-{s}_task-p300.edf", NUMBERS, True, True),
    ("sub-{p}/ses-{s}/rest.edf", WORDS, True, True),
    ("session{s}/s{p}/sess0{s}_subj{p:02}_EEG_MI.edf", NUMBERS, True, True),
    ("session{s}/s{p}/EEG.edf", NUMBERS, True, True),
    ("Data_S{p:02}_Sess0{s}.edf", NUMBERS, True, True),
    ("subject{p:02}/record-[2012.07.0{s}-{p}].edf", NUMBERS, True, False),
    ("run{s}_participant_{p}.edf", NUMBERS, True, False),
    ("Subject{p}_S{s}.edf", NUMBERS, True, True),
    ("P300_S{p}_{s}.edf", NUMBERS, True, False),
    ("P{p}_S{s}.edf", NUMBERS, False, True),
    ("B{p:02}0{s}T.edf", [1, 2, 3], False, True),
    ("B{p:02}0{s}T.edf", NUMBERS, False, True),
    ("B{p:02}0{s}T.edf", [1], False, True),
    ("A{p:02}_{s}.edf", NUMBERS, False, False),
    ("sub-{p:02}run{s}.edf", NUMBERS, False, False),
    ("subject{p:02}0{s}.edf", [1, 2, 3], False, True),
    ("{p}/{s}_P3.edf", NUMBERS, False, False),
    ("{p}/{s}.edf", WORDS, False, False),
    ("{p}_s{s}.edf", WORDS, False, True),
    ("day{s}/{p}.edf", WORDS, False, True),
    ("{p}_run{s}.edf", ["anna_k", "bob", "c3"], False, False),
    ("{p}.edf", ["anna_2014_1", "bob20141", "chen"], False, False),
]


@pytest.mark.parametrize(("pattern", "people", "certain", "sessions"), LAYOUTS)
def test_names_give_the_people_and_the_study_finds_them(tmp_path, pattern, people, certain, sessions):
    files = make(tmp_path / "data", pattern, people)
    proposal = proposed(tmp_path / "data")
    assert (people_in(proposal), proposal["certain"]) == (groups(files.items()), certain)
    assert len({one["session"] for one in proposal["recordings"]}) == (2 if sessions else 1)
    (tmp_path / "s.toml").write_text(proposal["study"] + "\n[classes]\na = [1]\nb = [2]\n")
    assert epochs_of(tmp_path / "s.toml")["subjects"][::3] == [one["subject"] for one in proposal["recordings"]]


def test_one_number_in_two_groups_is_not_certain(tmp_path):
    make(tmp_path, "{s}/S{p}.edf", NUMBERS, ["control", "patients"])
    assert not proposed(tmp_path)["certain"]
    assert "is a guess" in evoke("propose", tmp_path).stderr


@pytest.mark.parametrize(
    "names",
    [
        "sub-01pre sub-01post sub-02pre sub-02post",
        "sub-01 sub-01b sub-02",
        "anna/S01 anna/S02 bob/S03",
        "anna_s1 bob_s2 anna_s3",
        "subject_20240101_anna subject_20240102_anna subject_20240103_bob",
        "Subject_2024-01-05_anna Subject_2024-01-06_bob",
        "sub01_control sub01_patient sub02_control sub02_patient",
        "sub01_ADHD sub01_ASD sub02_ADHD sub02_ASD",
        "S1_ID01 S1_ID02 S2_ID01 S2_ID02",
        "S1/A01 S1/A02 S2/A01 S2/A02",
        "S101 S102 S201 S202",
        "sub-annaPre sub-annaPost sub-bobPre sub-bobPost",
    ],
)
def test_names_that_can_be_read_two_ways_are_not_certain(tmp_path, names):
    make(tmp_path, "{p}.edf", names.split(), "1")
    assert not proposed(tmp_path)["certain"]


def test_a_condition_in_the_patient_field_makes_nothing_certain(tmp_path):
    make(tmp_path, "{p}.edf", ["anna_pre", "anna_post", "bob_pre", "bob_post"], "1", lambda name: name.split("_")[1])
    assert not proposed(tmp_path)["certain"]


def test_headers_name_the_people_where_names_do_not(tmp_path):
    files = make(tmp_path, "rec{s}{p}.edf", "123", patient=lambda person: f"EEG-{person} F 02-MAY-1951 X")
    proposal = proposed(tmp_path)
    assert (people_in(proposal), proposal["certain"]) == (groups(files.items()), False)
    assert len(tomllib.loads(proposal["study"])["data"]["recordings"]) == 6


def test_headers_that_contradict_the_names_put_them_in_doubt(tmp_path):
    make(tmp_path, "s{p}.edf", NUMBERS, patient=lambda _: "X F X Anna_K")
    assert not proposed(tmp_path)["certain"]


def test_an_irregular_pick_takes_no_other_file(tmp_path):
    files = list(make(tmp_path, "S{p}R{s}.edf", NUMBERS))
    picked = [files[0], files[3]]
    assert [one["file"] for one in proposed(*picked)["recordings"]] == list(map(str, picked))


def test_the_labels_show_which_axis_holds_the_trials(tmp_path):
    for person in (1, 2):
        np.savez(tmp_path / f"P{person}.npz", x=np.zeros((113, 2, 100)), y=np.zeros(113))
    data = tomllib.loads(proposed(tmp_path)["study"])["data"]
    assert (data["axes"], data["variables"]) == (["trial", "channel", "time"], {"signal": "x", "labels": "y"})


def test_listed_recordings_are_checked(tmp_path):
    make(tmp_path, "{p}.edf", WORDS)

    def study(**data):
        return write_study(tmp_path / "s.toml", data=data, classes={"a": [1], "b": [2]}, preprocess={"epoch": [0, 0.5]})

    listed = [{"file": "anna.edf", "subject": 7}, {"file": "chen.edf", "subject": 7, "session": "late"}]
    trials = epochs_of(study(recordings=listed))["trials"]
    assert (trials["subject"], trials["session"]) == (["7"] * 6, ["1"] * 3 + ["late"] * 3)
    for data, cause in [
        ({"recordings": [{"file": "nobody.edf"}]}, "nobody.edf: there is no such file"),
        ({"recordings": [{"file": "anna.edf", "subjet": 1}]}, "Did you mean 'subject'"),
        ({"recordings": listed, "files": "*.edf"}, "give one of"),
    ]:
        assert cause in refusal("epochs", study(**data), "-o", tmp_path / "a.h5")


@pytest.mark.parametrize(
    ("name", "people", "recordings", "certain"),
    [
        ("feedback-2", 48, 48, True),
        ("feedback-8", 14, 14, True),
        ("mi-2b", 9, 27, False),
        ("mi-physionet", 1, 2, True),
        ("n400", 27, 27, True),
        ("p300-digits", 12, 12, False),
        ("p300-gtec", 5, 5, True),
        ("speller-guger", 5, 10, True),
        ("ssvep-exo", 7, 14, True),
        ("ssvep-jfpm", 6, 6, True),
    ],
)
def test_the_real_sets_come_out_right(real_data, name, people, recordings, certain):
    proposal = proposed(real_data / name)
    assert (len(people_in(proposal)), len(proposal["recordings"]), proposal["certain"]) == (people, recordings, certain)
    assert len({len(files) for files in people_in(proposal)}) == 1


def test_within_one_persons_folder_an_s_numbers_sessions(tmp_path):
    make(tmp_path, "subject4/s{s}.edf", [4], "123")
    proposal = proposed(tmp_path / "subject4")
    assert (len(people_in(proposal)), len({one["session"] for one in proposal["recordings"]})) == (1, 3)
