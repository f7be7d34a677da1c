"""The Pastukhovs' theorem: coordinate sweeps converge where the Hessian's diagonal dominates."""

import math

import numpy as np

from workbench.numerics.precision import Matrix, log10
from workbench.text import checks
from workbench.theory.case import Case, Promise, falling, log_sum
from workbench.theory.sampling import Region, cube


def pastukhov(case: Case) -> Promise:
    """‖xᵐ − x*‖ ≤ qᵐ‖x⁰ − x*‖(1 + q)/(1 − q), in the max norm."""
    d = abs(case.offset).max()
    region = cube(case.problem, case.centre, d, case.visited)
    q = case.constant("q", lambda: _dominance(region.hessians))
    case.note(d=d)
    dominant = case.hypothesis("q = max Σ|Hij|/|Hii| < 1", q < 1, "q")
    return Promise([dominant], falling(d * (1 + q) / (1 - q), q, np.arange(len(case.run.path))))


def pastukhov_mended(case: Case) -> Promise:
    """eₘ₊₁ ≤ (q + K·eₘ)·eₘ, in the max norm. It keeps the term that the published proof drops."""
    d = abs(case.offset).max()
    region = cube(case.problem, case.centre, d, case.visited)
    q = case.constant("q", lambda: _dominance(region.hessians))
    K = case.constant("K", lambda: _bending(region))
    case.note(d=d, **{"q+Kd": q + K * d})
    bound = [np.log10(d)]
    for _ in case.run.path[1:]:
        bound.append(bound[-1] + log_sum(np.log10(q), np.log10(K) + bound[-1]))
    contracts = case.hypothesis("mended: q + Kd < 1", q + K * d < 1, "q+Kd", "q K")
    return Promise([contracts], np.array(bound))


def _bending(region: Region) -> float:
    """Return K, the greatest of sup Σⱼₖ|∂³f/∂xᵢ∂xⱼ∂xₖ| / (2 inf|Hᵢᵢ|)."""
    sums = abs(region.third_derivatives).sum(axis=(2, 3))
    diagonals = abs(region.hessians.diagonal(axis1=1, axis2=2))
    return (sums.max(axis=0) / (2 * diagonals.min(axis=0))).max()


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
