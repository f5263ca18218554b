"""Turning a file of any format into blocks of samples, whatever its name says it is."""

import io
import os
import re
import sys
import wave
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile

from tutor_app.audio.atomic import cause
from tutor_app.audio.file_sharing import retry_while_in_use, wait_until_free
from tutor_app.audio.limits import check_limits
from tutor_app.dsp.arrays import Audio
from tutor_app.errors import WoodshedError, library_fault

BLOCK_SAMPLES = 65_536
LENGTH_TOLERANCE_S = 0.25
"""Encoder padding makes honest headers differ from the samples by less than this."""

_UNKNOWN_LENGTH = 2**62
_NO_SIZE_YET = 0x7FFF0000  # programs that stream a WAV put a size at least this big in its header


@dataclass
class Decoder:
    rate: int
    channels: int
    samples: int
    """Expected. Only the blocks tell the truth."""
    title: str
    blocks: Iterator[Audio]
    speakers: tuple[str, ...] = ()
    """FFmpeg's name for each channel, if the file gives them."""
    random_access: bool = False
    """libsndfile can read any part of it quickly and exactly."""
    damaged: bool = False
    """Final once the blocks have been read."""


def sound_file(path: Path, *arguments: Any, **options: Any) -> soundfile.SoundFile:
    """Open a file with libsndfile, even if its name has bytes that are in no encoding."""
    wait_until_free(path, "rb+" if "w" in arguments else "rb")
    name = str(path) if sys.platform == "win32" else os.fsencode(path)
    return soundfile.SoundFile(name, *arguments, **options)


@contextmanager
def decoding(path: Path) -> Iterator[Decoder]:
    """Open a file, having checked it against the limits without decoding it."""
    with ExitStack() as stack:
        try:
            if not path.exists():
                raise WoodshedError(f"{path} does not exist.")
            if not path.is_file():
                raise WoodshedError(f"{path} is a folder or a device, not an audio file.")
            if path.stat().st_size == 0:
                raise WoodshedError(f"{path} is empty.")
            file = stack.enter_context(retry_while_in_use(lambda: path.open("rb")))
        except OSError as error:
            raise WoodshedError(f"{path} could not be read, because {cause(error)}.") from error
        decoder = _with_libsndfile(path, file, stack)
        if decoder is None:
            _require_ffmpeg(path)
            decoder = _with_ffmpeg(path, file, stack)
        yield decoder


def _with_libsndfile(path: Path, file: BinaryIO, stack: ExitStack) -> Decoder | None:
    """Return None for what FFmpeg reads better: libsndfile garbles MP3 that is read in blocks."""
    magic = file.read(3)
    if magic == b"ID3" or magic[:1] == b"\xff":
        return None
    try:
        sound = stack.enter_context(sound_file(path))
    except (soundfile.SoundFileError, TypeError):  # TypeError: the name ends in .raw
        return None
    vorbis_channel_order = sound.format == "OGG" and sound.channels > 2
    if "MPEG" in sound.subtype or vorbis_channel_order or not 0 < sound.frames < _UNKNOWN_LENGTH:
        return None
    check_limits(str(path), rate=sound.samplerate, channels=sound.channels, samples=sound.frames)

    def blocks() -> Iterator[Audio]:
        # What is in a block that fails is lost, so formats that can fail get small ones.
        size = BLOCK_SAMPLES if decoder.random_access else 4096
        count = 0
        try:
            while len(block := sound.read(size, "float32", always_2d=True)):
                count += len(block)
                yield block.T
        except soundfile.SoundFileError:
            decoder.damaged = True
        decoder.damaged |= count < sound.frames - LENGTH_TOLERANCE_S * sound.samplerate

    decoder = Decoder(sound.samplerate, sound.channels, sound.frames, sound.title, blocks())
    uncompressed = sound.subtype.startswith(("PCM", "FLOAT", "DOUBLE"))
    decoder.random_access = uncompressed and sound.format != "FLAC"
    log = sound.extra_info
    sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", log)
    decoder.damaged = bool(sizes and int(sizes[2]) < int(sizes[1]) < _NO_SIZE_YET)
    decoder.damaged |= "lacks an end-of-stream bit" in log
    return decoder


