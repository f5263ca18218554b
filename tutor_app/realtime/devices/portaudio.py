"""Real sound devices, through PortAudio.

The callbacks are rtmixer's, in C, and only copy to and from ring buffers. They never wait for
the interpreter, so a busy window cannot make them late.
"""

import atexit
import ctypes
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from tutor_app.audio.device import Device, DeviceId
from tutor_app.audio.limits import MAX_CHANNELS, MAX_RATE, MIN_RATE
from tutor_app.dsp.arrays import Audio
from tutor_app.errors import WoodshedError
from tutor_app.realtime.devices.card import Cues

SAFE_INPUT_LATENCY_S = 0.1
"""The drivers' buffer, which on most systems is only a reserve and does not delay an input."""
SAFE_OUTPUT_LATENCY_S = 0.075
"""A shorter one skips on a busy computer, and a longer one slows controls."""
QUICK_LATENCY_S = 0.02
_RING_SAMPLES = 2**19  # 11 s at 48 kHz
_URGENT_SAMPLES = 2**14
"""Overwritten first, in microseconds, so that the system can interrupt the rest harmlessly."""
_AT_ONCE = -1e9  # a start time that has passed on any stream's clock
_WASAPI, _CORE_AUDIO = "Windows WASAPI", "Core Audio"
_COINIT_MULTITHREADED = 0

# PortAudio is one per process, and may only be restarted while none of its streams is open.
_lock = threading.Lock()
_open_streams: set["_Stream"] = set()


@cache
def _libraries() -> tuple[Any, Any]:
    try:
        import rtmixer
        import sounddevice
    except Exception as error:  # OSError without the library, PortAudioError if it cannot start
        raise WoodshedError(
            "The PortAudio library is missing or could not start "
            "(on Debian and Ubuntu, install libportaudio2)."
        ) from error
    # Its handler closes streams at exit, which never returns if a driver has hung.
    atexit.unregister(sounddevice._exit_handler)
    return sounddevice, rtmixer


def _initialise_com() -> None:
    """WASAPI needs COM on each thread that calls it, and its objects outlive the thread."""
    if sys.platform == "win32":
        ctypes.windll.ole32.CoInitializeEx(None, _COINIT_MULTITHREADED)


def _latency_s(device: Device, safe_s: float) -> float:
    """Core Audio makes one buffer of the whole latency, which would delay the monitor by 85 ms.

    Its callbacks have real-time priority, so it does not need the reserve.
    """
    return QUICK_LATENCY_S if device.id.host_api == _CORE_AUDIO else safe_s


class PortAudioCard:
    def __init__(self) -> None:
        self._indices: dict[Device, int] = {}

    def devices(self) -> tuple[Device, ...]:
        _initialise_com()
        fresh = not _libraries.cache_info().currsize
        sounddevice, _ = _libraries()
        with _lock:
            if not fresh and not _open_streams:  # only a restart refreshes the list
                with suppress(sounddevice.PortAudioError):
                    sounddevice._terminate()
                try:
                    sounddevice._initialize()
                except sounddevice.PortAudioError as error:
                    raise WoodshedError(f"The sound system did not start ({error}).") from error
            apis, listed = sounddevice.query_hostapis(), sounddevice.query_devices()
            # PortAudio's default on Windows is MME, which is slow and cannot bypass the filters.
            best = [api for api in apis if api["name"] == _WASAPI and api["devices"]]
            default_api = best[0] if best else apis[sounddevice.default.hostapi] if apis else {}
        self._indices = {
            _describe(entry, apis[entry["hostapi"]]["name"], default_api): entry["index"]
            for entry in listed
        }
        return tuple(self._indices)

    def open_input(self, device: Device, channels: int) -> "_Input":
        return _Input(device, self._indices[device], channels)

    def open_output(self, device: Device, *, quick: bool = False) -> "_Output":
        return _Output(device, self._indices[device], quick)


def _describe(entry: dict[str, Any], host_api: str, default_api: dict[str, Any]) -> Device:
    inputs = entry["max_input_channels"]
    claimed = host_api == "ALSA" and "hw:" not in entry["name"] and inputs >= 32
    rate = round(entry["default_samplerate"])
    return Device(
        DeviceId(entry["name"], host_api),
        inputs=min(inputs, 8 if claimed else MAX_CHANNELS),
        outputs=entry["max_output_channels"],
        # A sound server takes any rate and names 44.1 kHz, but most often runs at 48.
        rate=rate if MIN_RATE <= rate <= MAX_RATE and not claimed else 48_000,
        is_default_input=entry["index"] == default_api["default_input_device"],
        is_default_output=entry["index"] == default_api["default_output_device"],
        inputs_are_claimed=claimed,
    )


def _host_settings(device: Device) -> list[Any]:
    """Return the host API's settings to try, the best first."""
    if device.id.host_api != _WASAPI:
        return [None]
    sounddevice, _ = _libraries()
    raw, plain = (sounddevice.WasapiSettings(auto_convert=True) for _ in range(2))
    with suppress(AttributeError):
        raw._streaminfo.streamOption = 1  # bypasses Windows' voice filters; it has no public name
    return [raw, plain]


