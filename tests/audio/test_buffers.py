"""The growing WAV file holds exactly what it was given."""

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import wavfile

from tests.helpers import noise, read
from tutor_app.audio import growing_wav
from tutor_app.audio.growing_wav import GrowingWav


@given(sizes=st.lists(st.integers(1, 500), min_size=1, max_size=6), channels=st.integers(1, 8))
def test_a_growing_wav_is_whole_after_every_block_without_being_closed(
    tmp_path_factory, sizes, channels
):
    path = tmp_path_factory.mktemp("wav") / "raw.wav"
    audio = noise(sum(sizes), 1, channels=channels, rms=2)
    file = GrowingWav(path, 44_100, channels)
    for size in sizes:
        file.append(audio[:, file.samples : file.samples + size])
        assert np.array_equal(read(path), audio[:, : file.samples])
    rate, by_another_reader = wavfile.read(path)
    file.close()
    assert rate == 44_100
    assert np.array_equal(by_another_reader.reshape(-1, channels).T, audio)


def test_a_growing_wav_goes_on_past_the_size_limit_of_wav(tmp_path, monkeypatch):
    monkeypatch.setattr(growing_wav, "RIFF_MAX_BYTES", 5000)
    audio, file = noise(2000, 1), GrowingWav(tmp_path / "raw.wav", 48_000, 1)
    for block in np.split(audio, 4, axis=1):
        file.append(block)
    file.close()
    assert soundfile.info(file.path).format == "RF64"
    assert np.array_equal(read(file.path), audio)


def test_a_growing_wav_never_replaces_a_file(tmp_path):
    (tmp_path / "raw.wav").write_bytes(b"an older take")
    with pytest.raises(FileExistsError):
        GrowingWav(tmp_path / "raw.wav", 48_000, 1)
    assert (tmp_path / "raw.wav").read_bytes() == b"an older take"
