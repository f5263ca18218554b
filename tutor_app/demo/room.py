"""A simulated room: two speakers, a player, reverberation, and one or two mics.

`play` renders a take at once. `card.py` puts the same room behind the sound-card interface.
"""

from dataclasses import dataclass

import numpy as np
import soxr

from tutor_app.cancel.direction import SOUND_M_PER_S
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp.arrays import Array, Audio, excerpt
from tutor_app.dsp.fifo import Fifo
from tutor_app.dsp.signals import with_channels

BLOCK_SAMPLES = 512
DIRECT_SAMPLES = 32
"""Direct sound from the left speaker, and from the player, reaches the first mic this late."""

_SPEAKER_ANGLES_DEG = (-65.0, -35.0)
_RIGHT_SPEAKER_LATER_S = 0.0006
_RIGHT_SPEAKER_GAIN = 0.7
_MOVE_S = 0.0004  # a moved mic is 14 cm further from the speakers
_PLAYER_CLOSER_DB = 10.0  # the player is near the mic, so has less reverberation


@dataclass(frozen=True)
class Scene:
    rate: int
    latency_s: float = 0.12
    drift_ppm: float = 0.0
    """Positive when the delay grows."""
    slip_at_s: float | None = None
    slip_s: float = 0.01
    """Playback stalls for this long, or skips ahead if it is negative."""
    move_at_s: float | None = None
    headphones: bool = False
    mics: int = 1
    angle_deg: float = 20.0
    """The player's, positive when the second mic hears the solo later."""
    mic_spacing_cm: float = 2.14
    reverb_s: float = 0.3
    """The time to die away by 60 dB. 0 is free field."""
    reverb_db: float = -8.0
    """The energy of the speakers' reverberation, relative to their direct sound."""
    speaker_db: float = -7.0
    """The default makes the demo tune's backing about 3 dB louder than its solo at the mic."""
    noise_db: float = -80.0
    seed: int = 0


@dataclass(frozen=True)
class DemoTake:
    mic: Audio
    """(mics, samples)."""
    backing: Audio
    """(speakers, samples), as handed to the sound card."""
    solo: Audio
    """(samples,), as the first mic would hear it alone: the perfect result."""
    rate: int
    delay_samples: int
    """Of the backing's strongest arrival, at the start."""


class Room:
    """The streaming simulation: `send` to the speakers ahead, then `listen` block by block."""

    def __init__(self, scene: Scene, *, output_rate: int | None = None) -> None:
        self.scene = scene
        self._in_transit = Fifo(2, silence=round(scene.latency_s * scene.rate))
        rates = output_rate or scene.rate, scene.rate * (1 + scene.drift_ppm * 1e-6)
        self._resampler = soxr.ResampleStream(*rates, 2) if rates[0] != rates[1] else None
        self._noise = np.random.default_rng(scene.seed)
        self._stall_samples = self._moves = self._position = 0
        self._paths = _path_spectra(scene, 0)
        self._previous = np.zeros((3, BLOCK_SAMPLES), np.float32)
        self._spectra = np.zeros(self._paths.shape[1:], np.complex64)

    def send(self, played: Array) -> None:
        stereo = with_channels(played, 2)
        if self._resampler:
            stereo = self._resampler.resample_chunk(np.ascontiguousarray(stereo.T, np.float32)).T
        self._in_transit.push(stereo)

    def slip(self, seconds: float) -> None:
        samples = round(seconds * self.scene.rate)
        self._stall_samples += max(samples, 0)
        self._in_transit.drop(-samples)

    def move_mic(self) -> None:
        self._moves += 1
        self._paths = _path_spectra(self.scene, self._moves)

    def listen(self, solo: Array) -> tuple[Audio, Audio]:
        """Return what the mics hear while one block of solo is played, and the solo's part."""
        scene = self.scene
        if self._is_now(scene.slip_at_s):
            self.slip(scene.slip_s)
        if self._is_now(scene.move_at_s):
            self.move_mic()
        self._position += BLOCK_SAMPLES
        gap = min(self._stall_samples, BLOCK_SAMPLES)
        self._stall_samples -= gap
        sources = np.zeros((3, BLOCK_SAMPLES), np.float32)
        sources[:2, gap:] = self._in_transit.pop(BLOCK_SAMPLES - gap)
        sources[2] = solo
        # Uniformly partitioned overlap-save convolution.
        self._spectra[:, 1:] = self._spectra[:, :-1]
        self._spectra[:, 0] = np.fft.rfft(np.hstack([self._previous, sources]))
        self._previous = sources
        arrivals = np.fft.irfft((self._paths * self._spectra).sum(axis=2))[..., BLOCK_SAMPLES:]
        noise = self._noise.standard_normal((scene.mics, BLOCK_SAMPLES), np.float32)
        return arrivals.sum(axis=1) + 10 ** (scene.noise_db / 20) * noise, arrivals[0, 2]

    def _is_now(self, time_s: float | None) -> bool:
        return time_s is not None and 0 <= time_s * self.scene.rate - self._position < BLOCK_SAMPLES


