"""Our methods inside `scipy.optimize.minimize`."""

import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.optimize import minimize, rosen, rosen_der, rosen_hess

import workbench as wb
from tests.general_methods import ARRIVING

pytestmark = pytest.mark.filterwarnings("error")
START = [-1.2, 1]


def bowl(x, a, b):
    return np.cosh(x - (a, b)).sum()


def bowl_gradient(x, a, b):
    return np.sinh(x - (a, b))


def bowl_hessian(x, a, b):
    return np.diag(np.cosh(x - (a, b)))


@pytest.mark.parametrize("derivatives", [{}, {"jac": bowl_gradient, "hess": bowl_hessian}])
@pytest.mark.parametrize("name", ARRIVING)
def test_every_method(name, derivatives):
    result = minimize(bowl, [1.4, 1.5], args=(1, 2), method=wb.as_scipy(name), **derivatives)
    assert isinstance(result, optimize.OptimizeResult)
    assert (result.success, result.status) == (True, 0)
    assert_allclose(result.x, (1, 2), atol=1e-6)
    assert_allclose(result.jac, 0, atol=1e-6)
    assert result.fun == pytest.approx(2)


@pytest.mark.parametrize(
    "keywords",
    [
        {"fun": lambda x: (rosen(x), rosen_der(x)), "jac": True},
        {"jac": "3-point"},
        {"jac": rosen_der, "hess": "2-point"},
        {"jac": rosen_der, "hess": optimize.BFGS()},
        {"jac": rosen_der, "hess": lambda x: scipy.sparse.csr_array(rosen_hess(x))},
        {"jac": rosen_der, "hessp": optimize.rosen_hess_prod},
    ],
)
def test_every_way_to_give_derivatives(keywords):
    result = minimize(**{"fun": rosen} | keywords, x0=START, method=wb.as_scipy("damped_newton"))
    assert result.success
    assert_allclose(result.x, 1, atol=1e-7)


def test_the_counts_are_the_calls_made():
    calls = []

    def noting(function):
        return lambda x: calls.append(function) or function(x)

    f, jac, hess = map(noting, (rosen, rosen_der, rosen_hess))
    result = minimize(f, START, jac=jac, hess=hess, method=wb.as_scipy("newton"))
    made = [calls.count(function) for function in (rosen, rosen_der, rosen_hess)]
    assert [result.nfev, result.njev, result.nhev] == made
    assert min(made) >= result.nit > 0


def test_tol_maxiter_and_options():
    method = wb.as_scipy("gradient_descent", step=0.1)
    loose, tight = (minimize(lambda x: x @ x, [1], method=method, tol=tol) for tol in (1e-2, 1e-8))
    assert abs(tight.x[0]) < 1e-8 < 1e-4 < abs(loose.x[0]) < 1e-2
    cut = minimize(lambda x: x @ x, [1], method=method, options={"maxiter": 3, "step": 0.25})
    assert (cut.success, cut.status, cut.nit) == (False, 1, 3)
    assert cut.x[0] == pytest.approx(0.125)


def test_both_styles_of_callback():
    points, results = [], []
    run = minimize(rosen, START, method=wb.as_scipy("newton"), callback=points.append).run
    minimize(
        rosen,
        START,
        method=wb.as_scipy("newton"),
        callback=lambda intermediate_result: results.append(intermediate_result),
    )
    assert_allclose(points, run.path[1:])
    assert_allclose([result.x for result in results], points)
    assert_allclose([result.fun for result in results], [rosen(x) for x in points])


def test_stop_iteration_ends_it_as_it_ends_scipys():
    def stop(intermediate_result):
        raise StopIteration

    ours, theirs = (
        minimize(rosen, START, method=method, callback=stop)
        for method in (wb.as_scipy("bfgs"), "BFGS")
    )
    assert (ours.success, ours.status, ours.nit) == (theirs.success, theirs.status, theirs.nit)


@pytest.mark.parametrize(
    ("f", "success"),
    [
        ("x^2 - y^2", False),
        ("-x^2 - y^2", False),
        ("x^3 + y^2", False),
        ("y^2 - x^4", False),
        ("x^4 + y^2", True),
    ],
)
def test_only_a_minimum_is_a_success(f, success):
    p = wb.Problem(f)
    result = minimize(p.value, [1, 1], jac=p.gradient, hess=p.hessian, method=wb.as_scipy("newton"))
    assert_allclose(result.x, 0, atol=1e-6)
    assert result.success is success


@pytest.mark.parametrize(
    "limits",
    [
        {"bounds": [(0, 1), (0, 1)]},
        {"bounds": optimize.Bounds(0, 1)},
        {"constraints": {"type": "eq", "fun": sum}},
        {"constraints": optimize.LinearConstraint([1, 1], 0, 1)},
    ],
)
def test_bounds_and_constraints_are_refused(limits):
    with pytest.raises(ValueError, match="unconstrained"):
        minimize(rosen, START, method=wb.as_scipy("ravine"), **limits)


def test_mistakes_are_caught_early_and_strange_options_only_warn():
    with pytest.raises(ValueError, match="ravine"):
        wb.as_scipy("ravin")
    with pytest.raises(ValueError, match="floor"):
        wb.as_scipy("ravine", flor="nested")
    with pytest.warns(optimize.OptimizeWarning, match="gtol"):
        assert minimize(rosen, START, method=wb.as_scipy("bfgs"), options={"gtol": 1}).success


def test_it_works_inside_basinhopping():
    local = {"method": wb.as_scipy("bfgs")}
    result = optimize.basinhopping(bowl, [0, 0], 2, minimizer_kwargs=local | {"args": (1, 2)})
    assert_allclose(result.x, (1, 2), atol=1e-6)


def test_scipy_optimize_is_loaded_only_when_needed():
    code = (
        "import sys, workbench; workbench.as_scipy('poll'); print('scipy.optimize' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_no_success_on_peanos_surface():
    """The origin is a minimum along every line, but f < 0 on y = 1.5x²."""

    def f(x):
        return (x[1] - x[0] ** 2) * (x[1] - 2 * x[0] ** 2)

    assert not minimize(f, [0, 0], method=wb.as_scipy("bfgs")).success
