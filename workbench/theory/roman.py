"""Roman's theorem, the order of his method, and the best number of steps for one Hessian."""

import math

import numpy as np

from workbench.methods.memory import MOST_INNER_STEPS
from workbench.numerics.linalg import norm
from workbench.text import checks
from workbench.theory.case import Case, Promise, falling, recurrence
from workbench.theory.sampling import cube


def roman(case: Case) -> Promise:
    """‖xₙ − x*‖ ≤ q^Dₙ/(Cℓ), in the Euclidean norm."""
    t = int(case.options["t"])
    region = cube(case.problem, case.centre, norm(case.offset), case.visited)
    m = case.constant("m", lambda: region.curvatures[0])
    R, L = case.constant("R", region.third_norm), case.constant("L", region.fourth_norm)
    convex = m if m > 0 else np.float64(math.nan)
    ell = np.sqrt(5 * (R / convex) ** 2 / 4 + 2 * L / (3 * convex))
    reach = float(norm(case.problem.gradient(case.run.path[0]))) / convex
    q0 = ell * reach
    C = (R * (3 + q0) / (2 * ell * convex)) ** ((t - 1) / (t + 1)) if ell else 1
    case.note(ell=ell, q0=q0, C=C, q=C * q0)
    hypotheses = [
        case.hypothesis("H ⪰ m > 0", m > 0, "m"),
        case.hypothesis("‖f‴‖ ≤ R, and f‴ is L-Lipschitz", np.isfinite(R + L), "R L"),
        case.hypothesis("q₀ ≤ 1 − q₀(3 + q₀)/2", q0 <= 1 - q0 * (3 + q0) / 2, "q0", "m R L"),
        case.hypothesis("q = Cq₀ < 1", C * q0 < 1, "q", "m R L"),
    ]
    D = recurrence([1, t + 1], [1, t + 1], len(case.run.path))
    return Promise(hypotheses, falling(reach, C * q0, D - 1))


def memory_order(t: int, memory: bool = True) -> float:
    """Return the order of `memory_newton`: the root of ρ = t + 1 + 1/ρ, or t + 1 without memory."""
    plain = checks.whole_number("t", t, 1, MOST_INNER_STEPS) + 1
    return (plain + math.sqrt(plain**2 + 4)) / 2 if memory else float(plain)


def efficiency(t: int, hessian_cost: float, gradient_cost: float = 1, memory: bool = True) -> float:
    """Return ln ρ over the cost of an iteration. The Hessian's cost includes factorising it."""
    checks.between("hessian_cost", hessian_cost, 0, math.inf)
    checks.positive("gradient_cost", gradient_cost)
    return math.log(memory_order(t, memory)) / (hessian_cost + t * gradient_cost)


def best_t(hessian_cost: float, gradient_cost: float = 1, memory: bool = True) -> int:
    """Return the t of greatest `efficiency`, among those that `memory_newton` accepts."""
    choices = range(1, MOST_INNER_STEPS + 1)
    return max(choices, key=lambda t: efficiency(t, hessian_cost, gradient_cost, memory))
