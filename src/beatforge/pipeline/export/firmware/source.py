"""The files of the C library. Every constant that it names comes from the Python stream."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from beatforge.analysis import beat_features as features
from beatforge.analysis import heatmap, qvat, sequence
from beatforge.analysis.release import Release
from beatforge.analysis.stream import front_end, labeller, tracker, trailing_qvat
from beatforge.dsp import filters, peaks, windows
from beatforge.pipeline.export.firmware.programs import c_array, c_value, compile_steps
from beatforge.pipeline.export.integer_graph import Step, UnsupportedError, lower

PARTS = Path(__file__).parent / "c"
QVAT_K = 0.3  # unless the release has a QVAT with a fitted one


def generate_library(release: Release) -> dict[str, bytes]:
    models, roles = release.manifest["models"], release.manifest["roles"]
    detector, classifier = (models.get(roles.get(role), {}) for role in ("detector", "classifier"))
    if (detector.get("recipe"), classifier.get("recipe")) != ("heatmap", "sequence"):
        raise UnsupportedError("it needs a heatmap detector and a sequence classifier")
    heat, labels = (release.files[m["builds"]["int8"]["file"]] for m in (detector, classifier))
    detecting = lower(heat, tracker.WINDOW).steps
    encoding, relating = _split(labels)
    programs = [
        compile_steps("detector", detecting),
        compile_steps("encoder", encoding),
        compile_steps("context", relating, wanted=sequence.MARGIN),
    ]
    settings = detector["settings"]
    constants = _stream_constants() | {
        "THRESHOLD": heatmap.logit(settings["threshold"]),
        "CROWDED_THRESHOLD": heatmap.logit(
            settings.get("crowded_threshold") or settings["threshold"]
        ),
        "HEAT_SCALE": detecting[-1].output.scale,
        "HEAT_ZERO": detecting[-1].output.zero,
        "QVAT_K": qvat_k(release),
        "CLASSES": '"' + "".join(classifier["labels"]) + '"',
        "CODE": encoding[-1].output.size,
        "ARENA": max(each.arena for each in programs),
        "PATCH": max(each.patch for each in programs),
    }
    tables = [c_array("float", "kernel", front_end.KERNEL)]
    tables += [c_array("float", "low_pass", front_end.LOW_PASS)]
    templates = Environment(
        loader=FileSystemLoader(PARTS), undefined=StrictUndefined, trim_blocks=True
    )
    library = templates.get_template("beatforge.c.jinja").render(
        simulated=release.manifest["simulated"],
        constants={name: _macro(value) for name, value in constants.items()},
        tables=tables + [table for each in programs for table in each.tables],
    )
    fixed = {name: (PARTS / name).read_bytes() for name in ("beatforge.h", "main.c")}
    return fixed | {"beatforge.c": library.encode()}


def qvat_k(release: Release) -> float:
    models = release.manifest["models"].values()
    return next((each["settings"]["k"] for each in models if each["recipe"] == "qvat"), QVAT_K)


def _split(classifier: bytes) -> tuple[list[Step], list[Step]]:
    """The steps that make a code of each beat alone, which is kept, and those that compare them."""
    length = 2 * sequence.MARGIN + 1
    steps = lower(classifier, length).steps
    along = [s.kind == "convolve" and s.shape[1] == length and s.padding > 0 for s in steps]
    split = [*along[:-1], True].index(True)
    later = {tensor for step in steps[split:] for tensor in step.inputs}
    if [step for step in steps[: split - 1] if step.output in later]:
        raise UnsupportedError("its classifier does not pass each beat through one code")
    return lower(classifier, 1).steps[:split], steps[split:]


def _macro(value: Any) -> str:
    text = c_value(value)
    return f"({text})" if text.startswith("-") else text


def _stream_constants() -> dict[str, Any]:
    refractory = heatmap.REFRACTORY_S * heatmap.FS
    parts = {"P": features.P_WAVE, "PR": features.PR_SEGMENT, "QRS": features.QRS}
    return {
        "FS": heatmap.FS,
        "TINY": filters.TINY,
        **{name: getattr(front_end, name) for name in ("HOP", "RATIO", "DELAY")},
        "KERNEL_LOBES": front_end.LOBES,
        "KERNEL_STEPS": front_end.STEPS,
        **{
            n: getattr(tracker, n)
            for n in ("WINDOW", "LAG", "SLACK", "EDGE", "KEPT_MARKS", "QUIET")
        },
        "MAX_NEW": int((tracker.LAG + front_end.HOP + tracker.SLACK) / refractory) + 1,
        "HISTORY": heatmap.LEVEL_WIDTH,
        "DETECTOR_BASELINE": heatmap.BASELINE_WIDTH,
        "DETECTOR_LIMIT": heatmap.LIMIT,
        "FRAME": heatmap.FRAME,
        "REFRACTORY": refractory,
        "RHYTHM_REACH": heatmap.NEIGHBOURS,
        "CROWDED_ROOM": heatmap.ROOM[0],
        "AMPLE_ROOM": heatmap.ROOM[1],
        "CHANCE": heatmap.logit(heatmap.CHANCE),
        "BARELY": heatmap.logit(heatmap.BARELY),
        "SURE": heatmap.logit(heatmap.SURE),
        "QVAT_WIDTH": trailing_qvat.WIDTH,
        "QVAT_TRAIL": trailing_qvat.TRAIL,
        "QVAT_REFRACTORY": qvat.REFRACTORY_S * heatmap.FS,
        "QVAT_FLOOR": qvat.FLOOR,
        "CLASSIFIER_BASELINE": features.BASELINE_WIDTH,
        "ENERGY_REACH": peaks.ENERGY_REACH,
        "SHAPE": len(features.OFFSETS),
        "SHAPE_BEFORE": -features.OFFSETS[0],
        "SHAPE_LOBES": windows.LOBES,
        **{f"{name}_START": part.start for name, part in parts.items()},
        **{f"{name}_END": part.stop for name, part in parts.items()},
        "SHORTEST_RR": features.RR_RANGE_S[0],
        "LONGEST_RR": features.RR_RANGE_S[1],
        "SHARP_FLOOR": features.SHARP_FLOOR,
        "COMPAND_KNEE": filters.KNEE,
        "ROW": features.WIDTH,
        "ROW_LIMIT": features.LIMIT,
        "KEPT_BEATS": labeller.KEPT,
        "MARGIN": sequence.MARGIN,
    }
