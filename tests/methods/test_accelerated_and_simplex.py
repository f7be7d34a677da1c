"""Momentum, conjugate gradients, BFGS and Nelder–Mead, against closed forms and SciPy."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse.linalg
from numpy.testing import assert_allclose

import workbench as wb


@pytest.mark.parametrize(
    ("nesterov", "path"), [(False, [1, 0.8, 0.54, 0.302]), (True, [1, 0.8, 0.56, 0.352])]
)
def test_momentum_on_a_parabola(nesterov, path):
    run = wb.solve("x^2", "momentum", 1, step=0.1, beta=0.5, nesterov=nesterov)
    assert_allclose(run.path[:4, 0], path)
    assert (run.njev, run.nhev) == (run.nit, 0)


def test_momentum_without_a_share_is_gradient_descent():
    plain = wb.solve("quadratic", "gradient_descent", step=0.05, max_iterations=20)
    assert_allclose(wb.solve("quadratic", "momentum", step=0.05, beta=0).path[:21], plain.path)


@pytest.mark.parametrize(
    ("f", "start", "least"), [("(x - 10^6)^2", 0, 1e6), ("sqrt(1 + (x - 1)^2)", 30, 1)]
)
def test_momentums_own_step_suits_a_far_start(f, start, least):
    assert wb.solve(f, "momentum", start).x[0] == pytest.approx(least)


def test_conjugate_gradients_on_a_quadratic_are_the_linear_method():
    iterates = []
    A, b = np.array([[4.0, 1, 1], [1, 3, -1], [1, -1, 2]]), np.array([9.0, 4, 5])
    scipy.sparse.linalg.cg(A, b, callback=lambda x: iterates.append(x.copy()))
    assert_allclose(wb.solve("linear_system", "conjugate_gradient").path[1:], iterates)


def test_bfgs_learns_as_scipys_does():
    f = wb.catalogue.roman_example()
    run = wb.solve(f, "bfgs", max_iterations=5)
    reference = scipy.optimize.BFGS()
    reference.initialize(2, "hess")
    for old, new, move in zip(run.path[:4], run.path[1:5], run.moves[1:], strict=True):
        reference.update(new - old, f.gradient(new) - f.gradient(old))
        assert_allclose(move.shapes[0].hessian, reference.get_matrix())


@pytest.mark.parametrize("name", ["rosenbrock", "himmelblau", "powell_singular"])
def test_nelder_mead_tumbles_as_scipys_does(name):
    f = wb.catalogue.as_problem(name)
    x = np.array(f.start, dtype=float)
    simplex = np.vstack([x, x + np.diag(np.maximum(abs(x), 1)) / 4])
    options = {"initial_simplex": simplex, "maxiter": 31}
    reference = scipy.optimize.minimize(f.value, x, method="Nelder-Mead", options=options)
    run = wb.solve(f, "nelder_mead")
    assert_allclose(run.moves[29].shapes[0].points, reference.final_simplex[0], atol=1e-12)
    assert run.moves[29].cost == reference.nfev
    assert (run.njev, run.nhev) == (0, 0)
    assert (np.diff([f.value(x) for x in run.path[:-1]]) < 0).all()


def test_a_pole_downhill_does_not_freeze_momentum():
    run = wb.solve("x^2 + 1/x", "momentum", -2, max_iterations=1)
    assert run.x[0] == pytest.approx(-2 + 4.25 / 1.75)  # g = −4.25 and H = 1.75
