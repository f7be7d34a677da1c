"""The Pastukhovs' sweeps against their reference numbers."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench import Problem, catalogue, solve
from workbench.methods.difference_step import optimal_step, upper_step

pytestmark = pytest.mark.filterwarnings("error")

LN2 = math.log(2)
SWEEPS = ["coordinate_newton", "difference_newton"]


@pytest.mark.parametrize("method", SWEEPS)
def test_the_papers_quadratic(method):
    run = solve("pastukhov_quadratic", method, (-100, 100, 100))
    assert_allclose(run.path[1:3], [(49.5, 24.75, 1), (11.875, 5.9375, 1)], rtol=1e-6)
    assert_allclose(run.x, (-2 / 3, -1 / 3, 1), atol=1e-9)
    assert run.fun == pytest.approx(-4 / 3, abs=1e-15)
    assert len(run.moves) == 3 * run.nit


def test_29_sweeps_reach_fifteen_digits_because_the_rate_is_q_squared():
    run = solve("pastukhov_quadratic", "coordinate_newton", digits=40, max_iterations=29)
    errors = (abs(3 * run.path - (-2, -1, 3)).max(axis=1) / 3).astype(float)
    assert errors[28] > 1e-15 > errors[29]
    assert_allclose(errors[2:] / errors[1:-1], 1 / 4)


@pytest.mark.parametrize("method", SWEEPS)
def test_jacobi_uses_the_old_values(method):
    run = solve("pastukhov_quadratic", method, update="jacobi")
    assert_allclose(run.path[1], (49.5, -50, 1), rtol=1e-6)
    assert run.kind == "minimum"


def test_strong_coupling_grows_the_error_by_nine_quarters():
    run = solve("x1^2 + x2^2 + 3x1 x2", "coordinate_newton", (1, 1))
    errors = abs(run.path[1:20]).max(axis=1)
    assert_allclose(errors[1:] / errors[:-1], 9 / 4)
    assert run.status == "diverged"


def test_one_sweep_to_the_saddle():
    run = solve("x1^2 - x2^2", "coordinate_newton", (3, 4))
    assert (run.nit, run.kind, run.x.tolist()) == (1, "saddle", [0, 0])


def test_dominance_is_not_necessary():
    problem = Problem("x^2 + y^2 + z^2 + 1.6(x y + y z + x z)")  # definite, with q = 1.6
    assert solve(problem, "coordinate_newton", (1, 2, 3)).kind == "minimum"
    assert solve(problem, "coordinate_newton", (1, 2, 3), update="jacobi").status == "diverged"


def test_the_theorem_is_local():
    run = solve("soft_cone", "coordinate_newton", (1.1, 0.5))
    assert_allclose(run.path[1:3], -(run.path[:2] ** 3))
    assert run.status == "diverged"


def test_without_coupling_the_error_is_squared():
    run = solve("e^x - x + e^y - y", "coordinate_newton", (1, 0.5), digits=60)
    before, after = run.path[5:7, 0]
    assert float(after / before**2) == pytest.approx(1 / 2, rel=1e-3)


def test_a_sweep_needs_no_whole_gradient_or_hessian():
    for n in (10, 100):
        run = solve(catalogue.rosenbrock(n), "coordinate_newton", max_iterations=3)
        assert (run.cost, run.nfev, run.njev, run.nhev) == (3 * 2 * n, 0, 3, 3)


def test_no_curvature_is_singular():
    run = solve("x + y^2", "coordinate_newton", (0, 1))
    assert run.status == "singular"
    assert "no curvature along x" in run.message


@pytest.mark.parametrize("h", [1, [1, 1], "upper"])
def test_the_first_sweep_on_the_papers_quartic(h):
    quartic = catalogue.pastukhov_quartic()
    assert upper_step(quartic, np.zeros(2), 0) == pytest.approx(1)
    run = solve(quartic, "difference_newton", (100, 100), h=h)
    if h != "upper":
        assert_allclose(run.path[1], (66.666111130, 66.665833356), atol=1e-9, rtol=0)
    assert run.kind == "minimum"


def test_h_1_gives_fifteen_digits_on_the_quartic_in_60_sweeps():
    run = solve("pastukhov_quartic", "difference_newton", (100, 100), h=1, tol=0, max_iterations=60)
    assert abs(run.x).max() < 1e-15
    assert run.njev == run.nhev == 0


@pytest.mark.parametrize(("h", "printed"), [(0.1, -4.1663e-4), (1, -0.041325)])
def test_a_fixed_h_biases_the_limit(h, printed):
    run = solve("skewed_bowl", "difference_newton", (1, 0), h=h)
    assert_allclose(run.x - LN2, math.log(h / (2 * math.sinh(h / 2))), rtol=1e-9)
    assert_allclose(run.x - LN2, printed, rtol=2e-5)
    assert run.status == "stalled"
    assert "biases the limit" in run.message


def test_the_best_h_is_near_1e_5():
    errors = {
        h: abs(solve("skewed_bowl", "difference_newton", h=h, tol=0).x - LN2).max()
        for h in (1e-3, 1e-4, 1e-5, 1e-7)
    }
    assert min(errors, key=errors.get) == 1e-5
    assert errors[1e-5] < 5e-11


def test_the_bound_and_the_optimum_for_h():
    bowl, x = catalogue.skewed_bowl(), np.array([LN2, LN2])
    assert upper_step(bowl, x, 0) == pytest.approx(3.873, abs=5e-4)
    value = 4 - 4 * LN2
    assert optimal_step(bowl, x, 0, value) == pytest.approx((12 * 2**-53 * value / 2) ** (1 / 3))
    quadratic = catalogue.coupled()
    assert upper_step(quadratic, x, 0) == optimal_step(quadratic, x, 0, 1) == math.inf


@pytest.mark.parametrize("rule", ["optimal", "adaptive", "upper"])
def test_every_rule_for_h_solves_a_quadratic_and_respects_the_domain(rule):
    assert solve("linear_system", "difference_newton", h=rule).kind == "minimum"
    run = solve("x - ln(x)/100", "difference_newton", 0.008, h=rule)
    assert run.status in ("converged", "stalled")
    assert run.x[0] == pytest.approx(0.01, rel=0.2 if rule == "upper" else 1e-6)


def test_each_coordinate_has_its_own_h():
    first, second = solve("skewed_bowl", "difference_newton", h=(0.5, 0.25)).moves[:2]
    assert first.shapes[0].samples == (-0.5, -0.25, 0, 0.25, 0.5)
    assert second.shapes[0].samples[-1] == 0.25


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"h": 0}, "positive"),
        ({"h": None}, "positive"),
        ({"h": [0.1, math.nan]}, "positive"),
        ({"h": [1, 2, 3]}, "one for each"),
        ({"h": "best"}, "optimal, adaptive, upper"),
        ({"update": "gauss"}, "seidel, jacobi"),
    ],
)
def test_bad_options(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        solve("skewed_bowl", "difference_newton", **options)
