"""One HTML file that needs nothing else."""

from datetime import datetime
from functools import cache, partial
from importlib.metadata import version

import numpy as np
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from beatforge.io.leads import Recording
from beatforge.report import charts
from beatforge.report.clock import Clock, elapsed
from beatforge.report.drawing import Axis
from beatforge.report.finding import detected, finding, reasons
from beatforge.report.hours import hourly
from beatforge.report.moments import WHOLE_S, Group, choose_moments
from beatforge.report.result import Result
from beatforge.report.strips import paper_for
from beatforge.rhythms import RHYTHMS

SHORT_LEADS, LONG_LEADS = 12, 3  # the most that are drawn


def render_report(
    name: str, recording: Recording | None, result: Result, start: datetime | None = None
) -> str:
    """The report's HTML. Without a recording, as for intervals alone, it has no strips."""
    clock, is_short = Clock(start), result.summary["duration_s"] <= WHOLE_S
    most = SHORT_LEADS if is_short else LONG_LEADS
    paper = recording and paper_for(_cleanest(recording, result, most), result)
    groups = choose_moments(result, len(paper.leads) if paper else 1)
    x = charts.time_axis(result.summary, clock)
    return (
        templates()
        .get_template("report.html")
        .render(
            name=name,
            rhythms=RHYTHMS,
            detected=dict(detected(result.summary)),
            finding=finding(result.summary),
            reasons=reasons(result.summary),
            recording=recording,
            summary=result.summary,
            clock=clock,
            groups=groups,
            listing=_listing(groups, x, clock),
            paper=paper,
            x=x,
            trend=charts.trend(result.beats, x),
            lane=partial(charts.lane, x=x),
            hours=hourly(result, clock),
            poincare=charts.poincare(result.beats),
        )
    )


@cache
def templates(package: str = "beatforge.report") -> Environment:
    """Those of a package, which may use the report's."""
    found = Environment(
        loader=ChoiceLoader([PackageLoader(each) for each in (package, "beatforge.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters |= {"elapsed": elapsed, "figure": _figure, "titled": _titled}
    found.globals["version"] = version("beatforge")
    return found


def _cleanest(recording: Recording, result: Result, most: int) -> list[Recording]:
    weights, leads = result.summary.get("lead_weights", [1]), recording.apart()
    return [leads[at] for at in sorted(np.argsort(np.negative(weights), kind="stable")[:most])]


def _listing(groups: list[Group], x: Axis, clock: Clock) -> list[tuple]:
    """For the page's script: where each moment starts and ends, its group, strip and words."""
    rows = []
    for number, group in enumerate(groups, 1):
        strips = {moment: index for index, moment in enumerate(group.shown, 1)}
        for each in group.listed:
            span = (round((at - x.low) / (x.high - x.low), 7) for at in (each.start_s, each.end_s))
            rows.append((*span, number, strips.get(each, 0), clock(each.start_s), each.detail))
    return sorted(rows)


def _figure(value: float | None, unit: str = "", decimals: int = 0) -> str:
    return "\N{EN DASH}" if value is None else f"{value:,.{decimals}f} {unit}".strip()


def _titled(words: str) -> str:
    return words[0].upper() + words[1:]
