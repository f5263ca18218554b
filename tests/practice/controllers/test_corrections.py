"""Corrections of chords and beats, as the song is opened again under a new analysis."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pytest

from tutor_app.analysis.analysers import BEATS, HARMONY, TUNING
from tutor_app.music.beat_grid import SURE, BeatGrid
from tutor_app.music.chords import ChordSpan, Harmony, Key, KeySpan, parse_chord
from tutor_app.music.note_names import Naming
from tutor_app.practice.controllers.beat_editor import BeatEditor
from tutor_app.practice.controllers.chord_editor import ChordEditor
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.songs.song import metronome_song

SILENCE = metronome_song()
SONG = replace(SILENCE, id="a", view=replace(SILENCE.view, is_metronome=False, duration_s=8.0))
TIMES_S = tuple(index / 2 + 0.001 * (index % 3) for index in range(16))
GRID = BeatGrid(TIMES_S, confidence=(0.9,) * 16, bar_confidence=0.5)
LATER_GRID = replace(GRID, times_s=tuple(t + 0.1 * (t > 3.9) for t in TIMES_S))


def heard(names):
    step_s = 8 / len(names.split())
    spans = (
        ChordSpan(step_s * index, step_s * (index + 1), parse_chord(name), 0.9)
        for index, name in enumerate(names.split())
    )
    return Harmony(tuple(spans), (KeySpan(0, 8, Key(0), 0.9),))


class Opened:
    def __init__(self, folder, harmony="C F G7 C", grid=GRID, **naming):
        notices = Notices(folder / "log")
        preferences = SimpleNamespace(settings=SimpleNamespace(naming=Naming(**naming)))
        playback = PlaybackControl(SimpleNamespace(engine=None), Preferences(folder / "s", notices))
        results = {BEATS: grid, HARMONY: heard(harmony), TUNING: -5.0}
        analyses = SimpleNamespace(finished=bool, failed=lambda _: False, result=results.get)
        self.playback, self.analyses = playback, analyses
        self.practice = PracticeSettings(playback, folder, notices)
        self.beats = BeatEditor(playback, self.practice, analyses, notices)
        self.chords = ChordEditor(playback, self.practice, analyses, preferences)
        self.practice.set_song(SONG)
        self.read()

    def read(self):
        self.beats.tick()
        self.chords.tick()
        self.practice.save()
        chart = self.chords.chart
        return chart.key_label(0), " ".join(chord.label for chord in chart.chords)


@pytest.mark.parametrize(
    ("naming", "changes", "expected"),
    [
        ({}, {"semitones": 3}, ("E♭ major", "E♭ A♭ B♭7 E♭")),
        ({"instrument_key": "E♭"}, {"semitones": 2}, ("B major (sounds D)", "B E F♯7 B")),
        ({"a4_hz": 415.0}, {}, ("D♭ major", "D♭ G♭ A♭7 D♭")),
        ({}, {"cents": -80.0}, ("B major", "B E F♯7 B")),
    ],
)
def test_the_chart_is_written_as_the_player_must_play_it(tmp_path, naming, changes, expected):
    song = Opened(tmp_path, **naming)
    song.practice.adjust(changes)
    assert song.read() == expected


def test_a_chord_and_key_corrected_while_transposed_outlive_a_new_analysis(tmp_path):
    song = Opened(tmp_path, grid=None, instrument_key="B♭")
    song.practice.adjust({"semitones": 3})
    song.chords.correct([(2.1, 3.9)], parse_chord("Gm7"))
    song.chords.correct_key(Key(2, minor=True))
    assert song.read() == ("D minor (sounds C)", "F Gm7 C7 F")
    song.practice.adjust({"semitones": 0})
    song.read()
    again = Opened(tmp_path, "Am Am Bb Bb G G E E", grid=None)
    assert again.read() == ("A minor", "Am Am Dm7 G G E E")
    again.chords.restore([(3, 4)])
    again.chords.correct_key(None)
    assert again.read() == ("C major", "Am Am Dm7 B♭ G G E E")


def test_a_better_analyser_replaces_beats_only_if_they_were_not_corrected(tmp_path, monkeypatch):
    def after_an_update():
        monkeypatch.setitem(vars(BEATS), "version", BEATS.version + 1)
        return Opened(tmp_path, grid=LATER_GRID)

    assert Opened(tmp_path).practice.state.grid == GRID
    song = after_an_update()
    assert song.practice.state.grid == LATER_GRID
    song.beats.correct(lambda grid: grid.with_downbeat(0.5))
    song.read()
    grid = after_an_update().practice.state.grid
    assert (grid.downbeat, grid.bar_confidence) == (1, 1)


def test_the_first_release_s_beats_are_kept_and_doubted_where_new_ones_differ(tmp_path):
    stored = {"version": 1, "beats_sought": True, "grid": {"times_s": TIMES_S, "downbeat": 2}}
    (tmp_path / "a.json").write_text(json.dumps(stored))
    grid = Opened(tmp_path, grid=LATER_GRID).practice.state.grid
    assert (grid.times_s, grid.downbeat) == (TIMES_S, 2)
    assert [chance >= SURE for chance in grid.confidence] == [True] * 8 + [False] * 8


@pytest.mark.parametrize("corrected_meanwhile", [False, True])
def test_the_band_s_beats_replace_even_tapped_ones(tmp_path, monkeypatch, corrected_meanwhile):
    song, asked = Opened(tmp_path, grid=None), []
    song.analyses.follow_taps = lambda taps_s, then: asked.append(then)
    clock = SimpleNamespace(monotonic=lambda: 100 + song.playback.position_s)
    monkeypatch.setattr("tutor_app.practice.controllers.beat_editor.time", clock)
    monkeypatch.setattr(PlaybackControl, "playing", True)
    for song.playback.position_s in (1.0, 1.51, 2.0, 2.52):
        song.beats.tap()
        song.beats.tick()
    assert not asked
    for song.playback.position_s in (6.0, 7.0):
        song.beats.tick()
    if corrected_meanwhile:
        song.beats.set_tempo(90)
    (then,) = asked
    then(GRID)
    assert song.practice.state.grid.bpm == pytest.approx(90 if corrected_meanwhile else 120, abs=1)
    assert (song.practice.state.grid.times_s == TIMES_S) != corrected_meanwhile
