"""Single notes of General MIDI instruments, rendered once by FluidSynth and cached."""

import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import mido
import numpy as np
import platformdirs
import soxr

from tutor_app.dsp.arrays import Array

BANK = Path(os.environ.get("WOODSHED_BANK", "/usr/share/sounds/sf3/MuseScore_General.sf3"))
CACHE = platformdirs.user_cache_path("woodshed-training")
BANK_RATE = 32_000
NOTE_S = 6.0
PITCHES = tuple(range(30, 97, 6))
"""The rendered MIDI pitches. Others are resampled from the nearest."""
DRUMS = 128
"""Stands for the drum kit where a program number is expected."""
DRUM_KEYS = (36, 38, 42, 46, 51, 49, 45, 48, 39, 54, 63, 70)


def note(program: int, pitch: float, seconds: float, rate: int) -> Array:
    """The start of a held note, at most `seconds` long. A drum's pitch is one of `DRUM_KEYS`."""
    keys = DRUM_KEYS if program == DRUMS else PITCHES
    nearest = int(np.abs(np.array(keys) - pitch).argmin())
    speed = BANK_RATE * 2 ** ((pitch - keys[nearest]) / 12)
    samples = _notes(program)[nearest, : round(seconds * speed)].astype(np.float32)
    return soxr.resample(samples, speed, rate, "LQ")


@cache
def _notes(program: int) -> Array:
    path = CACHE / f"{BANK.stem}-{program}.npy"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            np.save(Path(folder, "notes.npy"), _render(program, Path(folder)))
            Path(folder, "notes.npy").replace(path)
    return np.load(path, mmap_mode="r")


def _render(program: int, folder: Path) -> Array:
    """(keys, samples) of float16, with a peak of 1."""
    if not BANK.exists():
        raise SystemExit(f"There is no sound bank at {BANK}. Set WOODSHED_BANK to its path.")
    keys, channel = (DRUM_KEYS, 9) if program == DRUMS else (PITCHES, 0)
    ticks_per_s, gap_s = 960, 0.5
    track = mido.MidiTrack([mido.Message("program_change", channel=channel, program=program % 128)])
    for key in keys:
        track += [
            mido.Message("note_on", channel=channel, note=key, velocity=95),
            mido.Message("note_off", channel=channel, note=key, time=round(NOTE_S * ticks_per_s)),
            mido.Message(  # all sound off
                "control_change", channel=channel, control=120, time=round(gap_s * ticks_per_s)
            ),
        ]
    mido.MidiFile(tracks=[track], ticks_per_beat=ticks_per_s // 2).save(folder / "notes.mid")
    options = f"-niq -R0 -C0 -r{BANK_RATE} -Traw -Ofloat -osynth.dynamic-sample-loading=1".split()
    subprocess.run(
        ["fluidsynth", *options, "-F", folder / "notes.raw", BANK, folder / "notes.mid"],
        check=True,
        capture_output=True,
    )
    mono = np.fromfile(folder / "notes.raw", np.float32).reshape(-1, 2).sum(axis=1)
    notes = np.resize(mono, (len(keys), round((NOTE_S + gap_s) * BANK_RATE)))
    return (notes[:, : round(NOTE_S * BANK_RATE)] / np.abs(notes).max()).astype(np.float16)
