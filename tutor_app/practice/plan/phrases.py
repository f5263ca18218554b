"""Cutting a song into the passages that are practised."""

from itertools import pairwise

from tutor_app.music.song_state import SongState
from tutor_app.practice.feedback.progress import Excerpt
from tutor_app.practice.library.wording import passage_words

PHRASE_BARS = 4
"""Fewer have too few notes for a steady score, and more hide a weak bar."""
_BAR_S = 2.5
"""Stands in for a bar in a song with no pulse."""
_SHORTEST_S = 1.0


def phrases_of(state: SongState, duration_s: float) -> list[Excerpt]:
    """Bars are counted off from each marker. A single one that is left over joins those before."""
    if grid := state.grid:
        beats = grid.between(-0.1, duration_s)
        lines_s = [max(grid.time_s(i), 0.0) for i in beats if grid.bar_and_beat(i)[1] == 1]
    else:
        lines_s = [bar * _BAR_S for bar in range(int(duration_s / _BAR_S) + 1)]
    if not lines_s:
        return []
    firsts = {
        min(range(len(lines_s)), key=lambda i: abs(lines_s[i] - marker.time_s))
        for marker in state.markers
    }
    starts_s = [
        lines_s[bar]
        for first, stop in pairwise(sorted({0, *firsts, len(lines_s)}))
        for bar in range(first, max(stop - 1, first + 1), PHRASE_BARS)
    ]
    spans_s = pairwise([*starts_s, duration_s])
    return [named(state, *span_s) for span_s in spans_s if span_s[1] - span_s[0] >= _SHORTEST_S]


def named(state: SongState, start_s: float, stop_s: float) -> Excerpt:
    """Name a passage as in "Bridge, bars 9–12"."""
    name = passage_words(state.grid, start_s, stop_s)
    section = state.marker_at((start_s + stop_s) / 2)
    return Excerpt(f"{section.name}, {name}" if section else name.capitalize(), start_s, stop_s)
