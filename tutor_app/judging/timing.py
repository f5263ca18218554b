"""When each onset of a pass was due: by sure beats, by the band's attacks, or by the target."""

from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.judging import pulse
from tutor_app.judging.band_lag import late_by_attacks
from tutor_app.judging.rhythm import STRAIGHT, read_rhythm
from tutor_app.music.attacks import Attacks
from tutor_app.music.beat_grid import SURE
from tutor_app.music.passes import Pass

TOGETHER_S = 0.045
"""Onsets this close are one chord, which is timed by its first note."""
_LEAST_LAG_S = 0.05
"""A smaller lag is left to the reading of the rhythm, which follows it from beat to beat."""
_WITH_THE_BEAT, _ADRIFT, _FEWEST_ADRIFT = 4.0, 2.5, 24
"""Strengths of the song's pulse in the onsets, where chance gives 1, and the onsets to say so."""
_SURE_SHARE = 0.25
"""Of the beats. With fewer sure, a player who keeps another tempo may be the one who is right."""
_LEEWAY_MS = (0.76, 0.92), (20.0, 0.0)
"""From a beat's confidence to the error that it may itself have."""
_LUCKY_ATTACK = 0.6
"""The chance that an unrelated onset is near enough to one of the band's to be timed by it."""
_STEADY_BEATS, _FEWEST_STEADY = 4.0, 5
"""To each side of a note, the beats and the fewest notes that show who was steadier."""
_WOBBLE_S, _STEADIER = 0.012, 0.6
"""Beats that wobble by more than the first are doubted, if the player's wobble is this share."""


@dataclass(frozen=True, eq=False)
class Timing:
    late_s: Array
    """For each onset. NaN where it is not judged."""
    leeway_ms: Array
    """For each onset, how far a beat that was found may be from the band's."""
    by_attacks: frozenset[int] = frozenset()
    """The onsets that were timed against the band's attacks."""
    doubted: int = 0
    """How many were not judged because the beats are in doubt."""
    swing: float = STRAIGHT
    keeps_the_beat: bool = False
    pulse_chance: float = 1.0
    """That onsets which have nothing to do with the song would follow it as well."""
    adrift: bool = False
    """Many onsets, among sure beats, show no sign of following them."""
    own_tempo: float | None = None
    """Over the song's, if the player keeps another."""


def time_pass(
    onsets_s: Array, written_s: Array, one: Pass, attacks: Attacks, *, recorded: bool
) -> Timing:
    """Time rising onsets. `written_s` is where the target has each, or NaN.

    A `recorded` target has a timing of its own, which a player may follow in place of the beats.
    """
    by_target = onsets_s - written_s
    if len(one.beats) < 2 or not onsets_s.size:
        return Timing(by_target, np.zeros(onsets_s.size))
    beats_s = np.array([beat.time_s for beat in one.beats])
    first = np.diff(onsets_s, prepend=-np.inf) > TOGETHER_S
    chord, struck_s = np.cumsum(first) - 1, onsets_s[first]
    confidence = np.interp(struck_s, beats_s, [beat.confidence for beat in one.beats])
    sure = confidence >= SURE
    strength = max(pulse.strength(struck_s[which], beats_s) for which in (sure, slice(None)))
    keeps_the_beat = strength >= min(_WITH_THE_BEAT, 0.6 * struck_s.size)
    paired = ~np.isnan(by_target)
    if 2 * paired.sum() > paired.size and not recorded:
        lag_s = float(np.median(by_target[paired]))
    else:
        lag_s = pulse.steady_lag_s(struck_s[sure], beats_s) * keeps_the_beat
    lag_s *= abs(lag_s) >= _LEAST_LAG_S
    rhythm = read_rhythm(struck_s - lag_s, beats_s)
    sure &= ~_steadier_than_the_beats(struck_s, rhythm.due_s, beats_s)
    late_s = np.where(sure, struck_s - rhythm.due_s, np.nan)
    if (unsure := confidence < SURE).any():
        attacks_s = one.start_s + (np.array(attacks.times_s) - one.song_start_s) / one.speed
        by_attacks = late_by_attacks(struck_s, attacks_s, np.array(attacks.strengths))
        late_s = _with_attacks(late_s, np.where(unsure, by_attacks, np.nan), lag_s)
    met, late_s = np.flatnonzero(unsure & ~np.isnan(late_s)), late_s[chord]
    if recorded and _follows_the_recording(by_target, late_s):
        return Timing(by_target, np.zeros(onsets_s.size), swing=rhythm.swing, keeps_the_beat=True)
    return Timing(
        late_s,
        np.interp(confidence, *_LEEWAY_MS)[chord],
        by_attacks=frozenset(np.flatnonzero(np.isin(chord, met)).tolist()),
        doubted=int(np.sum(~sure[chord] & np.isnan(late_s))),
        swing=rhythm.swing,
        keeps_the_beat=keeps_the_beat,
        pulse_chance=min(pulse.chance_of(strength, struck_s.size), _LUCKY_ATTACK**met.size),
        adrift=bool(strength < _ADRIFT and sure.sum() >= _FEWEST_ADRIFT),
        own_tempo=pulse.own_tempo(struck_s, beats_s, strength)
        if sure.mean() > _SURE_SHARE
        else None,
    )


def _with_attacks(by_beats_s: Array, by_attacks_s: Array, lag_s: float) -> Array:
    """Fill in onsets that the beats leave untimed, unless the attacks deny the beats' steady lag.

    Then either those beats are wrong, or the player is late enough to meet the band's next notes.
    """
    filled = ~np.isnan(by_attacks_s)
    if lag_s and filled.any() and abs(np.median(by_attacks_s[filled]) - lag_s) > _LEAST_LAG_S:
        outnumbered = filled.sum() > np.isfinite(by_beats_s).sum()
        return np.full(filled.size, np.nan) if outnumbered else by_beats_s
    return np.where(filled, by_attacks_s, by_beats_s)


def _follows_the_recording(by_target_s: Array, by_beats_s: Array) -> bool:
    """Whether the player is steadier against the recording than against the beats."""

    def scatter_s(errors_s: Array, otherwise: float) -> float:
        known = errors_s[~np.isnan(errors_s)]
        enough = 3 * known.size > errors_s.size
        return float(np.median(np.abs(known - np.median(known)))) if enough else otherwise

    return scatter_s(by_target_s, np.inf) <= scatter_s(by_beats_s, otherwise=0.05)


def _steadier_than_the_beats(onsets_s: Array, due_s: Array, beats_s: Array) -> Array:
    """Return for each onset whether the player holds a tempo there, and the beats do not."""
    known = np.flatnonzero(~np.isnan(due_s))
    places = np.maximum.accumulate(pulse.in_beats(due_s[known], beats_s)[0])
    times_s = np.stack([onsets_s[known], due_s[known]], axis=1)
    steadier = np.zeros(onsets_s.size, bool)
    firsts, lasts = (np.searchsorted(places, places + way * _STEADY_BEATS) for way in (-1, 1))
    for index, first, last in zip(known, firsts, lasts, strict=True):
        x, y = places[first:last], times_s[first:last]
        if x.size >= _FEWEST_STEADY and np.ptp(x) > 1:
            x, y = x - x.mean(), y - y.mean(axis=0)
            player_s, grid_s = np.std(y - np.outer(x, x @ y / (x @ x)), axis=0)
            steadier[index] = grid_s > _WOBBLE_S and player_s < _STEADIER * grid_s
    return steadier
