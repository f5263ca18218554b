"""The ring buffer, the growing WAV file and the lazy signals hold exactly what they were given."""

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import wavfile

from tests.helpers import level_db, noise, read
from tutor_app.audio import growing_wav
from tutor_app.audio.growing_wav import GrowingWav
from tutor_app.dsp import signals
from tutor_app.dsp.fifo import Fifo


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 70)), max_size=60), st.integers(0, 40))
def test_a_fifo_gives_back_every_sample_in_order(steps, silence):
    fifo, expected, pushed = Fifo(2, silence=silence), [0] * silence, 1
    for push, count in steps:
        if push:
            fresh = np.arange(pushed, pushed := pushed + count)
            fifo.push(np.stack([fresh, -fresh]))
            expected += fresh.tolist()
        else:
            out = fifo.pop(count)
            assert out[0].tolist() == (-out[1]).tolist() == (expected + [0] * count)[:count]
            del expected[:count]
        assert len(fifo) == len(expected)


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


@pytest.mark.parametrize("rates", [(44_100, 48_000), (48_000, 16_000), (8000, 96_000)])
def test_resampling_piece_by_piece_leaves_no_seams(rates):
    audio = noise(2.5, rates[0])
    whole = soxr.resample(audio[0], *rates)
    assert level_db(signals.resampled(audio, *rates)[:, :][0] - whole) < level_db(whole) - 80
