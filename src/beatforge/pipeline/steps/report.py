"""The `report` rule: the results page, and the scores that DVC compares."""

from pathlib import Path

from beatforge.pipeline.config.params import Params
from beatforge.pipeline.results.live import log_scores
from beatforge.pipeline.results.page import write_report
from beatforge.pipeline.tasks import headline_scores


def report(
    params: Params, results: Path, benchmarks: list[Path], html: Path, markdown: Path
) -> None:
    write_report(params, results, benchmarks, html, markdown)
    evaluations = {name: results / "models" / name / "evaluation" for name in params.models}
    headlines = headline_scores(params, evaluations)
    scores = {
        f"{name}/{key}": value for name, each in headlines.items() for key, value in each.items()
    }
    log_scores(results, scores, params.data.simulated)
