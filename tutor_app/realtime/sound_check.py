"""A few seconds of test sound, to set the volume and to teach the canceller the room."""

from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array, Audio
from tutor_app.realtime.meter import CLIP_LEVEL, DEAD_MIC, decibels

WAKE_S = 0.5
"""Sleeping speakers swallow the start, so it is not measured."""
PART_S = 1.5
"""The left speaker plays alone for this long, then the right, then both for twice as long."""
LATEST_S = 1.5
"""A match that is later than this is chance, not the speakers."""
APART_S = 0.05
"""Two speakers in one room are heard no further apart than this."""
LISTEN_S = WAKE_S + 4 * PART_S + LATEST_S
TEST_RMS = 0.05
TARGET_DB = -30.0
"""The backing's RMS level at the mic: far above its noise, with room for a louder solo."""
TYPICAL_SONG_RMS = 0.15
QUIETEST_DB = -30.0


@dataclass(frozen=True)
class Verdict:
    good: bool
    text: str
    volume_db: float | None = None


def check_signal(rate: int, speakers: int) -> Audio:
    """Return pink noise that is different on each speaker, so that each can be learned."""
    times_s = np.arange(round((WAKE_S + 4 * PART_S) * rate)) / rate
    spectra = np.fft.rfft(np.random.default_rng(0).standard_normal((speakers, times_s.size)))
    frequencies_hz = np.fft.rfftfreq(times_s.size, 1 / rate)
    spectra *= (frequencies_hz > 35) / np.sqrt(np.maximum(frequencies_hz, 100))
    noise = np.fft.irfft(spectra, times_s.size)
    noise *= TEST_RMS / noise.std()
    if speakers == 2:
        noise[0] *= 1 - _gate(times_s, WAKE_S + PART_S, WAKE_S + 2 * PART_S)
        noise[1] *= 1 - _gate(times_s, WAKE_S, WAKE_S + PART_S)
    return np.asarray(noise * _gate(times_s, 0, times_s[-1]), np.float32)


def judge(mic: Audio, rate: int, *, speakers: int, song_rms: float | None) -> Verdict:
    """Judge what the mic heard from the moment that `check_signal` was sent."""
    if not mic.any():
        return Verdict(False, DEAD_MIC)
    heard = np.nan_to_num(mic[np.nanstd(mic, axis=1).argmax()])
    signal = check_signal(rate, speakers)
    delays = _delays(heard, signal, rate)
    if not delays:
        return Verdict(
            False,
            "The mic does not hear the speakers: turn them up, and check which devices are "
            "chosen. With headphones this is as it should be.",
        )
    delay = min(delays.values())
    start = delay + round((WAKE_S + 2 * PART_S) * rate)
    both = heard[min(start, heard.size - rate) : delay + signal.shape[1]]
    path_db = decibels(float(both.std())) - decibels(TEST_RMS)
    wanted_db = TARGET_DB - path_db - decibels(song_rms or TYPICAL_SONG_RMS)
    volume_db = float(round(min(max(wanted_db, QUIETEST_DB), 0)))
    if np.abs(both).max() >= CLIP_LEVEL or wanted_db < QUIETEST_DB:
        text = "The speakers overload the mic: turn them or its gain down, and check again."
        return Verdict(False, text, volume_db)
    if len(delays) < speakers:
        side = "right" if 0 in delays else "left"
        text = f"The mic hears only one speaker: if you have two, check the {side} one."
        return Verdict(False, text, volume_db)
    return Verdict(True, "The mic hears the speakers.", volume_db)


def _delays(heard: Array, signal: Audio, rate: int) -> dict[int, int]:
    """Return the delay of each speaker that is heard."""
    from tutor_app.dsp.delay import find_delay

    matches = {
        speaker: match
        for speaker, channel in enumerate(signal)
        if (match := find_delay(heard, channel, rate))
        and 0 <= match.delay_samples <= LATEST_S * rate
    }
    if not matches:
        return {}
    surest = max(matches.values(), key=lambda match: match.significance).delay_samples
    return {
        speaker: match.delay_samples
        for speaker, match in matches.items()
        if abs(match.delay_samples - surest) <= APART_S * rate
    }


def _gate(times_s: Array, start_s: float, stop_s: float) -> Array:
    return np.asarray(np.clip(np.minimum(times_s - start_s, stop_s - times_s) / 0.1, 0, 1))
