"""One HTML file that needs nothing else."""

from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from beatforge.analysis.result import Result
from beatforge.io.leads import Recording
from beatforge.report import charts
from beatforge.report.drawing import clock
from beatforge.report.moments import choose_moments
from beatforge.report.strips import paper_for


def render_report(name: str, recording: Recording, result: Result) -> str:
    templates = Environment(
        loader=PackageLoader("beatforge.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"clock": clock, "figure": _figure}
    return templates.get_template("report.html").render(
        name=name,
        lead=recording.lead,
        version=version("beatforge"),
        summary=result.summary,
        groups=choose_moments(result),
        paper=paper_for(recording, result.beats),
        trend=charts.trend(result.beats, result.summary["duration_s"]),
        poincare=charts.poincare(result.beats),
    )


def _figure(value: float | None, unit: str = "", decimals: int = 0) -> str:
    return "\N{EN DASH}" if value is None else f"{value:,.{decimals}f} {unit}".strip()
