import numpy as np
import pytest

import beatforge


@pytest.fixture(scope="session")
def assert_reads():
    """Checks that a file gives this signal, in any gain and offset, at this rate."""

    def check(path, signal, rate, rel=1e-6, **options):
        recording = beatforge.read(path, **options)
        assert recording.fs == pytest.approx(rate, rel=rel)
        assert recording.signal.shape == signal.shape
        known = ~np.isnan(signal)
        assert (np.isnan(recording.signal) != known).all()
        assert np.corrcoef(recording.signal[known], signal[known])[0, 1] > 0.999
        return recording

    return check
