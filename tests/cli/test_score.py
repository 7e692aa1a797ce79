import json

import numpy as np
import pytest
import wfdb


def annotate(record, suffix, marks, fs=None):
    samples, symbols = zip(*sorted(marks), strict=True)
    wfdb.wrann(
        record.name, suffix, np.array(samples), list(symbols), fs=fs, write_dir=record.parent
    )


@pytest.fixture
def score(sh, tmp_path):
    def run(*arguments, code=0):
        printed = sh("beatforge", "score", *arguments, "--json", "s.json", cwd=tmp_path, code=code)
        return json.loads((tmp_path / "s.json").read_text()), printed

    return run


@pytest.fixture
def record(write, tmp_path):
    """The truth, and another program's marks in milliseconds, with a missed and an extra beat."""
    path = write(tmp_path / "r", np.zeros(360 * 20))
    annotate(path, "atr", [(360 * at, symbol) for at, symbol in enumerate("+NNVVFAAN[!]NN", 1)])
    marks = [(1000 * at + 100, symbol) for at, symbol in enumerate("~N~VNVSNV~N~NN", 1)]
    annotate(path, "qrs", [*marks, (16_000, "N")], fs=1000)
    return path


def test_another_programs_annotations_are_scored_by_the_rules(score, record):
    scores, printed = score(record, "--test", "qrs")
    assert scores["detection"] == {"tp": 9, "fp": 1, "fn": 1, "se": 90, "ppv": 90, "f1": 90}
    rates = {name: (each["se"], each["ppv"]) for name, each in scores["classes"].items()}
    assert (rates["V"], rates["S"], rates["Q"]) == ((50, 50), (50, 100), (None, None))
    assert printed.splitlines()[2].split()[:6] == ["Gross", "10", "1", "1", "90.00", "90.00"]
    assert score(record, "--test", "qrs", "--start", "3.5")[0]["detection"]["se"] == 100


def test_the_release_scores_as_its_own_annotation_files_do(score, sh, write, ecg, tmp_path):
    signal, beats = ecg(60)
    annotate(path := write(tmp_path / "in/r", signal), "ref", [(at, "N") for at in beats])
    direct, _ = score("in", "--reference", "ref")
    assert direct["detection"]["tp"] == len(beats)
    sh("beatforge", "analyze", path, "--out", "out", "--no-report", cwd=tmp_path)
    assert (
        score(f"{path}.hea", "--reference", "ref", "--test", "beat", "--test-folder", "out")[0]
        == direct
    )


def test_a_bad_record_is_named_and_the_rest_are_scored(score, write, record, tmp_path):
    write(tmp_path / "bad", np.zeros(999)).with_suffix(".atr").write_text("time,label\n1,N\n2,N\n")
    scores, printed = score("absent", "bad", record, "--test", "qrs", code=2)
    assert (list(scores["records"]), list(scores["failed"])) == (["r"], ["absent", "bad"])
    assert "no annotation file absent.atr" in printed
    assert "bad.atr is not a WFDB annotation file" in printed
