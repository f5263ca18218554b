import io
import random
import zipfile

import mido
import pytest

from tutor_app.errors import WoodshedError
from tutor_app.music.notes import Note
from tutor_app.scores import midi
from tutor_app.scores.reading import read_score
from tutor_app.scores.written import MOST_BYTES

FORWARD = '<barline><repeat direction="forward"/></barline>'
BACK = '<barline><repeat direction="backward"/></barline>'


def note(step, duration=4, more=""):
    pitch = f"<pitch><step>{step}</step><octave>4</octave></pitch>"
    return f"<note>{more}{pitch}<duration>{duration}</duration></note>"


def ending(number, content):
    marks = (
        f'<barline><ending number="{number}" type="{t}"/></barline>' for t in ("start", "stop")
    )
    return content.join(marks)


def score(*measures, name="Flûte", encoding="UTF-8"):
    body = "".join(f"<measure>{measure}</measure>" for measure in measures)
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\n'
        '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "p.dtd">\n'
        f'<score-partwise><part-list><score-part id="P1"><part-name>{name}</part-name>'
        f'</score-part></part-list><part id="P1">{body}</part></score-partwise>'
    )


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def rows(data):
    return [(n.start_s, n.stop_s, n.number) for n in read_score(data, "x")[0].notes]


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
    assert rows(score(first, second).encode()) == [(0, 0.5, 46), (1, 2, 48), (1, 2, 51), (2, 6, 50)]


C, D, E, F, G = map(note, "CDEFG")


@pytest.mark.parametrize(
    ("measures", "order"),
    [
        ([C, FORWARD + D, E + BACK, F], "CDEDEF"),
        ([C + BACK, D + BACK.replace("/>", ' times="3"/>')], "CCDDD"),
        ([C, ending(1, D + BACK), ending(2, E), FORWARD + F + BACK], "CDCEFF"),
        ([C, ending("1, 2", D + BACK), ending(3, E)], "CDCDCE"),
        ([C + BACK, D + '<sound fine="yes"/>', E + '<sound dacapo="yes"/>'], "CCDECD"),
        ([C, ending(1, D + BACK), ending(2, E), F + '<sound dacapo="yes"/>'], "CDCEFCEF"),
        (
            [
                C,
                '<sound segno="s"/>' + D,
                E + '<sound tocoda="c"/>',
                F + '<sound dalsegno="s"/>',
                '<sound coda="c"/>' + G,
            ],
            "CDEFDEG",
        ),
    ],
)
def test_repeats_are_played_out(measures, order):
    names = {60: "C", 62: "D", 64: "E", 65: "F", 67: "G"}
    assert "".join(names[row[2]] for row in rows(score(*measures).encode())) == order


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
    (part,) = read_score(score(C, name=name, encoding=declared).encode(saved), "x")
    assert (part.name, part.notes[0].number) == (name, 60)


def test_compressed_and_timewise_scores():
    container = '<container><rootfiles><rootfile full-path="b.xml"/></rootfiles></container>'
    files = {"a.xml": score(D), "META-INF/container.xml": container, "b.xml": score(C)}
    timewise = f'<score-timewise><measure><part id="1">{C}</part></measure></score-timewise>'
    assert rows(zipped(files)) == rows(timewise.encode()) == [(0, 2, 60)]


def midi_file():
    def track(name, channel, key):
        on = mido.Message("note_on", channel=channel, note=key, time=480)
        off = on.copy(velocity=0, time=960)
        return mido.MidiTrack([mido.MetaMessage("track_name", name=name), on, off])

    tempi = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=1_000_000, time=960)])
    tracks = [tempi, track("Flûte", 0, 72), track("Drums", 9, 36), track("", 1, 40)]
    out = io.BytesIO()
    mido.MidiFile(tracks=tracks, charset="utf-8").save(file=out)
    return out.getvalue()


def test_midi_lists_its_pitched_tracks_and_follows_its_tempo():
    assert [part.name for part in read_score(midi_file(), "x")] == ["Flûte", "Track 4"]
    assert rows(midi_file()) == [(0.5, 2, 72)]


def test_written_midi_reads_back():
    data = midi.write([Note(0.25, 1, 60.6), Note(1, 1.5, 60.3)], bpm=90, tuning_cents=40)
    assert rows(data) == [pytest.approx(row, abs=1e-3) for row in ((0.25, 1, 60), (1, 1.5, 60))]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b" \n", "is empty"),
        (lambda: b"%PDF-1.4", "not a MIDI or MusicXML"),
        (lambda: b"<html/>", "not a MusicXML score"),
        (lambda: score(C).encode()[:-30], "cut short at line 3"),
        (lambda: score("").encode(), "no pitched notes"),
        (lambda: score(C, note("H")).encode(), "in bar 2"),
        (lambda: score(note("C", 1e9)).encode(), "too long"),
        (lambda: score(C + BACK.replace("/>", ' times="999999999"/>')).encode(), "too long"),
        (lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        (lambda: midi_file()[:-9], "cut short"),
        (lambda: midi.write([]), "no pitched notes"),
        (lambda: zipped({"a.xml": score(C)})[:-30], "damaged"),
        (lambda: zipped({"a.txt": ""}), "no MusicXML score"),
        (lambda: zipped({"a.xml": b" " * (MOST_BYTES + 1)}), "too large"),
        (lambda: bytes(MOST_BYTES + 1), "too large"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(make, cause):
    with pytest.raises(WoodshedError, match=f"^Tune.xml .*{cause}"):
        read_score(make(), "Tune.xml")


@pytest.mark.parametrize(
    "data",
    [midi_file(), score(C, D + BACK).encode(), zipped({"a.xml": score(C)})],
    ids=["mid", "xml", "mxl"],
)
def test_random_damage_gives_notes_or_a_message(data):
    choose, refused = random.Random(0), 0
    for _ in range(400):
        damaged = bytearray(data)
        damaged[choose.randrange(len(data))] = choose.randrange(256)
        try:
            assert all(part.notes for part in read_score(bytes(damaged), "x"))
        except WoodshedError:
            refused += 1
    assert refused > 50


def test_a_broken_midi_library_is_not_called_a_damaged_file(monkeypatch):
    data = midi.write([Note(0, 1, 60, -20, True, True, None)], bpm=120)
    monkeypatch.setattr(mido, "MidiFile", lambda: None)
    with pytest.raises(WoodshedError, match="mido is missing or broken"):
        read_score(data, "tune.mid")
