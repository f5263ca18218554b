"""Putting a take and its song on one clock, across loops, speeds and keys."""

from collections.abc import Sequence

import numpy as np

from tutor_app.audio.multitrack import PLAIN, Style
from tutor_app.audio.renditions import Renditions
from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.dsp.signals import Lazy
from tutor_app.practice.takes import timeline
from tutor_app.realtime.playback.transport import JOIN_S
from tutor_app.storage.takes.take import Passage, Take

_CACHE_BYTES = 64 * 2**20
"""A mix is read three times, and a few bars at several speeds are stretched only once."""

Clip = tuple[Signal, int, int, int]
"""A signal, its start and stop in the result, and the signal's sample that falls on that start."""


def played_span(take: Take, passages: Sequence[Passage]) -> tuple[int, int]:
    """Return the samples of `played.wav` that some passages cover.

    The take's first and last also have what was recorded before and after them.
    """
    begun, ended = timeline.played_span(take)
    first, last = passages[0], passages[-1]
    start, stop = first.played_sample, last.played_sample + (last.samples or 0)
    if first == take.passages[0]:
        start -= round(first.song_s / first.speed * take.rate)
    if last == take.passages[-1] or last.samples is None:
        stop = ended
    return max(start, begun), min(stop, ended)


def song_as_played(song: Signal, rate: int, take: Take, start: int, stop: int) -> Signal:
    """Return the song as it went from `start` to `stop` of `played.wav`, less any clicks.

    `song` and the result are at `rate`.
    """
    renditions, scale = Renditions(song, rate, cache_bytes=_CACHE_BYTES), rate / take.rate
    clips: list[Clip] = []
    for passage in take.passages:
        last = stop if passage.samples is None else passage.played_sample + passage.samples
        signal = renditions.signal(Style(passage.speed, passage.semitones))
        at, until = (round((sample - start) * scale) for sample in (passage.played_sample, last))
        clips.append((signal, at, until, round(passage.song_s / passage.speed * rate)))
    return _spliced(clips, song.shape[0], round((stop - start) * scale), rate)


def in_song_time(audio: Signal, take: Take, passages: Sequence[Passage]) -> Signal:
    """Bring one pass of a take's audio to the song's own time, speed and key, from its start."""
    clips: list[Clip] = []
    for passage in passages:
        start, stop = played_span(take, [passage])
        signal = timeline.in_played_time(audio, take, start, max(stop, start))
        if (style := Style(1 / passage.speed, -passage.semitones)) != PLAIN:
            signal = Renditions(signal, take.rate, cache_bytes=_CACHE_BYTES).signal(style)
        at = round(passage.song_s * take.rate + (start - passage.played_sample) * passage.speed)
        clips.append((signal, at, at + signal.shape[1], 0))
    return _spliced(clips, audio.shape[0], max(clips[-1][2], 0), take.rate)


def _spliced(clips: Sequence[Clip], channels: int, samples: int, rate: int) -> Signal:
    fade = round(JOIN_S * rate)

    def read(start: int, stop: int) -> Array:
        out = np.zeros((channels, stop - start), np.float32)
        for signal, at, until, own in clips:
            first, last = max(start, at), min(stop, until + fade)
            if first < last:
                places = np.arange(first, last)
                rising = places - at if own or at > 0 else fade
                gain = np.minimum(np.minimum(rising, until + fade - places) / fade, 1)
                piece = excerpt(signal, own + first - at, own + last - at)
                out[:, first - start : last - start] += gain * piece
        return out

    return Lazy(channels, samples, read)
