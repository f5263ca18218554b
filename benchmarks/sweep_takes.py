"""Seeded practice takes for the sweep: music, a room, a delay, a drift, and one complication."""

from dataclasses import dataclass

import numpy as np
import soxr
from scipy.signal import butter, oaconvolve, sosfilt

from benchmarks.sweep_music import BACKINGS, SOLOS, Song, at_rms
from tutor_app.demo.room import DemoTake
from tutor_app.dsp.arrays import Array, excerpt

SOLO_RMS = 0.03
COMPLICATIONS = ("none", "lead_in", "slip", "bare_room", "doubled", "auto_gain", "compressor")


@dataclass(frozen=True)
class Case:
    seed: int
    backing: str
    solo: str
    delay_s: float
    drift_ppm: float
    reverb_s: float
    backing_db: float
    """Over the solo, at the mic."""
    complication: str = "none"

    @classmethod
    def draw(cls, seed: int, complication: str = "none") -> "Case":
        """Every 16 seeds in a row hold each pair of a backing and a solo."""
        random = np.random.default_rng([seed, 0])
        return cls(
            seed,
            BACKINGS[seed % 4],
            SOLOS[seed // 4 % 4],
            delay_s=round(0.01 * 90 ** random.random() ** 0.6, 4),
            drift_ppm=float(random.choice([0, 0, 20, -20, 50, -100, 200])),
            reverb_s=round(random.uniform(0.25, 0.6) + 0.6 * (complication == "bare_room"), 2),
            backing_db=float(random.choice([0, 6, 6, 12])),
            complication=complication,
        )


def render(case: Case, seconds: float = 24.0, rate: int = 16_000) -> DemoTake:
    song, random = Song(case.seed, seconds, rate), np.random.default_rng([case.seed, 2])
    backing, tune = song.backing(case.backing), song.line(60, 1 + case.seed % 3, rests=0.05)
    solo = song.play(case.solo, tune)
    if case.complication == "doubled":
        backing = backing + at_rms(song.play("organ", tune), 0.07)
    samples, delay, played = solo.size, round(case.delay_s * rate), backing
    paths = [_path(random, case.reverb_s, rate, direct_db) for direct_db in (0, 0, 8)]
    if case.complication == "slip":
        gap = round(0.001 * 250 ** random.random() * rate)
        played = np.insert(backing, [samples // 2] * gap, 0, axis=1)
    if case.complication == "compressor":
        played = _compressed(backing, random, rate)
    echo = oaconvolve(played, np.array(paths[:2]), axes=1).sum(axis=0)
    echo = soxr.resample(echo, rate, rate * (1 + case.drift_ppm * 1e-6), "VHQ")
    echo = excerpt(echo[None], -delay, samples - delay)[0]
    solo = at_rms(oaconvolve(solo, paths[2])[:samples], SOLO_RMS)
    mic = solo + at_rms(echo, SOLO_RMS * 10 ** (case.backing_db / 20))
    if case.complication == "auto_gain":
        gain = _riding_gain(mic, random, rate)
        mic, solo = mic * gain, solo * gain
    if case.complication == "lead_in":
        wait = round(random.uniform(2, 10) * rate)
        mic, solo, delay = np.pad(mic, (wait, 0)), np.pad(solo, (wait, 0)), delay + wait
    mic = mic + random.normal(0, SOLO_RMS / 300, mic.size)
    return DemoTake(mic[None].astype("f4"), backing.astype("f4"), solo.astype("f4"), rate, delay)


def _path(random: np.random.Generator, reverb_s: float, rate: int, direct_db: float) -> Array:
    """Direct sound, a few reflections, bass modes, and a tail that dies sooner in the treble."""
    t = np.arange(round(1.1 * reverb_s * rate)) / rate
    noise = random.standard_normal(t.size) * (t > 0.008)
    low = sosfilt(butter(1, 2500, fs=rate, output="sos"), noise)
    taps = low * 10 ** (-3 * t / reverb_s) + (noise - low) * 10 ** (-5 * t / reverb_s)
    taps *= 10 ** ((random.uniform(-8, 2) - direct_db) / 20) / np.linalg.norm(taps)
    arrivals = (random.uniform([0, *[0.002] * 5], [0.002, *[0.02] * 5]) * rate).astype(int)
    taps[arrivals] += [1, *random.uniform(-0.6, 0.6, 5)]
    for hz in random.uniform(40, 200, 8):
        ring_s = random.uniform(1, 2) * reverb_s
        taps += random.normal(0, 120 / rate) * np.sin(2 * np.pi * hz * t) * 10 ** (-3 * t / ring_s)
    return np.asarray(sosfilt(butter(2, 70, "highpass", fs=rate, output="sos"), taps))


def _riding_gain(samples: Array, random: np.random.Generator, rate: int) -> Array:
    """A compressor's gain, smoothed in dB, with a random ratio, threshold, attack and release."""
    step = rate // 250
    blocks = samples[: samples.size // step * step].reshape(-1, step)
    levels = np.log(np.abs(blocks).max(axis=1) + 1e-6)
    over = np.maximum(levels - np.quantile(levels, random.uniform(0.2, 0.6)), 0)
    attack, release = -np.expm1(-0.004 / random.uniform([0.004, 0.1], [0.04, 1.0]))
    cuts = [0.0]
    for wanted in over * random.uniform(0.5, 0.85):
        cuts.append(cuts[-1] + (wanted - cuts[-1]) * (attack if wanted > cuts[-1] else release))
    return np.exp(-np.interp(np.arange(samples.size) / step, np.arange(len(cuts)), cuts))


def _compressed(backing: Array, random: np.random.Generator, rate: int) -> Array:
    """A small loudspeaker that compresses two to four bands, each by itself."""
    rest, bands = backing, []
    for hz in np.sort(150 * 25 ** random.random(random.integers(1, 4))):
        bands.append(sosfilt(butter(2, hz, fs=rate, output="sos"), rest))
        rest = sosfilt(butter(2, hz, "highpass", fs=rate, output="sos"), rest)
    return np.sum([x * _riding_gain(x.sum(axis=0), random, rate) for x in (*bands, rest)], axis=0)
