"""Recording, replaying, importing and exporting, through a session in the demo room."""

import numpy as np
import pytest
import soundfile

from tests.helpers import lag, level_db, noise, read, write
from tests.slow_cleaning import hold_first_cleaning
from tutor_app.cancel.take import clean
from tutor_app.demo import room as demo_room
from tutor_app.demo.room import Scene
from tutor_app.practice.snapshot import Mode, Remedy
from tutor_app.practice.takes.export_options import FORMATS, Content, ExportOptions
from tutor_app.realtime.cleaning.monitor import Hear

RATE = 32_000
MS = RATE // 1000


def export(me, take, name, content, **options):
    path = me.home / name
    me.session.export(take, path, ExportOptions(content, **options))
    me.idle()
    return read(path)


def test_a_takes_three_files_line_up_and_the_backing_is_gone(start):
    me = start(solo=np.zeros(RATE, np.float32))
    me.record_until(4)
    me.wait(lambda now: (now.status.removed_db or 0) > 6)
    take = me.finish()
    raw, backing, cleaned = (read(take.folder / f"{n}.wav") for n in ("raw", "backing", "cleaned"))
    assert raw.shape[1] == backing.shape[1] == cleaned.shape[1] == take.samples
    assert abs(lag(raw[0], backing[0])) <= 1
    assert level_db(cleaned[:, 3 * RATE :]) < level_db(raw[:, 3 * RATE :]) - 6
    assert take.removed_db > 6
    assert not take.stalls_s and not take.warnings


@pytest.mark.parametrize("already_playing", [False, True])
def test_a_take_from_mid_song_is_exported_in_time_with_the_song(start, already_playing):
    me = start()
    me.session.seek(5)
    if already_playing:
        me.session.play()
        me.wait(lambda now: now.position_s > 6)
    raw = export(me, me.take(4), "raw.wav", Content.RAW, from_song_start=True)
    assert abs(lag(raw[0], read(me.song)[0])) <= MS
    assert not raw[:, : 4 * RATE].any()


def test_a_take_ends_by_itself_after_the_song_and_the_devices_stay_open(start):
    me = start()
    opened = list(me.card.outputs)
    for _ in range(2):
        me.allow(0)
        me.session.seek(29)
        me.session.record()
        now = me.idle()
    assert [take.name for take in now.takes] == ["Take 2", "Take 1"]
    assert now.takes[0].duration_s == pytest.approx(3.1, abs=0.1)
    assert me.card.outputs == opened


def test_every_format_and_content_can_be_exported(start):
    me = start()
    take = me.take(3)
    cleaned = read(take.folder / "cleaned.wav")
    assert np.array_equal(export(me, take, "c.wav", Content.CLEANED), cleaned)
    assert np.array_equal(export(me, take, "r.wav", Content.RAW), read(take.folder / "raw.wav"))
    for ending in FORMATS:
        solo = export(me, take, f"solo.{ending}", Content.CLEANED)
        assert level_db(solo) == pytest.approx(level_db(cleaned), abs=1)
    mix, alone = (export(me, take, "m.wav", Content.MIX, backing_db=db) for db in (0, -60))
    assert len(mix) == 2 and np.abs(mix).max() < 1
    assert np.array_equal(*alone) and not np.array_equal(*mix)


@pytest.mark.parametrize("target", ["raw.wav", "cleaned.wav", "the song"])
def test_an_export_is_refused_over_the_take_or_its_song(start, target):
    me = start()
    take = me.take(0.5)
    path = me.song if target == "the song" else take.folder / target
    before = path.read_bytes()
    me.session.export(take, path, ExportOptions())
    me.told("choose another name")
    assert path.read_bytes() == before


def test_a_replay_can_be_switched_and_leads_back_to_the_place_in_the_song(start):
    me = start(speed=2)
    take = me.take(2)
    me.session.seek(7)
    me.session.new_spectra()
    me.session.replay(take)
    me.session.set_hear(Hear.RAW)
    me.session.set_replay_backing(True)
    now = me.wait(lambda now: now.mode is Mode.STOPPED)
    assert now.replay.take == take and now.replay.with_backing
    assert len(me.session.new_spectra().raw_db)
    now = me.record_until(0.1)
    assert now.replay is None and now.position_s >= 7


