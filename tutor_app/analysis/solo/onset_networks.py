"""Our own two small networks, which weigh the pitch models and the spectrum against each other.

Basic Pitch alone takes overtones for notes, misses a string that is struck again, and places a
bowed onset late. `training/onsets` makes the networks.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from tutor_app.analysis.solo.activations import KEYS, Activations, load_network
from tutor_app.analysis.solo.onset_features import OnsetFeatures
from tutor_app.analysis.solo.pitch import FRAME_S
from tutor_app.dsp.arrays import Array
from tutor_app.music.notes import PitchTrack
from tutor_app.resource_files import resource_path

NOTE_NETWORK = resource_path("note_onsets.onnx")
STRUM_NETWORK = resource_path("strum_onsets.onnx")
ONSET_FRAMES = 3
"""The networks were taught to mark this many frames for each onset."""
_BATCH_ROWS = 4096
_GATHERED = np.array([0.5, 1, 1, 1, 1, 1, 0.5]) / ONSET_FRAMES
"""A soft onset's probability is spread over more frames, and is summed over these."""


@dataclass(frozen=True, eq=False)
class Onsets:
    """Probabilities in the pitch track's frames."""

    notes: Array
    """(frames, `KEYS`): that a note begins."""
    strums: Array
    several: Array
    """That more than one note sounds."""


def find_onsets(sound: Array, track: PitchTrack, heard: Activations) -> Onsets:
    """Take mono sound at `RATE` of at least one frame, and what the pitch models heard in it."""
    features = OnsetFeatures(sound, track, heard)
    notes = note_onsets(features)
    rows = features.of_frames(notes)
    return Onsets(notes, *load_network(STRUM_NETWORK)(rows=rows)[0].T)


def note_onsets(features: OnsetFeatures) -> Array:
    notes = np.zeros((features.frames, KEYS), np.float32)
    frames, keys = features.candidates()
    for first in range(0, frames.size, _BATCH_ROWS):
        cells = frames[first : first + _BATCH_ROWS], keys[first : first + _BATCH_ROWS]
        notes[cells] = load_network(NOTE_NETWORK)(rows=features.of_notes(*cells))[0][:, 0]
    return notes


def peaks(probabilities: Array, least: float, apart_frames: int) -> list[tuple[float, float]]:
    """Return the time and the probability of each onset in one series of `Onsets`."""
    if probabilities.max() < least / 2:
        return []
    padded = np.pad(probabilities, 4)
    smooth = ndimage.convolve1d(padded, [0.1, 0.25, 0.3, 0.25, 0.1])
    found = []
    for frame in signal.find_peaks(smooth, least / 3, distance=apart_frames)[0]:
        frame = min(max(frame, 3), padded.size - 4)
        shares = padded[frame - 3 : frame + 4] * _GATHERED
        if shares.sum() >= least:
            centre = frame - 4 + np.average(np.arange(-3, 4), weights=shares**2)
            found.append((max(0.0, float(centre * FRAME_S)), min(1.0, float(shares.sum()))))
    return found
