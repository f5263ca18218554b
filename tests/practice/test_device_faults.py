"""Whatever the devices do, the musician is told and the take is kept."""

from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import cents_from, lag, level_db, noise, read, tone, write
from tutor_app.cancel import methods
from tutor_app.cancel.interface import Lock, Trouble
from tutor_app.cancel.sbw import Sbw
from tutor_app.demo.card import HEADPHONES, SPEAKERS, DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.cleaning import kernels
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode, Remedy, Severity
from tutor_app.practice.takes.export import export_take
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.storage.takes.folder import save_take

RATE = 32_000
MS = RATE // 1000
ROOM = {
    "layout": np.arange(3),
    "weights": np.zeros([1] * 5),
    "covariance": np.zeros([1] * 3),
    "drift_ppm": np.zeros(()),
}


@pytest.mark.parametrize("faults", ["unplugged", "frozen hangs_on_close"])
def test_a_lost_device_is_reported_keeps_the_take_and_works_when_it_is_back(start, faults):
    me = start()
    recorded_s = me.record_until(1).recorded_s
    for fault in faults.split():
        setattr(me.faults, fault, True)
    me.told_within(2, "The mic (Demo room mics) is not responding")
    me.told("has been kept")
    now = me.idle()
    assert now.connection is None and not now.demo
    assert now.takes[0].finished and now.takes[0].duration_s >= recorded_s
    me.faults.unplugged = me.faults.frozen = False
    now = me.wait(lambda now: now.connection)
    assert "devices" not in [banner.key for banner in now.banners] and now.position_s > 0.5
    assert me.take(0.5).name == "Take 2"


def test_the_remembered_device_is_used_after_the_list_is_reordered(start):
    me = start()
    me.session.configure(output=SPEAKERS)
    me.session.close()
    me = start()
    me.faults.reordered = True
    me.session.refresh_devices()
    now = me.wait(lambda now: now.connection and now.devices[0].id == HEADPHONES)
    assert now.connection.output.id == SPEAKERS


def test_with_no_sound_card_it_opens_in_the_demo_room(tmp_path):
    card = DemoCard()
    card.faults.unplugged = True
    session = Session(home=tmp_path, card=card)
    try:
        now = session.wait_until(lambda now: now.connection and now.song, 120)
    finally:
        session.close()
    assert now.demo and "demo room" in now.banners[0].text


def test_a_song_of_ones_own_leads_from_the_demo_room_back_to_the_chosen_devices(start):
    me = start()
    me.session.configure(output=HEADPHONES)
    me.session.set_demo(True)
    me.session.configure(output=SPEAKERS)
    me.session.open_song(me.song)
    assert me.wait(lambda now: now.connection and not now.demo).connection.output.id == HEADPHONES


def test_a_mic_of_zeros_points_to_mute_switches_and_permission_until_it_is_back(start):
    me = start()
    me.faults.mic = lambda mic: 0 * mic
    me.told_within(2, "permission")
    me.faults.mic = None
    me.wait(lambda now: not now.banners)


@pytest.mark.parametrize("rates", [(44_100, 48_000), (96_000, 96_000), (16_000, 16_000)])
def test_any_pair_of_rates_records_at_the_right_pitch(start, rates, tmp_path):
    song = write(tmp_path / "a.wav", tone(440, 9, RATE) + noise(9, RATE, rms=0.03), RATE)
    scene = Scene(rates[0], reverb_s=0)
    me = start(scene, output_rate=rates[1], solo=np.zeros(9, np.float32), song=False)
    banners = me.open(song).banners
    take = me.take(3)
    raw, backing = (read(take.folder / name)[0] for name in ("raw.wav", "backing.wav"))
    assert take.rate == rates[0] and not take.stalls_s
    assert abs(cents_from(440, raw, take.rate)) < 1
    assert abs(lag(np.diff(raw), np.diff(backing))) <= take.rate / 1000
    assert any("headset" in banner.text for banner in banners) == (rates[0] == 16_000)


