"""Splitting frames into runs of one state: a hidden Markov model in which any change is alike."""

from itertools import pairwise

import numpy as np

from tutor_app.dsp.arrays import Array


def best_runs(scores: Array, change_costs: Array) -> list[tuple[int, int, int]]:
    """Return each run's first frame, the frame after it, and its state (Viterbi's algorithm).

    `scores` are log likelihoods, (frames, states). A change into a frame costs that frame's cost.
    """
    total = np.zeros(scores.shape[1])
    leaders, changed = np.zeros(len(scores), int), np.zeros(scores.shape, bool)
    for frame, (row, cost) in enumerate(zip(scores, change_costs, strict=True)):
        leaders[frame] = total.argmax()
        by_change = total[leaders[frame]] - cost
        changed[frame] = total < by_change
        total = np.maximum(total, by_change) + row
    path = np.full(len(scores), total.argmax())
    for frame in range(len(scores) - 1, 0, -1):
        path[frame - 1] = leaders[frame] if changed[frame, path[frame]] else path[frame]
    edges = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
    return [(start, stop, int(path[start])) for start, stop in pairwise(edges)]


def state_chances(scores: Array, change_costs: Array) -> Array:
    """Return (frames, states): each state's chance, given every frame (forward-backward)."""
    likelihoods = np.exp(scores - scores.max(axis=1, keepdims=True), dtype=float) + 1e-30
    changes = np.exp(-change_costs)
    chances, belief = np.empty_like(likelihoods), np.ones(scores.shape[1])
    for frame, change in enumerate(changes):
        chances[frame] = belief = (belief / belief.sum() + change) * likelihoods[frame]
    belief = np.ones(scores.shape[1])
    for frame in range(len(scores) - 1, 0, -1):
        belief = belief * likelihoods[frame]
        belief = belief / belief.sum() + changes[frame]
        chances[frame - 1] *= belief
    return chances / chances.sum(axis=1, keepdims=True)
