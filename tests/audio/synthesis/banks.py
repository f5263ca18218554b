"""A small SoundFont, whose one sample is a looped sine at A4."""

import io
import struct

import numpy as np
import soundfile

RATE = 22_000
SINE = 0.5 * np.sin(2 * np.pi * 440 * np.arange(2200) / RATE)


def chunk(name, data):
    return name + struct.pack("<I", len(data)) + data


def sound_font(generators=(), *, compressed=False):
    """Program 0 has the instrument, whose global zone has `generators`."""
    if compressed:
        soundfile.write(packed := io.BytesIO(), SINE, RATE, format="OGG")
        samples, span, kind = bytes(20) + packed.getvalue(), (20, 20 + packed.tell(), 500, 1500), 17
    else:
        samples, span, kind = (
            bytes(20) + (SINE * 32767).astype("<i2").tobytes(),
            (10, 2210, 510, 1510),
            1,
        )
    common = [(54, 1), *generators]
    tables = {
        b"phdr": ("<20xHHH12x", [(0, 0, 0), (0, 0, 1)]),
        b"pbag": ("<HH", [(0, 0), (1, 0)]),
        b"pmod": ("<10x", [()]),
        b"pgen": ("<Hh", [(41, 0), (0, 0)]),
        b"inst": ("<20xH", [(0,), (2,)]),
        b"ibag": ("<HH", [(0, 0), (len(common), 0), (len(common) + 1, 0)]),
        b"imod": ("<10x", [()]),
        b"igen": ("<Hh", [*common, (53, 0), (0, 0)]),
        b"shdr": ("<20xIIIIIBb2xH", [(*span, RATE, 69, 0, kind), (0,) * 8]),
    }
    hydra = b"".join(
        chunk(name, b"".join(struct.pack(layout, *row) for row in rows))
        for name, (layout, rows) in tables.items()
    )
    lists = chunk(b"LIST", b"sdta" + chunk(b"smpl", samples)) + chunk(b"LIST", b"pdta" + hydra)
    return chunk(b"RIFF", b"sfbk" + lists)
