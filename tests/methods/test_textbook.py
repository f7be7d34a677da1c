"""The textbook's methods, against SciPy, closed forms and loops written from the books."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.optimize import rosen, rosen_der, rosen_hess

import workbench as wb

pytestmark = pytest.mark.filterwarnings("error")
BOWL = "x1^2 + 5x2^2 + 25x3^2 + x1 + x2 - x3"
SYSTEM = wb.Problem.from_residuals(["x^2 + y^2 - 9", "x + y - 1"])
ROOT = ((1 + 17**0.5) / 2, (1 - 17**0.5) / 2)


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("conjugate_gradient", {"rule": "fletcher_reeves"}),
        *itertools.product(["dfp", "bfgs"], [{"initial": "identity"}, {}]),
    ],
)
def test_exact_searches_end_a_quadratic_in_n_steps(method, options, digits):
    run = wb.solve(BOWL, method, (1, 1, 1), search="exact", digits=digits, **options)
    assert (run.nit, run.kind) == (3, "minimum")
    assert_allclose(run.x.astype(float), (-0.5, -0.1, 0.02), atol=1e-12)


def armijo_step(x, d):
    t = 1
    while rosen(x + t * d) > rosen(x) + 1e-4 * t * rosen_der(x) @ d:
        t /= 2
    return x + t * d


INVERSE_UPDATES = {
    "dfp": lambda D, s, y: D + np.outer(s, s) / (s @ y) - np.outer(D @ y, D @ y) / (y @ D @ y),
    "bfgs": lambda D, s, y: (
        (P := np.eye(2) - np.outer(s, y) / (s @ y)) @ D @ P.T + np.outer(s, s) / (s @ y)
    ),
}


@pytest.mark.parametrize("method", INVERSE_UPDATES)
def test_quasi_newton_from_the_identity_follows_the_update_of_the_inverse(method):
    path, D = [np.array([-1.2, 1])], np.eye(2)
    for _ in range(6):
        x = path[-1]
        path.append(armijo_step(x, -D @ rosen_der(x)))
        D = INVERSE_UPDATES[method](D, path[-1] - x, rosen_der(path[-1]) - rosen_der(x))
    run = wb.solve("rosenbrock", method, initial="identity", search="backtracking")
    assert_allclose(run.path[:7], path, rtol=1e-8)


def test_fletcher_and_reeves():
    path = [np.array([-1.2, 1])]
    d = -rosen_der(path[0])
    for _ in range(5):
        path.append(armijo_step(path[-1], d))
        old, new = map(rosen_der, path[-2:])
        d = d * (new @ new) / (old @ old) - new
    run = wb.solve("rosenbrock", "conjugate_gradient", rule="fletcher_reeves", shrink=0.5)
    assert_allclose(run.path[:6], path, rtol=1e-10)


@pytest.mark.parametrize("radius", [0.1, 1, 5])
def test_the_trust_region_follows_scipys_dogleg(radius):
    tried = [np.array([-1.2, 1])]
    optimize.minimize(
        rosen,
        tried[0],
        method="dogleg",
        jac=rosen_der,
        hess=rosen_hess,
        callback=tried.append,
        options={"initial_trust_radius": radius},
    )
    rejected = [(a == b).all() for a, b in itertools.pairwise(tried)]
    run = wb.solve("rosenbrock", "trust_region", radius=radius)
    assert [move.trial for move in run.moves[: len(rejected)]] == rejected and any(rejected)
    path = np.delete(tried, np.flatnonzero(rejected), axis=0)
    assert_allclose(run.path[: len(path)], path, rtol=1e-7)


def test_a_trust_region_leaves_an_indefinite_start_and_keeps_to_the_domain():
    assert wb.solve("beale", "trust_region").x == pytest.approx((3, 0.5))
    assert wb.solve("x - ln x", "trust_region", 3, radius=10).x == pytest.approx(1)


def test_golden_section_keeps_the_golden_share_of_its_bracket():
    f = "x^4 - 14x^3 + 60x^2 - 70x"
    run = wb.solve(f, "golden_section", 1, bracket=(0, 2), max_iterations=4)
    brackets = [(0, 1.2361), (0.4721, 1.2361), (0.4721, 0.9443), (0.6525, 0.9443)]
    assert_allclose(run.path[1:, 0], np.mean(brackets, axis=1), atol=1e-4)
    assert run.nfev == 2 + 4


@pytest.mark.parametrize("start", [-30, 0.69, 40])
def test_golden_section_finds_its_own_bracket(start):
    run = wb.solve("e^x - 2x", "golden_section", start)
    assert run.kind == "minimum" and run.x[0] == pytest.approx(math.log(2), abs=1e-7)


def test_a_bracket_without_a_minimum_is_no_convergence():
    assert wb.solve("x^2", "golden_section", 1, bracket=(1, 2)).status == "stalled"
    assert wb.solve("x", "golden_section", 1).status == "diverged"


def test_adam_follows_kingma_and_bas_algorithm():
    x, m, v = np.array([-1.2, 1]), 0, 0
    for k in range(1, 31):
        g = rosen_der(x)
        m, v = 0.9 * m + 0.1 * g, 0.999 * v + 0.001 * g**2
        x = x - 0.05 * m / (1 - 0.9**k) / (np.sqrt(v / (1 - 0.999**k)) + 1e-8)
    for digits in (None, 30):
        run = wb.solve("rosenbrock", "adam", step=0.05, max_iterations=30, digits=digits)
        assert_allclose(run.x.astype(float), x, rtol=1e-10)
    assert wb.solve("x^2", "adam", 1).path[1] == pytest.approx(0.999)


@pytest.mark.parametrize("method", ["newton_raphson", "gauss_newton"])
def test_the_tangents_of_a_circle_and_a_line(method):
    run = wb.solve(SYSTEM, method, (1, 0))
    assert_allclose(run.path[1], (5, -4))
    assert_allclose(run.x, ROOT)
    assert wb.solve(SYSTEM, method, (1, 0), digits=300).order() == pytest.approx(2, abs=0.01)


# Michaelis–Menten rates, whose residuals do not vanish at the best fit.
S, RATE = np.array(
    [[0.04, 0.2, 0.4, 0.6, 1.3, 2.5, 3.7], [0.05, 0.13, 0.09, 0.21, 0.27, 0.27, 0.33]]
)
FIT = wb.Problem.from_data("rate = b1 s/(b2 + s)", {"s": S, "rate": RATE})


def residuals(b):
    return b[0] * S / (b[1] + S) - RATE


def jacobian(b):
    return np.column_stack([S / (b[1] + S), -b[0] * S / (b[1] + S) ** 2])


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("method", ["gauss_newton", "levenberg_marquardt"])
def test_a_fit_agrees_with_scipy(method, digits):
    best = optimize.least_squares(
        residuals, (0.9, 0.2), jacobian, xtol=1e-15, ftol=1e-15, gtol=1e-15
    )
    run = wb.solve(FIT, method, (0.9, 0.2), digits=digits)
    assert run.kind == "minimum"
    assert_allclose(run.x.astype(float), best.x, rtol=1e-7)


def test_levenberg_marquardt_follows_madsen_nielsen_and_tingleff():
    b, mu, nu, tried = np.array([0.1, 3]), 1e-4, 2, []
    for _ in range(9):
        r, J = residuals(b), jacobian(b)
        h = np.linalg.solve(J.T @ J + mu * np.eye(2), -J.T @ r)
        rho = (r @ r - residuals(b + h) @ residuals(b + h)) / (h @ (mu * h - J.T @ r))
        tried.append(b + h)
        if rho > 0:
            b, mu, nu = b + h, mu * max(1 / 3, 1 - (2 * rho - 1) ** 3), 2
        else:
            mu, nu = mu * nu, 2 * nu
    run = wb.solve(FIT, "levenberg_marquardt", (0.1, 3), damping=1e-4, scaled=False)
    assert_allclose([move.end for move in run.moves[:9]], tried, rtol=1e-8)
    assert any(move.trial for move in run.moves[:9])


@pytest.mark.parametrize(
    ("problem", "method", "options", "complaint"),
    [
        ("rosenbrock", "levenberg_marquardt", {}, "needs a system of equations"),
        ("rosenbrock", "golden_section", {}, "needs a function of one variable"),
        ("x^2", "golden_section", {"bracket": (2, 1), "start": 1}, "a < b"),
        ("rosenbrock", "adam", {"beta2": 1}, "beta2"),
    ],
)
def test_what_a_method_needs_is_named(problem, method, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        wb.solve(problem, method, **options)


def test_newton_raphson_points_to_gauss_newton_for_more_equations_than_unknowns():
    assert "gauss_newton" in wb.solve(FIT, "newton_raphson", (1, 1)).message


def test_a_bracket_needs_no_start_and_is_blamed_if_it_holds_no_minimum():
    assert wb.solve("(x - 2)^2", "golden_section", bracket=(0, 5)).x == pytest.approx([2])
    assert "end of the bracket" in wb.solve("(x - 2)^2", "golden_section", bracket=(0, 1)).message


@pytest.mark.parametrize("digits", [None, 30])
def test_gauss_newton_takes_the_shortest_step_when_equations_are_few(digits):
    circle = wb.Problem.from_residuals(["x^2 + y^2 = 1"])
    run = wb.solve(circle, "gauss_newton", (3, 4), digits=digits)
    assert_allclose(run.x.astype(float), [0.6, 0.8])
