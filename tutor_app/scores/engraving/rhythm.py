"""Writing a length as note values that show the beat."""

from collections.abc import Mapping

from tutor_app.scores.sheet import Value, WrittenBar

CLOSE = 0.01
"""In quarter notes. It allows for files in which a triplet's length was rounded."""
_PLAIN = sorted(
    (Value(2.0**power, dots) for power in range(3, -6, -1) for dots in (0, 1)),
    key=lambda value: -value.length,
)
_TUPLETS = ((3, 2), (5, 4), (7, 4))


def single_value(length: float) -> Value | None:
    tuplets = (Value(v.quarters, 0, tuplet) for tuplet in _TUPLETS for v in _PLAIN if not v.dots)
    fitting = (v for v in (*_PLAIN, *tuplets) if abs(v.length - length) < min(CLOSE, length / 30))
    return next(fitting, None)


def values(
    start: float, stop: float, bar: WrittenBar, *, rest: bool, triplets: Mapping[int, int] = {}
) -> list[Value]:
    """Return the values that fill a stretch. `triplets` gives the beats that are cut in 3 or 6."""
    beat, found = bar.beat_length, list[Value]()
    at, stop = start + bar.missing, stop + bar.missing
    while at < stop - CLOSE and len(found) < 64:
        count = int((at + CLOSE) / beat)
        beat_stop = (count + 1) * beat
        if count in triplets and (at > count * beat + CLOSE or stop < beat_stop - CLOSE):
            room = 1.5 * (min(stop, beat_stop) - at)
            plain = next((v for v in _PLAIN if v.length < room + CLOSE), _PLAIN[-1])
            value = plain._replace(tuplet=(3, 2))
        else:
            last = int((stop + CLOSE) / beat)
            room = (last * beat if last in triplets and last > count else stop) - at
            fitting = (
                v for v in _PLAIN if v.length < room + CLOSE and _reads_well(v, at, bar, rest)
            )
            value = next(fitting, _PLAIN[-1])
        found.append(value)
        at += value.length
    return found


def _reads_well(value: Value, at: float, bar: WrittenBar, rest: bool) -> bool:
    beat, length, compound = bar.beat_length, value.length, bar.compound
    within = (at + CLOSE) % beat - CLOSE
    if rest and not compound:
        return not value.dots and _divides(length, at)
    if within + length < beat + CLOSE:
        return True
    if compound:
        return within < CLOSE and _divides(beat, length)
    middle = bar.full_length / 2
    hides_middle = bar.metre[0] == 4 and CLOSE < at < middle - CLOSE < at + length - 2 * CLOSE
    if within < CLOSE:
        return not hides_middle or _divides(beat, length)
    return not hides_middle and _divides(beat / 2, within) and length in (beat, 1.5 * beat)


def _divides(unit: float, length: float) -> bool:
    return abs(length - unit * round(length / unit)) < CLOSE
