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
