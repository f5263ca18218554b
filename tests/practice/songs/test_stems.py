import numpy as np
import pytest
import soundfile

from tests.helpers import level_db, noise, tone, write
from tutor_app.errors import WoodshedError
from tutor_app.music.mix import with_muted
from tutor_app.practice.songs.song import load_song

RATE = 16_000


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "My song").mkdir()
    return folder


def test_stems_of_any_rate_length_and_channels_line_up_as_one_song(folder):
    write(folder / "bass.wav", tone(110, 1, 8000), 8000)
    soundfile.write(folder / "Keys.FLAC", np.c_[tone(440, 2, RATE), np.zeros(2 * RATE)], RATE)
    for name in ("notes.txt", "._bass.wav", "broken.mp3"):
        (folder / name).write_text("no sound")
    song = load_song(folder)
    assert (song.title, song.rate, song.audio.shape) == ("My song", RATE, (2, 2 * RATE))
    assert [track.name for track in song.tracks] == ["bass", "Keys"]
    assert len(song.warnings) == 1 and "broken.mp3" in song.warnings[0]
    bass = song.backing(with_muted(song.tracks, "keys"))[:, :]
    assert level_db((bass[:, :RATE] - tone(110, 1, RATE))[:, 500:-500]) < -70
    assert not bass[:, RATE:].any()
    assert level_db(song.audio[:1, RATE:]) == pytest.approx(level_db(tone(440, 1, RATE)), abs=0.1)


def test_a_song_is_the_same_when_it_is_renamed_or_wrapped_in_folders(folder, tmp_path):
    for seed, name in enumerate("ab"):
        write(folder / f"{name}.wav", noise(0.2, RATE, seed=seed), RATE)
    first = load_song(folder)
    (folder / "a.wav").rename(folder / "z.wav")
    assert load_song(tmp_path).id == first.id


def test_the_mixes_that_come_with_the_stems_are_muted(folder):
    bass, drums, voice = noise(1, RATE, channels=3)
    sounds = {"bass": bass, "drums": drums, "voice": voice, "voice room": voice + 0.4 * bass[::-1]}
    sounds |= {"song": np.tanh(3 * (bass + drums + 0.7 * voice)) / 3, "karaoke": bass + drums}
    for name, sound in sounds.items():
        write(folder / f"{name}.wav", sound, RATE)
    song = load_song(folder)
    assert [track.name for track in song.tracks if track.muted] == ["karaoke", "song"]
    assert len(song.warnings) == 2


def test_tracks_that_would_clip_together_are_turned_down(folder):
    for hz in (100, 230, 470):
        write(folder / f"{hz}.wav", tone(hz, 0.5, RATE, 0.8), RATE)
    assert np.abs(load_song(folder).audio[:, :]).max() == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize(("files", "words"), [(0, "no audio"), (1, "is empty"), (65, "at most 64")])
def test_a_folder_that_is_no_song_is_refused_with_its_cause(folder, files, words):
    for number in range(files):
        (folder / f"{number}.wav").touch()
    with pytest.raises(WoodshedError, match=words):
        load_song(folder)
