"""Takes by the demo room's player, so that the demo has something to teach from the start.

They are played in the simulated room, and then cleaned and judged like any others.
"""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from tutor_app.analysis.analysers import BEATS, HARMONY, TUNING
from tutor_app.audio.files import write_audio
from tutor_app.demo import room as demo_room
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp.arrays import Progress, excerpt
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.judging.wording import as_lines
from tutor_app.music.chords import Harmony
from tutor_app.music.notes import Note
from tutor_app.music.parts import PartNote, Target, TargetPart
from tutor_app.practice.feedback.reports import JUDGED_METHODS, report_on
from tutor_app.practice.feedback.take_notes import transcribe_take
from tutor_app.practice.songs.song import Song
from tutor_app.practice.songs.song_analysis import analyse_song
from tutor_app.practice.takes.arrangement import song_as_played
from tutor_app.scores import midi
from tutor_app.scores.reading import read_score
from tutor_app.storage.takes.files import PLAYED, RAW
from tutor_app.storage.takes.folder import load_take, save_take
from tutor_app.storage.takes.library import Library
from tutor_app.storage.takes.take import Passage, Take

RATE = 32_000
_GUITAR = 25
_PLAN = (  # a take's name, its sections, and each pass's speed and strength of habits
    ("First try", ("Verse", "Bridge"), ((1.0, 1.25),)),
    ("Slow bridge", ("Bridge",), ((0.75, 0.2), (0.85, 0.3))),
    ("Whole tune", ("Verse", "Bridge", "Ending"), ((1.0, 1.0),)),
)


def demo_part() -> TargetPart:
    """Return the line in the song's own time, with a score for the Part tab."""
    name = "The written guitar part"
    written, bpm = demo_tune.written_part(), 4 * 60 / demo_tune.bar_start_s(2)
    file = midi.write([Note(*note) for note in written], bpm=bpm, program=_GUITAR)
    score, notes = read_score(file, name), tuple(PartNote(*note) for note in written)
    return TargetPart(name, Target(name, notes, score.bars), file=score.file)


def record_demo_takes(library: Library, song: Song, progress: Progress) -> list[Take]:
    """Return them ready to be cleaned, newest first."""
    sections, takes = demo_tune.sections(), []
    for index, (name, parts, passes) in enumerate(_PLAN):
        progress(index / len(_PLAN))
        start_s, stop_s = sections[parts[0]][0], sections[parts[-1]][1]
        passages, solos, at = [], [], 0
        for number, (speed, habits) in enumerate(passes, 1):
            first, last = (round(time_s / speed * RATE) for time_s in (start_s, stop_s))
            passages.append(Passage(at, start_s, speed, 0.0, number, last - first))
            solos.append(excerpt(demo_tune.solo(RATE, habits, speed)[None], first, last)[0])
            at += last - first
        take = library.new_take(song, RATE, simulated=True)
        earlier = timedelta(minutes=len(_PLAN) - index)
        take = replace(take, name=name, created=take.created - earlier, passages=tuple(passages))
        played = song_as_played(demo_tune.backing(RATE), RATE, take, 0, at + RATE // 2)
        scene = demo_room.Scene(RATE, seed=index)
        solo = np.concatenate([np.zeros(round(scene.latency_s * RATE), np.float32), *solos])
        recorded = demo_room.play(scene, solo=solo, backing=excerpt(played, 0, played.shape[1]))
        save_take(take)
        write_audio(take.folder / PLAYED, recorded.backing, RATE)
        write_audio(take.folder / RAW, recorded.mic, RATE)
        takes.append(load_take(take.folder))
    return takes[::-1]


def demo_advice(take: Take, song: Song) -> list[str]:
    """Return what the window would say about a finished take of the demo tune."""
    if take.method not in JUDGED_METHODS:
        return []
    grid, tuning_cents = analyse_song(BEATS, song), analyse_song(TUNING, song)
    harmony = (analyse_song(HARMONY, song) or Harmony()).on_beats(grid)
    reference = JudgingReference(grid, tuning_cents, demo_part().target(), harmony=harmony)
    return as_lines(report_on(take, transcribe_take(take), reference).feedback)
