"""Which processor a time was measured on."""

import platform
from pathlib import Path

from beatforge.io.atomic import write_atomically

PROCESSORS = "processors.txt"


def processor() -> str:
    """The model, and the instruction sets that decide how fast int8 runs."""
    info = Path("/proc/cpuinfo")
    if not info.exists():
        return platform.processor()
    lines = info.read_text().splitlines()
    fields = {key.strip(): value for key, _, value in (line.partition(": ") for line in lines)}
    flags = [f for f in ("avx2", "avx512f", "avx512_vnni") if f in fields.get("flags", "").split()]
    return f"{fields.get('model name', platform.machine())} ({', '.join(flags)})"


def note_processor(timings: Path) -> None:
    path = timings / PROCESSORS
    known = {processor(), *(path.read_text().splitlines() if path.exists() else ())}
    write_atomically(path, "".join(f"{name}\n" for name in sorted(known)))
