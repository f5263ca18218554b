"""How much backing is being removed, and why not more."""

from typing import NamedTuple

import numpy as np

from tutor_app.cancel.interface import Trouble
from tutor_app.dsp.arrays import Array

CLEAN_DB = 18.0
"""A solo this far above the estimate of what is left needs no explanation."""
POOR_DB = 20.0
"""A room that has been learned and still yields less than this is not behaving like a room."""
TOO_LOUD_DB = 14.0
"""Of the backing over the solo."""
UNPLAYED_DB = 22.0
"""What is this far below the backing is the canceller's own error, with nobody playing."""
GATED = 0.03
"""A mic with this share of the echo's power has been shut by something."""
SWING_DB, SWINGS = 3.0, 3
"""A gain that turns round this often is being ridden; a hand on the volume turns once."""
LEAST_S, LEARNED_S = 3.0, 9.0
"""The time needed to see a gate, and to tell poor removal from a room not yet learned."""


class Levels(NamedTuple):
    """Powers summed over a frame's bins, for one frame or as arrays over many."""

    mic: Array
    echo: Array
    left: Array
    """Of the backing, after all stages."""
    cleaned: Array
    gain: Array
    """The amplitude by which the echo had to be scaled."""


def removed_db(levels: Levels) -> float | None:
    echo, left = float(levels.echo.sum()), float(levels.left.sum())
    return float(10 * np.log10(1 + echo / (left + 1e-5 * echo))) if echo > 0 else None


def diagnose(levels: Levels, hop_s: float) -> tuple[Trouble, ...]:
    """The likely reason, if the last frames were cleaned poorly."""
    removed = removed_db(levels)
    if removed is None or levels.mic.size * hop_s < LEAST_S:
        return ()
    if _is_gated(levels) or _is_ridden(levels):
        return (Trouble.VOICE_PROCESSING,)
    cleaned, left, echo = (float(x.sum()) for x in (levels.cleaned, levels.left, levels.echo))
    if cleaned > left * 10 ** (CLEAN_DB / 10):
        return ()
    if removed < POOR_DB and levels.mic.size * hop_s > LEARNED_S:
        return (Trouble.DISTORTION,)
    playing = cleaned > max(4 * left, echo * 10 ** (-UNPLAYED_DB / 10))
    return (Trouble.TOO_LOUD,) if playing and echo > cleaned * 10 ** (TOO_LOUD_DB / 10) else ()


def _is_gated(levels: Levels) -> bool:
    sounding = levels.echo > 0.1 * levels.echo.mean()
    shut = (levels.mic < GATED * levels.echo)[sounding]
    return bool(np.count_nonzero(np.diff(shut.astype(int)) > 0) >= SWINGS)


def _is_ridden(levels: Levels) -> bool:
    gain_db = 20 * np.log10(levels.gain + 1e-9)
    turns, direction, extreme = 0, 0.0, gain_db[0]
    for value in gain_db.tolist():
        if (value - extreme) * direction > 0:
            extreme = value
        elif abs(value - extreme) > SWING_DB:
            turns, direction, extreme = turns + 1, np.sign(value - extreme), value
    if turns < SWINGS:
        return False
    # A limiter in the speaker also moves the gain, but always against the backing's own level.
    drive = levels.echo / (levels.gain**2 + 1e-18)
    return bool(np.corrcoef(gain_db, np.log(drive + 0.3 * drive.mean()))[0, 1] > -0.4)
