"""Each note's place in the song's harmony, for a player who has no part to keep to."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from tutor_app.judging.results import BLAMED_CONFIDENCE, JudgedNote, Role
from tutor_app.music import chords
from tutor_app.music.chords import Chord, Harmony, Key
from tutor_app.music.passes import Pass

EVIDENCE: dict[Role, float] = {
    "chord": 0.75,
    "scale": 0.05,
    "blue": -0.4,
    "passing": -0.3,
    "approach": -0.3,
    "outside": -1.7,
    "unsure": -1.7,
}
"""About the log of how much likelier each is in music than among random notes."""
BLUES_SCALE = (0, 3, 5, 6, 7, 10)
_BLUES_SHARE = 0.85
"""Of a player's notes in the blues scale or the chord, from which its blue notes may be held."""
_STEP_EVIDENCE, _LEAP_EVIDENCE = 0.3, -0.7
"""Musicians move mostly by step, and leap far to few notes. Random notes leap anywhere."""
_BRIEF_S, _PASSING_S = 0.15, 0.45
"""At the song's own speed. A note under the first does not dwell, and one over the second does."""
_JOINED_S = 0.3
"""After a longer rest, a note no longer leads to the next."""
_NEAR_CHANGE_S = 0.3
"""A note this near to a change may belong to either chord."""
_BETWEEN_CENTS = 35.0
"""A note this far towards one that fits was aimed at it, and is only out of tune."""


@cache
def tones(chord: Chord | None, key: Key) -> tuple[Role | None, ...]:
    """Return the role that each pitch class has by itself: chord, scale, blue or None."""
    scale = {*key.scale}
    if key.minor:  # the dorian sixth, and the leading note
        scale |= {(key.tonic + 9) % 12, (key.tonic + 11) % 12}
    blue = {(key.tonic + step) % 12 for step in BLUES_SCALE}
    own = set(chord.pitch_classes) if chord else set()
    if chord and not own <= {*key.scale}:  # a borrowed chord brings its ninth and seventh
        scale |= {(chord.root + 2) % 12, (chord.root + 10) % 12}
    if chord and chord.quality == "7":
        blue.add((chord.root + 3) % 12)
    return tuple(
        "chord" if n in own else "scale" if n in scale else "blue" if n in blue else None
        for n in range(12)
    )


def with_roles(played: Sequence[JudgedNote], one: Pass, harmony: Harmony) -> list[JudgedNote]:
    """Judge one pass's notes. `harmony` is in the pass's key, and has at least one key."""
    plain = [_plain_role(note, one, harmony) for note in played]
    blues = plays_blues(played, one, harmony)
    judged = []
    for index, note in enumerate(played):
        note = replace(note, key=_spelling_key(note, one, harmony))
        if note.note.doubt or not note.note.steady or note.in_part or note.strum is not None:
            judged.append(note)
            continue
        before, after = (_neighbour(played, index, way, one) for way in (-1, 1))
        role = plain[index]
        if role is None or (role == "blue" and not blues):
            resolves = after is not None and plain[after] is not None
            steps = [None if i is None else played[i].number - note.number for i in (before, after)]
            role = _chromatic_role(note, role, steps[0], steps[1] if resolves else None, one)
        if role == "outside" and not _surely_outside(note, one, harmony):
            role = "unsure"
        evidence = EVIDENCE["scale" if blues and role == "blue" else role]
        if before is not None and note.note.precise:
            evidence += _melodic_evidence(abs(played[before].number - note.number), role)
        judged.append(replace(note, role=role, evidence=evidence))
    return judged


def plays_blues(played: Sequence[JudgedNote], one: Pass, harmony: Harmony) -> bool:
    inside = 0
    for note in played:
        chord, key = harmony_at(harmony, heard_at_s(note, one))
        in_chord = bool(chord and note.number % 12 in chord.pitch_classes)
        inside += in_chord or (note.number - key.tonic) % 12 in BLUES_SCALE
    return inside >= _BLUES_SHARE * len(played)


