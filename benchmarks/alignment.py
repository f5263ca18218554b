"""Measure how well scores are placed in recordings of another form, and unrelated ones refused.

    python benchmarks/alignment.py [--songs 8] [--seed 0]

Each generated song has verses, choruses and a bridge for a tune, keys, bass and drums. It is
recorded with the tune muted, at another tempo that wanders, in four forms. Its beats are then found
as usual, and the score is placed: whole, and as the tune alone. A bar counts as right if its
written bar, or an identical one, is placed within 70 ms. The score of another song in the same key
and tempo should not fit.
"""

import argparse
from functools import cache
from itertools import pairwise

import numpy as np

from tutor_app.analysis.alignment.placing import align
from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import BEATS
from tutor_app.analysis.features import RATE, analysis_mono
from tutor_app.audio.synthesis import score_band
from tutor_app.audio.synthesis.plain_tones import PlainTones
from tutor_app.music.bars import Bar
from tutor_app.music.parts import Part, PartNote

WRITTEN = "VCVCBC"
FORMS = {"as written": WRITTEN, "extra chorus": "VCCVCBC", "cut": "VCBC", "free intro": "iVCVCBC"}
SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
RHYTHMS = (
    (0, 1, 2, 3, 4),
    (0, 1.5, 2, 4),
    (0, 0.5, 1, 2, 3),
    (0, 2, 3, 3.5, 4),
    (0.5, 1, 1.5, 2, 3.5),
)
WITHIN_S = 0.07


def pitch(degree: int, octave: int) -> int:
    return int(12 * (octave + degree // 7) + SCALE[degree % 7])


def compose(seed: int) -> dict[str, list[list[list[tuple[float, float, int]]]]]:
    """Return each section's bars, each of them four tracks of (start, stop, number) in beats."""
    random, sections = np.random.default_rng(seed), {}
    for name in "VCBi":
        roots = random.choice(6, 8, p=(0.28, 0.1, 0.07, 0.2, 0.2, 0.15))
        roots[4:7] = roots[:3]
        bars, degree = [], 4
        for root in roots.tolist():
            tune = []
            for start, stop in pairwise(RHYTHMS[random.integers(len(RHYTHMS))]):
                degree = int(np.clip(degree + random.integers(-2, 3), 0, 10))
                if (degree - root) % 7 not in (0, 2, 4) and random.random() < (
                    0.7 if start % 2 == 0 else 0.2
                ):
                    degree -= 1
                tune.append((start, stop, pitch(degree, 5)))
            keys = [
                (a, b, pitch(root + up, 4)) for a, b in ((0, 1.5), (1.5, 4)) for up in (0, 2, 4)
            ]
            bass = [(beat, beat + 0.9, pitch(root + 4 * (beat == 2), 3)) for beat in range(4)]
            drums = [(beat, beat + 0.1, 38 if beat % 2 else 36) for beat in range(4)]
            drums += [(beat / 2, beat / 2 + 0.1, 42) for beat in range(8)]
            bars.append([tune, keys, bass, drums] if name != "i" else [[], keys, [], []])
        sections[name] = bars[:3] if name == "i" else bars
    return sections


def perform(seed: int, form: str, *, live: bool) -> tuple[list[Part], list[Bar], list[str]]:
    """Return the tracks, the bars, and a name for each bar that identical ones share."""
    sections, random = compose(seed), np.random.default_rng(seed)
    labels = [f"{name}{i}" for name in form for i in range(len(sections[name]))]
    beats = np.arange(4 * len(labels) + 1)
    lengths_s = np.full(beats.size, 60 / (96 + 9 * (seed // 2 % 5)))
    if live:
        lengths_s *= random.uniform(0.92, 1.08) * (1 + 0.03 * np.sin(beats / 23))
        lengths_s[: 12 * (form[0] == "i")] *= random.uniform(1, 1.9, 12 * (form[0] == "i"))
    times_s = np.cumsum(lengths_s) - lengths_s[0] + 0.4 * live
    notes: list[list[PartNote]] = [[], [], [], []]
    for index, label in enumerate(labels):
        for track, written in zip(notes, sections[label[0]][int(label[1])], strict=True):
            for start, stop, number in written:
                span_s = np.interp(4 * index + np.array([start, stop]), beats, times_s)
                track.append(PartNote(*span_s.tolist(), number))
    quarters_s = tuple(times_s.tolist())
    parts = [
        Part(name, tuple(track), quarters_s, program)
        for name, track, program in zip(("Tune", "Keys", "Bass"), notes, (65, 0, 33), strict=False)
    ]
    parts.append(Part("Drums", (), quarters_s, drums=True, unpitched=tuple(notes[3])))
    bars = [
        Bar(quarters_s[4 * i], quarters_s[4 * i + 4], quarters_s[4 * i : 4 * i + 4], i, i + 1)
        for i in range(len(labels))
    ]
    return parts, bars, labels


@cache
def record(seed: int, form: str) -> tuple[np.ndarray, object]:
    parts, bars, _ = perform(seed, form, live=True)
    band = score_band.ScoreBand(parts[1:], bars[-1].stop_s, PlainTones())
    sound = analysis_mono(band, score_band.RATE)[None]
    return sound, BEATS.run(Sound(sound, RATE))


def measure(seed: int, form: str, tracks: int, score_seed: int) -> tuple[float, float, bool]:
    """Return the shares of the recording's bars that are right and wrong, and whether it fits."""
    sound, grid = record(seed, form)
    parts, bars, labels = perform(score_seed, WRITTEN, live=False)
    target = align(parts[0], sound, RATE, grid=grid, bars=bars, others=parts[:tracks])
    _, true_bars, true_labels = perform(seed, form, live=True)
    truth = [
        (b.start_s, name) for b, name in zip(true_bars, true_labels, strict=True) if name[0] != "i"
    ]
    right = sum(
        any(
            abs(bar.start_s - time_s) < WITHIN_S and labels[bar.index] == name
            for time_s, name in truth
        )
        for bar in target.bars
    )
    return right / len(truth), (len(target.bars) - right) / len(truth), target.fits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--songs", type=int, default=8)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.songs)
    for kind, tracks in (("whole score", 4), ("tune alone", 1)):
        for name, form in FORMS.items():
            right, wrong, fits = np.array([measure(s, form, tracks, s) for s in seeds]).T
            print(
                f"{kind}, {name}: {right.mean():.0%} of bars right (worst {right.min():.0%}), "
                f"{wrong.mean():.0%} wrong (worst {wrong.max():.0%}), "
                f"{fits.sum():.0f} of {len(seeds)} fit, "
                f"the worst of them {right[fits > 0].min(initial=1):.0%} right"
            )
        fitting = sum(measure(seed, WRITTEN, tracks, seed ^ 1)[2] for seed in seeds)
        print(f"{kind}, unrelated: {fitting} of {len(seeds)} fit")


if __name__ == "__main__":
    main()
