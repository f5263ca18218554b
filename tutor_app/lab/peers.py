"""Two well-known echo cancellers, to measure against: SpeexDSP and WebRTC's AEC3.

Both are optional. They take a (samples,) mic and a (speakers, samples) backing that is already
lined up, so that its sound reaches the mic a few milliseconds later at most.
"""

import ctypes
import ctypes.util
import importlib.util
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.signal import correlate

from tutor_app.dsp.arrays import Array, Audio, excerpt
from tutor_app.errors import WoodshedError

Peer = Callable[[Audio, Audio, int], Audio]

MISSING = {
    "speex": "SpeexDSP is not installed: add your system's libspeexdsp package.",
    "aec3": "WebRTC AEC3 is not installed: add Woodshed's 'peers' extra.",
}

_FULL_SCALE = 2**15 - 1
_SPEEX_FRAME = 512
_SPEEX_SET_SAMPLING_RATE = 24


def installed() -> tuple[str, ...]:
    """The names of the peers that can run here."""
    found = {"speex": _speex_path(), "aec3": importlib.util.find_spec("livekit")}
    return tuple(name for name, location in found.items() if location)


def speex(mic: Audio, backing: Audio, rate: int, *, tail_s: float = 0.3) -> Audio:
    """Return the mic after SpeexDSP's linear echo canceller, with a filter `tail_s` long."""
    if _speex_path() is None:
        raise WoodshedError(MISSING["speex"])
    library = ctypes.CDLL(_speex_path())
    pointer, pcm = ctypes.c_void_p, np.ctypeslib.ndpointer(np.int16, flags="C")
    library.speex_echo_state_init_mc.restype = pointer
    library.speex_echo_ctl.argtypes = [pointer, ctypes.c_int, pointer]
    library.speex_echo_cancellation.argtypes = [pointer, pcm, pcm, pcm]
    library.speex_echo_state_destroy.argtypes = [pointer]

    def cancel(heard: Array, played: Array) -> Array:
        cleaned = np.empty_like(heard)
        library.speex_echo_cancellation(state, heard, played, cleaned)
        return cleaned

    state = library.speex_echo_state_init_mc(_SPEEX_FRAME, round(tail_s * rate), 1, len(backing))
    try:
        library.speex_echo_ctl(state, _SPEEX_SET_SAMPLING_RATE, ctypes.byref(ctypes.c_int(rate)))
        return _in_pcm_frames(cancel, mic, backing, _SPEEX_FRAME)
    finally:
        library.speex_echo_state_destroy(state)


def aec3(mic: Audio, backing: Audio, rate: int) -> Audio:
    """Return the mic after AEC3, without gain control or noise suppression, and not delayed."""
    latency = _aec3_latency_samples(rate)
    return _delayed_aec3(np.pad(mic, (0, latency)), backing, rate)[latency:]


@cache
def _speex_path() -> str | None:
    return ctypes.util.find_library("speexdsp")


@cache
def _aec3_latency_samples(rate: int) -> int:
    probe = np.random.default_rng(0).uniform(-0.1, 0.1, rate // 2).astype(np.float32)
    passed = _delayed_aec3(probe, np.zeros((1, probe.size), np.float32), rate)
    return int(np.argmax(correlate(passed, probe)[probe.size - 1 :]))


def _delayed_aec3(mic: Audio, backing: Audio, rate: int) -> Audio:
    try:
        from livekit import rtc
    except ImportError as error:
        raise WoodshedError(MISSING["aec3"]) from error
    module = rtc.AudioProcessingModule(echo_cancellation=True)

    def cancel(heard: Array, played: Array) -> Array:
        near, far = (
            rtc.AudioFrame(bytearray(pcm), rate, pcm.shape[1], len(pcm)) for pcm in (heard, played)
        )
        module.process_reverse_stream(far)
        module.set_stream_delay_ms(0)
        module.process_stream(near)
        return np.array(near.data)

    return _in_pcm_frames(cancel, mic, backing, rate // 100)


def _in_pcm_frames(
    cancel: Callable[[Array, Array], Array], mic: Audio, backing: Audio, frame: int
) -> Audio:
    """Run `cancel` over 16-bit (frame, channels) blocks, turned down if they would clip."""
    count = -(-mic.size // frame)
    scale = _FULL_SCALE / max(1.0, float(np.abs(mic).max()), float(np.abs(backing).max()))
    heard, played = (
        np.rint(excerpt(signal, 0, count * frame).T * scale)
        .astype(np.int16, order="C")
        .reshape(count, frame, -1)
        for signal in (mic[None], backing)
    )
    cleaned = np.concatenate(list(map(cancel, heard, played)), axis=None)
    return (cleaned[: mic.size] / scale).astype(np.float32)
