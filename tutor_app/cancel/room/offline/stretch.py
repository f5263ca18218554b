"""Cleaning a stretch of a finished take, with the whole of it known."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.room.finish.diagnosis import Levels, diagnose, removed_db
from tutor_app.cancel.room.finish.guards import follow_gate, no_louder, top_gain
from tutor_app.cancel.room.finish.pair import TAPS, MicPair
from tutor_app.cancel.room.finish.residual import ECHO, LOUDNESS, NOISE, WienerStage, loudness_clue
from tutor_app.cancel.room.grid import OVERLAP, TOP_HZ, Grid
from tutor_app.cancel.room.offline.fit import RoomFit
from tutor_app.cancel.room.offline.rounds import fit_room
from tutor_app.cancel.room.offline.wander import follow_wander
from tutor_app.dsp.arrays import Array, Audio, Progress, Signal
from tutor_app.dsp.stft import blur, power

FIT_WINDOW_S = 0.256
"""Long enough to part a held note from a backing a few cents away."""
FINISH_WINDOW_S = 0.128
"""Short enough to follow a burst of distortion."""
HUM_QUANTILE, HUM_SURE, HUM_MOST = 0.1, 1.5, 12.0
"""The limit keeps a drone, which stands far above the noise, from being taken for hum."""
STAGE_PASSES, STAGE_SHARE = 8, 4
"""The Wiener stage learns in this many passes, each over one frame in so many."""


@dataclass(frozen=True)
class Stretch:
    cleaned: Audio
    rows: Array
    """The delay track, with its slips placed exactly."""
    angle_deg: float | None
    removed_db: float | None
    troubles: tuple[Trouble, ...]


def clean_stretch(
    mics: Audio,
    start: int,
    backing: Signal,
    rows: Array,
    rate: int,
    spacing_cm: float,
    *,
    pool: Executor,
    progress: Progress,
) -> Stretch:
    """Clean (1 or 2, samples) that begin at mic sample `start`, given their delay track."""
    fit = RoomFit(
        Grid(rate, backing.shape[0], window_s=FIT_WINDOW_S), mics, start, backing, rows, pool
    )
    fit_room(fit, progress)
    grid = Grid(rate, backing.shape[0], window_s=FINISH_WINDOW_S)
    # Through samples and back: much of a fit's noise is not the spectrum of any signal.
    echo_samples = fit.grid.synthesise_all(fit.echoes, mics.shape[1])
    source, fit_usable = fit.source, fit.usable[:, 0]
    del fit
    heard, echoes = pool.map(grid.analyse_all, (mics, echo_samples))
    times = start - grid.edge + grid.size / 2 + grid.hop * np.arange(heard.shape[1])
    volume, usable = (np.interp(times, source.times, x) for x in (source.gain, fit_usable))

    direction = DirectionFinder(rate, grid.size, spacing_cm)
    cleaned, left = _finish(grid, heard - echoes, echoes, usable == 1, direction)
    mic_power, cleaned_power, echo_power = (_frame_power(x) for x in (heard[0], cleaned, echoes[0]))
    suspect = not fit_usable[2 * OVERLAP : -2 * OVERLAP].all()
    cleaned *= no_louder(cleaned_power, mic_power, suspect=suspect)[:, None]
    samples = _synthesise(grid, cleaned, mics[0], heard[0], pool)
    levels = Levels(mic_power, echo_power, left, cleaned_power, volume)
    return Stretch(
        follow_gate(samples, mics[0], rate) if suspect else samples,
        source.rows,
        direction.angle_deg(),
        removed_db(levels),
        diagnose(levels, grid.hop_s),
    )


def _finish(
    grid: Grid, errors: Array, echoes: Array, usable: Array, direction: DirectionFinder
) -> tuple[Array, Array]:
    """The solo's (frames, bins), and the power of the backing that is left in each frame."""
    follow_wander(grid, errors, echoes)
    error = errors[0]
    gains, leak = _wiener_gains(grid, error, echoes[0], usable)
    if len(errors) == 2:
        direction.update(errors, gains)
        pair = MicPair(grid)
        errors, padded = (np.pad(x, ((0, 0), (TAPS - 1, 0), (0, 0))) for x in (errors, echoes))
        pair.learn(errors, padded, gains, leak, keep=0)
        error = pair.combine(errors, leak)
        gains, leak = _wiener_gains(grid, error, echoes[0], usable)
    return error * gains, np.einsum("fb,fb->f", gains, leak)


def _wiener_gains(grid: Grid, error: Array, echo: Array, usable: Array) -> tuple[Array, Array]:
    error_power = blur(blur(power(error), 0, 0.5), 0, 0.5)
    echo_power = blur(blur(blur(power(echo), 0, 0.6), 0, 0.6), 1, 0.5)
    loudness = echo_power.sum(axis=1, keepdims=True)
    clues = np.ones((NOISE + 1, *error.shape), np.float32)
    clues[ECHO], clues[LOUDNESS] = echo_power, loudness_clue(loudness, loudness.mean())
    stage = WienerStage(grid, clues=NOISE + 1)
    frames = np.flatnonzero(usable) if usable.any() else np.arange(len(error))
    clues[NOISE] = _hum(error[frames[::2]])
    for index in range(STAGE_PASSES):
        some = frames[3 * index % min(STAGE_SHARE, frames.size) :: STAGE_SHARE]
        stage.weigh(error_power[some], clues[:, some].copy())
        stage.revise(keep=0.3)
    return stage.weigh(error_power, clues)


def _hum(error: Array) -> Array:
    """(bins,): by how much each bin never falls below its neighbours, as under mains hum."""
    floor = np.quantile(power(error), HUM_QUANTILE, axis=0)
    return np.clip(floor / (median_filter(floor, 15) + 1e-30) / HUM_SURE, 1, HUM_MOST)


def _synthesise(grid: Grid, cleaned: Array, mic: Audio, heard: Array, pool: Executor) -> Audio:
    """Samples from the cleaned bins, with what the mic has above them turned down to match."""
    if grid.rate < 2 * TOP_HZ:
        return grid.synthesise_all(cleaned, mic.size)
    samples, modelled = pool.map(lambda x: grid.synthesise_all(x, mic.size), (cleaned, heard))
    gains = np.repeat(blur(top_gain(grid, cleaned, heard)[:, 0]), grid.hop)
    return samples + (mic - modelled) * gains[grid.edge // 2 :][: mic.size]


def _frame_power(spectra: Array) -> Array:
    parts = spectra.view(np.float32)
    return np.einsum("fb,fb->f", parts, parts)
