"""Notes as CSV or MIDI: from a take's report, or from any recording for `woodshed notes`."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import median

from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import NOTES
from tutor_app.audio.atomic import refuse_to_overwrite, replacing
from tutor_app.audio.files import open_audio
from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import resampled, stage
from tutor_app.judging import tables
from tutor_app.judging.pipeline import JudgingReference, Performance, judge_performance
from tutor_app.judging.results import Feedback
from tutor_app.models.catalogue import BASIC_PITCH
from tutor_app.music.passes import Pass
from tutor_app.practice.feedback.reports import Report
from tutor_app.scores import midi
from tutor_app.storage.takes.files import refuse_take_file

_SLOWEST_MIDI_BPM = 4
"""A MIDI file's tempo has 24 bits of microseconds."""
_NO_MODEL = (
    f"Chords cannot be heard without the {BASIC_PITCH.name} model. "
    f"'woodshed models --get' fetches it ({BASIC_PITCH.download_size})."
)


@dataclass(frozen=True, eq=False)
class WrittenNotes:
    feedback: Feedback
    warnings: tuple[str, ...]


def notes_csv(report: Report) -> bytes:
    return tables.notes_csv(report.feedback.notes, report.naming).encode()


def notes_midi(report: Report) -> bytes:
    """The notes are in the take's own time, so they line up with its audio."""
    gaps_s = [b.time_s - a.time_s for one in report.passes for a, b in pairwise(one.beats)]
    notes = [replace(judged.note, midi=judged.number) for judged in report.feedback.notes]
    bpm = 60 / median(gaps_s) if gaps_s else midi.DEFAULT_BPM
    return midi.write(notes, bpm=max(bpm, _SLOWEST_MIDI_BPM))


def write_notes(
    recording: Path,
    output: Path,
    *,
    as_midi: bool,
    pitch_output: Path | None = None,
    chords_output: Path | None = None,
    backing: Path | None = None,
    progress: Progress | None = None,
) -> WrittenNotes:
    """Judge a recording as one pass through its `backing`, which starts when it does."""
    for path in filter(None, (output, pitch_output, chords_output)):
        refuse_to_overwrite(path, *filter(None, (recording, backing)))
        refuse_take_file(path)
    take = open_audio(recording)
    solo, reference, warnings = Sound(take.audio, take.rate), JudgingReference(), take.warnings
    if backing:
        song = open_audio(backing, stereo=True)
        solo = replace(solo, backing=resampled(song.audio, song.rate, take.rate))
        reference = JudgingReference.from_backing(
            Sound(song.audio, song.rate), stage(progress, 0, 0.2)
        )
        progress, warnings = stage(progress, 0.2, 1), warnings + song.warnings
    whole = Pass(0.0, take.audio.shape[1] / take.rate)
    played = NOTES.run(solo, progress=progress)
    if played.missed_chords or (chords_output and not played.polyphonic):
        warnings += (_NO_MODEL,)
    feedback = judge_performance(Performance(played, [whole]), reference).feedback
    if as_midi:
        bpm = reference.grid.bpm if reference.grid else midi.DEFAULT_BPM
        notes = [judged.note for judged in feedback.notes]
        _write(output, midi.write(notes, bpm=bpm, tuning_cents=feedback.tuning_cents))
    else:
        _write(output, tables.notes_csv(feedback.notes, reference.naming).encode())
    if pitch_output:
        _write(pitch_output, tables.pitch_csv(feedback.pitch).encode())
    if chords_output:
        _write(chords_output, tables.strums_csv(played.strums).encode())
    return WrittenNotes(feedback, warnings)


def _write(path: Path, data: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(data)
