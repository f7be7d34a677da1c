"""The methods of Poll, Roman and Bartish, and four classics, on every kind of input."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench as wb

pytestmark = pytest.mark.filterwarnings("error")

LOCAL = ["poll", "poll_two_point", "memory_newton"]
DESCENT = ["three_step", "momentum", "conjugate_gradient", "bfgs", "dfp", "nelder_mead"]
each_method = pytest.mark.parametrize("method", LOCAL + DESCENT)

UNBOUNDED = ["saddle", "poll_example"]
OTHER_ENDINGS = {
    **{(name, method): "diverged" for name in UNBOUNDED for method in DESCENT},
    ("rosenbrock", "momentum"): "max_iterations",
    ("powell_singular", "momentum"): "max_iterations",
    ("powell_singular", "conjugate_gradient"): "max_iterations",
}
# Local methods wander from these starts, and round-off decides where to.
TOO_FAR = ["rosenbrock", "powell_singular"]


@each_method
@pytest.mark.parametrize("name", wb.catalogue.names())
def test_the_catalogue(name, method):
    run = wb.solve(name, method)
    if not (name in TOO_FAR and method in LOCAL):
        assert run.status == OTHER_ENDINGS.get((name, method), "converged")
    if run.kind:
        assert min(abs(run.x - x).max() for x in run.problem.stationary_points) < 1e-6
        assert method in LOCAL or run.kind in ("minimum", "degenerate")
    assert all(move.shapes and "\n" not in move.label for move in run.moves)


@each_method
@pytest.mark.parametrize("f", ["e^x - 2x", lambda x: math.exp(x[0]) - 2 * x[0]])
def test_one_variable_as_a_formula_and_as_a_function(f, method):
    run = wb.solve(f, method, 1)
    assert run.kind == "minimum"
    assert run.x[0] == pytest.approx(math.log(2), abs=1e-6)


@each_method
def test_a_plain_function_of_three_variables(method):
    run = wb.solve(
        lambda x: np.cosh(x - (1, 2, 3)).sum() + (x[0] + x[1] - 3) ** 2, method, (1, 2.4, 2.5)
    )
    assert_allclose(run.x, (1, 2, 3), atol=1e-6)


@each_method
def test_many_digits(method):
    options = {"beta": 0.1} if method == "momentum" else {}
    run = wb.solve("roman_example", method, digits=50, **options)
    assert run.kind == "minimum"
    assert abs(run.x).max() < (
        1e-23 if method in ("poll", "poll_two_point", "nelder_mead") else 1e-43
    )


@each_method
@pytest.mark.parametrize("power", [-12, 12])
def test_the_scale_of_f_does_not_matter(method, power):
    plain = wb.solve("skewed_bowl", method)
    scaled = wb.solve(f"10^({power}) ({plain.problem.text})", method, (1, 0))
    assert scaled.kind == "minimum"
    assert_allclose(scaled.path[:3], plain.path[:3], atol=1e-7)
    assert_allclose(scaled.x, math.log(2), atol=1e-6)


@each_method
def test_a_start_on_a_maximum_is_not_called_a_minimum(method):
    assert wb.solve("cos(x) + cos(y)", method, (0, 0)).kind == "maximum"


@each_method
def test_a_start_outside_the_domain_is_refused(method):
    with pytest.raises(ValueError, match="undefined at the start"):
        wb.solve("x - ln(x)", method, -1)


@each_method
def test_nan_around_the_minimum_is_never_convergence(method):
    run = wb.solve(lambda x: x @ x if x[0] > 1 else math.nan, method, (3, 2), max_iterations=60)
    assert run.status != "converged"
    assert_allclose(run.path[0], (3, 2))


@each_method
def test_a_function_that_turns_to_nan_never_converges(method):
    calls = itertools.count()
    run = wb.solve(lambda x: np.cosh(x).sum() if next(calls) < 40 else math.nan, method, (3, 2))
    assert run.status != "converged"


@each_method
@pytest.mark.parametrize("f", ["x + y^2", "x + y"])
def test_no_stationary_point_is_no_convergence(f, method):
    assert wb.solve(f, method, (0, 1), max_iterations=150).status != "converged"


@pytest.mark.parametrize("method", ["three_step", "conjugate_gradient", "bfgs", "nelder_mead"])
def test_searches_stay_in_the_domain(method):
    assert wb.solve("x - ln(x)", method, 3).x[0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("method", "option", "value"),
    [
        ("poll", "variant", 5),
        ("poll_two_point", "alpha", 1.5),
        ("memory_newton", "t", 0),
        ("memory_newton", "t", 1.5),
        ("memory_newton", "memory", "yes"),
        ("three_step", "hessian", "chords"),
        ("three_step", "beta", -1),
        ("three_step", "probe", 0),
        ("three_step", "direction", (1, 0)),
        ("three_step", "direction", lambda x: [1, 2, 3]),
        ("three_step", "perturbation", "large"),
        ("three_step", "perturbation", lambda x: x),
        ("momentum", "step", 0),
        ("momentum", "beta", 2),
        ("momentum", "nesterov", "no"),
        ("nelder_mead", "size", 0),
    ],
)
def test_a_bad_option_is_named(method, option, value):
    with pytest.raises(ValueError, match=option):
        wb.solve("rosenbrock", method, **{option: value})


def test_gauss_newton_asks_for_residuals():
    with pytest.raises(ValueError, match="from_residuals"):
        wb.solve("rosenbrock", "three_step", hessian="gauss_newton")
