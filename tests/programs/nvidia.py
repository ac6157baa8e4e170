"""Makes the NVIDIA libraries that a CUDA libtorch asks for, with functions that only report success."""

import re
import subprocess
from collections import defaultdict

NVIDIAS = re.compile(r"lib(cu|nccl|nv)")
# libtorch looks these up by name as it runs.
LOOKED_UP = "cuCtxGetCurrent cuDevicePrimaryCtxGetState cuLaunchKernel cuModuleGetFunction cuModuleLoadData"


def wanted_functions(torch):
    """By library, and there by symbol version."""
    wanted = defaultdict(lambda: defaultdict(set))
    for library in torch.glob("lib*.so"):
        text = subprocess.check_output(["readelf", "--wide", "--dynamic", "--dyn-syms", "-V", library], text=True)
        needed = [name for name in re.findall(r"NEEDED.*\[(.+)\]", text) if NVIDIAS.match(name)]
        if "python" in library.name or not needed:
            continue
        homes = {
            version: name
            for name, versions in re.findall(r"File: (\S+).*((?:\n.*Name: .*)+)", text)
            for version in re.findall(r"Name: (\S+)", versions)
        }
        for function, version in re.findall(r" UND ((?:__cuda|cu|nv|nccl)\w+)@?(\S*)", text):
            for name in [homes[version]] if version else needed:
                wanted[name][version].add(function)
        for name in needed:
            wanted[name].setdefault("", set())
    wanted["libcuda.so.1"][""].update(LOOKED_UP.split())
    strings = (torch / "libc10_cuda.so").read_bytes().decode("latin-1")
    wanted["libnvidia-ml.so.1"][""].update(re.findall(r"\b(nvml\w+)\0", strings))
    return wanted


def write_libraries(torch, folder):
    for name, versions in wanted_functions(torch).items():
        source = "".join(f"int {function}(void) {{ return 0; }}\n" for function in set().union(*versions.values()))
        nodes = [f"{version} {{ {'; '.join(own)}; }};" for version, own in versions.items() if version]
        (folder / "versions").write_text("\n".join(nodes) or "{ *; };")
        command = ["cc", "-xc", "-", "-shared", "-o", name, f"-Wl,-soname,{name},--version-script=versions"]
        subprocess.run(command, input=source, text=True, cwd=folder, check=True)
