"""What analysing a song costs, as a share of its length. Exits 1 if a limit is passed.

    python benchmarks/song_analysis.py

The song is the demo tune, repeated. Times are processor time, so other programs on the machine
disturb them little.
"""

import sys
import time

import numpy as np

from tutor_app.analysis.analyser import Sound
from tutor_app.demo import tune as demo_tune
from tutor_app.practice.songs.song_analysis import LONGEST_SEARCH_S, SONG_ANALYSERS

RATE = 48_000
LENGTHS_S = (60, 240, LONGEST_SEARCH_S)
MOST_SHARE = 0.10
MOST_GROWTH = 1.5
"""Of the cost of a second, from the shortest song to any other."""


def shares(tune: np.ndarray, seconds: int) -> list[float]:
    sound = Sound(np.stack([np.resize(channel, seconds * RATE) for channel in tune]), RATE)
    times_s = [time.process_time()]
    for analyser in SONG_ANALYSERS:
        analyser.run(sound)
        times_s.append(time.process_time())
    return list(np.diff(times_s) / seconds)


def main() -> int:
    tune = demo_tune.backing(RATE)
    shares(tune, 5)  # loads the libraries
    print(f"{'':8}", *(f"{analyser.name:>8}" for analyser in SONG_ANALYSERS), f"{'all':>8}")
    totals = []
    for seconds in LENGTHS_S:
        costs = shares(tune, seconds)
        totals.append(sum(costs))
        print(f"{seconds // 60:4} min", *(f"{cost:8.2%}" for cost in (*costs, totals[-1])))
    growth = max(totals) / totals[0]
    print(f"At most {max(totals):.1%} of a song's length (limit {MOST_SHARE:.0%}).")
    print(f"A second costs up to {growth:.2f} times as much in a long song (limit {MOST_GROWTH}).")
    return int(max(totals) > MOST_SHARE or growth > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