def _require_ffmpeg(path: Path) -> None:
    """Decode a sound that is known to be good, so that a faulty PyAV is never taken for damage."""
    known, samples = io.BytesIO(), 64
    with wave.open(known, "wb") as writer:
        writer.setparams((2, 2, 48_000, samples, "NONE", ""))
        writer.writeframes(bytes(4 * samples))
    try:
        with ExitStack() as stack:
            blocks = _with_ffmpeg(Path("a test sound"), known, stack).blocks
            if sum(block.shape[1] for block in blocks) != samples:
                raise ValueError("it does not decode a test sound")
    except MemoryError:
        raise
    except Exception as error:
        reason = error.__cause__ if isinstance(error, WoodshedError) else None
        fault = library_fault("the PyAV library", reason or error)
        raise WoodshedError(f"{path} could not be opened, because {fault}") from error


def open_container(file: BinaryIO) -> Any:
    """Open a file with FFmpeg, from its start."""
    import av

    file.seek(0)
    # A playlist posing as a song must not reach other files or the network.
    arguments: dict[str, Any] = {"options": {"protocol_whitelist": "none"}}
    if int(av.__version__.split(".")[0]) < 19:  # later ones always do this, and refuse the word
        arguments["metadata_errors"] = "surrogateescape"
    return av.open(file, "r", **arguments)


def text_tags(container: Any) -> dict[str, str]:
    """Return the tags of a file that has sound, by their names in lower case."""
    tags = container.streams.audio[0].metadata | container.metadata
    # Bytes that are not UTF-8 arrive as lone surrogates, which JSON and SQLite cannot store.
    return {
        name.lower(): text.encode(errors="surrogateescape").decode(errors="replace")
        for name, text in tags.items()
    }


def _with_ffmpeg(path: Path, file: BinaryIO, stack: ExitStack) -> Decoder:
    import av

    try:
        with open_container(file) as container:
            if not container.streams.audio:
                raise WoodshedError(f"{path} has no sound in it.")
            samples = _count_samples(path, container)
        container = stack.enter_context(open_container(file))
    except (av.FFmpegError, OSError) as error:
        raise WoodshedError(f"{path} is not an audio file that Woodshed can read.") from error
    stream = container.streams.audio[0]

    def blocks() -> Iterator[Audio]:
        count, shape, converter = 0, None, None
        for packet in _packets(container):
            try:
                frames = packet.decode()
            except av.FFmpegError:
                decoder.damaged = True
                continue
            for frame in frames:
                # Files that were joined end to end can change format on the way.
                if shape != (shape := (frame.format.name, frame.layout.name, frame.rate)):
                    converter = av.AudioResampler("fltp", layout, decoder.rate)
                assert converter is not None
                for converted in converter.resample(frame):
                    count += converted.samples
                    planes: Any = converted.planes
                    yield np.stack([np.frombuffer(p, "f4", converted.samples) for p in planes])
        decoder.damaged |= count / decoder.rate < stated_s(container) - LENGTH_TOLERANCE_S

    codec = stream.codec_context
    layout = codec.layout
    speakers = tuple(channel.name for channel in layout.channels)
    title = text_tags(container).get("title", "")
    decoder = Decoder(codec.rate, codec.channels, samples, title, blocks(), speakers)
    return decoder


def _packets(container: Any) -> Iterator[Any]:
    """Yield the first sound track's packets, up to any damage that cannot be read past."""
    import av

    try:
        yield from container.demux(container.streams.audio[0])
    except av.FFmpegError:
        return


def _count_samples(path: Path, container: Any) -> int:
    """Add up the packets, which is quick, and catches a header that understates the length."""
    stream = container.streams.audio[0]
    codec = stream.codec_context
    if codec is None or not codec.rate:
        raise WoodshedError(f"{path} is not an audio file that Woodshed can read.")
    rate, channels = codec.rate, codec.channels
    check_limits(str(path), rate=rate, channels=channels, samples=int(stated_s(container) * rate))
    samples, samples_per_tick = 0.0, float(stream.time_base * rate)
    for packet in _packets(container):
        samples += (packet.duration or 0) * samples_per_tick
        check_limits(str(path), rate=rate, channels=channels, samples=int(samples))
    return int(samples)


def stated_s(container: Any) -> float:
    """Return the length in the header, or 0 where FFmpeg only guesses it from the bit rate."""
    stream = container.streams.audio[0]
    guessed = container.format.name in ("mp3", "aac") and not stream.start_time
    return 0.0 if guessed or not stream.duration else float(stream.duration * stream.time_base)
