"""A modelled string, whose random timbres vary more than a sound bank's few instruments."""

import numpy as np
from numpy.random import Generator

from training.material.signals import gain, log_uniform
from tutor_app.dsp.arrays import Array

_PARTIALS = 24
_LONGEST_S = 4.0


class StringModel:
    """Stiff, decaying partials, plucked at one point and heard through a body's resonances."""

    def __init__(self, rng: Generator, rate: int) -> None:
        self._rng, self._rate = rng, rate
        self._slope, self._stiffness = rng.uniform(0.6, 2.2), log_uniform(rng, 1e-5, 3e-4)
        self._decay_per_s, self._attack_s = log_uniform(rng, 0.4, 4), log_uniform(rng, 1e-3, 8e-3)
        self._body_db = rng.normal(0, rng.uniform(0, 6), 40)
        self._notes: dict[int, tuple[float, Array]] = {}

    def note(self, pitch: float, seconds: float) -> tuple[float, Array]:
        """Return the pitch and the sound. Each key keeps the pitch that it was first given."""
        if round(pitch) not in self._notes:
            self._notes[round(pitch)] = pitch, self._render(440 * 2 ** ((pitch - 69) / 12))
        pitch, sound = self._notes[round(pitch)]
        return pitch, sound[: round(seconds * self._rate)]

    def _render(self, hz: float) -> Array:
        rng, numbers = self._rng, np.arange(1, _PARTIALS + 1)
        partials_hz = hz * numbers * np.sqrt(1 + self._stiffness * numbers**2)
        body_db = np.interp(np.log2(partials_hz), np.linspace(5, 13, 40), self._body_db)
        levels = numbers**-self._slope * 10 ** (body_db / 20)
        levels *= np.abs(np.sin(np.pi * numbers * rng.uniform(0.1, 0.4))) + gain(-15)
        t = np.arange(round(_LONGEST_S * self._rate), dtype=np.float32) / self._rate
        sound = np.zeros_like(t)
        for partial_hz, level in zip(partials_hz.tolist(), levels.tolist(), strict=True):
            if partial_hz < 0.47 * self._rate:
                decay = self._decay_per_s * rng.uniform(0.6, 1.4) * (0.6 + partial_hz / 900)
                heard = t[: round(10 / decay * self._rate)]
                wave = np.sin(2 * np.pi * partial_hz * heard + rng.uniform(0, 6.3))
                sound[: heard.size] += level * wave * np.exp(-decay * heard)
        return sound * np.minimum(t / self._attack_s, 1)
