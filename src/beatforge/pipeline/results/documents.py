"""What a release says of itself. The contract takes its constants from the code."""

from typing import Any

from beatforge.analysis import alignment, blocks, delineation, review, stretches, verdict
from beatforge.analysis.stream import front_end, spotter
from beatforge.dsp import filters, peaks, wavelets, windows
from beatforge.pipeline.config.places import LICENCE_FILE
from beatforge.pipeline.results.rendering import render
from beatforge.runners import (
    beat_rows,
    denoising,
    heatmap,
    labels,
    odds,
    rhythm,
    segment,
    sequence,
    sequences,
    spectrogram,
    strip,
    timing,
    ventricular,
    waves,
)
from beatforge.runners.rhythm import features as rhythm_rows
from beatforge.runners.waves import features as wave_rows

DOCUMENTS = ("README.md", "MODEL_CARD.md", "CONTRACT.md", "NOTICE.md")
SHARED = (beat_rows, filters, labels, odds, peaks, sequences, wavelets, windows)
STEPS = (alignment, blocks, delineation, front_end, review, spotter, stretches, verdict)
OURS = (sequence, waves, heatmap, rhythm, strip, timing, ventricular)
PUBLISHED = (denoising, segment, spectrogram)


def describe(manifest: dict[str, Any]) -> dict[str, bytes]:
    code = {each.__name__.rpartition(".")[2]: each for each in SHARED + STEPS + OURS + PUBLISHED}
    code |= {"rhythm_rows": rhythm_rows, "wave_rows": wave_rows}
    texts = {name: render(f"release/{name}", manifest | code) for name in DOCUMENTS}
    return {n: text.encode() for n, text in texts.items()} | {"LICENSE": LICENCE_FILE.read_bytes()}
