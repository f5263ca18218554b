"""Fitting the speaker's nonlinearity, given the linear echo path that follows it."""

from dataclasses import replace

import numpy as np

from tutor_app.cancel.room.grid import mid_side
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.speaker_model import SpeakerModel
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.correlation import refine_peak

CORNERS_HZ = (20, 70, 105, 155, 230, 350)
"""High-pass corners tried ahead of the clipping, from a hi-fi to a phone. Each costs a trial."""
TRIAL_S = 2.5
"""The loudest audio on which each corner is tried. Longer is surer, and slows every take."""
FIT_S = 10.0
"""The loudest audio to which the coefficients are fitted. Longer costs time and memory."""
MIN_EXPLAINED_SHARE = 0.02
"""Of the weighted error, which soft clipping must explain for the speaker to be modelled. Lower
spends four more rounds on linear speakers.
"""
TOP_HZ = 6000.0
"""Only lower bins are compared. They hold most of the distortion."""
CORNER_STEP = 1.1
"""The frequency ratio for the finite difference in the corner. A round moves it by at most two such
steps.
"""
RIDGE = 2e-6
"""Diagonal loading, relative to the linear term. It keeps a barely excited basis function from
getting a huge coefficient.
"""


def find_speaker(fit: RoomFit) -> SpeakerModel | None:
    """A model with the likeliest corner and no coefficients yet, if the echo seems clipped."""
    frames = _loudest(fit, TRIAL_S)
    speaker_input = fit.source.speaker_input(*fit.span(frames))

    def trial(corner_hz: float) -> tuple[float, SpeakerModel]:
        speaker = SpeakerModel(fit.grid.rate, corner_hz, 1.0)
        filtered = speaker.high_pass(speaker_input)
        speaker = replace(speaker, level=0.7 * float(filtered.std()) + 1e-9)
        clipping = next(speaker.basis_signals(filtered))
        clipping -= filtered * (np.vdot(clipping, filtered) / (np.vdot(filtered, filtered) + 1e-20))
        heard, error = _weighted(
            fit, frames, _through_room(fit, frames, clipping), _error(fit, frames)
        )
        return (heard @ error) ** 2 / (heard @ heard * (error @ error) + 1e-20), speaker

    shares, speakers = zip(*fit.pool.map(trial, CORNERS_HZ), strict=True)
    best = int(np.argmax(shares))
    if shares[best] < MIN_EXPLAINED_SHARE:
        return None
    between = refine_peak(np.log(np.array(shares) + 1e-9), best)
    corner_hz = np.exp(np.interp(between, range(len(CORNERS_HZ)), np.log(CORNERS_HZ)))
    return replace(speakers[best], corner_hz=float(corner_hz))


def refine_speaker(fit: RoomFit, speaker: SpeakerModel) -> SpeakerModel:
    """Fit the coefficients by least squares, and take a Gauss-Newton step in the corner."""
    frames = _loudest(fit, FIT_S)
    speaker_input = fit.source.speaker_input(*fit.span(frames))
    filtered = speaker.high_pass(speaker_input)
    signals = [filtered, *speaker.basis_signals(filtered)]
    if speaker.coefficients:
        higher = replace(speaker, corner_hz=speaker.corner_hz * CORNER_STEP)
        shifted = higher.high_pass(speaker_input)
        signals += [higher.distortion(shifted) - speaker.distortion(filtered), shifted - filtered]
    echoes = fit.pool.map(lambda signal: _through_room(fit, frames, signal), signals)
    *columns, mic = _weighted(fit, frames, *echoes, fit.mics[0, frames])
    design = np.array(columns)
    normal = design @ design.T
    coefficients = np.linalg.lstsq(
        normal + RIDGE * normal[0, 0] * np.eye(len(normal)), design @ mic
    )[0]
    if not coefficients[0] > 0.1:  # the linear term should be near 1, and divides the others
        return speaker
    coefficients = coefficients[1:] / coefficients[0]
    if speaker.coefficients:
        corner_hz = speaker.corner_hz * CORNER_STEP ** np.clip(coefficients[-2], -2, 2)
        return replace(speaker, coefficients=tuple(coefficients[:-2]), corner_hz=float(corner_hz))
    return replace(speaker, coefficients=tuple(coefficients))


def _loudest(fit: RoomFit, seconds: float) -> slice:
    """The frames of the longest segment in which the speakers were driven hardest, bass aside."""
    segment = max(fit.segments, key=lambda segment: segment.frames.stop - segment.frames.start)
    loudness = (fit.loudness**3 * fit.usable[:, 0])[segment.frames]
    count = min(round(seconds / fit.grid.hop_s), loudness.size)
    first = segment.frames.start + int(np.convolve(loudness, np.ones(count), "valid").argmax())
    return slice(first, first + count)


def _through_room(fit: RoomFit, frames: slice, signal: Audio) -> Array:
    return fit.predict(fit.segment_at(frames.start), fit.grid.analyse(mid_side(signal)))[0]


def _error(fit: RoomFit, frames: slice) -> Array:
    return fit.mics[0, frames] - fit.echoes[0, frames]


def _weighted(fit: RoomFit, frames: slice, *spectra: Array) -> list[Array]:
    """Each spectrogram as one real vector, divided by the error's local standard deviation."""
    bins = slice(0, int(np.searchsorted(fit.grid.hz, TOP_HZ)))
    weights = fit.usable[frames] / np.sqrt(fit.noise[frames, bins])
    return [
        (values[:, bins] * weights).ravel().view(np.float32).astype(float) for values in spectra
    ]
