"""Finding the big fault of each pass, which is said first and explains the small ones."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tutor_app.judging import agreement, chance
from tutor_app.judging.agreement import Guide, Line
from tutor_app.judging.harmony import plays_blues
from tutor_app.judging.results import ExpectedNote, Fault, JudgedNote, JudgedStrum
from tutor_app.judging.summary import CONVINCING_EVIDENCE, FEWEST_NOTES
from tutor_app.judging.timing import TOGETHER_S, Timing
from tutor_app.music.chords import SURE, Harmony
from tutor_app.music.parts import Target
from tutor_app.music.passes import Pass

_PLAIN_ODDS = 8.0
"""The log odds that another key or time must gain. Lower at times names one by chance."""
_OUT_OF_KEY_SHARE = 0.2
"""Of the notes, which must be outside the scale before the key is called wrong."""
_KEY_GAIN, _BLUES_KEY_GAIN = 0.35, 0.55
"""Log odds a note, which another key must gain. Lower takes a mode or the blues for one."""
_UNRELATED_SHARE = 0.3
"""Of the part's notes that were attempted, the most that are right in other music."""
_FEWEST_UNRELATED = 8
_MONOTONE_SHARE = 0.85
_FEW_OUTSIDE = 0.05
"""With no more outside notes than this, weak evidence is our ignorance, and not their fault."""
_UNSURE_SHARE = 0.25
"""With more notes outside a harmony that is in doubt, nobody knows whether they were right."""
_ORDERLY_ODDS = 4.0
"""With no harmony, the log odds against chance that the notes must have by themselves."""
_FOLLOWING_ODDS = 0.15
"""What a note must gain by being played when it was. With less, a tune only shares the key."""


@dataclass(frozen=True)
class Diagnosis:
    fault: Fault
    size: float = 0.0
    """Semitones for `key`, or 0 if they are in doubt. Seconds late for `displaced`. For `tempo`,
    the player's over the song's, or 0 if they keep none."""


@dataclass(frozen=True, eq=False)
class JudgedPass:
    stretch: Pass
    notes: list[JudgedNote]
    strums: list[JudgedStrum]
    events: list[JudgedNote | JudgedStrum]
    """What counts, in order: a strum once, unless the target has its notes."""
    expected: list[ExpectedNote]
    timing: Timing
    harmony: Harmony | None
    """In the pass's key."""

    @property
    def has_part(self) -> bool:
        """Whether the target judged most of it, and not the harmony."""
        in_part = sum(note.in_part for note in self.notes)
        return bool(self.expected) and 2 * in_part >= len(self.notes)

    @property
    def sure_key(self) -> bool:
        middle_s = self.stretch.song_s((self.stretch.start_s + self.stretch.stop_s) / 2)
        span = self.harmony.key_at(middle_s) if self.harmony else None
        return bool(span and span.confidence >= SURE)

    @property
    def onsets(self) -> list[JudgedNote | JudgedStrum]:
        """The events, with one note for each chord."""
        times_s = [-1.0, *(event.onset_s for event in self.events)]
        pairs = zip(self.events, times_s, strict=False)
        return [event for event, last_s in pairs if event.onset_s - last_s > TOGETHER_S]


def diagnose(
    passes: Sequence[JudgedPass], harmony: Harmony | None, target: Target | None
) -> list[Diagnosis | None]:
    """Return the fault of each pass. Passes that are too short to tell are heard together."""
    stretches = [one.stretch for one in passes]
    guides = {False: Guide.of_harmony(harmony) if harmony else None, True: None}
    if target:
        guides[True] = Guide.of_target(target, max(one.song_s(one.stop_s) for one in stretches))
    shared = {}
    for has_part, guide in guides.items():
        notes = [note for one in passes if one.has_part == has_part for note in one.notes]
        line, sure = Line.of(notes, stretches), all(one.sure_key for one in passes)
        shared[has_part] = _semitones(line, guide, has_part, sure) if guide else 0
    found = []
    for one in passes:
        line, guide = Line.of(one.notes, stretches), guides[one.has_part]
        heard = len(one.events) >= FEWEST_NOTES
        found.append(_diagnosis(one, line, guide, shared[one.has_part]) if heard else None)
    return found


def _diagnosis(one: JudgedPass, line: Line, guide: Guide | None, shared: int) -> Diagnosis | None:
    if not one.has_part and _is_monotone(one.notes):
        return Diagnosis("monotone")
    if guide and line.weight and (semitones := _wrong_key(one, line, guide, shared)):
        return Diagnosis("key", semitones * (one.has_part or _is_nearest(line, guide, semitones)))
    if one.timing.own_tempo and not (one.has_part and _right_share(one) > 0.7):
        return Diagnosis("tempo", one.timing.own_tempo)
    if guide and line.weight and (moved := _wrong_time(one, line, guide)):
        return moved
    if one.has_part:
        attempted = sum(note.verdict is not None for note in one.notes)
        unrelated = attempted >= _FEWEST_UNRELATED and _right_share(one) <= _UNRELATED_SHARE
        return Diagnosis("unrelated") if unrelated else None
    return Diagnosis("tempo") if one.timing.adrift else _without_a_part(one, line, guide)


def _is_monotone(notes: Sequence[JudgedNote]) -> bool:
    classes = Counter(note.number % 12 for note in notes if not note.note.doubt)
    count = classes.total()
    return count >= FEWEST_NOTES and max(classes.values()) >= _MONOTONE_SHARE * count


def _right_share(one: JudgedPass) -> float:
    verdicts = [note.verdict for note in one.notes if note.verdict]
    return verdicts.count("right") / len(verdicts) if verdicts else 0.0


