"""Compiling the C library and running it: on this machine, and on an emulated Cortex-M4."""

import shutil
import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from beatforge.analysis.stream.tracker import Beat
from beatforge.errors import InputError
from beatforge.pipeline.config.places import FIRMWARE

BOARD = FIRMWARE / "examples" / "mps2-an386"
HOST_TOOLS, BOARD_TOOLS = ("cc",), ("arm-none-eabi-gcc", "qemu-system-arm")
CORTEX_M4 = ("-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard")
INSTRUCTIONS_PER_TICK = 40  # the timer counts at 25 MHz, and each instruction is given 1 ns


@dataclass(frozen=True)
class BoardRun:
    beats: list[Beat]
    instructions: int
    flash_bytes: int  # with the maths library and the few lines of board.c
    ram_bytes: int  # static, and the deepest stack


def lacking(tools: tuple[str, ...]) -> list[str]:
    absent = [tool for tool in tools if not shutil.which(tool)]
    if not absent and tools == BOARD_TOOLS:  # Debian packs the C library apart from the compiler
        found = _run([tools[0], *CORTEX_M4, "-print-file-name=libm.a"]).strip()
        return [] if Path(found).is_absolute() else ["newlib"]
    return absent


def compile_for_host(library: Path, out: Path, *flags: str) -> Path:
    sources = library / "main.c", library / "beatforge.c"
    _run(["cc", "-std=c99", "-O2", *flags, *sources, "-lm", "-o", out / "beats"])
    return out / "beats"


def run_on_host(program: Path, signal: np.ndarray, fs: float, qvat: bool = False) -> list[Beat]:
    samples = "\n".join(map(str, signal.tolist()))
    printed = _run([program, repr(float(fs)), *["qvat"] * qvat], samples)
    return [Beat(int(sample), label) for sample, label in map(str.split, printed.splitlines())]


def compile_for_board(library: Path, out: Path) -> Path:
    options = ["-std=c99", "-O2", *CORTEX_M4, "-nostartfiles", "--specs=nano.specs"]
    options += ["-ffunction-sections", "-Wl,--gc-sections", f"-I{library}", f"-T{BOARD}/board.ld"]
    sources = BOARD / "board.c", library / "beatforge.c"
    _run([BOARD_TOOLS[0], *options, *sources, "-lm", "-o", out / "board.elf"])
    return out / "board.elf"


def run_on_board(image: Path, signal: np.ndarray, fs: float, qvat: bool = False) -> BoardRun:
    content = struct.pack("<di", fs, qvat) + signal.astype("<f4").tobytes()
    (image.parent / "samples.bin").write_bytes(content)
    options = ["-machine", "mps2-an386", "-nodefaults", "-display", "none", "-semihosting"]
    _run([BOARD_TOOLS[1], *options, "-icount", "shift=0", "-kernel", image.name], cwd=image.parent)
    pairs = np.fromfile(image.parent / "beats.bin", "<u4").reshape(-1, 2).tolist()
    ticks, flash, ram = (value for value, _ in pairs[-3:])
    beats = [Beat(sample, chr(label)) for sample, label in pairs[:-3]]
    return BoardRun(beats, ticks * INSTRUCTIONS_PER_TICK, flash, ram)


def _run(command: list[str | Path], given: str = "", cwd: Path | None = None) -> str:
    done = subprocess.run(command, input=given, cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise InputError(f"{command[0]} failed with code {done.returncode}: {done.stderr[-2000:]}")
    return done.stdout
