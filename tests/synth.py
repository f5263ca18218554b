"""Seeded players and bands whose every note is known."""

import numpy as np

from tutor_app.music.notes import PitchTrack, Transcription

RATE = 16_000


def tone(midi, seconds, *, curve=None, decay=1.5, attack_s=0.004, harmonics=10, rate=RATE):
    """A note. `curve` gives semitones to add at each time."""
    t = np.arange(round(seconds * rate)) / rate
    hz = 440 * 2 ** ((midi + (curve(t) if curve else 0 * t) - 69) / 12)
    phase = (2 * np.pi * np.cumsum(hz) / rate % (2 * np.pi)).astype(np.float32)
    count = min(harmonics, int(0.45 * rate / hz.max()))
    sound = sum(np.sin(k * phase) / k**1.2 for k in range(1, count + 1))
    gate = np.minimum(t / attack_s, 1) * np.minimum((t[-1] - t) / 0.015, 1)
    return (0.1 * sound * gate * np.exp(-decay * t)).astype(np.float32)


def mix(sounds, seconds=None, *, rate=RATE):
    """Add up (start_s, sound) pairs over a faint hiss."""
    seconds = seconds or max(start + sound.size / rate for start, sound in sounds) + 0.3
    out = np.random.default_rng(0).normal(0, 2e-5, round(seconds * rate)).astype(np.float32)
    for start_s, sound in sounds:
        part = out[round(start_s * rate) :][: sound.size]
        part += sound[: part.size]
    return out


def band(times_s, *, metre=4, first=0, cents=0.0, swing=0.5):
    """Kick, snare, hi-hat and a chord for each bar, on the given beats."""
    random, t = np.random.default_rng(1), np.arange(RATE // 6) / RATE
    kick = 0.3 * np.sin(2 * np.pi * (55 * t + 2 * (1 - np.exp(-35 * t)))) * np.exp(-25 * t)
    chords = ((45, 57, 60, 64), (41, 57, 60, 65), (48, 55, 60, 64), (43, 55, 59, 62))
    sounds = []
    for index, (time_s, gap_s) in enumerate(zip(times_s, np.gradient(times_s), strict=True)):
        bar, beat = divmod(index - first, metre)
        hat = 0.02 * np.diff(random.standard_normal(t.size + 1)) * np.exp(-50 * t)
        snare = 0.08 * random.standard_normal(t.size) * np.exp(-30 * t)
        sounds += [(time_s, hat + (snare if beat % 2 else kick)), (time_s + swing * gap_s, hat / 2)]
        if beat == 0:
            chord = [tone(m + cents / 100, metre * gap_s, harmonics=6) for m in chords[bar % 4]]
            sounds.append((time_s, 0.4 * sum(chord)))
    return mix(sounds)


def heard(notes, unjudged=()):
    """A transcription of notes that were never sounded."""
    return Transcription(tuple(notes), tuple(unjudged), PitchTrack(*np.zeros((4, 0))))
