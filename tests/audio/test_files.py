"""The files that people have open properly, and writing never harms one."""

import struct
import sys

import av
import numpy as np
import pytest
import soundfile

from tests.helpers import cents_from, level_db, noise, read, tone, write
from tutor_app.audio import files
from tutor_app.audio.files import open_audio, read_audio, write_audio
from tutor_app.errors import Cancelled, WoodshedError

RATE = 48_000
A440 = np.stack([tone(440, 2, RATE)] * 2)


def encode(path, container, codec, *, picture=None, title=None):
    """Write A440 with FFmpeg, after a track of pictures in the codec `picture`."""
    with av.open(str(path), "w", format=container) as file:
        if title:
            file.metadata["title"] = title
        if picture:
            video = file.add_stream(picture, rate=1)
            settings = video.codec_context
            settings.width = settings.height = 32
            settings.pix_fmt = "rgb24" if picture == "png" else "yuv420p"
        sound = file.add_stream(codec, rate=RATE, layout="stereo")
        sound.codec_context.bit_rate = 128_000
        if picture:
            frame = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), "rgb24")
            file.mux([*video.encode(frame), *video.encode(None)])
        frame = av.AudioFrame.from_ndarray(A440, "fltp", "stereo")
        frame.rate, frame.pts = RATE, 0
        file.mux([*sound.encode(frame), *sound.encode(None)])
    return path


def assert_is_a440(found):
    assert found.audio.shape[1] / found.rate == pytest.approx(2, abs=0.06)
    assert abs(cents_from(440, found.audio[0], found.rate)) < 1
    assert level_db(found.audio) == pytest.approx(level_db(A440), abs=0.5)
    assert not found.warnings


@pytest.mark.parametrize(
    "encoding",
    [
        *("WAV PCM_U8", "WAV PCM_32", "WAV FLOAT BIG", "WAVEX DOUBLE", "RF64 PCM_24"),
        *("AIFF ALAW", "AIFF PCM_S8", "CAF PCM_16", "FLAC PCM_16"),
        *("OGG VORBIS", "OGG OPUS", "MP3 MPEG_LAYER_III"),
    ],
)
def test_common_encodings_open_at_the_right_length_pitch_and_level(encoding, tmp_path):
    kind, subtype, *endian = encoding.split()
    soundfile.write(tmp_path / "song", A440.T, RATE, subtype, *endian, format=kind)
    assert_is_a440(read_audio(tmp_path / "song"))


@pytest.mark.parametrize(
    ("container", "codec", "picture"),
    [
        ("ipod", "aac", None),
        ("ipod", "alac", None),
        ("webm", "libopus", None),
        ("mp4", "aac", "mpeg4"),
        ("mp3", "libmp3lame", "png"),
    ],
)
def test_m4a_video_and_cover_art_open_whatever_the_name_says(container, codec, picture, tmp_path):
    title = '=Café <b>"練習"</b> ../'
    found = read_audio(encode(tmp_path / "a.mp3", container, codec, picture=picture, title=title))
    assert_is_a440(found)
    assert found.title == title


def test_a_title_in_the_wrong_encoding_becomes_text_that_can_be_stored(tmp_path):
    path = encode(tmp_path / "a.mp3", "mp3", "libmp3lame", title="Cafe")
    path.write_bytes(path.read_bytes().replace(b"Cafe", "Café".encode("latin-1")))
    assert read_audio(path).title == "Caf\N{REPLACEMENT CHARACTER}"


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (None, "import of av"),
        (TypeError("unexpected keyword"), "unexpected keyword"),
        (OSError("undefined symbol"), "undefined symbol"),
        (av.InvalidDataError(1, "no demuxer"), "no demuxer"),
        (ImportError("DLL load failed while importing _core"), "Visual C"),
    ],
)
def test_a_missing_or_broken_pyav_is_blamed_and_not_the_file(fault, said, tmp_path, monkeypatch):
    song = encode(tmp_path / "a.m4a", "ipod", "aac")
    if fault:
        monkeypatch.setattr(av, "open", raising(fault))
    else:
        monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(WoodshedError, match=f"PyAV library is missing or broken .*{said}"):
        read_audio(song)
    assert_is_a440(read_audio(write(tmp_path / "a.wav", A440, RATE)))


def test_a_wav_that_was_streamed_with_no_size_opens(tmp_path):
    data = bytearray(write(tmp_path / "a.wav", A440, RATE).read_bytes())
    for at in (4, data.index(b"data") + 4):
        data[at : at + 4] = b"\xff" * 4
    (tmp_path / "a.wav").write_bytes(data)
    assert_is_a440(read_audio(tmp_path / "a.wav"))


