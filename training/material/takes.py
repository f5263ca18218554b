"""Whole takes: a song through a loudspeaker and a room, with a solo and noise."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import fftconvolve

from training.material import faults, music, noises
from training.material.rooms import impulse_responses
from training.material.signals import butterworth, colour, gain, log_uniform, noise, rms
from tutor_app.dsp.arrays import Array

CLEAN_SHARE = 0.25
"""The share of takes with no fault."""


@dataclass(frozen=True)
class Recipe:
    """What a take is made of. Finer details are drawn from its seed."""

    style: str
    """One of `music.STYLES`."""
    relation: str
    """One of `music.RELATIONS`."""
    faults: tuple[str, ...]
    """Keys of `faults.SPEAKER_FAULTS`, and `faults.AUTO_GAIN`."""
    speakers: int
    mics: int
    decay_s: float
    delay_s: float
    drift_ppm: float
    solo_db: float
    """The solo over the backing, at the mic."""
    noise_db: float
    """The noise over the backing, at the mic."""
    lead_in_s: float = 0.0
    """The song starts this long after the recording, besides the delay."""
    treble_db: float = 0.0
    """The loudspeaker's boost above a few kilohertz."""
    hum_db: float | None = None
    """Mains hum and the rumble of fans over the backing, at the mic."""
    attack_db: float | None = None
    """The noise of a pick, key or tongue at the solo's attacks, over the solo."""
    burst_db: float | None = None
    """The player's consonants and other hisses, over the solo."""
    solo_kind: str | None = None
    """A key of `music.SOLO_KINDS`, or None for any instrument or a voice."""
    solo_treble_db: float = 0.0
    """The solo's boost above a few kilohertz."""
    slip_s: float = 0.0
    """Playback stalls for this long, somewhere in the take."""
    moved: bool = False
    """Whether the mic is moved somewhere in the take."""


@dataclass(frozen=True)
class Take:
    mic: Array
    """(mics, samples)"""
    backing: Array
    """(speakers, samples)"""
    solo: Array
    """(samples,): the solo as the first mic hears it."""
    echo: Array
    """(samples,): the backing as the first mic hears it. The rest of the mic is noise."""
    rate: int
    recipe: Recipe


def draw_recipe(seed: int) -> Recipe:
    rng = np.random.default_rng([seed, 0])
    style = str(rng.choice(music.STYLES, p=[0.45, 0.15, 0.17, 0.23]))
    relation = str(rng.choice(music.RELATIONS, p=[0.65, 0.23, 0.12]))
    count = 0 if rng.random() < CLEAN_SHARE else rng.integers(1, 5)
    names = rng.choice([*faults.SPEAKER_FAULTS, faults.AUTO_GAIN], count, replace=False)
    return Recipe(
        style=style,
        relation="free" if style == "speech" else relation,
        faults=tuple(map(str, names)),
        speakers=1 if style == "speech" or rng.random() < 0.3 else 2,
        mics=1,
        decay_s=log_uniform(rng, 0.15, 1.1),
        delay_s=log_uniform(rng, 0.015, 0.9),
        drift_ppm=float(rng.choice([0, rng.normal(0, 40)])),
        solo_db=float(np.clip(rng.normal(-4, 6), -18, 12)),
        noise_db=rng.uniform(-65, -30),
    )


