"""What a string sounds when it is touched for a harmonic."""

import math

FRETTED_PROGRAMS = (*range(24, 38), 105)
"""General MIDI's guitars, basses and banjo."""
GUITAR_TUNING = (64, 59, 55, 50, 45, 40)
_NODES = [
    (-12 * math.log2(1 - node / partial), round(12 * math.log2(partial)))
    for partial in range(2, 9)
    for node in range(1, partial)
    if math.gcd(node, partial) == 1
]


def harmonic_semitones(frets: float) -> int | None:
    """Return how far above a stopped or open string it sounds, touched so many frets higher."""
    at, semitones = min(_NODES, key=lambda node: abs(node[0] - frets))
    return semitones if abs(at - frets) < 0.5 else None
