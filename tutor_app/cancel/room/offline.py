"""Cleaning a stretch of a finished take, with the whole of it known."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.direction import DirectionFinder
from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.room.diagnosis import Levels, diagnose, removed_db
from tutor_app.cancel.room.distortion import find_speaker, refine_speaker
from tutor_app.cancel.room.fit import RoomFit
from tutor_app.cancel.room.grid import Grid
from tutor_app.cancel.room.moves import blend_parts, split_parts
from tutor_app.cancel.room.pair import TAPS, MicPair
from tutor_app.cancel.room.residual import NOISE, WienerStage, no_louder
from tutor_app.cancel.room.timing import follow_gain_and_delay, slips_set_aside
from tutor_app.dsp.arrays import Array, Audio, Progress, Signal
from tutor_app.dsp.stft import blur, power

WINDOW_S = 0.17
"""Longer than `live`'s, which parts held unisons better; here the lag does not matter."""
FIRST_ROUNDS, SPEAKER_ROUNDS, LAST_ROUNDS = 3, 3, 3
MOST_SPLITTINGS = 3
"""Each can double the number of rooms in the stretch."""
STAGE_PASSES, STAGE_SHARE = 8, 8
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
    grid = Grid(rate, backing.shape[0], window_s=WINDOW_S)
    fit = RoomFit(grid, mics, start, backing, rows, pool)
    _fit_room(fit, progress)
    source, heard, length = fit.source, fit.mics, mics.shape[1]
    # Through samples and back: much of a fit's noise is not the spectrum of any signal.
    echoes = grid.analyse_all(grid.synthesise_all(fit.echoes, length))
    del fit
    errors = heard - echoes
    error = errors[0]
    gains, leak = _wiener_gains(grid, error, echoes[0])
    direction = DirectionFinder(grid.rate, grid.size, spacing_cm)
    if len(mics) == 2:
        direction.update(errors, gains)
        errors, echoes = (np.pad(x, ((0, 0), (TAPS - 1, 0), (0, 0))) for x in (errors, echoes))
        pair = MicPair(grid)
        pair.learn(errors, echoes, gains, leak, keep=0)
        error, echoes = pair.combine(errors), echoes[:, TAPS - 1 :]
        gains, leak = _wiener_gains(grid, error, echoes[0])
    cleaned = error * gains
    mic_power, cleaned_power, echo_power = (_frame_power(x) for x in (heard[0], cleaned, echoes[0]))
    cleaned *= no_louder(cleaned_power, mic_power)[:, None]
    left = np.einsum("fb,fb->f", gains, leak)
    levels = Levels(mic_power, echo_power, left, cleaned_power, source.gain)
    samples = mics[0] + grid.synthesise_all(cleaned - heard[0], length)  # the top bins pass
    return Stretch(
        samples,
        source.rows,
        direction.angle_deg(),
        removed_db(levels),
        diagnose(levels, grid.hop_s),
    )


def _fit_room(fit: RoomFit, progress: Progress) -> None:
    """Alternate between the taps and all that comes before them: slips, moves, speaker, clock."""
    done = 0

    def refit(rounds: int, *, source_changed: bool) -> Array:
        nonlocal done
        for index in range(rounds):
            evidence = fit.refit(source_changed=source_changed and not index)
            done += 1
            progress(1 - 0.85**done)
        return evidence

    with slips_set_aside(fit):
        evidence = refit(FIRST_ROUNDS, source_changed=False)
    if fit.source.slips().size:
        evidence = refit(1, source_changed=True)
    for _ in range(MOST_SPLITTINGS):
        if not split_parts(fit):
            break
        evidence = refit(2, source_changed=True)
        evidence = refit(1, source_changed=follow_gain_and_delay(fit, evidence))
    if speaker := find_speaker(fit):
        # The curves can only be fitted to taps that were learned behind the same bass cut.
        fit.source.speaker = speaker
        refit(1, source_changed=True)
        for _ in range(SPEAKER_ROUNDS):
            fit.source.speaker = refine_speaker(fit, fit.source.speaker)
            evidence = refit(1, source_changed=True)
    for _ in range(LAST_ROUNDS):
        evidence = refit(1, source_changed=follow_gain_and_delay(fit, evidence))
    blend_parts(fit)


def _wiener_gains(grid: Grid, error: Array, echo: Array) -> tuple[Array, Array]:
    error_power = blur(blur(power(error), 0, 0.5), 0, 0.4)
    echo_power = blur(blur(blur(power(echo), 0, 0.6), 0, 0.6), 1, 0.5)
    loudness = echo_power.sum(axis=1, keepdims=True)
    loudness = np.minimum(loudness / (loudness.mean() + 1e-30), 10) ** 3
    clues = np.array(np.broadcast_arrays(echo_power, loudness, np.float32(1)))
    stage = WienerStage(grid, clues=NOISE + 1)
    for index in range(STAGE_PASSES):
        some = slice(3 * index % min(STAGE_SHARE, len(error)), None, STAGE_SHARE)
        stage.weigh(error_power[some].copy(), clues[:, some].copy())
        stage.revise(keep=0.3)
    return stage.weigh(error_power, clues)


def _frame_power(spectra: Array) -> Array:
    parts = spectra.view(np.float32)
    return np.einsum("fb,fb->f", parts, parts)
