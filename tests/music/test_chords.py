import pytest

from tutor_app.errors import WoodshedError
from tutor_app.music.chords import QUALITIES, Chord, ChordSpan, Harmony, Key, KeySpan, parse_chord


def test_every_chord_reads_back_from_harte_s_syntax_and_from_its_symbol():
    for chord in (Chord(r, q, b) for r in range(12) for q in QUALITIES for b in (0, 3, 4, 7, 11)):
        for key in (None, Key(6), Key(3, minor=True)):
            assert parse_chord(chord.harte(key)) == parse_chord(chord.symbol(key)) == chord


@pytest.mark.parametrize(
    ("typed", "key", "harte", "symbol"),
    [
        ("bbm7/db", None, "Bb:min7/b3", "B♭m7/D♭"),
        ("D/F#", Key(5), "D:maj/3", "D/F♯"),
        ("Dbm", Key(4), "C#:min", "C♯m"),
        ("C♯", Key(8), "Db:maj", "D♭"),
        ("Ab7", Key(1, minor=True), "G#:7", "G♯7"),
        (" B ø ", None, "B:hdim7", "Bm7♭5"),
    ],
)
def test_a_chord_is_spelled_as_its_key_has_it(typed, key, harte, symbol):
    chord = parse_chord(typed)
    assert (chord.harte(key), chord.symbol(key)) == (harte, symbol)


@pytest.mark.parametrize("typed", ["", "H", "Cmajor13", "C/", "<b>C</b>"])
def test_what_is_no_chord_is_refused_with_examples(typed):
    with pytest.raises(WoodshedError, match="F#m"):
        parse_chord(typed)


def test_a_chord_knows_its_notes():
    assert parse_chord("N.C.") is None
    assert parse_chord("Am7").pitch_classes == (9, 0, 4, 7)
    assert parse_chord("G7/B").transposed(5).triad == Chord(0)


@pytest.mark.parametrize(
    ("key", "name", "notes"),
    [
        (Key(0), "C major", "C D E F G A B"),
        (Key(6), "F♯ major", "F♯ G♯ A♯ B C♯ D♯ E♯"),
        (Key(1), "D♭ major", "D♭ E♭ F G♭ A♭ B♭ C"),
        (Key(3, minor=True), "E♭ minor", "E♭ F G♭ A♭ B♭ C♭ D♭"),
    ],
)
def test_a_key_spells_its_scale(key, name, notes):
    assert (key.name, " ".join(map(key.spell, key.scale))) == (name, notes)


def test_leading_notes_are_sharp_and_blue_notes_flat():
    assert (Key(2, minor=True).spell(1), Key(7).spell(10)) == ("C♯", "B♭")


def test_a_correction_replaces_only_its_own_time_and_is_transposed_with_the_rest():
    found = Harmony(
        (ChordSpan(0, 4, Chord(0), 0.5), ChordSpan(4, 8, None)), (KeySpan(0, 8, Key(0)),)
    )
    harmony = found.corrected([ChordSpan(1, 2, Chord(7))]).transposed(2)
    assert [harmony.chord_at(t).chord for t in (0, 1, 2, 4)] == [Chord(2), Chord(9), Chord(2), None]
    assert [span.confidence for span in harmony.chords] == [0.5, 1, 0.5, 1]
    assert (harmony.chord_at(8), harmony.key_at(9).key) == (None, Key(2))
