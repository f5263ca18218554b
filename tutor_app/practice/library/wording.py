"""Passages, speeds and sizes in a few words."""

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import SongState
from tutor_app.music.times import minutes_and_seconds
from tutor_app.storage.takes.take import Take

_INTO_BAR_S = 0.25
"""A passage that reaches less far than this into a bar is not said to have it."""
_RING_OUT_S = 6.0
"""So long after a song's last beat is no bar. The metronome's two beats go on for ever."""


def passage_words(grid: BeatGrid | None, start_s: float, stop_s: float) -> str:
    """Return "bars 5–8", or with no beats "0:12–0:31"."""
    if not grid:
        return "–".join(map(minutes_and_seconds, (start_s, round(stop_s))))
    end_s = grid.times_s[-1]
    if len(grid.times_s) > 2 and start_s < end_s < stop_s < end_s + _RING_OUT_S:
        # The last beat that was heard is played, and a score's only closes its last bar.
        stop_s = min(stop_s, end_s + 2 * _INTO_BAR_S) if grid.confidence else end_s
    margin_s = min(_INTO_BAR_S, (stop_s - start_s) / 2)
    start_s, stop_s = start_s + margin_s, stop_s - margin_s
    bars = [grid.bar_at(start_s), grid.bar_at(stop_s)]
    if grid.counts:  # a repeat goes back to lower numbers
        bars += (grid.bar_and_beat(index)[0] for index in grid.between(start_s, stop_s))
    first, last = max(min(bars), 1), max(*bars, 1)
    return f"bar {first}" if first == last else f"bars {first}–{last}"


def speed_words(*speeds: float) -> str:
    """Return "80%", or "60–80%" for several."""
    slowest, fastest = round(100 * min(speeds)), round(100 * max(speeds))
    return f"{slowest}%" if slowest == fastest else f"{slowest}–{fastest}%"


def setup_words(state: SongState) -> str:
    """Say how a song differs from its recording, as in "75% speed · key +2 · loop bars 5–8"."""
    words = [f"{speed_words(state.speed)} speed"] * (state.speed != 1)
    words += [f"key {state.semitones:+}".replace("-", "−")] * bool(state.semitones)
    words += [f"{state.cents:+.0f} cents".replace("-", "−")] * bool(round(state.cents))
    if loop := state.active_loop:
        words.append(f"loop {passage_words(state.grid, loop.start_s, loop.stop_s)}")
    return " · ".join(words)


def take_words(take: Take, grid: BeatGrid | None) -> str:
    """Say what was played, as in "80% · bars 5–8". `grid` is the song's."""
    if not take.passages:
        return ""
    stops_s = []
    for one in take.passages:
        samples = max(take.samples - one.played_sample, 0) if one.samples is None else one.samples
        stops_s.append(one.song_s + one.speed * samples / take.rate)
    start_s = max(min(one.song_s for one in take.passages), 0)
    passage = passage_words(take.metronome or grid, start_s, max(*stops_s, start_s))
    return f"{speed_words(*(one.speed for one in take.passages))} · {passage}"


def takes_words(count: int) -> str:
    return f"{count:,} take{'s' * (count != 1)}"


def size_words(size: int) -> str:
    """Return a number of bytes as "3.2 GB" or "540 MB"."""
    if size >= 999_500_000:
        return f"{size / 1e9:.1f} GB"
    return f"{size / 1e6:.0f} MB" if size >= 10**6 or not size else "under 1 MB"
