"""Cutting a pitch track into notes: where the pitch steps, and where a note is played again."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from tutor_app.analysis.onsets import find_attack, spectral_flux
from tutor_app.analysis.solo.pitch import FRAME_S, HOP, VOICED_CONFIDENCE
from tutor_app.dsp.arrays import Array
from tutor_app.music.notes import PitchTrack

_SHORTEST_NOTE_FRAMES = 4
"""Of a note. Fewer finds faster notes, and takes more pitch errors for notes."""
_STEPS = np.arange(20, 100, 0.2)
"""The pitches, as MIDI numbers, that are fitted to the track."""
_NEW_NOTE_COST = 2.4
"""The penalty for a change of pitch, where a frame that is a semitone out costs 1. Vibrato of
±80 cents stays one note, and a semitone's step that lasts 0.1 s makes two."""
_ATTACKED_NOTE_COST = 1.0
"""The penalty where spectral flux shows an attack. Lower splits notes at leaked drums."""
_WORST_FRAME_COST = 1.2
"""It caps a frame's error, so that an octave error of a frame or two does not make a note."""
_CLEAR_FLUX, _FAINT_FLUX = 5.0, 3.0
"""In nepers over all bands. A pluck reaches 10 or more, and a held note stays under 2."""
_CLEAR_DIP_DB = 12.0
"""A note is tongued again if it dips this far. A room turns vibrato into dips of about 6 dB."""
_SHORTEST_REPEAT_FRAMES = 6
"""Between attacks on one pitch. Fewer follows faster picking, and splits one attack in two."""
_CLEAR_ATTACK_DB = 7.0
"""A smaller step in the prediction error is not trusted as an onset's exact time."""
_LATE_FRAMES = 6
"""In a room, the pitch can show a new note this long after it starts."""
_SEARCH_S = 0.03
"""How far from the change in the spectrum an attack may be."""
_SCOOP_FRAMES = 9
"""A longer rise into a note is a note of its own."""
_GAP_FRAMES = 3
"""Notes nearer than this are joined: the pitch is often lost for a frame or two between them."""
_MOVED_SEMITONES = 0.25
"""How far the pitch must leave a note for the next to have begun. Less mistakes vibrato for it."""


@dataclass(frozen=True)
class Span:
    """The frames of one note."""

    start: int
    stop: int
    onset_s: float
    attacked: bool
    """False if the note was reached by a slide or a bend, and so has no moment of starting."""


