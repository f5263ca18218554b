"""Measures and signals that tests of files, takes and commands share."""

import sys

import numpy as np
import soundfile
from scipy.signal import correlate

WOODSHED = [sys.executable, "-m", "tutor_app.cli"]


def level_db(audio):
    return 10 * np.log10(np.mean(np.square(audio, dtype=float)) + 1e-30)


def lag(signal, pattern):
    """How many samples later `pattern` occurs in `signal`."""
    return int(correlate(signal, pattern, method="fft").argmax()) - (len(pattern) - 1)


def tone(hz, seconds, rate, amplitude=0.3):
    times_s = np.arange(round(seconds * rate)) / rate
    return (amplitude * np.sin(2 * np.pi * hz * times_s)).astype(np.float32)


def noise(seconds, rate, *, channels=1, seed=0, rms=0.1):
    shape = channels, round(seconds * rate)
    return np.random.default_rng(seed).normal(0, rms, shape).astype(np.float32)


def cents_from(hz, audio, rate):
    """How far the strongest frequency is from `hz`."""
    size = 8 * len(audio)
    peak = np.abs(np.fft.rfft(audio * np.hanning(len(audio)), size)).argmax()
    return 1200 * np.log2(peak * rate / size / hz)


def write(path, audio, rate):
    soundfile.write(path, np.atleast_2d(audio).T, rate, "FLOAT", format="WAV")
    return path


def read(path):
    """Return (channels, samples)."""
    return soundfile.read(path, dtype="float32", always_2d=True)[0].T
