"""Machado's convolutional network (2019, 4.2.2), after Cecotti and Graser.

Ten spatial maps, five temporal kernels of 125 ms for each, 100 hidden units and two outputs.
Training needs torch; a trained model runs on NumPy alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from earlight.erp.classifiers.base import Classifier, Labels, typical_uv
from earlight.extras import require
from earlight.stream import Floats

_MAPS, _KERNELS, _KERNEL_SAMPLES, _STEPS, _HIDDEN = 10, 5, 8, 6, 100
_PASSES, _BATCH, _LEARNING_RATE, _HELD_OUT = 30, 64, 2e-3, 0.2


def _forward(xp: Any, epochs: Any, layers: Sequence[Any]) -> Any:
    """The two outputs before their sigmoid. `xp` is numpy or torch."""
    space, space_bias, time, time_bias, hidden, hidden_bias, out, out_bias = layers

    def squash(values: Any) -> Any:
        return 1.7159 * xp.tanh(2 / 3 * values)

    maps = squash(space @ epochs[..., -_STEPS * _KERNEL_SAMPLES :] + space_bias)
    steps = squash(maps.reshape(-1, _MAPS, _STEPS, _KERNEL_SAMPLES) @ time + time_bias)
    sigmoid = (1 + xp.tanh((steps.reshape(len(steps), -1) @ hidden + hidden_bias) / 2)) / 2
    return sigmoid @ out + out_bias


def _first_layers(channels: int, random: np.random.Generator) -> list[Floats]:
    features = _MAPS * _STEPS * _KERNELS
    layers = []
    for inputs, shape, bias_shape in (
        (channels, (_MAPS, channels), (_MAPS, 1)),
        (_KERNEL_SAMPLES, (_MAPS, _KERNEL_SAMPLES, _KERNELS), (_MAPS, 1, _KERNELS)),
        (features, (features, _HIDDEN), (_HIDDEN,)),
        (_HIDDEN, (_HIDDEN, 2), (2,)),
    ):
        layers += [random.uniform(-1, 1, shape) / np.sqrt(inputs), np.zeros(bias_shape)]
    return layers


@dataclass(frozen=True, eq=False)
class Cnn(Classifier):
    scale_uv: Floats
    space: Floats
    space_bias: Floats
    time: Floats
    time_bias: Floats
    hidden: Floats
    hidden_bias: Floats
    out: Floats
    out_bias: Floats

    @classmethod
    def fit(cls, epochs_uv: Floats, is_target: Labels) -> Self:
        """Keeps the pass with the least squared error on a held-out fifth of the epochs."""
        torch = require("torch", "Training the CNN")
        random = np.random.default_rng(0)
        scale_uv = typical_uv(epochs_uv)
        epochs = torch.tensor(epochs_uv / scale_uv)
        wanted = torch.tensor(np.column_stack([~is_target, is_target]).astype(float))
        balance = torch.tensor(1 / np.where(is_target, is_target.mean(), 1 - is_target.mean()))
        layers = [
            torch.tensor(layer, requires_grad=True)
            for layer in _first_layers(len(scale_uv), random)
        ]

        def error(rows: Any) -> Any:
            outputs = torch.sigmoid(_forward(torch, epochs[rows], layers))
            return (balance[rows, None] * (outputs - wanted[rows]) ** 2).mean()

        held_out, rows = np.split(random.permutation(len(epochs)), [round(_HELD_OUT * len(epochs))])
        optimiser = torch.optim.Adam(layers, lr=_LEARNING_RATE)
        least, best = np.inf, []
        for _ in range(_PASSES):
            for batch in np.array_split(random.permutation(rows), max(1, len(rows) // _BATCH)):
                optimiser.zero_grad()
                error(batch).backward()
                optimiser.step()
            if (now := error(held_out).item()) < least:
                least, best = now, [layer.detach().numpy().copy() for layer in layers]
        return cls(scale_uv, *best)

    def scores(self, epochs_uv: Floats) -> Floats:
        layers = [getattr(self, field.name) for field in fields(self)[1:]]
        outputs = _forward(np, epochs_uv / self.scale_uv, layers)
        return outputs[:, 1] - outputs[:, 0]
