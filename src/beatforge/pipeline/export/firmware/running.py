"""Compiling the C library and running it: on this machine, and on an emulated Cortex-M."""

import logging
import shutil
import struct
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from beatforge.analysis.stream.episodes import UNUSABLE
from beatforge.errors import InputError
from beatforge.pipeline.config.places import FIRMWARE
from beatforge.rhythms import AF, ASYSTOLE, EXTREME_BRADYCARDIA, EXTREME_TACHYCARDIA, VF, VT

BOARD = FIRMWARE / "board"
HOST_TOOLS, BOARD_TOOLS = ("cc",), ("arm-none-eabi-gcc", "qemu-system-arm")
CORTEX_M4 = ("-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard")
CORTEX_M0 = ("-mcpu=cortex-m0plus", "-mthumb")  # QEMU's M4 runs this subset of its instructions
INSTRUCTIONS_PER_TICK = 40  # the timer counts at 25 MHz, and each instruction is given 1 ns
EPISODES = {  # their names in C, in the order of `bf_kind`
    AF.kind: "af",
    VF.kind: "vf",
    UNUSABLE: "unusable",
    ASYSTOLE.kind: "asystole",
    VT.kind: "vt",
    EXTREME_BRADYCARDIA.kind: "extreme_bradycardia",
    EXTREME_TACHYCARDIA.kind: "extreme_tachycardia",
}
KINDS = ("beat", *(f"{name}_{edge}" for name in EPISODES.values() for edge in ("start", "end")))

log = logging.getLogger(__name__)


class Event(NamedTuple):
    kind: str
    sample: int
    label: str = ""
    confidence: int = 0


class Costs(NamedTuple):
    instructions: int
    slowest_call: int  # of those with one sample
    flash_bytes: int  # with the maths library, the self-test and the few lines of board/
    ram_bytes: int  # static, and the deepest stack


class BoardRun(NamedTuple):
    events: list[Event]
    longest_wait: int  # samples, from a beat to the one that brought it
    costs: Costs


def board_costs(runs: list[Costs], lengths_s: list[float]) -> dict[str, int]:
    """What a release says of several runs of one build."""
    instructions, slowest, flash, ram = np.transpose(runs)
    rates = instructions / lengths_s
    return {
        "flash_bytes": int(flash[0]),
        "ram_bytes": int(ram.max()),
        "mean_instructions_per_s": int(round(rates.mean(), -4)),
        "most_instructions_per_s": int(round(rates.max(), -4)),
        "slowest_call_instructions": int(slowest.max()),
    }


def without(parts: Iterable[str]) -> list[str]:
    """The compiler's flags that switch these off."""
    return [f"-DBF_WITH_{part}=0" for part in parts]


def lacking(tools: tuple[str, ...]) -> list[str]:
    absent = [tool for tool in tools if not shutil.which(tool)]
    if not absent and tools == BOARD_TOOLS:  # Debian packs the C library apart from the compiler
        found = _run([tools[0], *CORTEX_M4, "-print-file-name=libm.a"]).strip()
        return [] if Path(found).is_absolute() else ["newlib"]
    return absent


def compile_for_host(library: Path, out: Path, *flags: str) -> Path:
    """The library's example."""
    sources = *library.glob("examples/*.c"), *library.glob("*.c")
    _run(["cc", "-std=c99", "-O2", *flags, f"-I{library}", *sources, "-lm", "-o", out / "events"])
    return out / "events"


def printed_by(program: Path, signal: np.ndarray, fs: float) -> str:
    return _run([program, repr(float(fs))], "\n".join(map(str, signal.ravel().tolist())))


def run_on_host(program: Path, signal: np.ndarray, fs: float) -> list[Event]:
    return parse_events(printed_by(program, signal, fs))


def parse_events(printed: str) -> list[Event]:
    rows = (line.split(",") for line in printed.splitlines()[1:])
    return [Event(kind, int(sample), label, int(percent)) for kind, sample, label, percent in rows]


def compile_for_board(library: Path, out: Path, *flags: str, harness: str = "stream") -> Path:
    options = ["-std=c99", "-O2", *flags, "-nostartfiles", "--specs=nano.specs", f"-I{library}"]
    options += ["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"]
    sources = BOARD / f"{harness}.c", *library.glob("*.c")
    _run(
        [BOARD_TOOLS[0], *options, f"-T{BOARD}/board.ld", *sources, "-lm", "-o", out / "board.elf"]
    )
    return out / "board.elf"


def run_on_board(image: Path, counts: np.ndarray, fs: float) -> BoardRun:
    rows, costs = emulate(image, np.nan_to_num(counts, nan=-(2**15)).astype("<i2"), fs)
    events = [Event(KINDS[kind], at, chr(c).strip("\0"), p) for kind, at, c, p, _ in rows]
    wait = max((written - at for kind, at, *_, written in rows if not kind), default=0)
    return BoardRun(events, wait, costs)


def emulate(image: Path, samples: np.ndarray, fs: float) -> tuple[list[list[int]], Costs]:
    """The rows of its events, and what it took."""
    (image.parent / "samples.bin").write_bytes(struct.pack("<d", fs) + samples.tobytes())
    options = ["-machine", "mps2-an386", "-nodefaults", "-display", "none", "-semihosting"]
    _run([BOARD_TOOLS[1], *options, "-icount", "shift=0", "-kernel", image.name], cwd=image.parent)
    *rows, last = np.fromfile(image.parent / "events.bin", "<u4").reshape(-1, 5).tolist()
    ticks, slowest, flash, ram, error = last
    if error:
        raise InputError("the C library fails its self-test on the emulated board")
    return rows, Costs(ticks * INSTRUCTIONS_PER_TICK, slowest * INSTRUCTIONS_PER_TICK, flash, ram)


def can_run(tools: tuple[str, ...], name: str, scores: dict[str, Any]) -> bool:
    """If not, `scores` says why under that name."""
    if absent := lacking(tools):
        scores[name] = {"skipped": f"{' and '.join(absent)} not installed"}
        log.warning("the %s check of the C library is skipped: %s", name, scores[name]["skipped"])
    return not absent


def _run(command: list[str | Path], given: str = "", cwd: Path | None = None) -> str:
    done = subprocess.run(command, input=given, cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise InputError(f"{command[0]} failed with code {done.returncode}: {done.stderr[-2000:]}")
    return done.stdout
