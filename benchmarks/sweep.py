"""Clean many seeded takes, to find the few that go wrong. Exits 1 if a method ends below SBW.

    python -m benchmarks.sweep [--takes 32] [--first 0] [--methods live] [--complications slip]

The figure is the solo's energy over that of (cleaned - solo), in dB, from 5 s into the song.
"""

import argparse
import sys

import numpy as np

from benchmarks.sweep_takes import COMPLICATIONS, Case, render
from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.cancel.take import clean
from tutor_app.demo.room import DemoTake

SETTLING_S = 5
TIE_DB = 0.1
"""A method this close to SBW is not below it, as when neither finds the backing."""


def score_db(take: DemoTake, method: str) -> float:
    cleaned = clean(take.mic, take.backing, take.rate, method=method).audio
    scored = slice(SETTLING_S * take.rate - take.backing.shape[1], None)
    solo = take.solo[scored]
    return float(10 * np.log10(np.sum(solo**2) / np.sum((cleaned[scored] - solo) ** 2)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--takes", type=int, default=32, help="for each complication")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--methods", nargs="+", choices=ROOM_METHODS, default=ROOM_METHODS)
    parser.add_argument("--complications", nargs="+", choices=COMPLICATIONS, default=COMPLICATIONS)
    arguments = parser.parse_args()
    methods, below = ["sbw", *arguments.methods], 0
    for complication in arguments.complications:
        print(f"{complication:58}", *(f"{method:>7}" for method in methods))
        rows = []
        for seed in range(arguments.first, arguments.first + arguments.takes):
            case = Case.draw(seed, complication)
            take = render(case)
            rows.append(scores := [score_db(take, method) for method in methods])
            collapsed = min(scores) < scores[0] - TIE_DB
            below += collapsed
            print(
                f"{seed:4} {case.solo:8} over {case.backing:6} {case.backing_db:+3.0f} dB",
                f"{case.delay_s * 1000:4.0f} ms {case.drift_ppm:4.0f} ppm {case.reverb_s:6.2f} s",
                *(f"{score:7.1f}" for score in scores),
                "BELOW SBW" * collapsed,
                flush=True,
            )
        for name, figures in ("mean", np.mean(rows, axis=0)), ("worst", np.min(rows, axis=0)):
            print(f"{name:>58}", *(f"{figure:7.1f}" for figure in figures))
    print(f"{below} takes below SBW")
    return int(below > 0)


if __name__ == "__main__":
    sys.exit(main())
