"""A take's passes: each time through the song or round its loop, as it reached the mic."""

from dataclasses import dataclass, replace
from itertools import groupby

from tutor_app.errors import WoodshedError
from tutor_app.music.passes import Pass
from tutor_app.practice.takes import timeline
from tutor_app.storage.takes.take import Passage, Take

SHORTEST_S = 0.2
"""Less than this of a first or a last pass is only the moment that it took to start or stop."""
_REACTION_S, _REACTION_SHARE = 1.0, 0.25
"""So is a last pass that is shorter than both this time and this share of the one before."""


@dataclass(frozen=True)
class TakePass:
    number: int
    """From 1."""
    passages: tuple[Passage, ...]
    stretches: tuple[Pass, ...]
    """In the take's time: one, unless playback stalled or its speed or key changed on the way.
    Their speeds include the devices' drift."""

    @property
    def start_s(self) -> float:
        return self.stretches[0].start_s

    @property
    def stop_s(self) -> float:
        return self.stretches[-1].stop_s

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s

    @property
    def speed(self) -> float:
        """The slowest that was set."""
        return min(passage.speed for passage in self.passages)

    def song_s(self, time_s: float) -> float:
        begun = [each for each in self.stretches if each.start_s <= time_s]
        return (begun[-1] if begun else self.stretches[0]).song_s(time_s)

    def time_s(self, song_s: float) -> float:
        """Return when a place in the song was played, or this pass's start if it was not."""
        times_s = ((each, each.time_s(song_s)) for each in self.stretches)
        return next((t for each, t in times_s if each.start_s <= t < each.stop_s), self.start_s)


def take_passes(take: Take) -> tuple[TakePass, ...]:
    passes: list[TakePass] = []
    spans = timeline.take_spans(take)
    for number, group in groupby(spans, lambda span: span[0].pass_number):
        heard = list(group)
        stretches = tuple(_stretch(*span, take.rate) for span in heard)
        passes.append(TakePass(number, tuple(dict.fromkeys(span[0] for span in heard)), stretches))
    if len(passes) > 1:
        reaction_s = min(_REACTION_S, _REACTION_SHARE * passes[-2].duration_s)
        if passes[-1].duration_s < max(SHORTEST_S, reaction_s):
            passes.pop()
    if len(passes) > 1 and passes[0].duration_s < SHORTEST_S:
        passes = [replace(one, number=one.number - 1) for one in passes[1:]]
    return tuple(passes)


def find_pass(take: Take, number: int) -> TakePass:
    for one in take_passes(take):
        if one.number == number:
            return one
    raise WoodshedError(f"{take.name} has no pass {number}.")


def _stretch(passage: Passage, own: timeline.Span, played: timeline.Span, rate: int) -> Pass:
    song_s = passage.song_s + (played[0] - passage.played_sample) * passage.speed / rate
    drift = (played[1] - played[0]) / (own[1] - own[0])
    speed = round(passage.speed * drift, 9)
    return Pass(own[0] / rate, own[1] / rate, song_s, speed, passage.semitones)