@pytest.mark.parametrize("wiring", [(0, 0, 1, 0, 0, 0, 0, 0), (0, 1), (1, 1), (1, -1)])
def test_the_instrument_is_found_on_any_input_at_full_level(start, wiring):
    solo = noise(5, RATE, seed=1)[0]
    me = start(Scene(RATE, reverb_s=0, headphones=True), inputs=len(wiring), solo=solo)
    me.faults.mic = lambda mic: np.outer(wiring, mic[0])
    now = me.record_until(2)
    take = me.finish()
    assert now.connection.input_channels == take.channels == (wiring.index(1),)
    assert now.level_db > -20
    (cleaned,) = read(take.folder / "cleaned.wav")
    assert level_db(cleaned[RATE:]) == pytest.approx(level_db(solo), abs=0.5)


def test_chosen_inputs_are_the_only_ones_recorded(start):
    me = start(inputs=8)
    me.faults.mic = lambda mic: np.outer(np.arange(8) == 5, mic[0])
    me.session.configure(input_channels=(5,))
    me.wait(lambda now: now.connection and now.connection.input_channels == (5,))
    (raw,) = read(me.take(1).folder / "raw.wav")
    assert level_db(raw) > -40


def test_a_pair_chosen_by_hand_is_kept_when_a_take_is_cleaned_again_or_recovered(start):
    me = start(inputs=2)
    me.faults.mic = lambda mic: np.outer((1, 1), mic[0])  # left to itself, a copy is not a pair
    me.session.configure(input_channels=(0, 1))
    me.wait(lambda now: now.connection)
    take = me.take(1)
    me.session.clean_again(take, "sbw")
    again = me.idle().takes[0]
    assert (again.method, again.channels) == ("sbw", (0, 1))
    me.session.close()
    save_take(replace(take, finished=False, channels=(0,)))
    recovered = start(inputs=2).idle().takes[0]
    assert recovered.finished and recovered.channels == (0, 1)


def test_a_pair_chosen_later_does_not_give_an_older_take_a_silent_input(start):
    me = start(inputs=2)
    me.faults.mic = lambda mic: np.outer((0, 1), mic[0])
    take = me.take(1)
    me.session.configure(input_channels=(0, 1))
    me.session.clean_again(take, "sbw")
    again = me.idle().takes[0]
    assert (again.method, again.channels) == ("sbw", (1,))


def test_clipping_lights_the_lamp_and_warns_while_it_lasts(start):
    me = start()
    me.faults.mic = lambda mic: 100 * mic
    me.session.record()
    me.told("clipping")
    assert me.wait().clipping
    me.faults.mic = None
    me.wait(lambda now: not now.clipping and not any("clip" in b.text for b in now.banners))


