import json
import re
from datetime import date, time
from urllib.error import HTTPError

import edfio
import numpy as np
import pandas as pd
import pytest
import wfdb
from drawn_hearts import FS, draw, rhythm
from typer.testing import CliRunner

from beatforge.analysis.entries import read_entries
from beatforge.cli.main import app

# Early V beats at 10, 30 and 50 s, and no beat from 70 to 75 s.
BEATS = [(at, "V" if round(at, 1) in (10, 30, 50) else n) for at, n in rhythm(0, 130)]
BEATS = [(at + 0.25 * (round(at, 1) in (9.2, 29.2, 49.2)), n) for at, n in BEATS]
FORMAT_1 = """file,time_s,start_s,end_s,label,format
ecg.edf,10.0,,,S,1
ecg.edf,20.4,,,not a beat,1
ecg.edf,,90.0,110.0,atrial fibrillation,1
"""


@pytest.fixture(autouse=True)
def recording(tmp_path, monkeypatch):
    signal = draw(130, [each for each in BEATS if not 70 < each[0] < 75])
    leads = [edfio.EdfSignal(k * signal, FS, label=n) for k, n in ((1, "ECG II"), (-0.5, "ECG V1"))]
    dated = edfio.Recording(startdate=date(2030, 1, 5))
    edfio.Edf(leads, recording=dated, starttime=time(23, 59)).write(tmp_path / "ecg.edf")
    monkeypatch.chdir(tmp_path)


def analyze(*options):
    return CliRunner().invoke(app, ["analyze", "ecg.edf", *options])


def test_changes_survive_a_kill_and_analyze_gives_the_same_outputs(serve, tmp_path):
    running = serve("review", "ecg.edf")
    (group,) = {n for n, each in running.ask("state")["groups"].items() if each["label"] == "V"}
    running.ask("beats", "POST", {"group": group, "label": "S"})
    running.ask("beats", "POST", {"time_s": 72.4, "label": "N"})
    running.ask("episode", "POST", {"start_s": 90, "end_s": 110, "label": "atrial fibrillation"})
    running.ask("beats", "POST", {"time_s": 20.4, "label": "not a beat"})
    running.ask("undo", "POST")
    running.process.kill()

    running = serve("review", "ecg.edf")
    assert running.ask("state")["corrections"] == {"beats": 4, "deleted": 0, "episodes": 1}
    running.stop()
    assert analyze("--labels", "ecg.labels.csv", "--out", "again").exit_code == 0
    for name in ("ecg.beats.csv", "ecg.beat", "ecg.html", "ecg.summary.json"):
        assert (tmp_path / name).read_bytes() == (tmp_path / "again" / name).read_bytes()
    beats, marks = pd.read_csv("ecg.beats.csv"), wfdb.rdann("ecg", "beat")
    assert beats["label"][beats["source"] == "person"].tolist() == [*"SSSN"]
    assert np.array(marks.symbol)[marks.num == 1].tolist() == [*"SSSN++"]
    assert "Atrial fibrillation marked by a person" in (tmp_path / "ecg.html").read_text()

    saved = (tmp_path / "ecg.labels.csv").read_text()
    assert "count only with --labels" in analyze().output
    assert (tmp_path / "ecg.labels.csv").read_text() == saved


def test_bad_requests_and_other_origins_change_nothing(serve, tmp_path):
    running = serve("review", "ecg.edf")
    for code, fields, headers in (
        ("403", {"group": 0, "label": "V"}, {"Origin": "http://other.invalid"}),
        ("409", {"group": 0, "label": "W"}, {}),
        ("400", {"label": "V"}, {}),
    ):
        with pytest.raises(HTTPError, match=code):
            running.ask("beats", "POST", fields, **headers)
    assert not (tmp_path / "ecg.labels.csv").exists()
    (tmp_path / "ecg.labels.csv").write_text(FORMAT_1)
    with pytest.raises(HTTPError, match="409"):
        running.ask("beats", "POST", {"group": 0, "label": "V"})
    assert (tmp_path / "ecg.labels.csv").read_text() == FORMAT_1


@pytest.mark.parametrize(
    "saved",
    [
        FORMAT_1.encode(),
        ("sep=;\n" + FORMAT_1.replace(",", ";").replace(".0", ",0").replace(".4", ",4")).encode(
            "utf-8-sig"
        ),
        FORMAT_1.replace(",", "\t")
        .replace("\n", "\r\n\r\n")
        .title()
        .replace("Ecg.Edf", "./ecg.edf")
        .encode("utf-16"),
    ],
    ids=["format 1", "Excel", "typed"],
)
def test_a_table_of_labels_is_read_as_users_save_it(tmp_path, saved):
    (tmp_path / "mine.csv").write_bytes(saved)
    analyze("--labels", "mine.csv", "--no-report")
    summary = json.loads((tmp_path / "ecg.summary.json").read_text())
    assert summary["corrections"] == {"beats": 1, "deleted": 1, "episodes": 1}
    assert (summary["beats_by_label"]["S"], summary["af_burden_percent"] > 10) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",S,", ",W,", "line 2 has an unknown label"),
        ("20.4", "soon", "line 3 has no seconds in time_s"),
        ("110.0", "80", "line 4 needs"),
        (",1\n", ",2\n", "upgrade beatforge"),
        ("ecg.edf", "other.edf", "no row for these files"),
        ("file", "path", "no table of labels"),
        ("label", "class", "line 2 has an unknown label"),
    ],
)
def test_a_wrong_table_is_refused_by_its_line(tmp_path, old, new, cause):
    (tmp_path / "mine.csv").write_text(FORMAT_1.replace(old, new))
    assert cause in str(analyze("--labels", "mine.csv").exception)
    assert not list(tmp_path.glob("*.json"))


