"""The linear algebra that methods need, for floats and for many digits alike."""

import contextlib
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from workbench.numerics.precision import (
    FLOAT_ROUNDOFF,
    Matrix,
    Number,
    Point,
    context_of,
    is_finite,
    like,
    roundoff,
    to_array,
)


class Singular(ArithmeticError):
    """A step cannot be computed. `solve` ends the run as "singular", with this message."""


def norm(vector: Point) -> Number:
    """Return the Euclidean length."""
    return (vector @ vector) ** 0.5


def factorise(matrix: Matrix, name: str = "the matrix") -> Callable[[Point], Point]:
    """Factorise once, and return the function b ↦ matrix⁻¹b.

    Rows and columns are scaled first, so that only a matrix that is singular to working
    precision raises `Singular`, and a badly scaled one does not.
    """
    if not is_finite(matrix):
        raise Singular(f"{name} is undefined")
    # On a small matrix NumPy's .max, .min and .all cost more than the factorisation does.
    rows = np.maximum.reduce(abs(matrix), 1)
    if all(rows.tolist()):
        balanced = matrix / rows[:, None]
        columns = np.maximum.reduce(abs(balanced))
        if all(columns.tolist()):
            factors, substitute = _lu(balanced / columns)
            if min(map(abs, factors.diagonal().tolist())) > 2 * len(matrix) * roundoff(matrix):
                return lambda b: substitute(b / rows) / columns
    raise Singular(f"{name} is singular")


def solve_linear(matrix: Matrix, b: Point, name: str = "the matrix") -> Point:
    """Solve matrix·x = b, or raise `Singular`. Unlike NumPy's, it works with `digits=`.

    b is a vector, or a matrix with a right side in each column. x has the shape of b.
    """
    matrix, b = np.asarray(matrix), np.asarray(b)
    if b.ndim not in (1, 2) or matrix.shape != (len(b), len(b)) or not b.size:
        raise ValueError(
            "solve_linear needs a square matrix, and a b with as many rows, but their shapes are "
            f"{matrix.shape} and {b.shape}."
        )
    if matrix.dtype != b.dtype and (context := context_of(matrix) or context_of(b)):
        matrix, b = to_array(matrix, context), to_array(b, context)
    if len(b) == 1 and matrix[0, 0] != 0 and is_finite(matrix[0, 0]):
        return b / matrix[0, 0]
    if matrix.shape == (2, 2) and b.shape == (2,) and matrix.dtype == b.dtype == float:
        with contextlib.suppress(ArithmeticError):  # `factorise` names the cause
            return _solve_pair(matrix, b)
    solve = factorise(matrix, name)
    return solve(b) if b.ndim == 1 else np.transpose([solve(column) for column in b.T])


def _solve_pair(matrix: Matrix, b: Point) -> Point:
    """Do `factorise`'s arithmetic on two equations without NumPy, whose calls take most of it."""
    ((p, q), (r, s)), (u, v) = matrix.tolist(), b.tolist()
    top, bottom = max(abs(p), abs(q)), max(abs(r), abs(s))
    p, q, u, r, s, v = p / top, q / top, u / top, r / bottom, s / bottom, v / bottom
    left, right = max(abs(p), abs(r)), max(abs(q), abs(s))
    lu, _, x, _ = lapack.dgesv(((p / left, q / right), (r / left, s / right)), (u, v))
    if not (is_finite(p + q + r + s) and abs(lu.item(1, 1)) > 4 * FLOAT_ROUNDOFF):
        raise Singular
    return np.array((x.item(0) / left, x.item(1) / right))


def solve_if_well_posed(matrix: Matrix, b: Point) -> Point | None:
    """Solve in floats by Cholesky's factors, unless a pivot has lost three digits or its sign."""
    if matrix.dtype.hasobject:
        return None
    factor, x, failed = lapack.dposv(matrix, b)
    for root, entry in zip(factor.diagonal().tolist(), matrix.diagonal().tolist(), strict=True):
        if failed or not root * root > entry / 1000:
            return None
    return x


def _lu(matrix: Matrix) -> tuple[Matrix, Callable[[Point], Point]]:
    """Return the LU factors, by partial pivoting, and the substitution that uses them."""
    if matrix.dtype != object:
        lu, pivots, _ = lapack.dgetrf(matrix)
        return lu, lambda b: lapack.dgetrs(lu, pivots, b)[0]

    # mpmath's own LU has a fixed idea of "singular" and is several times slower.
    lu, order = matrix.copy(), np.arange(len(matrix))
    for k in range(len(lu)):
        pivot = k + int(np.argmax(abs(lu[k:, k])))
        lu[[k, pivot]], order[[k, pivot]] = lu[[pivot, k]], order[[pivot, k]]
        if lu[k, k] != 0:
            lu[k + 1 :, k] /= lu[k, k]
            lu[k + 1 :, k + 1 :] -= np.outer(lu[k + 1 :, k], lu[k, k + 1 :])

    def substitute(b: Point) -> Point:
        x = b[order]
        for k in range(1, len(x)):
            x[k] -= lu[k, :k] @ x[:k]
        for k in reversed(range(len(x))):
            x[k] = (x[k] - lu[k, k + 1 :] @ x[k + 1 :]) / lu[k, k]
        return x

    return lu, substitute


def eigen(matrix: Matrix) -> tuple[Point, Matrix]:
    """Return the eigenvalues of a symmetric matrix, rising, and its eigenvectors as columns."""
    context = context_of(matrix)
    if context is None:
        values, vectors, _ = lapack.dsyev(matrix)
        return values, vectors
    values, vectors = context.eigsy(context.matrix(matrix.tolist()))
    return like(matrix, list(values)), like(matrix, vectors.tolist())


def principal_curvatures(hessian: Matrix) -> tuple[Point, Matrix]:
    """Return λ and D with DᵀHD = diag(λ), scaled so that the units of x and f drop out.

    The signs of λ are those of the Hessian's eigenvalues, and H⁻¹ = D·diag(1/λ)·Dᵀ.
    """
    diagonal, rows = abs(hessian.diagonal()), abs(hessian).max(axis=1)
    usable = diagonal > rows * roundoff(hessian)
    if not usable.all():  # a tiny entry may only have tiny units
        roots = diagonal**0.5
        usable |= (abs(hessian) <= np.outer(roots, roots) * 10**4).all(axis=1)
    sizes = np.where(usable, diagonal, rows)
    sizes = np.where(sizes > 0, sizes, rows.max() or rows.max() + 1) ** 0.5
    values, vectors = eigen(hessian / sizes / sizes[:, None])
    return values, vectors / sizes[:, None]


def solve_where_curved(hessian: Matrix, b: Point) -> Point:
    """Solve hessian·x = b along the directions that have curvature, and stay put along the rest."""
    if not is_finite(hessian):
        return like(hessian, [0] * len(b))
    curvatures, directions = principal_curvatures(hessian)
    curved = abs(curvatures) > 100 * len(b) * roundoff(hessian)
    return directions @ (b @ directions * curved / np.where(curved, curvatures, 1))
