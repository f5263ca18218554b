"""Tapping the beat, against a playhead and a clock that the test moves."""

from types import SimpleNamespace

import pytest

from tutor_app.jobs.runner import JobRunner
from tutor_app.music.song_state import SongState
from tutor_app.practice.controllers.beat_editor import BeatEditor
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.song_analyses import SongAnalyses
from tutor_app.practice.songs.song import demo_song, metronome_song
from tutor_app.storage.songs import save_state


@pytest.fixture
def tap(tmp_path, monkeypatch):
    notices = Notices(tmp_path / "log")
    playback = PlaybackControl(
        SimpleNamespace(engine=None), Preferences(tmp_path / "settings", notices)
    )
    practice = PracticeSettings(playback, tmp_path, notices)
    editor = BeatEditor(
        playback, practice, SongAnalyses(tmp_path, JobRunner(notices.report), notices), notices
    )

    def tap_(song, times_s):
        practice.set_song(song)
        with monkeypatch.context() as patch:
            patch.setattr(PlaybackControl, "playing", True)
            for time_s in times_s:
                clock = SimpleNamespace(monotonic=lambda time_s=time_s: 100 + time_s)
                patch.setattr("tutor_app.practice.controllers.beat_editor.time", clock)
                playback.position_s = time_s
                editor.tap()
        return practice.state.grid

    return tap_


def test_four_taps_give_a_song_its_beats_and_a_stray_one_before_them_is_forgotten(tap):
    grid = tap(demo_song(), [1.0, 6.21, 6.69, 7.2, 7.71])
    assert grid.bpm == pytest.approx(120, abs=1)
    assert grid.bar_start_s(grid.bar_at(6.3)) == pytest.approx(6.2, abs=0.01)


def test_taps_set_the_metronomes_tempo(tap):
    assert tap(metronome_song(), [0, 0.75, 1.5, 2.25]).bpm == pytest.approx(80)


def test_a_song_left_without_beats_is_searched_again_when_it_is_next_opened(tmp_path):
    notices, song = Notices(tmp_path / "log"), demo_song()
    playback = PlaybackControl(
        SimpleNamespace(engine=None), Preferences(tmp_path / "settings", notices)
    )
    save_state(tmp_path, song.id, SongState(speed=0.5, beats_sought=True))
    (practice := PracticeSettings(playback, tmp_path, notices)).set_song(song)
    assert practice.state == SongState(speed=0.5)
