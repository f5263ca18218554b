"""Placing a part in a song, by where its notes agree with the harmony."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import fft, ndimage

from tutor_app.analysis.backing.harmony import CHROMA_FRAME_S, Harmony
from tutor_app.analysis.features import RATE, analysis_mono
from tutor_app.analysis.onsets import spectral_flux
from tutor_app.dsp.arrays import Array, Signal
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import Part, PartNote, Target, top_line

_CELLS_PER_BEAT = 4
"""More place short notes better, and take longer."""
_ATTACK_FRAME_S = 0.01
_BEATS_PER_QUARTER = (1, 2, 1 / 2, 2 / 3, 4 / 3)
"""The song's beat may be a quarter, an eighth, a half, or a dotted quarter or eighth."""
_SPEEDS = np.exp(np.arange(-70, 71) * 0.005)
"""The ratios tried between a recording's time and the song's: 0.7 to 1.4, in steps of 0.5%."""
_OTHER_KEY_ODDS, _OTHER_SPEED_ODDS, _OFF_BAR_ODDS, _OFF_BEAT_ODDS = 0.7, 0.75, 0.95, 0.85
"""Priors that scale a placing's score. Lower needs a better fit before it is chosen."""
_PLAYED_WEIGHT = 1.5
"""The same line played is better evidence than the chords under it."""


@dataclass(frozen=True)
class _Placing:
    score: float
    semitones: int
    song_s: Callable[[float], float]
    """From the part's time."""


def align(
    part: Part,
    backing: Signal,
    rate: int,
    *,
    grid: BeatGrid | None = None,
    others: Sequence[Part] = (),
    played: Target | None = None,
) -> Target:
    """Return a part's top line in the song's time and key. `backing` is the song as it is on disk.

    With a `grid`, a score follows the band's beats. The score's `others` tracks and an attempt at
    the part, `played`, both make the placing surer.
    """
    sound = analysis_mono(backing, rate)
    chroma = Harmony(sound).chroma()
    chroma /= np.linalg.norm(chroma, axis=1, keepdims=True) + 0.1 * chroma.mean() + 1e-12
    if played:
        chroma += _PLAYED_WEIGHT * _pitch_class_roll(
            _table(played.notes), 1 / CHROMA_FRAME_S, len(chroma)
        )
    chroma -= chroma.mean(axis=1, keepdims=True)
    chroma -= 0.7 * chroma.mean(axis=0)  # the key is the same throughout, so it locates nothing
    notes = _table([note for one in {part, *others} for note in one.notes])
    grid = grid if len(part.quarters_s) > 1 else None
    if grid:
        placings = _by_beats(notes, chroma, BeatGrid(part.quarters_s), grid)
    else:
        placings = _by_seconds(notes, chroma)
    best = max(placings, key=lambda placing: placing.score)
    line = (
        PartNote(best.song_s(note.start_s), best.song_s(note.stop_s), note.number + best.semitones)
        for note in top_line(part.notes)
    )
    target = Target(part.name, tuple(line))
    return target if grid else target.nudged(_shift_to_attacks_s(target, sound))


def from_first_bar(part: Part, grid: BeatGrid | None) -> Target:
    """Place a part where there is only a click: a quarter note to a beat, from the first."""
    target = Target(part.name, top_line(part.notes))
    if grid and len(part.quarters_s) > 1:
        return target.moved(BeatGrid(part.quarters_s), grid)
    return target.nudged(-target.notes[0].start_s)


def _shift_to_attacks_s(target: Target, sound: Array) -> float:
    """Return the small shift that puts most notes on the band's attacks. Chroma is coarse."""
    flux = spectral_flux(sound, round(_ATTACK_FRAME_S * RATE), floor_db=-30).sum(axis=1)
    flux = np.pad(ndimage.gaussian_filter1d(flux, 2), 1)
    shifts = np.arange(-14, 15)
    frames = np.round(_table(target.notes)[:, 0] / _ATTACK_FRAME_S).astype(int) + 1
    scores = np.take(flux, frames + shifts[:, None], mode="clip").sum(axis=1)
    return float(shifts[np.argmax(scores - 1e-3 * np.abs(shifts))] * _ATTACK_FRAME_S)


