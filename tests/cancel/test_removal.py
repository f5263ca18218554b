"""The figure against the true gain in the solo-to-error ratio."""

from itertools import product

import numpy as np
import pytest

from tests.cancel.scenes import RATE, held_note, missed, sdr_db, take_in
from tutor_app.cancel.removal import ErrorEnergy, in_words, removed_db
from tutor_app.cancel.take import clean
from tutor_app.demo import room as demo_room

MOST_OVER_DB, MOST_UNDER_DB = 4, 10


def gain_db(take, cleaned):
    return sdr_db(take, cleaned) - sdr_db(take, take.mic[0])


def clipping_speakers():
    plain = take_in(8)
    knee = 1.2 * plain.backing.std()
    heard = demo_room.play(demo_room.Scene(RATE), backing=knee * np.tanh(plain.backing / knee))
    return demo_room.DemoTake(heard.mic, plain.backing, heard.solo, RATE, heard.delay_samples)


def exact_unison():
    song = take_in(10).backing * 0.5
    song[:, 3 * RATE :] += held_note("A3", 7)
    solo = np.pad(held_note("A3", 6, phase=1.0), (4 * RATE, 0))
    return demo_room.play(demo_room.Scene(RATE), solo=solo, backing=song)


TAKES = {
    "plain": lambda: take_in(8),
    "quiet speakers": lambda: take_in(8, speaker_db=-28),
    "a second late": lambda: take_in(8, latency_s=1.0),
    "clipping speakers": clipping_speakers,
    "exact unison": exact_unison,
}


MISSES = {
    ("exact unison", "sbw"): missed("takes the solo for backing"),
    ("exact unison", "offline"): missed("33 dB too high: a note absorbed whole leaves no sign"),
}


@pytest.mark.parametrize(
    ("name", "method"),
    [
        pytest.param(*case, marks=MISSES.get(case, ()))
        for case in product(TAKES, ["sbw", "live", "offline"])
    ],
)
def test_the_figure_is_near_the_true_gain_and_errs_low(name, method):
    take = TAKES[name]()
    result = clean(take.mic, take.backing, RATE, method=method)
    assert -MOST_UNDER_DB < result.removed_db - gain_db(take, result.audio) < MOST_OVER_DB


def test_the_published_formulas_harm_a_take_with_quiet_speakers_and_the_figure_says_so():
    take = take_in(8, speaker_db=-28)
    result = clean(take.mic, take.backing, RATE, method="sbw")
    assert gain_db(take, result.audio) < -5
    assert -MOST_UNDER_DB < result.removed_db - gain_db(take, result.audio) < MOST_OVER_DB
    assert "more harm than good" in in_words(result.removed_db)


def test_one_bad_stretch_is_not_hidden_by_many_good_ones():
    parts = [ErrorEnergy(1, 1e-4)] * 9 + [ErrorEnergy(1, 1)]
    assert removed_db(parts) == pytest.approx(10, abs=0.1)
    assert removed_db([]) is None


def test_little_gain_is_called_little():
    assert in_words(-1.0) == "The cleaning gained little or nothing."
    assert in_words(4.2) == "The cleaning did little: about 4 dB of backing was removed."
    assert in_words(21.0) == "About 21 dB of backing was removed."
