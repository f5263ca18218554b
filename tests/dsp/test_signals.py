import numpy as np
import pytest
import soxr

from tests.helpers import level_db, noise, tone
from tutor_app.dsp import signals


@pytest.mark.parametrize("rates", [(44_100, 48_000), (48_000, 16_000), (8000, 96_000)])
def test_resampling_piece_by_piece_leaves_no_seams(rates):
    audio = noise(2.5, rates[0])
    whole = soxr.resample(audio[0], *rates)
    assert level_db(signals.resampled(audio, *rates)[:, :][0] - whole) < level_db(whole) - 80


def test_lazy_cuts_and_channels_read_like_the_array():
    audio = noise(1, 1000, channels=2)
    part = signals.channel(signals.cut(audio, 900, 1100), 1)
    assert part.shape == (1, 200)
    assert np.array_equal(part[:, 50:], np.pad(audio[1:, 950:], ((0, 0), (0, 100))))
    assert part[:, 300:].shape == (1, 0)


def test_blocks_cover_the_signal_and_report_progress_within_their_stage():
    audio, shares = noise(4, signals.BLOCK_SAMPLES), []
    blocks = signals.blocks(audio, signals.stage(shares.append, 0.5, 0.9))
    assert np.array_equal(np.hstack(list(blocks)), audio)
    assert shares == pytest.approx([0.5, 0.6, 0.7, 0.8])


def test_a_full_scale_tone_is_3_db_down_in_rms():
    rms = signals.rms(tone(100, 10, 8000, 1)[None])
    assert 20 * np.log10(rms) == pytest.approx(-3.01, abs=0.01)


def test_mono_and_stereo_convert_at_the_same_level():
    assert signals.with_channels(np.array([[1.0, 2]]), 2).tolist() == [[1, 2], [1, 2]]
    assert signals.with_channels(np.array([[1.0, 2], [3, 2]]), 1).tolist() == [[2, 2]]
