"""Fitting the speaker's nonlinearity, given the linear echo path that follows it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.passage import TOP_HZ, Passage
from tutor_app.cancel.room.offline.speaker_model import (
    DETECTORS,
    DISTORTION_TERMS,
    KNEE_SHARES,
    SpeakerModel,
    stretch,
)
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.correlation import refine_peak

CORNERS_HZ = (20, 70, 105, 155, 230, 350)
"""High-pass corners tried ahead of the rest, from a hi-fi to a phone. Each costs a trial."""
TRIAL_S = 3.0
"""The loudest audio on which the model and its corners are tried. Longer is surer, and slows every
take.
"""
TRIAL_LEVEL_S = 0.03
"""The averaging time of the one compressor that is tried with each corner."""
MIN_CORNER_GAIN = 1.1
"""A corner must explain this many times what the lowest does, since a wrong one loses the bass."""
FIT_S = 14.0
"""The loudest audio to which the weights are fitted. Longer costs time and memory."""
MIN_EXPLAINED_SHARE = 0.005
"""Of the weighted error in held-out frames, which a step must explain to be taken. Lower spends
more rounds on speakers that are nearly linear.
"""
CONVERGED_SHARE = 0.15
"""A step that explains less is the last. Lower spends more rounds for little gain."""
MAX_STEPS = 4
"""Alternations between the model and the taps."""
MIN_KNOWN_GAIN = 0.12
"""In nepers (0.5 dB). A model from earlier is kept if it lowers the error by this much. The rounds
that try it lower the error a little by themselves.
"""
CORNER_STEP = 1.1
"""The frequency ratio for the finite difference in the corner. A round moves it by at most two such
steps.
"""


def trying_speaker(fit: RoomFit, known: SpeakerModel) -> Iterator[None]:
    """Keep a model from earlier only if it fits. Refit the taps at each yield."""

    def log_error() -> float:
        return float(np.log(fit.noise[::2, : np.searchsorted(fit.grid.hz, TOP_HZ)]).mean())

    before = log_error()
    fit.source.use_speaker(known)
    yield
    if log_error() > before - MIN_KNOWN_GAIN:
        fit.source.use_speaker(None)
        yield


def speaker_steps(fit: RoomFit) -> Iterator[None]:
    """Improve the speaker model while held-out frames gain by it. Refit the taps at each yield."""
    passage = Passage(fit, TRIAL_S)
    plain = speaker = fit.source.speaker or SpeakerModel(fit.grid.rate, CORNERS_HZ[0])
    share = passage.held_out_share(_linearise(fit, passage, plain)[1])
    if share < MIN_EXPLAINED_SHARE:
        return
    if not fit.source.speaker and (small := _small_speaker(fit, passage)):
        better = passage.held_out_share(_linearise(fit, passage, small)[1]) / share
        speaker = small if better > MIN_CORNER_GAIN else plain
    for _ in range(MAX_STEPS):
        share = _step(fit, fit.source.speaker or speaker)
        if share >= MIN_EXPLAINED_SHARE:
            yield
        if share < CONVERGED_SHARE:
            return


def _step(fit: RoomFit, speaker: SpeakerModel) -> float:
    """Take a Gauss-Newton step if it explains enough, and return the share that it does."""
    passage = Passage(fit, FIT_S)
    speaker, columns = _linearise(fit, passage, speaker)
    weights, share = passage.regress(columns)
    del columns
    if share < MIN_EXPLAINED_SHARE:
        return share
    gains, distortion, (handed_over, *corner) = np.split(
        weights, np.cumsum([speaker.gain_weights.size, DISTORTION_TERMS])
    )
    fit.source.gain = fit.source.gain ** np.clip(1 + handed_over, 0, 1.5)
    fit.source.use_speaker(
        replace(
            speaker,
            corner_hz=speaker.corner_hz * CORNER_STEP ** float(np.clip(sum(corner), -2, 2)),
            gain_weights=speaker.gain_weights + gains.reshape(speaker.gain_weights.shape),
            distortion_weights=speaker.distortion_weights + distortion,
        )
    )
    return share


def _linearise(fit: RoomFit, passage: Passage, speaker: SpeakerModel) -> tuple[SpeakerModel, Array]:
    """The model, calibrated if it is new, and (parameters, frames, bins) of the echo's slopes."""
    source = fit.source
    samples = source.speaker_input(*passage.span)
    bands = speaker.split(speaker.high_pass(samples))
    levels = speaker.levels(bands)
    if not source.speaker:
        speaker = _calibrated(speaker, bands, levels)
    curves = speaker.curves(levels)
    speaker.compress(bands, curves)
    compressed = bands.sum(axis=0)

    low_rate = [passage.decimate(band) for band in (*bands, compressed)]
    step = speaker.step // passage.decimation

    def gain_column(index: tuple[int, ...]) -> Array:
        band = low_rate[index[0]]
        return passage.through_room(band * stretch(curves[index], step, band.shape[1]))

    columns = list(fit.pool.map(gain_column, np.ndindex(speaker.gain_weights.shape)))
    columns += [
        passage.through_room(passage.decimate(term))
        for term in speaker.distortion_terms(compressed)
    ]
    # The gain curve has followed some of the compression, and hands that over.
    columns.append(passage.through_room(low_rate[-1] * np.log(passage.gain.clip(1e-3))))
    if source.speaker and speaker.corner_hz > CORNERS_HZ[0]:
        higher = replace(speaker, corner_hz=speaker.corner_hz * CORNER_STEP)
        change = higher.play(samples) - speaker.distort(compressed)
        columns.append(passage.through_room(passage.decimate(change)))
    design = np.array(columns)
    del columns
    if not source.speaker:
        design *= _inverse_response(speaker, passage)
    return speaker, design


