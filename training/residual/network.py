"""The network: an LSTM along each cell's frames, with context pooled from the cells around it."""

from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from tutor_app.cancel.room.postfilter.cells import CELL_MULTIPLE
from tutor_app.cancel.room.postfilter.learned_features import FEATURES, PATH_ERRORS
from tutor_app.cancel.room.postfilter.learned_stage import STATE

WIDTH = 32
MIN_GAIN = 0.002
"""The Wiener gain is kept this far from 0 and 1, so that its logit can be corrected."""


class Network(nn.Module):
    """Untrained, it returns the Wiener stage's gains and subtracts nothing."""

    def __init__(self, mean: Tensor, spread: Tensor) -> None:
        super().__init__()
        self.register_buffer("mean", mean)
        self.register_buffer("spread", spread)
        self.embed = nn.Linear(FEATURES, WIDTH)
        self.context = nn.Conv1d(WIDTH, WIDTH, 3, padding=1)
        self.mix = nn.Linear(WIDTH, WIDTH)
        self.memory = nn.LSTM(WIDTH, STATE)
        self.recall = nn.Linear(STATE, WIDTH, bias=False)
        self.join = nn.Linear(WIDTH, WIDTH)
        self.out = nn.Linear(WIDTH, 2 + PATH_ERRORS)
        nn.init.zeros_(self.out.weight)
        nn.init.zeros_(self.out.bias)

    def forward(self, features: Tensor, gains: Tensor, state: Tensor) -> tuple[Tensor, ...]:
        """From (frames, cells, FEATURES), (frames, cells) and (2, cells, STATE).

        Returns new gains, (PATH_ERRORS, frames, cells) of shares to subtract, the log of the
        result's expected error over the input's power, and the new state.
        """
        frames = features.shape[0]
        weight = self.embed.weight / self.spread  # standardises the features at no cost
        own = nn.functional.linear(features, weight, self.embed.bias - weight @ self.mean).relu_()
        own = own.reshape(frames, -1, CELL_MULTIPLE, WIDTH)
        around = self.context(own.mean(dim=2).transpose(1, 2)).transpose(1, 2)
        hidden = (self.mix(own) + around[:, :, None]).relu_().reshape(frames, -1, WIDTH)
        recalled, last = self.memory(hidden, (state[:1], state[1:]))
        out = self.out((self.join(hidden) + self.recall(recalled)).relu_()).permute(2, 0, 1)
        gains = gains.clamp(MIN_GAIN, 1 - MIN_GAIN)
        gains = torch.sigmoid(torch.log(gains / (1 - gains)) + 4 * out[0])
        return gains, out[2:], 4 * out[1] - 3, torch.cat(last)

    def export(self, path: Path) -> None:
        flat, stacked, state = {0: "frames", 1: "cells"}, {1: "frames", 2: "cells"}, {1: "cells"}
        inputs = {"features": flat, "gains": flat, "state": state}
        outputs = {"new_gains": flat, "shares": stacked, "log_error": flat, "new_state": state}
        torch.onnx.export(
            self,
            (torch.zeros(2, 64, FEATURES), torch.zeros(2, 64), torch.zeros(2, 64, STATE)),
            path,
            input_names=list(inputs),
            output_names=list(outputs),
            dynamic_axes=inputs | outputs,
            opset_version=17,
            dynamo=False,
        )
        onnx.checker.check_model(path)
