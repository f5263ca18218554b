"""PEAQ's eleven model output variables: each sums up one kind of difference over the signal."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tutor_app.dsp.arrays import Array
from tutor_app.errors import WoodshedError
from tutor_app.lab.peaq import ear
from tutor_app.lab.peaq.features import Features, features

_SETTLING_FRAMES = 24  # 0.5 s
_RUN_FRAMES = 4  # the window of WinModDiff1B
_NARROWEST_BINS = 346  # 8.1 kHz


class Variables(NamedTuple):
    """In the order of the network's inputs, each with its name in the standard."""

    reference_width_bins: float  # BandwidthRefB
    test_width_bins: float  # BandwidthTestB
    error_to_mask_db: float  # Total NMRB
    modulation_change_windowed: float  # WinModDiff1B
    audible_steps: float  # ADBB
    error_harmonicity: float  # EHSB
    modulation_change_mean: float  # AvgModDiff1B
    modulation_added_mean: float  # AvgModDiff2B
    distortion_loudness: float  # RmsNoiseLoudB
    peak_detectability: float  # MFPDB
    disturbed_share: float  # RelDistFramesB


def variables(reference: Array, test: Array) -> tuple[Variables, tuple[str, ...]]:
    """Return the variables, and the names of those for which no frame qualified.

    The standard leaves these undefined. They get the lowest value that they could have had.
    """
    if reference.size < (_SETTLING_FRAMES + _RUN_FRAMES) * ear.HOP:
        raise WoodshedError("PEAQ needs at least 0.6 s of audio.")
    found = features(reference, test)
    audible = np.flatnonzero(found.above_threshold)
    if audible.size == 0:
        raise WoodshedError("The reference is too quiet for PEAQ to hear.")
    frame = np.arange(found.above_threshold.size)
    sounding = (audible[0] <= frame) & (frame <= audible[-1])
    settled = sounding & (frame >= _SETTLING_FRAMES)
    if settled.sum() < _RUN_FRAMES:
        raise WoodshedError("PEAQ needs a reference that still sounds after the first 0.6 s.")

    excited = ear.excitation(found.reference_unsmeared), ear.excitation(found.test_unsmeared)
    modulated = _modulation(found.reference_unsmeared), _modulation(found.test_unsmeared)
    both_loud = np.minimum(*map(ear.loudness_sone, excited)) > 0.1
    loud = settled & (frame >= np.min(frame[both_loud], initial=frame.size) + 3)
    wide = sounding & (found.reference_width_bins > _NARROWEST_BINS)
    energetic = sounding & found.energetic

    error_to_mask = _error_to_mask(found, excited[0])[sounding]
    steps, detectability = _detection(*(pattern[sounding] for pattern in excited))
    windowed, changed, added = _modulation_changes(found, *modulated, frames=settled)
    distortion = _distortion_loudness(_adapted(*excited), modulated)
    result = Variables(
        reference_width_bins=_mean(found.reference_width_bins[wide], _NARROWEST_BINS),
        test_width_bins=_mean(found.test_width_bins[wide], _NARROWEST_BINS),
        error_to_mask_db=10 * np.log10(error_to_mask.mean()),
        modulation_change_windowed=windowed,
        audible_steps=steps,
        error_harmonicity=1000 * _mean(found.harmonicity[energetic], 0),
        modulation_change_mean=changed,
        modulation_added_mean=added,
        distortion_loudness=_mean(distortion[loud] ** 2, 0) ** 0.5,
        peak_detectability=detectability,
        disturbed_share=np.mean(error_to_mask.max(axis=1) > 10**0.15),
    )
    used = {"bandwidth": wide, "harmonicity": energetic, "distortion loudness": loud}
    return result, tuple(name for name, frames in used.items() if not frames.any())


def _mean(values: Array, if_empty: float) -> float:
    return float(values.mean()) if values.size else if_empty


def _error_to_mask(found: Features, reference: Array) -> Array:
    mask_below_db = np.maximum(3, np.arange(ear.BANDS) / 16)
    return found.error_power * 10 ** (mask_below_db / 10) / reference


