"""The results page and the extras, from the committed results."""

import re

import pytest

from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.steps.report import report, tabulate_extras

JOBS = """rule,subject,seconds,peak_mb,processor
train_model,detector,600,1500,Fast
evaluate_model,detector,120,900,Fast
train_model,qvat_search_back,30,100,Slow
search_trial,autoencoder_depth 0,180,2000,Fast
release,,60,100,Fast
"""


@pytest.fixture
def results(root, tmp_path):
    """With no timings."""
    committed, folder = root / "results", tmp_path / "results"
    for pattern in ("models/*", "studies/*", "release*", "detection"):
        for path in committed.glob(pattern):
            (link := folder / path.relative_to(committed)).parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(path)
    (tmp_path / "docs").mkdir()
    return folder


def costs(root, results):
    outputs = results / "report.html", results.parent / "docs/results.md", results / "details"
    report(load_params(root / "params.yaml"), results, [], *outputs)
    return (results / "details/costs.md").read_text()


def test_the_first_screen_says_what_to_deploy_and_its_links_lead_to_the_rest(root, page):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto((root / "results/report.html").as_uri())
    table = page.locator("table").first
    assert table.bounding_box()["y"] + table.bounding_box()["height"] < 720
    assert re.search(
        r"(?s)release-tiny.+Supraventricular beats\s+[\d.]+ \([\d.]+ to .+KB", table.inner_text()
    )
    assert page.evaluate("document.body.scrollHeight") < 2500
    for each in (root / "results/report.html", *root.glob("results/details/*.html")):
        targets = re.findall(r'(?:href|src)="([^"#:]+)["#]', each.read_text())
        assert [name for name in targets if not (each.parent / name).exists()] == []


def test_the_costs_are_summed_from_the_table_of_jobs(root, results):
    assert "| Jobs |" not in costs(root, results)
    (results / "timings").mkdir()
    (results / "timings/jobs.csv").write_text(JOBS)
    text = costs(root, results)
    assert "trained on Fast and on Slow" in text
    assert "| The shipped models: train, export and evaluate | 12 | 1.5 |" in text
    assert "| The studies | 3 | 2.0 |" in text
    assert re.search(r"\| `detector` \|.+\| 10.0 \|", text)
    assert not (results / "live").exists()


def test_the_extras_name_their_source_and_show_only_their_own_tables(root, results):
    params = load_params(root / "params.yaml")
    (results / "studies/autoencoder_seeds").unlink(missing_ok=True)
    (results / "studies/autoencoder_seeds").symlink_to(results / "studies/autoencoder_depth")
    studies = params.studies | {"autoencoder_seeds": params.studies["autoencoder_depth"]}
    tabulate_extras(params.model_copy(update={"studies": studies}), results, results / "extras.md")
    text = (results / "extras.md").read_text()
    assert re.match(r"# Extras\n\nMade by (commit [0-9a-f]{7}|beatforge \d)", text)
    assert re.findall(r"### `(\w+)`", text) == ["autoencoder_seeds"]
    assert "| 12 | 16-8 |" in text
    assert "![" not in text
    assert "`tiny`" not in text
