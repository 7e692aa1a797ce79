"""Time the shipped classifier beside the shipped detector on all of mitdb, on one thread."""

from harness import DATA, PARAMS, best_seconds, save  # isort: skip

import beatforge
from beatforge.analysis.release import load_release


def main() -> None:
    recordings = [beatforge.read(DATA / "mitdb" / n) for n in PARAMS.data.records("mitdb", "all")]
    found = [(each.signal, each.fs, beatforge.detect(each.signal, each.fs)) for each in recordings]
    classify = load_release().runner("classifier")
    best = best_seconds(
        {
            "detector": lambda: [beatforge.detect(signal, fs) for signal, fs, _ in found],
            "classifier": lambda: [classify(*each) for each in found],
        }
    )
    figures = {
        "beats": sum(len(beats) for *_, beats in found),
        "best_seconds": best,
        "times_the_detector": round(best["classifier"] / best["detector"], 2),
    }
    print(figures)
    save("classification_speed", ["beatforge", "onnxruntime"], figures)


if __name__ == "__main__":
    main()
