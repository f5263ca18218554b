"""The pipeline's last stage: from notes and strums to marks, a score and advice."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.judging.advice import advise, find_habits
from tutor_app.judging.caveats import caveats
from tutor_app.judging.faults import JudgedPass, diagnose
from tutor_app.judging.harmony import with_roles
from tutor_app.judging.liberties import with_liberties
from tutor_app.judging.matching import compare
from tutor_app.judging.placing import expected_notes, in_bar
from tutor_app.judging.results import (
    ExpectedNote,
    Feedback,
    JudgedNote,
    JudgedStrum,
    Placed,
    Played,
)
from tutor_app.judging.rhythm import STRAIGHT
from tutor_app.judging.strums import in_strums, placed_strums, with_chords
from tutor_app.judging.summary import marks, summarise
from tutor_app.judging.timing import Timing, time_pass
from tutor_app.judging.tuning import tuned_notes
from tutor_app.music.attacks import Attacks
from tutor_app.music.chords import Harmony
from tutor_app.music.note_names import Naming
from tutor_app.music.notes import SURE, Transcription
from tutor_app.music.parts import Target
from tutor_app.music.passes import Pass

T = TypeVar("T", bound=Played)


def judge(
    played: Transcription,
    passes: Sequence[Pass] = (),
    *,
    tuning_cents: float | None = None,
    naming: Naming = Naming(),  # noqa: B008 (it is frozen)
    target: Target | None = None,
    harmony: Harmony | None = None,
    attacks: Attacks | None = None,
) -> Feedback:
    """Judge a take's notes. Callers outside this package use `pipeline.judge_performance`.

    Without `passes`, the take is the song from its start, with no beats. Without `tuning_cents`,
    pitch is judged against the A4 of `naming`.
    """
    passes = passes or [Pass(0.0, max((note.offset_s for note in played.notes), default=0.0))]
    reference_cents = naming.tuning_cents
    harmony = harmony if harmony and harmony.keys else None
    if tuning_cents is not None:
        reference_cents = naming.nearest_tuning_cents(tuning_cents)
        harmony = harmony and harmony.transposed(round((tuning_cents - reference_cents) / 100))
    part = target if target and target.fits else None
    notes = tuned_notes(played.notes, passes, reference_cents, naming.tuning_cents)
    notes = in_strums(notes, played.strums)
    strums = placed_strums(played.strums, passes, reference_cents)
    compared = compare(notes, played, expected_notes(part, passes) if part else [], passes)
    notes = with_liberties(compared.notes, part) if part else compared.notes
    expected = compared.expected

    keys = {round(one.semitones) for one in passes}
    harmonies = {semitones: harmony and harmony.transposed(semitones) for semitones in keys}
    own_notes, own_strums, own_expected = _by_pass(notes), _by_pass(strums), _by_pass(expected)
    judged = []
    for index, one in enumerate(passes):
        each = _judge_pass(
            one,
            [notes[i] for i in own_notes[index]],
            {i: strums[i] for i in own_strums[index]},
            [expected[i] for i in own_expected[index]],
            compared.written_s[own_notes[index]],
            harmonies[round(one.semitones)],
            attacks or Attacks(),
            recorded=bool(part and part.recorded),
        )
        for i, note in zip(own_notes[index], each.notes, strict=True):
            notes[i] = note
        for i, strum in zip(own_strums[index], each.strums, strict=True):
            strums[i] = strum
        judged.append(each)

    diagnoses = diagnose(judged, harmony, part)
    faults = tuple(diagnosis.fault if diagnosis else None for diagnosis in diagnoses)
    marked = [marks(one.events, one.expected, faults) for one in judged]
    spans_s = [one.song_s(one.stop_s) - one.song_start_s for one in passes]
    summary = summarise([mark for each_pass in marked for mark in each_pass], sum(spans_s))
    main_key = judged[0].harmony.main_key if judged[0].harmony else None
    naming = replace(naming, key=main_key.key if main_key else None)
    too_little = summary.score is None and not summary.fault
    habits = [] if too_little else find_habits(judged, diagnoses, naming, reference_cents)
    return Feedback(
        notes=tuple(notes),
        strums=tuple(strums),
        expected=tuple(expected),
        unjudged=played.unjudged,
        pitch=played.pitch,
        tuning_cents=reference_cents,
        naming=naming,
        swing=float(np.median([one.timing.swing for one in judged for _ in one.notes] or STRAIGHT)),
        summary=summary,
        passes=tuple(map(summarise, marked, spans_s)),
        marks=tuple(mark for each_pass in marked for mark in each_pass),
        advice=advise(habits, notes, strums, passes, part.bars if part else ()),
        caveats=tuple(caveats(judged, played, target)),
    )


def _by_pass(places: Sequence[Placed]) -> dict[int | None, list[int]]:
    indices = defaultdict(list)
    for index, place in enumerate(places):
        indices[place.pass_index].append(index)
    return indices


def _judge_pass(
    one: Pass,
    notes: list[JudgedNote],
    strums: dict[int, JudgedStrum],
    expected: list[ExpectedNote],
    written_s: Array,
    harmony: Harmony | None,
    attacks: Attacks,
    *,
    recorded: bool,
) -> JudgedPass:
    notes, strums, timing = _timed(one, notes, strums, written_s, attacks, recorded=recorded)
    if harmony:
        notes = with_roles(notes, one, harmony)
        comping = 2 * sum(note.strum is not None for note in notes) >= len(notes)
        named = with_chords([*strums.values()], one, harmony, comping=comping)
        strums = dict(zip(strums, named, strict=True))
    by_notes = {note.strum for note in notes if note.in_part}
    for index in filter(
        by_notes.__contains__, [*strums]
    ):  # the part may have a chord that the band does not
        strums[index] = replace(strums[index], role=None, evidence=0.0)
    events: list[JudgedNote | JudgedStrum] = [n for n in notes if n.strum is None or n.in_part]
    events += [strum for index, strum in strums.items() if index not in by_notes]
    events.sort(key=lambda event: event.onset_s)
    return JudgedPass(one, notes, [*strums.values()], events, expected, timing, harmony)


def _timed(
    one: Pass,
    notes: list[JudgedNote],
    strums: dict[int, JudgedStrum],
    written_s: Array,
    attacks: Attacks,
    *,
    recorded: bool,
) -> tuple[list[JudgedNote], dict[int, JudgedStrum], Timing]:
    """A strum is timed as one, and its notes share that."""
    due_s = {strum.onset_s: np.nan for strum in strums.values()}
    onsets_s = [(n if n.strum is None else strums.get(n.strum, n)).onset_s for n in notes]
    timed = [
        judged.strum in strums
        or (judged.note.attacked and not judged.note.doubt and judged.note.confidence >= SURE)
        for judged in notes
    ]
    for onset_s, time_s, counts in zip(onsets_s, written_s.tolist(), timed, strict=True):
        if counts:
            due_s[onset_s] = np.fmin(due_s.get(onset_s, np.nan), time_s)
    rising_s = sorted(due_s)
    written_s = np.array([due_s[onset_s] for onset_s in rising_s])
    timing = time_pass(np.array(rising_s), written_s, one, attacks, recorded=recorded)
    index_of = {onset_s: index for index, onset_s in enumerate(rising_s)}

    def marked(played: T, onset_s: float) -> T:
        index = index_of[onset_s]
        if np.isnan(late_s := float(timing.late_s[index])):
            return played
        played = replace(
            played,
            late_ms=1000 * late_s,
            leeway_ms=max(float(timing.leeway_ms[index]), played.leeway_ms),
            by_attacks=index in timing.by_attacks,
        )
        return in_bar(played, one, onset_s - late_s + 0.01)

    return (
        [
            marked(n, t) if counts else n
            for n, t, counts in zip(notes, onsets_s, timed, strict=True)
        ],
        {index: marked(strum, strum.onset_s) for index, strum in strums.items()},
        timing,
    )
