"""Fit the weights behind "Backing removed" to generated takes.

    python -m training.calibrate_figure [--takes 48] [--first-seed 71000]

It prints the figure minus the true gain with the present weights, and with the best ones. Run it
after a change to the room model, and copy the weights to `error_estimate.py`.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize

from training.material.takes import Take, make_take, solo_to_error_db
from tutor_app.cancel.removal import removed_db
from tutor_app.cancel.room.live import assessment as live
from tutor_app.cancel.room.offline import assessment as offline
from tutor_app.cancel.room.postfilter import error_estimate
from tutor_app.cancel.room.postfilter.error_estimate import SPAN_S, ErrorTerms, SpanEstimate
from tutor_app.cancel.take import clean
from tutor_app.dsp.arrays import Array

RATE = 16_000
AIM_DB = -3.0
"""The middle of the allowed range, from 10 dB under the true gain to 4 dB over it."""
OVERSTATING_COST = 3.0
"""A miss above the aim costs this many times one below it."""
LIVE_SPANS = 14
"""`live` is judged on a take's last spans, when it has converged."""
WEIGHTS = {"live": error_estimate.LIVE_WEIGHTS, "offline": error_estimate.OFFLINE_WEIGHTS}


@dataclass(frozen=True)
class Case:
    spans: list[SpanEstimate]
    true_db: float


def varied_take(first_seed: int, index: int) -> Take:
    """Half the takes have quiet speakers, no fault, or the solo's line in the backing."""
    changes: dict[str, Any] = {}
    if index % 6 == 0:
        changes["solo_db"] = (12, 18, 24, 15)[index // 6 % 4]
    if index % 6 in (1, 2):
        changes.update(faults=(), noise_db=-55)
    if index % 6 == 2:
        changes["relation"] = ("unison", "doubled")[index // 6 % 2]
        changes["style"] = ("sustained", "band", "band")[index // 6 % 3]
    if index % 12 == 3:
        changes["faults"] = ("auto_gain",)
    seconds = (20, 14, 20, 26, 20)[index % 5]
    return make_take(first_seed + index, seconds=seconds, rate=RATE, **changes)


def measure(take: Take, method: str) -> Case:
    spans: list[SpanEstimate] = []

    def record(*readings: Any) -> list[SpanEstimate]:
        spans.extend(new := error_estimate.estimate_spans(*readings))
        return new

    with patch.object(live if method == "live" else offline, "estimate_spans", record):
        cleaned = clean(take.mic, take.backing, take.rate, method=method).audio
    if method == "live":
        del spans[:-LIVE_SPANS]
    judged = slice(-round(len(spans) * SPAN_S * take.rate) if method == "live" else 0, None)
    after, before = (solo_to_error_db(take.solo[judged], x[judged]) for x in (cleaned, take.mic[0]))
    return Case(spans, after - before)


def overstated_db(cases: Sequence[Case], weights: ErrorTerms) -> Array:
    figures = [removed_db(span.errors(weights) for span in case.spans) or 0 for case in cases]
    return np.subtract(figures, [case.true_db for case in cases])


def fit(cases: Sequence[Case], start: ErrorTerms) -> ErrorTerms:
    """The fourth power looks after the worst takes."""

    def cost(logs: Array) -> float:
        off = overstated_db(cases, ErrorTerms(*np.exp(logs))) - AIM_DB
        return float(np.mean(np.where(off > 0, OVERSTATING_COST, 1) * off**4)) ** 0.25

    best = minimize(cost, np.log(start), method="L-BFGS-B", options={"maxiter": 20}).x
    return ErrorTerms(*(float(f"{weight:.2g}") for weight in np.exp(best)))


def report(method: str, cases: Sequence[Case]) -> None:
    for weights in (WEIGHTS[method], fit(cases, WEIGHTS[method])):
        over = overstated_db(cases, weights)
        print(
            f"{method}: {over.min():+.1f} to {over.max():+.1f} dB, median {np.median(over):+.1f}, "
            f"{np.sum(over > 4)} too high and {np.sum(over < -10)} too low with {weights}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--takes", type=int, default=48)
    parser.add_argument("--first-seed", type=int, default=71_000)
    arguments = parser.parse_args()
    cases: dict[str, list[Case]] = {method: [] for method in WEIGHTS}
    for index in range(arguments.takes):
        take = varied_take(arguments.first_seed, index)
        for method, measured in cases.items():
            measured.append(measure(take, method))
    for method, measured in cases.items():
        report(method, [case for case in measured if case.spans])


if __name__ == "__main__":
    main()
