"""Judging strums: whether each is the song's chord, and when each change of chord came."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from tutor_app.judging.harmony import harmony_at, tones
from tutor_app.judging.placing import nearest_pass, placed
from tutor_app.judging.results import JudgedNote, JudgedStrum, Role
from tutor_app.music import chords, notes
from tutor_app.music.chords import Chord, ChordSpan, Harmony, parse_chord
from tutor_app.music.notes import Strum
from tutor_app.music.passes import Pass

_BEFORE_S, _SPREAD_S = 0.05, 0.1
"""A note that begins from this long before a strum, to this long after, is a part of it."""
_LEEWAY_MS = 15.0
"""A strum is spread over its strings, so its time is less exact than a note's."""
_EARLY_S, _LATE_S = 0.35, 0.15
"""At the song's speed. A change may be pushed by an eighth, and the song's own is not exact."""
_PASSING_S = 1.0
_EVIDENCE: dict[Role, float] = {
    "chord": 1.5,
    "scale": 0.3,
    "passing": -0.3,
    "outside": -1.7,
    "unsure": -1.0,
}
"""As `harmony.EVIDENCE`. The right chord is rarer by chance than a note of it."""


def placed_strums(
    strums: Sequence[Strum], passes: Sequence[Pass], reference_cents: float
) -> list[JudgedStrum]:
    judged = []
    for strum in strums:
        chord = parse_chord(strum.chord) if strum.confidence >= notes.SURE else None
        sharp = reference_cents / 100 + nearest_pass(passes, strum.onset_s).fine_semitones
        named = JudgedStrum(strum, chord and chord.transposed(-round(sharp)), leeway_ms=_LEEWAY_MS)
        judged.append(placed(named, strum.onset_s, passes))
    return judged


def in_strums(played: Sequence[JudgedNote], strums: Sequence[Strum]) -> list[JudgedNote]:
    """Say of each note which strum it is a part of."""
    onsets_s, grouped = [strum.onset_s for strum in strums], []
    for one in played:
        index = bisect_right(onsets_s, one.note.onset_s + _BEFORE_S) - 1
        inside = index >= 0 and one.note.onset_s <= onsets_s[index] + _SPREAD_S
        grouped.append(
            replace(one, strum=index, leeway_ms=_LEEWAY_MS)
            if inside and not one.note.precise
            else one
        )
    return grouped


def with_chords(
    strums: Sequence[JudgedStrum], one: Pass, harmony: Harmony, *, comping: bool
) -> list[JudgedStrum]:
    """Judge one pass's strums, once they have been timed. `harmony` is in the pass's key.

    Unless the player is `comping`, they are double stops in a solo, and need only be in the key.
    """
    judged = [_with_role(strum, harmony, comping) for strum in strums]
    judged = [_as_passing(judged, index, one, harmony) for index in range(len(judged))]
    held: Chord | None = None  # the last of the song's chords that the player was heard on
    for index, strum in enumerate(judged):
        if strum.role != "chord" or not strum.chord:
            continue
        span = _span_played(strum, harmony)
        new = span.chord.triad if span and span.chord and _is_sure(span) else None
        before = harmony.chord_at(span.start_s - 0.01) if span else None
        if span and new and held and new != held and before and _is(held, before):
            late_ms = _change_late_ms(judged[:index], strum, held, span, one)
            judged[index] = replace(strum, change_from=held, change_late_ms=late_ms)
        held = new
    return judged


def _with_role(strum: JudgedStrum, harmony: Harmony, comping: bool) -> JudgedStrum:
    song_s = strum.song_s or 0.0
    span = harmony.chord_at(song_s + _LATE_S)
    expected = span.chord if span and _is_sure(span) else None
    if not (strum.chord and span and span.chord):
        return replace(strum, expected=expected)
    role: Role = "outside" if expected else "unsure"
    if _span_played(strum, harmony):
        role = "chord"
    elif _goes_with(strum.chord, span.chord) or (_in_key(strum, harmony) and not comping):
        role = "scale"
    return replace(strum, expected=expected, role=role, evidence=_EVIDENCE[role])


def _as_passing(
    strums: Sequence[JudgedStrum], index: int, one: Pass, harmony: Harmony
) -> JudgedStrum:
    """One short chord of the key between two right ones is a decoration, as in a boogie."""
    strum = strums[index]
    beside = [strums[i].role for i in (index - 1, index + 1) if 0 <= i < len(strums)]
    brief = (strum.strum.offset_s - strum.onset_s) * one.speed <= _PASSING_S
    if strum.role != "outside" or "outside" in beside or not (brief and _in_key(strum, harmony)):
        return strum
    earlier = harmony.chord_at((strum.song_s or 0) - _PASSING_S)
    if earlier and strum.chord and _is(strum.chord, earlier):
        return strum  # the change is late
    return replace(strum, role="passing", evidence=_EVIDENCE["passing"])


def _in_key(strum: JudgedStrum, harmony: Harmony) -> bool:
    roles = tones(*harmony_at(harmony, (strum.song_s or 0) + _LATE_S))
    return bool(strum.chord and all(roles[number] for number in strum.chord.pitch_classes))


def _span_played(strum: JudgedStrum, harmony: Harmony) -> ChordSpan | None:
    """Return the song's chord that a strum is, at its time or just beside it."""
    spans = (harmony.chord_at((strum.song_s or 0) + s) for s in (_LATE_S, _EARLY_S, -_LATE_S))
    return next((span for span in spans if span and strum.chord and _is(strum.chord, span)), None)


def _is(played: Chord, span: ChordSpan) -> bool:
    """With no third in either, as in a power chord, the root decides."""
    if not span.chord or played.root != span.chord.root:
        return False
    thirds = [
        {(n - played.root) % 12 for n in c.pitch_classes} & {3, 4} for c in (played, span.chord)
    ]
    return not all(thirds) or thirds[0] == thirds[1]


def _goes_with(played: Chord, song: Chord) -> bool:
    """A minor goes with C major, which it turns into a sixth chord, but C minor does not."""
    shared = {*played.pitch_classes} & {*song.pitch_classes}
    return played.root != song.root and len(shared) >= min(2, len(played.pitch_classes) - 1)


def _is_sure(span: ChordSpan) -> bool:
    return span.confidence >= chords.SURE


def _change_late_ms(
    earlier: Sequence[JudgedStrum], strum: JudgedStrum, old: Chord, span: ChordSpan, one: Pass
) -> float | None:
    """A rest or a muted strum at the change may be the rhythm. Staying on the old chord is not."""
    after_s = (strum.song_s or 0) - span.start_s
    last = earlier[-1]
    if (last.song_s or 0) > span.start_s - _LATE_S / 2 and last.chord and last.chord.triad == old:
        return 1000 * after_s / one.speed
    return strum.late_ms if after_s < _EARLY_S else None
