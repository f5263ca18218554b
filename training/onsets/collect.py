"""Generate playing, and keep it with what the two pitch models hear in it.

    python -m training.onsets.collect FOLDER FIRST_SEED COUNT

`WOODSHED_BANK` chooses the sound bank.
"""

import argparse
import pickle
from pathlib import Path

import numpy as np

from training.material.playing import KINDS, play
from tutor_app.analysis.features import RATE
from tutor_app.analysis.solo.activations import activations, chord_model
from tutor_app.analysis.solo.pitch import FAINT_CONFIDENCE, track_pitch

CLIP_S = 10.0
KIND_SHARES = (0.14, 0.07, 0.1, 0.12, 0.2, 0.19, 0.14, 0.04)
TWO_KINDS_SHARE = 0.2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int)
    arguments = parser.parse_args()
    if not (model := chord_model()):
        raise SystemExit("This needs Basic Pitch: run 'woodshed models --get'.")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
        rng = np.random.default_rng(seed)
        kinds = tuple(rng.choice(KINDS, 1 + (rng.random() < TWO_KINDS_SHARE), p=KIND_SHARES))
        playing = play(rng, kinds, CLIP_S, RATE)
        track = track_pitch(playing.sound, min_confidence=FAINT_CONFIDENCE)
        clip = kinds, playing, track, activations(model, playing.sound)
        (arguments.folder / f"{seed}.pickle").write_bytes(pickle.dumps(clip))


if __name__ == "__main__":
    main()
