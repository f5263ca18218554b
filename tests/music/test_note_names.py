import pytest

from tutor_app.errors import WoodshedError
from tutor_app.music.chords import Chord, Key
from tutor_app.music.note_names import Naming, a4_hz, to_midi


def test_notes_and_chords_are_spelled_by_the_written_key():
    assert [Naming(key=Key(tonic)).name(68) for tonic in (3, 4)] == ["A♭4", "G♯4"]
    assert Naming(key=Key(3, minor=True)).name(59) == "C♭4"
    trumpet = Naming(instrument_key="B♭", key=Key(2))
    assert (trumpet.name(66), trumpet.chord(Chord(11, "min"))) == ("G♯4", "C♯m")


def test_names_follow_the_instrument_and_a4():
    names = [Naming(instrument_key=key).name(58) for key in ("C", "B♭", "E♭", "F")]
    assert names == ["B♭3", "C4", "G4", "F4"]
    assert Naming(a4_hz=442).read(to_midi(440)) == ("A4", pytest.approx(-7.85, abs=0.01))
    assert Naming(a4_hz=415).read(to_midi(415)) == ("A4", pytest.approx(0, abs=0.01))
    with pytest.raises(WoodshedError, match="A4"):
        Naming(a4_hz=44)


@pytest.mark.parametrize(("own_hz", "song_hz"), [(440, 439.7), (415, 415.1), (466, 465.9)])
def test_a_song_s_tuning_is_read_as_the_a4_nearest_to_the_player_s(own_hz, song_hz):
    assert a4_hz(Naming(own_hz).nearest_tuning_cents(-1)) == pytest.approx(song_hz, abs=0.05)
