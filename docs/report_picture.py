"""Draw report.png: the report of a simulated recording, in Chromium."""

import shutil
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import beatforge
from beatforge.io.leads import Recording
from beatforge.pipeline.data.simulator.heart import simulate
from beatforge.report.page import render_report

FS = 250

signal = simulate(900, FS, np.random.default_rng(1)).signals[0]
recording, result = Recording(signal, FS, "II", "mV"), beatforge.analyze(signal, FS)
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1200, "height": 800})
    page.set_content(render_report("simulated.csv", recording, result))
    page.screenshot(path=Path(__file__).with_name("report.png"), full_page=True)
