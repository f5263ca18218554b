from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.audio.synthesis.banks import sound_font
from tests.helpers import cents_from, level_db
from tutor_app.audio.synthesis.sound_bank import SoundBank
from tutor_app.audio.synthesis.voices import note_sound
from tutor_app.errors import WoodshedError

RATE = 16_000


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    path = tmp_path_factory.mktemp("bank") / "bank.sf2"

    def play_(data, key=69, velocity=127, program=0):
        path.write_bytes(data)
        return note_sound(SoundBank(path).voices(program, key, velocity, drums=False), 1, (), RATE)

    return play_


@pytest.mark.parametrize("compressed", [False, True])
def test_a_note_is_in_tune_is_held_by_its_loop_and_ends(play, compressed):
    left, right = play(sound_font([(52, 30)], compressed=compressed), key=57)
    assert cents_from(220, left[:RATE], RATE) == pytest.approx(30, abs=2)
    assert level_db(right[RATE // 2 : RATE]) == pytest.approx(-9, abs=0.3)
    assert left.size < 1.05 * RATE and abs(left[-1]) < 1e-3


@pytest.mark.parametrize(
    ("generators", "velocity", "down_db"),
    [((), 64, 11.9), ([(48, 150)], 127, 6), ([(37, 250)], 127, 24), ([(8, 4500)], 127, 24.1)],
    ids=["velocity", "attenuation", "sustain", "filter two octaves below"],
)
def test_levels_follow_the_bank(play, generators, velocity, down_db):
    sound = play(sound_font(generators), velocity=velocity)[0]
    assert level_db(sound[RATE // 2 : RATE]) == pytest.approx(-9 - down_db, abs=0.3)


def test_what_the_bank_lacks_is_a_plain_tone(play):
    for sound in (play(sound_font(), program=73), play(sound_font([(43, 0x3000)]))):
        assert cents_from(440, sound[0, :RATE], RATE) == pytest.approx(0, abs=2)


@pytest.mark.parametrize(
    ("data", "words"), [(b"ID3", "not a sound"), (sound_font()[:-50], "cut")], ids=["other", "cut"]
)
def test_a_file_that_is_no_bank_is_refused(play, data, words):
    with pytest.raises(WoodshedError, match=words):
        play(data)


@given(
    st.dictionaries(st.integers(1, 340), st.integers(0, 255), max_size=6),
    st.lists(st.tuples(st.integers(0, 60), st.integers(-(2**15), 2**15 - 1)), max_size=4),
)
def test_a_damaged_bank_is_refused_or_plays_finite_sound(play, damage, generators):
    data = bytearray(sound_font(generators))
    for from_end, value in damage.items():
        data[-from_end] = value
    with suppress(WoodshedError):
        assert np.isfinite(play(bytes(data))).all()
