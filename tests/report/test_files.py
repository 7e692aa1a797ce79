import gc
import weakref

import numpy as np

from beatforge.analysis.release import load_release
from beatforge.report import files


def test_a_long_signal_is_freed_before_the_outputs_are_written(ecg, tmp_path, monkeypatch):
    np.save(tmp_path / "long.npy", np.tile(ecg(100, 125)[0], files.LONG_S // 100 + 1))
    read, signals, held = files.read, [], []

    def watched(*arguments):
        recording = read(*arguments)
        signals.append(weakref.ref(recording.signal))
        return recording

    monkeypatch.setattr(files, "read", watched)
    monkeypatch.setattr(files, "write_outputs", lambda *_: held.append(signals[0]() is not None))
    gc.disable()  # which might otherwise run just in time
    try:
        files.analyze_file(tmp_path / "long.npy", tmp_path / "out", load_release(), fs=125)
    finally:
        gc.enable()
    assert held == [False]
