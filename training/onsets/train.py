"""Train the two onset networks on what `collect` kept, and write them to `resources/`.

    python -m training.onsets.train FOLDER

It needs torch and onnx, which Woodshed itself does not.
"""

import argparse
import math
import pickle
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import onnx
import torch
from numpy.random import Generator
from onnx import TensorProto, helper, numpy_helper
from torch import nn
from torch.nn.functional import binary_cross_entropy_with_logits

from training.material.playing import Playing
from tutor_app.analysis.solo.activations import KEYS, LOWEST_MIDI, Activations
from tutor_app.analysis.solo.onset_features import OnsetFeatures
from tutor_app.analysis.solo.onset_networks import (
    NOTE_NETWORK,
    ONSET_FRAMES,
    STRUM_NETWORK,
    note_onsets,
)
from tutor_app.analysis.solo.pitch import FRAME_S
from tutor_app.dsp.arrays import Array

SEED = 0
EPOCHS, BATCH_ROWS, LEARNING_RATE, WEIGHT_DECAY = 8, 1024, 3e-3, 0.1
INPUT_NOISE = 0.15
"""In standard deviations. It keeps the networks from leaning on details of generated sound."""
QUIET_SHARE = 0.1
"""Of the rows far from any sign of an onset, which are most. They are weighted to make up."""
LINE_KINDS = {"bowed", "blown", "sung", "picked", "noise"}


def near(onset_s: float) -> slice:
    first = round(onset_s / FRAME_S) - ONSET_FRAMES // 2
    return slice(max(0, first), first + ONSET_FRAMES)


def note_rows(
    rng: Generator, features: OnsetFeatures, playing: Playing, heard: Activations
) -> tuple[Array, Array, Array]:
    """Return inputs, whether a note begins there, and weights."""
    begins, close = np.zeros((2, features.frames, KEYS), bool)
    for onset_s, _, pitch in playing.notes:
        key, frames = round(pitch - LOWEST_MIDI - heard.tuning_cents / 100), near(onset_s)
        begins[frames, key] = close[max(0, frames.start - 3) : frames.stop + 3, key] = True
    frames, keys = features.candidates()
    shares = np.where((close | (heard.starting > 0.3))[frames, keys], 1, QUIET_SHARE)
    kept = rng.random(frames.size) < shares
    frames, keys = frames[kept], keys[kept]
    inputs = features.of_notes(frames, keys).astype(np.float16)
    return inputs, begins[frames, keys, None], 1 / shares[kept]


def frame_rows(features: OnsetFeatures, playing: Playing, line: bool) -> tuple[Array, Array, Array]:
    """Return inputs, whether a strum begins and whether several notes sound, and weights."""
    strum, voices = np.zeros((2, features.frames))
    for onset_s, _ in playing.strums:
        strum[near(onset_s)] = 1
    for onset_s, offset_s, _ in () if line else playing.notes:
        voices[round(onset_s / FRAME_S) : round(offset_s / FRAME_S)] += 1
    wanted = np.stack([strum > 0, (voices > 1) | (strum > 0)], axis=1)
    return features.of_frames(note_onsets(features)), wanted, np.ones(features.frames)


def train(rows: list[tuple[Array, Array, Array]], layers: tuple[int, ...], path: Path) -> None:
    """Empties `rows`, which take gigabytes."""
    inputs, wanted, weights = (torch.from_numpy(np.concatenate(p)) for p in zip(*rows, strict=True))
    rows.clear()
    wanted, weights = wanted.float(), (weights / weights.mean()).float()[:, None]
    sample = inputs[:: 1 + len(inputs) // 100_000].float()
    mean, spread = sample.mean(dim=0), sample.std(dim=0) + 0.01
    widths = inputs.shape[1], *layers, wanted.shape[1]
    linears = [nn.Linear(*pair) for pair in pairwise(widths)]
    network = nn.Sequential(*[part for one in linears for part in (one, nn.ReLU())][:-1])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    steps = EPOCHS * math.ceil(len(inputs) / BATCH_ROWS)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, steps, pct_start=0.1)
    noise = INPUT_NOISE * torch.randn(64 * BATCH_ROWS, widths[0])
    for epoch in range(EPOCHS):
        losses = []
        for batch in torch.randperm(len(inputs)).split(BATCH_ROWS):
            first = int(torch.randint(len(noise) - BATCH_ROWS, ()))
            logits = network((inputs[batch] - mean) / spread + noise[first : first + len(batch)])
            loss = binary_cross_entropy_with_logits(logits, wanted[batch], weights[batch])
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            schedule.step()
            losses.append(loss.item())
        print(f"{path.name}: {len(inputs)} rows, epoch {epoch + 1}, loss {np.mean(losses):.4f}")
    with torch.no_grad():
        linears[0].weight /= spread
        linears[0].bias -= linears[0].weight @ mean
    export(linears, path)


def export(linears: list[nn.Linear], path: Path) -> None:
    nodes, constants, name = [], [], "rows"
    for index, linear in enumerate(linears):
        names = f"weights{index}", f"biases{index}"
        for tensor, label in zip((linear.weight.T, linear.bias), names, strict=True):
            constants.append(numpy_helper.from_array(tensor.detach().numpy(), label))
        activation = "Sigmoid" if linear is linears[-1] else "Relu"
        nodes.append(helper.make_node("Gemm", [name, *names], [f"sum{index}"]))
        nodes.append(helper.make_node(activation, [f"sum{index}"], [name := f"layer{index}"]))
    ends = (
        [helper.make_tensor_value_info(label, TensorProto.FLOAT, ["count", width])]
        for label, width in (("rows", linears[0].in_features), (name, linears[-1].out_features))
    )
    graph = helper.make_graph(nodes, path.stem, *ends, constants)
    opset = helper.make_opsetid("", 13)
    onnx.save(helper.make_model(graph, opset_imports=[opset], ir_version=8), path)


def clips(folder: Path) -> Iterator[tuple[OnsetFeatures, Playing, Activations, bool]]:
    for path in sorted(folder.glob("*.pickle")):
        kinds, playing, track, heard = pickle.loads(path.read_bytes())
        yield OnsetFeatures(playing.sound, track, heard), playing, heard, set(kinds) <= LINE_KINDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, rng = parser.parse_args().folder, np.random.default_rng(SEED)
    torch.manual_seed(SEED)
    torch.set_flush_denormal(True)  # they are very slow to multiply
    kept = list(clips(folder))
    rows = [note_rows(rng, features, playing, heard) for features, playing, heard, _ in kept]
    train(rows, (160, 64), NOTE_NETWORK)
    rows = [frame_rows(features, playing, line) for features, playing, _, line in kept]
    train(rows, (128, 48), STRUM_NETWORK)


if __name__ == "__main__":
    main()
