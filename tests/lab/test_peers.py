import numpy as np
import pytest

from tutor_app.errors import WoodshedError
from tutor_app.lab import peers
from tutor_app.lab.compare import choose_entries

RATE = 16_000
NOISE = np.random.default_rng(0).normal(0, 0.05, (2, 5 * RATE)).astype(np.float32)


@pytest.fixture(params=["speex", "aec3"])
def peer(request):
    if request.param not in peers.installed():
        pytest.skip(peers.MISSING[request.param])
    return getattr(peers, request.param)


@pytest.mark.parametrize("gain", [1, 20])
def test_a_peer_removes_a_stereo_echo_even_past_full_scale(peer, gain):
    backing = gain * NOISE
    echo = 0.5 * np.roll(backing[0], 40) + 0.2 * np.roll(backing[1], 55)
    left = peer(echo, backing, RATE)
    assert 10 * np.log10(np.mean(left[-RATE:] ** 2) / np.mean(echo**2) + 1e-12) < -15


def test_a_peer_keeps_a_solos_length_level_and_timing(peer):
    solo = NOISE[0, :12_345]
    passed = peer(solo, 0 * NOISE, RATE)
    assert passed.shape == solo.shape
    assert passed @ solo / (solo @ solo) == pytest.approx(1, abs=0.15)


def test_a_missing_peer_is_left_out_unless_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(peers, "installed", lambda: ("speex",))
    assert {"speex", "aec3"} & {entry.method for entry in choose_entries([])} == {"speex"}
    with pytest.raises(WoodshedError, match="'peers' extra"):
        choose_entries(["aec3"])
