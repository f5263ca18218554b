import pytest

from tests.scores.writing import keys, meta, midi_file, read, rows, tune
from tutor_app.music.notes import Note
from tutor_app.scores import midi

TWO_NOTES = keys((0, 1, 60), (5, 6, 62))


def test_tracks_keep_their_names_instruments_and_tempo():
    set_up = [(2, meta(0x51, (1_000_000).to_bytes(3))), (0, b"\xc0\x49"), (0, b"\xb0\x0a\x7f")]
    flute = [(0, meta(3, "Flûte".encode())), *keys((1, 3, 72))]
    data = midi_file(set_up, flute, keys((1, 3, 36), channel=9), keys((1, 3, 40), channel=1))
    flute, drums, bass = read(data).tracks
    assert (flute.name, flute.program, flute.pan, bass.name) == ("Flûte", 73, 1, "Track 4")
    assert (drums.drums, drums.notes, drums.unpitched[0].number) == (True, (), 36)
    assert rows(data) == [(0.5, 2, 72)]


@pytest.mark.parametrize(
    "event",
    [meta(0x60, b"?"), meta(0x59, b"\x08\x05"), meta(0x58, b"\x04"), meta(0x51, b""), b"\xf8"],
)
def test_an_odd_event_moves_nothing(event):
    assert rows(midi_file([*TWO_NOTES, (3, event)])) == [(0, 0.5, 60), (2.5, 3, 62)]


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data[:14] + b"XFIH\0\0\0\4MTrk" + data[14:],
        lambda data: b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + data + b"LIST\4\0\0\0INFO",
        lambda data: data + b"\x1a" * 50,
        lambda data: data[:18] + b"\0\0\xff\xff" + data[22:],
    ],
    ids=["unknown chunk", "wrapped", "padded", "wrong length"],
)
def test_an_odd_container_moves_nothing(change):
    assert rows(change(midi_file(TWO_NOTES))) == [(0, 0.5, 60), (2.5, 3, 62)]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("メロディ", "shift_jis"), ("主旋律", "shift_jis"), ("ﾋﾟｱﾉ", "shift_jis")),
        *(("Mélodie", "latin-1"), ("Flöte für Jürgen", "latin-1"), ("Größe", "latin-1")),
        ("Мелодия", "cp1251"),
    ],
)
def test_names_in_old_encodings(name, encoding):
    track = [(0, meta(3, name.encode(encoding))), *TWO_NOTES]
    assert read(midi_file(track)).tracks[0].name == name


def test_a_bend_counts_when_it_is_held_and_follows_its_range():
    octave = [(0, bytes([0xB0, *pair])) for pair in ((101, 0), (100, 0), (6, 12))]
    up, level = b"\xe0\x7f\x7f", b"\xe0\x00\x40"
    bends = [(0.1, up), (1, level), (1.9, up), (2, level)]
    notes = read(midi_file([*octave, *bends, *keys((0, 1, 60), (1, 2, 60))])).tracks[0].notes
    assert [one.number for one in notes] == [72, 60]
    assert (notes[0].bend[0], notes[1].bend[-1]) == ((0, -12), pytest.approx((1, 12), abs=0.01))


def test_a_short_first_bar_is_a_pickup():
    metres = [(0, meta(0x58, b"\1\3\x18\x08")), (0.5, meta(0x58, b"\6\3\x18\x08"))]
    bars = read(midi_file(metres + TWO_NOTES)).bars
    assert [(b.number, b.metre, b.beats_s) for b in bars[:2]] == [
        *((0, (6, 8), ()), (1, (6, 8), (0.25, 1)))
    ]


def test_the_tune_of_a_piano_track_is_its_right_hand():
    left = [(at, at + 1, (48, 55)[at % 2]) for at in range(8)]
    assert tune(midi_file(keys((0, 2, 72), (3, 4, 74), (4, 7, 76), *left))) == [72, 74, 76]
    assert tune(midi_file(keys((0, 1.1, 72), (1, 2.1, 55), (2, 3, 48)))) == [72, 55, 48]


def test_karaoke_words_point_to_the_tune():
    text = [(0, meta(1, b"@TMy Song")), (1, meta(1, b"\\Hel")), (3, meta(1, b"lo"))]
    found = read(midi_file(text, keys((0, 2, 84), (2, 4, 86)), keys((1, 2, 55), (3, 4, 57))))
    assert (found.title, found.tune) == ("My Song", 1)


def test_written_midi_reads_back():
    data = midi.write([Note(0.25, 1, 60.6), Note(1, 1.5, 60.3)], bpm=90, tuning_cents=40)
    assert rows(data) == [pytest.approx(row, abs=1e-3) for row in ((0.25, 1, 60), (1, 1.5, 60))]


def test_a_note_that_overlaps_the_next_on_its_key_does_not_cut_it_short():
    data = midi.write([Note(0, 0.51, 60), Note(0, 1, 64), Note(0.5, 1, 60)], bpm=60)
    assert sorted(rows(data)) == [(0, 0.5, 60), (0, 1, 64), (0.5, 1, 60)]
