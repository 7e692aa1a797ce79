import json

import numpy as np
import pandas as pd
import pytest
import wfdb

from beatforge.pipeline.data.simulator.heart import simulate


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


def test_bxb_counts_escape_beats_as_supraventricular(score, write, tmp_path):
    path = write(tmp_path / "r", np.zeros(360 * 5))
    annotate(path, "atr", [(360 * at, symbol) for at, symbol in enumerate("NejA", 1)])
    annotate(path, "qrs", [(360 * at, symbol) for at, symbol in enumerate("NNjS", 1)])
    ours, as_bxb = (score(path, "--test", "qrs", *n)[0]["classes"]["S"] for n in ([], ["--bxb"]))
    assert [(each["tp"], each["fn"]) for each in (ours, as_bxb)] == [(1, 0), (2, 1)]


@pytest.fixture
def table(write, tmp_path):
    """Four recordings of three patients, with the same beats as annotations and in a table."""
    rows = []
    for index in range(4):
        heart = simulate(40, 360, np.random.default_rng(index))
        marks = [(round(360 * each.time_s), each.symbol) for each in heart.beats]
        annotate(write(tmp_path / f"in/{index}", heart.signals[0]), "atr", marks)
        rows += [(f"in/{index}", at / 360, symbol, f"Doe {index % 3}") for at, symbol in marks]
    columns = ["file", "time_s", "label", "patient"]
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "labels.csv", index=False)
    return "labels.csv"


def test_a_table_scores_as_annotations_do_and_names_no_patient(score, table, tmp_path):
    annotated, (listed, printed) = score("in")[0], score("--reference", table)
    assert listed["confusion"] == annotated["confusion"]
    assert (listed["patients"], annotated["patients"]) == (3, 4)
    low, high = listed["classes"]["N"]["f1_interval"]
    assert low <= listed["classes"]["N"]["f1"] <= high
    assert "Doe" not in printed + (tmp_path / "s.json").read_text()
    assert list(score("in/2.hea", "--reference", table)[0]["records"]) == ["in/2"]


def test_a_baseline_gives_the_paired_difference_of_an_export_without_a_detector(score, root, table):
    export = root / "results/models/tiny_classifier/export"
    scores, printed = score("in", "--release", export, "--baseline", "shipped")
    own, other = (each["classes"]["N"]["f1"] for each in (scores, scores["baseline"]))
    gap = scores["difference"]["classes"]["N"]["f1"]
    assert gap["low"] <= gap["value"] <= gap["high"]
    assert gap["value"] == pytest.approx(own - other, abs=0.002)
    assert scores["difference"]["detection"]["f1"] == {"value": 0, "low": 0, "high": 0}
    assert "Difference" in printed


@pytest.mark.parametrize(
    ("header", "truth", "given", "counts"),
    [
        ("label", ["AF;slow", "slow"], ["af", "af;slow"], (1, 1, 0)),
        ("start_s,end_s,label", ["0,10,AF", ",,"], ["4,12,af", "0,3,af"], (6, 5, 4)),
        ("time_s,label", ["1,AF", "1,slow"], ["1.1,af", "5,af"], (1, 1, 0)),
    ],
)
def test_any_classes_of_any_task_are_scored(score, tmp_path, header, truth, given, counts):
    for name, rows in {"truth.csv": truth, "given.csv": given}.items():
        (tmp_path / name).write_text(f"file,{header}\na.csv,{rows[0]}\nb.csv,{rows[1]}\n")
    (tmp_path / "a.csv").touch(), (tmp_path / "b.csv").touch()
    own = score("--reference", "truth.csv", "--test", "given.csv")[0]["classes"]["AF"]
    assert (own["tp"], own["fp"], own["fn"]) == counts


def test_a_release_without_the_references_classes_is_refused(sh, tmp_path):
    (tmp_path / "a.csv").touch()
    (tmp_path / "t.csv").write_text("file,time_s,label\na.csv,1,sinus\na.csv,2,wide\n")
    printed = sh("beatforge", "score", "--reference", "t.csv", cwd=tmp_path, code=2)
    assert "gives N, S, V, F, Q, and the reference has none of them" in printed


def test_a_model_does_not_differ_from_itself_in_the_shipped_release(score, root, table):
    export = root / "results/models/classifier/export"
    scores, _ = score("in", "--release", export, "--baseline", "shipped")
    assert scores["confusion"] == scores["baseline"]["confusion"]


def test_a_detector_alone_is_given_no_classes(score, root, table):
    scores, _ = score(
        "in", "--release", root / "results/models/qvat/export", "--baseline", "shipped"
    )
    assert scores["classes"] == {}
    assert scores["difference"]["detection"]["f1"]["value"] is not None


def test_a_tested_table_may_hold_any_wfdb_symbol_and_nothing_else(score, sh, record, tmp_path):
    (tmp_path / "t.csv").write_text("file,time_s,label\nr,2,L\nr,7,A\nr,8,S\n")
    assert score(record, "--test", "t.csv")[0]["classes"]["S"]["f1"] == 100
    (tmp_path / "t.csv").write_text("file,time_s,label\nr,2,N\nr,4,PVC\n")
    assert "gives PVC" in sh("beatforge", "score", record, "--test", "t.csv", cwd=tmp_path, code=2)


def test_a_class_that_cannot_be_given_is_named(score, tmp_path):
    (tmp_path / "a.csv").touch()
    (tmp_path / "t.csv").write_text("file,time_s,label\na.csv,1,N\na.csv,2,PVC\n")
    (tmp_path / "g.csv").write_text("file,time_s,label\na.csv,1,N\na.csv,2,wide\n")
    assert "g.csv never gives PVC" in score("--reference", "t.csv", "--test", "g.csv")[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [(("--json", "labels.csv"), "would replace"), (("--start", "1h"), "nothing to score")],
)
def test_options_that_would_lose_the_table_or_score_nothing_are_refused(
    sh, table, tmp_path, options, message
):
    command = "beatforge", "score", "--reference", table, "--test", table, *options
    assert message in sh(*command, cwd=tmp_path, code=2)
