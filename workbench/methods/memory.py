"""Recursive Newton with memory (L. L. Roman, 1989)."""

from workbench.move import Dots, Move, Quadratic, Steps
from workbench.numerics.linalg import factorise, norm
from workbench.numerics.precision import Point
from workbench.problem import Problem
from workbench.text import checks
from workbench.text.wording import number

MOST_INNER_STEPS = 1000


def memory_newton(problem: Problem, x: Point, t: int = 2, memory: bool = True) -> Steps:
    """Make t Newton steps with one factorised Hessian, taken half a step ahead at x̄.

    t: how many steps share a Hessian.
    memory: False takes the Hessian at x itself, which is Shamanskii's method.
    """
    t = checks.whole_number("t", t, 1, MOST_INNER_STEPS)
    checks.one_of("memory", memory, [True, False])
    x_bar, g = x, problem.gradient(x)
    while True:
        A = problem.hessian(x_bar)
        solve = factorise(A, "the Hessian at x̄")
        for i in range(1, t + 1):
            shapes = (Quadratic(x, g, A), Dots([x_bar], ["x̄"]))
            step = solve(g)
            x = x - step
            yield Move(x, f"Newton step with H(x̄): length {number(norm(step))}", shapes)
            if i == t:
                yield x
            g = problem.gradient(x)
        x_bar = x - solve(g) / 2 if memory else x
