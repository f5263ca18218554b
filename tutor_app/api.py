"""The public library. Its types are its own, so that the parts behind it stay free to change."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from tutor_app.analysis.solo.notes import transcribe
from tutor_app.audio.limits import MAX_CHANNELS, check_limits
from tutor_app.cancel import take
from tutor_app.cancel.methods import DEFAULT_METHOD
from tutor_app.cancel.options import Options
from tutor_app.dsp.arrays import Array, Audio, finite
from tutor_app.dsp.signals import resampled
from tutor_app.errors import WoodshedError

__all__ = ["Cleaned", "Note", "WoodshedError", "clean", "read_notes"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Cleaned:
    """A solo, and what was found while cleaning it. A figure that is not known is None."""

    audio: Audio
    """(samples,), at the mic's rate and length and the solo's own level."""
    delay_ms: float | None
    """From the backing to the mic, at the start. None if the backing was not found."""
    drift_ppm: float | None
    angle_deg: float | None
    removed_db: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Note:
    onset_s: float
    offset_s: float
    midi: float
    """Fractional: 69.1 is 10 cents above A at 440 Hz."""


def clean(
    mic: ArrayLike,
    backing: ArrayLike,
    rate: int,
    *,
    backing_rate: int | None = None,
    method: str = DEFAULT_METHOD,
    mics: int | None = None,
    mic_spacing_cm: float = Options.mic_spacing_cm,
) -> Cleaned:
    """Remove the backing from a recording, as `woodshed clean` does.

    Both are floats, (samples,) or (channels, samples), at `rate` unless `backing_rate` is given.
    They need not start together. If the backing is not in the recording, nothing is removed and
    the result has a warning.
    """
    options = Options(mics=mics, mic_spacing_cm=mic_spacing_cm)
    backing_rate = rate if backing_rate is None else backing_rate
    heard, song = _audio("The recording", mic, rate), _audio("The backing", backing, backing_rate)
    played = resampled(finite(song), int(backing_rate), int(rate))[:, :]
    result = take.clean(heard, played, int(rate), method=method, options=options)
    return Cleaned(
        audio=result.audio,
        delay_ms=result.delay_ms,
        drift_ppm=result.drift_ppm,
        angle_deg=result.angle_deg,
        removed_db=result.removed_db,
        warnings=result.warnings,
    )


def read_notes(audio: ArrayLike, rate: int) -> list[Note]:
    """Return the notes of one instrument or voice in order, as `woodshed notes` does.

    The audio is floats, (samples,) or (channels, samples).
    """
    heard = transcribe(_audio("The audio", audio, rate), int(rate))
    return [
        Note(onset_s=float(note.onset_s), offset_s=float(note.offset_s), midi=float(note.midi))
        for note in heard.notes
    ]


def _audio(name: str, samples: ArrayLike, rate: float) -> Array:
    """Return float32 (channels, samples), or say what is wrong."""
    if not isinstance(rate, Real) or rate % 1:
        raise WoodshedError(f"{name} needs a sample rate in whole Hz, not {rate!r}.")
    try:
        audio = np.atleast_2d(np.asarray(samples))
    except ValueError:
        raise WoodshedError(f"{name} must have channels of one length.") from None
    if audio.dtype.kind != "f":
        raise WoodshedError(f"{name} must be floats with full scale at 1, not {audio.dtype}.")
    if not audio.size:
        raise WoodshedError(f"{name} is empty.")
    if audio.ndim > 2 or len(audio) > min(audio.shape[1], MAX_CHANNELS):
        raise WoodshedError(
            f"{name} must be (samples,) or (channels, samples) with at most {MAX_CHANNELS} "
            f"channels, not {audio.shape}: it may need transposing."
        )
    check_limits(name, rate=int(rate), channels=len(audio), samples=audio.shape[1])
    return audio.astype(np.float32, copy=False)
