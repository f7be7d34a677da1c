"""What ravine descent becomes on a linear system: the bordering method."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.numerics.precision import FLOAT_ROUNDOFF, Matrix, Point


@dataclass(frozen=True)
class Bordering:
    """The solution of Ax = b, with what each stage built on the way."""

    path: Matrix  # the start 0, then the point after each stage
    directions: Matrix  # one row a stage; they are A-conjugate
    inverses: list[Matrix]  # of the leading 1×1, 2×2, … blocks of A

    @property
    def x(self) -> Point:
        return self.path[-1]

    @property
    def inverse(self) -> Matrix:
        return self.inverses[-1]


def bordering(A: Any, b: Any) -> Bordering:
    """Solve a symmetric system Ax = b one unknown at a time, growing A⁻¹ by a border each time."""
    A, b = _checked(A, b)
    n = len(b)
    x, inverse = np.zeros(n), np.zeros((n, n))
    path, directions, inverses = [x], [], []
    for k in range(n):
        d = -inverse @ A[:, k]  # the floor's tangent: zero beyond k, and
        d[k] = 1
        alpha = A[k] @ d  # the curvature of f along it
        if abs(alpha) <= 4 * n * FLOAT_ROUNDOFF * (abs(A[k]) @ abs(d)):
            raise ValueError(f"The leading {k + 1}×{k + 1} block of A is singular: reorder A.")
        x = x + d * (b @ d) / alpha
        inverse = inverse + np.outer(d, d) / alpha
        path.append(x)
        directions.append(d)
        inverses.append(inverse[: k + 1, : k + 1])
    return Bordering(np.array(path), np.array(directions), inverses)


def _checked(A: Any, b: Any) -> tuple[Matrix, Point]:
    try:
        A, b = np.array(A, dtype=float), np.array(b, dtype=float).ravel()
    except (TypeError, ValueError):
        raise ValueError("A must be a matrix of real numbers, and b a vector of them.") from None
    if not len(b) or A.shape != (len(b), len(b)):
        raise ValueError(f"A must be square and match b, but it is {A.shape} and b has {len(b)}.")
    if not (np.isfinite(A).all() and np.isfinite(b).all()):
        raise ValueError("A and b must be finite.")
    if abs(A - A.T).max() > 1e-12 * abs(A).max():
        raise ValueError("A must be symmetric: only then is Ax − b the gradient of a function.")
    return A, b
