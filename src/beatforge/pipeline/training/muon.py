"""The Muon optimizer, for convolutions as well as matrices.

torch's own takes only 2-D weights, and works in bfloat16, which most CPUs have to emulate.
"""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor

NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)
ITERATIONS = 5
ADAMW_RMS = 0.2  # the usual size of AdamW's update, so that one learning rate suits both
MIN_RANK = 8


class Muon(torch.optim.AdamW):
    """Steps each weight matrix along its orthogonalised momentum, and the rest as AdamW does."""

    @torch.no_grad()
    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        with torch.enable_grad():
            loss = closure() if closure else None
        for group in self.param_groups:
            for weight in group["params"]:
                if weight.grad is not None and min(_as_matrix(weight).shape) >= MIN_RANK:
                    self._step_matrix(weight, weight.grad, group)
                    weight.grad = None  # so that AdamW passes it by
        super().step()
        return loss

    def _step_matrix(self, weight: Tensor, gradient: Tensor, group: dict[str, Any]) -> None:
        state, beta = self.state[weight], group["betas"][0]
        state.setdefault("step", torch.zeros(()))  # AdamW looks for this when it loads a state
        momentum = state.setdefault("momentum", torch.zeros_like(weight)).lerp_(gradient, 1 - beta)
        update = _orthogonalise(_as_matrix(gradient.lerp(momentum, beta)))
        size = group["lr"] * ADAMW_RMS * max(update.shape) ** 0.5
        weight.mul_(1 - group["lr"] * group["weight_decay"])
        weight.sub_(update.reshape(weight.shape), alpha=size)


def _as_matrix(weight: Tensor) -> Tensor:
    return weight.reshape(len(weight), -1)


def _orthogonalise(matrix: Tensor) -> Tensor:
    """Bring every singular value near 1."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalise(matrix.T).T
    a, b, c = NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(ITERATIONS):
        gram = matrix @ matrix.T
        matrix = matrix.addmm(gram.addmm(gram, gram, beta=b, alpha=c), matrix, beta=a)
    return matrix
