"""What Basic Pitch (Bittner et al., 2022) hears: how likely each key is to sound and to start."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import soxr

from tutor_app.analysis.backing.tuning import backing_tuning
from tutor_app.analysis.features import RATE
from tutor_app.analysis.solo.pitch import FRAME_S, HOP
from tutor_app.dsp.arrays import Array, Progress, excerpt
from tutor_app.models.catalogue import BASIC_PITCH
from tutor_app.models.locations import find
from tutor_app.models.network import Network

LOWEST_MIDI, KEYS = 21, 88
_MODEL_RATE, _MODEL_HOP = 22_050, 256
_WINDOW_SAMPLES, _WINDOW_FRAMES = 43_844, 172
_EDGE_FRAMES = 10
"""Dropped at each end of a window, where the model lacks context. More cost more windows."""
_SILENT_PEAK = 1e-5


@dataclass(frozen=True, eq=False)
class Activations:
    """Each is (frames, `KEYS`), from 0 to 1, in the pitch track's frames."""

    sounding: Array
    starting: Array
    tuning_cents: float
    """Of the keys."""


def chord_model() -> Network | None:
    """Return None if it has not been fetched."""
    path = find(BASIC_PITCH)
    return load_network(path) if path else None


load_network = cache(Network)


def activations(model: Network, sound: Array, progress: Progress | None = None) -> Activations:
    """Run the model on mono sound at `RATE`, which is first retuned to the A = 440 Hz it knows."""
    tuning_cents = backing_tuning(sound, RATE) or 0.0
    speed = 2 ** (-tuning_cents / 1200)
    retuned = soxr.resample(sound, RATE * speed, _MODEL_RATE)[None]
    kept = _WINDOW_FRAMES - 2 * _EDGE_FRAMES
    firsts = range(0, retuned.size // _MODEL_HOP + 3, kept)
    found = np.zeros((2, len(firsts) * kept, KEYS), np.float32)
    for first in firsts:
        if progress:
            progress(first / firsts.stop)
        start = (first - _EDGE_FRAMES) * _MODEL_HOP
        window = excerpt(retuned, start, start + _WINDOW_SAMPLES)
        if (peak := np.abs(window).max()) > _SILENT_PEAK:
            starting, sounding, _ = model(**{"serving_default_input_2:0": window[..., None] / peak})
            found[:, first : first + kept] = np.vstack([sounding, starting])[
                :, _EDGE_FRAMES:-_EDGE_FRAMES
            ]
    places = np.arange(sound.size // HOP) * (FRAME_S * _MODEL_RATE / _MODEL_HOP / speed)
    before, share = places.astype(int), (places % 1).astype(np.float32)[:, None]
    sounding, starting = (1 - share) * found[:, before] + share * found[:, before + 1]
    return Activations(sounding, starting, tuning_cents)
