"""The line searches of the textbook, on every method that searches."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import rosen, rosen_der, rosen_hess

import workbench as wb
from workbench.methods import METHODS
from workbench.methods.options import options_of
from workbench.move import Line

pytestmark = pytest.mark.filterwarnings("error")
SEARCHING = [name for name, method in METHODS.items() if "search" in options_of(method)]


def backtracking(direction, x, first, armijo, shrink):
    """Nocedal and Wright's Algorithm 3.1."""
    while True:
        yield x
        d, t = direction(x), first
        while rosen(x + t * d) > rosen(x) + armijo * t * rosen_der(x) @ d:
            t *= shrink
        x = x + t * d


@pytest.mark.parametrize(("first", "armijo", "shrink"), [(1, 1e-4, 0.5), (0.9, 0.3, 0.8)])
@pytest.mark.parametrize(
    ("method", "direction"),
    [
        ("gradient_descent", lambda x: -rosen_der(x)),
        ("damped_newton", lambda x: -np.linalg.solve(rosen_hess(x), rosen_der(x))),
    ],
)
def test_backtracking_is_the_textbooks(method, direction, first, armijo, shrink):
    options = {"armijo": armijo, "shrink": shrink} | ({"step": first} if first != 1 else {})
    run = wb.solve("rosenbrock", method, (1.2, 1.2), search="backtracking", **options)
    expected = backtracking(direction, np.array([1.2, 1.2]), first, armijo, shrink)
    assert_allclose(run.path[:7], list(itertools.islice(expected, 7)), rtol=1e-10)


def test_backtracking_takes_its_first_step_where_f_is_concave_or_only_just_falls_enough():
    concave = wb.solve("cos x", "gradient_descent", 0.5, search="backtracking")
    assert concave.path[1] == pytest.approx(0.5 + np.sin(0.5))
    just = wb.solve("x^2", "gradient_descent", 4, search="backtracking", armijo=0.5)
    assert just.path.ravel().tolist() == [4, 0]


@pytest.mark.parametrize("method", SEARCHING)
def test_every_wolfe_step_meets_both_conditions(method):
    run = wb.solve("circle_and_line", method, search="wolfe", armijo=0.1, curvature=0.3)
    f, g = run.problem.value, run.problem.gradient
    lines = [(s, move.end) for move in run.moves for s in move.shapes if isinstance(s, Line)]
    steps = [(line.origin, end - line.origin) for line, end in lines if line.trials]
    assert len(steps) >= 3
    for x, d in steps[:6]:
        assert f(x + d) <= f(x) + 0.1 * g(x) @ d
        assert abs(g(x + d) @ d) <= 0.3 * abs(g(x) @ d)


@pytest.mark.parametrize("search", ["exact", "backtracking", "wolfe"])
@pytest.mark.parametrize("method", SEARCHING)
def test_every_search_arrives_with_many_digits(method, search):
    run = wb.solve("circle_and_line", method, search=search, digits=30)
    assert run.kind == "minimum"
    assert abs(run.x**2 - 2).max() < 1e-22


@pytest.mark.parametrize("search", ["backtracking", "wolfe"])
def test_a_search_stays_in_the_domain_and_sees_past_round_off_in_f(search):
    run = wb.solve("1000 + 3(x - ln x)", "gradient_descent", 3, search=search, step=4)
    assert run.kind == "minimum" and abs(run.x[0] - 1) < 1e-9


def test_constants_choose_their_search():
    def path(**options):
        return wb.solve("rosenbrock", "bfgs", max_iterations=5, **options).path.tolist()

    assert path(shrink=0.3) == path(search="backtracking", shrink=0.3) != path()
    assert path(curvature=0.2) == path(search="wolfe", curvature=0.2) != path()


def test_a_fixed_step_in_a_race_leaves_the_other_searches_alone():
    explorer = wb.explore("quadratic", ["gradient_descent", "bfgs"], step=0.01)
    assert [run.options for run in explorer.runs] == [{"step": 0.01}, {}]
    explorer.close()


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"search": "wolf"}, "Did you mean 'wolfe'"),
        ({"armijo": 0}, "armijo must be a number above 0 and below 1"),
        ({"shrink": 1}, "shrink"),
        ({"search": "wolfe", "armijo": 0.5, "curvature": 0.4}, "less than curvature"),
    ],
)
def test_bad_constants_are_named(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        wb.solve("rosenbrock", "bfgs", **options)
