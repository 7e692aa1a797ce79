import sys

import numpy as np
import pytest

import beatforge

FS = 250


def test_a_plot_shows_each_lead_and_the_labels_of_its_seconds(ecg):
    signal = ecg(40, FS)[0]
    result = beatforge.analyze(np.column_stack([signal, -signal]), FS)
    first, second = result.plot(start_s=12, end_s=20).axes
    assert second.get_xlim() == (12, 20)
    np.testing.assert_array_equal(second.lines[0].get_ydata(), -signal[12 * FS : 20 * FS])
    shown = result.beats[result.beats["time_s"].between(12, 20)]
    assert [each.get_text() for each in first.texts] == shown["label"].tolist()
    assert result.plot(35).axes[0].get_xlim() == (35, 40)
    with pytest.raises(beatforge.InputError, match="lasts 40 s"):
        result.plot(50)


@pytest.mark.usefixtures("plain_rhythm_models")
def test_a_plot_names_the_episode_in_it(episodes_ecg):
    legend = beatforge.analyze(episodes_ecg, FS).plot(60, 70).axes[0].get_legend()
    assert [n.get_text() for n in legend.texts] == ["atrial fibrillation detected by the model"]


def test_a_plot_names_the_extra_that_it_lacks(ecg, monkeypatch):
    monkeypatch.delitem(sys.modules, "beatforge.report.figure", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(ModuleNotFoundError, match=r"beatforge\[plot\]"):
        beatforge.analyze(ecg(10, FS)[0], FS).plot()


def test_a_result_writes_its_report_with_or_without_a_signal(ecg, tmp_path):
    signal, beats = ecg(30, FS)
    beatforge.analyze(signal.tolist(), FS).to_html(tmp_path / "a.html")
    assert 'class="trace"' in (tmp_path / "a.html").read_text()
    result = beatforge.analyze_rr(np.diff(beats) * 1000 / FS)
    result.to_html(str(tmp_path / "b.html"))
    assert "RR intervals alone" in (tmp_path / "b.html").read_text()
    assert result.plot().axes[0].get_ylabel() == "RR (ms)"
