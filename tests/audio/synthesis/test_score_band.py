import numpy as np
import pytest

from tests.helpers import cents_from, level_db
from tutor_app.audio.multitrack import PLAIN, Style
from tutor_app.audio.synthesis.plain_tones import PlainTones
from tutor_app.audio.synthesis.score_band import RATE, ScoreBand
from tutor_app.music.parts import Part, PartNote

LEAD = Part("Lead", (PartNote(0.5, 1.5, 69, bend=((0, -2), (0.4, -2), (0.5, 0))),), program=73)
DRUMS = Part("Drums", (), drums=True, unpitched=(PartNote(0.25, 0.3, 45),), pan=-1)


@pytest.fixture(scope="module")
def band():
    return ScoreBand([LEAD, DRUMS], 2, PlainTones())


def test_a_bent_note_is_played_on_time_at_any_speed_and_in_any_key(band):
    signal, left_to_stretch = band.version(Style(0.5, 3.2, (1, 0)))
    sound = signal[:, :][0]
    assert left_to_stretch == PLAIN
    assert np.flatnonzero(sound)[0] / RATE == pytest.approx(1, abs=0.001)
    assert cents_from(440, sound[RATE:][: round(0.8 * RATE)], RATE) == pytest.approx(120, abs=2)
    assert cents_from(440, sound[2 * RATE : 3 * RATE], RATE) == pytest.approx(320, abs=2)


def test_drums_keep_their_pitch_and_their_side(band):
    plain, moved = (band.version(Style(1, up, (0, 1)))[0][:, :] for up in (0, 5))
    assert np.array_equal(plain, moved) and level_db(plain[0]) > level_db(plain[1]) + 60


def test_the_sound_is_the_same_however_it_is_read_and_has_headroom(band):
    whole = band[:, :]
    pieces = [band[:, at : at + 10_007] for at in range(0, whole.shape[1], 10_007)]
    assert np.array_equal(np.hstack(pieces), whole)
    assert 0.49 < np.abs(whole).max() < 0.9
