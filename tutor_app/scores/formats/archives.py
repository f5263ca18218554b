"""Taking the score out of a zip archive, or out of Guitar Pro 6's own container."""

import io
import struct
import zipfile
import zlib

from tutor_app.scores.formats.xml_text import parse
from tutor_app.scores.limits import MOST_BINARY_BYTES, MOST_BYTES, BadScore, check_bytes

_CONTAINER, _GPIF, _SECTOR = "META-INF/container.xml", "score.gpif", 4096
_DAMAGED_GPX = "is a Guitar Pro file that is damaged or cut short"


def from_zip(data: bytes) -> bytes:
    """Return the XML in an .mxl, or in a file of Guitar Pro 7 or 8."""

    def member(name: str) -> bytes:
        if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise BadScore("is compressed in a way that MusicXML does not allow")
        with archive.open(name) as file:
            content = file.read(MOST_BYTES + 1)  # whatever size the archive claims
        check_bytes(len(content))
        return content

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if any(name.endswith(".mscx") for name in names):
                raise BadScore("is MuseScore's own format: export it from there as MusicXML")
            scores = [
                name
                for name in names
                if name.lower().endswith((".xml", ".musicxml", _GPIF))
                and not name.startswith(("META-INF/", "__MACOSX/"))
            ]
            scores.sort(key=lambda name: not name.endswith(_GPIF))
            if _CONTAINER in names:
                listed = parse(member(_CONTAINER)).iter("rootfile")
                scores[:0] = [path for one in listed if (path := one.get("full-path", "")) in names]
            if not scores:
                raise BadScore("is a zip archive with no MusicXML score in it")
            content = member(scores[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise BadScore("is a damaged or locked archive") from error
    if scores[0].endswith(_GPIF) and b"<GPIF" not in content[:1000]:
        raise BadScore("is locked: save it from Guitar Pro without a password")
    return content


def from_gpx(data: bytes) -> bytes:
    """Return the XML in a .gpx, which is a small file system that may be compressed."""
    check_bytes(len(data), MOST_BINARY_BYTES if data.startswith(b"BCFZ") else MOST_BYTES)
    try:
        disk = (_expanded(data) if data.startswith(b"BCFZ") else data)[4:]
        for at in range(_SECTOR, len(disk) - 0x98, _SECTOR):
            if disk.startswith(b"\2\0\0\0" + _GPIF.encode() + b"\0", at):
                (size,) = struct.unpack_from("<I", disk, at + 0x8C)
                check_bytes(size)
                sectors = struct.unpack_from(f"<{-(-size // _SECTOR)}I", disk, at + 0x94)
                return b"".join(disk[n * _SECTOR : (n + 1) * _SECTOR] for n in sectors)[:size]
    except struct.error as error:
        raise BadScore(_DAMAGED_GPX) from error
    raise BadScore(_DAMAGED_GPX)


def _expanded(data: bytes) -> bytes:
    """Undo BCFZ: a stream of bits in which each run is up to 3 bytes, or a copy of earlier ones."""
    (size,) = struct.unpack_from("<I", data, 4)
    check_bytes(size)
    bits = f"{int.from_bytes(data[8:]):0{8 * (len(data) - 8)}b}"
    out, at = bytearray(), 0
    while len(out) < size and at + 5 <= len(bits):
        if bits[at] == "1":
            width, at = int(bits[at + 1 : at + 5], 2), at + 5
            pair = int(bits[at : at + 2 * width][::-1] or "0", 2)  # each has its lowest bit first
            back, count, at = pair & (1 << width) - 1, pair >> width, at + 2 * width
            if not 0 < back <= len(out):
                break
            out += out[len(out) - back : len(out) - back + min(back, count)]
        else:
            count, at = int(bits[at + 2] + bits[at + 1], 2), at + 3
            out += int(bits[at : at + 8 * count].ljust(8 * count, "0") or "0", 2).to_bytes(count)
            at += 8 * count
    return bytes(out)
