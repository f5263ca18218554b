"""One pass over a whole recording, to choose its mic channels and warn of faults."""

from dataclasses import dataclass

import numpy as np

from tutor_app.cancel.channel_selection import choose_channels, covariance_of, steady_offset
from tutor_app.cancel.clipping import is_clipped
from tutor_app.dsp.arrays import Array, Audio, Signal, finite

HOP_S = 0.05
"""Clipping and DC are measured in hops this long, which is also how finely clipping is timed."""
READ_HOPS = 200
"""Hops read at once. More takes fewer reads and more memory."""
MIN_CLIPPED_HOPS = 2
"""A single clipped hop is not worth a warning."""
QUIET_DB = -50.0
"""In dB of full scale. A recording that peaks below it gets a warning."""


@dataclass(frozen=True)
class SelectedMics:
    """A recording's one or two mics as a `Signal`, finite and without DC."""

    recording: Signal
    channels: tuple[int, ...]
    offsets: Array
    warnings: tuple[str, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.channels), self.recording.shape[1]

    def __getitem__(self, key: tuple[slice, slice], /) -> Audio:
        centred = finite(self.recording[:, key[1]]) - self.offsets[:, None]
        return centred[list(self.channels[key[0]])]


def check_recording(recording: Signal, rate: int, mics: int | None) -> SelectedMics:
    """Read a recording once. `mics` is as in `Options`."""
    (count, length), hop = recording.shape, max(1, round(HOP_S * rate))
    covariance, peaks, broken = np.zeros((count, count)), np.zeros(count), 0
    means, clipped = [np.zeros((count, 0))], np.zeros(count, int)
    for start in range(0, length, READ_HOPS * hop):
        samples = recording[:, start : start + READ_HOPS * hop]
        broken += int(np.count_nonzero(~np.isfinite(samples)))
        samples = finite(samples)
        covariance += covariance_of(samples)
        peaks = np.maximum(peaks, np.abs(samples).max(axis=1))
        hops = samples[:, : samples.shape[1] // hop * hop].reshape(count, -1, hop)
        means.append(hops.mean(axis=2))
        clipped += [sum(map(is_clipped, channel)) for channel in hops]
    channels, all_means = choose_channels(covariance, mics), np.hstack(means)
    offsets = np.zeros(count, np.float32)
    if all_means.shape[1] > 1:
        offsets = steady_offset(all_means.mean(axis=1), (all_means**2).mean(axis=1))

    warnings, first = [], channels[0]
    if broken:
        warnings.append(f"{broken} samples of the recording were not numbers and count as silence.")
    if clipped[first] >= MIN_CLIPPED_HOPS:
        warnings.append(
            f"The mic clipped for about {clipped[first] * HOP_S:.1f} s: "
            "turn its gain down, or move it back."
        )
    if not peaks.any():
        warnings.append("The recording is silent: check the mic's mute switch and permission.")
    elif peaks[first] < 10 ** (QUIET_DB / 20):
        warnings.append("The recording is very quiet: turn the mic's gain up, or move it closer.")
    return SelectedMics(recording, channels, offsets, tuple(warnings))
