"""Cleaning one block of a finished take: the room fit, then the postfilter."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.interface import Speaker, Trouble
from tutor_app.cancel.removal import ErrorEnergy
from tutor_app.cancel.room.grid import HOPS_PER_WINDOW, MODEL_TOP_HZ, StftGrid
from tutor_app.cancel.room.offline.assessment import assess_block
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.postfilter import apply_postfilter
from tutor_app.cancel.room.offline.schedule import fit_room
from tutor_app.cancel.room.offline.speaker_model import SpeakerModel
from tutor_app.cancel.room.postfilter.output_limits import (
    frame_limit_gains,
    limit_gated_blocks,
    unmodelled_gain,
)
from tutor_app.dsp.arrays import Array, Audio, Progress, Signal
from tutor_app.dsp.stft import blur

FIT_WINDOW_S = 0.256
"""Long enough to separate a held note from a backing a few cents away. Longer leaves fewer frames
to fit.
"""
POSTFILTER_WINDOW_S = 0.128
"""Short enough to follow a burst of distortion. Shorter resolves the solo's partials less well."""


@dataclass(frozen=True)
class CleanedBlock:
    """One block's solo, and what was measured in it."""

    cleaned: Audio
    rows: Array
    """The delay track, with its slips placed exactly."""
    angle_deg: float | None
    errors: ErrorEnergy
    troubles: tuple[Trouble, ...]
    speaker: Speaker | None


def clean_block(
    mics: Audio,
    start: int,
    backing: Signal,
    rows: Array,
    rate: int,
    spacing_cm: float,
    *,
    speaker: Speaker | None,
    pool: Executor,
    progress: Progress,
) -> CleanedBlock:
    """Clean (1 or 2, samples) that begin at mic sample `start`, given their delay track."""
    fit = RoomFit(
        StftGrid(rate, backing.shape[0], window_s=FIT_WINDOW_S), mics, start, backing, rows, pool
    )
    fit_room(fit, SpeakerModel.from_arrays(speaker, rate) if speaker else None, progress)
    grid = StftGrid(rate, backing.shape[0], window_s=POSTFILTER_WINDOW_S)
    echo_samples, fit_gain = fit.echo_samples(), fit.path_gain()
    source, fit_usable = fit.source, fit.usable[:, 0]
    del fit
    heard, echoes = pool.map(grid.analyse_all, (mics, echo_samples))
    times = start - grid.overlap_samples + grid.size / 2 + grid.hop * np.arange(heard.shape[1])
    path_gain, usable = (np.interp(times, source.times, x) for x in (fit_gain, fit_usable))

    direction = DirectionFinder(rate, grid.size, spacing_cm)
    played = grid.analyse_all(source.speaker_input(start, start + mics.shape[1]).mean(axis=0))
    cleaned, expected_error = apply_postfilter(
        grid, heard - echoes, echoes, played, usable == 1, direction
    )
    mic_power, cleaned_power = (_frame_power(x) for x in (heard[0], cleaned))
    gated = not fit_usable[2 * HOPS_PER_WINDOW : -2 * HOPS_PER_WINDOW].all()
    cleaned *= frame_limit_gains(cleaned_power, mic_power, gated=gated)[:, None]
    samples = _synthesise(grid, cleaned, mics[0], heard[0], pool)
    return CleanedBlock(
        limit_gated_blocks(samples, mics[0], rate) if gated else samples,
        source.rows,
        direction.angle_deg(),
        *assess_block(
            grid, (heard[0], echoes[0], cleaned), expected_error, path_gain, times, source.rows
        ),
        source.speaker.to_arrays() if source.speaker else None,
    )


def _synthesise(grid: StftGrid, cleaned: Array, mic: Audio, heard: Array, pool: Executor) -> Audio:
    """Samples from the cleaned bins, with what the mic has above them turned down to match."""
    if grid.rate < 2 * MODEL_TOP_HZ:
        return grid.synthesise_all(cleaned, mic.size)
    samples, modelled = pool.map(lambda x: grid.synthesise_all(x, mic.size), (cleaned, heard))
    gains = np.repeat(blur(unmodelled_gain(grid, cleaned, heard)[:, 0]), grid.hop)
    return samples + (mic - modelled) * gains[grid.overlap_samples // 2 :][: mic.size]


def _frame_power(spectra: Array) -> Array:
    parts = spectra.view(np.float32)
    return np.einsum("fb,fb->f", parts, parts)
