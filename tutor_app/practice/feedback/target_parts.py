"""A song's target part: reading it, and placing it in the song."""

from dataclasses import replace
from pathlib import Path

from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import NOTES
from tutor_app.audio.files import open_audio
from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import stage
from tutor_app.errors import WoodshedError
from tutor_app.judging.targets import part_from_recording, target_from_take
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import Target, TargetPart
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.songs.song import Song
from tutor_app.scores.reading import is_score, open_score
from tutor_app.storage.file_names import plain_title


def part_from_file(path: Path, progress: Progress) -> TargetPart:
    """Read a score, or else a recording. The result is still to be placed."""
    name = plain_title(path.name)
    if is_score(path):
        return TargetPart.of(name, open_score(path))
    sound = open_audio(path, progress=stage(progress, 0, 0.2))
    played = NOTES.run(Sound(sound.audio, sound.rate), progress=stage(progress, 0.2, 1))
    return TargetPart(name, Target(name, ()), (part_from_recording(name, played),))


def part_from_track(song: Song, name: str, progress: Progress) -> TargetPart:
    """Return one of a song's own tracks. A score has its notes, and a stem's are heard."""
    if song.score:
        track = [one.name for one in song.tracks].index(name)
        part = replace(TargetPart.of(song.title, song.score), track=track)
        return place_part(part, song, None, None)
    alone = song.backing(tuple(replace(one, soloed=one.name == name) for one in song.tracks))
    played = NOTES.run(Sound(alone, song.rate), progress=progress)
    return TargetPart(name, Target(name, part_from_recording(name, played).notes, recorded=True))


def part_from_take(report: Report, number: int | None = None) -> TargetPart:
    """Use one pass, which by default is the fullest, and of those the last that was clean."""
    passes = report.feedback.passes
    indices = [i for i, one in enumerate(report.rounds) if number in (None, one.number)]
    if not indices:
        raise WoodshedError(f"{report.take.name} ended before the song began.")
    index = max(indices, key=lambda i: (passes[i].notes, passes[i].clean, i))
    name = report.take.name + (f", pass {report.rounds[index].number}" if report.looped else "")
    return TargetPart(name, target_from_take(name, report.feedback, report.passes, index))


def is_own_score(part: TargetPart, song: Song) -> bool:
    """Say whether a song is being played from this part's score."""
    return bool(song.score and part.file == song.score.file)


def place_part(
    part: TargetPart,
    song: Song,
    grid: BeatGrid | None,
    played: Target | None,
    progress: Progress | None = None,
    *,
    transposing: bool = True,
) -> TargetPart:
    """Lay the track in use on the song. `played` is an attempt at it, which guides the placing."""
    track = part.tracks[part.track]
    if not track.notes:
        raise WoodshedError(f"{track.name} has no pitched notes, so it cannot be a target.")
    if is_own_score(part, song):
        return replace(part, placed=Target.of(track, part.bars), grid=grid)
    from tutor_app.analysis.alignment.placing import align, from_first_bar  # it loads scipy

    if song.view.is_metronome:
        return replace(part, placed=from_first_bar(track, part.bars, grid), grid=grid)
    placed = align(
        track,
        song.audio,
        song.rate,
        grid=grid,
        bars=part.bars,
        others=part.tracks,
        played=played,
        pins=part.pins,
        transposing=transposing,
        progress=progress,
    )
    return replace(part, placed=placed, grid=grid)


def found_by_playing(
    part: TargetPart, song: Song, grid: BeatGrid | None, played: Target
) -> TargetPart:
    """Place a part that the harmony could not by an attempt at it, or else leave it as it is.

    It keeps its written key, since following the player's would excuse a wrong one.
    """
    guided = place_part(replace(part, nudge_s=0.0), song, grid, played, transposing=False)
    return guided if guided.placed.fits else part
