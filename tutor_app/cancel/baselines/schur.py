"""Solves a sliding window's normal equations exactly, in taps² steps instead of taps³.

With u the last `taps` samples of a signal, R is the sum of u·uᵀ over a window. R is not Toeplitz,
but a step down a diagonal only moves the window one sample back:

    R[i, j] = R[i-1, j-1] + oldest[i-1]·oldest[j-1] - newest[i-1]·newest[j-1]

So four vectors describe it (its displacement rank is 4), and the generalised Schur algorithm gets
its Cholesky factor from them without forming it.
"""

import math

import numba

from tutor_app.dsp.arrays import Array


@numba.njit(nogil=True, cache=True, fastmath=True)
def solve(
    column: Array, oldest: Array, newest: Array, target: Array, factor: Array, weights: Array
) -> None:
    """Set `weights` so that R·weights = target, where `column` is R's first column.

    `oldest` is the taps - 1 samples before the window and `newest` is the last taps - 1 in it,
    both latest first. `factor` is room for taps·(taps + 1)/2 numbers. If R is not positive definite
    to working precision, as in silence, `weights` stay as they were.
    """
    taps = column.size
    if column[0] <= 0:
        return
    row = factor[:taps]
    row[:] = column / math.sqrt(column[0])
    added, removed, mirror = oldest.copy(), newest.copy(), row[1:].copy()
    reduced = target - target[0] / row[0] * row
    reduced[0] = target[0] / row[0]
    end = taps
    for tap in range(1, taps):
        above, row = row, factor[end : end + taps - tap]
        end += row.size
        live = slice(tap - 1, None)
        if not _next_row(above, added[live], mirror[live], removed[live], row, reduced[tap:]):
            return
    for tap in range(taps - 1, -1, -1):
        row, later = factor[end - (taps - tap) : end], weights[tap + 1 :]
        end -= row.size
        rest = reduced[tap]
        for i in range(later.size):
            rest -= row[i + 1] * later[i]
        weights[tap] = rest / row[0]


@numba.njit(nogil=True, cache=True, fastmath={"contract"}, error_model="numpy")
def _next_row(
    above: Array, added: Array, mirror: Array, removed: Array, row: Array, reduced: Array
) -> bool:
    """Write the factor's next `row`, and take forward substitution one step on in `reduced`.

    Plane rotations gather the leading entries of the two positive vectors (`above`, `added`) and
    of the two negative ones, and a hyperbolic rotation cancels one against the other. That one is
    in the mixed form, which is the stable one, so the compiler must not rearrange it.
    Returns False if there is no such row.
    """
    plus, minus = math.hypot(above[0], added[0]), math.hypot(mirror[0], removed[0])
    if not minus < plus:
        return False
    cos_plus, sin_plus = above[0] / plus, added[0] / plus
    cos_minus, sin_minus = (mirror[0] / minus, removed[0] / minus) if minus > 1e-150 else (1.0, 0.0)
    reflection = minus / plus
    shrink = math.sqrt((1 - reflection) * (1 + reflection))
    grow = 1 / shrink
    solved = reduced[0] * grow / plus
    for i in range(row.size):
        positive = cos_plus * above[i] + sin_plus * added[i]
        negative = cos_minus * mirror[i] + sin_minus * removed[i]
        added[i] = cos_plus * added[i] - sin_plus * above[i]
        removed[i] = cos_minus * removed[i] - sin_minus * mirror[i]
        entry = (positive - reflection * negative) * grow
        mirror[i] = shrink * negative - reflection * entry
        row[i] = entry
        reduced[i] -= solved * entry
    reduced[0] = solved
    return True
