import pytest
import wfdb


@pytest.fixture(scope="session")
def write():
    """Writes one lead or two as a WFDB record."""

    def write_record(path, signal):
        path.parent.mkdir(exist_ok=True)
        leads = signal.reshape(len(signal), -1)
        each = {"units": "mV", "fmt": "16", "adc_gain": 1000, "baseline": 0}
        each = {key: [value] * leads.shape[1] for key, value in each.items()}
        names = ["II", "V1"][: leads.shape[1]]
        wfdb.wrsamp(
            path.name, 360, sig_name=names, p_signal=leads, write_dir=str(path.parent), **each
        )
        return path

    return write_record
