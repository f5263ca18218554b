import numpy as np
import pytest

from tutor_app.dsp.erb import ErbBands, erb_rate


def test_an_erb_at_1_khz_is_133_hz_wide():
    assert np.diff(erb_rate(np.array([933.7, 1066.3]))) == pytest.approx(1, abs=0.01)


def test_the_published_bands_are_each_about_one_erb_wide():
    bands = ErbBands(44_100, 4096)
    assert bands.count == 39
    assert np.diff(erb_rate(bands.centres_hz[5:])) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("rate", "size", "bins"), [(96_000, 8192, 4097), (8000, 64, 20)])
def test_every_bin_is_in_exactly_one_band_and_no_band_is_empty(rate, size, bins):
    bands = ErbBands(rate, size, bins=bins)
    spectra = np.random.default_rng(0).uniform(size=(3, bins))
    assert bands.widths.min() >= 1
    assert bands.sum(spectra).sum(axis=1) == pytest.approx(spectra.sum(axis=1))
    assert bands.spread(np.arange(bands.count)).tolist() == bands.of_bin.tolist()
    assert bands.mean(bands.spread(bands.centres_hz)) == pytest.approx(bands.centres_hz)
