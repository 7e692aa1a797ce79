"""Sharing a release's budget between its studies."""

import json
from itertools import product
from typing import Any, NamedTuple

from beatforge.pipeline.config.budgets import Budget, Cost, Prices, SharedBudget
from beatforge.pipeline.config.studies import read_winner
from beatforge.pipeline.export.firmware.costs import Footprint, library_cost


class Design(NamedTuple):
    settings: dict[str, Any]
    footprint: Footprint


Designs = dict[str, list[Design]]  # by role


def smallest(designs: Designs, budget: Budget) -> dict[str, Design]:
    """The design for each role with which the tightest limit has the most to spare."""

    def tightness(chosen: tuple[Design, ...]) -> list[float]:
        return sorted(budget.shares(library_cost(d.footprint for d in chosen)), reverse=True)

    return dict(zip(designs, min(product(*designs.values()), key=tightness), strict=True))


def priced(shared: SharedBudget, role: str, share: float) -> Prices:
    """The limits of one study, and the library's cost with each of its designs.

    The other role has an earlier study's winner, or else its smallest design. The study may fill
    `share` of what the budget leaves above its own smallest.
    """
    designs = {
        name: [Design(settings, Footprint(*sizes)) for settings, sizes in each]
        for name, each in json.loads(shared.designs.read_bytes()).items()
    }
    for name, study in shared.earlier.items():
        winner = read_winner(study)
        designs[name] = [each for each in designs[name] if each.settings == winner]
    least = smallest(designs, shared.budget)

    def cost(design: Design) -> Cost:
        return library_cost(each.footprint for each in (least | {role: design}).values())

    floor = cost(least[role])._asdict()
    limits = shared.budget.limits.items()
    own = Budget(**{n: round(floor[n] + share * (limit - floor[n]), 3) for n, limit in limits})
    costs = [(each.settings, cost(each)) for each in designs[role]]
    return Prices(own, sorted(costs, key=lambda each: -sum(own.shares(each[1]))))
