"""Time `beatforge.detect` beside sleepecg on all of mitdb, on one thread."""

from harness import DATA, PARAMS, save  # isort: skip

import time

import sleepecg

import beatforge

ROUNDS = 7
DETECTORS = {"beatforge": beatforge.detect, "sleepecg": sleepecg.detect_heartbeats}


def main() -> None:
    recordings = [beatforge.read(DATA / "mitdb" / n) for n in PARAMS.data.records("mitdb", "all")]
    seconds: dict[str, list[float]] = {name: [] for name in DETECTORS}
    for _ in range(ROUNDS):  # taking turns, so that a busy spell slows both
        for name, detect in DETECTORS.items():
            start = time.perf_counter()
            for recording in recordings:
                detect(recording.signal, recording.fs)
            seconds[name].append(time.perf_counter() - start)
    best = {name: round(min(each), 3) for name, each in seconds.items()}
    figures = {
        "records": len(recordings),
        "best_seconds": best,
        "times_as_fast": round(best["sleepecg"] / best["beatforge"], 2),
    }
    print(figures)
    save("detection_speed", ["beatforge", "onnxruntime", "sleepecg"], figures)


if __name__ == "__main__":
    main()
