import re
from datetime import datetime

import numpy as np
import pytest
from drawn_hearts import arrest

import beatforge
from beatforge.io.leads import Recording
from beatforge.report.clock import Clock
from beatforge.report.page import render_report

pytestmark = pytest.mark.system

FS = 250
MARKUP = "<img src=x onerror=alert(1)>&amp;"


@pytest.fixture
def opened(page, tmp_path):
    def open_report(signal, name="ecg.csv", lead="II", start=None):
        path, requests = tmp_path / "report.html", []
        result = beatforge.analyze(signal, FS)
        leads = (lead,) * signal.shape[1] if signal.ndim > 1 else ()
        recording = Recording(signal, FS, lead, "mV", start, leads)
        path.write_text(render_report(name, recording, result, start))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert requests == [path.as_uri()]
        return result

    return open_report


def test_choosing_an_event_shows_its_strip(page, opened, ecg):
    result = opened(ecg(400, FS)[0])
    page.locator("summary", has_text="V beat").click()
    button = page.locator("details[open] button").last
    button.click()
    strip = page.locator(".strips figure:visible")
    assert strip.get_attribute("id") == button.get_attribute("data-strip")
    assert "V" in strip.locator(".labels text").all_text_contents()
    assert all(strip.locator(f"path.{wave}").get_attribute("d") for wave in ("p", "qrs", "t"))
    classes = sum(map(bool, result.summary["beats_by_label"].values()))
    assert page.locator(".medians figure").count() == classes


def test_names_stay_text(page, opened, ecg):
    opened(np.column_stack([ecg(10, FS)[0]] * 2), MARKUP, MARKUP)
    assert page.locator("h1").inner_text() == MARKUP
    assert f"Leads {MARKUP}" in page.locator("header").inner_text()
    assert page.locator(".chosen .lead").all_text_contents() == [MARKUP] * 2
    assert not page.locator("img").count()


@pytest.mark.filterwarnings("ignore:no beats")
@pytest.mark.parametrize("value", [0, np.nan])
def test_a_recording_without_beats_has_a_report_that_says_so(page, opened, value):
    opened(np.full(5 * FS, float(value)))
    assert "No beats found" in page.locator("header").inner_text()
    assert "nan" not in page.content()


def test_a_day_stays_under_10_mb_and_prints_one_strip_of_each_kind(page, opened, ecg, tmp_path):
    signal = np.tile(ecg(600, FS)[0], 144)
    signal[::50_000] = np.nan
    opened(signal)
    assert (tmp_path / "report.html").stat().st_size < 10e6
    kinds = page.locator("details").count()
    page.emulate_media(media="print")
    assert not page.locator("nav").is_visible()
    assert page.locator(".strips figure:visible").count() == kinds
    assert 2 <= page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") <= 9


def test_a_holter_on_a_phone_leads_from_the_clock_to_its_events(page, opened, ecg):
    signal = np.tile(ecg(600, FS)[0], 12)
    signal[5400 * FS : 5580 * FS] = np.nan
    page.set_viewport_size({"width": 360, "height": 740})
    result = opened(signal, start=datetime(2031, 5, 17, 22, 45))
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert "2031" not in page.inner_text("body")

    rows = [row.split("\t") for row in page.locator("#hours tbody tr").all_inner_texts()]
    hours = [("22:45:00", "100 %"), ("23:00:00", "100 %"), ("00:00:00 +1d", "93 %")]
    assert [tuple(row[:2]) for row in rows] == hours
    assert sum(int(row[2].replace(",", "")) for row in rows) == len(result.beats)

    def shown_after_choosing(chart, share):
        box = chart.bounding_box()
        chart.click(
            position={"x": box["width"] * (80 + 1880 * share) / 2030, "y": box["height"] / 2}
        )
        return page.locator(".strips figure:visible figcaption").inner_text()

    assert re.search("at 23:1[3-6]:", shown_after_choosing(page.locator("#trend"), 0.25))
    assert page.locator("#nearby button").count() >= 12
    assert "Unusable at 00:15:00 +1d" in shown_after_choosing(page.locator(".lane.unusable"), 0.7)
    page.locator("#hours button").nth(1).click()
    assert re.search("at 23:(2[89]|3[01]):", page.locator(".strips figure:visible").inner_text())


@pytest.mark.filterwarnings("ignore:what is reported")
def test_a_phone_opens_with_the_finding_and_shows_a_long_pause_whole(page, opened):
    signal = arrest(100, 124, length_s=200)
    page.set_viewport_size({"width": 360, "height": 740})
    opened(np.column_stack([signal, -signal]))
    assert page.inner_text("#finding").startswith("The recording shows asystole")
    assert "Pause for 24.8 s" in page.inner_text("#verdict")
    assert page.locator("#rate").bounding_box()["y"] < 400
    assert "Pause: 24.8 s" in page.inner_text("#longest")
    page.locator("#longest dt:has-text('Pause') + dd button").click()
    strip = page.locator(".strips figure:visible")
    start, end = map(int, re.findall(r"[MH](-?\d+)", strip.locator(".event").get_attribute("d")))
    assert 0 < start < end < 2500
    assert "Squeezed" in strip.inner_text()
    assert strip.locator(".sideways").is_visible()
    strip.locator(".wide").evaluate("each => each.scrollTo(500, 0)")
    assert 0 < strip.locator(".lead").last.bounding_box()["x"] < 40


def test_asystole_is_a_banner_and_the_verdict_has_its_reasons(page, opened, ecg):
    signal, beats = ecg(30, 250)
    signal[22 * 250 :] = signal[22 * 250]
    with pytest.warns(UserWarning, match="loose electrode"):
        opened(signal)
    assert page.get_by_role("alert").all_inner_texts() == ["Asystole detected by the model."]
    length_s = 30 - beats[beats < 22 * 250][-1] / 250
    assert page.inner_text("#verdict").startswith(f"Verdict: other. Asystole for {length_s:.1f} s")


@pytest.mark.usefixtures("plain_rhythm_models")
def test_fibrillation_has_a_timeline_a_burden_and_a_strip_of_its_onset(page, opened, episodes_ecg):
    summary = opened(episodes_ecg).summary
    assert "Atrial fibrillation detected by the model" in page.locator("header").inner_text()
    assert f"{summary['af_burden_percent']:.1f} %" in page.locator(".facts").inner_text()
    lanes = page.locator("#timeline text").all_text_contents()
    assert {"Ventricular fibrillation", "Atrial fibrillation"} <= set(lanes)
    page.locator("summary", has_text="Ventricular fibrillation").click()
    (onset_s,) = (each["start_s"] for each in summary["events"] if not each["beats"])
    assert Clock(None)(onset_s) in page.locator(".strips figure:visible figcaption").inner_text()
