import pytest

from tests.scores.writing import (
    BACK,
    FORWARD,
    band,
    direction,
    ending,
    metre,
    note,
    read,
    score,
    tune,
    words,
)

A, B, C, D, E, F, G = map(note, "ABCDEFG")
SEGNO, CODA = direction("<segno/>"), direction("<coda/>")
AGAIN = BACK.replace("/>", ' after-jump="yes"/>')
REST = note(None)


def sound(**marks):
    return "<sound " + " ".join(f'{k.replace("_", "-")}="{v}"' for k, v in marks.items()) + "/>"


def simile(kind, bars=1):
    mark = f'<measure-repeat type="{kind}">{bars}</measure-repeat>'
    return f"<attributes><measure-style>{mark}</measure-style></attributes>"


def letters(data):
    return "".join("C.D.EF.G.A.B"[number - 60] for number in tune(data))


FORMS = {
    "CDEDEF": [C, FORWARD + D, E + BACK, F],
    "CCDDD": [C + BACK, D + BACK.replace("/>", ' times="3"/>')],
    "CDDD": [C, FORWARD + D + words("3x") + BACK],
    "CDCEFF": [C, ending(1, D + BACK), ending(2, E), FORWARD + F + BACK],
    "CDCDCE": [C, ending("1, 2", D + BACK), ending(3, E)],
    "CDCECDCF": [C, ending("1, 3", D + BACK), ending(2, E + BACK), ending(4, F)],
    "CDECF": [C, ending(1, D), E + BACK, ending(2, F)],
    "CDEF": [C, ending(1, D), ending(2, E), F],
    "CDCE": [C, ending(1, D + BACK), E],
    "CDCEFEF": [C, ending(1, D + BACK), FORWARD + ending(2, E), F + BACK],
    "CDDECDDEF": [FORWARD + C, FORWARD + D + BACK, E + BACK, F],
    "CDEDFGCDEDFG": [FORWARD + C, FORWARD + D, ending(1, E + BACK), ending(2, F), G + BACK],
    "CDDECDDF": [FORWARD + C, FORWARD + D + BACK, ending(1, E + BACK), ending(2, F)],
    "CCDECD": [C + BACK, D + sound(fine="yes"), E + sound(dacapo="yes")],
    "CCDECCD": [C + AGAIN, D + words("Fine"), E + words("D.C. al Fine")],
    "CCDCC": [C + words("Fine") + BACK, D + words("D.C. al Fine con rep.")],
    "CDCEFCEF": [C, ending(1, D + BACK), ending(2, E), F + sound(dacapo="yes")],
    "CDCECF": [C, ending(1, D + BACK), ending(2, E + words("D.C.")), ending(3, F)],
    "CDEDEC": [C + words("fine"), FORWARD + D, E + words("Da Capo al Fine") + BACK],
    "CDEFDEG": [
        *(C, sound(segno="s") + D, E + sound(tocoda="c")),
        *(F + sound(dalsegno="s"), sound(coda="c") + G),
    ],
    "CDEDF": [C, SEGNO + D + words("To Coda"), E + words("D.S. al Coda"), CODA + F],
    "CDEDG": [C, SEGNO + D + CODA, E + words("D.S. al 𝄌"), CODA + G],
    "CDEDA": [C, words("𝄋") + D, CODA + E + words("Dal Segno al Coda"), words("Coda") + A],
    "CDCEFEG": [
        *(C + words("to coda"), D + words("D.C. al Coda")),
        *(CODA + FORWARD + E, ending(1, F + BACK), ending(2, G)),
    ],
    "CDEFEGCD": [
        *(C, D + sound(fine="yes"), sound(segno="1") + E + sound(tocoda="1")),
        *(F + sound(dalsegno="1"), sound(coda="1") + G + sound(dacapo="yes")),
    ],
    "CDCEFEG ": [
        *(SEGNO + C + words("To Coda"), D + words("D.S. al Coda")),
        CODA + direction("<segno/><segno/>") + E + words("To Coda II"),
        *(F + words("D.S.S. al Coda II"), words("Coda II") + G),
    ],
    "CDECFCDG": [
        *(C + words("To Coda 1"), D + words("To Coda 2"), E + words("D.C. al Coda 1")),
        *(words("Coda 1") + F + words("D.C. al Coda 2"), words("Coda 2") + G),
    ],
    "CDCDCE ": [
        *(C + sound(tocoda="c", time_only="3"), D + sound(dacapo="yes", time_only="1,2")),
        sound(coda="c") + E,
    ],
    "CD": [C + words("a fine day"), D + words("coda-like, as on the DS album")],
    "CCCD": [C, simile("start") + REST, REST, simile("stop") + D],
    "CDCDE": [C, D, simile("start", 2) + REST, "", simile("stop") + E],
}


@pytest.mark.parametrize("order", FORMS)
def test_the_form_is_played_out(order):
    assert letters(score(*FORMS[order])) == order.strip()


def test_endings_count_when_only_another_part_has_them():
    parts = {"Melody": [C, D + BACK, E], "Bass": [C, ending(1, C + BACK), ending(2, C)]}
    assert letters(band(parts)) == "CDCE"


def test_a_repeat_goes_back_to_its_own_tempo_and_keeps_its_bar_numbers():
    bars = read(score(sound(tempo=60) + C, sound(tempo=120) + D + BACK)).bars
    assert [(b.number, b.pass_number, b.start_s) for b in bars] == [
        *((1, 1, 0), (2, 1, 4), (1, 2, 6), (2, 2, 10))
    ]


def test_a_pickup_and_changing_metres_are_counted_as_a_musician_does():
    bars = read(score(metre(3, 4) + note("C", 1), note("D", 3), metre(6, 8) + note("E", 3))).bars
    assert [(b.number, b.first_beat, b.beats_s) for b in bars] == [
        *((0, 3, (0,)), (1, 1, (0.5, 1, 1.5)), (2, 1, (2, 2.75)))
    ]


@pytest.mark.parametrize(
    ("first", "other", "next_s"),
    [
        (C, REST + REST, 2),
        (C + REST, C, 2),
        (C, C + C, 2),
        (C + C, '<note><rest measure="yes"/><duration>4</duration></note>', 4),
        (note("C", 1), '<note><rest measure="yes"/><duration>4</duration></note>', 0.5),
        (3 * note("C", 1.33), "", 2),
    ],
)
def test_a_bar_of_the_wrong_length(first, other, next_s):
    found = read(band({"Melody": [metre(4, 4) + first, D], "Other": [other, E]}))
    assert found.tracks[0].notes[-1].start_s == next_s
    assert all(n.stop_s <= next_s for track in found.tracks for n in track.notes[:-1])


def test_swing_delays_the_off_beats():
    notes = read(score(words("Swing") + 4 * note("C", 0.5))).tracks[0].notes
    assert [one.start_s for one in notes] == pytest.approx([0, 1 / 3, 1 / 2, 5 / 6])
