"""Placing a part in a song bar by bar, by where its notes agree with the harmony."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from tutor_app.analysis.alignment import readings
from tutor_app.analysis.alignment.agreement import note_table, song_chroma
from tutor_app.analysis.alignment.bar_path import Placed, with_gaps_filled
from tutor_app.analysis.alignment.reading_fit import fit_reading
from tutor_app.analysis.alignment.readings import Reading
from tutor_app.analysis.features import RATE, analysis_mono
from tutor_app.analysis.onsets import spectral_flux
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.dsp.signals import stage
from tutor_app.music.bars import Bar
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import Part, PartNote, Pin, Target

_UNBARRED_S = 2.0
"""A part with no bars or beats is cut into pieces of this length."""
_STEADY_WITHIN_S = 0.1
"""Bar lines that stray less than this from a steady tempo are taken to keep it."""
_ATTACK_FRAME_S, _ATTACK_REACH, _FEWEST_ATTACKS = 0.01, 14, 4
"""A run is moved by at most this many frames, and its ends by as many again."""


def align(
    part: Part,
    backing: Signal,
    rate: int,
    *,
    grid: BeatGrid | None = None,
    bars: Sequence[Bar] = (),
    others: Sequence[Part] = (),
    played: Target | None = None,
    pins: Sequence[Pin] = (),
    transposing: bool = True,
    progress: Progress | None = None,
) -> Target:
    """Return a part in the song's time and key. `backing` is the song as it is on disk.

    With a `grid`, a score follows the band's beats. The score's `others` tracks and an attempt at
    the part, `played`, both make the placing surer. Without `transposing` it keeps its key.
    """
    sound = analysis_mono(backing, rate, stage(progress, 0, 0.4))
    chroma = song_chroma(sound, played)
    notes = note_table([note for one in {part, *others} for note in one.notes])
    lines_s = _bar_lines_s(part, bars, notes)
    pinned = [([i for i, bar in enumerate(bars) if bar.number == p.bar], p.song_s) for p in pins]
    pinned = [pin for pin in pinned if pin[0]]
    tried = readings.by_the_clock(notes, chroma)
    if grid and len(part.quarters_s) > 1:
        tried = readings.on_beats(notes, chroma, BeatGrid(part.quarters_s), grid) + tried
    tried, fits = [one for one in tried if transposing or not one.semitones], []
    for count, reading in enumerate(tried):
        stage(progress, 0.5, 1)(count / len(tried))
        fits.append(fit_reading(reading, notes, lines_s, pinned))
    best = max(fits, key=lambda fit: fit.evidence)
    if not (best.convincing or pins):  # a key that is only a guess would be shown on the page
        as_written = (fit for fit in fits if not fit.reading.semitones)
        best = max(as_written, key=lambda fit: fit.evidence)
    reading, in_order = best.reading, (sorted(part.notes), sorted(part.unpitched))
    song = range(reading.margin, len(reading.cells) - reading.margin // 2)
    runs = []
    for run in _runs(with_gaps_filled(best.path, best.options, song)):
        first, stop = run[0].bar, run[-1].bar + 1
        own, unpitched = (_between(each, lines_s[first], lines_s[stop]) for each in in_order)
        written = Target(part.name, own, tuple(bars[first:stop]), unpitched=unpitched)
        runs.append(written.retimed(_song_time(reading, run, lines_s[first : stop + 1])))
    if not reading.on_beats:
        flux = _flux(sound)
        runs = [_on_attacks(run, flux) for run in runs]
    target = _joined(part.name, runs).transposed(reading.semitones)
    if not target.notes:  # the bars that were found are the part's rests
        return replace(Target.of(part, bars), fits=False)
    return replace(target, fits=best.convincing)


def from_first_bar(part: Part, bars: Sequence[Bar], grid: BeatGrid | None) -> Target:
    """Place a part where there is only a click: a quarter note to a beat, from the first."""
    target = Target.of(part, bars)
    if grid and len(part.quarters_s) > 1:
        return target.moved(BeatGrid(part.quarters_s), grid)
    return target.nudged(-target.notes[0].start_s)


def _bar_lines_s(part: Part, bars: Sequence[Bar], notes: Array) -> Array:
    if bars:
        return np.array([*(bar.start_s for bar in bars), bars[-1].stop_s])
    first_s, last_s = notes[:, 0].min(), notes[:, 1].max()
    if len(part.quarters_s) < 2:
        return np.arange(first_s, last_s + _UNBARRED_S, _UNBARRED_S)
    quarters = BeatGrid(part.quarters_s)
    counts = np.arange(quarters.position(first_s + 1e-6) // 4 * 4, quarters.position(last_s) + 4, 4)
    return np.array([quarters.time_s(count) for count in counts.tolist()])


def _between(notes: Sequence[PartNote], start_s: float, stop_s: float) -> tuple[PartNote, ...]:
    first, stop = (bisect_left(notes, t, key=lambda n: n.start_s + 1e-6) for t in (start_s, stop_s))
    return tuple(notes[first:stop])


def _runs(path: Sequence[Placed]) -> list[list[Placed]]:
    runs: list[list[Placed]] = []
    for one in path:
        if runs and (runs[-1][-1].bar + 1, runs[-1][-1].stop) == (one.bar, one.start):
            runs[-1].append(one)
        else:
            runs.append([one])
    return runs


def _song_time(reading: Reading, run: Sequence[Placed], lines_s: Array) -> Callable[[float], float]:
    """Return the map from the part's time to the song's, for bars that follow on."""
    edges_s, written = reading.cell_edges_s, reading.position(lines_s)
    found = np.array([*(one.start for one in run), run[-1].stop], float)
    if not reading.on_beats:
        steady = np.polyval(np.polyfit(written, found, 1), written)
        if np.std(found - steady) * (edges_s[1] - edges_s[0]) < _STEADY_WITHIN_S:
            found = steady
    # A note may ring on past the last bar.
    written, found = np.r_[written, written[-1] + 1e4], np.r_[found, found[-1] + 1e4]

    def song_s(time_s: float) -> float:
        cell = np.interp(reading.position(np.array(time_s)), written, found)
        return float(np.interp(cell, np.arange(edges_s.size), edges_s))

    return song_s


def _joined(name: str, runs: Sequence[Target]) -> Target:
    notes = tuple(sorted(note for run in runs for note in run.notes if note.stop_s > note.start_s))
    bars = [bar for run in runs for bar in run.bars]
    ended = [replace(a, stop_s=min(a.stop_s, b.start_s)) for a, b in pairwise(bars)]
    unpitched = tuple(note for run in runs for note in run.unpitched)
    return Target(name, notes, (*ended, *bars[-1:]), unpitched=unpitched)


def _flux(sound: Array) -> Array:
    flux = spectral_flux(sound, round(_ATTACK_FRAME_S * RATE), floor_db=-30).sum(axis=1)
    return np.pad(ndimage.gaussian_filter1d(flux, 2), 1)


def _on_attacks(target: Target, flux: Array) -> Target:
    """Shift and stretch a little, to put most notes on the band's attacks. Chroma is coarse."""
    starts_s = np.unique([note.start_s for note in target.notes])
    if starts_s.size < _FEWEST_ATTACKS:
        return target
    steps = np.arange(-_ATTACK_REACH, _ATTACK_REACH + 1)
    shifts, tilts = (each.ravel() for each in np.meshgrid(steps, steps))
    middle_s, half_s = (starts_s[0] + starts_s[-1]) / 2, np.ptp(starts_s) / 2
    frames = (
        starts_s / _ATTACK_FRAME_S
        + shifts[:, None]
        + np.outer(tilts, (starts_s - middle_s) / half_s)
    )
    scores = np.take(flux, np.round(frames).astype(int) + 1, mode="clip").sum(axis=1) + 1e-3
    best = np.argmax(scores * (1 - 0.002 * np.abs(shifts) - 0.01 * np.abs(tilts)))
    shift_s, slope = shifts[best] * _ATTACK_FRAME_S, tilts[best] * _ATTACK_FRAME_S / half_s
    return target.retimed(lambda time_s: float(time_s + shift_s + slope * (time_s - middle_s)))
