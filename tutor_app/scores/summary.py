"""What was read from a score, for a person or for a program."""

from collections.abc import Iterable, Sequence
from typing import Any

from tutor_app.music.bars import Bar
from tutor_app.music.parts import PartNote, Score, top_line
from tutor_app.music.times import minutes_and_seconds


def as_values(score: Score) -> dict[str, Any]:
    return {
        "title": score.title,
        "tune": _rows(top_line(score.tracks[score.tune].notes)),
        "tune_track": score.tune,
        "tracks": [
            {
                "name": track.name,
                "program": track.program,
                "drums": track.drums,
                "notes": _rows(track.notes),
                "unpitched": _rows(track.unpitched),
            }
            for track in score.tracks
        ],
        "bars": [
            {
                "number": bar.number,
                "pass": bar.pass_number,
                "metre": bar.metre,
                "start_s": round(bar.start_s, 6),
                "stop_s": round(bar.stop_s, 6),
            }
            for bar in score.bars
        ],
        "beats": [
            (round(time_s, 6), count)
            for bar in score.bars
            for count, time_s in enumerate(bar.beats_s, bar.first_beat)
        ],
    }


def as_lines(score: Score) -> list[str]:
    length = minutes_and_seconds(round(score.bars[-1].stop_s))
    metres = dict.fromkeys("{}/{}".format(*bar.metre) for bar in score.bars)
    lines = [score.title] if score.title else []
    lines += [f"{length} in {', '.join(metres)}", f"Bars: {_runs(score.bars)}"]
    for index, track in enumerate(score.tracks):
        count = len(track.notes) + len(track.unpitched)
        kind = " (the tune)" if index == score.tune else " (drums)" if track.drums else ""
        lines.append(f"  {track.name}: {count} note{'s' * (count != 1)}{kind}")
    return lines


def _runs(bars: Sequence[Bar]) -> str:
    """Return the order of playing, such as "1-8, 1-7, 9-16"."""
    runs = [[bars[0], bars[0]]]
    for bar in bars[1:]:
        if bar.index == runs[-1][1].index + 1:
            runs[-1][1] = bar
        else:
            runs.append([bar, bar])
    return ", ".join("-".join(dict.fromkeys(str(bar.number) for bar in run)) for run in runs)


def _rows(notes: Iterable[PartNote]) -> list[tuple[float, float, int]]:
    return [(round(note.start_s, 6), round(note.stop_s, 6), note.number) for note in notes]
