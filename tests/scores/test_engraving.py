import random
from xml.etree.ElementTree import fromstring

import guitarpro as gp
import pytest

from tests.scores.writing import (
    BACK,
    keys,
    metre,
    midi_file,
    note,
    read,
    saved,
    score,
    tab,
    tab_notes,
)
from tutor_app.scores.engraving.engraver import engrave
from tutor_app.scores.engraving.lines import Order, Style
from tutor_app.scores.engraving.mei import Mei
from tutor_app.scores.engraving.quantising import quantised
from tutor_app.scores.reading import stored_sheet

MEI = "{http://www.music-encoding.org/ns/mei}"
SHARP = "<attributes><key><fifths>1</fifths></key></attributes>"


def order_of(data, semitones=0, written_above=0, **style):
    found = read(data)
    bars = tuple((bar.index, bar.pass_number) for bar in found.bars)
    return Order(found.file, found.tune, bars, semitones, written_above, Style(**style))


def labels(engraving, *, frets=False):
    return [one.text for line in engraving.lines for one in line.labels if one.fret == frets]


def mei_of(order, written_above=0):
    sheet = stored_sheet(order.file)
    return fromstring(Mei(sheet, sheet.tracks[0], order, written_above).text())


def spelled(data, semitones=0):
    """Return the key signature, and each note with the accidental that is drawn."""
    order = order_of(data, semitones)
    root = mei_of(order)
    notes = (n.get("pname") + n.get("oct") + n.get("accid", "") for n in root.iter(f"{MEI}note"))
    return next(root.iter(f"{MEI}keySig")).get("sig"), " ".join(notes)


def rhythm(data):
    """Return each value's length in twelfths of a quarter, after "r" for a rest or "~" if tied."""
    sheet = stored_sheet(read(data).file)
    events = [e for measure in quantised(sheet, sheet.tracks[0]).measures for e in measure.events]
    signs = ["r" if not event.heads else "~" * event.heads[0].tied for event in events]
    return " ".join(f"{s}{round(12 * e.value.length)}" for s, e in zip(signs, events, strict=True))


def test_repeats_are_written_out_and_every_struck_note_has_a_place():
    tied = note("E", 2, '<tie type="stop"/>')
    data = score(
        note("C", 2) + note("E", 2),
        tied + note("G", 2, "<lyric><text>&lt;b></text></lyric>") + BACK,
    )
    engraving = engrave(order_of(data))
    (line,) = engraving.lines
    assert [(n.bar, n.share, n.number) for n in line.notes] == [
        *((0, 0, 60), (0, 0.5, 64), (1, 0.5, 67), (2, 0, 60), (2, 0.5, 64), (3, 0.5, 67))
    ]
    assert all(line.bars[n.bar].left < n.points[0][0] < line.bars[n.bar].right for n in line.notes)
    assert line.notes[1].points[0][1] == pytest.approx(line.bottom)  # E is on the lowest line
    assert {"2nd time", "<b>"} <= set(labels(engraving))


def test_accidentals_hold_for_a_bar_and_follow_a_change_of_key():
    data = score(SHARP + "".join(note(name, 1) for name in ("F#", "F", "F", "F#")), note("Bb"))
    assert spelled(data) == ("1s", "f4 f4n f4 f4s b4f")
    assert spelled(data, 1) == ("4f", "g4 g4f g4 g4n c5f")
    assert spelled(midi_file(keys((0, 1, 63), (1, 2, 68), (2, 3, 70)))) == ("3f", "e4 a4 b4")


def test_the_page_is_in_the_instruments_key_unless_the_scores_own_is_asked_for():
    def steps_above_the_lowest_line(*arguments, **style):
        (line,) = engrave(order_of(data, *arguments, **style)).lines
        return round(2 * (line.bottom - line.notes[0].points[0][1]))

    chord = "<harmony><root><root-step>G</root-step></root><kind>minor</kind></harmony>"
    data = score(
        "<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>"
        + chord
        + note("G")
    )
    assert steps_above_the_lowest_line(0, 0) == 1
    assert steps_above_the_lowest_line(0, 2) == steps_above_the_lowest_line(as_written=True) == 2
    for_sax = engrave(order_of(data, 0, 9))
    assert ("Dm" in labels(for_sax), for_sax.remarks) == (True, ("In E♭",))