def _modulation(unsmeared: Array) -> Array:
    loudness = unsmeared**0.3
    change_per_s = np.abs(np.diff(loudness, axis=0, prepend=0)) * ear.RATE / ear.HOP
    return ear.smoothed(change_per_s) / (1 + ear.smoothed(loudness) / 0.3)


def _modulation_changes(
    found: Features, reference: Array, test: Array, *, frames: Array
) -> tuple[float, float, float]:
    reference, difference = reference[frames], (test - reference)[frames]
    changed = 100 * np.mean(np.abs(difference) / (1 + reference), axis=1)
    added = 100 * np.mean(np.maximum(difference, -0.1 * difference) / (0.01 + reference), axis=1)
    loudness = ear.smoothed(found.reference_unsmeared**0.3)[frames]
    weights = np.sum(loudness / (loudness + 100 * ear.INTERNAL_NOISE**0.3), axis=1)
    runs = sliding_window_view(np.sqrt(changed), _RUN_FRAMES).mean(axis=1)
    return (
        np.sqrt(np.mean(runs**4)),
        np.average(changed, weights=weights),
        np.average(added, weights=weights),
    )


def _detection(reference: Array, test: Array) -> tuple[float, float]:
    """How many just-noticeable steps apart the signals are, and how surely that is noticed."""
    reference_db, test_db = 10 * np.log10(reference), 10 * np.log10(test)
    lost_db = reference_db - test_db
    level_db = 0.3 * np.maximum(reference_db, test_db) + 0.7 * test_db
    step_db = np.full_like(level_db, 1e30)
    heard_db = level_db[level_db > 0]
    step_db[level_db > 0] = 5.95072 * (6.39468 / heard_db) ** 1.71332 + np.polyval(
        [9.01033e-11, 5.05622e-6, -0.00102438, 0.0550197, -0.198719], heard_db
    )
    steepness = np.where(lost_db > 0, 4, 6)
    chances = 1 - 0.5 ** np.sum((np.abs(lost_db) / step_db) ** steepness, axis=1)
    steps = _mean(np.sum(np.floor(np.abs(lost_db)) / step_db, axis=1)[chances > 0.5], 1)
    recent = peak = 0.0
    for chance in chances:
        recent += 0.1 * (chance - recent)
        peak = max(peak, recent)
    return np.log10(steps) if steps > 0 else -0.5, peak


def _adapted(reference: Array, test: Array) -> tuple[Array, Array]:
    """Even out steady differences of level and colour, to which a listener gets used."""
    slow_reference, slow_test = ear.smoothed(reference), ear.smoothed(test)
    level = (np.sqrt(slow_reference * slow_test).sum(axis=1) / slow_test.sum(axis=1))[:, None] ** 2
    reference, test = reference / np.maximum(level, 1), test * np.minimum(level, 1)
    colour = ear.smoothed(test * reference) / ear.smoothed(reference**2)
    above = np.arange(ear.BANDS)[:, None] - np.arange(ear.BANDS)
    neighbours = (above >= -3) & (above <= 4)
    averaging = neighbours / neighbours.sum(axis=0)
    return (
        reference * ear.smoothed(np.minimum(colour, 1) @ averaging),
        test * ear.smoothed(np.minimum(1 / colour, 1) @ averaging),
    )


def _distortion_loudness(adapted: tuple[Array, Array], modulated: tuple[Array, Array]) -> Array:
    reference, test = adapted
    reference_index, test_index = (0.15 * modulation + 0.5 for modulation in modulated)
    masking = np.exp(-1.5 * (test - reference) / reference) * reference_index * reference
    excess = np.maximum(test_index * test - reference_index * reference, 0)
    growth = (1 + excess / (ear.INTERNAL_NOISE + masking)) ** 0.23 - 1
    return 24 * np.mean((ear.INTERNAL_NOISE / test_index) ** 0.23 * growth, axis=1)
