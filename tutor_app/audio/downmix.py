"""Folding surround sound into stereo, after ITU-R BS.775."""

import numpy as np

from tutor_app.dsp.arrays import Audio

_USUAL_SPEAKERS = {
    3: "FL FR FC",
    4: "FL FR BL BR",
    5: "FL FR FC BL BR",
    6: "FL FR FC LFE BL BR",
    7: "FL FR FC LFE BC SL SR",
    8: "FL FR FC LFE BL BR SL SR",
}
_HALF_POWER = 0.5**0.5


def stereo_matrix(channels: int, speakers: tuple[str, ...] = ()) -> Audio:
    """Return (2, channels) weights that cannot clip. Unnamed channels follow WAV's order."""
    if "FL" not in speakers:
        speakers = tuple(_USUAL_SPEAKERS.get(channels, "FL FR " * channels).split()[:channels])
    matrix = np.array([_weights(name) for name in speakers], np.float32).T
    return np.asarray(matrix / matrix.sum(axis=1).max(), np.float32)


def _weights(speaker: str) -> tuple[float, float]:
    if speaker.startswith("LFE"):
        return 0, 0
    gain = 1 if speaker in ("FL", "FR") else _HALF_POWER
    if speaker.endswith(("L", "LC")):
        return gain, 0
    if speaker.endswith(("R", "RC")):
        return 0, gain
    return gain, gain
