"""The Sound tab: spectrograms, band gains and direction."""

from dataclasses import replace

import numpy as np
import pytest

from tests.ui.pixels import brightness
from tutor_app.cancel.interface import Status
from tutor_app.practice.snapshot import Mode
from tutor_app.realtime.cleaning.spectrogram import COLUMNS_PER_S, ROW_HZ, Spectra
from tutor_app.ui.views.column_pacer import ColumnPacer
from tutor_app.ui.views.spectrogram import AXIS_WIDTH, HISTORY_S


def columns(seconds, level_db):
    return np.full((round(seconds * COLUMNS_PER_S), ROW_HZ.size), float(level_db))


def test_a_note_is_drawn_beside_its_name_and_alike_in_both_pictures(staged):
    sound, c4 = staged.window.sound, columns(10, -120)
    c4[:, np.abs(ROW_HZ - 261.63) < 10] = -20
    staged.hear(c4, c4)
    raw, cleaned = brightness(sound.raw.grab()), brightness(sound.cleaned.grab())
    assert raw[:, 200].max() == pytest.approx(cleaned[:, 200].max(), abs=10)
    lettering = np.flatnonzero(raw[:, :AXIS_WIDTH].max(axis=1) > 80)
    names = np.split(lettering, np.flatnonzero(np.diff(lettering) > 1) + 1)
    assert len(names) == 4  # C8, C6, C4 and C2
    assert np.average(np.arange(len(raw)), weights=raw[:, 200] > 100) == pytest.approx(
        names[2].mean(), abs=1.5
    )


def test_a_quieter_cleaned_signal_looks_darker_and_bad_numbers_do_no_harm(staged):
    sound, raw_db = staged.window.sound, columns(1, -30)
    raw_db[0, :2] = np.nan, -np.inf
    staged.hear(raw_db, raw_db - 25)
    raw, cleaned = (brightness(view.grab())[40, -2] for view in (sound.raw, sound.cleaned))
    assert cleaned < raw - 40


def test_a_sound_scrolls_to_its_age_and_leaves_after_ten_seconds(staged):
    view, quiet = staged.window.sound.raw, columns(0.5, -120)
    for _ in range(7):  # so that the sound is in view while the ring buffer wraps
        staged.hear(quiet, quiet)
    staged.hear(columns(0.5, -20), quiet)
    for age_s in np.arange(0.5, HISTORY_S + 1, 0.5):
        staged.hear(quiet, quiet)
        line = brightness(view.grab())[40, AXIS_WIDTH:]
        ages_s = np.flatnonzero(line[::-1] > 100) * HISTORY_S / line.size
        if age_s < HISTORY_S:
            assert (ages_s[0], ages_s[-1]) == pytest.approx((age_s, age_s + 0.5), abs=0.05)
        else:
            assert (ages_s > HISTORY_S - 0.05).all()


def test_the_pictures_say_what_to_do_until_there_is_sound_and_then_keep_it(staged):
    view = staged.window.sound.raw
    assert brightness(view.grab())[:, AXIS_WIDTH:].max() > 100  # lettering
    staged.stage(mode=Mode.PLAYING)
    staged.hear(columns(10, -120), columns(10, -120))
    assert brightness(view.grab())[:, AXIS_WIDTH:].max() < 10
    staged.hear(columns(2, -20), columns(2, -20))
    last = brightness(view.grab())
    staged.stage(mode=Mode.STOPPED)
    for keys in ("F6", "F5"):
        staged.press(keys)
    staged.stage()
    assert np.array_equal(brightness(view.grab()), last)


def test_sound_that_went_by_behind_another_tab_outdates_the_pictures(staged):
    staged.hear(columns(2, -20), columns(2, -20))
    assert not staged.window.sound.raw.is_empty
    staged.press("F6")
    staged.stage(mode=Mode.PLAYING)
    assert staged.window.sound.raw.is_empty


def test_a_burst_from_the_sound_card_is_spread_over_frames_and_loses_nothing():
    pacer = ColumnPacer()
    burst = np.arange(2 * 6 * ROW_HZ.size, dtype=np.float32).reshape(2, 6, -1)
    frames = [pacer.next_frame(Spectra(*burst))]
    frames += [pacer.next_frame(Spectra(*burst[:, :0])) for _ in range(5)]
    assert all(frame.size for frame in frames[:3])
    assert np.array_equal(np.concatenate(frames, axis=1), burst)


def test_the_dial_asks_for_two_mics_and_then_points(staged):
    dial = staged.window.sound.dial
    assert "two mics" in dial.caption
    pair = replace(staged.session.snapshot().connection, input_channels=(0, 1))
    staged.stage(connection=pair, status=Status(angle_deg=-21.3))
    assert dial.caption == "Shown while the song plays"
    staged.stage(mode=Mode.PLAYING)
    assert dial.caption == "21° towards mic 2"


def test_the_bars_follow_the_band_gains(staged):
    centres_hz, gains = np.geomspace(50, 16_000, 39), np.linspace(0, 1, 39)
    bands = staged.window.sound.bands
    staged.stage(
        mode=Mode.PLAYING, status=Status(band_centres_hz=centres_hz, band_gains=np.ones(39))
    )
    full = brightness(bands.grab())[:-20, 42:] > 100
    for _ in range(15):
        staged.stage(status=Status(band_centres_hz=centres_hz, band_gains=gains))
    assert bands.heights == pytest.approx(gains, abs=0.01)
    shown = brightness(bands.grab())[:-20, 42:] > 100
    assert shown.sum() / full.sum() == pytest.approx(0.5, abs=0.03)
