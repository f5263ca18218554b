import pytest

from tutor_app.errors import WoodshedError
from tutor_app.music.song_state import Loop, Marker, Section, SongState


def test_a_section_runs_to_the_next_marker_or_the_end():
    state = SongState(markers=(Marker(4, "Verse"), Marker(20, "Solo")))
    assert state.sections(30) == (Section("Verse", 4, 20), Section("Solo", 20, 30))
    assert (state.marker_at(1), state.marker_at(19.99).name) == (None, "Solo")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Loop(2, 1), "end after it starts"),
        (lambda: Loop(1, 1.1), "at least 0.25 seconds"),
        (lambda: Loop(40, 50).within(30), "after the song ends"),
        (lambda: SongState(speed=float("nan")), "speed must be"),
        (lambda: SongState(semitones=13), "12 semitones"),
        (lambda: SongState(markers=(Marker(2, "B"), Marker(1, "A"))), "in order"),
    ],
)
def test_impossible_settings_are_refused(make, words):
    with pytest.raises(WoodshedError, match=words):
        make()
