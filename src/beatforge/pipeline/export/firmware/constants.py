"""Every constant that the C library names, from the Python stream."""

from typing import Any

import numpy as np

from beatforge.analysis import silences, stretches
from beatforge.analysis.models import Models
from beatforge.analysis.rates import RATES
from beatforge.analysis.stream import detector, episodes, front_end, labeller, tracker
from beatforge.analysis.ventricular import FAINT, SMOOTHING
from beatforge.dsp import filters, peaks, windows
from beatforge.pipeline.export.firmware.costs import FIRST_FRAME, MAX_DUE, OLDEST, REFRACTORY
from beatforge.pipeline.export.firmware.layers import OUTPUT_EFFORT
from beatforge.pipeline.export.firmware.programs import PIECE_EFFORT
from beatforge.pipeline.export.firmware.running import EPISODES, KINDS
from beatforge.pipeline.export.firmware.tables import c_array, c_text
from beatforge.rhythms import VT
from beatforge.runners import (
    beat_rows,
    heatmap,
    labels,
    probabilities,
    qvat,
    rhythm,
    series,
    ventricular,
)
from beatforge.runners.probabilities import logit

KERNEL_BITS, LOW_PASS_BITS = 20, 28
COMPAND_STEPS = 512  # entries for each 1


def filter_tables() -> list[str]:
    half = front_end.LOW_PASS[len(front_end.LOW_PASS) // 2 :]
    tables = {"kernel": front_end.KERNEL * 2**KERNEL_BITS, "low_pass": half * 2**LOW_PASS_BITS}
    return [c_array("int32_t", name, np.rint(each).astype(int)) for name, each in tables.items()]


def compand_table() -> str:
    """The companding function as a C table, up to just beyond its limit."""
    values = np.arange(0, beat_rows.LIMIT**2 + 2 * filters.KNEE, 1 / COMPAND_STEPS)
    entries = np.rint(filters.compand(values, np.inf) * 2**14).astype(int)
    return c_array("uint16_t", "companded", entries)


def parts_table() -> str:
    """The start and the length of each part of a beat."""
    parts = (range(len(beat_rows.OFFSETS))[each] for each in rhythm.PARTS)
    return c_array("uint8_t", "parts", [value for each in parts for value in (each[0], len(each))])


def model_constants(models: Models, qvat_k: float) -> dict[str, Any]:
    finder = models.detector
    assert isinstance(finder, heatmap.HeatmapDetector)
    assert models.classifier
    constants = {
        "THRESHOLD": logit(finder.threshold),
        "CROWDED_THRESHOLD": logit(finder.crowded_threshold or finder.threshold),
        "QVAT_K": qvat_k,
        "CLASSIFIER_TEMPERATURE": float(models.classifier.temperature),
        "CLASSES": c_text("".join(models.classifier.classes)),
        "CLASS_COUNT": len(models.classifier.classes),
    }
    if any(models.classifier.offsets):
        constants["CLASS_OFFSETS"] = tuple(map(float, models.classifier.offsets))
    if model := models.rhythm:
        constants |= {
            "AF_THRESHOLD": logit(model.threshold),
            "TIMING_SHARE": float(model.timing_share),
            "TRUSTED_QUALITY": logit(np.clip(model.trusted_quality, 1e-9, 1 - 1e-9)),
            "USABLE_QUALITY": logit(np.clip(model.usable_quality, 1e-9, 1 - 1e-9)),
            "RHYTHM_TEMPERATURE": float(model.temperature),
        }
    if vf := models.ventricular:
        hops = episodes.VentricularWatch(vf, []).fibrillation.to_begin
        constants |= {"VF_THRESHOLD": logit(vf.threshold), "VF_HOPS": hops}
    return constants


def stream_constants() -> dict[str, Any]:
    hop = front_end.HOP
    parts = {"P": beat_rows.P_WAVE, "PR": beat_rows.PR_SEGMENT, "QRS": beat_rows.QRS}
    return {
        **_named(front_end, "LOOK CLUSTER OVER_RANGE OVER_CLUSTER NOTHING"),
        **_named(front_end, "FS HOP RATIO DELAY"),
        **_named(detector, "WINDOW LAG SLACK EDGE KEPT_MARKS AHEAD"),
        **_named(tracker, "LAG_BUDGET SPREAD ONSET_BEATS END_BEATS FORGOTTEN_HOPS"),
        **_named(silences, "QRS_REACH STEEP MOST_STEEP"),
        **_named(episodes, "UNSEEN SIZED_BEATS"),
        **_rate_constants(),
        **_named(filters, "TINY"),
        **_named(heatmap, "FRAME"),
        **_named(peaks, "ENERGY_REACH"),
        **_named(beat_rows, "MEASURES SHARP_FLOOR"),
        **_named(rhythm, "NEAR"),
        **_named(stretches, "NOISY_BEATS"),
        **_named(probabilities, "MAX_LOGIT"),
        "OUTPUT_EFFORT": OUTPUT_EFFORT,
        "PIECE_EFFORT": PIECE_EFFORT,
        "GUARD_HOPS": front_end.HOPS,
        "KERNEL_LOBES": front_end.LOBES,
        "KERNEL_STEPS": front_end.STEPS,
        "LOW_PASS_BITS": LOW_PASS_BITS,
        "MAX_DUE": MAX_DUE,
        "FIRST_FRAME": FIRST_FRAME,
        "SHARP_KEPT": detector.WINDOW - OLDEST + peaks.ENERGY_REACH - beat_rows.OFFSETS[0] + 1,
        "MAX_MARKS_AHEAD": int((detector.LAG + hop + detector.SLACK) / REFRACTORY) + 1,
        "LEVEL_HOPS": heatmap.LEVEL_WIDTH // hop,
        **{
            n: float(getattr(silences, f"{n}_S") * heatmap.FS)
            for n in ("CLEAR", "PAUSE", "ASYSTOLE")
        },
        "PATIENCE": float(episodes.PATIENCE_S * heatmap.FS),
        "LOST": stretches.LOST_S * heatmap.FS,
        "KIND_NAMES": tuple(f'"{name}"' for name in KINDS),
        "DETECTOR_BASELINE": heatmap.BASELINE_WIDTH,
        "DETECTOR_LIMIT": heatmap.LIMIT,
        "REFRACTORY": REFRACTORY,
        "RHYTHM_REACH": heatmap.NEIGHBOURS,
        "SILENCE": float(heatmap.SILENCE_S * heatmap.FS),
        "CROWDED_GAP": heatmap.GAPS[0],
        "AMPLE_GAP": heatmap.GAPS[1],
        **{name: logit(value) for name, value in _named(heatmap, "CHANCE BARELY SURE").items()},
        **{f"QVAT_{n}": value for n, value in _named(detector, "WIDTH PAST FAINT").items()},
        "QVAT_REFRACTORY": qvat.REFRACTORY_S * heatmap.FS,
        "QVAT_FLOOR": qvat.FLOOR,
        "CLASSIFIER_BASELINE": beat_rows.BASELINE_WIDTH,
        "SHAPE": len(beat_rows.OFFSETS),
        "SHAPE_BEFORE": -beat_rows.OFFSETS[0],
        "SHAPE_LOBES": windows.LOBES,
        **{f"{name}_START": part.start for name, part in parts.items()},
        **{f"{name}_END": part.stop for name, part in parts.items()},
        "SHORTEST_RR": series.RR_RANGE_S[0],
        "LONGEST_RR": series.RR_RANGE_S[1],
        "COMPAND_STEPS": COMPAND_STEPS,
        "COMPAND_TOP": round(beat_rows.LIMIT * 2**29),
        "ROW": beat_rows.WIDTH,
        "ROW_LIMIT": beat_rows.LIMIT,
        "KEPT_BEATS": labeller.KEPT,
        "ALL": 2 * labeller.KEPT,
        **{f"CLASS_{name}": value for name, value in _named(labels, "N S V").items()},
        "MORPHOLOGY": rhythm.MORPHOLOGY - 1 - rhythm.P_SAMPLES,
        "FAINT_WAVE": rhythm.FAINT,
        "VF_HISTORY": episodes.HISTORY,
        "VF_EVERY": episodes.EVERY,
        "VF_FRAME": ventricular.FRAME,
        "VF_FAINT": FAINT,
        "VF_FRAMES": SMOOTHING,
        "VF_BASELINE": ventricular.BASELINE_WIDTH,
        "VF_LEVEL": ventricular.LEVEL_WIDTH,
        "VF_LIMIT": ventricular.LIMIT,
    }


def _rate_constants() -> dict[str, Any]:
    rows = (
        (
            f"BF_{EPISODES[each.kind].upper()}_START",
            rate.beats,
            int(rate.label == "V"),
            float(rate.over_bpm),
            float(min(rate.under_bpm, 1e9)),
        )
        for each, rate in RATES.items()
    )
    counts = {"RATE_COUNT": len(RATES), "RATE_BEATS": episodes.KEPT_BEATS}
    return counts | {"RATES": tuple(rows), "VT_RATE": list(RATES).index(VT)}


def _named(module: Any, names: str) -> dict[str, Any]:
    return {name: getattr(module, name) for name in names.split()}
