"""Which processor trains a network, and at what precision."""

import itertools
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import torch
from filelock import FileLock, Timeout
from torch import nn

from beatforge.errors import InputError


@dataclass(frozen=True)
class Device:
    accelerator: str
    index: int
    precision: Literal["bf16-mixed", "32-true"]

    def __str__(self) -> str:
        name = f"cuda:{self.index}" if self.accelerator == "cuda" else self.accelerator
        return f"{name} at precision {self.precision}"


@contextmanager
def claim_device(accelerator: str, network: nn.Module, locks: Path) -> Iterator[Device]:
    """Yield the device to train on. Lock files in `locks` spread parallel jobs over the GPUs."""
    available = {
        "cuda": torch.cuda.is_available(),
        "cpu": True,
        "mps": torch.backends.mps.is_available(),
    }
    if accelerator == "auto":  # never MPS unasked: nothing has been run on it
        accelerator = "cuda" if available["cuda"] else "cpu"
    if not available[accelerator]:
        raise InputError(f"accelerator: torch finds no {accelerator} here; set it to auto or cpu")
    precision: Any = "bf16-mixed" if _suits_bfloat16(accelerator, network) else "32-true"
    if accelerator != "cuda":
        yield Device(accelerator, 0, precision)
        return
    with _free_slot(locks) as slot:
        yield Device(accelerator, slot % torch.cuda.device_count(), precision)


def _suits_bfloat16(accelerator: str, network: nn.Module) -> bool:
    if accelerator == "cuda":
        # Autocast runs cuDNN's recurrent layers in float16, which would need loss scaling.
        recurrent = any(isinstance(layer, nn.RNNBase) for layer in network.modules())
        return not recurrent and torch.cuda.is_bf16_supported(including_emulation=False)
    return accelerator == "cpu" and bool(torch.cpu.get_capabilities().get("avx512_bf16"))


@contextmanager
def _free_slot(locks: Path) -> Iterator[int]:
    for slot in itertools.count():
        try:
            held = FileLock(locks / f"{socket.gethostname()}-{slot}", blocking=False).acquire()
        except Timeout:
            continue
        with held:
            yield slot
        return
