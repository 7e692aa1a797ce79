"""Which processor a time was measured on."""

import platform
from pathlib import Path


def processor() -> str:
    """The processor's name, and the instruction sets that decide how fast int8 runs."""
    info = Path("/proc/cpuinfo")
    if not info.exists():
        return platform.processor()
    lines = info.read_text().splitlines()
    fields = {key.strip(): value for key, _, value in (line.partition(": ") for line in lines)}
    flags = [f for f in ("avx2", "avx512f", "avx512_vnni") if f in fields.get("flags", "").split()]
    return f"{fields.get('model name', platform.machine())} ({', '.join(flags)})"
