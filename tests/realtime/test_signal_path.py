"""The parts between the song, the speakers and the headphones, without threads."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import lag, level_db, noise, tone
from tests.realtime.rendering import render
from tutor_app.demo import tune as demo_tune
from tutor_app.demo.card import DemoCard
from tutor_app.practice.takes import timeline
from tutor_app.realtime import sound_check
from tutor_app.realtime.cleaning.monitor import Hear, HowlDetector, Monitor
from tutor_app.realtime.cleaning.spectrogram import ROW_HZ, Spectrogram, collect, no_columns
from tutor_app.realtime.playback.transport import Transport
from tutor_app.storage.takes.take import Take

RATE = 48_000
LOW = tone(110, 2, RATE)
STEEPEST = np.abs(np.diff(LOW)).max()


def test_switching_a_replay_makes_no_click_and_no_jump_in_time():
    transport = Transport(RATE, 1)
    transport.load(np.stack([LOW, -LOW]), RATE, np.array([[1, 0]] * 2), is_song=False)
    transport.play()
    before = render(transport, 5000)
    transport.set_mix(np.array([[0, 1]] * 2))
    (heard,) = np.hstack([before, render(transport, 5000)])
    assert np.abs(np.diff(heard)).max() < 1.3 * STEEPEST
    assert heard[:5000] == pytest.approx(LOW[:5000])
    assert heard[6000:] == pytest.approx(-LOW[6000:10_000])


def test_seeking_and_pausing_make_no_click():
    transport, blocks = Transport(RATE, 1), []
    transport.load(LOW[np.newaxis], RATE, np.ones((2, 1)), is_song=True)
    for command in (transport.play, lambda: transport.seek(1.002), transport.pause, transport.play):
        command()
        blocks.append(render(transport, 1000))
    assert np.abs(np.diff(np.hstack(blocks))).max() < 1.3 * STEEPEST


def test_switching_the_monitor_makes_no_click():
    card = DemoCard()
    output = card.open_output(card.devices()[2], quick=True)
    monitor, heard = Monitor(output, RATE, on_speakers=False), []
    for index, block in enumerate(LOW[:RATE].reshape(-1, 480)):
        monitor.add(block, -block, Hear.RAW if index // 7 % 2 else Hear.CLEANED)
        heard.append(output.take(480)[0][0])
    assert np.abs(np.diff(np.hstack(heard))).max() < 1.3 * STEEPEST
    assert level_db(np.hstack(heard)) == pytest.approx(level_db(LOW), abs=1)


def test_loud_playing_is_not_taken_for_a_howl():
    assert not HowlDetector(RATE, on_speakers=True).howls(2 * demo_tune.solo(RATE))
    assert HowlDetector(RATE, on_speakers=True).howls(tone(1500, 0.4, RATE))


def test_a_note_shows_in_its_row_at_its_level():
    Spectrogram(RATE, columns := no_columns()).add(tone(440, 1, RATE, 1), tone(440, 1, RATE, 0.1))
    spectra = collect(columns)
    assert ROW_HZ[spectra.raw_db[-1].argmax()] == pytest.approx(440, rel=0.02)
    assert (spectra.raw_db[-1].max(), spectra.cleaned_db[-1].max()) == pytest.approx(
        (0, -20), abs=2
    )


def test_a_drifting_take_with_a_stall_maps_onto_the_song_and_back():
    song = noise(10, RATE)
    track = ((0, 4800), (5 * RATE, 4848), (5 * RATE, 28_848), (10 * RATE, 28_896))
    take = Take(Path(), "", datetime.now(), RATE, 10 * RATE, delay_track=track)
    heard = timeline.in_take_time(song, take)[:, :]
    assert lag(heard[0, 9 * RATE : 9 * RATE + 2000], song[0]) + 9 * RATE == pytest.approx(
        28_886, abs=1
    )
    assert timeline.stalls_s(take) == [5]
    back = timeline.in_played_time(heard, take, 0, 10 * RATE)[:, :]
    for part in (slice(RATE, 4 * RATE), slice(6 * RATE, 9 * RATE)):
        assert np.corrcoef(back[0, part], song[0, part])[0, 1] > 0.95


@pytest.mark.parametrize(
    ("gains", "words"),
    [((1, 0), "check the right one"), ((0, 1), "check the left one"), ((30, 30), "overload")],
)
def test_the_sound_check_names_what_is_wrong(gains, words):
    heard = np.pad(np.array(gains) @ sound_check.check_signal(RATE, 2), (RATE // 4, RATE))
    mic = (heard + noise(heard.size, 1, rms=1e-4)).clip(-1, 1)
    verdict = sound_check.judge(mic, RATE, speakers=2, song_rms=None)
    assert not verdict.good and words in verdict.text
