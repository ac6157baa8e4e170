"""The Chinese text is complete."""

import json
import re
import subprocess
from xml.etree import ElementTree

from support import ROOT, evoke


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


def messages_in_the_source():
    files = [
        path for name in ("core", "models", "plugins", "widgets", "app/worker") for path in (ROOT / name).rglob("*")
    ]
    files.append(ROOT / "app/cli/model_commands.cpp")
    source = "".join(path.read_text() for path in files if path.suffix in (".cpp", ".h"))
    source = re.sub(r'"\s+"', "", source)
    raised = re.findall(r'(?:\brefuse|\bfail|\bMessage(?: \w+)?|arnings\s+<<\s+)\(?\s*"((?:[^"\\]|\\.)*)"', source)
    # Any sentence in the stage that interprets files is a decision or its reason.
    stage = "".join(path.read_text() for path in files if path.parent.name in ("interpret", "io", "montage"))
    raised += re.findall(r'[(,?:={]\s+"((?:[A-Z]|data\.)[^"\\]* [^"\\]*\.)"', re.sub(r'"\s+"', "", stage))
    # The worker's two complaints about its command line never reach the window.
    raised = {
        text.replace('\\"', '"')
        for text in raised
        if re.search("[a-z]", text) and not text.startswith(("there is no job", "evoke-worker is"))
    }
    return raised, source


def patterns(language):
    return json.loads((ROOT / f"translations/messages_{language}.json").read_text())


def test_every_error_and_warning_has_a_chinese_translation():
    raised, source = messages_in_the_source()
    known = patterns("zh_CN")
    assert len(raised) > 250
    assert raised - set(known) == set()
    for english, chinese in known.items():
        assert english.replace('"', '\\"') in source, "no longer used"
        assert set(re.findall(r"%\d", english)) == set(re.findall(r"%\d", chinese)), english


def test_the_window_gives_no_advice_for_the_command_line():
    raised, _ = messages_in_the_source()
    assert set(patterns("en")) <= raised
    titled = set(re.findall(r'\{"([\w.]+)",\s+QT_TRANSLATE', (ROOT / "widgets/state/setting_titles.cpp").read_text()))
    # These answer a flag or a study file's key that the window has no way to get wrong.
    elsewhere = ("--", "evaluation.seconds_between_trials", "evaluation.correction")
    for language in ("en", "zh_CN"):
        for english in (text for text in raised if not text.startswith(elsewhere)):
            shown = str(patterns(language).get(english, english))
            assert not re.search(r"--[a-z]|evoke [a-z-]|= (true|false)", shown), shown
            keys = re.findall(r"\b(?:data|preprocess|evaluation|selection|ssvep|slurm)\.[a-z]\w*", shown, re.ASCII)
            assert all(any(title.startswith(key) for title in titled) for key in keys), shown
