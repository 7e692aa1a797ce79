"""What a release says of itself. The contract takes its constants from the code."""

import importlib
from typing import Any

from beatforge.analysis import blocks, delineation, detection, labelling, silences, stretches
from beatforge.analysis import ventricular as episodes
from beatforge.analysis.stream import detector, front_end
from beatforge.dsp import filters, peaks, wavelets, windows
from beatforge.pipeline.config.places import LICENCE_FILE
from beatforge.pipeline.results.rendering import render
from beatforge.runners import SYSTEMS, beat_rows, labels, probabilities, runner_module, series

DOCUMENTS = ("README.md", "MODEL_CARD.md", "CONTRACT.md", "NOTICE.md")
SHARED = (beat_rows, filters, labels, probabilities, peaks, series, wavelets)
STEPS = (detection, blocks, delineation, front_end, labelling, detector, silences, stretches)


def describe(manifest: dict[str, Any]) -> dict[str, bytes]:
    runners = (importlib.import_module(runner_module(recipe)) for recipe in SYSTEMS)
    code = {each.__name__.rpartition(".")[2]: each for each in (*runners, *SHARED, *STEPS)}
    code |= {"dsp_windows": windows, "episodes": episodes}  # runners have their names

    texts = {name: render(f"release/{name}", manifest | code) for name in DOCUMENTS}
    return {n: text.encode() for n, text in texts.items()} | {"LICENSE": LICENCE_FILE.read_bytes()}
