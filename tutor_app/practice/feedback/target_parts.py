"""A song's target part: reading it, and placing it in the song."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tutor_app.analysis.part_alignment import align, from_first_bar
from tutor_app.analysis.solo.notes import transcribe
from tutor_app.audio.atomic import cause
from tutor_app.audio.files import open_audio
from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import stage
from tutor_app.errors import WoodshedError
from tutor_app.judging.targets import part_from_recording, target_from_take
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import (
    Part,
    Target,
    TargetPart,
    top_line,
)
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.songs.song import Song
from tutor_app.scores.reading import SCORE_SUFFIXES, read_score
from tutor_app.scores.written import MOST_BYTES
from tutor_app.storage.file_names import plain_title

_LEAD_WORDS = ("melody", "lead", "solo", "vocal", "voice")


def from_file(path: Path, progress: Progress) -> TargetPart:
    """Read a score, or else a recording. The result is still to be placed."""
    name = plain_title(path.name)
    if path.suffix.lower() in SCORE_SUFFIXES:
        try:
            with path.open("rb") as file:
                tracks = read_score(file.read(MOST_BYTES + 1), name)
        except OSError as error:
            why = "it is not there" if isinstance(error, FileNotFoundError) else cause(error)
            raise WoodshedError(f"{name} could not be read, because {why}.") from error
    else:
        sound = open_audio(path, progress=stage(progress, 0, 0.2))
        heard = transcribe(sound.audio, sound.rate, progress=stage(progress, 0.2, 1))
        tracks = (part_from_recording(name, heard),)
    return TargetPart(name, Target(name, ()), tracks, _lead(tracks))


def from_take(report: Report, number: int | None = None) -> TargetPart:
    """Use one pass, which by default is the fullest, and of those the last that was clean."""
    passes = report.feedback.passes
    indices = [i for i, one in enumerate(report.rounds) if number in (None, one.number)]
    if not indices:
        raise WoodshedError(f"{report.take.name} ended before the song began.")
    index = max(indices, key=lambda i: (passes[i].notes, passes[i].clean, i))
    name = report.take.name + (f", pass {report.rounds[index].number}" if report.looped else "")
    return TargetPart(name, target_from_take(name, report.feedback, report.passes, index))


def place(
    chosen: TargetPart, song: Song, grid: BeatGrid | None, played: Target | None
) -> TargetPart:
    part = chosen.tracks[chosen.track]
    if song.view.is_metronome:
        return replace(chosen, placed=from_first_bar(part, grid), grid=grid)
    placed = align(part, song.audio, song.rate, grid=grid, others=chosen.tracks, played=played)
    return replace(chosen, placed=placed, grid=grid)


def _lead(tracks: Sequence[Part]) -> int:
    """Guess the tune: by its name, or else the highest of the tracks that are single lines."""

    def likeness(index: int) -> tuple[bool, bool, float]:
        track = tracks[index]
        line = top_line(track.notes)
        named = any(word in track.name.lower() for word in _LEAD_WORDS)
        return named, len(line) > 0.9 * len(track.notes), sum(n.number for n in line) / len(line)

    return max(range(len(tracks)), key=likeness)
