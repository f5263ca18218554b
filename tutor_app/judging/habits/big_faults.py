"""Putting the fault of whole passes into words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from tutor_app.judging.faults import Diagnosis, JudgedPass
from tutor_app.judging.habits.habit import Habit
from tutor_app.judging.results import Fault, Topic
from tutor_app.music.note_names import Naming

_INTERVALS = ("a semitone", "a tone", "a minor third", "a major third", "a fourth", "a tritone")


def explained(diagnosis: Diagnosis | None, one: JudgedPass) -> set[Topic]:
    """Return the topics on which a pass with this fault has nothing more to teach."""
    if not diagnosis:
        return set()
    adrift: set[Topic] = set() if one.timing.keeps_the_beat and not one.has_part else {"timing"}
    topics: dict[Fault, set[Topic]] = {
        "key": {"notes", "chords", "intonation"},
        "tempo": {"notes", "chords", "timing"},
        "displaced": {"notes", "chords", "timing"},
        "unrelated": {"notes", "chords", "intonation", *adrift},
        "unchecked": {"notes", "chords", "intonation", *adrift},
        "monotone": {"notes", "chords", *adrift},
        "unproven": set(),
    }
    return topics[diagnosis.fault]


def fault_habits(
    passes: Sequence[JudgedPass], diagnoses: Sequence[Diagnosis | None], naming: Naming
) -> Iterator[Habit]:
    groups = defaultdict(list)
    for one, diagnosis in zip(passes, diagnoses, strict=True):
        if diagnosis and diagnosis.fault not in ("monotone", "unchecked", "unproven"):
            groups[diagnosis.fault].append((one, diagnosis))
    heard = sum(len(one.notes) + len(one.strums) for one in passes)
    for group in groups.values():
        places = [place for one, _ in group for place in (*one.notes, *one.strums)]
        fullest, diagnosis = max(group, key=lambda pair: len(pair[0].notes))
        text, topic = _sentence(diagnosis, fullest, naming)
        if len(places) < 0.75 * heard:
            text = f"In part of this take, {text[0].lower()}{text[1:]}"
        yield Habit(
            math.inf if 2 * len(places) > heard else len(places), text, topic, places, big=True
        )


def _sentence(diagnosis: Diagnosis, one: JudgedPass, naming: Naming) -> tuple[str, Topic]:
    size, what = diagnosis.size, "part" if one.has_part else "song"
    span = one.harmony.key_at(one.notes[0].song_s or 0) if one.harmony and one.notes else None
    key = (
        f", which is in {naming.written(span.key).name}"
        if span and one.sure_key and not one.has_part
        else ""
    )
    if diagnosis.fault == "key" and not size:
        return f"You are not playing in the key of the song{key}.", "key"
    if diagnosis.fault == "key":
        interval = f"{_INTERVALS[abs(round(size)) - 1]} {'above' if size > 0 else 'below'}"
        return f"You are playing {interval} the {what}{key}.", "key"
    if diagnosis.fault == "tempo" and not size:
        return "Your notes do not keep to the song's beat. Try it slower, with the click.", "timing"
    if diagnosis.fault == "tempo":
        pace = f"{abs(size - 1):.0%} {'faster' if size > 1 else 'slower'}"
        return f"You keep a tempo of your own, about {pace} than the song.", "timing"
    if diagnosis.fault == "displaced":
        return (
            f"You play the part {_delay(size, one)} {'later' if size > 0 else 'earlier'} than the "
            "target has it. If the target is misplaced, fit it to this take."
        ), "notes"
    if one.has_part:
        right, played = (
            sum(note.verdict in kinds for note in one.notes)
            for kinds in (("right",), ("right", "wrong", "extra"))
        )
        return f"This is not the part: {right} of your {played} notes were in it.", "notes"
    return f"Your notes do not follow the chords of the song{key}.", "key"


def _delay(delay_s: float, one: JudgedPass) -> str:
    times_s = [beat.time_s for beat in one.stretch.beats]
    beat_s = median([b - a for a, b in pairwise(times_s)] or [math.inf])
    beats = round(abs(delay_s) / beat_s)
    return f"{abs(delay_s):.1f} s" if not beats else "a beat" if beats == 1 else f"{beats} beats"
