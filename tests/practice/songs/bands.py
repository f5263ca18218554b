"""One short piece for a lead and a bass, as a score and as stems."""

import numpy as np

from tests import synth
from tests.helpers import write
from tests.scores.writing import keys, meta, midi_file

LEAD = [(1 + beat, 1.9 + beat, key) for beat, key in enumerate((76, 79, 81, 84, 81, 79))]
BASS = [(beat, beat + 0.9, 36 + 5 * (beat % 2)) for beat in range(8)]
"""In quarter notes, of half a second each."""


def sound(notes):
    return synth.mix([(a / 2, synth.tone(key, (b - a) / 2)) for a, b, key in notes], 4.5)


def write_score(folder):
    lead = [(0, meta(3, b"Lead")), (0, bytes([0xC0, 65])), *keys(*LEAD)]
    bass = [(0, meta(3, b"Bass")), (0, bytes([0xC1, 33])), *keys(*BASS, channel=1)]
    (path := folder / "piece.mid").write_bytes(midi_file(bass, lead))
    return path


def write_stems(folder):
    (path := folder / "piece").mkdir()
    write(path / "Lead.wav", sound(LEAD), synth.RATE)
    write(path / "Bass.wav", np.stack([sound(BASS)] * 2), synth.RATE)
    return path


def lead_db(audio, rate):
    """The level at the lead's fundamentals, which are above the bass's partials."""
    power = np.abs(np.fft.rfft(audio * np.hanning(audio.size))) ** 2
    numbers = 69 + 12 * np.log2(np.fft.rfftfreq(audio.size, 1 / rate)[1:] / 440)
    near = np.abs(numbers[:, None] - [76, 79, 81]).min(axis=1) < 0.1
    return 10 * np.log10(power[1:][near].sum() / audio.size**2 + 1e-30)