def test_a_take_plays_before_its_cleaning_and_goes_on_in_the_cleaned_sound(start, monkeypatch):
    me, cleaning = start(), hold_first_cleaning(monkeypatch)
    me.session.set_tempo(240)
    me.session.seek(4)
    me.session.add_marker()
    me.record_until(2)
    me.session.pause()
    now = me.wait(lambda now: now.takes and cleaning.is_set())
    me.allow(0)
    me.session.replay(now.takes[0])
    me.session.set_loop(0.5, 1.5)
    me.session.set_speed(0.5)
    me.now()
    me.allow(0.8)
    raw = me.now(lambda now: now.position_s > 0.7)
    assert raw.mode is Mode.PLAYING and not raw.replay.take.finished
    assert (raw.state.speed, raw.state.loop) == (1, None)
    marks = raw.replay.state
    assert [marks.grid.bar_at(time_s) for time_s in (0.6, 1.6)] == [5, 6]
    assert [marker.name for marker in marks.markers] == ["A"]

    me.session.cancel_job(next(job.id for job in now.jobs if job.subject))
    me.session.clean_again(now.takes[0], "sbw")
    cleaned = me.now(lambda now: now.replay.take.finished)
    assert cleaned.mode is Mode.PLAYING and 0.7 < cleaned.position_s < 1
    assert (cleaned.replay.state.speed, cleaned.replay.state.loop) == (0.5, marks.loop)
    assert cleaned.replay.waveform.high.mean() < raw.replay.waveform.high.mean()


def test_a_take_can_be_renamed_and_deleted_while_it_is_being_cleaned(start, monkeypatch):
    me, cleaning = start(), hold_first_cleaning(monkeypatch)
    me.record_until(2)
    me.session.pause()
    (take,) = me.wait(lambda now: now.takes and cleaning.is_set()).takes
    me.session.rename_take(take, "keeper")
    assert me.wait().takes[0].name == "keeper"
    me.session.delete_take(take)
    assert me.told("was deleted").remedy is Remedy.UNDO_DELETE
    assert not me.wait().takes
    me.session.undo_delete()
    (back,) = me.idle().takes
    assert (back.name, back.samples, back.finished) == ("keeper", take.samples, True)


def test_cleaning_again_changes_the_method_and_not_the_raw_recording(start):
    me = start()
    take = me.take(2)
    raw = (take.folder / "raw.wav").read_bytes()
    me.session.clean_again(take, "sbw")
    assert (take.method, me.idle().takes[0].method) == ("offline", "sbw")
    assert (take.folder / "raw.wav").read_bytes() == raw


@pytest.mark.parametrize("started_s", [-3, 8])
def test_a_phone_recording_is_lined_up_whenever_it_was_started(start, started_s, tmp_path):
    me = start()
    song = read(me.song)
    heard = demo_room.play(Scene(RATE, reverb_s=0.05), backing=song, seconds=14).mic
    heard = np.hstack([noise(3, RATE, seed=1, rms=1e-4), heard])[:, (3 + started_s) * RATE :]
    me.session.import_recording(write(tmp_path / "phone.wav", heard[:, : 7 * RATE], RATE))
    (take,) = me.idle().takes
    assert take.name == "phone" and take.removed_db > 3
    raw = export(me, take, "raw.wav", Content.RAW, from_song_start=True)
    assert abs(lag(raw[0], song[0])) <= MS


def test_awkward_titles_and_names_stay_text(start, tmp_path):
    title = '=../<b>Café "練習" CON*?'
    with soundfile.SoundFile(song := tmp_path / "l'été [1].flac", "w", RATE, 1) as file:
        file.title = title
        file.write(noise(5, RATE)[0])
    me = start(song=False)
    assert me.open(song).song.title == title
    me.session.rename_take(me.take(0.5), "../../NUL <i>")
    me.idle()
    me.session.close()
    me = start(song=False)
    (take,) = me.open(song).takes
    assert (take.song_title, take.name) == (title, "../../NUL <i>")
    assert take.folder.resolve().parent.parent == me.session.takes_folder.resolve()
    name = me.session.export_name(take, ExportOptions(), "wav")
    assert "練習" in name and not set(name) & set('/\\<>"*?') and name[0] not in "=."


def test_if_the_room_model_fails_the_take_is_still_finished(start, monkeypatch):
    def fragile(*arguments, method, **keywords):
        assert method == "sbw"
        return clean(*arguments, method=method, **keywords)

    monkeypatch.setattr("tutor_app.cancel.take.clean", fragile)
    me = start()
    assert me.take(0.5).method == "sbw"
    assert me.told("unexpected").remedy is Remedy.OPEN_LOG
    me.session.log_path.write_text("")
