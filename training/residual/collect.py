"""Clean generated takes, and store what reaches the learned stage beside the true solo."""

import argparse
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from training.material.takes import Take, make_take
from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.cancel.room.live.canceller import LiveCanceller
from tutor_app.cancel.room.postfilter.learned_stage import LearnedStage
from tutor_app.cancel.take import clean
from tutor_app.dsp.arrays import Array, excerpt

RATE = 12_000
"""Enough for the bins that the stage corrects, and quick."""
SECONDS = (14, 18, 26)
"""Takes have these lengths in turn, since the linear stages do better on longer ones."""
INPUTS = ("error", "echo", "gains", "residual")


def stage_inputs(take: Take, method: str) -> dict[str, Array] | None:
    """(frames, bins) of `INPUTS` and the solo, or None if the backing was hardly found."""
    calls, ends, grids = [], [], []
    step = LiveCanceller._step

    def note_end(canceller: LiveCanceller, end: int) -> Array:
        ends.append(end)
        return step(canceller, end)

    def record(stage: LearnedStage, *inputs: Array) -> tuple[Any, Any]:
        grid = stage._grid
        if method == "live":
            solo = grid.analyse(excerpt(take.solo[None], ends[-1] - grid.size, ends[-1])[0])
        else:
            solo = grid.analyse_all(take.solo)
        grids.append(grid)
        calls.append([x.copy() for x in (*inputs, solo)])
        return inputs[0], inputs[2]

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
    return dict(zip((*INPUTS, "solo"), arrays, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs=2, required=True, metavar=("FIRST", "STOP"))
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for seed in range(*arguments.seeds):
        take = make_take(seed, seconds=SECONDS[seed % len(SECONDS)], rate=RATE)
        for method in ROOM_METHODS:
            if arrays := stage_inputs(take, method):
                np.savez(arguments.folder / f"{method}-{seed}.npz", **arrays)
        print(seed, take.recipe.style, take.recipe.relation, *take.recipe.faults, flush=True)


if __name__ == "__main__":
    main()