def heard_at_s(note: JudgedNote, one: Pass) -> float:
    """Return the time in the song whose chord a note is heard against."""
    return one.song_s(note.note.onset_s) + min(_length_s(note, one) / 2, _NEAR_CHANGE_S)


def harmony_at(harmony: Harmony, song_s: float) -> tuple[Chord | None, Key]:
    chord, key = harmony.chord_at(song_s), harmony.key_at(song_s)
    assert key
    return chord.chord if chord else None, key.key


def _melodic_evidence(semitones: int, role: Role) -> float:
    if semitones in (1, 2) and role in ("chord", "scale"):
        return _STEP_EVIDENCE
    usual = semitones <= 5 or (role == "chord" and semitones in (7, 12))
    return 0.0 if usual else _LEAP_EVIDENCE


def _length_s(note: JudgedNote, one: Pass) -> float:
    return (note.note.offset_s - note.note.onset_s) * one.speed


def _plain_role(note: JudgedNote, one: Pass, harmony: Harmony) -> Role | None:
    song_s, pitch_class = heard_at_s(note, one), note.number % 12
    role = tones(*harmony_at(harmony, song_s))[pitch_class]
    if role in ("chord", "scale"):
        return role
    near = (harmony_at(harmony, song_s + way * _NEAR_CHANGE_S) for way in (-1, 1))
    return "chord" if any(tones(*there)[pitch_class] == "chord" for there in near) else role


def _neighbour(played: Sequence[JudgedNote], index: int, way: int, one: Pass) -> int | None:
    """Return the note that is joined to this one. Among several voices it is the nearest."""
    note, found = played[index], []
    for other in range(index + way, index + (2 if note.note.precise else 6) * way, way):
        if 0 <= other < len(played):
            first, second = (played[i].note for i in sorted((index, other)))
            joined = (second.onset_s - first.offset_s) * one.speed < _JOINED_S
            if joined and second.onset_s - first.onset_s > 0.04:
                found.append(other)
    return min(found, key=lambda other: abs(played[other].number - note.number), default=None)


def _chromatic_role(
    note: JudgedNote, role: Role | None, from_step: int | None, to_step: int | None, one: Pass
) -> Role:
    """The steps are to the note before, and to the next if that one fits."""
    brief = _length_s(note, one) <= _PASSING_S
    by_step = to_step is not None and 0 < abs(to_step) <= 2
    if brief and by_step and from_step and to_step and -2 <= from_step * to_step < 0:
        return "passing"
    if role == "blue" and (brief or by_step):
        return "blue"
    if to_step in (-1, 1) and _length_s(note, one) <= 2 * _PASSING_S:
        return "approach"
    return "outside"


def _surely_outside(note: JudgedNote, one: Pass, harmony: Harmony) -> bool:
    song_s = heard_at_s(note, one)
    spans = harmony.chord_at(song_s), harmony.key_at(song_s)
    if not all(span and span.confidence >= chords.SURE for span in spans):
        return False
    if abs(cents := note.cents or 0) >= _BETWEEN_CENTS:
        aim = (note.number + (1 if cents > 0 else -1)) % 12
        if tones(*harmony_at(harmony, song_s))[aim]:
            return False
    return note.note.confidence >= BLAMED_CONFIDENCE and _length_s(note, one) >= _BRIEF_S


def _spelling_key(note: JudgedNote, one: Pass, harmony: Harmony) -> Key:
    """The third of E major is G♯, also in a key that would otherwise write A♭."""
    chord, key = harmony_at(harmony, heard_at_s(note, one))
    pitch_class = note.number % 12
    if chord and pitch_class in chord.pitch_classes[1:] and pitch_class not in key.scale:
        own = Key(chord.root, minor=chord.triad.quality in ("min", "dim"))
        if own.spell(chord.root) == key.spell(chord.root):
            return own
    return key
