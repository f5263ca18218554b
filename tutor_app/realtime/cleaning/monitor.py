"""Letting the musician hear the mic while they play."""

from enum import Enum

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.dsp.fifo import Fifo
from tutor_app.realtime.devices.card import OutputStream
from tutor_app.realtime.devices.clock_bridge import ClockBridge

FADE_S = 0.015
HOWL_FRAME_S = 0.05
HOWL_FRAMES = 5
"""Feedback mutes the monitor when it has lasted this many frames."""
OVERLOAD_RMS = 0.4
"""No playing stays this loud at a sensible gain, but a loop that has run away does."""
RINGING_RMS = 0.1
RINGING_SHARE = 0.85
"""On speakers, a tone that is that loud, has this share of the energy and holds is feedback."""


class Hear(Enum):
    RAW = "raw"
    CLEANED = "cleaned"


class HowlDetector:
    def __init__(self, rate: int, *, on_speakers: bool) -> None:
        self._window = np.hanning(round(HOWL_FRAME_S * rate))
        self._waiting = Fifo(1)
        self._on_speakers = on_speakers
        self._frames, self._rms = 0, 0.0

    def howls(self, audio: Array) -> bool:
        self._waiting.push(audio[np.newaxis])
        while len(self._waiting) >= self._window.size and self._frames < HOWL_FRAMES:
            frame = self._waiting.pop(self._window.size)[0]
            before, self._rms = self._rms, float(frame.std())
            holds = self._on_speakers and self._rms > max(RINGING_RMS, 0.97 * before)
            suspect = self._rms > OVERLOAD_RMS or (holds and self._is_one_tone(frame))
            self._frames = self._frames + 1 if suspect else 0
        return self._frames >= HOWL_FRAMES

    def _is_one_tone(self, frame: Array) -> bool:
        power = np.abs(np.fft.rfft(frame * self._window)) ** 2
        peak = int(power.argmax())
        return bool(power[max(peak - 3, 0) : peak + 4].sum() > RINGING_SHARE * power.sum())


class Monitor:
    """Sends raw or cleaned to an output, fading between them, until it howls."""

    def __init__(self, stream: OutputStream, rate: int, *, on_speakers: bool) -> None:
        self.stream = stream
        self.howled = False
        self._bridge = ClockBridge(stream, rate)
        self._detector = HowlDetector(rate, on_speakers=on_speakers)
        self._step = 1 / (FADE_S * rate)
        self._gains = np.zeros((2, 1))

    @property
    def lost(self) -> bool:
        """Whether the output has stopped taking audio."""
        return self.stream.queued_samples > self.stream.rate

    def add(self, raw: Array, cleaned: Array, hear: Hear) -> None:
        wanted = np.array([[hear is Hear.RAW], [hear is Hear.CLEANED]]) * float(not self.howled)
        reach = self._step * np.arange(1, raw.size + 1)
        gains = self._gains + np.clip(wanted - self._gains, -reach, reach)
        self._gains = gains[:, -1:]
        audio = (gains[0] * raw + gains[1] * cleaned).clip(-1, 1)
        self._bridge.write(audio[np.newaxis])
        self.howled = self.howled or self._detector.howls(audio)
