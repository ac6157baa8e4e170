import json
import os
import re
import shutil
import subprocess

import pytest
from support import BUILD, ROOT, evoke, results_of, variant


def succeed(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "my prefix"
    succeed("cmake", "--install", BUILD, "--prefix", folder)
    yield folder
    shutil.rmtree(folder)


def test_the_installed_programs_need_no_build_folder(prefix, tmp_path):
    for program in [*prefix.glob("bin/*"), *prefix.glob("lib/evoke/plugins/*")]:
        libraries = re.findall(r"lib(?:evoke|torch|c10)\S* => (.*) \(", succeed("ldd", program))
        assert libraries
        assert all(path.startswith(str(prefix)) for path in libraries), libraries
    installed = {"program": prefix / "bin/evoke", "cwd": tmp_path}
    evoke("simulate", "errp", "--out", ".", "--subjects", 2, "--trials", 30, **installed)
    evoke("run", "study.toml", "--out", "run", "--model", "eegnet", **installed)
    evoke("figure", "run", "eigen-cam", "-o", "a.png", **installed)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    for name in ("applications/evoke.desktop", "man/man1/evoke.1", "icons/hicolor/scalable/apps/evoke.svg"):
        assert (prefix / "share" / name).is_file()


def test_the_deb_holds_the_programs_and_names_what_they_link(tmp_path):
    succeed("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path / "out")
    (package,) = (tmp_path / "out").glob("*.deb")
    depends, contents = succeed("dpkg-deb", "--field", package, "Depends"), succeed("dpkg-deb", "--contents", package)
    shutil.rmtree(tmp_path / "out")
    assert {"libqt6widgets6", "libmatio11", "libvtk9.1", "qt6-qpa-plugins"} <= set(re.findall(r"[\w.-]+", depends))
    assert "python" not in depends
    for name in (
        "bin/evoke-workbench",
        "lib/evoke/torch/lib/libtorch_cpu.so",
        "lib/evoke/plugins/",
        "lib/evoke/libevoke_head.so",
    ):
        assert f"./usr/{name}" in contents


def test_the_manuals_plugin_builds_and_runs(prefix, planted, tmp_path, monkeypatch):
    for name, text in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", (ROOT / "docs/plugins.md").read_text(), re.DOTALL):
        (tmp_path / name).write_text(text)
    # Every header of the first release can still be included.
    source = tmp_path / "tiny.cpp"
    source.write_text((ROOT / "tests/versions/1/includes.txt").read_text() + source.read_text())
    compiler = re.search(r"CMAKE_CXX_COMPILER:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text())[1]
    succeed(
        "cmake",
        "-S",
        ".",
        "-B",
        "build",
        "-G",
        "Ninja",
        f"-DCMAKE_PREFIX_PATH={prefix}",
        cwd=tmp_path,
        env=os.environ | {"CXX": compiler},
    )
    succeed("cmake", "--build", "build", cwd=tmp_path)
    plugins = tmp_path / "data/evoke/plugins"
    plugins.mkdir(parents=True)
    library = (tmp_path / "build/tiny.so").read_bytes()
    (plugins / "tiny.so").write_bytes(library)
    (plugins / "twin.so").write_bytes(library)
    (plugins / "old.so").write_bytes(library.replace(b"ModelPlugin/1", b"ModelPlugin/0"))
    (plugins / "broken.so").write_bytes(
        library.replace(b"tiny-net", b"lost-net").replace(b"libevoke_models", b"libevoke_absent")
    )
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    listed = evoke("models", "--json", program=prefix / "bin/evoke")
    assert "tiny-net" in [model["name"] for model in json.loads(listed.stdout)]
    assert re.search(r"twin.so.*duplicate", listed.stderr)
    assert re.search(r"old.so.*interface version", listed.stderr)

    models = [{"name": "lost-net"}, {"name": "coral", "network": "tiny-net", "epochs": 10}]
    study = variant(planted, "tiny.toml", model=models)
    assert (
        "cannot be loaded"
        in evoke("run", study, "--out", tmp_path / "run", program=prefix / "bin/evoke", status=1).stderr
    )
    assert results_of(tmp_path / "run")["models"][0]["mean"]["auc"] > 0.7


def test_no_program_looks_for_libraries_in_the_current_folder():
    programs = [
        *(BUILD / "bin").iterdir(),
        *(BUILD / "lib/evoke").glob("*.so"),
        *(BUILD / "lib/evoke/plugins").iterdir(),
    ]
    assert len(programs) > 10
    for program in programs:
        dynamic = subprocess.run(["readelf", "-d", program], capture_output=True, text=True, check=True).stdout
        (folders,) = [line.split("[")[1].rstrip("]").split(":") for line in dynamic.splitlines() if "PATH)" in line]
        assert all(folder.startswith(("$ORIGIN", "/")) for folder in folders), program
