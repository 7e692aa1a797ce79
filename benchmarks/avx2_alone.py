"""Simulate a processor with AVX2 alone on a newer one, whose VNNI flatters int8 networks."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).with_suffix(".c")
CPU_INFO = Path("/proc/cpuinfo")
# The C library has chosen its own routines before anything is preloaded.
TUNABLES = "glibc.cpu.hwcaps=-AVX512F,-AVX512VL,-AVX512BW,-AVX512DQ,-AVX512CD"


def can_simulate() -> bool:
    flags = set(CPU_INFO.read_text().split()) if CPU_INFO.exists() else set()
    return "cpuid_fault" in flags and bool(flags & {"avx512f", "avx_vnni"})


def simulate(benchmark: str) -> Any:
    """What the benchmark's `measure()` returns in a process that sees nothing newer than AVX2."""
    code = f"import json, {benchmark}; print(json.dumps({benchmark}.measure()))"
    with tempfile.TemporaryDirectory() as folder:
        library = str(Path(folder, "avx2_alone.so"))
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", SOURCE, "-o", library], check=True)
        env = os.environ | {"LD_PRELOAD": library, "GLIBC_TUNABLES": TUNABLES}
        output = subprocess.check_output([sys.executable, "-c", code], cwd=SOURCE.parent, env=env)
    return json.loads(output)
