"""Train the two onset networks on what `collect` kept, and write them to `resources/`.

    python -m training.onsets.train FOLDER

It needs scikit-learn and onnx, which Woodshed itself does not.
"""

import argparse
import pickle
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnx
from numpy.random import Generator
from onnx import TensorProto, helper, numpy_helper
from sklearn.neural_network import MLPClassifier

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
LEARNING_RATES = (*[2e-3] * 7, *[5e-4] * 3, *[1e-4] * 2)
"""One for each epoch."""
QUIET_SHARE = 0.15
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
    return features.of_notes(frames, keys), begins[frames, keys, None], 1 / shares[kept]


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
    inputs, wanted, weights = (np.concatenate(part) for part in zip(*rows, strict=True))
    rows.clear()
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0) + 0.01
    inputs -= mean
    inputs /= spread
    network = MLPClassifier(
        layers, alpha=0.1, batch_size=512, random_state=np.random.RandomState(SEED)
    )
    wanted = wanted[:, 0] if wanted.shape[1] == 1 else wanted
    for epoch, rate in enumerate(LEARNING_RATES):
        network.learning_rate_init = rate
        vars(network).pop("_optimizer", None)  # or it keeps the first rate
        network.partial_fit(inputs, wanted, weights.astype(np.float32), classes=[0, 1])
        print(f"{path.name}: {len(inputs)} rows, epoch {epoch + 1}, loss {network.loss_:.4f}")
    network.coefs_[0] /= spread[:, None]
    network.intercepts_[0] -= mean @ network.coefs_[0]
    export(network, path)


def export(network: MLPClassifier, path: Path) -> None:
    nodes, constants, name = [], [], "rows"
    for index, pair in enumerate(zip(network.coefs_, network.intercepts_, strict=True)):
        names = f"weights{index}", f"biases{index}"
        for array, label in zip(pair, names, strict=True):
            # Unused units decay to subnormal numbers, which are very slow to multiply.
            array = np.where(np.abs(array) < 1e-8, 0, array).astype(np.float32)
            constants.append(numpy_helper.from_array(array, label))
        activation = "Sigmoid" if index == len(network.coefs_) - 1 else "Relu"
        nodes.append(helper.make_node("Gemm", [name, *names], [f"sum{index}"]))
        nodes.append(helper.make_node(activation, [f"sum{index}"], [name := f"layer{index}"]))
    ends = (
        [helper.make_tensor_value_info(label, TensorProto.FLOAT, ["count", width])]
        for label, width in (("rows", network.n_features_in_), (name, network.n_outputs_))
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
    rows = [
        note_rows(rng, features, playing, heard) for features, playing, heard, _ in clips(folder)
    ]
    train(rows, (128, 48), NOTE_NETWORK)
    rows = [frame_rows(features, playing, line) for features, playing, _, line in clips(folder)]
    train(rows, (64, 32), STRUM_NETWORK)


if __name__ == "__main__":
    main()