def test_tablature_shows_bends_dead_notes_and_harmonics_and_follows_the_key():
    song = tab([(3, 7), (5, 2), (1, 12), [(2, 1), (4, 2)]])
    bent, dead, touched, _ = tab_notes(song)
    bent.effect.bend = gp.BendEffect(gp.BendType.bend, 100, [gp.BendPoint(), gp.BendPoint(6, 4)])
    dead.type, touched.effect.harmonic = gp.NoteType.dead, gp.NaturalHarmonic()
    engraving = engrave(order_of(saved(song)))
    assert labels(engraving, frets=True) == ["7", "x", "‹12›", "1", "2"]
    assert "full" in labels(engraving)
    assert [(n.number, len(n.points)) for n in engraving.lines[0].notes][:2] == [(64, 2), (76, 2)]
    plain = saved(tab([(3, 7), (1, 0), (6, 0)]))
    assert labels(engrave(order_of(plain, 2)), frets=True) == ["9", "2", "2"]
    lower = engrave(order_of(plain, -1, staves="tablature"))
    assert labels(lower, frets=True) == ["2", "4"]
    assert "Some notes do not fit on the strings" in lower.remarks


def test_a_mordent_and_its_inversion_are_drawn_as_two_signs():
    signs = (
        f"<notations><ornaments><{s}mordent/></ornaments></notations>" for s in ("", "inverted-")
    )
    order = order_of(score(*(note("C", 4, sign) for sign in signs)))
    root = mei_of(order)
    assert [one.get("form") for one in root.iter(f"{MEI}mordent")] == ["lower", "upper"]


def test_a_guitar_with_no_tablature_gets_open_chords():
    chord = keys(*((0.01 * i, 4, key) for i, key in enumerate((48, 52, 55, 60, 64))))
    engraving = engrave(order_of(midi_file([(0, b"\xc0\x19"), *chord])))
    assert labels(engraving, frets=True) == ["3", "2", "0", "1", "0"]


@pytest.mark.parametrize(("program", "shape"), [(25, "G"), (33, "F")])
def test_a_low_riff_keeps_the_clef_of_its_instrument(program, shape):
    order = order_of(midi_file([(0, bytes([0xC0, program])), *keys((0, 1, 40), (1, 2, 43))]))
    root = mei_of(order, 12)
    assert next(root.iter(f"{MEI}clef")).get("shape") == shape


@pytest.mark.parametrize("seed", range(10))
def test_a_line_that_was_played_by_hand_is_rounded_to_what_was_meant(seed):
    lengths, choose = (
        [1, 0.5, 0.5, 1.5, 0.5, 1 / 3, 1 / 3, 1 / 3, 2, 0.75, 0.25, 3],
        random.Random(seed),
    )
    starts = [sum(lengths[:i]) for i in range(len(lengths))]
    notes = [
        (
            max(start + choose.uniform(-0.05, 0.05), 0),
            start + length * choose.uniform(0.8, 1),
            60 + i,
        )
        for i, (start, length) in enumerate(zip(starts, lengths, strict=True))
    ]
    found = rhythm(midi_file(keys(*notes)))
    assert found.startswith("12 6 6 18 6 4 4 4 24 9 3 ")
    assert found.split()[11:] in (["36", "r12"], ["24", "~6", "r6", "r12"])


def test_rests_and_ties_show_the_beat():
    assert rhythm(midi_file(keys((1, 1.95, 60), (3.5, 5, 62)))) == "r12 12 r12 r6 6 ~12 r12 r24"


@pytest.mark.parametrize("seed", range(12))
def test_any_rhythm_is_drawn_whole_and_in_order(seed):
    choose = random.Random(seed)
    lengths = (0.25, 1 / 3, 0.5, 0.2, 0.75, 1, 1.25, 2.5, 5)
    measures = [
        metre(choose.choice((2, 3, 5, 6, 7, 12)), choose.choice((2, 4, 8)))
        + "".join(
            note(choose.choice(["C", "F#2", "Bb6", None]), choose.choice(lengths)) for _ in range(5)
        )
        for _ in range(4)
    ]
    data = score(*measures, note("C"))
    lines = engrave(order_of(data)).lines
    assert [n.number for line in lines for n in line.notes] == [
        n.number for n in read(data).tracks[0].notes
    ]
    for bar in (bar for line in lines for bar in line.bars):
        assert [x for _, x in bar.stops] == sorted(x for _, x in bar.stops)
