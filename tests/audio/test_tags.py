import struct
import zlib

import pytest

from tests.helpers import noise
from tutor_app.audio.files import write_audio
from tutor_app.audio.tags import read_cover, read_tags

RED, BLUE = (255, 0, 0), (0, 0, 255)


def png(*columns):
    """Return a picture that is 8 pixels high, with 8 columns of each colour."""

    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = struct.pack(">IIBBBBB", 8 * len(columns), 8, 8, 2, 0, 0, 0)
    rows = (b"\0" + b"".join(bytes(colour) * 8 for colour in columns)) * 8
    chunks = chunk(b"IHDR", header), chunk(b"IDAT", zlib.compress(rows)), chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)


def mp3(path, **frames):
    write_audio(path, noise(0.5, 32_000), 32_000)
    tag = b"".join(
        name.encode() + struct.pack(">IH", len(data) + 1, 0) + b"\0" + data
        for name, data in frames.items()
    )
    size = bytes(len(tag) >> shift & 127 for shift in (21, 14, 7, 0))
    path.write_bytes(b"ID3\3\0\0" + size + tag + path.read_bytes())
    return path


def test_an_mp3s_words_and_cover(tmp_path):
    cover = b"image/png\0\3\0" + png(RED)
    path = mp3(tmp_path / "a.mp3", TIT2=b"Caf\xe9", TPE1=b"Me", TKEY=b"Gm", TBPM=b"96", APIC=cover)
    tags = read_tags(path)
    assert (tags.title, tags.artist, tags.key, tags.bpm) == ("Café", "Me", "Gm", 96)
    assert tags.duration_s == pytest.approx(0.5, abs=0.1)
    assert read_cover(path, 4)[2, 2] == pytest.approx(RED, abs=4)


def test_a_damaged_cover_gives_way_to_the_middle_of_the_folders(tmp_path):
    path = mp3(tmp_path / "a.mp3", TBPM=b"fast", APIC=b"image/png\0\3\0" + png(RED)[:30])
    assert (read_cover(path, 8), read_tags(path).bpm) == (None, None)
    (tmp_path / "Folder.PNG").write_bytes(png(RED, BLUE, RED))
    assert read_cover(path, 8).reshape(64, 3).tolist() == [list(BLUE)] * 64
