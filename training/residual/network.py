"""The network: a perceptron in each bin, with context pooled from the bins around it."""

from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from tutor_app.cancel.room.postfilter.learned_features import FEATURES, PATH_ERRORS

WIDTH = 32
POOLED_BINS = 8
MIN_GAIN = 0.002
"""The Wiener gain is kept this far from 0 and 1, so that its logit can be corrected."""


class Network(nn.Module):
    """Untrained, it returns the Wiener stage's gains and subtracts nothing."""

    def __init__(self, mean: Tensor, spread: Tensor) -> None:
        super().__init__()
        self.register_buffer("mean", mean)
        self.register_buffer("spread", spread)
        self.embed = nn.Linear(FEATURES, WIDTH)
        self.context = nn.Conv1d(WIDTH, WIDTH, 5, padding=2)
        self.mix = nn.Linear(WIDTH, WIDTH)
        self.narrow = nn.Linear(WIDTH, WIDTH // 2)
        self.out = nn.Linear(WIDTH // 2, 1 + PATH_ERRORS)
        nn.init.zeros_(self.out.weight)
        nn.init.zeros_(self.out.bias)

    def forward(self, features: Tensor, gains: Tensor) -> tuple[Tensor, Tensor]:
        """New (frames, bins) of gains, and (frames, PATH_ERRORS, bins) of shares to subtract."""
        frames = features.shape[0]
        weight = self.embed.weight / self.spread  # standardises the features at no cost
        own = torch.relu(
            nn.functional.linear(features, weight, self.embed.bias - weight @ self.mean)
        )
        own = own.reshape(frames, -1, POOLED_BINS, WIDTH)
        around = self.context(own.mean(dim=2).transpose(1, 2)).transpose(1, 2)
        hidden = torch.relu_(self.mix(own) + around[:, :, None]).reshape(frames, -1, WIDTH)
        out = self.out(torch.relu(self.narrow(hidden))).transpose(1, 2)
        gains = gains.clamp(MIN_GAIN, 1 - MIN_GAIN)
        return torch.sigmoid(torch.log(gains / (1 - gains)) + 4 * out[:, 0]), out[:, 1:]

    def export(self, path: Path) -> None:
        flat, stacked = {0: "frames", 1: "bins"}, {0: "frames", 2: "bins"}
        torch.onnx.export(
            self,
            (torch.zeros(2, 64, FEATURES), torch.zeros(2, 64)),
            path,
            input_names=["features", "gains"],
            output_names=["new_gains", "shares"],
            dynamic_axes={"features": flat, "gains": flat, "new_gains": flat, "shares": stacked},
            opset_version=17,
            dynamo=False,
        )
        onnx.checker.check_model(path)
