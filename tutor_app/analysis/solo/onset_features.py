"""What the onset networks see: both pitch models and the spectrum, around a frame and a key."""

from functools import cache

import numpy as np
from scipy import ndimage

from tutor_app.analysis.features import RATE, spectra
from tutor_app.analysis.onsets import spectral_flux
from tutor_app.analysis.solo.activations import KEYS, LOWEST_MIDI, Activations
from tutor_app.analysis.solo.pitch import HOP
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power
from tutor_app.music.note_names import all_to_midi
from tutor_app.music.notes import PitchTrack

_CANDIDATE = 0.22
"""A key that sounds less than this is not asked about. The model gives silence about 0.1."""
_SHORT_WINDOW, _LONG_WINDOW = 768, 2048
_SPECTRUM_KEYS = 100
"""From `LOWEST_MIDI` to half of `RATE`."""
_RANGE_DB = 60.0
_CONTEXT_FRAMES = 125
_VOICES = 6

# Frames from the one in question.
_CLOSE = (-3, -2, -1, 0, 1, 2, 3)
_NEAR = (-8, -4, -2, -1, 0, 1, 2, 4, 8)
_WIDE = (-24, -16, -11, -8, -6, -4, *_CLOSE, 4, 6, 8, 11, 16, 24)
# Semitones from the key in question.
_RELATIVES = (-24, -19, -12, -2, -1, 1, 2, 12, 19)
_HARMONICS, _UPPER_HARMONICS = (0, 12, 19, 24), (28, 31, 34, 36)


class OnsetFeatures:
    """Of mono sound at `RATE`. A change here needs the networks to be trained again."""

    def __init__(self, sound: Array, track: PitchTrack, heard: Activations) -> None:
        self.frames = track.midi.size
        self._sounding, self._starting = heard.sounding, heard.starting
        self._struck = ndimage.maximum_filter1d(heard.starting, 5, axis=0)
        self._confidence = track.confidence.astype(np.float32)
        line_key = np.nan_to_num(track.midi - LOWEST_MIDI - heard.tuning_cents / 100, nan=-99)
        apart = (line_key[:, None] - np.arange(KEYS)).astype(np.float32)
        self._on_line = self._confidence[:, None] * np.exp(-np.minimum(2 * apart**2, 20))
        self._from_line = np.clip(apart, -2, 2) * (line_key > -99)[:, None] / 2
        (short, short_errors), (long, long_errors) = (
            _key_powers(sound, size, heard.tuning_cents)[:, : self.frames]
            for size in (_SHORT_WINDOW, _LONG_WINDOW)
        )
        loudest = ndimage.maximum_filter1d(short.sum(axis=1), _CONTEXT_FRAMES)[:, None] + 1e-14
        self._short, self._long = _scaled(short / loudest), _scaled(long / loudest)
        self._upper = _over(self._short, _UPPER_HARMONICS)
        self._short_new = _over(_scaled(short_errors / loudest), _HARMONICS + _UPPER_HARMONICS)
        self._long_new = _over(_scaled(long_errors / loudest) - self._long, _HARMONICS)
        self._level = _scaled(short.sum(axis=1) / loudest[:, 0])
        self._registers = _scaled(np.add.reduceat(short, [0, 36, 54, 70, 84], axis=1) / loudest)
        flux = spectral_flux(sound, HOP, floor_db=-35)[: self.frames]
        self._flux = np.log1p(np.add.reduceat(flux, [0, 10, 24], axis=1))
        self._voices = np.maximum(heard.sounding - 0.2, 0)
        self._together = self._of_all_voices(
            heard.starting,
            _rises(_over(self._short, _HARMONICS)),
            _rises(self._upper),
            _rises(self._short_new),
            self._long_new,
        )
        self._context = ndimage.uniform_filter1d(
            np.stack(
                [self._voices.sum(axis=1), _largest(heard.sounding)[:, 1], self._confidence], 1
            ),
            _CONTEXT_FRAMES,
            axis=0,
        )

    def candidates(self) -> tuple[Array, Array]:
        """Return the frames and keys at which a note might begin."""
        present = np.maximum(self._sounding, self._on_line)
        soon = ndimage.maximum_filter1d(present, 7, axis=0, origin=-3)
        frames, keys = np.nonzero(soon > _CANDIDATE)
        return frames, keys

    def of_notes(self, frames: Array, keys: Array) -> Array:
        """Return a row for each frame and key."""

        def around(plane: Array, lags: tuple[int, ...], steps: tuple[int, ...] = (0,)) -> Array:
            columns = np.clip(keys[:, None] + np.array(steps), 0, plane.shape[1] - 1)
            return self._at_keys(plane, frames, lags, columns)

        voices = self._voices[np.minimum(frames + 4, self.frames - 1)]
        side = np.arange(KEYS) - keys[:, None]
        return _joined(
            around(self._starting, (-6, -5, -4, *_CLOSE, 4, 5, 6)),
            around(self._struck, (-14, -9, 9, 14)),
            around(self._sounding, _WIDE),
            around(self._struck, (0,), _RELATIVES),
            around(self._sounding, (-5, 3, 9), _RELATIVES),
            around(self._short, _NEAR, _HARMONICS),
            around(self._long, (-5, 5), (-19, -12, -1, 1, *_HARMONICS)),
            around(self._upper, _NEAR),
            around(self._short_new, _NEAR),
            around(self._long_new, (-10, -6, -4, -2, 0, 2, 4, 6, 10)),
            self._at(self._together, frames, (-6, -3, -1, 0, 1, 3, 6)),
            around(self._on_line, (-12, -6, -4, *_CLOSE, 4, 6, 9, 14)),
            around(self._from_line, (-6, -3, -1, 1, 3, 6)),
            self._at(self._confidence, frames, (-6, -2, 0, 2, 6)),
            self._at(self._flux, frames, (-2, -1, 0, 1, 2)),
            self._at(self._level, frames, _NEAR),
            _largest(self._struck[frames])[:, :3],
            self._context[frames],
            np.sum(voices * (side < 0), axis=1, keepdims=True),
            np.sum(voices * (side > 0), axis=1, keepdims=True),
            keys[:, None] / KEYS,
        )

    def of_frames(self, note_onsets: Array) -> Array:
        """Return a row for each frame, given (frames, `KEYS`) from the network for notes."""
        frames = np.arange(self.frames)
        soon, later = (self._at(self._sounding, frames, (lag,)) for lag in (4, 9))
        keys = np.argsort(-(soon + later), axis=1)[:, :_VOICES]
        onsets = ndimage.uniform_filter1d(note_onsets.sum(axis=1), 2)

        def of_voices(plane: Array, lags: tuple[int, ...]) -> Array:
            return self._at_keys(plane, frames, lags, keys)

        return _joined(
            of_voices(self._sounding, (-16, -5, 0, 5, 12)),
            of_voices(self._struck, (-10, -5, 0, 5, 10)),
            of_voices(self._starting, (-1, 1)),
            of_voices(self._short, (-3, 0, 3)),
            of_voices(self._on_line, (5,)),
            np.abs(keys[:, 1:] - keys[:, :1]) % 12 == 0,
            self._at(self._flux, frames, (-8, -6, -4, *_CLOSE, 4, 6, 8)),
            self._at(np.sqrt(np.abs(onsets)), frames, tuple(range(-16, 17, 2))),
            self._at(self._registers, frames, _NEAR),
            self._at(self._together, frames, (-7, -4, -2, 0, 2, 4, 7)),
            self._at(self._confidence, frames, (-12, -6, -2, 2, 6, 12)),
            self._context[frames],
        )

    def _of_all_voices(self, *planes: Array) -> Array:
        """Average each over the keys about to sound. A chord's notes are struck again together."""
        voices = self._at(self._voices, np.arange(self.frames), (4,))
        weights = voices / (voices.sum(axis=1, keepdims=True) + 0.1)
        return np.stack([np.sum(weights * plane, axis=1) for plane in planes], axis=1)

    def _at(self, series: Array, frames: Array, lags: tuple[int, ...]) -> Array:
        return series[self._rows(frames, lags)].reshape(frames.size, -1)

    def _at_keys(self, plane: Array, frames: Array, lags: tuple[int, ...], keys: Array) -> Array:
        """`keys` has a row for each frame."""
        return plane[self._rows(frames, lags)[:, :, None], keys[:, None]].reshape(frames.size, -1)

    def _rows(self, frames: Array, lags: tuple[int, ...]) -> Array:
        return np.clip(frames[:, None] + np.array(lags), 0, self.frames - 1)


