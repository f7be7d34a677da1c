"""Bartish and Ogorodnyk's three-step method."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench as wb
from tests.hard_problems import NAMES, hard_problem, is_solved

DIFFERENCES = ["steffensen", "secant", "kurchatov"]


def test_an_iteration_is_newton_then_descent_then_the_least_on_their_line():
    f = wb.catalogue.rosenbrock()
    run = wb.solve(f, "three_step", max_iterations=6)
    for k, x in enumerate(run.path[:-1]):
        u, v, new = (move.end for move in run.moves[3 * k : 3 * k + 3])
        assert_allclose(u, x - np.linalg.solve(f.hessian(x), f.gradient(x)))
        assert np.linalg.det([x - v, f.gradient(x)]) == pytest.approx(0, abs=1e-10)
        assert np.linalg.det([new - u, v - u]) == pytest.approx(0, abs=1e-12)
        assert f.gradient(new) @ (v - u) == pytest.approx(0, abs=1e-9)
        assert f.value(new) <= min(f.value(u), f.value(v))
        assert f.value(v) < f.value(x)


@pytest.mark.parametrize("name", NAMES)
def test_hard_problems(name):
    run = wb.solve(hard_problem(name), "three_step")
    assert run.status == "converged"
    assert is_solved(name, run)


@pytest.mark.parametrize("hessian", DIFFERENCES)
@pytest.mark.parametrize("name", ["rosenbrock", "wood", "powell_singular", "powell_badly_scaled"])
def test_difference_matrices_need_no_hessian(name, hessian):
    run = wb.solve(hard_problem(name), "three_step", hessian=hessian)
    assert (run.status, run.nhev) == ("converged", 0)
    assert is_solved(name, run)


@pytest.mark.parametrize("hessian", DIFFERENCES)
def test_difference_matrices_in_one_variable_are_difference_quotients(hessian):
    run = wb.solve("x^4/4 - x", "three_step", 2, hessian=hessian, probe=0.01)
    # In one variable the first line search solves it, so only that iteration is worth reading.
    a, b = 2, 2 - 0.01 * 7 if hessian == "steffensen" else 2
    assert run.moves[0].end[0] == pytest.approx(2 - 7 / (a * a + a * b + b * b))
    assert run.x[0] == pytest.approx(1)


def test_gauss_newton_solves_more_equations_than_unknowns():
    system = wb.Problem.from_residuals(["x^2 + y^2 - 5", "x y - 2", "x - y - 1"])
    run = wb.solve(system, "three_step", (3, 0.5), hessian="gauss_newton")
    step = np.linalg.lstsq([[6, 1], [0.5, 3], [1, -1]], [4.25, -0.5, 1.5])[0]
    assert_allclose(run.moves[0].end, (3, 0.5) - step)
    assert_allclose(run.x, (2, 1))
    assert run.nhev == 0


@pytest.mark.parametrize("given", [3, lambda x: 3, 3 * np.eye(2), lambda x: [[3, 0], [0, 3]]])
def test_a_perturbation_is_added_to_the_hessian(given):
    run = wb.solve("x^2 + 2y^2", "three_step", (5, 7), perturbation=given)
    assert_allclose(run.moves[0].end, (5 - 10 / 5, 7 - 28 / 7))


@pytest.mark.parametrize("sign", [1, -1])
def test_beta_and_direction_set_the_descent_step(sign):
    run = wb.solve("x^2 + y^4", "three_step", (1, 1), beta=8, direction=lambda x: [sign, 0])
    assert_allclose(run.moves[1].end, (0, 1))  # f first falls at β = 1


@pytest.mark.parametrize(
    ("f", "start", "reason", "least"),
    [("x - ln(x)", 3, "undefined", 1), ("x^4 - 4x + y^2", (0, 1), "singular", (1, 0))],
)
def test_without_u_it_goes_on_with_v(f, start, reason, least):
    run = wb.solve(f, "three_step", start)
    assert reason in run.moves[0].label
    assert_allclose(run.x, least, atol=1e-9)