def test_a_time_of_day_from_the_report_opens_that_part(tmp_path):
    analyze("--start", "00:00:05 +1d", "--end", "00:00:25", "--no-report")
    summary = json.loads((tmp_path / "ecg.summary.json").read_text())
    assert (summary["start_s"], summary["duration_s"], summary["pauses"]) == (65, 20, 1)


@pytest.mark.system
def test_an_analyst_finds_any_moment_and_corrects_it_by_keys(serve, page):
    from playwright.sync_api import expect

    running = serve("review", "ecg.edf")
    page.goto(running.url)
    saved, clock, figure = (
        page.locator("#saved"),
        page.locator("#time"),
        page.locator("#figure svg"),
    )
    expect(page.locator("#figure .lead")).to_have_text(["ECG II", "ECG V1"])

    def at(seconds):
        box = figure.bounding_box()
        return box["x"] + box["width"] * seconds / 10, box["y"] + 60

    page.locator(".group:has(b.V)").first.click()
    page.keyboard.press("f")
    expect(saved).to_contain_text("3 labelled")
    page.keyboard.press("Control+z")
    expect(saved).to_have_text("No corrections")

    page.locator("#rows tr", has_text="asystole").click()
    expect(clock).to_have_value("00:00:07 +1d")
    page.keyboard.press("Delete")
    expect(page.locator("#summary")).not_to_contain_text("asystole")

    clock.fill("23:59:20")
    clock.press("Enter")
    expect(page.locator("#figure .times text").first).to_have_text("23:59:21")
    page.mouse.click(*at(2))
    page.keyboard.press("x")
    expect(page.locator("#figure .deleted")).to_have_count(1)
    page.mouse.click(*at(4))
    expect(page.locator("#chosen")).to_contain_text("No beat here")
    page.keyboard.press("s")
    expect(page.locator("#figure .person")).to_have_text("S")
    page.mouse.move(*at(5))
    page.mouse.down()
    page.mouse.move(*at(9.5), steps=3)
    page.mouse.up()
    page.keyboard.press("m")
    expect(page.locator("#here")).to_contain_text("atrial fibrillation")

    page.mouse.wheel(0, 1000)
    expect(clock).to_have_value("23:59:30")
    page.locator("#trend").click()
    expect(clock).to_have_value(re.compile("23:59:5|00:00:[012]"))
    running.stop()
    labels = pd.read_csv("ecg.labels.csv")["label"].tolist()
    assert labels == ["not a beat", "S", "not asystole", "atrial fibrillation"]
    page.keyboard.press("u")
    expect(page.get_by_role("alert")).to_contain_text("not saved")


@pytest.mark.system
def test_predicted_beats_are_corrected_in_their_own_classes(serve, page, tmp_path):
    from playwright.sync_api import expect

    CliRunner().invoke(app, ["predict", "ecg.edf"])
    table = pd.read_csv("predictions.csv")[["file", "time_s", "label", "p_N", "p_V"]]
    table = table.rename(columns={"p_N": "p_narrow", "p_V": "p_<wide>"})
    table.replace({"N": "narrow", "S": "narrow", "V": "<wide>"}).to_csv("own.csv", index=False)
    running = serve("review", "ecg.edf", "--labels", "own.csv")
    page.goto(running.url)
    page.locator(".group", has_text="<wide>").click()
    page.keyboard.press("1")
    expect(page.locator("#saved")).to_contain_text("Saved in own.csv")
    expect(page.locator(".group", has_text="<wide>")).to_have_count(0)

    (entry,) = read_entries([tmp_path / "own.csv"])
    assert entry.amounts("beats") == {"narrow": len(table)}
    saved = pd.read_csv("own.csv")
    assert saved["time_s"][saved["p_narrow"].isna()].round().tolist() == [10, 30, 50]
    assert not list(tmp_path.glob("*.html"))


@pytest.mark.parametrize(
    ("rows", "changes", "wanted"),
    [
        ("file,label\necg.edf,a\nb.edf,b", [("class", {"index": 1})], (["b"], [], [])),
        ("file,label\necg.edf,a\nb.edf,a;b", [("class", {"index": 1})], (["a", "b"], [], [])),
        (
            "file,start_s,end_s,label\necg.edf,5,20,a\nb.edf,1,2,b",
            [
                ("class", {"index": 1, "start_s": 30, "end_s": 40}),
                ("episode", {"label": "not a", "start_s": 10, "end_s": 20}),
            ],
            ([], [], [(5, 10, "a"), (30, 40, "b")]),
        ),
    ],
)
def test_recordings_and_episodes_are_corrected_in_place(serve, tmp_path, rows, changes, wanted):
    (tmp_path / "own.csv").write_text(rows)
    (tmp_path / "b.edf").touch()
    running = serve("review", "ecg.edf", "--labels", "own.csv")
    for route, fields in changes:
        state = running.ask(route, "POST", fields)
    assert "b" in state["finding"].split()[-1]
    assert read_entries([tmp_path / "own.csv"])[0].annotation == wanted
