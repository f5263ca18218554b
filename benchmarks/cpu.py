"""The cancellers' CPU time on one take from the demo room, beside SpeexDSP's in the same run.

    python benchmarks/cpu.py [--seconds 60] [--mics 1]

Streams are fed 20 ms at a time, as in the window. Each figure is the least of three runs. It exits
1 if SBW needs over 1% of a core, `live` over 1.5 times SpeexDSP, or `offline` over 3 times.
"""

import argparse
import sys
import time
from collections.abc import Callable

from tutor_app.cancel.interface import LOOKAHEAD_S
from tutor_app.cancel.methods import make_canceller
from tutor_app.cancel.take import clean
from tutor_app.cancel.warm_up import warm_up
from tutor_app.demo import room as demo_room
from tutor_app.dsp.arrays import excerpt
from tutor_app.lab.peers import speex

RATE, BLOCK, RUNS = 48_000, 960, 3
MOST_SBW_SHARE, MOST_LIVE, MOST_OFFLINE = 0.01, 1.5, 3.0


def stream(take: demo_room.DemoTake, method: str) -> None:
    canceller = make_canceller(method, RATE, channels=len(take.mic), speakers=len(take.backing))
    ahead = round(LOOKAHEAD_S * RATE)
    canceller.feed_backing(take.backing[:, :ahead])
    for start in range(0, take.mic.shape[1], BLOCK):
        canceller.feed_backing(take.backing[:, start + ahead : start + ahead + BLOCK])
        canceller.process(take.mic[:, start : start + BLOCK])


def timed(job: Callable[[], object]) -> tuple[float, float]:
    """CPU seconds and seconds on the clock."""
    cpu, clock = time.process_time(), time.perf_counter()
    job()
    return time.process_time() - cpu, time.perf_counter() - clock


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--mics", type=int, choices=(1, 2), default=1)
    arguments = parser.parse_args()
    warm_up()
    scene = demo_room.Scene(RATE, mics=arguments.mics, reverb_s=0.5)
    take = demo_room.play(scene, seconds=arguments.seconds)
    lined_up = excerpt(take.backing, -take.delay_samples, take.solo.size - take.delay_samples)
    jobs = {
        "speex": lambda: speex(take.mic[0], lined_up, RATE),
        "sbw": lambda: stream(take, "sbw"),
        "live": lambda: stream(take, "live"),
        "offline": lambda: clean(take.mic, take.backing, RATE),
    }
    runs = [{name: timed(job) for name, job in jobs.items()} for _ in range(RUNS)]
    best = {name: min(run[name] for run in runs) for name in jobs}
    ratios = {name: cpu / best["speex"][0] for name, (cpu, _) in best.items()}
    for name, (cpu, clock) in best.items():
        share = cpu / arguments.seconds
        print(
            f"{name:8}{share:7.2%} of a core, {ratios[name]:.2f} x Speex, {cpu / clock:.1f} cores"
        )
    return int(
        best["sbw"][0] / arguments.seconds > MOST_SBW_SHARE
        or ratios["live"] > MOST_LIVE
        or ratios["offline"] > MOST_OFFLINE
    )


if __name__ == "__main__":
    sys.exit(main())
