"""Opening a score of any kind that Woodshed reads. Its content decides, and not its name."""

import re
import zlib
from pathlib import Path

from tutor_app.audio.atomic import cause
from tutor_app.errors import WoodshedError
from tutor_app.music.parts import Score
from tutor_app.scores.limits import MOST_BYTES, BadScore, check_bytes
from tutor_app.scores.sheet import Sheet, Sound

SCORE_SUFFIXES = (
    *(".mid", ".midi", ".kar", ".rmi", ".musicxml", ".xml", ".mxl"),
    *(".gp", ".gpx", ".gp3", ".gp4", ".gp5"),
)
_MIDI = b"MThd"
_MIDI_WITHIN = 140
"""Some systems wrap a MIDI file in a short header of their own."""
_GUITAR_PRO = re.compile(rb".FICHIER GUITARE? PRO", re.DOTALL)
_GPX, _ZIP = (b"BCFZ", b"BCFS"), b"PK\3\4"


def is_score(path: Path) -> bool:
    """Say whether to read a file as a score. Its name counts only if its content is unknown."""
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError:
        start = b""
    binary = _MIDI in start[:_MIDI_WITHIN] or _GUITAR_PRO.match(start)
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if binary or start.startswith((*_GPX, _ZIP)) or re.match(rb"<(\?xml|!|score-|GPIF)", text):
        return True
    sound = start.startswith((b"RIFF", b"fLaC", b"OggS", b"ID3", b"FORM")) or start[4:8] == b"ftyp"
    return not sound and path.suffix.lower() in SCORE_SUFFIXES


def open_score(path: Path) -> Score:
    return read_score(_content(path), path.name)


def stored_file(path: Path) -> bytes:
    """Return what `Score.file` will be, without reading the score."""
    return _stored(_content(path))


def _stored(data: bytes) -> bytes:
    return zlib.compress(data, 3)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        why = "it is not there" if isinstance(error, FileNotFoundError) else cause(error)
        raise WoodshedError(f"{path.name} could not be read, because {why}.") from error


def read_score(data: bytes, name: str) -> Score:
    """Play a file through. Its `name` is only for messages, and its title may be empty."""
    from tutor_app.scores.chord_symbols import written_chords
    from tutor_app.scores.melody import guess_melody_track
    from tutor_app.scores.performance import Performance

    try:
        sheet = _read_sheet(data)
        performance = Performance(sheet)
        parts = performance.parts()
        if not any(part.notes for part in parts):
            raise BadScore("has no pitched notes in it")
    except BadScore as error:
        raise WoodshedError(f"{name} {error}.") from error
    tune = guess_melody_track(parts, sheet.tracks)
    chords = written_chords(sheet, performance)
    return Score(sheet.title, parts, performance.bars(), tune, _stored(data), chords)


def stored_sheet(file: bytes) -> Sheet:
    """Read `Score.file` again. The sheet's tracks are the score's, one for one."""
    try:
        return _read_sheet(zlib.decompressobj().decompress(file, MOST_BYTES + 1))
    except (BadScore, zlib.error) as error:
        raise WoodshedError("The stored score could not be read, so open it again.") from error


def _read_sheet(data: bytes) -> Sheet:
    from tutor_app.scores.form import complete_endings

    check_bytes(len(data))
    if not data.strip():
        raise BadScore("is empty")
    sheet = _read_any(data)
    sheet.tracks = [
        track
        for track in sheet.tracks
        if any(head.sound is not Sound.SILENT for head in track.heads())
    ]
    if not sheet.tracks:
        raise BadScore("has no pitched notes in it")
    complete_endings(sheet.bars)
    return sheet


def _read_any(data: bytes) -> Sheet:
    from tutor_app.scores.formats import archives, gpif, guitar_pro, midi, musicxml, xml_text

    if _GUITAR_PRO.match(data):
        return guitar_pro.read(data)
    if data.startswith(_GPX):
        data = archives.from_gpx(data)
    elif data.startswith(b"PK"):
        data = archives.from_zip(data)
    elif _MIDI in data[:_MIDI_WITHIN]:
        return midi.read(data[data.index(_MIDI) :])
    root = xml_text.parse(data)
    return gpif.read(root) if root.tag == "GPIF" else musicxml.read(root)
