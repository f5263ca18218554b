"""Following the pitch of the cleaned mic, on a thread of its own."""

import threading
from collections import deque
from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.jobs.job import Job

TRACE_S = 8
_POLL_S = 0.03
_MOST_BEHIND_S = 1.0
"""On a computer that cannot keep up, the tuner skips ahead and the sound is left alone."""
_SETTLED_BLOCKS = 4
_NEEDLE_FRAMES, _FEWEST_FRAMES = 24, 4
"""The needle averages the present note over about two cycles of vibrato."""
_SAME_NOTE = 0.7
_HOLD_FRAMES = 16
_QUIETEST_DB = -65.0
_UNDER_MIC = 10 ** (-15 / 10)
"""What cleaning has turned down by this much is the backing's residue, and not the player."""


@dataclass(frozen=True, eq=False)
class LivePitch:
    trace: Array
    """The last `TRACE_S` in even steps, as MIDI numbers, with NaN where no note sounded."""
    midi: float | None
    """The note that is sounding, steadied for a tuner's needle."""


class LivePitchTracker:
    """The cleaning thread only queues blocks here. Any thread may read `pitch`."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self.pitch: LivePitch | None = None
        self.fault: Exception | None = None
        self._blocks: deque[Array] = deque(maxlen=1000)
        self._closing = threading.Event()
        self._job = Job(lambda _: self._run(), title="pitch").start()

    @property
    def is_settled(self) -> bool:
        return len(self._blocks) < _SETTLED_BLOCKS or self._job.done

    def add(self, raw: Array, cleaned: Array) -> None:
        if cleaned.size:
            self._blocks.append(np.stack([raw, cleaned]))

    def close(self, timeout_s: float = 0) -> None:
        self._closing.set()
        self._job.wait(timeout_s)

    def _run(self) -> None:
        try:
            reader = TunerReader(self.rate)
            while not self._closing.wait(_POLL_S):
                if blocks := [self._blocks.popleft() for _ in range(len(self._blocks))]:
                    raw, cleaned = np.hstack(blocks)[:, -round(_MOST_BEHIND_S * self.rate) :]
                    self.pitch = reader.push(raw, cleaned) or self.pitch
        except Exception as error:
            self.fault = error


class TunerReader:
    """Turns blocks of sound into what a tuner shows."""

    def __init__(self, rate: int) -> None:
        from tutor_app.analysis.solo.pitch import FRAME_S, PitchStream

        self._stream = PitchStream(rate)
        self._trace = np.full(round(TRACE_S / FRAME_S), np.nan)
        self._recent = np.zeros((2, round(2 * PitchStream.DELAY_S * rate)), np.float32)

    def push(self, raw: Array, cleaned: Array) -> LivePitch | None:
        """Return None if nothing new is known yet."""
        self._recent = np.hstack([self._recent, [raw, cleaned]])[:, cleaned.size :]
        track = self._stream.push(cleaned)
        if not track.midi.size:
            return None
        raw_power, cleaned_power = self._recent.var(axis=1)
        played = (track.level_db > _QUIETEST_DB) & (cleaned_power > _UNDER_MIC * raw_power)
        self._trace = np.append(self._trace, np.where(played, track.midi, np.nan))[played.size :]
        return LivePitch(self._trace, _needle(self._trace))


def _needle(trace: Array) -> float | None:
    """Return the centre of the latest note that has lasted, unless that is long over."""
    for skipped in range(_HOLD_FRAMES):
        recent = trace[: trace.size - skipped][::-1][:_NEEDLE_FRAMES]
        same = np.abs(recent - np.median(recent[:_FEWEST_FRAMES])) < _SAME_NOTE
        if (frames := int(np.cumprod(same).sum())) >= _FEWEST_FRAMES:
            return float(recent[:frames].mean())
    return None