class _Stream:
    def __init__(
        self, kind: Any, device: Device, index: int, channels: int, latency_s: float, block_s: float
    ) -> None:
        _initialise_com()
        sounddevice, rtmixer = _libraries()
        self.device, self.rate, self.channels = device, device.rate, channels
        self._memory = memoryview(bytearray(4 * channels * _RING_SAMPLES))
        np.frombuffer(self._memory, np.uint8).fill(0)  # so that no callback waits for a new page
        self._ring = rtmixer.RingBuffer(4 * channels, buffer=self._memory)
        self._action: Any = None
        self._earlier_dropouts = 0
        with _lock:
            for settings in _host_settings(device):
                stream = None
                try:
                    stream = kind(
                        device=index,
                        channels=channels,
                        samplerate=self.rate,
                        blocksize=2 ** round(np.log2(block_s * self.rate)),
                        latency=latency_s,
                        extra_settings=settings,
                    )
                    stream.start()
                    break
                except sounddevice.PortAudioError as error:
                    failure = error
                    if stream is not None:
                        stream.close()
            else:
                raise WoodshedError(
                    f"{device.id.name} could not be opened, perhaps because it is unplugged or "
                    f"another program has it ({failure.args[0]})."
                ) from failure
            _open_streams.add(self)
        self._stream: Any = stream
        self.latency_s = float(self._stream.latency)

    @property
    def dropouts(self) -> int:
        if (action := self._action) is None:
            return 0
        stats = action.stats
        return int(self._earlier_dropouts + stats.input_overflows + stats.output_underflows)

    def close(self) -> None:
        _initialise_com()
        self._stream.close()
        _open_streams.discard(self)

    def _keep_going(self, begin: Any) -> None:
        """rtmixer leaves a ring buffer once it has run empty or full."""
        if self._action is None or self._action not in self._stream.actions:
            self._earlier_dropouts = self.dropouts + (self._action is not None)
            self._action = begin(self._ring, start=_AT_ONCE)


class _Input(_Stream):
    speed = 1.0
    read_every_s = 0.085  # two hops of the live canceller, whose second finds the cache warm

    def __init__(self, device: Device, index: int, channels: int) -> None:
        latency_s = _latency_s(device, SAFE_INPUT_LATENCY_S)
        super().__init__(_libraries()[1].Recorder, device, index, channels, latency_s, 0.01)
        self.latency_s = self._stream.blocksize / self.rate

    @property
    def time_s(self) -> float:
        return time.monotonic()

    def read(self) -> Audio:
        frames = np.empty((self._ring.read_available, self.channels), np.float32)
        self._ring.readinto(frames)
        self._keep_going(self._stream.record_ringbuffer)
        return np.ascontiguousarray(frames.T)


class _Output(_Stream):
    def __init__(self, device: Device, index: int, quick: bool) -> None:
        safe = _latency_s(device, SAFE_OUTPUT_LATENCY_S), 0.01
        timing = (QUICK_LATENCY_S, 0.005) if quick else safe
        super().__init__(_libraries()[1].Mixer, device, index, min(device.outputs, 2), *timing)
        self.block_samples = int(self._stream.blocksize)
        self._written = 0
        # The ring's methods give up the interpreter's lock, so their answers can be long stale.
        self._indices = self._ring._ptr

    @property
    def queued_samples(self) -> int:
        return int((self._written - self._indices.readIndex) % (2 * _RING_SAMPLES))

    @property
    def played_samples(self) -> int:
        written = self._written
        return int(written - (written - self._indices.readIndex) % (2 * _RING_SAMPLES))

    def write(self, audio: Audio, cues: Cues = ()) -> None:
        frames = np.ascontiguousarray(audio.T[: _RING_SAMPLES - self.queued_samples], np.float32)
        self._written += len(frames)
        self._ring.write(frames)
        self._keep_going(self._stream.play_ringbuffer)

    def overwrite(self, position: int, audio: Audio, cues: Cues = ()) -> bool:
        frames, ring = np.ascontiguousarray(audio.T, np.float32), 2 * _RING_SAMPLES
        samples, urgent = len(frames), min(len(frames), _URGENT_SAMPLES)
        (at1, data1), (at2, data2) = self._placed(position, frames[:urgent])
        (at3, data3), (at4, data4) = self._placed(position + urgent, frames[urgent:])
        # With no call from the check to the copies, no other Python thread can run in between.
        if (self._written - self._indices.readIndex) % ring < samples + self.block_samples:
            return False
        self._memory[at1], self._memory[at2] = data1, data2
        overtaken = (self._written - self._indices.readIndex) % ring < samples
        self._memory[at3], self._memory[at4] = data3, data4
        overtaken |= (self._written - self._indices.readIndex) % ring < samples - urgent
        self._earlier_dropouts += overtaken  # some of the old audio may have been played
        return True

    def _placed(self, position: int, frames: Audio) -> list[tuple[slice, memoryview]]:
        """Cut frames where the ring wraps round, and say where each piece goes in its memory."""
        data, start = (
            frames.ravel().view(np.uint8).data,
            position % _RING_SAMPLES * 4 * self.channels,
        )
        head, tail = data[: len(self._memory) - start], data[len(self._memory) - start :]
        return [(slice(start, start + len(head)), head), (slice(0, len(tail)), tail)]
