"""Gathering the last few seconds of playing, again and again, for marks that keep up with it."""

from dataclasses import replace

from tutor_app.realtime.cleaning.pass_collector import MARGIN_S, PassCollector, PlayedPass

EXCERPT_S, EVERY_S = 3.5, 1.5
"""Longer gives each note more context, and more often marks it sooner. Both cost processor time."""


class ExcerptCollector(PassCollector):
    """Its `passes` overlap. The last one of a stretch is `ended`."""

    _offered = 0

    def _offer(self, now: int) -> None:
        super()._offer(now)
        if not self._running or self._ended:
            return
        (start, cue), rate = self._running, self._rate
        stop = now - round(MARGIN_S * rate)
        if stop - max(start, self._offered) >= EVERY_S * rate:
            skipped = max(stop - round(EXCERPT_S * rate) - start, 0)
            start, cue = (
                start + skipped,
                replace(cue, song_s=cue.song_s + skipped / rate * cue.speed),
            )
            self._running, self._offered = (start, cue), stop
            blocks = list(self._played), list(self._heard)
            self.passes.append(PlayedPass(cue, start, stop, rate, *blocks, ended=False))
