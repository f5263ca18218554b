import pytest

from tests.scores.writing import band, note, read, rows, score, technical, tune, zipped

C, D = note("C"), note("D")
STRINGS = "".join(
    f'<staff-tuning line="{line}"><tuning-step>{name[0]}</tuning-step>'
    f"<tuning-octave>{name[1]}</tuning-octave></staff-tuning>"
    for line, name in enumerate(["D2", "A2", "D3", "G3", "B3", "E4"], 1)
)


def tuned(capo=0):
    return f"<attributes><staff-details>{STRINGS}<capo>{capo}</capo></staff-details></attributes>"


def fretted(name, string, fret, marks="", more=""):
    return note(name, 4, more + technical(f"<string>{string}</string><fret>{fret}</fret>{marks}"))


def harmonic(name, marks, more=""):
    return note(name, 4, more + technical(f"<harmonic>{marks}</harmonic>"))


def bend(alter, kind=""):
    return f"<bend><bend-alter>{alter}</bend-alter>{kind}</bend>"


def test_ties_chords_voices_tempo_and_transposition():
    first = (
        "<attributes><divisions>2</divisions><transpose><chromatic>-2</chromatic>"
        '<octave-change>-1</octave-change></transpose></attributes><sound tempo="60"/>'
        "<note><rest/><duration>2</duration></note>"
        + note("A", 0, "<grace/>")
        + note("D", 2)
        + note("F", 2, "<chord/>")
        + note("E", 4, '<tie type="start"/>')
        + "<backup><duration>8</duration></backup>"
        + note("C", 1)
    )
    second = (
        "<direction><metronome><beat-unit>quarter</beat-unit><beat-unit-dot/>"
        "<per-minute>c. 80</per-minute></metronome></direction>"
        + note("E", 8, '<tie type="stop"/>')
    )
    assert rows(score(first, second)) == [(0, 0.5, 46), (1, 2, 48), (1, 2, 51), (2, 6, 50)]


BASE, DIAMOND = "<artificial/><base-pitch/>", "<chord/><notehead>diamond</notehead>"
PITCHES = {
    "a bend": (note("C", 4, technical(bend(2))), 62),
    "a bend before the note": (note("C", 4, technical(bend(1, "<pre-bend/>"))), 61),
    "a quarter-tone curl": (note("C", 4, technical(bend(0.5))), 60),
    "a natural harmonic": (tuned() + fretted("A2", 6, 7, "<harmonic><natural/></harmonic>"), 57),
    "one at its sounding pitch": (tuned() + fretted("A3", 6, 7, "<harmonic/>"), 57),
    "one at its touched pitch": (harmonic("A4", "<natural/><touching-pitch/>"), 88),
    "an artificial one": (
        harmonic("A3", BASE) + harmonic("D4", "<artificial/><touching-pitch/>", "<chord/>"),
        81,
    ),
    "one with its sound": (
        harmonic("A3", BASE) + harmonic("E5", "<artificial/><sounding-pitch/>", "<chord/>"),
        76,
    ),
    "a diamond a fifth up": (note("A3") + note("E4", 4, DIAMOND), 76),
    "a capo that the pitch leaves out": (tuned(2) + fretted("E2", 6, 2), 42),
    "a capo that it includes": (tuned(2) + fretted("F#2", 6, 2), 42),
    "a guitar written an octave up": (tuned() + fretted("E3", 6, 2), 40),
    "a clef an octave down": (
        "<attributes><clef><sign>G</sign><clef-octave-change>-1</clef-octave-change></clef>"
        "</attributes>" + note("E3"),
        52,
    ),
    "notation over tablature": (
        '<attributes><clef number="2"><sign>TAB</sign></clef></attributes>'
        + note("C")
        + "<backup><duration>4</duration></backup>"
        + fretted("C", 2, 1, bend(2), "<staff>2</staff>"),
        62,
    ),
}


@pytest.mark.parametrize("kind", PITCHES)
def test_a_note_has_the_pitch_that_sounds(kind):
    measure, number = PITCHES[kind]
    assert rows(score(measure)) == [(0, 2, number)]


def test_dead_notes_and_slashes_have_only_a_rhythm():
    style = '<attributes><measure-style><slash type="{}"/></measure-style></attributes>'
    dead = note("A", 4, "<notehead>x</notehead>")
    (part,) = read(score(dead, style.format("start") + C, style.format("stop") + D)).tracks
    assert [n.start_s for n in part.unpitched] == [0, 2]
    assert [(n.start_s, n.number) for n in part.notes] == [(4, 62)]


def test_the_tune_leaves_out_the_left_hand_and_an_inner_voice():
    back = "<backup><duration>4</duration></backup>"
    inner = note("E", 2, "<voice>2</voice>") + note("F", 2, "<voice>2</voice>")
    left = 4 * note("C3", 1, "<voice>5</voice><staff>2</staff>")
    assert tune(score(left, note("C5") + back + inner + back + left, D)) == [72, 62]


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        (["Backing Vocals", "Vocals"], 1),
        (["BackVox", "Piano"], 1),
        (["Lead Guitar", "Lead Vocal"], 1),
        (["Voice 2", "Melodie"], 1),
        (["Flute", "Tuba"], 0),
    ],
)
def test_the_tune_is_guessed_from_names_before_height(names, chosen):
    high, low = [note("C5"), note("D5")], [C, D]
    assert read(band(dict(zip(names, (high, low), strict=True)))).tune == chosen


def test_the_line_with_the_words_is_the_tune():
    sung = [note(name, 4, "<lyric><text>la</text></lyric>") for name in ("C3", "D3")]
    assert read(band({"Flute": [note("C6"), note("D6")], "Tom": sung})).tune == 1


@pytest.mark.parametrize(
    ("declared", "saved", "name"),
    [
        ("UTF-8", "utf-8-sig", "Flûte"),
        ("UTF-16", "utf-16", "Flûte"),
        ("UTF-8", "utf-16-be", "Flûte"),
        ("UTF-16", "utf-8", "Flûte"),
        ("UTF-32", "utf-32", "Flûte"),
        ("UTF-8", "cp1252", "Flûte"),
        ("windows-1251", "cp1251", "Флейта"),
        ("Shift_JIS", "shift_jis", "フルート"),
    ],
)
def test_encodings(declared, saved, name):
    (part,) = read(score(C, name=name, encoding=declared).encode(saved)).tracks
    assert (part.name, part.notes[0].number) == (name, 60)


def test_compressed_and_timewise_scores():
    container = '<container><rootfiles><rootfile full-path="b.xml"/></rootfiles></container>'
    files = {"a.xml": score(D), "META-INF/container.xml": container, "b.xml": score(C)}
    timewise = f'<score-timewise><measure><part id="1">{C}</part></measure></score-timewise>'
    assert rows(zipped(files)) == rows(timewise) == [(0, 2, 60)]