def _semitones(line: Line, guide: Guide, has_part: bool, sure_key: bool) -> int:
    """Return by how much some notes are plainly transposed, or 0."""
    if not line.weight or not (semitones := guide.best_semitones(line)):
        return 0
    here, there = guide.odds(line), guide.odds(line, semitones)
    if (there - here) @ line.weights < _PLAIN_ODDS * (1 if has_part else 1.5 if sure_key else 3):
        return 0
    if has_part:
        return semitones * (line.mean(there > 0) >= max(0.6, 2 * line.mean(here > 0)))
    out_here, out_there = _outside(line, guide), line.mean(there < agreement.BLUE)
    plain = out_here >= _OUT_OF_KEY_SHARE and out_there <= _OUT_OF_KEY_SHARE / 2
    # The key a fourth away differs by one note, which is a mode and no mistake.
    return semitones * (plain and abs(semitones) != 5 and line.mean(there - here) >= _KEY_GAIN)


def _wrong_key(one: JudgedPass, line: Line, guide: Guide, shared: int) -> int:
    semitones = _semitones(line, guide, one.has_part, one.sure_key) or shared
    gain = line.mean(guide.odds(line, semitones) - guide.odds(line))
    harmony = None if one.has_part else one.harmony
    if harmony and _outside_a_mode(line, guide) <= _outside(line, guide, semitones):
        return 0
    if semitones and harmony and plays_blues(one.notes, one.stretch, harmony):
        # The blues scale is itself the notes of the key a minor third above.
        return semitones * (semitones != 3 and gain >= _BLUES_KEY_GAIN)
    return semitones * (gain > 0)


def _is_nearest(line: Line, guide: Guide, semitones: int) -> bool:
    """Whether no smaller interval also fits. Modes a fourth apart fit almost alike."""
    smaller = (n for n in range(1 - abs(semitones), abs(semitones)) if n)
    return all(line.mean(guide.odds(line, n)) <= 0 for n in smaller)


def _wrong_time(one: JudgedPass, line: Line, guide: Guide) -> Diagnosis | None:
    """Notes that are the song's own, at another time, show what the onsets alone may not."""
    if one.has_part and _right_share(one) < 0.5:
        delay_s, odds = guide.best_delay_s(line)
        gain = (odds - guide.odds(line)) @ line.weights
        if line.mean(odds > 0) >= 0.75 and gain >= _PLAIN_ODDS:
            return Diagnosis("displaced", delay_s / one.stretch.speed)
    if one.timing.keeps_the_beat or (one.has_part and _right_share(one) > 0.7):
        return None
    tempo, gain = guide.best_tempo(line)
    return Diagnosis("tempo", tempo) if gain >= _PLAIN_ODDS * (1 + one.has_part) else None


def _without_a_part(one: JudgedPass, line: Line, guide: Guide | None) -> Diagnosis | None:
    if not guide:
        return _unproven(one, line, None) if _is_orderly(one.notes) else Diagnosis("unchecked")
    counted = one.events
    roles = Counter(event.role for event in counted)
    checked = len(counted) - roles[None]
    chromatic = _outside(line, guide)
    evidence = sum(event.evidence for event in counted)
    at_random = evidence < 0 and chromatic >= _OUT_OF_KEY_SHARE
    if at_random and checked >= _FEWEST_UNRELATED and 2 * checked >= len(counted) and one.sure_key:
        modal = _outside_a_mode(line, guide) <= _OUT_OF_KEY_SHARE / 2
        return Diagnosis("unchecked" if modal else "unrelated")
    unsure = 3 * checked < len(counted) or roles["unsure"] > _UNSURE_SHARE * checked
    unexplained = evidence < CONVINCING_EVIDENCE and roles["outside"] <= _FEW_OUTSIDE * checked
    timing = one.timing
    timed = timing.keeps_the_beat or 2 * timing.doubted < np.isfinite(timing.late_s).sum()
    anywhere = not timed and guide.gain_of_its_time(line) < _FOLLOWING_ODDS
    return (
        Diagnosis("unchecked") if unsure or unexplained or anywhere else _unproven(one, line, guide)
    )


def _unproven(one: JudgedPass, line: Line, guide: Guide | None) -> Diagnosis | None:
    if not (guide or one.stretch.beats):
        return None
    single = 2 * sum(note.note.precise for note in one.notes) > len(one.notes)
    lucky = chance.may_be_another_tune(line, guide, one.timing.pulse_chance) or (
        single and chance.may_be_random(line, guide)
    )
    return Diagnosis("unproven") if lucky else None


def _outside(line: Line, guide: Guide, semitones: int = 0) -> float:
    """Return the share of the notes that are outside the song's scale, were it transposed."""
    return line.mean(guide.odds(line, semitones) < agreement.IN_SCALE)


def _outside_a_mode(line: Line, guide: Guide) -> float:
    """The key a fourth away differs from the song's by one note, so it is only another mode."""
    return min(_outside(line, guide, semitones) for semitones in (-5, 5))


def _is_orderly(notes: Sequence[JudgedNote]) -> bool:
    """Whether notes with nothing to be held to are plainly a tune, a scale or an exercise.

    They are if they move by small steps, or keep to few pitch classes, more than chance allows.
    """
    clear = [one for one in notes if one.note.steady and not one.note.doubt]
    if 2 * len(clear) < len(notes) or not clear:
        return False
    melodic = chance.melodic_odds(np.array([one.number for one in clear if one.note.precise]))
    return bool(melodic + chance.scale_odds(np.array([n.number for n in clear])) >= _ORDERLY_ODDS)
