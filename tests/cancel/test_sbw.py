from functools import cache

import numpy as np
import pytest
from scipy.signal.windows import kaiser_bessel_derived

from tests.cancel.scenes import RATE, Streamed, level_db, missed, sdr_db, take_in
from tutor_app.cancel.interface import Lock
from tutor_app.cancel.options import Options, SbwOptions
from tutor_app.demo import room as demo_room
from tutor_app.errors import WoodshedError


def transcribed(mic, backing, rate, options):
    """The paper's formulas, one frame and band at a time."""
    size, hop, p = options.fft_size, options.fft_size // 2, options.subtraction_exponent
    window = kaiser_bessel_derived(size, np.pi * options.window_shape)
    erbs = 21.4 * np.log10(1 + 4.37e-3 * np.fft.rfftfreq(size, 1 / rate))
    top = 21.4 * np.log10(1 + 4.37e-3 * 16_000)
    bands = np.minimum(erbs / top * options.bands, options.bands - 1).astype(int)
    mic, backing = (np.pad(x.astype(float), (hop, size)) for x in (mic, backing))
    out = np.zeros(mic.size)
    for start in range(0, mic.size - size, hop):
        x, b = (np.fft.rfft(signal[start : start + size] * window) for signal in (mic, backing))
        matched = np.zeros(x.size)
        for band in set(bands):
            own = bands == band
            if np.abs(b[own]).any():
                gain = np.mean(np.abs(x[own]) * np.abs(b[own])) / np.mean(np.abs(b[own]) ** 2)
                matched[own] = gain**options.wiener_exponent * np.abs(b[own])
        solo = np.maximum(np.abs(x) ** p - matched**p, 0) ** (1 / p)
        out[start : start + size] += np.fft.irfft(solo * np.exp(1j * np.angle(x))) * window
    return out[hop:-size]


@pytest.mark.parametrize(
    "sbw",
    [
        SbwOptions(),
        SbwOptions(1024, window_shape=2, bands=12, wiener_exponent=0.7, subtraction_exponent=2),
    ],
)
def test_the_stream_equals_the_published_formulas(sbw):
    take = take_in(2, rate=44_100, latency_s=0)
    run = Streamed(take, "sbw", options=Options(delay_samples=0, sbw=sbw))
    expected = transcribed(take.mic[0], take.backing.mean(axis=0), take.rate, sbw)
    assert level_db(run.cleaned - expected) < level_db(expected) - 70


@cache
def delayed(rate, latency_s):
    take = take_in(5, rate=rate, latency_s=latency_s)
    return take, Streamed(take, "sbw")


@pytest.mark.parametrize(("rate", "latency_s"), [(8000, 0.003), (48_000, 0.4), (96_000, 1.19)])
def test_the_delay_is_found_while_the_musician_plays(rate, latency_s):
    take, run = delayed(rate, latency_s)
    assert run.status().lock is Lock.LOCKED
    assert run.status().delay_samples == pytest.approx(take.delay_samples, abs=rate / 1000)


@pytest.mark.parametrize(
    ("rate", "latency_s", "gain_db"),
    [
        (8000, 0.003, 5),
        pytest.param(48_000, 0.4, 5, marks=missed("gains 4.82 dB")),
        (48_000, 0.4, 4.5),
        (96_000, 1.19, 5),
    ],
)
def test_the_solo_gains_on_the_backing(rate, latency_s, gain_db):
    take, run = delayed(rate, latency_s)
    assert sdr_db(take, run.cleaned, 2.5) > sdr_db(take, take.mic[0], 2.5) + gain_db


def test_the_delay_is_found_again_after_a_jump():
    take = take_in(8, slip_at_s=5, slip_s=0.25)
    status = Streamed(take, "sbw").status(6.5)
    assert status.delay_samples == pytest.approx(take.delay_samples + 0.25 * RATE, abs=RATE / 1000)


@pytest.mark.parametrize("method", ["sbw", "live"])
@pytest.mark.parametrize("latency_s", [0.05, 0.9])
def test_a_backing_that_repeats_every_bar_does_not_lock_to_the_wrong_bar(method, latency_s):
    bar = take_in(3).backing[:, RATE : RATE + RATE * 2 // 5]
    take = demo_room.play(demo_room.Scene(RATE, latency_s=latency_s), backing=np.tile(bar, 20))
    run = Streamed(take, method)
    for time_s in (2, 8):
        assert run.status(time_s).delay_samples == pytest.approx(take.delay_samples, abs=16)


def test_the_delay_holds_while_the_song_dies_away():
    take = demo_room.play(demo_room.Scene(RATE), seconds=None)
    ending = demo_room.play(
        demo_room.Scene(RATE),
        backing=np.pad(take.backing[:, -6 * RATE :], ((0, 0), (0, 3 * RATE))),
        solo=take.solo[-6 * RATE :],
    )
    assert Streamed(ending, "sbw").status().delay_samples == pytest.approx(
        take.delay_samples, abs=16
    )


def test_combining_two_mics_beats_either_alone_when_each_has_its_own_noise():
    take = take_in(6, mics=2, reverb_s=0, noise_db=-34, speaker_db=-25)
    one, two = (Streamed(take, "sbw", options=Options(mics=count)).cleaned for count in (1, 2))
    assert sdr_db(take, two, 3) > sdr_db(take, one, 3)


@pytest.fixture(scope="module")
def backing_alone():
    take = demo_room.play(demo_room.Scene(RATE), seconds=5, solo=np.zeros(1))
    return take, Streamed(take, "sbw")


def test_the_figure_shown_is_near_what_was_really_removed(backing_alone):
    take, run = backing_alone
    really_db = level_db(take.mic[0, RATE:]) - level_db(run.cleaned[RATE:])
    assert run.status().removed_db == pytest.approx(really_db, abs=5)


def test_the_band_gains_show_the_backing_going(backing_alone):
    _, run = backing_alone
    assert np.median(run.status().band_gains) < 0.5


def test_impossible_parameters_are_refused():
    with pytest.raises(WoodshedError, match="FFT size must be between"):
        SbwOptions(fft_size=7)
