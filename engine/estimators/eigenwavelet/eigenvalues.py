"""Eigenvalues of many small covariance matrices at once.

The method is LAPACK's: Householder reduction, then QL steps without square roots (Parlett, The
Symmetric Eigenvalue Problem, sections 7.4 and 8.15). On small matrices LAPACK mostly waits for one
division after another. Here each lane of a vector holds a matrix, so they wait together.
"""

import numpy as np
from numba import njit

from ..signals import Floats
from ..vectors import LANES, Vector, any_above, if_above, load, splat, sqrt, store

# Matrices are scaled to a trace of 1, so these limits are absolute. They apply to squares.
_CONVERGED = 1e-33
_NEGLIGIBLE = 1e-40
_UNDERFLOWING = 1e-100
_MOST_STEPS = 60  # for one eigenvalue; two or three are usual


def eigenvalues(matrices: Floats) -> Floats:
    """The ascending eigenvalues of positive semi-definite matrices of shape (..., n, n).

    A matrix that is zero or not finite gives NaN. No matrix affects another's bits.
    """
    n = matrices.shape[-1]
    stack = np.require(matrices, np.float64, ["C", "W"]).reshape(-1, n, n)
    values = np.empty((len(stack), n))
    _solve(stack, values, np.empty((n, n, LANES)), *np.empty((3, n, LANES)), np.empty(LANES))
    values.sort()
    return values.reshape(matrices.shape[:-1])


@njit(nogil=True, cache=True, error_model="numpy")
def _solve(
    stack: Floats,
    values: Floats,
    lower: Floats,
    diagonal: Floats,
    coupling: Floats,
    work: Floats,
    traces: Floats,
) -> None:
    n = len(lower)
    for first in range(0, len(stack), LANES):
        for lane in range(LANES):
            # Spare lanes repeat the last matrix.
            source = min(first + lane, len(stack) - 1)
            traces[lane] = 0.0
            for i in range(n):
                traces[lane] += stack[source, i, i]
            scale = 1 / traces[lane]
            for i in range(n):
                for k in range(i + 1):
                    lower[i, k, lane] = scale * stack[source, i, k]
        _tridiagonalise(lower, diagonal, coupling, work)
        _diagonalise(diagonal, coupling)
        for lane in range(min(LANES, len(stack) - first)):
            for i in range(n):
                values[first + lane, i] = diagonal[i, lane] * traces[lane]


@njit(nogil=True, cache=True)
def _tridiagonalise(lower: Floats, diagonal: Floats, coupling: Floats, work: Floats) -> None:
    """Reduce the triangles in `lower`. `coupling` gets the squares of the entries (i + 1, i)."""
    n = len(lower)
    zero = splat(0.0)
    for i in range(n - 1, 0, -1):
        # Row i becomes the normal u of the mirror that folds it onto its last entry.
        u, last = i * n * LANES, (i - 1) * LANES
        square = zero
        for k in range(i):
            square = square + load(lower, u + k * LANES) * load(lower, u + k * LANES)
        store(diagonal, i * LANES, load(lower, u + i * LANES))
        store(coupling, last, square)
        pivot = load(lower, u + last)
        length = if_above(pivot, zero, sqrt(square), zero - sqrt(square))
        store(lower, u + last, pivot + length)
        beta = if_above(square, splat(_NEGLIGIBLE), splat(1.0) / (square + pivot * length), zero)

        # With p = beta A u and q = p - (beta u'p / 2) u, the mirror takes A to A - u q' - q u'.
        for r in range(i):
            row, u_r = r * n * LANES, beta * load(lower, u + r * LANES)
            total = load(lower, row + r * LANES) * load(lower, u + r * LANES)
            for k in range(r):
                entry = load(lower, row + k * LANES)
                total = total + entry * load(lower, u + k * LANES)
                store(work, k * LANES, load(work, k * LANES) + entry * u_r)
            store(work, r * LANES, beta * total)
        along = zero
        for k in range(i):
            along = along + load(work, k * LANES) * load(lower, u + k * LANES)
        along = along * beta * splat(0.5)
        for r in range(i):
            row, u_r = r * n * LANES, load(lower, u + r * LANES)
            q_r = load(work, r * LANES) - along * u_r
            store(work, r * LANES, q_r)
            for k in range(r + 1):
                entry = load(lower, row + k * LANES) - u_r * load(work, k * LANES)
                store(lower, row + k * LANES, entry - q_r * load(lower, u + k * LANES))
    store(diagonal, 0, load(lower, 0))


@njit(nogil=True, cache=True)
def _diagonalise(diagonal: Floats, coupling: Floats) -> None:
    """Leave the eigenvalues of tridiagonal matrices on their diagonals, from the top down."""
    n = len(diagonal)
    zero = splat(0.0)
    for top in range(n - 1):
        for _ in range(_MOST_STEPS):
            residue = load(coupling, top * LANES)
            if not any_above(residue, splat(_CONVERGED)):
                break
            corner = load(diagonal, top * LANES)
            gap = (load(diagonal, (top + 1) * LANES) - corner) * splat(0.5)
            root = sqrt(gap * gap + residue)
            shift = corner - residue / if_above(gap, zero, gap + root, gap - root)

            cos2, sin2 = splat(1.0), zero
            gamma = load(diagonal, (n - 1) * LANES) - shift
            p = gamma * gamma
            for i in range(n - 2, top - 1, -1):
                entry = load(diagonal, i * LANES)
                b = load(coupling, i * LANES) + splat(_NEGLIGIBLE)
                r = p + b
                new_coupling, limit, previous = sin2 * r, cos2 * b, gamma
                cos2, sin2 = p / r, b / r
                gamma = cos2 * (entry - shift) - sin2 * previous
                p = if_above(cos2, splat(_UNDERFLOWING), gamma * gamma * (r / p), limit)
                _update(coupling, i + 1, new_coupling, residue)
                _update(diagonal, i + 1, previous + (entry - gamma), residue)
            _update(coupling, top, sin2 * p, residue)
            _update(diagonal, top, shift + gamma, residue)


@njit(nogil=True, cache=True)
def _update(array: Floats, row: int, new: Vector, residue: Vector) -> None:
    """Lanes that have converged keep their values while the others go on."""
    old = load(array, row * LANES)
    store(array, row * LANES, if_above(residue, splat(_CONVERGED), new, old))
