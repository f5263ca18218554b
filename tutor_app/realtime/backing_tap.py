"""The canceller's reference: exactly what goes to the speakers, at the mic's sample rate."""

import math

import numpy as np
import soxr

from tutor_app.cancel.interface import LOOKAHEAD_S, MAX_DELAY_S
from tutor_app.dsp.history import History
from tutor_app.realtime.devices.card import Cues
from tutor_app.realtime.playback.output_queue import OutputQueue, Queued

LEAD_S = LOOKAHEAD_S + 0.05
"""How far it reads ahead of the device. The extra is for the resampler's delay, and for drift."""
_RESAMPLER_SETTLING_S = 0.05  # longer than soxr's filter at every rate


class BackingTap:
    """Samples are counted from the output's first, at the mic's rate. Use it from one thread."""

    def __init__(self, queue: OutputQueue, rate: int) -> None:
        self.audio = History(queue.stream.channels)
        """From `MAX_DELAY_S` before `played` to about `LEAD_S` after it."""
        self.played = 0
        """The samples before this one have gone to the device. The rest may yet change."""
        self.new_from = 0
        """The first sample that the last `update` added or changed."""
        self._queue, self._rate, self._output_rate = queue, rate, queue.stream.rate
        self._read_to = self._cued_to = self._resampled_to = 0
        self._resampler: soxr.ResampleStream | None = None
        self._restart_resampler(0)

    def update(self) -> Cues:
        """Catch up with the queue, and return the cues that have been played since last time."""
        self.audio.forget(self.played - round(MAX_DELAY_S * self._rate))
        queued = self._queue.read()
        if queued.replaced_from is not None and queued.replaced_from < self._read_to:
            self._go_back(queued.replaced_from)
        self.new_from = self.audio.end
        self._read_ahead(queued)
        self.played = min(self._at_mic_rate(queued.played), self.audio.end)
        begun = [part for part in queued.parts if self._cued_to <= part.start < queued.played]
        self._cued_to = queued.played
        return [(self._at_mic_rate(part.start), part.cue) for part in begun]

    def _at_mic_rate(self, output_sample: int) -> int:
        return round(output_sample * self._rate / self._output_rate)

    def _go_back(self, output_sample: int) -> None:
        self._read_to = output_sample
        if self._resampler:
            settling = round(_RESAMPLER_SETTLING_S * self._output_rate)
            self._restart_resampler(max(output_sample - 2 * settling, 0))
            output_sample -= settling
        self.audio.truncate(max(self._at_mic_rate(output_sample), self.played))

    def _restart_resampler(self, output_sample: int) -> None:
        """Begin where the two rates share a sample, so that the result is as if unbroken."""
        if self._rate != self._output_rate:
            period = self._output_rate // math.gcd(self._rate, self._output_rate)
            oldest = self._queue.parts[0].start
            self._read_to = max(output_sample // period, -(-oldest // period)) * period
            self._resampled_to = self._at_mic_rate(self._read_to)
            channels = self._queue.stream.channels
            self._resampler = soxr.ResampleStream(self._output_rate, self._rate, channels)

    def _read_ahead(self, queued: Queued) -> None:
        stop = min(queued.played + round(LEAD_S * self._output_rate), queued.parts[-1].stop)
        if stop > self._read_to:
            audio, self._read_to = queued.audio(self._read_to, stop), stop
            if self._resampler:
                audio = self._resampler.resample_chunk(np.ascontiguousarray(audio.T)).T
                start, self._resampled_to = self._resampled_to, self._resampled_to + audio.shape[1]
                audio = audio[:, max(self.audio.end - start, 0) :]
            self.audio.append(audio)
