"""The baselines' speed, as ratios within one run. Exits 1 if one falls short.

    python benchmarks/baselines.py

Times are processor time, so other programs on the machine disturb them little.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from tutor_app.cancel.baselines.cancellers import MAW_HOP, MAW_WINDOW, TAPS
from tutor_app.cancel.options import Options
from tutor_app.cancel.take import clean
from tutor_app.lab.inputs import Inputs
from tutor_app.lab.scene import RATE, Scene, mix

SECONDS = 4
LEAST_TIMES_REAL_TIME = {"anc": 10, "anc-whitened": 10}
LEAST_TIMES_DENSE = {"maw": 4, "maw-spectral": 4}


def cpu_s(work: Callable[[], object], repeats: int = 1) -> float:
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def dense_maw_s(mic: np.ndarray, backing: np.ndarray) -> float:
    """What MAW would take with LAPACK's Cholesky solver, were its matrices free to keep up."""
    inputs = sliding_window_view(backing.astype(float), TAPS)[-MAW_WINDOW:].copy()
    covariance, target = inputs.T @ inputs, inputs.T @ mic[-MAW_WINDOW:]
    covariance += 1e-9 * covariance[0, 0] * np.eye(TAPS)

    def solve() -> None:
        factor = linalg.cho_factor(covariance.T, lower=True, check_finite=False)
        linalg.cho_solve(factor, target, check_finite=False)

    return cpu_s(solve, repeats=30) * mic.size / MAW_HOP


def main() -> int:
    take = mix(Inputs(print).songs(None, SECONDS)[0], Scene())
    took_s = {}
    for method in (*LEAST_TIMES_REAL_TIME, *LEAST_TIMES_DENSE):
        run = partial(clean, rate=RATE, method=method, options=Options(delay_samples=0))
        run(take.mic[:, :4096], take.backing)  # compiles the kernels
        took_s[method] = cpu_s(partial(run, take.mic, take.backing))
    dense_s = dense_maw_s(take.mic[0], take.backing[0])

    print(f"{'method':14}{'x real time':>12}{'x dense MAW':>13}")
    misses = 0
    for method, seconds in took_s.items():
        real_time, dense = SECONDS / seconds, dense_s / seconds
        short = real_time < LEAST_TIMES_REAL_TIME.get(method, 0)
        short |= dense < LEAST_TIMES_DENSE.get(method, 0)
        misses += short
        versus = f"{dense:.1f}" if method in LEAST_TIMES_DENSE else "-"
        print(f"{method:14}{real_time:12.1f}{versus:>13}{'  SHORT' if short else ''}")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
