"""Every constant that the C library names, from the Python stream."""

from typing import Any

import numpy as np

from beatforge.analysis import stretches
from beatforge.analysis.stream import (
    front_end,
    guard,
    labeller,
    spotter,
    tracker,
    trailing_qvat,
    watches,
)
from beatforge.dsp import filters, peaks, windows
from beatforge.pipeline.export.firmware.costs import FIRST_FRAME, MAX_DUE, OLDEST, REFRACTORY
from beatforge.pipeline.export.firmware.layers import OUTPUT_EFFORT
from beatforge.pipeline.export.firmware.programs import PIECE_EFFORT
from beatforge.pipeline.export.firmware.tables import c_array
from beatforge.runners import beat_rows, heatmap, labels, odds, qvat, sequences, ventricular
from beatforge.runners.odds import logit
from beatforge.runners.rhythm import features

KERNEL_BITS, LOW_PASS_BITS = 20, 28
COMPAND_STEPS = 512  # entries for each 1


def filter_tables() -> list[str]:
    half = front_end.LOW_PASS[len(front_end.LOW_PASS) // 2 :]
    return [
        c_array("int32_t", name, np.rint(values * 2**bits).astype(int))
        for name, values, bits in (
            ("kernel", front_end.KERNEL, KERNEL_BITS),
            ("low_pass", half, LOW_PASS_BITS),
        )
    ]


def compand_table() -> str:
    """Up to where it has passed the limit."""
    values = np.arange(0, beat_rows.LIMIT**2 + 2 * filters.KNEE, 1 / COMPAND_STEPS)
    entries = np.rint(filters.compand(values, np.inf) * 2**14).astype(int)
    return c_array("uint16_t", "companded", entries)


def parts_table() -> str:
    """The start and the length of each part of a beat."""
    parts = (range(len(beat_rows.OFFSETS))[each] for each in features.PARTS)
    return c_array("uint8_t", "parts", [value for each in parts for value in (each[0], len(each))])


def model_constants(models: dict[str, Any], qvat_k: float) -> dict[str, Any]:
    detector = models["detector"]
    constants = {
        "THRESHOLD": logit(detector.threshold),
        "CROWDED_THRESHOLD": logit(detector.crowded_threshold or detector.threshold),
        "QVAT_K": qvat_k,
        "CLASSIFIER_TEMPERATURE": float(models["classifier"].temperature),
    }
    if rhythm := models.get("rhythm"):
        constants |= {
            "AF_THRESHOLD": logit(rhythm.threshold),
            "TIMING_SHARE": float(rhythm.timing_share),
            "TRUSTED_QUALITY": logit(np.clip(rhythm.trusted_quality, 1e-9, 1 - 1e-9)),
            "USABLE_QUALITY": logit(np.clip(rhythm.usable_quality, 1e-9, 1 - 1e-9)),
            "RHYTHM_TEMPERATURE": float(rhythm.temperature),
        }
    if model := models.get("ventricular"):
        hops = watches.VentricularWatch(model, []).latch.needed
        constants |= {"VF_THRESHOLD": logit(model.threshold), "VF_HOPS": hops}
    return constants


def stream_constants() -> dict[str, Any]:
    hop, parts = (
        front_end.HOP,
        {"P": beat_rows.P_WAVE, "PR": beat_rows.PR_SEGMENT, "QRS": beat_rows.QRS},
    )
    return {
        **_named(guard, "LOOK COMPANY OVER_RANGE OVER_COMPANY STILL_HOPS NOTHING"),
        **_named(front_end, "FS HOP RATIO DELAY"),
        **_named(spotter, "WINDOW LAG SLACK EDGE KEPT_MARKS AHEAD"),
        **_named(tracker, "ROOM SPREAD ATRIAL_BEATS"),
        **_named(filters, "TINY"),
        **_named(heatmap, "FRAME"),
        **_named(peaks, "ENERGY_REACH"),
        **_named(beat_rows, "MEASURES SHARP_FLOOR"),
        **_named(features, "NEAR"),
        **_named(stretches, "NOISY_BEATS"),
        **_named(odds, "SUREST"),
        "OUTPUT_EFFORT": OUTPUT_EFFORT,
        "PIECE_EFFORT": PIECE_EFFORT,
        "GUARD_HOPS": guard.HOPS,
        "KERNEL_LOBES": front_end.LOBES,
        "KERNEL_STEPS": front_end.STEPS,
        "LOW_PASS_BITS": LOW_PASS_BITS,
        "MAX_DUE": MAX_DUE,
        "FIRST_FRAME": FIRST_FRAME,
        "SHARP_KEPT": spotter.WINDOW - OLDEST + peaks.ENERGY_REACH - beat_rows.OFFSETS[0] + 1,
        "MAX_MARKS_AHEAD": int((spotter.LAG + hop + spotter.SLACK) / REFRACTORY) + 1,
        "LEVEL_HOPS": heatmap.LEVEL_WIDTH // hop,
        "LONG_SILENCE_HOPS": stretches.LONGEST_PAUSE_S * heatmap.FS // hop + 1,
        "CLEAR": stretches.CLEAR_S * heatmap.FS,
        "DETECTOR_BASELINE": heatmap.BASELINE_WIDTH,
        "DETECTOR_LIMIT": heatmap.LIMIT,
        "REFRACTORY": REFRACTORY,
        "RHYTHM_REACH": heatmap.NEIGHBOURS,
        "SILENCE": float(heatmap.SILENCE_S * heatmap.FS),
        "CROWDED_ROOM": heatmap.ROOM[0],
        "AMPLE_ROOM": heatmap.ROOM[1],
        **{name: logit(value) for name, value in _named(heatmap, "CHANCE BARELY SURE").items()},
        **{f"QVAT_{n}": value for n, value in _named(trailing_qvat, "WIDTH TRAIL FAINT").items()},
        "QVAT_REFRACTORY": qvat.REFRACTORY_S * heatmap.FS,
        "QVAT_FLOOR": qvat.FLOOR,
        "CLASSIFIER_BASELINE": beat_rows.BASELINE_WIDTH,
        "SHAPE": len(beat_rows.OFFSETS),
        "SHAPE_BEFORE": -beat_rows.OFFSETS[0],
        "SHAPE_LOBES": windows.LOBES,
        **{f"{name}_START": part.start for name, part in parts.items()},
        **{f"{name}_END": part.stop for name, part in parts.items()},
        "SHORTEST_RR": sequences.RR_RANGE_S[0],
        "LONGEST_RR": sequences.RR_RANGE_S[1],
        "COMPAND_STEPS": COMPAND_STEPS,
        "COMPAND_TOP": round(beat_rows.LIMIT * 2**29),
        "ROW": beat_rows.WIDTH,
        "ROW_LIMIT": beat_rows.LIMIT,
        "KEPT_BEATS": labeller.KEPT,
        "ALL": 2 * labeller.KEPT,
        "CLASSES": '"' + "".join(labels.AAMI_CLASSES) + '"',
        "CLASS_COUNT": len(labels.AAMI_CLASSES),
        **{f"CLASS_{name}": value for name, value in _named(labels, "N S V").items()},
        "SKETCHED": features.SKETCH - 1 - features.P_SAMPLES,
        "FAINT_WAVE": features.FAINT,
        "VF_HISTORY": watches.HISTORY,
        "VF_EVERY": watches.EVERY,
        "VF_FRAME": ventricular.FRAME,
        "VF_FRAMES": ventricular.SMOOTHING,
        "VF_BASELINE": ventricular.BASELINE_WIDTH,
        "VF_LEVEL": ventricular.LEVEL_WIDTH,
        "VF_LIMIT": ventricular.LIMIT,
    }


def _named(module: Any, names: str) -> dict[str, Any]:
    return {name: getattr(module, name) for name in names.split()}
