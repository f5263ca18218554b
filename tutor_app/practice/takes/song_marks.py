"""The song's beats and sections, where they fall in a take."""

from collections.abc import Sequence

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.passes import Beat
from tutor_app.music.song_state import SAME_PLACE_S, Marker, SongState
from tutor_app.practice.takes.passes import TakePass


def beats_in_take(grid: BeatGrid | None, passes: Sequence[TakePass]) -> BeatGrid | None:
    """Bar numbers come again with each pass, and pauses and count-ins have no beats."""
    if not grid:
        return None
    beats: list[Beat] = []
    for stretch in (stretch for one in passes for stretch in one.stretches):
        for beat in stretch.on(grid).beats:
            inside = stretch.start_s <= beat.time_s + SAME_PLACE_S < stretch.stop_s
            if inside and (not beats or beat.time_s > beats[-1].time_s + SAME_PLACE_S):
                beats.append(beat)
    if len(beats) < 2:
        return None
    return BeatGrid(
        tuple(beat.time_s for beat in beats),
        grid.beats_per_bar,
        confidence=tuple(beat.confidence for beat in beats) if grid.confidence else (),
        bar_confidence=grid.bar_confidence,
        counts=tuple((beat.bar, beat.beat) for beat in beats),
    )


def markers_in_take(song: SongState, passes: Sequence[TakePass]) -> tuple[Marker, ...]:
    """Mark each section that was reached, and number the passes if there are several."""
    markers = []
    for one in passes:
        first_s, last_s = one.song_s(one.start_s), one.song_s(one.stop_s)
        names = [str(one.number)] if len(passes) > 1 else []
        if section := song.marker_at(first_s):
            names.append(section.name)
        if names:
            markers.append(Marker(one.start_s, " · ".join(names)))
        markers += [
            Marker(one.time_s(marker.time_s), marker.name)
            for marker in song.markers
            if first_s + SAME_PLACE_S < marker.time_s < last_s - SAME_PLACE_S
        ]
    return tuple(sorted(markers, key=lambda marker: marker.time_s))
