"""Time `beatforge.detect` beside sleepecg on all of mitdb, on one thread."""

from harness import DATA, PARAMS, best_seconds, save  # isort: skip

from typing import Any

import sleepecg

import beatforge
from beatforge.pipeline.results.machine import processor


def measure() -> dict[str, Any]:
    recordings = [beatforge.read(DATA / "mitdb" / n) for n in PARAMS.data.records("mitdb", "all")]
    best = best_seconds(
        {
            "beatforge": lambda: [beatforge.detect(r.signal, r.fs) for r in recordings],
            "sleepecg": lambda: [sleepecg.detect_heartbeats(r.signal, r.fs) for r in recordings],
        }
    )
    return {
        "records": len(recordings),
        "best_seconds": best,
        "times_as_fast": round(best["sleepecg"] / best["beatforge"], 2),
    }


def main() -> None:
    figures = measure()
    print(figures)
    # int8 gains much from AVX-512, so a processor without it keeps a figure of its own.
    name = "detection_speed_avx2" if processor().endswith("(avx2)") else "detection_speed"
    save(name, ["beatforge", "onnxruntime", "sleepecg"], figures)


if __name__ == "__main__":
    main()
