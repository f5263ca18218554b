"""Notes as CSV or MIDI: from a take's report, or from any recording for `woodshed notes`."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import median

from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import BEATS, HARMONY, NOTES, TUNING
from tutor_app.audio.atomic import refuse_to_overwrite, replacing
from tutor_app.audio.files import open_audio
from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import resampled, stage
from tutor_app.judging import tables
from tutor_app.judging.own_tempo import at_own_tempo
from tutor_app.judging.pipeline import JudgingReference, Performance, judge_performance
from tutor_app.judging.results import Feedback
from tutor_app.judging.targets import part_from_recording
from tutor_app.models.catalogue import BASIC_PITCH
from tutor_app.music.notes import Transcription
from tutor_app.music.parts import Target, TargetPart
from tutor_app.music.passes import Pass
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.feedback.target_parts import found_by_playing, part_from_file, place_part
from tutor_app.practice.songs.song import Song, load_song
from tutor_app.practice.songs.song_analysis import analyse_song
from tutor_app.scores import midi
from tutor_app.storage.takes.files import refuse_take_file

_SLOWEST_MIDI_BPM = 4
"""A MIDI file's tempo has 24 bits of microseconds."""
_SAME_LENGTH_S = 1.0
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
    target: Path | None = None,
    progress: Progress | None = None,
) -> WrittenNotes:
    """Judge a recording as one pass through its `backing`, which starts when it does."""
    for path in filter(None, (output, pitch_output, chords_output)):
        refuse_to_overwrite(path, *filter(None, (recording, backing, target)))
        refuse_take_file(path)
    take = open_audio(recording)
    solo, reference, warnings = Sound(take.audio, take.rate), JudgingReference(), take.warnings
    song = load_song(backing) if backing else None
    if song:
        if not song.tracks:  # else the player's own track may be among them, and is no residue
            solo = replace(solo, backing=resampled(song.audio, song.rate, take.rate))
        reference = _reference(song, stage(progress, 0, 0.2))
        progress, warnings = stage(progress, 0.2, 1), warnings + song.warnings
    whole = Pass(0.0, take.audio.shape[1] / take.rate)
    part = part_from_file(target, stage(progress, 0, 0.4)) if target else None
    played = NOTES.run(solo, progress=stage(progress, 0.4 if target else 0, 1))
    if target and part:
        placed = _placed(part, target, song, reference, whole.stop_s, played)
        reference = replace(reference, target=placed)
    if played.missed_chords or (chords_output and not played.polyphonic):
        warnings += (_NO_MODEL,)
    feedback = judge_performance(Performance(played, [whole]), reference).feedback
    if as_midi:
        bpm = reference.grid.bpm if reference.grid else midi.DEFAULT_BPM
        notes = [judged.note for judged in feedback.notes]
        _write(output, midi.write(notes, bpm=bpm, tuning_cents=feedback.tuning_cents))
    else:
        _write(output, tables.notes_csv(feedback.notes, feedback.naming).encode())
    if pitch_output:
        _write(pitch_output, tables.pitch_csv(feedback.pitch).encode())
    if chords_output:
        _write(chords_output, tables.strums_csv(played.strums).encode())
    return WrittenNotes(feedback, warnings)


def _reference(song: Song, progress: Progress) -> JudgingReference:
    if not song.score:
        return JudgingReference.from_backing(Sound(song.audio, song.rate), progress)
    grid, tuning_cents = analyse_song(BEATS, song), analyse_song(TUNING, song)
    return JudgingReference(grid, tuning_cents, harmony=analyse_song(HARMONY, song))


def _placed(
    part: TargetPart,
    path: Path,
    song: Song | None,
    reference: JudgingReference,
    take_s: float,
    played: Transcription,
) -> Target:
    """Place a part in the song, or with no song on the playing.

    A recording that is as long as the song was made along with it, and stays where it is.
    """
    track = part.tracks[part.track]
    as_it_is = replace(part, placed=replace(part.placed, notes=track.notes)).target()
    if as_it_is.recorded:
        sound, song_s = open_audio(path), song.view.duration_s if song else take_s
        if abs(sound.audio.shape[1] / sound.rate - song_s) < _SAME_LENGTH_S:
            return as_it_is
    if song:
        part = place_part(part, song, reference.grid, None)
        if not part.placed.fits and any(not note.doubt for note in played.notes):
            attempt = Target("", part_from_recording("", played).notes)
            part = found_by_playing(part, song, reference.grid, attempt)
        return part.target()
    return at_own_tempo(as_it_is, played.notes)


def _write(path: Path, data: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(data)
