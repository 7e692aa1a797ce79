"""Time the device's path of Kurniawan et al. (2023) beside the shipped one, on 36 s at 100 Hz.

The full-size network has untrained weights, which take the same time as trained ones.
"""

from harness import DATA, ROOT, best_seconds, save  # isort: skip

from functools import partial

import numpy as np

import beatforge
from beatforge.dsp.resampling import resample
from beatforge.pipeline.export.onnx_builds import to_float, to_int8
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.systems.networks import build_network
from beatforge.runners import beat_windows, spectrogram
from beatforge.runners.qvat import Qvat
from beatforge.runners.runtime import load_network

FS, LENGTH_S = 100, 36


def main() -> None:
    recording = beatforge.read(DATA / "mitdb" / "100")
    signal = resample(recording.signal, recording.fs, FS)[: LENGTH_S * FS].astype(float)
    model = load_params(ROOT / "params.yaml", "paper").models["spectrogram"]
    examples = spectrogram.images(beat_windows.prepare(signal, FS), np.arange(4) * 999, model.image)
    floats = to_float(build_network(model).eval(), examples, ["batch", *model.image, 3])

    def paper(onnx: bytes) -> np.ndarray:
        classify = spectrogram.SpectrogramClassifier(load_network(onnx), model.image)
        return classify(signal, FS, Qvat(0.3)(signal, FS))

    def stream() -> object:
        live = beatforge.Stream(FS)
        return live.push(signal), live.flush()

    tasks = {
        "paper_float": partial(paper, floats),
        "paper_int8": partial(paper, to_int8(floats, examples)),
        "analyze": lambda: beatforge.analyze(signal, FS),
        "stream": stream,
    }
    figures = {"best_seconds": best_seconds(tasks)}
    print(figures)
    save("device_path", ["beatforge", "onnxruntime"], figures)


if __name__ == "__main__":
    main()
