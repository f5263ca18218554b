"""Following a gain that comes after the room, as when a mic rides its own level."""

import numpy as np

from tutor_app.cancel.room.band_fit import noise_power
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.smoothing import cross_validated_curve
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.stft import power

WINDOW_S = 0.08
"""Shorter follows a faster attack, and finds fewer gaps between the solo's partials."""
TOP_HZ = 6000.0
"""Only lower bins are compared. They hold most of the echo."""
STRIPE_HZ = 350.0
"""Alternate stripes this wide give two readings. Narrower ones share a partial, and its errors."""
REWEIGHTINGS = 2
"""Each weights the values by the error that the last left."""
MIN_WANDER = 0.02
"""In nepers. A gain that departs less from its course over a second is not riding. Lower spends a
trial on more takes.
"""
PRIOR_SHARE = 0.01
"""Of a frame's mean evidence, which speaks for no change. It holds the gain in a rest."""
MAX_LOG_GAIN = 3.0
"""In nepers (26 dB). It bounds the gain where there is no echo to read it from."""


def gain_rides(fit: RoomFit) -> bool:
    """Whether the fit's gain curve moves up and down, rather than making a few turns."""
    log_gain, lag = np.log(fit.source.gain), round(0.5 / fit.grid.hop_s)
    if log_gain.size <= 2 * lag:
        return False
    bends = log_gain[lag:-lag] - (log_gain[: -2 * lag] + log_gain[2 * lag :]) / 2
    return bool(np.quantile(np.abs(bends), 0.7) > MIN_WANDER)


def move_gain_to_mic(fit: RoomFit) -> bool:
    """Put the gain behind the room, if that leaves less error than it does ahead of it."""
    source, gain = fit.source, fit.source.gain
    error_ahead = _follow(fit, fit.echoes[0])[1]
    source.gain = np.ones_like(gain)
    steady = np.concatenate([fit.predict(s, fit.played(s.frames))[0] for s in fit.segments])
    behind = np.interp(np.arange(fit.samples.shape[1]), source.times - fit.first_sample, gain)
    curve, error_behind = _follow(fit, steady, behind.astype(np.float32))
    if error_behind >= error_ahead:
        source.gain = gain
        return False
    fit.use_mic_gain(curve)
    return True


def refine_mic_gain(fit: RoomFit) -> None:
    fit.use_mic_gain(_follow(fit, fit.echoes[0], fit.mic_gain)[0])


def _follow(fit: RoomFit, spectra: Array, start: Audio | None = None) -> tuple[Audio, float]:
    """The gain in each sample that matches an echo to the mic, and the mean log error left."""
    mic, grid = fit.samples[0], StftGrid(fit.grid.rate, 1, window_s=WINDOW_S)
    top = int(np.searchsorted(grid.hz, TOP_HZ))
    heard, echo = (
        grid.analyse_all(x)[:, :top].copy()
        for x in (mic, fit.grid.synthesise_all(spectra, mic.size))
    )
    times = grid.size / 2 - grid.overlap_samples + grid.hop * np.arange(len(heard))
    usable = np.interp(times, fit.source.times - fit.first_sample, fit.usable[:, 0]) + 1e-3
    gain = np.ones(times.size) if start is None else start[times.astype(int).clip(0, mic.size - 1)]
    odd = grid.hz[:top] // STRIPE_HZ % 2
    halves = np.array([odd, 1 - odd], np.float32).T
    cross, energy = (heard * echo.conj()).real, power(echo)
    noise = noise_power(power(heard - gain[:, None].astype(np.float32) * echo))
    for _ in range(REWEIGHTINGS):
        sums, weights = ((x / noise @ halves).T * usable for x in (cross, energy))
        excess, weights = (sums - gain * weights) * gain, weights * gain**2
        weights += PRIOR_SHARE * weights.mean() + 1e-12
        change = cross_validated_curve(np.clip(excess / weights, -1, 1), weights)
        gain = np.exp(np.clip(np.log(gain) + change, -MAX_LOG_GAIN, MAX_LOG_GAIN))
        noise = noise_power(power(heard - gain[:, None].astype(np.float32) * echo))
    error = float(np.average(np.log(noise).mean(axis=1), weights=usable))
    return np.interp(np.arange(mic.size), times, gain).astype(np.float32), error
