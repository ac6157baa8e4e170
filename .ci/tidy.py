"""Runs clang-tidy on every C++ file: tidy.py BUILD [FOLDER]...

Nearly all of its time goes into Qt's, Eigen's and libtorch's headers, so a folder's files are checked as one unit.
"""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Xlib's and CUDA's macros break Qt's and Eigen's headers, so these are units of their own.
APART = ("widgets/head_module", "tests/cuda")
FOLDERS = ("models", "plugins", "widgets", "tests", "app", "core", *APART)


def header_flags(build: Path) -> list[str]:
    """Every include path and definition that any target has."""
    flags: dict[str, None] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        for word, following in zip(words, [*words[1:], ""], strict=True):
            if word == "-isystem":
                flags["-isystem" + following] = None
            elif word.startswith("-I") and word[2:] != str(ROOT):
                flags["-isystem" + word[2:]] = None
            elif word.startswith("-D") and word != "-DQT_NO_KEYWORDS":
                flags[word] = None
    return [*flags, f"-I{ROOT}", "-std=c++20", "-fPIC", "-fopenmp-simd", "-w"]


def check(name: str, sources: list[Path], build: Path, flags: list[str]) -> bool:
    # Each program and plugin has an entry point of the same name.
    lines = ["" if name == "widgets" else "#define QT_NO_KEYWORDS\n"]
    lines.append('#include "models/plugin.h"\n' if name == "plugins" else "")
    for number, source in enumerate(sources):
        renamed = "registerModels" if name == "plugins" else "main"
        if name == "plugins":
            lines.append(f"namespace evoke {{ void {renamed}{number}(Registry& registry); }}\n")
        lines.append(f'#define {renamed} {renamed}{number}\n#include "{source}"\n#undef {renamed}\n')
    unit = build / f"tidy-{Path(name).name}.cpp"
    unit.write_text("".join(lines))
    command = ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", str(unit), "--", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    print(f"clang-tidy {name}: {len(sources)} files", done.stdout + done.stderr if done.returncode else "", flush=True)
    return done.returncode == 0


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    flags = header_flags(build)

    def check_folder(name: str) -> bool:
        sources = sorted((ROOT / name).rglob("*.cpp"))
        if name in APART:
            # The file that needs Xlib must come last.
            return check(name, sources[::-1], build, flags)
        return check(name, [own for own in sources if str(own.parent.relative_to(ROOT)) not in APART], build, flags)

    with ThreadPoolExecutor(min(len(os.sched_getaffinity(0)), 4)) as pool:
        sys.exit(not all(list(pool.map(check_folder, sys.argv[2:] or FOLDERS))))


if __name__ == "__main__":
    main()
