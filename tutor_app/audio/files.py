"""Reading audio files of any format, and writing them safely."""

import errno
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np
import soundfile

from tutor_app.audio.atomic import replacing
from tutor_app.audio.decoders import decoding, sound_file
from tutor_app.audio.downmix import stereo_matrix
from tutor_app.audio.limits import check_limits
from tutor_app.audio.on_disk import on_disk
from tutor_app.audio.spool import Spool
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Array, Audio, Progress, Signal, zero_non_finite
from tutor_app.errors import WoodshedError

IN_MEMORY_VALUES = 2**25
"""Audio with more samples in all its channels (6 minutes of stereo, 128 MB) stays on disk."""
AUDIO_ENDINGS = (
    *("wav", "flac", "mp3", "ogg", "oga", "opus", "m4a", "aac", "aif", "aiff", "caf", "wma"),
    *("mp4", "mov", "webm", "mkv", "3gp", "amr"),
)
"""Of the files that are looked for in a folder. Any file is read by its content."""

_FORMATS = {  # each one's first depth is its default
    ".wav": {32: "FLOAT", 24: "PCM_24", 16: "PCM_16"},
    ".flac": {24: "PCM_24", 16: "PCM_16"},
    ".mp3": {0: "MPEG_LAYER_III"},
    ".ogg": {0: "VORBIS"},
}
_MP3_RATES = (32_000, 44_100, 48_000)
_LOSSY_COMPRESSION = 0.15  # libsndfile's scale, from 0 (best) to 1 (smallest)
_LOSSY_CEILING = 0.9  # lossy codecs overshoot
_WAV_MAX_BYTES = 2**32 - 2**16
_WRITE_SAMPLES = 4096  # libsndfile's Vorbis encoder overflows the stack on large writes

Samples = TypeVar("Samples", bound=Signal, covariant=True)


@dataclass(frozen=True)
class Recording(Generic[Samples]):
    audio: Samples
    """(channels, samples), all finite."""
    rate: int
    title: str = ""
    """From the file's tags, if it has any."""
    warnings: tuple[str, ...] = ()


def read_audio(path: Path, *, rate: int | None = None, stereo: bool = False) -> Recording[Audio]:
    """Read a whole file into memory, at `rate` if given. `stereo` folds down surround sound."""
    found = open_audio(path, stereo=stereo)
    rate = rate or found.rate
    audio = signals.resampled(found.audio, found.rate, rate)[:, :]
    return Recording(audio, rate, found.title, found.warnings)


def open_audio(
    path: Path,
    *,
    stereo: bool = False,
    progress: Progress | None = None,
    in_memory_values: int | None = None,
) -> Recording[Signal]:
    """Read a file of any length in bounded memory. A damaged one gives what can be read."""
    in_memory_values = in_memory_values or IN_MEMORY_VALUES
    with decoding(path) as decoder:
        fold = stereo and decoder.channels > 2
        matrix = stereo_matrix(decoder.channels, decoder.speakers) if fold else None
        samples, not_finite = 0, False

        def blocks() -> Iterator[Array]:
            nonlocal samples, not_finite
            for block in decoder.blocks:
                samples += block.shape[1]
                check_limits(str(path), rate=decoder.rate, channels=len(block), samples=samples)
                if progress:
                    progress(min(samples / max(decoder.samples, 1), 1))
                repaired = zero_non_finite(block)
                not_finite |= repaired is not block
                yield repaired if matrix is None else matrix @ repaired

        audio: Signal
        long = decoder.samples * decoder.channels > in_memory_values
        if long and decoder.random_access and not fold:
            for _ in blocks():  # only to check them
                pass
            audio = on_disk(sound_file(path))
        else:
            audio = _store(blocks(), decoder.rate, in_memory_values)
    if not samples:
        raise WoodshedError(f"{path} has no sound in it that can be read.")
    warnings = []
    if decoder.damaged:
        seconds = samples / decoder.rate
        warnings.append(f"{path.name} is damaged or cut short, and {seconds:.1f} s could be read.")
    if not_finite:
        warnings.append(f"{path.name} has samples that are not numbers, which were silenced.")
    return Recording(audio, decoder.rate, decoder.title.strip(), tuple(warnings))


