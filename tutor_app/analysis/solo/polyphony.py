"""From onset probabilities to notes. One that sounds alone is then measured to the cent."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tutor_app.analysis.solo import partials
from tutor_app.analysis.solo.activations import KEYS, LOWEST_MIDI, Activations
from tutor_app.analysis.solo.note_description import describe_note
from tutor_app.analysis.solo.onset_networks import Onsets, peaks
from tutor_app.analysis.solo.pitch import FRAME_S, HOP
from tutor_app.analysis.solo.splitting import Span, exact_onset
from tutor_app.dsp.arrays import Array
from tutor_app.music.notes import Note, PitchTrack

_PLAYED = 0.45
"""The probability from which an onset is a note. Lower finds quieter notes, and more overtones."""
_POSSIBLE = 0.12
"""Less is not worth adding to other evidence."""
_SPLITTER_SUPPORT = 0.15
"""Added to the probability of a lone note that the pitch track's own splitter also finds."""
_REPEAT_FRAMES = 5
"""The least between two onsets on one key."""
_TOGETHER_S = 0.06
_OVERTONES = (12, 19, 24, 28)
_ALONE_FRAMES = 12
"""From a note's onset: those over which it is decided whether it sounds alone."""
_SILENT_KEY, _SILENT_FRAMES = 0.25, 5
"""A note ends when its key sounds less than this for so long. Fewer frames cut it at a dip."""
_SHORTEST_FRAMES = 4
_SAME_SEMITONES = 0.75
"""How far a measured pitch may be from a key and be the same note. A quarter tone is 0.5."""
_HELD_S = 0.2
"""A pitch that settles for this long is a note even with no onset, as after a slow bend."""
_HELD_PROBABILITY = 0.75
"""Given to such a note. It is just enough to be relied on."""


@dataclass
class _Start:
    onset_s: float
    midi: float
    probability: float
    alone: bool
    split: Note | None = None
    """The same note as the splitter has it."""
    as_split: bool = False
    """Whether the splitter's description of it stands."""

    @property
    def frame(self) -> int:
        return round(self.onset_s / FRAME_S)


def find_notes(
    sound: Array, track: PitchTrack, heard: Activations, onsets: Onsets, line: list[Note]
) -> list[Note]:
    """Return every note of mono sound at `RATE`, given those of its `line` from the splitter."""
    starts = _without_rivals(_possible_starts(heard, onsets, track))
    for start in starts:
        start.split = _same_note(start, line)
        start.probability += _SPLITTER_SUPPORT * bool(start.alone and start.split)
    starts = [start for start in starts if start.probability >= _PLAYED]
    starts = _without_glides(starts, line, sound, track)
    starts += _held_without_onset(line, starts, heard, onsets)
    starts.sort(key=lambda start: (start.onset_s, start.midi))
    for first, second in pairwise(starts):
        if second.onset_s - first.onset_s < _TOGETHER_S / 2:
            first.alone = second.alone = False
    notes, times_s = [], np.array([start.onset_s for start in starts])
    for index, start in enumerate(starts):
        together = np.flatnonzero(np.abs(times_s - start.onset_s) < _TOGETHER_S)
        others = [starts[other] for other in together if other != index]
        stop = _stop_frame(start, starts[index + 1 :], heard, line)
        notes.append(_describe(sound, track, start, stop, others))
    return notes


def _is_alone(onsets: Onsets, onset_s: float) -> bool:
    first = min(round(onset_s / FRAME_S), onsets.several.size - 1)
    return bool(onsets.several[first : first + _ALONE_FRAMES].mean() < 0.5)


def _key(heard: Activations, midi: float) -> int:
    return min(max(round(midi - LOWEST_MIDI - heard.tuning_cents / 100), 0), KEYS - 1)


def _possible_starts(heard: Activations, onsets: Onsets, track: PitchTrack) -> list[_Start]:
    lowest = LOWEST_MIDI + heard.tuning_cents / 100
    return [
        _Start(onset_s, lowest + key, probability, _is_alone(onsets, onset_s))
        for key in range(KEYS)
        for onset_s, probability in peaks(onsets.notes[:, key], _POSSIBLE, _REPEAT_FRAMES)
        if onset_s < (track.midi.size - _SHORTEST_FRAMES) * FRAME_S
    ]


def _without_rivals(starts: list[_Start]) -> list[_Start]:
    """An out-of-tune note shares its probability between two keys. Give it all to the likelier."""
    kept: list[_Start] = []
    for start in sorted(starts, key=lambda start: start.onset_s):
        for index in range(len(kept) - 1, -1, -1):
            rival = kept[index]
            if start.onset_s - rival.onset_s > _TOGETHER_S:
                kept.append(start)
                break
            if start.alone and rival.alone and abs(start.midi - rival.midi) < 1.5:
                likelier = max(start, rival, key=lambda one: one.probability)
                kept[index] = replace(likelier, probability=start.probability + rival.probability)
                break
        else:
            kept.append(start)
    return kept


