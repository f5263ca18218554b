"""The chords that a score names over its staves, as they are played."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from tutor_app.errors import WoodshedError
from tutor_app.music.bars import Bar
from tutor_app.music.chords import Chord, ChordSpan, parse_chord
from tutor_app.scores.performance import Performance
from tutor_app.scores.sheet import Sheet, Track

_LONGEST_BARS = 4
"""A symbol with no other this near holds for its own bar only: many tabs name one verse's."""
_USUAL_TOP_STRINGS = (43, 64)
"""Of a bass and a guitar."""
_SPELLINGS = (
    (r"[()\s]", ""),
    (r"(?i)ma(?!dd)j?", "maj"),
    (r"min?", "m"),
    (r"(?<=[A-G#b])o(?!mit)", "dim"),
    (r"\d+(sus[24]?)", r"\1"),
    (r"^([A-G][#b]?(?:maj|m)?)1[13]", r"\g<1>9"),
    ("6/?9", "6"),
    ("mmaj7", "minmaj7"),
    (r"\+7", "+"),
)
_LAST_ALTERATION = re.compile(r"(?:(?:add|no|omit|(?<![A-G])[#b+-])\d+|alt),?(?=/|$)")


def written_chords(sheet: Sheet, performance: Performance) -> tuple[ChordSpan, ...]:
    """Return those of the track that names most. They have gaps where it names none."""
    bars, tracks = performance.bars(), filter(_names_sounds, sheet.tracks)
    symbols = max((list(_symbols(one, bars, performance)) for one in tracks), key=len, default=[])
    ends = [*symbols[1:], (len(bars), bars[-1].stop_s, "")]
    spans = []
    for (bar, start_s, text), (next_bar, stop_s, _) in zip(symbols, ends, strict=False):
        if next_bar - bar > _LONGEST_BARS:
            stop_s = bars[bar].stop_s
        with suppress(WoodshedError):  # it is no chord, or it lasts no time
            spans.append(ChordSpan(start_s, stop_s, nearest_chord(text)))
    return tuple(spans)


def nearest_chord(symbol: str) -> Chord | None:
    """Read a symbol, leaving out the extensions and alterations that a `Chord` cannot hold."""
    plain = symbol.replace("♯", "#").replace("♭", "b")
    for spelling, usual in _SPELLINGS:
        plain = re.sub(spelling, usual, plain)
    while True:
        try:
            return parse_chord(plain)
        except WoodshedError:
            plain, dropped = _LAST_ALTERATION.subn("", plain)
            if not dropped:
                raise


def _names_sounds(track: Track) -> bool:
    """With a capo or slackened strings, a symbol may name the shape and not what sounds."""
    return not track.capo and (not track.tuning or track.tuning[0] in _USUAL_TOP_STRINGS)


def _symbols(
    track: Track, bars: Sequence[Bar], performance: Performance
) -> Iterator[tuple[int, float, str]]:
    """Yield each symbol with the count of bars played before it, and its time."""
    for position, bar in enumerate(bars):
        for text in sorted(track.measures[bar.index].texts):
            if text.kind == "chord":
                yield position, performance.time_in_bar_s(position, text.at), text.text