def _store(blocks: Iterator[Array], rate: int, in_memory_values: int) -> Signal:
    """Keep blocks in memory if they are few, and else in a temporary file that has no name."""
    with Spool(rate, in_memory_values) as spool:
        for block in blocks:
            spool.append(block)
        return spool.signal()


def check_output(path: Path, *, bits: int | None = None) -> str:
    """Return libsndfile's name for the encoding of `path`, or say why it cannot be written."""
    depths = _FORMATS.get(path.suffix.lower())
    if depths is None:
        raise WoodshedError(f"The name {path.name} must end in one of {', '.join(_FORMATS)}.")
    if bits is not None and (bits not in depths or not bits):
        raise WoodshedError(f"A {path.suffix} file cannot have {bits} bits.")
    if not os.path.isdir(path.parent):  # noqa: PTH112 (this one never raises)
        raise WoodshedError(f"{path} could not be written, because its folder does not exist.")
    if not os.access(path.parent, os.W_OK):
        raise WoodshedError(f"{path} could not be written, because permission was denied.")
    return depths[bits or next(iter(depths))]


def write_audio(
    path: Path,
    audio: Signal,
    rate: int,
    *,
    bits: int | None = None,
    progress: Progress | None = None,
) -> tuple[str, ...]:
    """Write (channels, samples) or a mono array in the format that the name ends in.

    An existing file is replaced only on success. Audio that would clip in the format is turned
    down as a whole, and the warnings that are returned say so.
    """
    subtype, kind = check_output(path, bits=bits), path.suffix[1:].upper()
    if isinstance(audio, np.ndarray):
        audio = np.atleast_2d(audio)
    if kind == "MP3" and rate not in _MP3_RATES:
        new_rate = 44_100 if rate % 11_025 == 0 else 48_000
        audio, rate = signals.resampled(audio, rate, new_rate), new_rate
    channels, samples = audio.shape
    if kind == "WAV" and 4 * channels * samples > _WAV_MAX_BYTES:
        kind = "RF64"
    lossy, gain = kind in ("MP3", "OGG"), 1.0
    if subtype != "FLOAT":
        scan = signals.blocks(audio, signals.stage(progress, 0, 0.3))
        peak = max((float(np.abs(zero_non_finite(block)).max()) for block in scan), default=0)
        gain = 1.0 if peak <= 1 else (_LOSSY_CEILING if lossy else 0.999) / peak
        progress = signals.stage(progress, 0.3, 1)
    level = _LOSSY_COMPRESSION if lossy else None
    dither = np.random.default_rng(0)
    with replacing(path) as partial:
        try:
            with sound_file(
                partial, "w", rate, channels, subtype, format=kind, compression_level=level
            ) as sound:
                for block in signals.blocks(audio, progress):
                    frames = (gain * zero_non_finite(block)).T
                    if subtype == "PCM_16":
                        noise = dither.triangular(-1, 0, 1, frames.shape) * (frames != 0)
                        frames = np.rint(frames * 2**15 + noise).clip(-(2**15), 2**15 - 1)
                        frames = frames.astype(np.int16)
                    for start in range(0, len(frames), _WRITE_SAMPLES):
                        sound.write(frames[start : start + _WRITE_SAMPLES])
            if _disk_is_full(partial):  # the lossy encoders do not report a failed write
                raise OSError(errno.ENOSPC, "")
        except (soundfile.SoundFileError, AssertionError) as error:
            code = errno.ENOSPC if _disk_is_full(partial) else errno.EIO
            raise OSError(code, str(error) or "the write was cut short") from error
    if gain < 1:
        return (f"{path.name} was turned down by {-20 * np.log10(gain):.1f} dB so as not to clip.",)
    return ()


def _disk_is_full(path: Path) -> bool:
    space = shutil.disk_usage(path)
    return space.total > 0 and space.free < 2**16
