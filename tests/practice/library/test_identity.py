import numpy as np
import pytest

from tutor_app.practice.library.identity import fingerprint, same_sound
from tutor_app.practice.library.views import read_listing
from tutor_app.practice.songs.song import load_song


def in_a_set_list(mine, *songs):
    with mine.catalogue.open(write=True) as tables:
        tables.fill_set_list(tables.add_set_list("Gig"), [song.id for song in songs])


def set_list(mine):
    listing = read_listing(mine.catalogue)
    return [listing.songs[entry].path.name for entry in listing.set_lists[0].entries]


@pytest.mark.parametrize("name", ["a.flac", "elsewhere/b.flac", "c.wav"])
def test_a_song_is_the_same_when_it_is_retagged_wherever_it_is(mine, name):
    before = mine.open(path := mine.write("a.flac", title="One"))
    path.unlink()
    path = mine.write(name, title="Another")
    assert load_song(path).id != before.id
    assert mine.open(path).id == before.id
    assert {name: song.title for name, song in mine.scan().items()} == {name: "Another"}


def test_retagging_a_stem_keeps_the_song(mine):
    mine.write("song/drums.flac", seed=1)
    before = mine.open(mine.write("song/bass.flac").parent)
    assert mine.open(mine.write("song/bass.flac", artist="Me").parent).id == before.id


def test_other_music_in_a_songs_place_gets_none_of_its_settings(mine):
    before = mine.open(mine.write("backing.flac"))
    after = mine.open(mine.write("backing.flac", seed=1))
    assert after.id != before.id and after.replaced_ids == (before.id,)
    assert mine.open(mine.write("found again.flac")).id == before.id
    assert mine.open(after.path).earlier_ids == ()


def test_a_decoders_rounding_is_the_same_sound_and_a_tenth_of_a_decibel_is_not(mine):
    sound = fingerprint(load_song(mine.write("a.flac")))
    assert same_sound(sound, np.r_[sound[0], sound[1:] * (1 + 1e-5)])
    assert not same_sound(sound, np.r_[sound[0], sound[1:] * 10**0.01])


def test_a_song_of_the_release_that_was_retagged_before_the_update_is_known_by_its_place(mine):
    before = load_song(mine.write("a.flac"))
    mine.take(before)
    after = mine.open(mine.write("a.flac", title="New"))
    assert (after.id, after.replaced_ids) == (before.id, ())


def test_a_song_of_the_release_is_followed_without_ever_being_opened(mine):
    mine.take(before := load_song(path := mine.write("a.flac")))
    mine.scan(mine.music)
    path.unlink()
    mine.write("new/b.flac", title="New")
    found = {name: (song.song_id, song.takes) for name, song in mine.scan().items()}
    assert found == {"new/b.flac": (before.id, 1)}


def test_moved_songs_keep_their_places_in_a_set_list(mine):
    paths = [mine.write(f"{name}.flac", seed=seed) for seed, name in enumerate("abc")]
    opened = mine.open(paths[1])
    songs = mine.scan(mine.music)
    in_a_set_list(mine, songs["c.flac"], songs["b.flac"], songs["a.flac"])
    for path, name in zip(paths, ("x/a.flac", "x/bee.flac", "sea.flac"), strict=True):
        mine.move(path, name)
    songs = mine.scan()
    assert (len(songs), songs["x/bee.flac"].song_id) == (3, opened.id)
    assert set_list(mine) == ["sea.flac", "bee.flac", "a.flac"]


def test_a_lost_song_can_be_located_in_a_lossy_format(mine):
    before = mine.open(path := mine.write("a.flac"))
    in_a_set_list(mine, *mine.scan().values())
    path.unlink()
    assert mine.open(mine.write("a.ogg"), instead_of=path).id == before.id
    assert set_list(mine) == ["a.ogg"]