def make_take(seed: int, *, seconds: float, rate: int, **changes: Any) -> Take:
    """The take of a seed. `changes` replace fields of its `Recipe`, and leave the rest alike."""
    recipe, length = replace(draw_recipe(seed), **changes), round(seconds * rate)
    if unknown := set(recipe.faults) - {*faults.SPEAKER_FAULTS, faults.AUTO_GAIN}:
        raise ValueError(f"Unknown faults: {sorted(unknown)}")
    song, mix, speaker, room, rest = (np.random.default_rng([seed, n]) for n in range(1, 6))
    parts, dry = music.compose(
        song, length, rate, style=recipe.style, relation=recipe.relation, kind=recipe.solo_kind
    )
    extras = np.random.default_rng([seed, 6])
    if recipe.attack_db is not None:
        dry = dry + gain(recipe.attack_db) * rms(dry) * noises.attacks(extras, dry, rate)
    if recipe.burst_db is not None:
        dry = dry + gain(recipe.burst_db) * rms(dry) * noises.bursts(extras, length, rate)
    if recipe.solo_treble_db:
        dry = _brighten(extras, dry, rate, recipe.solo_treble_db)
    backing = _mix(mix, parts, rate, recipe.speakers)
    played = _loudspeaker(speaker, backing, rate, recipe.faults)
    if recipe.treble_db:
        played = _brighten(extras, played, rate, recipe.treble_db)
    event = round(extras.uniform(0.3, 0.8) * length)
    if recipe.slip_s:
        played = np.insert(played, [event] * round(recipe.slip_s * rate), 0, axis=1)
    if recipe.drift_ppm:
        played = soxr.resample(played.T, rate, rate * (1 + 1e-6 * recipe.drift_ppm), "VHQ").T
    spacing_m = log_uniform(room, 0.02, 0.2)

    def heard(source: Array, direct_db: float) -> Array:
        responses = impulse_responses(
            room, rate, decay_s=recipe.decay_s, direct_db=direct_db, mics=2, spacing_m=spacing_m
        )
        late = np.pad(source, (round((recipe.delay_s + recipe.lead_in_s) * rate), rate))
        return fftconvolve(late[None, :length], responses[: recipe.mics], axes=1)[:, :length]

    solo, direct_db = heard(dry, room.uniform(-3, 12)), room.uniform(-6, 14)
    echo = sum(heard(channel, direct_db) for channel in played)
    if recipe.moved:
        share = extras.uniform(0.2, 1) * np.clip((np.arange(length) - event) / (0.3 * rate), 0, 1)
        echo += share * (sum(heard(channel, direct_db) for channel in played) - echo)
    echo /= rms(echo[0])
    solo *= gain(recipe.solo_db) / rms(solo[0])
    hiss = colour(rest, noise(rest, recipe.mics, length), rate, 3, rest.uniform(-5, 0))
    mic = echo + solo + gain(recipe.noise_db) / rms(hiss) * hiss
    if recipe.hum_db is not None:
        mic += gain(recipe.hum_db) * noises.hum(extras, length, rate)
    level = gain(rest.uniform(-24, -3)) / np.abs(mic).max()
    if faults.AUTO_GAIN in recipe.faults:
        level = level * faults.automatic_gain(rest, mic, rate)
    mic, solo, echo = ((level * x).astype(np.float32) for x in (mic, solo[0], echo[0]))
    return Take(mic, backing, solo, echo, rate, recipe)


def solo_to_error_db(solo: Array, cleaned: Array) -> float:
    return 20 * float(np.log10(rms(solo) / rms(cleaned - solo)))


def _brighten(rng: Generator, sound: Array, rate: int, db: float) -> Array:
    return sound + gain(db) * butterworth(sound, rate, log_uniform(rng, 2500, 7000), "high")


def _mix(rng: Generator, parts: list[Array], rate: int, speakers: int) -> Array:
    """Pan the parts, add the record's own reverberation, and master them."""
    angles = np.pi / 4 + rng.uniform(0, 0.7) * rng.uniform(-1, 1, len(parts))
    mix = np.array([np.cos(angles), np.sin(angles)], np.float32) @ np.array(parts)
    hall = impulse_responses(
        rng, rate, decay_s=rng.uniform(0.3, 1.8), direct_db=-20, mics=2, spacing_m=0.5
    )
    wet = fftconvolve(mix.mean(axis=0)[None], hall, axes=1)[:, : mix.shape[1]]
    mix = colour(rng, mix + gain(rng.uniform(-28, -5)) * wet, rate, 3, rng.uniform(-1, 2))
    if rng.random() < 0.5:
        mix = faults.limiter(rng, mix, rate)
    mix = mix if speakers == 2 else mix.mean(axis=0, keepdims=True)
    mix = mix + gain(rng.uniform(-80, -45)) * rms(mix) * noise(rng, *mix.shape)
    return (gain(rng.uniform(-12, -1)) / np.abs(mix).max() * mix).astype(np.float32)


def _loudspeaker(rng: Generator, backing: Array, rate: int, names: tuple[str, ...]) -> Array:
    response = rng.spawn(1)[0]
    played = butterworth(backing, rate, log_uniform(rng, 20, 250), "high")
    for name, fault in faults.SPEAKER_FAULTS.items():
        if name in names:
            played = fault(rng, played / rms(played), rate)
    return faults.loudspeaker_response(response, played, rate)