def _same_note(start: _Start, line: list[Note]) -> Note | None:
    same = (
        note
        for note in line
        if abs(note.onset_s - start.onset_s) < _TOGETHER_S
        and abs(note.midi - start.midi) < _SAME_SEMITONES
    )
    return next(same, None)


def _without_glides(
    starts: list[_Start], line: list[Note], sound: Array, track: PitchTrack
) -> list[_Start]:
    """The networks hear a note at each key that a bend, scoop or slide passes. It is one note."""
    starts = sorted(starts, key=lambda start: start.onset_s)
    times_s = [start.onset_s for start in starts]
    for note in reversed(line):
        first, last = np.searchsorted(
            times_s, np.array([note.onset_s, note.offset_s]) - _TOGETHER_S
        )
        within = starts[first:last]
        if note.doubt or not within or not all(start.alone for start in within):
            continue
        slid_into = [not exact_onset(sound, track, start.onset_s)[1] for start in within]
        strays = any(abs(start.midi - note.midi) > _SAME_SEMITONES for start in within)
        scooped = slid_into[0] and note.attacked and not within[0].split
        if (strays or scooped) and all(slid_into[1:]):
            probability = max(start.probability for start in within) + _SPLITTER_SUPPORT
            starts[first:last] = [_Start(note.onset_s, note.midi, probability, True, note, True)]
    return starts


def _held_without_onset(
    line: list[Note], starts: list[_Start], heard: Activations, onsets: Onsets
) -> list[_Start]:
    """Return the splitter's clear notes that the networks have no part of."""
    held = []
    for note in line:
        if (
            note.doubt
            or note.offset_s - note.onset_s < _HELD_S
            or (note.attacked and not note.steady)
        ):
            continue
        near = [start for start in starts if start.onset_s < note.offset_s - _HELD_S / 2]
        during = [start for start in near if start.onset_s > note.onset_s - _TOGETHER_S]
        before = max(
            (start for start in near if start.onset_s <= note.onset_s - _TOGETHER_S),
            key=lambda start: start.onset_s,
            default=None,
        )
        goes_on = (
            before is not None
            and abs(before.midi - note.midi) < _SAME_SEMITONES
            and heard.sounding[
                before.frame : round(note.onset_s / FRAME_S), _key(heard, note.midi)
            ].min()
            > _SILENT_KEY
        )
        if not (during or goes_on) and _is_alone(onsets, note.onset_s):
            held.append(_Start(note.onset_s, note.midi, _HELD_PROBABILITY, True, note, True))
    return held


def _stop_frame(start: _Start, later: list[_Start], heard: Activations, line: list[Note]) -> int:
    """A note lasts while either model hears it, until its key, or in a line any, is played."""
    ends = (
        other.frame
        for other in later
        if abs(other.midi - start.midi) < 0.5 or (start.alone and other.alone)
    )
    latest = next(ends, len(heard.sounding))
    stop = start.frame + _SHORTEST_FRAMES
    loud = stop + np.flatnonzero(heard.sounding[stop:latest, _key(heard, start.midi)] > _SILENT_KEY)
    for frame in loud:
        if frame - stop >= _SILENT_FRAMES:
            break
        stop = int(frame) + 1
    for note in line if start.alone else ():
        overlaps = note.onset_s < stop * FRAME_S and note.offset_s > start.onset_s
        if overlaps and abs(note.midi - start.midi) < _SAME_SEMITONES:
            stop = max(stop, round(note.offset_s / FRAME_S))
    return max(min(stop, latest), start.frame + 1)


def _describe(
    sound: Array, track: PitchTrack, start: _Start, stop: int, others: list[_Start]
) -> Note:
    """`others` begin with it."""
    # The networks are surer than real playing bears out, most of all of an overtone.
    is_overtone = any(round(start.midi - other.midi) in _OVERTONES for other in others)
    confidence = min(1.0, start.probability) ** (4 if is_overtone else 2)
    if start.split and start.as_split:
        return replace(start.split, confidence=confidence)
    onset_s, attacked, note = start.onset_s, True, None
    if start.alone:
        onset_s, attacked = exact_onset(sound, track, onset_s)
        attacked = start.split.attacked if start.split else attacked
        span = Span(start.frame, stop, onset_s, attacked)
        note = describe_note(sound, track, span, near_midi=start.midi)
    elif start.split and not (start.split.doubt or others):  # it drowns what still rings
        onset_s, _ = exact_onset(sound, track, onset_s)
        note = replace(
            start.split, onset_s=onset_s, offset_s=max(stop * FRAME_S, onset_s + FRAME_S)
        )
    if note and abs(note.midi - start.midi) < _SAME_SEMITONES:
        return replace(note, doubt=None, confidence=confidence, precise=not note.doubt)
    centres = HOP * np.linspace(start.frame + 2, min(stop, start.frame + 14), 4).astype(int)
    levels_db = partials.measure(sound, centres, np.full(centres.size, start.midi)).level_db
    offset_s = max(stop * FRAME_S, onset_s + FRAME_S)
    note = Note(onset_s, offset_s, start.midi, float(levels_db.max()), attacked)
    return replace(note, confidence=confidence, precise=False)
