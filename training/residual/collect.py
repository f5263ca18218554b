"""Clean generated takes, and store what reaches the learned stage beside the true solo."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from training.material.faults import SPEAKER_FAULTS
from training.material.music import SOLO_KINDS
from training.material.takes import Take, draw_recipe, make_take
from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.cancel.room.live.canceller import LiveCanceller
from tutor_app.cancel.room.postfilter.learned_features import StageInput
from tutor_app.cancel.room.postfilter.learned_stage import LearnedStage, StageOutput, uncorrected
from tutor_app.cancel.take import clean
from tutor_app.dsp.arrays import Array, excerpt

SHAPES = ((12_000, 14), (8000, 26), (16_000, 18), (24_000, 12), (8000, 20), (20_000, 16))
"""Takes have these rates and seconds in turn. Low rates are quick, and hold most of the error."""


def training_take(seed: int) -> Take:
    """The take of a seed, often with some of the troubles that a plain recipe leaves out."""
    rng, (rate, seconds) = np.random.default_rng([seed, 7]), SHAPES[seed % len(SHAPES)]
    changes: dict[str, Any] = {}
    for chance, name, value in (
        (0.7 if rate > 12_000 else 0.2, "treble_db", rng.uniform(0, 20)),
        (0.4, "hum_db", rng.uniform(-42, -17)),
        (0.6, "attack_db", rng.uniform(-35, -12)),
        (0.55, "burst_db", rng.uniform(-28, -8)),
        (0.3, "solo_treble_db", rng.uniform(0, 18)),
        (0.25, "solo_kind", str(rng.choice(list(SOLO_KINDS), p=[0.25, 0.5, 0.25]))),
        (0.08, "slip_s", rng.uniform(0.003, 0.1)),
        (0.08, "moved", True),
    ):
        if rng.random() < chance:
            changes[name] = value
    if "treble_db" in changes:  # a bright speaker matters only with a fault
        fault = str(rng.choice(["clock_jitter", rng.choice(list(SPEAKER_FAULTS))]))
        changes["faults"] = tuple(dict.fromkeys((*draw_recipe(seed).faults, fault)))
    return make_take(seed, seconds=seconds, rate=rate, **changes)


def clean_take(seed: int) -> Take:
    """A take behind a perfect loudspeaker, in which all but the backing is to be kept.

    It teaches the network to do no harm, also to a solo that the backing doubles.
    """
    rng, (rate, seconds) = np.random.default_rng([seed, 8]), SHAPES[seed % len(SHAPES)]
    take = make_take(
        seed,
        seconds=seconds + 4,
        rate=rate,
        faults=(),
        style=str(rng.choice(["band", "sustained", "sparse"], p=[0.75, 0.15, 0.1])),
        relation=str(rng.choice(["free", "doubled", "unison"], p=[0.55, 0.35, 0.1])),
        decay_s=rng.uniform(0.15, 0.55),
        noise_db=rng.uniform(-60, -35),
        hum_db=rng.uniform(-50, -25) if rng.random() < 0.5 else None,
        attack_db=rng.uniform(-35, -12),
        burst_db=rng.uniform(-28, -8) if rng.random() < 0.4 else None,
        solo_kind=rng.choice(np.array([None, "guitar", "keys"]), p=[0.5, 0.35, 0.15]),
    )
    return replace(take, solo=take.mic[0] - take.echo)


def stage_inputs(take: Take, method: str) -> dict[str, Array] | None:
    """(frames, bins) of each `StageInput` and the solo, or None if the backing was hardly found."""
    calls, ends, grids = [], [], []
    step = LiveCanceller._step

    def note_end(canceller: LiveCanceller, end: int) -> Array:
        ends.append(end)
        return step(canceller, end)

    def record(stage: LearnedStage, frames: StageInput) -> StageOutput:
        grid = stage.grid
        if method == "live":
            solo = grid.analyse(excerpt(take.solo[None], ends[-1] - grid.size, ends[-1])[0])
        else:
            solo = grid.analyse_all(take.solo)
        grids.append(grid)
        calls.append([x.copy() for x in (*frames, solo)])
        return uncorrected(frames)

    with (
        patch.object(LearnedStage, "correct", record),
        patch.object(LiveCanceller, "_step", note_end),
    ):
        clean(take.mic, take.backing, take.rate, method=method)
    if not calls:
        return None
    arrays = [np.concatenate(x) for x in zip(*calls, strict=True)]
    if len({x.shape for x in arrays}) > 1 or len(arrays[0]) * grids[0].hop < take.solo.size / 2:
        return None
    return dict(zip((*StageInput._fields, "solo"), arrays, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs=2, required=True, metavar=("FIRST", "STOP"))
    parser.add_argument("--clean", action="store_true", help="with perfect loudspeakers only")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(*arguments.seeds):
        take = clean_take(seed) if arguments.clean else training_take(seed)
        for method in ROOM_METHODS:
            if arrays := stage_inputs(take, method):
                np.savez(arguments.folder / f"{method}-{seed}.npz", rate=take.rate, **arrays)
        print(seed, take.recipe.style, take.recipe.relation, *take.recipe.faults, flush=True)


if __name__ == "__main__":
    main()