def play(
    scene: Scene,
    *,
    seconds: float | None = None,
    solo: Array | None = None,
    backing: Array | None = None,
) -> DemoTake:
    """Render a take, the same every time.

    `solo` is (samples,) and `backing` is (samples,) or (speakers, samples). Each defaults to the
    demo tune's, repeated as needed. The length defaults to the backing's.
    """
    rate = scene.rate
    source = np.atleast_2d(demo_tune.backing(rate) if backing is None else backing)
    samples = source.shape[1] if seconds is None else round(seconds * rate)
    padded = -(-samples // BLOCK_SAMPLES) * BLOCK_SAMPLES
    if backing is None:
        source = np.take(source, np.arange(samples), axis=1, mode="wrap")
    if solo is None:
        solo = np.resize(demo_tune.solo(rate), samples)
    room = Room(scene)
    room.send(excerpt(source, 0, padded + rate))
    line = excerpt(solo[np.newaxis], 0, padded).reshape(-1, BLOCK_SAMPLES)
    mic, alone = zip(*map(room.listen, line), strict=True)
    return DemoTake(
        mic=np.hstack(mic)[:, :samples].astype(np.float32),
        backing=excerpt(source, 0, samples),
        solo=np.hstack(alone)[:samples].astype(np.float32),
        rate=rate,
        delay_samples=round(scene.latency_s * rate) + DIRECT_SAMPLES,
    )


def _path_spectra(scene: Scene, moves: int) -> Array:
    """Return (mics, sources, partitions, bins) for the two speakers and the player."""
    rate = scene.rate
    partitions = int((scene.reverb_s + 0.02) * rate) // BLOCK_SAMPLES + 1
    speaker = 0.0 if scene.headphones else 10 ** (scene.speaker_db / 20)
    moved_s = _MOVE_S * (moves % 2)
    sources = (  # gain, extra delay, direction, reverberation
        (speaker, moved_s, _SPEAKER_ANGLES_DEG[0], scene.reverb_db),
        (
            speaker * _RIGHT_SPEAKER_GAIN,
            moved_s + _RIGHT_SPEAKER_LATER_S,
            _SPEAKER_ANGLES_DEG[1],
            scene.reverb_db,
        ),
        (1.0, 0.0, scene.angle_deg, scene.reverb_db - _PLAYER_CLOSER_DB),
    )
    taps = np.arange(partitions * BLOCK_SAMPLES)
    paths = np.zeros((scene.mics, 3, taps.size), np.float32)
    for index, (gain, delay_s, angle_deg, reverb_db) in enumerate(sources):
        across_s = scene.mic_spacing_cm / 100 * np.sin(np.radians(angle_deg)) / SOUND_M_PER_S
        for mic in range(scene.mics):
            offset = taps - DIRECT_SAMPLES - (delay_s + mic * across_s) * rate
            window = np.cos(np.pi / 2 * np.clip(offset / DIRECT_SAMPLES, -1, 1)) ** 2
            paths[mic, index] = gain * np.sinc(offset) * window
        if scene.reverb_s:
            random = np.random.default_rng([scene.seed, moves, index])
            paths[:, index] += (
                gain * 10 ** (reverb_db / 20) * _reverberation(scene, taps / rate, random)
            )
    pieces = paths.reshape(scene.mics, 3, partitions, BLOCK_SAMPLES)
    return np.fft.rfft(pieces, 2 * BLOCK_SAMPLES).astype(np.complex64)


def _reverberation(scene: Scene, t: Array, random: np.random.Generator) -> Array:
    """Return unit-energy reverberation for each mic, with a diffuse field's coherence."""
    first, other = np.fft.rfft(random.standard_normal((2, t.size)))
    frequencies_hz = np.fft.rfftfreq(t.size, 1 / scene.rate)
    coherence = np.sinc(2 * frequencies_hz * scene.mic_spacing_cm / 100 / SOUND_M_PER_S)
    spectra = np.stack([first, coherence * first + np.sqrt(1 - coherence**2) * other])
    first_reflection_s = DIRECT_SAMPLES / scene.rate + 0.004
    envelope = 10 ** (-3 * t / scene.reverb_s) * (t > first_reflection_s)
    tails = np.fft.irfft(spectra[: scene.mics], t.size) * envelope
    return np.asarray(tails / np.linalg.norm(tails[0]))
