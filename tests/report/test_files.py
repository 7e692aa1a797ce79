import gc
import weakref

import numpy as np
import pytest

from beatforge.analysis.release import load_release
from beatforge.io.outputs import Outputs
from beatforge.report import files


@pytest.mark.parametrize("repeats", [1, 37])
def test_the_signal_is_freed_before_the_outputs_are_written(ecg, tmp_path, monkeypatch, repeats):
    np.save(tmp_path / "ecg.npy", np.tile(ecg(100, 125)[0], repeats))
    read, signals, held = files.read, [], []

    def watched(*arguments):
        recording = read(*arguments)
        signals.append(weakref.ref(recording.signal))
        return recording

    monkeypatch.setattr(files, "read", watched)
    monkeypatch.setattr(Outputs, "write", lambda *_: held.append(signals[0]() is not None))
    gc.disable()  # which might otherwise run just in time
    try:
        files.analyze_file(
            tmp_path / "ecg.npy", Outputs(tmp_path / "out", ""), load_release(), fs=125
        )
    finally:
        gc.enable()
    assert held == [False]