def _by_beats(
    notes: Array, chroma: Array, quarters: BeatGrid, grid: BeatGrid
) -> Iterator[_Placing]:
    first = grid.between(0, 0).start - 1
    beats = np.arange(first, grid.position(len(chroma) * CHROMA_FRAME_S), 1 / _CELLS_PER_BEAT)
    middles_s = np.array([grid.time_s(beat + 0.5 / _CELLS_PER_BEAT) for beat in beats])
    cells = chroma[np.clip(np.round(middles_s / CHROMA_FRAME_S).astype(int), 0, len(chroma) - 1)]
    notes = notes.copy()
    notes[:, :2] = np.vectorize(quarters.position)(notes[:, :2])

    def song_s(time_s: float, ratio: float, start: float) -> float:
        return grid.time_s(start + ratio * quarters.position(time_s))

    for ratio in _BEATS_PER_QUARTER:
        lags, scores = _scores(_pitch_class_roll(notes, ratio * _CELLS_PER_BEAT), cells)
        starts = first + lags / _CELLS_PER_BEAT
        odds = np.select([starts % 1 == 0, starts % 1 == 0.5], [1, _OFF_BEAT_ODDS], 0)
        odds *= np.where((starts - grid.downbeat) % grid.beats_per_bar, _OFF_BAR_ODDS, 1)
        odds *= np.exp(-0.3 * abs(np.log(ratio * quarters.bpm / grid.bpm)))
        row, shift = _best(scores * odds[:, None])
        place = partial(song_s, ratio=ratio, start=float(starts[row]))
        yield _Placing(float(scores[row, shift] * odds[row]), shift, place)


def _by_seconds(notes: Array, chroma: Array) -> Iterator[_Placing]:
    def song_s(time_s: float, speed: float, start_s: float) -> float:
        return start_s + time_s * speed

    for speed in _SPEEDS.tolist():
        lags, scores = _scores(_pitch_class_roll(notes, speed / CHROMA_FRAME_S), chroma)
        row, shift = _best(scores)
        score = scores[row, shift] * (1 if speed == 1 else _OTHER_SPEED_ODDS)
        start_s = float(lags[row] - 0.5) * CHROMA_FRAME_S  # a frame is centred where a cell begins
        yield _Placing(float(score), shift, partial(song_s, speed=speed, start_s=start_s))


def _best(scores: Array) -> tuple[int, int]:
    """Return the row and the semitones, from -6 to 5, of the highest score."""
    row, shift = divmod(int(scores.argmax()), 12)
    return row, (shift + 6) % 12 - 6


def _table(notes: Sequence[PartNote]) -> Array:
    return np.array([(note.start_s, note.stop_s, note.number) for note in notes], float)


def _pitch_class_roll(notes: Array, scale: float, length: int | None = None) -> Array:
    """Return (cells, 12): which pitch classes sound, with times multiplied by `scale`."""
    length = length or int(notes[:, 1].max() * scale) + 2
    starts, stops = np.clip(np.round(notes[:, :2] * scale).astype(int), 0, length).T
    steps, classes = np.zeros((length + 2, 12), np.float32), notes[:, 2].astype(int) % 12
    np.add.at(steps, (starts, classes), 1)
    np.add.at(steps, (np.maximum(stops, starts + 1), classes), -1)
    return np.sqrt(np.cumsum(steps, axis=0)[:length])


def _scores(roll: Array, chroma: Array) -> tuple[Array, Array]:
    """Return every lag, and (lags, 12): the agreement at each lag and transposition."""
    shape = fft.next_fast_len(len(roll) + len(chroma)), 12
    spectrum = fft.rfft2(chroma.astype(np.float32), shape) * fft.rfft2(roll, shape).conj()
    lags = np.arange(1 - len(roll), len(chroma))
    scores = fft.irfft2(spectrum, shape)[lags] / (np.linalg.norm(roll) + 1e-9)
    scores[:, 1:] *= _OTHER_KEY_ODDS
    # Of verses that fit alike, the one nearest to where the part itself has it is meant.
    nearness = 1 - 0.05 * np.abs(lags) / lags.size
    return lags, scores * nearness[:, None] + 1e-9 * (lags == 0)[:, None]
