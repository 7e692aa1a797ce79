"""The labels that a release gives a recording, as the rows of a table of labels."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.annotation import SEPARATOR
from beatforge.analysis.blocks import cut_blocks, own_spans
from beatforge.analysis.detection import Detector, find_beats
from beatforge.analysis.models import Classifier
from beatforge.analysis.release import PREDICTOR, Release
from beatforge.analysis.signals import Leads
from beatforge.errors import InputError
from beatforge.io.leads import ALL
from beatforge.io.selection import columns_of, read_leads
from beatforge.runners.probabilities import probabilities_of

if TYPE_CHECKING:
    import pandas as pd

    from beatforge.runners.windows import WindowClassifier

PLAUSIBLE_MV = (0.02, 30)  # from the least to the greatest, in most seconds of the largest lead


def predict_labels(release: Release, leads: Leads) -> "pd.DataFrame":
    """Those of a release's `predictor`, or else the classes of the beats."""
    import pandas as pd  # slow to import

    if PREDICTOR in release.manifest["roles"]:
        classes = release.entry(PREDICTOR)["labels"]
        columns, probabilities = _of_windows(release.runner(PREDICTOR), classes, leads)
    else:
        classifier = release.runner("classifier")
        beats, log_p = labelled_beats(release.runner("detector"), classifier, leads)
        classes, probabilities = classifier.classes, np.exp(log_p)
        columns = {"time_s": beats / leads.fs, "label": np.array(classes)[log_p.argmax(axis=1)]}
    columns |= {f"p_{name}": own for name, own in zip(classes, probabilities.T, strict=True)}
    return pd.DataFrame(columns).astype({"label": "string"})


def predict_file(
    release: Release, file: Path, lead: str | None, fs: float | None
) -> "pd.DataFrame":
    has_windows = PREDICTOR in release.manifest["roles"]
    wanted = release.entry(PREDICTOR)["settings"]["leads"] if has_windows else []
    recording = read_leads(file, fs, lead or (ALL if wanted else None))
    try:
        columns = [recording.signal[:, each] for each in columns_of(recording.leads, wanted)]
        return predict_labels(release, Leads(columns, recording.fs))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def labelled_beats(
    detector: Detector, classifier: Classifier, leads: Leads
) -> tuple[np.ndarray, np.ndarray]:
    """The sample of each beat of one lead, and its log-probabilities."""
    _check_count(leads, [])
    blocks, found, rows = cut_blocks(len(leads.columns[0]), leads.fs), [], []
    for block in blocks:
        (signal,) = leads.signals(block)
        found.append(block.start + (beats := find_beats(detector, signal)))
        none = np.empty((0, len(classifier.classes)))
        rows.append(
            classifier.log_probabilities(signal.samples, signal.fs, beats) if len(beats) else none
        )
    spans = zip(found, own_spans(blocks, found), strict=True)
    kept = np.concatenate([(own >= start) & (own < end) for own, (start, end) in spans])
    return np.concatenate(found)[kept], np.concatenate(rows)[kept]


def _of_windows(
    model: "WindowClassifier", classes: list[str], leads: Leads
) -> tuple[dict[str, Any], np.ndarray]:
    _check_count(leads, model.leads)
    samples = [each.samples for each in leads.signals(slice(None))]
    check_size(samples, leads.fs, model.scale == "mv")
    logits, edges_s = model(samples, leads.fs)
    if model.predicts != "episodes":
        given, probabilities = model.of_recording(logits)
        return {"label": [SEPARATOR.join(np.array(classes)[given])]}, probabilities[None]
    first, end, label = np.array(model.episodes(logits), np.int64).reshape(-1, 3).T
    means = [
        probabilities_of(logits[a:b], False).mean(axis=0) for a, b in zip(first, end, strict=True)
    ]
    columns = {"start_s": edges_s[first], "end_s": edges_s[end], "label": np.array(classes)[label]}
    return columns, np.reshape(means, (-1, len(classes)))


def _check_count(leads: Leads, names: Sequence[str]) -> None:
    if len(leads.columns) != max(len(names), 1):
        wanted = f"the leads {', '.join(names)}, in that order" if names[1:] else "one lead"
        raise InputError(f"this model takes {wanted}, and the signal has {len(leads.columns)}")


def check_size(leads: Sequence[np.ndarray], fs: float, in_mv: bool) -> None:
    """Refuse a flat recording, which would get a label too, and one in the wrong unit."""
    if not any(map(np.ptp, leads)):
        raise InputError("the signal is flat or missing throughout")
    if not in_mv:
        return
    width = min(round(2 * fs), len(leads[0]))
    sizes = (np.ptp(n[: len(n) // width * width].reshape(-1, width), axis=1) for n in leads)
    size = max(np.quantile(each, 0.75) for each in sizes)
    if not PLAUSIBLE_MV[0] < size < PLAUSIBLE_MV[1]:
        raise InputError(f"this model takes millivolts, and the signal's beats measure {size:.3g}")
