"""Keeping the backing that a canceller is fed the right distance ahead of the mic."""

import numpy as np

from tutor_app.cancel.interface import MAX_DELAY_S, Canceller, Output
from tutor_app.dsp.arrays import Audio
from tutor_app.dsp.fifo import Fifo

MIN_LEAD_S = 0.04
"""With less lead than this the output has stalled, and the gap is filled at once."""
SLACK_S = 0.04
"""Drift up to this is left to the canceller. More could make the delay that it sees negative."""
_REVIEW_S = 2.0


class Aligner:
    """Two devices drift apart and stall, while a canceller counts both streams from 0.

    Whichever stream has fallen behind is padded with silence, which the canceller sees as a slip.
    Takes are written without this padding.
    """

    def __init__(self, canceller: Canceller, rate: int, *, speakers: int, lead_s: float) -> None:
        self.canceller = canceller
        self.lead = 0
        """How many more samples of backing than of mic have been fed."""
        self.stalls = 0
        self._rate, self._speakers, self._usual_lead = rate, speakers, round(lead_s * rate)
        self._recent = Fifo(speakers)
        self._leads: list[int] = []
        self._since_review = 0

    def replace(self, canceller: Canceller) -> None:
        """Change the canceller, and give the new one the backing that is on its way."""
        self.canceller = canceller
        canceller.feed_backing(self.recent(self.lead))

    def recent(self, samples: int) -> Audio:
        """Return the last samples of backing, with silence before the stream began."""
        held = self._recent.peek(len(self._recent))
        held = np.pad(held, ((0, 0), (max(samples - held.shape[1], 0), 0)))
        return held[:, held.shape[1] - samples :]

    def feed_backing(self, backing: Audio) -> None:
        self.lead += backing.shape[1]
        self._recent.push(backing)
        self._recent.drop(len(self._recent) - self.lead - round(MAX_DELAY_S * self._rate))
        self.canceller.feed_backing(backing)

    def process(self, mic: Audio, *, idle: bool) -> Output:
        """Clean the next block. While `idle` nothing is playing, so a slip costs nothing."""
        self.lead -= mic.shape[1]
        if self.lead < MIN_LEAD_S * self._rate:
            self.stalls += 1
            self._pad_backing(self._usual_lead - self.lead)
        output = self.canceller.process(mic)
        self._leads.append(self.lead)
        self._since_review += mic.shape[1]
        if self._since_review >= _REVIEW_S * self._rate:
            ahead, behind = min(self._leads) - self._usual_lead, self._usual_lead - max(self._leads)
            self._leads, self._since_review = [], 0
            if ahead > SLACK_S * self._rate:
                self.lead -= ahead
                self.canceller.process(np.zeros((len(mic), ahead), np.float32))
            elif idle and behind > SLACK_S * self._rate:
                self._pad_backing(behind)
        return output

    def _pad_backing(self, samples: int) -> None:
        self.feed_backing(np.zeros((self._speakers, samples), np.float32))
