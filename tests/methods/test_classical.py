"""Gradient descent and Newton's method, the line searches under them, and the hard problems."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.hard_problems import NAMES, hard_problem, is_solved
from workbench import Problem, catalogue, solve
from workbench.methods.line_search import backtrack, minimise_along

pytestmark = pytest.mark.filterwarnings("error")


def test_steepest_descent_zigzags_at_kantorovichs_rate():
    run = solve(catalogue.quadratic(9, rotation=0), "gradient_descent", (9, 1))
    assert_allclose(run.path[:9], [(9 * 0.8**k, (-0.8) ** k) for k in range(9)])


def test_a_fixed_step():
    run = solve("x^2", "gradient_descent", 1, step=0.25)
    assert run.path[:4, 0].tolist() == [1, 0.5, 0.25, 0.125]


def test_newton_gives_herons_square_roots():
    run = solve("x^3/3 - 2x", "newton", 1)
    assert_allclose(run.path[:4, 0], [1, 3 / 2, 17 / 12, 577 / 408], rtol=1e-15)


def test_damping_turns_away_from_a_saddle_and_never_climbs():
    run = solve("x^2 - y^2 + y^4", "damped_newton", (1, 0.1))
    assert_allclose(run.x, (0, math.sqrt(0.5)), atol=1e-10)
    assert (np.diff(run.problem.sample(run.path)) <= 1e-16).all()


@pytest.mark.parametrize(
    ("f", "start", "first_minimum"),
    [
        ("(x - 3)^2", 0, 3),
        ("(x + 3)^2", 0, -3),
        ("cos x", 0.01, math.pi),
        ("x^4 - 2x^2", 5, 1),
        ("x - ln x", 1000, 1),
        ("x^2 + 1/x^2", 30, 1),
        ("(x - 10^9)^2", 0, 1e9),
        ("10^15 + (x - 3)^2", 0, 3),
        ("|x - 1|", 4, 1),
    ],
)
def test_a_line_search_stops_at_the_first_minimum_downhill(f, start, first_minimum):
    t = minimise_along(Problem(f), np.array([float(start)]), np.ones(1))
    assert start + t == pytest.approx(first_minimum, rel=1e-11)


def test_backtracking_halves_into_the_domain():
    problem, x = Problem("x - ln x"), np.array([3.0])
    assert backtrack(problem, x, np.array([-6.0]), -4, problem.value(x)) == 0.25


@pytest.mark.parametrize("method", ["ravine", "damped_newton"])
@pytest.mark.parametrize("name", NAMES)
def test_hard_problems(name, method):
    run = solve(hard_problem(name), method)
    assert is_solved(name, run)
    assert run.kind == (
        "degenerate" if name in ("powell_singular", "extended_powell") else "minimum"
    )


@pytest.mark.parametrize(
    ("f", "start", "caption"),
    [
        ("(x - 3)^2", 0, "Newton step of length 3"),
        ("(x - 1000)^2", 0, "Shortened Newton step of length 100"),
        ("cos x", 1, f"Newton step turned downhill of length {math.tan(1):.4g}"),
    ],
)
def test_a_damped_step_says_how_it_differs_from_newtons(f, start, caption):
    assert solve(f, "damped_newton", start).moves[0].label.startswith(caption)