def split(sound: Array, track: PitchTrack) -> list[Span]:
    """Return the notes of mono sound at `RATE`, in order."""
    flux = spectral_flux(sound, HOP // 2, floor_db=-35).sum(axis=1)
    flux = ndimage.maximum_filter1d(flux, 2)[::2][: track.midi.size]
    flux -= ndimage.median_filter(flux, 15)
    spans: list[Span] = []
    runs = _without_sweeps(_constant_pitch_runs(track, flux), track, flux)
    for start, stop in _without_octave_slips(runs, track.midi, flux):
        for first, last in pairwise([start, *_repeats(track, flux, start, stop), stop]):
            joined = bool(spans) and first - spans[-1].stop < _GAP_FRAMES
            stepped = joined and first == start
            begins = _departure(track.midi, spans[-1], first, last) if stepped else first
            onset_s, rise_db = _onset(sound, begins, flux, spans[-1].onset_s if spans else -1)
            slid = stepped and _slides_into(track.midi, first)
            spans.append(Span(first, last, onset_s, rise_db >= 1.5 * _CLEAR_ATTACK_DB or not slid))
    return spans


def exact_onset(sound: Array, track: PitchTrack, rough_s: float) -> tuple[float, bool]:
    """Move an onset to its attack, if it has one. Also return `Span.attacked`."""
    onset_s, rise_db = find_attack(sound, rough_s - _SEARCH_S, rough_s + _SEARCH_S)
    slid = _slides_into(track.midi, round(rough_s / FRAME_S))
    onset_s = max(0.0, onset_s) if rise_db >= _CLEAR_ATTACK_DB else rough_s
    return onset_s, rise_db >= 1.5 * _CLEAR_ATTACK_DB or not slid


def _constant_pitch_runs(track: PitchTrack, flux: Array) -> list[tuple[int, int]]:
    """Fit rests and constant pitches by dynamic programming, with a penalty for each change."""
    frames = track.midi.size
    ease = np.clip(ndimage.maximum_filter1d(flux, 3) / _CLEAR_FLUX - 0.3, 0, 1)
    changes = _NEW_NOTE_COST - ease * (_NEW_NOTE_COST - _ATTACKED_NOTE_COST)
    rest_costs = np.clip(2 * track.confidence - 0.2, 0, 1.6)
    note_costs = np.clip(1.1 - 1.6 * track.confidence, 0, 1)
    costs, starts = np.zeros(_STEPS.size + 1), np.zeros(_STEPS.size + 1, int)
    best_starts, resting = np.zeros(frames, int), np.zeros(frames, bool)
    for frame, (midi, confidence) in enumerate(zip(track.midi, track.confidence, strict=True)):
        fresh = costs.min() + changes[frame]
        starts[costs > fresh] = frame
        np.minimum(costs, fresh, out=costs)
        costs[-1] += rest_costs[frame] - note_costs[frame]
        if not np.isnan(midi):
            costs[:-1] += confidence * np.minimum((_STEPS - midi) ** 2, _WORST_FRAME_COST)
        best = costs.argmin()
        best_starts[frame], resting[frame] = starts[best], best == _STEPS.size
    runs, stop = [], frames
    while stop:
        start = int(best_starts[stop - 1])
        pitched = start + np.flatnonzero(~np.isnan(track.midi[start:stop]))
        if not resting[stop - 1] and pitched.size:
            runs.append((int(pitched[0]), int(pitched[-1]) + 1))
        stop = start
    return runs[::-1]


def _without_sweeps(
    runs: list[tuple[int, int]], track: PitchTrack, flux: Array
) -> list[tuple[int, int]]:
    """Join a scoop or a slide to the note that it reaches, and a fall to the one that it leaves."""

    def attack(frame: int) -> float:
        return float(flux[max(0, frame - 1) : frame + 3].max(initial=0)) / _CLEAR_FLUX

    merged: list[tuple[int, int]] = []
    pending_start = None
    for index, (start, stop) in enumerate(runs):
        first, pending_start = start if pending_start is None else pending_start, None
        midi = track.midi[start:stop]
        passing = stop - start < _SHORTEST_NOTE_FRAMES or _sweeps(midi[~np.isnan(midi)])
        follows = bool(merged) and first - merged[-1][1] < _GAP_FRAMES and attack(first) < 1
        scoop = (
            not follows and stop - start <= _SCOOP_FRAMES and _scoops(track.midi[start : stop + 2])
        )
        leads_on = index + 1 < len(runs) and runs[index + 1][0] - stop < _GAP_FRAMES
        if (passing or scoop) and leads_on and attack(stop) < max(0.7, attack(first)):
            pending_start = first
        elif passing and follows:
            merged[-1] = merged[-1][0], stop
        elif (
            stop - first >= _SHORTEST_NOTE_FRAMES
            and track.confidence[first:stop].max() >= VOICED_CONFIDENCE
        ):
            merged.append((first, stop))
    return merged


def _without_octave_slips(
    runs: list[tuple[int, int]], midi: Array, flux: Array
) -> list[tuple[int, int]]:
    """Join a note to its own overtone, heard as the pitch while the fundamental is weak."""
    merged = runs[:1]
    for start, stop in runs[1:]:
        first, last = merged[-1]
        leap = abs(_median_pitch(midi[start:stop]) - _median_pitch(midi[first:last]))
        overtone = min(abs(leap - 12), abs(leap - 19), leap) < 0.15
        if (
            overtone
            and start - last < _GAP_FRAMES
            and flux[max(start - 3, first + 3) : start + 3].max() < _FAINT_FLUX
        ):
            merged[-1] = first, stop
        else:
            merged.append((start, stop))
    return merged


def _sweeps(midi: Array) -> bool:
    """Whether the pitch keeps moving one way, and never settles."""
    steps = np.diff(midi) * np.sign(midi[-1] - midi[0])
    return bool(steps.sum() > 0.7 and np.mean(steps > 0.4 * steps.mean()) > 0.75)


def _scoops(midi: Array) -> bool:
    """Whether the pitch climbs by degrees, with no jump as large as a fingered note makes."""
    steps = np.diff(midi[~np.isnan(midi)])
    return bool(np.sum(steps > 0.1) >= 4 and steps.max() < 0.45 * steps[steps > 0].sum())


def _slides_into(midi: Array, frame: int) -> bool:
    """Whether the pitch takes its time to arrive: a fingered change is over within three frames."""
    steps = np.diff(midi[max(0, frame - 4) : frame + 5])
    total = np.nansum(steps)
    moving = steps * np.sign(total) > max(0.06 * abs(total), 0.04)
    return bool(moving.sum() >= 6)


def _repeats(track: PitchTrack, flux: Array, start: int, stop: int) -> list[int]:
    """Return the frames at which one pitch is plucked, tongued or sung again."""
    gap = _SHORTEST_REPEAT_FRAMES
    if stop - start < 2 * gap:
        return []
    level = np.maximum(track.level_db[start:stop], track.level_db[start:stop].max() - 50)
    known = np.flatnonzero(~np.isnan(track.midi[start:stop]))
    level = np.interp(np.arange(level.size), known, level[known])
    trough = ndimage.minimum_filter1d(level, 4, origin=1)
    rises = ndimage.maximum_filter1d(level, 6, origin=-3) - trough
    falls = ndimage.maximum_filter1d(level, 10, origin=4) - trough
    dips = np.minimum(rises, falls) / _CLEAR_DIP_DB
    # Something new in the spectrum counts only if this note gets louder: a drum may have leaked.
    strikes = np.maximum(flux[start:stop], 0) / _CLEAR_FLUX * np.clip(rises / 4, 0, 1.5)
    scores = dips + strikes * 0.7
    steepness = np.gradient(level) + flux[start:stop]
    found = [0]
    for frame in gap + np.argsort(-(steepness * (scores >= 1))[gap : scores.size - gap + 1]):
        nearest = min(abs(frame - other) for other in found)
        if (
            nearest >= gap
            and steepness[frame] > 0
            and scores[frame] >= (1 if nearest >= 2 * gap else 1.5)
        ):
            found.append(int(frame))
    return sorted(start + frame for frame in found[1:])


def _departure(midi: Array, before: Span, frame: int, stop: int) -> int:
    """Return the frame at which the pitch sets out for the note that it reaches at `frame`."""
    old, new = _median_pitch(midi[before.start : before.stop]), _median_pitch(midi[frame:stop])
    earliest = max(before.start + _SHORTEST_NOTE_FRAMES, frame - _LATE_FRAMES)
    while frame > earliest and not (midi[frame - 1] - old) * np.sign(new - old) < _MOVED_SEMITONES:
        frame -= 1
    return frame


def _median_pitch(midi: Array) -> float:
    known = midi[~np.isnan(midi)]
    return float(np.median(known)) if known.size else 0.0


def _onset(sound: Array, frame: int, flux: Array, previous_s: float) -> tuple[float, float]:
    """Return a note's onset and how clear it is. The last note rings on, so pitch shows it late."""
    first = min(
        frame, max(0, frame - _LATE_FRAMES, round(previous_s / FRAME_S) + _SHORTEST_NOTE_FRAMES)
    )
    near = flux[first : frame + _SHORTEST_NOTE_FRAMES]
    near = near * np.exp(-np.abs(first + np.arange(near.size) - frame) / 6)
    rough_s = (first + near.argmax() - 1 if near.max() > _FAINT_FLUX else frame - 1) * FRAME_S
    earliest_s = max(rough_s - _SEARCH_S, previous_s + 0.03)
    onset_s, rise_db = find_attack(sound, earliest_s, rough_s + _SEARCH_S)
    onset_s = onset_s if rise_db >= _CLEAR_ATTACK_DB else rough_s
    return float(max(0.0, previous_s + 0.03, onset_s)), rise_db
