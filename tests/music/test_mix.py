import pytest

from tutor_app.errors import WoodshedError
from tutor_app.music.mix import Fader, distinct_names, gains, with_muted

MIX = tuple(map(Fader, distinct_names(["Guitar", "Lead", "Guitar", "Lead vocal", "Song_(Drums)"])))


def test_a_solo_silences_the_others_and_overrides_a_mute():
    mix = Fader("a", -6), Fader("b", muted=True), Fader("c")
    assert gains(mix) == pytest.approx((0.5, 0, 1), abs=0.01)
    assert gains((mix[0], Fader("b", muted=True, soloed=True), mix[2])) == (0, 1, 0)


def test_numbered_names_never_collide():
    assert distinct_names(["a", "a (1)", "a"]) == ["a (2)", "a (1)", "a (3)"]


@pytest.mark.parametrize(
    ("name", "muted"),
    [("lead", [1]), ("guitar", [0, 2]), ("Guitar (2)", [2]), ("drums", [4]), ("vocal", [3])],
)
def test_a_track_is_muted_by_its_name_or_a_part_of_it(name, muted):
    assert [index for index, fader in enumerate(with_muted(MIX, name)) if fader.muted] == muted


@pytest.mark.parametrize(("name", "words"), [("tuba", "No track"), ("", "No track"), ("ea", "Sev")])
def test_an_unknown_or_ambiguous_name_is_answered_with_the_choices(name, words):
    with pytest.raises(WoodshedError, match=f'{words}.*"Lead vocal"'):
        with_muted(MIX, name)
