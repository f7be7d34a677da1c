"""The Pastukhovs' theorem: coordinate sweeps converge where the Hessian's diagonal dominates."""

import math

import numpy as np

from workbench.numerics.precision import Matrix, log10
from workbench.text import checks
from workbench.theory.case import Case, Promise
from workbench.theory.sampling import cube


def pastukhov(case: Case) -> Promise:
    """‖xᵐ − x*‖ ≤ qᵐ‖x⁰ − x*‖(1 + q)/(1 − q), in the max norm."""
    d = abs(case.offset).max()
    region = cube(case.problem, case.centre, d, case.start)
    q = case.constant("q", lambda: _dominance(region.hessians))
    case.note(d=d)
    dominant = case.hypothesis("q = max Σ|Hij|/|Hii| < 1", q < 1, "q")
    return Promise([dominant], d * (1 + q) / (1 - q), q, np.arange(len(case.run.path)))


def _dominance(hessians: Matrix) -> float:
    diagonals = hessians.diagonal(axis1=1, axis2=2)
    if ((diagonals.min(axis=0) <= 0) & (diagonals.max(axis=0) >= 0)).any():
        return math.inf  # a diagonal entry vanishes somewhere between the samples
    others = abs(hessians * (1 - np.eye(hessians.shape[1]))).sum(axis=2)
    return (others / abs(diagonals)).max()


def sweeps_needed(q: float, error: float, target: float, *, rounded: bool = True) -> float:
    """Return the number of sweeps N after which the theorem's bound is below `target`.

    error: the start's distance from the solution, in the max norm.
    rounded: False gives the real number at which the bound equals the target.

    >>> sweeps_needed(0.5, 100, 1e-15)
    59
    """
    if checks.between("q", q, 0, 1) == 1:
        raise ValueError("The theorem needs q < 1, and promises nothing at q = 1.")
    gain = log10(checks.positive("error", error)) - log10(checks.positive("target", target))
    gain += log10((1 + q) / (1 - q))
    sweeps = 0.0 if gain <= 0 else 1.0 if q == 0 else gain / -log10(q)
    return math.ceil(sweeps) if rounded else sweeps
