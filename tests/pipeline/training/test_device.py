"""No GPU is at hand, so torch is told that there are two."""

from contextlib import ExitStack

import pytest
import torch
from torch import nn

from beatforge import InputError
from beatforge.pipeline.training.device import claim_device

PLAIN, RECURRENT = nn.Linear(1, 1), nn.Sequential(nn.LSTM(1, 1))


@pytest.fixture
def two_gpus(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 2)
    monkeypatch.setattr(torch.cuda, "is_bf16_supported", lambda **_: True)


def test_jobs_side_by_side_spread_over_the_gpus(two_gpus, tmp_path):
    with ExitStack() as jobs:
        devices = [jobs.enter_context(claim_device("auto", PLAIN, tmp_path)) for _ in range(3)]
    assert [each.index for each in devices] == [0, 1, 0]
    with claim_device("auto", PLAIN, tmp_path) as device:
        assert str(device) == "cuda:0 at precision bf16-mixed"


def test_an_lstm_on_a_gpu_keeps_to_float32(two_gpus, tmp_path):
    with claim_device("cuda", RECURRENT, tmp_path) as device:
        assert device.precision == "32-true"


def test_mps_is_used_only_when_asked_for(monkeypatch, tmp_path):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: True)
    for asked, given in (("auto", "cpu"), ("mps", "mps")):
        with claim_device(asked, PLAIN, tmp_path) as device:
            assert device.accelerator == given
    with pytest.raises(InputError, match="finds no cuda"), claim_device("cuda", PLAIN, tmp_path):
        pass
