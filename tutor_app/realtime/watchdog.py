"""Noticing that a device has stopped, which no driver reports reliably."""

from tutor_app.errors import WoodshedError
from tutor_app.realtime.devices.streams import Streams

LOST_AFTER_S = 1.3
"""A device that has been still for this long is given up."""
START_WITHIN_S = 4.0
"""Bluetooth devices and sleeping sound servers take seconds to start."""
STARTED_AFTER_S = 0.2
"""Devices run unevenly at first, so nothing is counted until both have moved this much sound."""
_LONGEST_STEP_S = 0.25
"""Any more time between two checks is this process standing still, and not the device."""


class Watchdog:
    def __init__(self, streams: Streams) -> None:
        self._streams, self._checked_at_s = streams, streams.input.time_s
        self._heard = self._played = 0
        self._unheard_s = self._unplayed_s = self._starting_s = 0.0

    @property
    def started(self) -> bool:
        mic, output = self._streams.input, self._streams.output
        return min(self._heard / mic.rate, self._played / output.rate) >= STARTED_AFTER_S

    def check(self, heard_samples: int) -> None:
        """Count a read of the mic, and raise if either device has been still for too long."""
        mic, output = self._streams.input, self._streams.output
        before_s, self._checked_at_s = self._checked_at_s, mic.time_s
        passed_s = min(self._checked_at_s - before_s, _LONGEST_STEP_S)
        before, self._played = self._played, output.played_samples
        moved = self._played != before or not output.queued_samples
        self._heard += heard_samples
        self._unheard_s = 0 if heard_samples else self._unheard_s + passed_s
        self._unplayed_s = 0 if moved else self._unplayed_s + passed_s
        self._starting_s = 0 if self.started else self._starting_s + passed_s
        limit_s = LOST_AFTER_S if self.started else START_WITHIN_S
        if max(self._unheard_s, self._unplayed_s, self._starting_s / 2) > limit_s:
            output_only = self._unplayed_s > limit_s >= 2 * self._unheard_s
            kind, stream = ("output", output) if output_only else ("mic", mic)
            raise WoodshedError(
                f"The {kind} ({stream.device.id.name}) is not responding: "
                "check that it is plugged in."
            )
