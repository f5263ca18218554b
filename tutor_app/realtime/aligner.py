"""Keeping count of which sample of the backing goes with which of the mic."""

STALL_S = 0.16
"""The output has stalled when it is this far behind the mic. Less is only an uneven driver."""
SLACK_S = 0.04
"""Drift up to this is left to the canceller. More could make the delay that it sees negative."""
_REVIEW_S = 2.0


class Aligner:
    """Two devices drift apart and stall, while a canceller needs a delay that stays in range.

    It moves the mic's place in the backing when they part. Takes are written without these moves.
    """

    def __init__(self, rate: int, played: int) -> None:
        self.stalls = 0
        self._rate, self._position = rate, played
        self._leads: list[int] = []
        self._since_review = 0

    def place(self, samples: int, played: int, *, idle: bool) -> int:
        """Return the backing's sample at which a block of mic begins.

        The device has taken `played` samples by the block's end. While `idle`, a move is free.
        """
        lead = played - self._position - samples
        self._leads.append(lead)
        self._since_review += samples
        if lead < -STALL_S * self._rate:
            self.stalls += 1
            self._move(lead)
        elif self._since_review >= _REVIEW_S * self._rate:
            least, most, slack = min(self._leads), max(self._leads), SLACK_S * self._rate
            self._move(least if least > slack else most if idle and most < -slack else 0)
        self._position += samples
        return self._position - samples

    def _move(self, samples: int) -> None:
        self._position += samples
        self._leads, self._since_review = [], 0
