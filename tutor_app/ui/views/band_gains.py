"""The Wiener stage's gain in each band, as bars."""

import numpy as np
import pyqtgraph as pg

from tutor_app.dsp.arrays import Array
from tutor_app.ui import theme
from tutor_app.ui.views.plot import Plot
from tutor_app.ui.widgets.labels import describe

LABELS_HZ = {120: "Bass", 1100: "Middle", 7000: "Treble"}
SMOOTHING = 0.4
"""The share of a change that is shown in one frame. Unsmoothed bars flicker too fast to read."""


class BandGains(Plot):
    """A full bar is a band that passes untouched."""

    def __init__(self) -> None:
        super().__init__(left_width=42)
        self.heights = np.zeros(0)
        self._tracks = _bars(theme.RAISED)
        self._bars = _bars(theme.CLEANED)
        self.view.addItem(self._tracks)
        self.view.addItem(self._bars)
        self.view.setRange(xRange=(0, 1), yRange=(-0.02, 1.14))
        self.left.setTicks([[(0.04, "0%"), (0.5, "50%"), (1, "100%")]])
        self.setMinimumHeight(60)
        describe(
            self,
            "Kept in each band",
            "How much of each band, from bass to treble, is let through. "
            "A bar dips where leftover backing is being turned down.",
        )

    def show_gains(self, centres_hz: Array, gains: Array) -> None:
        gains = np.nan_to_num(gains).clip(0, 1)
        if gains.size != self.heights.size:
            self.heights = gains
            self._lay_out(centres_hz)
        elif gains.size and np.abs(gains - self.heights).max() > 0.005:
            self.heights = self.heights + SMOOTHING * (gains - self.heights)
            self._bars.setOpts(height=self.heights)

    def _lay_out(self, centres_hz: Array) -> None:
        count = centres_hz.size
        for item in (self._tracks, self._bars):
            item.setVisible(count > 0)
        if count:
            places = (np.arange(count) + 0.5) / count
            width = (0.75 if count < 64 else 1) / count
            self._tracks.setOpts(x=places, width=width, height=1)
            self._bars.setOpts(x=places, width=width, height=self.heights)
            ticks = [(np.interp(hz, centres_hz, places), name) for hz, name in LABELS_HZ.items()]
            self.bottom.setTicks([ticks])


def _bars(colour: str) -> pg.BarGraphItem:
    return pg.BarGraphItem(x=[0], width=0, height=[0], brush=colour, pen=pg.mkPen(None))
