"""What is asked of PortAudio on each system, with real ring buffers and no sound driver."""

from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from tests.helpers import noise
from tutor_app.audio.device import Device, DeviceId
from tutor_app.realtime.devices import portaudio


@pytest.fixture
def opened(monkeypatch):
    """The keywords of each stream that is opened."""
    (sounddevice, rtmixer), calls = portaudio._libraries(), []

    def stream(**keywords):
        calls.append(keywords)
        return Mock(actions=[], **keywords)

    fake = SimpleNamespace(RingBuffer=rtmixer.RingBuffer, Mixer=stream, Recorder=stream)
    monkeypatch.setattr(portaudio, "_libraries", lambda: (sounddevice, fake))
    monkeypatch.setattr(portaudio, "_open_streams", set())
    monkeypatch.setattr(portaudio._Stream, "_keep_going", lambda *_: None)
    return calls


def device(host_api="ALSA"):
    return Device(DeviceId("Card", host_api), inputs=2, outputs=2, rate=48_000)


def test_the_queue_is_overwritten_in_place_across_the_rings_end(opened):
    output, size = portaudio._Output(device(), 0, quick=False), portaudio._RING_SAMPLES
    for _ in range(3):  # so that the ring's indices wrap too
        output.write(np.zeros((2, size - 1000), np.float32))
        output._ring.advance_read_index(size - 1000)
    old, new = noise(28_000, 1, channels=2), noise(26_000, 1, channels=2, seed=1)
    played = output.played_samples
    output.write(old)
    assert (played, output.queued_samples) == (3 * size - 3000, 28_000)
    assert not output.overwrite(played + 500, np.zeros((2, 27_500), np.float32))
    assert output.overwrite(played + 2000, new)
    heard = np.frombuffer(output._ring.read(), np.float32).reshape(-1, 2).T
    assert np.array_equal(heard, np.hstack([old[:, :2000], new]))


def test_a_mac_gets_an_input_buffer_that_is_short_enough_for_the_monitor(opened):
    for host_api in ("Core Audio", "ALSA"):
        portaudio._Input(device(host_api), 0, 2)
    assert [call["latency"] for call in opened] == [0.02, 0.1]


def test_windows_has_com_initialised_on_the_thread_that_opens_a_stream(opened, monkeypatch):
    windll = Mock()
    windll.ole32.CoInitializeEx.side_effect = lambda *_: opened.append("COM")
    monkeypatch.setattr(portaudio, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(portaudio, "ctypes", SimpleNamespace(windll=windll))
    portaudio._Input(device(), 0, 2)
    assert opened[0] == "COM" and len(opened) == 2
