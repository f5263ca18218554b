"""Scoring a cleaned file against a file of the true solo."""

from pathlib import Path

import numpy as np
from scipy.signal import correlate

from tutor_app.audio.files import read_audio
from tutor_app.dsp.arrays import Audio
from tutor_app.lab import metrics
from tutor_app.lab.inputs import Warn

_SHIFT_SEARCH_S = 30.0  # of the start; longer is slower, and surer after a long silence
_MIN_CORRELATION = 0.3  # below this the files are unrelated, and the peak's place means nothing
_MIN_CORRELATION_GAIN = 1.2  # a smaller gain over no shift is chance


def score_files(
    reference: Path, test: Path, *, run_s: float | None, warn: Warn
) -> dict[str, float | None]:
    """Return `Scores.figures`, with the real-time factor if the cleaning's `run_s` is given."""
    wanted, found, rate = _read_pair(reference, test, warn)
    if late := _shift_samples(wanted, found, rate):
        warn(
            f"{test.name} seems to be {abs(late) / rate * 1000:.2f} ms "
            f"{'late' if late > 0 else 'early'}, which counts as error."
        )
    scores = metrics.score(wanted, found, rate)
    for warning in scores.warnings:
        warn(warning)
    return scores.figures() | ({} if run_s is None else {"rtf": run_s * rate / wanted.size})


def _read_pair(reference: Path, test: Path, warn: Warn) -> tuple[Audio, Audio, int]:
    """Two files in mono, cut to the shorter one, and the reference's rate, which both get."""
    first = read_audio(reference)
    rate, second = first.rate, read_audio(test, rate=first.rate)
    for warning in (*first.warnings, *second.warnings):
        warn(warning)
    shorter, longer = sorted(recording.audio.shape[1] for recording in (first, second))
    if longer - shorter > rate // 1000:  # resampling alone can round a length
        warn(
            f"The files last {shorter / rate:.3f} s and {longer / rate:.3f} s, "
            "so only their common start is scored."
        )
    wanted, found = (each.audio[:, :shorter].mean(axis=0) for each in (first, second))
    return wanted, found, rate


def _shift_samples(reference: Audio, test: Audio, rate: int) -> int:
    """How late the test is, or 0 if that is doubtful. Differencing sharpens the peak."""
    wanted, found = (
        np.diff(signal[: round(_SHIFT_SEARCH_S * rate)].astype(np.float64), prepend=0)
        for signal in (reference, test)
    )
    if not wanted.any() or not found.any():
        return 0
    correlation = np.abs(correlate(found, wanted)) / np.linalg.norm(wanted) / np.linalg.norm(found)
    best, unshifted = int(correlation.argmax()), wanted.size - 1
    threshold = max(_MIN_CORRELATION, _MIN_CORRELATION_GAIN * correlation[unshifted])
    return best - unshifted if correlation[best] > threshold else 0