def _small_speaker(fit: RoomFit, passage: Passage) -> SpeakerModel | None:
    """A model with no weights yet, and the corner that best suits clipping and compression."""
    samples = fit.source.speaker_input(*passage.span)

    def trial(corner_hz: float) -> float:
        speaker = SpeakerModel(fit.grid.rate, corner_hz)
        filtered = speaker.high_pass(samples)
        filtered /= filtered.std() + np.float32(1e-9)
        clipping = passage.decimate(next(speaker.distortion_terms(filtered)))
        low_rate, size = passage.decimate(filtered), round(TRIAL_LEVEL_S * fit.grid.rate)
        level = uniform_filter1d(np.square(low_rate).mean(axis=0), size // passage.decimation)
        echoes = [passage.through_room(x) for x in (clipping, low_rate * np.log1p(level))]
        return passage.explained_share(np.array(echoes) * _inverse_response(speaker, passage))

    shares = np.array(list(fit.pool.map(trial, CORNERS_HZ)))
    if not shares.argmax():
        return None
    between = refine_peak(np.log(shares.clip(1e-9)), int(shares.argmax()))
    corner_hz = np.exp(np.interp(between, range(len(CORNERS_HZ)), np.log(CORNERS_HZ)))
    return SpeakerModel(fit.grid.rate, float(corner_hz))


def _inverse_response(speaker: SpeakerModel, passage: Passage) -> Array:
    """(bins,): undoes the high-pass filter, which taps that were fitted without it hold already."""
    response = speaker.response(passage.hz)
    return (response.conj() / (np.abs(response) ** 2 + 0.01)).astype(np.complex64)


def _calibrated(speaker: SpeakerModel, bands: Audio, levels: Array) -> SpeakerModel:
    """Scale the knees and the distortion terms to the signal."""
    ordered = np.sort(levels[..., ::4], axis=-1).astype(float)
    energy = ordered**2 / (ordered**2).sum(axis=-1, keepdims=True)
    shares = np.tile(KNEE_SHARES, len(DETECTORS))[:, None]
    at = (energy.cumsum(axis=-1) >= shares).argmax(axis=-1, keepdims=True)
    speaker = replace(
        speaker,
        level=float(bands.sum(axis=0).std()) + 1e-9,
        knees=np.take_along_axis(ordered, at, -1)[..., 0],
    )
    weights = levels**2 / (levels**2).sum(axis=-1, keepdims=True)
    return replace(speaker, offsets=(speaker.curves(levels) * weights).sum(axis=-1))
