"""Practising through a session: what is recorded, exported and remembered."""

import json
import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tests.helpers import cents_from, lag, level_db, read, tone, write
from tests.slow_cleaning import hold_first_cleaning
from tutor_app.demo import tune as demo_tune
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import Loop, Marker
from tutor_app.music.speed_trainer import Trainer
from tutor_app.practice.snapshot import Mode
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.practice.takes.passes import take_passes
from tutor_app.storage.takes.take import Passage

RATE = 32_000
MS = RATE // 1000
NOBODY = np.zeros(RATE, np.float32)


def export(me, take, content, **options):
    me.session.export(take, path := me.home / "out.wav", ExportOptions(content, **options))
    me.idle()
    return read(path)


def beats_known(me):
    return me.wait(lambda now: now.state.beats_sought).state


def test_each_pass_is_where_the_take_says_and_can_be_replayed_and_exported(start):
    me = start(solo=NOBODY, output_rate=48_000)
    me.session.adjust(pause_s=0.3, count_in=True, count_in_beats=1)
    me.session.set_loop(10, 11)
    take = me.take(5.2)
    raw, song, passes = read(take.folder / "raw.wav")[0], read(me.song)[0], take_passes(take)
    assert [one.number for one in passes[:3]] == [1, 2, 3]
    for one in passes[:3]:
        heard = raw[round(one.start_s * RATE) : round(one.stop_s * RATE)]
        assert lag(song, heard) == pytest.approx(10 * RATE, abs=MS)
        assert (one.song_s(one.start_s), one.song_s(one.stop_s)) == pytest.approx(
            (10, 11), abs=1e-3
        )
    assert passes[1].start_s - passes[0].stop_s == pytest.approx(0.3, abs=0.001)

    assert export(me, take, Content.CLEANED, pass_number=2).shape[1] == pytest.approx(RATE, abs=MS)
    (lined_up,) = export(me, take, Content.RAW, pass_number=2, from_song_start=True)
    assert abs(lag(lined_up, song)) <= MS and not lined_up[: 10 * RATE - MS].any()
    me.session.export(take, me.home / "all.wav", ExportOptions(from_song_start=True))
    me.told("Choose one pass")

    me.allow(0)
    me.session.replay(take, 2)
    now = me.now(lambda now: now.mode is Mode.PLAYING)
    assert now.replay.chosen == passes[1]
    assert passes[1].start_s <= now.position_s <= passes[1].stop_s + 0.001


