import pytest

from tutor_app.errors import WoodshedError
from tutor_app.scores.chord_symbols import nearest_chord, written_chords
from tutor_app.scores.performance import Performance
from tutor_app.scores.sheet import Measure, Sheet, Text, Track, WrittenBar

NEAREST = {
    "B♭": "B♭", "Cma7": "Cmaj7", "CMaj13": "Cmaj9", "Cmi7": "Cm7", "Cm7(♭5)": "Cm7♭5",
    "C7(♭9)(♯11)/E": "C7/E", "Cmadd9": "Cm", "C(add11)": "C", "C7sus4": "Csus4", "C6/9": "C6",
    "Co7": "Cdim7", "Cm(maj7)": "Cm(maj7)", "C7alt": "C7", "C+7": "Caug", "C-7": "Cm7",
    "Eb13": "E♭9", "Bb11": "B♭9", "Bb7b9": "B♭7", "Ab7#9": "A♭7", "F#7(b13)": "F♯7",
}  # fmt: skip


def test_symbols_are_read_as_publishers_write_them():
    assert {symbol: nearest_chord(symbol).symbol() for symbol in NEAREST} == NEAREST
    with pytest.raises(WoodshedError):
        nearest_chord("Bridge")


def test_a_symbol_ends_with_its_bar_if_no_more_follow_and_a_capos_are_not_trusted():
    def spans(**facts):
        measures = [Measure(texts=[Text(0, "chord", name)]) for name in ("G", "Intro", "D")]
        track = Track("Guitar", measures + [Measure()] * 6, **facts)
        sheet = Sheet("", [WrittenBar() for _ in range(9)], [track])
        found = written_chords(sheet, Performance(sheet))
        return [(span.start_s, span.stop_s, span.chord.symbol()) for span in found]

    assert spans() == [(0, 2, "G"), (4, 6, "D")]
    assert spans(capo=2) == spans(tuning=(63, 58, 54, 49, 44, 39)) == []
