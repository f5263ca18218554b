"""Learning a speaker's limiting and clipping, given the room that follows it."""

from dataclasses import replace

import numpy as np

from tutor_app.cancel.room.grid import sum_and_difference
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.speaker import Speaker
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.delay import refine_peak

CORNERS_HZ = (20, 70, 105, 155, 230, 350)
"""Where the bass may be cut before the clipping, from a hi-fi to a phone."""
TRIAL_S, LEARN_S = 2.5, 10.0
WORTHWHILE = 0.02
"""The share of the weighted error that clipping must explain for the speaker to be modelled."""
TOP_HZ = 6000.0
CORNER_STEP = 1.1
RIDGE = 2e-6
"""Keeps a curve that these frames hardly use from getting a wild amount."""


def find_speaker(fit: RoomFit) -> Speaker | None:
    """A speaker with the likeliest bass cut and no amounts yet, if the backing seems clipped."""
    frames = _loudest(fit, TRIAL_S)
    drive = fit.source.drive(*fit.span(frames))

    def trial(corner_hz: float) -> tuple[float, Speaker]:
        speaker = Speaker(fit.grid.rate, corner_hz, 1.0)
        thin = speaker.without_bass(drive)
        speaker = replace(speaker, level=0.7 * float(thin.std()) + 1e-9)
        clipping = next(speaker.curves(thin))
        clipping -= thin * (np.vdot(clipping, thin) / (np.vdot(thin, thin) + 1e-20))
        heard, error = _weighted(
            fit, frames, _through_room(fit, frames, clipping), _error(fit, frames)
        )
        return (heard @ error) ** 2 / (heard @ heard * (error @ error) + 1e-20), speaker

    shares, speakers = zip(*fit.pool.map(trial, CORNERS_HZ), strict=True)
    best = int(np.argmax(shares))
    if shares[best] < WORTHWHILE:
        return None
    between = refine_peak(np.log(np.array(shares) + 1e-9), best)
    corner_hz = np.exp(np.interp(between, range(len(CORNERS_HZ)), np.log(CORNERS_HZ)))
    return replace(speakers[best], corner_hz=float(corner_hz))


def refine_speaker(fit: RoomFit, speaker: Speaker) -> Speaker:
    """Fit the amounts of the curves, and move the bass cut to where they fit better."""
    frames = _loudest(fit, LEARN_S)
    drive = fit.source.drive(*fit.span(frames))
    thin = speaker.without_bass(drive)
    signals = [thin, *speaker.curves(thin)]
    if speaker.amounts:
        higher = replace(speaker, corner_hz=speaker.corner_hz * CORNER_STEP)
        shifted = higher.without_bass(drive)
        signals += [higher.distortion(shifted) - speaker.distortion(thin), shifted - thin]
    echoes = fit.pool.map(lambda signal: _through_room(fit, frames, signal), signals)
    *columns, mic = _weighted(fit, frames, *echoes, fit.mics[0, frames])
    design = np.array(columns)
    normal = design @ design.T
    amounts = np.linalg.lstsq(normal + RIDGE * normal[0, 0] * np.eye(len(normal)), design @ mic)[0]
    if not amounts[0] > 0.1:
        return speaker
    amounts = amounts[1:] / amounts[0]
    if speaker.amounts:
        corner_hz = speaker.corner_hz * CORNER_STEP ** np.clip(amounts[-2], -2, 2)
        return replace(speaker, amounts=tuple(amounts[:-2]), corner_hz=float(corner_hz))
    return replace(speaker, amounts=tuple(amounts))


def _loudest(fit: RoomFit, seconds: float) -> slice:
    """The frames of one part in which the speakers were driven hardest, the bass aside."""
    part = max(fit.parts, key=lambda part: part.frames.stop - part.frames.start)
    loudness = (fit.loudness**3 * fit.usable[:, 0])[part.frames]
    count = min(round(seconds / fit.grid.hop_s), loudness.size)
    first = part.frames.start + int(np.convolve(loudness, np.ones(count), "valid").argmax())
    return slice(first, first + count)


def _through_room(fit: RoomFit, frames: slice, signal: Audio) -> Array:
    return fit.predict(fit.part_at(frames.start), fit.grid.analyse(sum_and_difference(signal)))[0]


def _error(fit: RoomFit, frames: slice) -> Array:
    return fit.mics[0, frames] - fit.echoes[0, frames]


def _weighted(fit: RoomFit, frames: slice, *spectra: Array) -> list[Array]:
    """Each as one real vector, scaled so that the error is about 1 everywhere."""
    bins = slice(0, int(np.searchsorted(fit.grid.hz, TOP_HZ)))
    weights = fit.usable[frames] / np.sqrt(fit.noise[frames, bins])
    return [
        (values[:, bins] * weights).ravel().view(np.float32).astype(float) for values in spectra
    ]
