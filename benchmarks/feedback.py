"""What feedback costs, as a share of the music's length. Exits 1 if a limit is passed.

    python benchmarks/feedback.py

Times are processor time, so other programs on the machine disturb them little.
"""

import sys
import time
from collections.abc import Callable

import numpy as np

from tutor_app.audio import demo_room
from tutor_app.feedback.beats import find_beats
from tutor_app.feedback.judge import backing_tuning, judge
from tutor_app.feedback.notes import transcribe
from tutor_app.feedback.passes import Pass
from tutor_app.feedback.pitch import PitchStream

RATE, SECONDS, BLOCK = 48_000, 75, 512
RESIDUE = 0.05


def share(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return (time.process_time() - start) / SECONDS


def main() -> int:
    take = demo_room.play(demo_room.Scene(RATE, latency_s=0), seconds=SECONDS)
    cleaned = take.solo + RESIDUE * (take.mic[0] - take.solo)
    low_e = np.sin(2 * np.pi * 41.2 * np.arange(cleaned.size) / RATE).astype(np.float32) ** 3 / 10
    PitchStream(RATE)  # loads the model

    def feedback(sound: np.ndarray) -> None:
        grid = find_beats(take.backing, RATE)
        assert grid
        played = transcribe(sound, RATE, backing=take.backing, mic=take.mic)
        judge(played, [Pass(0, SECONDS).on(grid)], tuning_cents=backing_tuning(take.backing, RATE))

    def live(sound: np.ndarray) -> None:
        stream = PitchStream(RATE)
        for start in range(0, sound.size, BLOCK):
            stream.push(sound[start : start + BLOCK])

    rows = (
        ("beats alone", share(lambda: find_beats(take.backing, RATE)), 0.01),
        ("all feedback, guitar", share(lambda: feedback(cleaned)), 0.05),
        ("all feedback, low E", share(lambda: feedback(low_e)), 0.05),
        ("live pitch, guitar", share(lambda: live(cleaned)), 0.10),
        ("live pitch, low E", share(lambda: live(low_e)), 0.15),
    )
    for name, cost, limit in rows:
        print(f"{name:24}{cost:6.1%}  (limit {limit:.0%}){'  OVER' if cost > limit else ''}")
    return int(any(cost > limit for _, cost, limit in rows))


if __name__ == "__main__":
    sys.exit(main())
