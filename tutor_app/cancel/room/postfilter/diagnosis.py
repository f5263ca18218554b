"""Estimating how much backing is removed, and the likely cause when it is little."""

from typing import NamedTuple

import numpy as np

from tutor_app.cancel.interface import Trouble
from tutor_app.dsp.arrays import Array

CLEAN_DB = 18.0
"""Of the output over the residual echo. Above it the result is good, and no cause is sought."""
POOR_DB = 20.0
"""A converged filter that removes less than this suggests a nonlinear path. Higher blames the
speakers in merely difficult rooms.
"""
TOO_LOUD_DB = 14.0
"""Of the echo over the solo. Lower advises turning the speakers down sooner."""
UNPLAYED_DB = 22.0
"""Output this far below the echo is taken for the canceller's own error, with nobody playing.
Higher detects a quieter player, and warns in rests.
"""
GATED_POWER_RATIO = 0.03
"""Of the mic to the predicted echo (-15 dB). A solo in opposite phase rarely cancels so much, but a
noise gate does.
"""
SWING_DB = 3.0
"""A reversal of the path's gain counts when it exceeds this. Lower takes estimation noise for
automatic gain control.
"""
MIN_EVENTS = 3
"""Gain reversals or gate closures that indicate voice processing. A hand on the volume
causes one.
"""
MIN_DURATION_S = 3.0
"""Less audio than this cannot show a gate."""
CONVERGED_S = 9.0
"""Before this, poor removal may only mean that the filter has not converged."""


class FramePowers(NamedTuple):
    """Powers summed over a frame's bins, for one frame or as arrays over many."""

    mic: Array
    echo: Array
    residual: Array
    """The estimated echo that remains after all stages."""
    cleaned: Array
    gain: Array
    """The amplitude gain applied to the backing to match the echo."""


def removed_db(powers: FramePowers) -> float | None:
    """The echo over the residual echo, at most 50 dB. None if there is no echo."""
    echo, residual = float(powers.echo.sum()), float(powers.residual.sum())
    return float(10 * np.log10(1 + echo / (residual + 1e-5 * echo))) if echo > 0 else None


def diagnose(powers: FramePowers, hop_s: float) -> tuple[Trouble, ...]:
    """The likely reason, if the last frames were cleaned poorly."""
    removed = removed_db(powers)
    if removed is None or powers.mic.size * hop_s < MIN_DURATION_S:
        return ()
    if _is_gated(powers) or _has_automatic_gain(powers):
        return (Trouble.VOICE_PROCESSING,)
    cleaned, residual, echo = (
        float(x.sum()) for x in (powers.cleaned, powers.residual, powers.echo)
    )
    if cleaned > residual * 10 ** (CLEAN_DB / 10):
        return ()
    if removed < POOR_DB and powers.mic.size * hop_s > CONVERGED_S:
        return (Trouble.DISTORTION,)
    playing = cleaned > max(4 * residual, echo * 10 ** (-UNPLAYED_DB / 10))
    return (Trouble.TOO_LOUD,) if playing and echo > cleaned * 10 ** (TOO_LOUD_DB / 10) else ()


def _is_gated(powers: FramePowers) -> bool:
    """Whether the mic repeatedly drops far below the predicted echo."""
    sounding = powers.echo > 0.1 * powers.echo.mean()
    closed = (powers.mic < GATED_POWER_RATIO * powers.echo)[sounding]
    return bool(np.count_nonzero(np.diff(closed.astype(int)) > 0) >= MIN_EVENTS)


def _has_automatic_gain(powers: FramePowers) -> bool:
    """Whether the path's gain swings up and down independently of the backing's level."""
    gain_db = 20 * np.log10(powers.gain + 1e-9)
    reversals, direction, extreme = 0, 0.0, gain_db[0]
    for value in gain_db.tolist():
        if (value - extreme) * direction > 0:
            extreme = value
        elif abs(value - extreme) > SWING_DB:
            reversals, direction, extreme = reversals + 1, np.sign(value - extreme), value
    if reversals < MIN_EVENTS:
        return False
    # A limiter in the speaker also moves the gain, but always against the backing's own level.
    speaker_input = powers.echo / (powers.gain**2 + 1e-18)
    return bool(
        np.corrcoef(gain_db, np.log(speaker_input + 0.3 * speaker_input.mean()))[0, 1] > -0.4
    )
