import numpy as np
import pandas as pd
import pytest

from beatforge.errors import InputError
from beatforge.io.labels import read_labels
from beatforge.pipeline.results.errors import write_errors
from beatforge.pipeline.results.inspection import Inspection, Scored
from beatforge.review.labels import TrainingTable, to_correct, worst_of
from beatforge.scoring.outcomes import Outcomes, flags_of

CLASSES = ["narrow", "=$wide$ <b>"]
NARROW, WIDE = CLASSES


def of_beats(truth, found):
    flags = flags_of(truth, CLASSES), flags_of(found, CLASSES)
    return Outcomes.at(1.0 + np.arange(len(truth)), *flags, 0.8 * flags[1])


@pytest.fixture
def written(ecg, tmp_path):
    def write(**outcomes):
        (data := tmp_path / "data").mkdir(), (out := tmp_path / "evaluation").mkdir()
        (curves := tmp_path / "curves.csv").write_text("epoch,val/loss,val/f1\n1,2,50\n2,1,60\n")
        for name in outcomes:
            (data / f"{name}.csv").touch()
        scored = [Scored(n, f"{n}.csv", ecg()[0], 360, own) for n, own in outcomes.items()]
        part = Inspection("Test", "beats", CLASSES, CLASSES, scored)
        write_errors("model", [part], curves, True, data, out)
        return out

    return write


def test_the_page_ranks_the_patients_and_shows_every_figure(written, page):
    out = written(
        good=of_beats([NARROW, WIDE], [NARROW, WIDE]),
        poor=of_beats([NARROW, WIDE, NARROW], [NARROW, NARROW, NARROW]),
        worst=of_beats([WIDE, WIDE, ""], [NARROW, "", WIDE]),
    )
    page.goto((out / "errors.html").as_uri())
    rows = [each.split("\t") for each in page.locator("tbody tr").all_inner_texts()]
    assert rows == [["worst", "2", "2", "2", "67%"], ["poor", "3", "1", "1", "33%"]]
    assert page.evaluate("[...document.images].map(each => each.naturalWidth > 0)") == [True] * 3
    assert "simulated" in page.inner_text("body")
    table = read_labels(out / "errors.csv")
    assert table["file"].tolist() == ["../data/worst.csv"] * 3 + ["../data/poor.csv"]
    assert table["label"].tolist() == [WIDE, WIDE, "not a beat", WIDE]
    assert table["predicted"].tolist() == [NARROW, "not a beat", f"'{WIDE}", NARROW]


def test_wrong_time_is_listed_as_episodes(written):
    outcomes = Outcomes.of_episodes([(2, 10, NARROW)], [(6, 12, NARROW)], CLASSES, 30)
    table = read_labels((out := written(a=outcomes)) / "errors.csv")
    wanted = [[2, 6, NARROW], [10, 12, f"not {NARROW}"]]
    assert table[["start_s", "end_s", "label"]].to_numpy().tolist() == wanted
    assert "no curve over thresholds" in (out / "errors.html").read_text()


def test_corrections_go_where_no_evaluation_replaces_them(written, tmp_path):
    out = written(a=of_beats([WIDE], [NARROW]), b=of_beats([WIDE, WIDE], [NARROW, NARROW]))
    errors, before = out / "errors.csv", (out / "errors.csv").read_bytes()
    worst = worst_of(errors)
    assert worst.name == "b.csv"
    TrainingTable(to_correct(errors, worst, tmp_path), worst).label_beats(np.array([1.0]), NARROW)
    for file in (worst.with_name("a.csv"), worst):
        copy = to_correct(errors, file, tmp_path)
    assert errors.read_bytes() == before
    rows = pd.read_csv(copy)[["file", "time_s"]].assign(label=read_labels(copy)["label"].to_numpy())
    a, b = (f"data/{name}.csv" for name in "ab")
    assert rows.to_numpy().tolist() == [[b, 1, NARROW], [b, 2, WIDE], [a, 1, WIDE]]


def test_each_table_of_errors_has_its_own_copy_outside_the_results(written, tmp_path):
    errors = written(a=of_beats([WIDE], [NARROW])) / "errors.csv"
    first = to_correct(errors, worst := worst_of(errors), tmp_path)
    assert set(TrainingTable(first, worst).classes) == {NARROW, WIDE}
    errors.write_text(errors.read_text().replace(NARROW, "other"))
    assert to_correct(errors, worst, tmp_path) != first
    with pytest.raises(InputError, match="--out"):
        to_correct(errors, worst, errors.parent)
    own = errors.rename(errors.with_name("labels.csv"))
    assert to_correct(own, worst, tmp_path) == own
