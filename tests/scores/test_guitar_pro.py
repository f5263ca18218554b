import struct

import guitarpro as gp
import pytest

from tests.scores.writing import read, rows, saved, tab, tab_notes, tune, zipped


@pytest.mark.parametrize("version", [(3, 0, 0), (4, 0, 6), (5, 1, 0)])
def test_tuning_capo_bends_harmonics_ties_and_dead_notes(version):
    song = tab([(6, 0), (3, 7), (1, 7), (2, 3)], [(1, 1), (1, 0), (1, 5), (1, 0)])
    track = song.tracks[0]
    track.strings[5].value, track.offset, track.name = 38, 2, "ギター"
    _, bent, touched, dead, _, tied, _, tied_again = tab_notes(song)
    points = [gp.BendPoint(0, 0), gp.BendPoint(6, 4), gp.BendPoint(12, 4)]
    bent.effect.bend = gp.BendEffect(gp.BendType.bend, 100, points)
    touched.effect.harmonic, dead.type = gp.NaturalHarmonic(), gp.NoteType.dead
    tied.type = tied_again.type = gp.NoteType.tie
    data = saved(song, version, "shift_jis")
    assert rows(data) == [(0, 0.5, 40), (0.5, 1, 66), (1, 1.5, 85), (2, 3, 67), (3, 4, 71)]
    assert read(data).tracks[0].name == "ギター"


def test_artificial_harmonics():
    song = tab([(3, 2), (3, 2), (3, 2)])
    fifth = gp.ArtificialHarmonic(gp.PitchClass(4), gp.Octave.ottava)
    kinds = fifth, gp.TappedHarmonic(14), gp.PinchHarmonic()
    for one, kind in zip(tab_notes(song), kinds, strict=True):
        one.effect.harmonic = kind
    assert tune(saved(song)) == [76, 69, 69]


def test_endings_and_jumps():
    song = tab(*([(1, fret)] for fret in range(6)))
    first, one, one_end, two, back, coda = song.measureHeaders
    first.isRepeatOpen, one_end.repeatClose = True, 1
    one.repeatAlternative, two.repeatAlternative = 1, 2
    two.fromDirection = gp.DirectionSign("Da Coda")
    back.fromDirection = gp.DirectionSign("Da Capo al Coda")
    coda.direction = gp.DirectionSign("Coda")
    assert [number - 64 for number in tune(saved(song))] == [0, 1, 2, 0, 3, 4, 0, 3, 5]


def gpif():
    def properties(**values):
        listed = (f'<Property name="{k}"><Value>{v}</Value></Property>' for k, v in values.items())
        return f"<Properties>{''.join(listed)}</Properties>"

    def listed(kind, contents):
        items = (f'<{kind} id="{i}">{content}</{kind}>' for i, content in enumerate(contents))
        return f"<{kind}s>{''.join(items)}</{kind}s>"

    bend = {"Bended": "", "BendDestinationValue": 100, "BendMiddleValue": 50}
    notes = [
        properties(String=0, Fret=3),
        properties(String=3, Fret=7, **bend),
        properties(String=5, Fret=5, HarmonicType="Natural", HarmonicFret=5),
        properties(String=5, Fret=5, Muted=""),
    ]
    masters = [
        "<Time>3/4</Time><Bars>0</Bars>",
        "<Time>3/4</Time><Directions><Target>Segno</Target><Target>Fine</Target></Directions>"
        "<Bars>1</Bars>",
        "<Time>3/4</Time><Directions><Jump>DaSegnoAlFine</Jump></Directions><Bars>2</Bars>",
    ]
    tempo = "<Automation><Type>Tempo</Type><Bar>0</Bar><Value>30 4</Value></Automation>"
    return (
        f"<GPIF><MasterTrack><Anacrusis/><Automations>{tempo}</Automations></MasterTrack>"
        + listed("Track", [properties(Tuning="38 45 50 55 59 64", CapoFret=1)])
        + listed("MasterBar", masters)
        + listed("Bar", ["<Voices>0 -1</Voices>", "<Voices>1</Voices>", SIMILE])
        + listed("Voice", ["<Beats>0</Beats>", "<Beats>1 2 3</Beats>"])
        + listed("Beat", [f'<Rhythm ref="0"/><Notes>{i}</Notes>' for i in range(4)])
        + listed("Note", notes)
        + listed("Rhythm", ["<NoteValue>Quarter</NoteValue>"])
        + "</GPIF>"
    ).encode()


SIMILE = "<SimileMark>Simple</SimileMark>"


def gpx(xml):
    entry = b"\2\0\0\0score.gpif".ljust(0x8C, b"\0") + struct.pack("<III", len(xml), 0, 2)
    return b"BCFS" + b"\xff" * 4096 + entry.ljust(4096, b"\0") + xml.ljust(4096, b"\0")


def compressed(data):
    bits, at = "", 0
    while at < len(data):
        if at >= 20 and data[at : at + 12] == data[at - 20 : at - 8]:
            bits, at = bits + "10101" + f"{20:05b}"[::-1] + f"{12:05b}"[::-1], at + 12
        else:
            bits, at = bits + "010" + f"{data[at]:08b}", at + 1
    bits += "0" * (-len(bits) % 8)
    return b"BCFZ" + struct.pack("<I", len(data)) + int(bits, 2).to_bytes(len(bits) // 8)


@pytest.mark.parametrize(
    "pack",
    [lambda xml: zipped({"Content/score.gpif": xml}), gpx, lambda xml: compressed(gpx(xml))],
    ids=["gp", "gpx", "compressed gpx"],
)
def test_guitar_pro_6_to_8(pack):
    data = pack(gpif())
    expected = [(0, 42), (1, 65), (2, 89), (4, 65), (5, 89), (7, 65), (8, 89)]
    assert [(start_s, number) for start_s, _, number in rows(data)] == expected
    assert [bar.number for bar in read(data).bars] == [0, 1, 2, 1]
