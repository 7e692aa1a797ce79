"""From an integer step to the layers that firmware/src/layers.c computes."""

from dataclasses import dataclass, replace

import numpy as np

from beatforge.pipeline.export.steps import Step, Tensor, UnsupportedError

BLOCK = 4  # outputs, and inputs, of a block of weights
RAISED = 128
BIAS_BITS = 23  # and a sign
OUTPUT_EFFORT = 10  # multiplications that take as long as rescaling one output

KINDS = ("convolve", "add", "depthwise", "mean", "max", "multiply", "table")  # as in layers.c
GAIN = 64  # of a sum without weights, so that it is large beside its output as any other is


@dataclass(frozen=True)
class Layer:
    step: Step
    first: int  # which of the step's inputs it reads
    other: int
    column: int
    multipliers: np.ndarray
    shift: int

    @property
    def tensors(self) -> tuple[Tensor, Tensor, Tensor]:
        return self.step.inputs[self.first], self.step.inputs[self.other], self.step.output

    @property
    def channels(self) -> int:
        return self.step.input_shapes[self.first][2]

    @property
    def kind(self) -> str:
        return self.step.kind.replace("join", "add")

    @property
    def outputs(self) -> int:
        return len(self.step.weights) if self.kind == "convolve" else self.channels

    @property
    def kernel(self) -> int:
        return self.step.kernel

    @property
    def patch(self) -> int:
        length = self.kernel * self.channels if self.kind == "convolve" else 0
        return length + -length % BLOCK

    @property
    def effort(self) -> int:
        products = self.patch or self.kernel * (self.kind != "add")
        return (products + OUTPUT_EFFORT) * self.outputs

    @property
    def weights(self) -> np.ndarray:
        """As the C code reads them: a convolution's are in blocks."""
        if self.kind == "table":
            return self.step.weights
        if self.kind == "depthwise":
            return self.step.weights.T.ravel().astype(int) + RAISED
        if self.kind != "convolve":
            return np.empty(0, int)
        flat = self.step.weights.reshape(self.outputs, -1).astype(int)
        padded = np.pad(flat, [(0, -size % BLOCK) for size in flat.shape])
        words = padded.reshape(-1, 2, 2, self.patch // 2, 2).transpose(0, 3, 1, 4, 2)
        return words.ravel() + RAISED

    @property
    def factors(self) -> np.ndarray:
        """Three words for each multiplier."""
        biases, multipliers = self.step.biases, self.multipliers
        if self.kind in ("add", "table"):
            biases, multipliers = multipliers, 0 * multipliers
        words = biases >> 8, multipliers >> 16, multipliers & 0xFF00 | biases & 0xFF
        return np.column_stack(words).ravel().astype(np.int16)

    def on_pattern(self) -> np.ndarray:
        """The layer's expected output for the self-test's pattern."""
        zero, other_zero, out_zero = (each.zero for each in self.tensors)
        places = np.arange(max(self.kernel, 2))[:, None] + np.arange(self.channels)
        taps = places * 37 % 64 + zero // 2
        if self.kind == "table":
            return self.step.weights[taps[0]]
        if self.kind == "add":
            scaled = self.multipliers @ (taps - [[zero], [other_zero]])
        else:
            sums = self._sums(taps[: self.kernel] - zero, taps[1] - other_zero)
            stored = self.multipliers & ~0xFF | self.step.biases & 0xFF
            scaled = (sums + self.step.biases) * stored >> 32
        return ((scaled + (1 << self.shift - 1) >> self.shift) + out_zero).clip(0, 255)

    def _sums(self, taps: np.ndarray, other: np.ndarray) -> np.ndarray:
        if self.kind == "convolve":
            return (self.step.weights * taps).sum(axis=(1, 2))
        if self.kind == "depthwise":
            return (self.step.weights[..., 0].T * taps).sum(axis=0)
        by_kind = {"mean": taps.sum(axis=0), "max": taps.max(axis=0), "multiply": taps[0] * other}
        return GAIN * by_kind[self.kind]


def layers_of(step: Step) -> list[Layer]:
    if step.shape[0] > 1 or any(each.constant is not None for each in step.inputs):
        raise UnsupportedError("it has a layer that adds a constant, or spans several rows")
    ratios = [each.scale / step.output.scale for each in step.inputs]
    if step.kind == "table":
        return [Layer(step, 0, 0, 0, np.zeros(2, int), 1)]
    if step.kind == "add":
        return [Layer(step, 0, 1, 0, *_fixed_point(ratios, 20, 21))]
    if step.kind == "join":  # a sum with nothing, for each part
        columns = np.cumsum([0, *(shape[2] for shape in step.input_shapes)])
        return [
            Layer(step, index, index, columns[index], *_fixed_point([ratio, 0], 20, 21))
            for index, ratio in enumerate(ratios)
        ]
    if step.weights is None:
        unit = {"mean": 1 / step.kernel, "max": 1, "multiply": step.inputs[-1].scale}[step.kind]
        scales, biases = np.full(step.shape[2], unit / GAIN), np.zeros(step.shape[2], int)
        step = replace(step, weight_scales=scales, biases=biases)
    else:
        step = _with_short_biases(step)
    multipliers, shift = _fixed_point(ratios[0] * step.weight_scales.astype(float), 31, 32 + 21)
    if shift <= 32:
        raise UnsupportedError("it has a layer whose output is far smaller than its input")
    return [Layer(step, 0, len(step.inputs) - 1, 0, multipliers, shift - 32)]


def _with_short_biases(step: Step) -> Step:
    """Coarsen the weights of each output whose bias is too long, as they hardly matter to it."""
    unit = 1 << (np.frexp(step.biases.astype(float))[1] - BIAS_BITS).clip(0).astype(np.int64)
    weights = np.rint(step.weights / unit[:, None, None]).astype(np.int64)
    scales = step.weight_scales * unit
    return replace(step, weights=weights, weight_scales=scales, biases=step.biases // unit)


def _fixed_point(ratios: np.ndarray | list[float], bits: int, most: int) -> tuple[np.ndarray, int]:
    """Multipliers under 2 ** `bits`, and the shift that divides them again."""
    shift = min(bits - int(np.frexp(np.max(ratios))[1]), most)
    return np.multiply(ratios, 2.0**shift).astype(np.int64), shift