def _key_powers(sound: Array, size: int, tuning_cents: float) -> Array:
    """Return (2, frames, `_SPECTRUM_KEYS`): the power, and that of the error in predicting it.

    A steady partial follows from the two frames before (Bello et al., 2004). A string that is
    struck again does not, even if it gets no louder.
    """
    bands = _key_bands(size, round(tuning_cents / 5) / 20)
    pieces, joined = [], np.zeros((2, len(bands)), np.complex64)
    for piece in spectra(sound, size, HOP):
        joined = np.vstack([joined[-2:], piece])
        turns = joined[1:-1] * joined[:-2].conj()
        predicted = joined[1:-1] * turns * (1 / (np.abs(turns) + 1e-18))
        pieces.append([power(piece) @ bands, power(piece - predicted) @ bands])
    return np.concatenate(pieces, axis=1)


def _over(plane: Array, steps: tuple[int, ...]) -> Array:
    """Return (frames, `KEYS`): the mean of what lies some semitones above each key."""
    padded = np.pad(plane, ((0, 0), (0, max(steps))))
    return np.mean([padded[:, step : step + KEYS] for step in steps], axis=0)


def _rises(plane: Array) -> Array:
    return np.diff(plane, axis=0, prepend=plane[:1])


@cache
def _key_bands(size: int, tuning: float) -> Array:
    """Triangles a semitone wide, or in the bass one bin wide."""
    bins = np.maximum(np.arange(size // 2 + 1), 0.5)
    apart = all_to_midi(bins * RATE / size)[:, None] - tuning - LOWEST_MIDI
    width = np.maximum(1, 12 * np.log2(1 + 1 / bins))[:, None]
    return np.maximum(1 - np.abs(apart - np.arange(_SPECTRUM_KEYS)) / width, 0).astype(np.float32)


def _scaled(powers: Array) -> Array:
    """Map the `_RANGE_DB` below 1 to between 0 and 1."""
    return 1 + np.log10(powers + 10 ** (-_RANGE_DB / 10)) * (10 / _RANGE_DB)


def _largest(rows: Array) -> Array:
    return np.sort(rows, axis=1)[:, ::-1]


def _joined(*columns: Array) -> Array:
    return np.concatenate(columns, axis=1, dtype=np.float32)
