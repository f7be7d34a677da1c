"""Methods for a system r(x) = 0 or a fit, which use its Jacobian J in place of the Hessian."""

from typing import Annotated

import numpy as np

from workbench.methods import moves
from workbench.methods.options import algorithm
from workbench.methods.search import USUAL, Search, fall, whole_step
from workbench.move import Caption, Move, Quadratic, Steps
from workbench.numerics.linalg import (
    Singular,
    solve_if_well_posed,
    solve_linear,
    solve_where_curved,
)
from workbench.numerics.precision import Matrix, Number, Point, is_finite
from workbench.option import Switch, positive
from workbench.problem import Problem
from workbench.text import checks


def _residuals(problem: Problem) -> str:
    return "" if problem.has_residuals else checks.SYSTEM


@algorithm(
    r"""
    Repeat:
      $r \gets r(x), \quad J \gets r'(x)$
      Solve $Jd = -r$
      $x \gets x + d$
    """,
    lacks=_residuals,
)
def newton_raphson(problem: Problem, x: Point) -> Steps:
    """Jump to where the tangent planes of n equations in n unknowns all vanish."""
    while True:
        r, J = problem.residuals(x), problem.jacobian(x)
        if len(r) != len(x):
            raise Singular(f"J is {len(r)}×{len(x)}, not square. Use gauss_newton")
        d = -solve_linear(J, r, "the Jacobian")
        yield moves.on_model(x, r @ J, J.T @ J, d, 1, "Newton–Raphson step", line=4)
        yield (x := x + d)


@algorithm(
    r"""
    Repeat:
      $r \gets r(x), \quad J \gets r'(x)$
      $d \gets$ the minimiser of $\|r + Jd\|$, so $J^T J d = -J^T r$
      $x \gets x + td$, with $t = 1$ or from a search
    """,
    lacks=_residuals,
)
def gauss_newton(problem: Problem, x: Point, search: Search = USUAL) -> Steps:
    """Solve the linear least-squares problem that the residuals' tangent planes pose."""
    while True:
        model = Tangents(problem.residuals(x), problem.jacobian(x))
        d = model.least_squares()
        t, trials = search(problem, x, d, model.g @ d, usual=whole_step)
        yield moves.on_model(x, model.g, model.JTJ, d, t, "Gauss–Newton step", 4, trials)
        yield (x := x + d * t)


@algorithm(
    r"""
    Repeat, with $D$ the largest diagonal of $J^T J$ so far:
      Solve $(J^T J + \lambda D) d = -J^T r$
      $\rho \gets$ the fall of $f$, divided by that of $\|r + Jd\|^2 / 2$
      If $\rho > 0$, accept: $x \gets x + d$
        $\lambda \gets \lambda \max(1/3, 1 - (2\rho - 1)^3)$
      Otherwise reject: multiply $\lambda$ by $2$, then $4, 8, \dots$
    """,
    lacks=_residuals,
)
def levenberg_marquardt(
    problem: Problem,
    x: Point,
    damping: Annotated[float, positive((1e-6, 1e3))] = 1e-3,
    scaled: Switch = True,
) -> Steps:
    """Damp the Gauss–Newton step towards −∇f, by a λ that follows how well the model did.

    damping: the first λ. Nielsen's rule changes it.
    scaled: False damps with Levenberg's D = I, which depends on the units of the unknowns.
    """
    model, identity = Tangents(problem.residuals(x), problem.jacobian(x)), np.diag(x * 0 + 1)
    D, growth = model.JTJ * identity if scaled else identity, 2
    while True:
        d = model.least_squares(weights := damping * D)
        end, slope = x + d, model.g.dot(d)
        r, promised = problem.residuals(end), (d.dot(weights).dot(d) - slope) / 2
        if not promised > 0 or end.tolist() == x.tolist():
            return "no damping gives a step that lowers f"
        rho = fall(problem, x, d, slope, model.f, r.dot(r) / 2) / promised
        yield _damped(x, end, model, d, damping, rho)
        if rho > 0:
            yield (x := end)
            model, growth = Tangents(r, problem.jacobian(x)), 2
            D = np.maximum(D, model.JTJ * identity) if scaled else D
            damping *= max(1 / 3, 1 - (2 * min(rho, 1) - 1) ** 3)
        else:
            damping, growth = damping * growth, 2 * growth


def _damped(
    x: Point, end: Point, model: "Tangents", d: Point, damping: Number, rho: Number
) -> Move:
    words = "{}: a step of {} with λ = {}"
    if is_finite(rho):
        words += ", and ρ = {}"
    caption = Caption(words, "Accepted" if rho > 0 else "Rejected", d, damping, rho)
    shapes = [Quadratic(x, model.g, model.JTJ)]
    return Move(end, caption, shapes, trial=not rho > 0, line=4 if rho > 0 else 6)


class Tangents:
    """The residuals' tangent planes r + Jd, with f = ‖r‖²/2 and its gradient g = Jᵀr."""

    def __init__(self, r: Point, J: Matrix) -> None:
        self.r, self.J, self.f, self.g, self.JTJ = r, J, r.dot(r) / 2, r.dot(J), J.T.dot(J)

    def least_squares(self, damping: Matrix | None = None) -> Point:
        """Return the d that minimises ‖r + Jd‖² + dᵀ·damping·d; the shortest, if many do."""
        J, r = self.J, self.r
        A = self.JTJ if damping is None else self.JTJ + damping
        if (d := solve_if_well_posed(A, self.g)) is not None:
            return -d
        if not is_finite(J):
            raise Singular("the Jacobian is undefined")
        if damping is None and len(J) < J.shape[1]:  # scaled columns would change the shortest
            return -J.T @ solve_where_curved(J @ J.T, r)
        if J.dtype == object:  # with digits to spare, the normal equations will do
            return -solve_where_curved(A, self.g)
        lengths = np.where(A.diagonal() > 0, A.diagonal(), 1) ** 0.5
        if damping is not None:
            J, r = np.vstack([J, damping**0.5]), np.concatenate([r, lengths * 0])
        return -np.linalg.lstsq(J / lengths, r)[0] / lengths
