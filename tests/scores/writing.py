"""Small scores of each kind, written by the tests."""

import io
import struct
import zipfile

import guitarpro

from tutor_app.music.parts import top_line
from tutor_app.scores.reading import read_score

FORWARD = '<barline location="left"><repeat direction="forward"/></barline>'
BACK = '<barline><repeat direction="backward"/></barline>'


def note(name, duration=4, more=""):
    """`name` is such as "C", "F#5" or "Bb2", or None for a rest."""
    if name is None:
        return f"<note>{more}<rest/><duration>{duration}</duration></note>"
    alter, octave = name.count("#") - name.count("b"), name[-1] if name[-1].isdigit() else 4
    pitch = f"<step>{name[0]}</step><alter>{alter}</alter><octave>{octave}</octave>"
    return f"<note>{more}<pitch>{pitch}</pitch><duration>{duration}</duration></note>"


def technical(content):
    return f"<notations><technical>{content}</technical></notations>"


def metre(count, unit, more=""):
    time = f"<time><beats>{count}</beats><beat-type>{unit}</beat-type></time>"
    return f"<attributes>{time}{more}</attributes>"


def direction(content):
    return f"<direction><direction-type>{content}</direction-type></direction>"


def words(text):
    return direction(f"<words>{text}</words>")


def ending(number, content):
    marks = (
        f'<barline><ending number="{number}" type="{t}"/></barline>' for t in ("start", "stop")
    )
    return content.join(marks)


def band(parts, encoding="UTF-8"):
    """`parts` gives each name its measures."""
    listed, body = "", ""
    for index, (name, measures) in enumerate(parts.items()):
        listed += f'<score-part id="P{index}"><part-name>{name}</part-name></score-part>'
        body += f'<part id="P{index}"><measure>{"</measure><measure>".join(measures)}'
        body += "</measure></part>"
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\n'
        '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "p.dtd">\n'
        f"<score-partwise><part-list>{listed}</part-list>{body}</score-partwise>"
    )


def score(*measures, name="Flûte", encoding="UTF-8"):
    return band({name: measures}, encoding)


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def meta(kind, content):
    return bytes([0xFF, kind, len(content)]) + content


def keys(*notes, channel=0):
    """Return the events of notes that are (start, stop, key), in quarter notes."""
    on = [(start, bytes([0x90 + channel, key, 90])) for start, _, key in notes]
    return [(stop, bytes([0x80 + channel, key, 0])) for _, stop, key in notes] + on


def midi_file(*tracks):
    """Each track is a list of (quarter notes, event)."""
    data = struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks), 480)
    for events in tracks:
        body, now = b"", 0
        for at, event in sorted(events, key=lambda pair: pair[0]):
            delta, now = round(at * 480) - now, round(at * 480)
            body += bytes([0x80 | delta >> 14, 0x80 | delta >> 7 & 127, delta & 127]) + event
        body += b"\0" + meta(0x2F, b"")
        data += struct.pack(">4sI", b"MTrk", len(body)) + body
    return data


def tab(*bars):
    """Return a Guitar Pro song of quarter notes. Each is (string, fret), or a list of them."""
    song = guitarpro.Song()
    for _ in bars[1:]:
        song.newMeasure()
    for number, (measure, beats) in enumerate(zip(song.tracks[0].measures, bars, strict=True), 1):
        measure.header.number, voice = number, measure.voices[0]
        for chord in beats:
            beat = guitarpro.Beat(voice, status=guitarpro.BeatStatus.normal)
            for string, fret in chord if isinstance(chord, list) else [chord]:
                kind = guitarpro.NoteType.normal
                beat.notes.append(guitarpro.Note(beat, fret, string=string, type=kind))
            voice.beats.append(beat)
    return song


def tab_notes(song):
    measures = song.tracks[0].measures
    return [beat.notes[0] for measure in measures for beat in measure.voices[0].beats]


def saved(song, version=(5, 1, 0), encoding="cp1252"):
    out = io.BytesIO()
    guitarpro.write(song, out, version=version, encoding=encoding)
    return out.getvalue()


def read(data):
    return read_score(data.encode() if isinstance(data, str) else data, "x")


def rows(data):
    return [(n.start_s, n.stop_s, n.number) for n in read(data).tracks[0].notes]


def tune(data):
    found = read(data)
    return [one.number for one in top_line(found.tracks[found.tune].notes)]
