"""Opening a score of any kind that Woodshed reads."""

import io
import zipfile
import zlib

from tutor_app.errors import WoodshedError
from tutor_app.music.parts import Part
from tutor_app.scores.written import MOST_BYTES, BadScore

SCORE_SUFFIXES = (".mid", ".midi", ".musicxml", ".xml", ".mxl")
_TOO_LARGE = f"is larger than {MOST_BYTES // 1_000_000} MB, which is too large for a score"


def read_score(data: bytes, name: str) -> tuple[Part, ...]:
    """Return the pitched tracks of a MIDI or MusicXML file. Its `name` is only for messages.

    There is no need to read more than `MOST_BYTES + 1` bytes of a file.
    """
    from tutor_app.scores import midi, musicxml

    try:
        if len(data) > MOST_BYTES:
            raise BadScore(_TOO_LARGE)
        if not data.strip():
            raise BadScore("is empty")
        if b"MThd" in data[:132]:  # some systems wrap it in a short header of their own
            return midi.read(data[data.index(b"MThd") :])
        return musicxml.read(_unzipped(data) if data.startswith(b"PK") else data)
    except BadScore as error:
        raise WoodshedError(f"{name} {error}.") from error


def _unzipped(data: bytes) -> bytes:
    from tutor_app.scores.xml_text import parse

    def member(name: str) -> bytes:
        if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise BadScore("is compressed in a way that MusicXML does not allow")
        with archive.open(name) as file:
            content = file.read(MOST_BYTES + 1)  # whatever size the archive claims
        if len(content) > MOST_BYTES:
            raise BadScore(_TOO_LARGE)
        return content

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            scores = [
                name
                for name in names
                if name.lower().endswith((".xml", ".musicxml"))
                and not name.startswith(("META-INF/", "__MACOSX/"))
            ]
            if "META-INF/container.xml" in names:
                listed = parse(member("META-INF/container.xml")).iter("rootfile")
                scores[:0] = [path for one in listed if (path := one.get("full-path", "")) in names]
            if not scores:
                raise BadScore("is a zip archive with no MusicXML score in it")
            return member(scores[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise BadScore("is a damaged or locked archive") from error
