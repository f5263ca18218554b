"""The analysers' life cycle as songs open, with analysers that note each time they run."""

import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from tutor_app.analysis.analysers import BEATS, TUNING
from tutor_app.jobs.runner import JobRunner
from tutor_app.music.attacks import Attacks
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import Harmony
from tutor_app.practice.controllers.song_analyses import SongAnalyses
from tutor_app.practice.songs.song import metronome_song

GRID = BeatGrid.steady(120, 4)


def song(name):
    silence = metronome_song()
    return replace(silence, id=name, view=replace(silence.view, is_metronome=False))


@pytest.fixture
def rig(tmp_path, monkeypatch):
    rig = SimpleNamespace(ran=[], errors=[], tuning=lambda progress: 7.0)

    def find_beats(audio, rate, *, progress):
        rig.ran.append("beats")
        return GRID

    def backing_tuning(audio, rate, *, progress):
        rig.ran.append("tuning")
        return rig.tuning(progress)

    def run(song, until=None, **options):
        rig.analyses.tick(song, **options)
        while jobs.pending() and not (until and until()):
            time.sleep(0.001)
            jobs.tick()
            rig.analyses.tick(song, **options)
        return rig.analyses.result(BEATS), rig.analyses.result(TUNING)

    monkeypatch.setattr("tutor_app.analysis.backing.beats.find_beats", find_beats)
    monkeypatch.setattr("tutor_app.analysis.backing.tuning.backing_tuning", backing_tuning)
    monkeypatch.setattr(
        "tutor_app.analysis.backing.chords.find_harmony", lambda *_, **__: Harmony()
    )
    monkeypatch.setattr(
        "tutor_app.analysis.backing.attacks.find_attacks", lambda *_, **__: Attacks()
    )
    jobs = JobRunner(rig.errors.append)
    rig.analyses = SongAnalyses(tmp_path, jobs, SimpleNamespace(report=rig.errors.append))
    rig.run = run
    return rig


def test_a_song_is_analysed_once_and_then_read_from_the_cache(rig):
    assert rig.run(song("a")) == rig.run(song("a")) == (GRID, 7.0)
    assert (rig.ran, rig.errors) == (["beats", "tuning"], [])


def test_neither_the_metronome_nor_beats_that_are_known_are_searched(rig):
    assert rig.run(metronome_song()) == (None, None)
    assert rig.run(song("a"), skip=[BEATS]) == (None, 7.0)
    assert rig.ran == ["tuning"]


def test_a_failure_is_reported_once_and_is_not_cached(rig):
    rig.tuning = lambda progress: 1 / 0
    assert rig.run(opened := song("a")) == (GRID, None)
    assert rig.analyses.finished(TUNING) and len(rig.errors) == 1
    rig.tuning = lambda progress: 3.0
    rig.analyses.run_again(TUNING)
    assert rig.run(opened) == (GRID, 3.0)


def test_a_result_that_arrives_after_its_song_was_closed_is_not_used(rig):
    started, release = threading.Event(), threading.Event()
    rig.tuning = lambda progress: started.set() or (release.wait() and -30.0)
    rig.run(song("a"), until=started.is_set)
    rig.tuning = lambda progress: 7.0
    rig.run(second := song("b"), until=lambda: rig.analyses.finished(TUNING))
    release.set()
    assert rig.run(second) == (GRID, 7.0)