@pytest.mark.parametrize("ending", ["mp3", "wav", "flac", "ogg"])
def test_a_truncated_file_gives_what_can_be_read_with_a_warning(ending, tmp_path):
    write_audio(path := tmp_path / f"cut.{ending}", noise(4, RATE), RATE)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    found = read_audio(path)
    assert found.audio.shape[1] / RATE == pytest.approx(2, abs=0.4)
    assert "damaged or cut short" in found.warnings[0]


def test_surround_sound_keeps_its_centre_and_sides_and_drops_the_lfe(tmp_path):
    gains = []
    for speaker in np.eye(6, dtype=np.float32):
        soundfile.write(tmp_path / "a.flac", np.outer(A440[0], speaker), RATE)
        gains.append(read_audio(tmp_path / "a.flac", stereo=True).audio.std(axis=1))
    half = 0.5**0.5
    expected = [(1, 0), (0, 1), (half, half), (0, 0), (half, 0), (0, half)]
    assert np.array(gains) / gains[0][0] == pytest.approx(np.array(expected), abs=0.01)


def test_samples_that_are_not_numbers_are_silenced_with_a_warning(tmp_path):
    audio = A440.copy()
    audio[0, [10, 20]] = np.nan, np.inf
    found = read_audio(write(tmp_path / "a.wav", audio, RATE))
    assert np.array_equal(found.audio, np.nan_to_num(audio, posinf=0))
    assert "not numbers" in found.warnings[0]


@pytest.mark.parametrize("ending", ["wav", "flac"])
def test_a_long_file_stays_on_disk_and_reads_the_same(ending, tmp_path, monkeypatch):
    write_audio(path := tmp_path / f"long.{ending}", noise(3, RATE, channels=2), RATE)
    monkeypatch.setattr(files, "IN_MEMORY_VALUES", 10_000)
    audio = open_audio(path).audio
    assert not isinstance(audio, np.ndarray)
    assert np.array_equal(audio[:, 70_000:140_000], read(path)[:, 70_000:140_000])


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "does not exist"), (b"", "is empty"), (b"words " * 99, "not an audio file")],
)
def test_a_file_that_cannot_be_used_is_named_with_the_cause(content, cause, tmp_path):
    if content is not None:
        (tmp_path / "song.mp3").write_bytes(content)
    with pytest.raises(WoodshedError, match=f"song.mp3 .*{cause}"):
        read_audio(tmp_path / "song.mp3")


@pytest.mark.parametrize(
    ("channels", "rate", "cause"), [(33, RATE, "channels"), (1, 384_000, "Hz"), (1, 100, "Hz")]
)
def test_audio_past_a_limit_is_refused(channels, rate, cause, tmp_path):
    with pytest.raises(WoodshedError, match=cause):
        read_audio(write(tmp_path / "a.wav", np.zeros((channels, 10)), rate))


def test_a_header_that_claims_days_is_refused_before_decoding(tmp_path):
    soundfile.write(path := tmp_path / "a.flac", A440.T, RATE)
    data = bytearray(path.read_bytes())
    data[21] |= 0x0F  # the top of the 36-bit sample count
    path.write_bytes(data)
    with pytest.raises(WoodshedError, match="longer than the limit"):
        open_audio(path, progress=pytest.fail)


def test_a_header_that_hides_the_length_is_caught_before_decoding(tmp_path, monkeypatch):
    write_audio(path := tmp_path / "a.mp3", noise(6, RATE), RATE)
    data = bytearray(path.read_bytes())
    struct.pack_into(">I", data, data.index(b"Xing") + 8, 10)
    path.write_bytes(data)
    monkeypatch.setattr("tutor_app.audio.limits.MAX_DURATION_S", 3)
    with pytest.raises(WoodshedError, match="longer than the limit"):
        open_audio(path, progress=pytest.fail)


def test_a_cancelled_write_leaves_the_older_file_and_nothing_else(tmp_path):
    def give_up(share):
        if share > 0.5:
            raise Cancelled

    (path := tmp_path / "solo.wav").write_bytes(b"older")
    with pytest.raises(Cancelled):
        write_audio(path, A440, RATE, progress=give_up)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"older"


def test_audio_that_would_clip_is_turned_down_instead(tmp_path):
    (warning,) = write_audio(tmp_path / "a.flac", A440 * 2 / 0.3, RATE)
    assert "turned down by 6.0 dB" in warning
    assert read(tmp_path / "a.flac") == pytest.approx(A440 / 0.3, abs=0.002)