def test_after_a_silent_stall_it_locks_again_marks_the_take_and_exports_in_time(start):
    me = start()
    before = me.record_until(4)
    stalled_s, me.faults.stall_s = before.recorded_s, 0.5
    now = me.record_until(stalled_s + 6)
    take = me.finish()
    assert now.status.lock is Lock.LOCKED and now.status.removed_db > before.status.removed_db - 2
    assert now.status.delay_samples > before.status.delay_samples
    assert take.stalls_s == pytest.approx([stalled_s + 0.5], abs=1.5)
    export_take(take, me.home / "out.wav", ExportOptions(Content.RAW, from_song_start=True))
    out, song = read(me.home / "out.wav")[0], read(me.song)[0]
    for second in (1, len(out) // RATE - 2):
        part = slice(second * RATE, (second + 1) * RATE)
        assert abs(lag(out[part], song[part])) <= MS


def test_a_replay_does_not_blame_the_mic(start, monkeypatch):
    me = start()
    take, status = me.take(2), Sbw.status
    troubles = (Trouble.VOICE_PROCESSING,)
    monkeypatch.setattr(Sbw, "status", lambda self: replace(status(self), troubles=troubles))
    me.session.replay(take, 1)
    now = me.wait(lambda now: now.replay and now.mode is Mode.PLAYING and now.status.troubles)
    assert not any("processing the mic" in banner.text for banner in now.banners)


def test_the_sound_check_sets_the_level_although_the_speakers_wake_late(start):
    me = start(Scene(RATE, reverb_s=0.05, speaker_db=0), solo=np.zeros(9, np.float32))
    me.session.seek(3)
    me.faults.swallow_s = 0.3
    me.session.sound_check()
    told = me.told("The mic hears the speakers")
    assert told.severity is Severity.INFO
    assert me.wait().position_s == 3
    raw = read(me.take(2).folder / "raw.wav")
    assert level_db(raw[:, RATE:]) == pytest.approx(-30, abs=3)
    assert told.remedy is Remedy.RESTORE_VOLUME and "turned down, from −6 to" in told.text
    me.session.restore_volume()
    assert me.now().settings.volume_db == -6


def test_the_sound_check_says_when_the_speakers_are_not_heard(start):
    me = start(Scene(RATE, reverb_s=0, headphones=True))
    me.session.sound_check()
    me.told("does not hear the speakers")
    assert me.wait().settings.volume_db == -6


def test_the_monitor_warns_before_using_the_speakers_and_mutes_a_howl(start):
    me = start(Scene(RATE, reverb_s=0, latency_s=0.02, speaker_db=10))
    me.session.set_monitor(True)
    assert me.told("can howl").remedy is Remedy.MONITOR_ANYWAY
    assert not me.wait().monitoring
    me.session.set_monitor(True, on_speakers=True)
    me.told("began to howl")
    assert not me.wait().monitoring


def test_the_monitor_stays_on_in_headphones(start):
    me = start()
    me.session.configure(monitor_output=HEADPHONES)
    me.session.set_monitor(True)
    assert me.record_until(3).monitoring
    assert [stream.device.id for stream in me.card.outputs] == [SPEAKERS, HEADPHONES]
    me.session.set_monitor(False)
    me.wait(lambda now: len(me.card.outputs) == 1)


def test_recording_does_not_wait_for_the_room_model_to_be_compiled(start, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(kernels, "ready", lambda: False)
        me = start()
        me.session.configure(method="live")
        assert me.record_until(1).method == "sbw"
        me.session.pause()
        assert not me.wait(lambda now: now.takes).takes[0].finished
    me.wait(lambda now: now.method == "live" and now.takes[0].finished)


def test_a_bug_in_the_live_cleaning_is_logged_and_does_not_stop_the_take(start, monkeypatch):
    me = start()
    me.record_until(0.5)
    with monkeypatch.context() as patch:
        patch.setattr(Sbw, "process", lambda *_: 1 / 0)
        assert me.told("unexpected").remedy is Remedy.OPEN_LOG
        recorded_s = me.wait().recorded_s
        assert me.wait(lambda now: now.recorded_s > recorded_s + 1).mode is Mode.RECORDING
    assert me.finish().finished
    assert me.session.log_path.read_text().count("ZeroDivisionError") == 1
    me.session.log_path.write_text("")


def test_a_room_is_remembered_for_its_own_pair_of_devices(start, monkeypatch):
    given = []

    def make_canceller(*arguments, room=None, **keywords):
        given.append(room)
        return make(*arguments, **keywords)

    make = methods.make_canceller
    monkeypatch.setattr(methods, "make_canceller", make_canceller)
    with monkeypatch.context() as patch:
        patch.setattr(Sbw, "room", lambda _: ROOM)
        start().session.close()
    me = start()
    assert given[-1]["layout"].tolist() == [0, 1, 2]
    me.session.configure(output=HEADPHONES)
    me.wait(lambda now: now.connection and now.connection.output.id == HEADPHONES)
    assert given[-1] is None
