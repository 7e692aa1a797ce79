import numpy as np
import pytest

import beatforge
from beatforge.io.leads import Recording
from beatforge.report.page import render_report

pytestmark = pytest.mark.system

FS = 250
MARKUP = "<img src=x onerror=alert(1)>&amp;"


@pytest.fixture
def opened(page, tmp_path):
    def open_report(signal, name="ecg.csv", lead="II"):
        path, requests = tmp_path / "report.html", []
        result = beatforge.analyze(signal, FS)
        path.write_text(render_report(name, Recording(signal, FS, lead, "mV"), result))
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
    opened(ecg(10, FS)[0], MARKUP, MARKUP)
    assert page.locator("h1").inner_text() == MARKUP
    assert f"Lead {MARKUP}" in page.locator("header").inner_text()
    assert not page.locator("img").count()


@pytest.mark.filterwarnings("ignore:no beats")
@pytest.mark.parametrize("value", [0, np.nan])
def test_a_recording_without_beats_has_a_report_that_says_so(page, opened, value):
    opened(np.full(5 * FS, float(value)))
    assert "No beats were found" in page.locator("header").inner_text()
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
    assert 2 <= page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") <= 8