def test_a_slow_take_in_another_key_is_exported_right(start, tmp_path):
    band = demo_tune.backing(RATE)[:, : 10 * RATE]
    gate = np.zeros(10 * RATE, np.float32)
    gate[round(4.5 * RATE) : 5 * RATE] = 1
    me = start(song=False, solo=gate * tone(1000, 10, RATE))
    me.open(write(tmp_path / "band.wav", band, RATE))
    me.session.adjust(speed=0.75, semitones=-2)
    me.session.set_loop(4, 5.5)
    take = me.take(5.2)
    second = take_passes(take)[1]
    assert (second.speed, second.stop_s - second.start_s) == pytest.approx((0.75, 2), abs=0.002)

    def onset_s(audio, rate):
        return np.argmax(np.abs(audio) > 0.5 * np.abs(audio).max()) / rate

    (played,) = export(me, take, Content.CLEANED, pass_number=2)
    assert cents_from(1000, played, RATE) == pytest.approx(-200, abs=5)
    (restored,) = export(me, take, Content.CLEANED, pass_number=2, from_song_start=True)
    assert cents_from(1000, restored, RATE) == pytest.approx(0, abs=5)
    assert onset_s(restored, RATE) == pytest.approx(4.5, abs=0.02)
    solo = export(me, take, Content.MIX, pass_number=2, backing_db=-60)[0]
    assert onset_s(solo, 44_100) == pytest.approx(0.5 / 0.75, abs=0.02)
    mix = export(me, take, Content.MIX, pass_number=2, backing_db=18)[0]
    backing = read(take.folder / "backing.wav")[0, round(second.start_s * RATE) :][: 2 * RATE]
    ours, heard = (np.abs(x[: 2 * r // 200 * 200]) for x, r in ((mix, 44_100), (backing, RATE)))
    assert lag(*(x.reshape(200, -1).mean(axis=1) - x.mean() for x in (ours, heard))) == 0


def test_the_trainer_is_recorded_pass_by_pass(start):
    me = start(solo=NOBODY)
    me.session.set_loop(2, 2.6)
    me.session.adjust(trainer=Trainer(start=0.8, step=0.1, passes=1, target=1))
    me.session.set_training(True)
    now = me.record_until(2.6)
    assert now.training.arrived and now.state.speed == 1
    passes = take_passes(me.finish())
    speeds = [one.passages[-1].speed for one in passes]
    assert speeds == sorted(speeds) and (speeds[0], speeds[-1]) == (0.8, 1)
    assert all(a.stop_s == pytest.approx(b.start_s, abs=0.001) for a, b in pairwise(passes))
    me.session.adjust(looping=False)
    assert me.wait().training is None


def test_the_speed_and_the_loop_come_back_after_the_trainer_and_after_quitting_in_it(start):
    me = start()
    me.session.set_speed(0.9)
    me.session.set_training(True)
    assert me.now().state.speed == 0.7
    me.session.set_training(False)
    assert (me.now().state.speed, me.now().state.looping) == (0.9, False)
    me.session.set_training(True)
    me.session.close()
    (saved,) = (me.home / "songs").glob("?" * 16 + ".json")
    assert json.loads(saved.read_text())["speed"] == 0.9
    assert start().now().state.speed == 0.9


def test_record_in_a_loop_that_is_playing_counts_in_from_its_start(start, monkeypatch):
    hold_first_cleaning(monkeypatch)
    me = start(solo=NOBODY)
    me.session.set_tempo(300)
    me.session.set_loop(2, 2.8)
    me.session.play()
    me.wait(lambda now: now.position_s > 2.3)
    me.record_until(2.4)
    me.session.pause()
    passes = take_passes(me.now(lambda now: now.takes).takes[0])
    assert [(one.number, one.passages[0].song_s) for one in passes] == [(1, 2), (2, 2)]
    assert passes[0].start_s > 0.8 and passes[0].duration_s == pytest.approx(0.8, abs=0.002)
    assert not me.now().state.count_in


def test_a_renamed_song_remembers_everything(start, tmp_path):
    me = start()
    beats_known(me)
    me.session.set_tempo(90)
    me.session.set_loop(3, 6)
    me.session.adjust(speed=0.8, semitones=2, cents=-14.0)
    me.session.add_marker()
    me.session.rename_marker(me.wait().state.markers[0], "<b>Solo</b> é")
    state = me.wait().state
    me.session.close()
    again = start(song=False)
    now = again.open(shutil.move(me.song, tmp_path / "renamed.wav"))
    assert now.state == state and now.position_s == 3
    assert (state.loop, state.grid.bpm) == (Loop(3, 6), pytest.approx(90))
    assert state.markers[0].name == "<b>Solo</b> é"


def test_a_damaged_state_keeps_what_makes_sense(start):
    me = start()
    me.session.adjust(semitones=3)
    me.session.close()
    (path,) = (me.home / "songs").glob("?" * 16 + ".json")
    bad = {"speed": 9, "loop": {"start_s": 5, "stop_s": 1}, "grid": {"times_s": [1]}}
    path.write_text(json.dumps(json.loads(path.read_text()) | bad))
    again = start()
    again.told("were damaged")
    state = again.wait().state
    assert (state.semitones, state.speed, state.loop) == (3, 1, None)


def test_impossible_values_get_a_clear_message_and_change_nothing(start):
    me = start()
    before = beats_known(me)
    for command, words in (
        (lambda: me.session.set_loop(8, 4), "must end after it starts"),
        (lambda: me.session.set_loop(4, 4.01), "at least 0.25 seconds"),
        (lambda: me.session.set_loop(40, 50), "after the song ends"),
        (lambda: me.session.set_speed(float("nan")), "25% to 150%"),
        (lambda: me.session.adjust(semitones=13), "at most 12 semitones"),
        (lambda: me.session.correct_beats(BeatGrid.halved), "No beat was found"),
        (me.session.tap, "Play the song"),
    ):
        command()
        me.told(words)
    assert me.wait().state == before


def test_beats_are_found_and_loops_and_markers_keep_to_them(start, tmp_path):
    me = start(song=False)
    me.open(write(tmp_path / "band.wav", demo_tune.backing(RATE)[:, : 15 * RATE], RATE))
    assert beats_known(me).grid.bpm == pytest.approx(104, abs=0.5)
    beat_s = 60 / 104
    for time_s in (2.2, 6.9):
        me.session.seek(time_s)
        me.session.add_marker()
    me.session.jump(forward=False)
    me.session.loop_section()
    loop = me.wait().state.active_loop
    assert (loop.start_s, loop.stop_s) == pytest.approx((4 * beat_s, 12 * beat_s), abs=0.01)
    me.session.jump(forward=True)
    now = me.wait()
    assert now.state.loop == Loop(loop.stop_s, 15) and now.position_s == loop.stop_s
    me.session.delete_marker(now.state.markers[0])
    me.session.correct_beats(BeatGrid.halved)
    state = me.wait().state
    assert state.markers == (Marker(loop.stop_s, "B"),)
    assert state.grid.bpm == pytest.approx(52, abs=0.5)
    me.session.find_beats()
    assert beats_known(me).grid.bpm == pytest.approx(104, abs=0.5)


def test_the_metronome_works_with_no_song_and_is_removed_from_the_take(start):
    me = start(song=False, solo=NOBODY)
    me.wait(lambda now: now.connection)
    me.session.start_metronome()
    me.session.set_tempo(150)
    me.session.stop()
    take = me.take(6)
    raw, cleaned = (read(take.folder / f"{name}.wav")[0] for name in ("raw", "cleaned"))
    first = round(take_passes(take)[0].start_s * RATE)
    assert take.metronome.bpm == pytest.approx(150)
    peaks = np.abs(raw[first:][: 10 * 400 * MS]).reshape(10, -1).argmax(axis=1)
    assert peaks.max() < 3 * MS
    assert level_db(cleaned) < level_db(raw) - 15


def test_restarting_a_take_begins_at_the_same_place_and_loses_nothing(start):
    me = start()
    me.session.seek(5)
    me.record_until(1)
    me.session.restart_take()
    me.wait(lambda now: now.can_undo_delete and now.recorded_s > 1)
    take = me.finish()
    assert (take.name, take.passages[0].song_s) == ("Take 2", 5)
    assert len(me.wait().takes) == 1
    me.session.undo_delete()
    assert me.idle().takes[1].duration_s >= 1


def test_a_stall_after_the_songs_end_is_not_marked(start):
    me = start()
    me.session.seek(28)
    me.record_until(2.7)
    me.card.outputs[0].dropouts += 1
    assert not me.idle().takes[0].stalls_s


def test_passes_count_from_one_after_a_moment_of_earlier_playback(start):
    take = start().take(2)
    moment = Passage(take.passages[0].played_sample, 9.0, samples=RATE // 20)
    rest = Passage(moment.played_sample + moment.samples, 2.0, pass_number=2)
    (only,) = take_passes(replace(take, passages=(moment, rest)))
    assert (only.number, only.passages) == (1, (rest,))
