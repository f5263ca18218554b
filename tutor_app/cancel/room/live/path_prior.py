"""The prior variance of the live filter's taps, estimated from the fits so far."""

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.dsp.arrays import Array

LEVEL_COUNT = 30.0
"""The level common to all bands counts as this many well-determined taps in each. Fewer follow a
coloured loudspeaker sooner, and take the path's gain at one note for that of a band.
"""
COMMON_DECAY_COUNT = 100.0
"""The default decay counts as this many at each lag of the decay common to all bands."""
BAND_DECAY_COUNT = 30.0
"""The common decay counts as this many at each lag of a band's own."""
BIN_COUNT = 1.0
"""Taps of no power that are averaged into a bin's own level, so that one note cannot raise it."""
MAX_BIN_BOOST = 30.0
"""The power ratio by which that level may exceed the band's."""
MARGIN = 3.0
"""A factor on the estimate. Lower learns a new note slowly where the room happens to favour it, and
higher takes more of a unison for echo.
"""
FIRST_MARGIN = 4.0
"""The same for the first guess, which rests on a few partials."""
MAX_BAND_BOOST = 4.0
"""The power ratio by which a wide band's first guess may exceed the overall one. Higher admits more
colouration, and takes more of the solo for echo.
"""


def first_path_power(grid: StftGrid, heard: Array, played: Array) -> Array:
    """(bins,): a guess at the path's power gain, from (frames, bins) of both powers.

    Only the backing's strong partials count, so that a loud solo between them is left out.
    """
    bands = grid.wide_bands
    strong = played / (played + 4 * bands.spread(bands.mean(played.mean(axis=0))) + 1e-20)
    heard, played = (bands.sum((x * strong).sum(axis=0)) + 1e-12 for x in (heard, played))
    overall = np.clip(heard.sum() / played.sum(), 1e-10, 1e10)
    guess = FIRST_MARGIN * np.clip(heard / played, overall, MAX_BAND_BOOST * overall)
    return bands.spread(guess.astype(np.float32))


class PathPrior:
    """A level and a decay for each band, both drawn towards those of all bands together.

    This is MacKay's evidence update with pooling. A few held notes determine only a few taps of a
    band, and a prior fitted to those alone would rule out the path at the next note.
    """

    def __init__(self, grid: StftGrid, levels: Array) -> None:
        """`levels` is the first guess of each band's power gain."""
        self._default = self._decay = grid.decay_profile().astype(float)
        self._guess = self.levels = levels.astype(float) + 1e-20
        """(bands,): the estimated power gain."""
        self._powers, self._counts = np.zeros((2, levels.size, self._default.size))
        self.variances = (self.levels[:, None] * self._decay).astype(np.float32)
        """(bands, taps)."""
        self.bin_scales = np.ones(grid.bins, np.float32)
        """(bins,): a factor on the variances, above 1 on a room mode."""

    def update(self, band: int, bins: slice, moments: Array) -> None:
        """Take in the (2, taps, bins) of a band's squared taps and their posterior variances."""
        variances, scales = self.variances[band, :, None], self.bin_scales[bins]
        determined = np.maximum(1 - moments[1] / (variances * scales), 0) * (moments[1] > 0)
        self._powers[band] = moments[0] @ (1 / scales)
        self._counts[band] = determined.sum(axis=1)
        scales[:] = np.clip(
            (moments[0] / variances).sum(axis=0) / (determined.sum(axis=0) + BIN_COUNT),
            1,
            MAX_BIN_BOOST,
        )
        powers, counts = self._powers, self._counts
        band_powers, band_counts = powers @ (1 / self._decay), counts.sum(axis=1)
        # A mean of logarithms, as a band in which the solo was fitted is far too loud.
        ratios = (band_powers + self.levels) / (band_counts + 1) / self._guess
        trust = band_counts / (band_counts + LEVEL_COUNT) + 1e-6
        common = self._guess * np.exp(np.average(np.log(ratios), weights=trust))
        self.levels = (band_powers + LEVEL_COUNT * common) / (band_counts + LEVEL_COUNT) + 1e-20
        shares = powers / self.levels[:, None]
        decay = shares.sum(axis=0) + COMMON_DECAY_COUNT * self._default
        decay /= counts.sum(axis=0) + COMMON_DECAY_COUNT
        self._decay = decay / decay.sum()
        decays = (shares + BAND_DECAY_COUNT * decay) / (counts + BAND_DECAY_COUNT)
        self.variances = (MARGIN * self.levels[:, None] * decays + 1e-25).astype(np.float32)
