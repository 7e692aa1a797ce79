import pandas as pd

from beatforge.pipeline.results.live import log_curves


def test_curves_are_logged_once_and_no_dvc_repository_is_started(sh, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sh("git", "init")
    curves = pd.DataFrame({"epoch": [1, 2], "val/loss": [0.5, 0.25]})
    log_curves(tmp_path, curves[:1], simulated=True)
    log_curves(tmp_path, curves, simulated=True)
    logged = pd.read_csv(tmp_path / "live/plots/metrics/val/loss.tsv", sep="\t")
    assert logged.to_dict("list") == {"step": [1, 2], "loss": [0.5, 0.25]}
    assert {path.name for path in tmp_path.iterdir()} == {".git", "live"}
