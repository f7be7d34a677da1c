"""Where `as_scipy` must do as SciPy's own methods do."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import workbench as wb

BFGS = wb.as_scipy("bfgs")


@pytest.mark.parametrize(
    "bounds",
    [[(None, None)] * 2, [(-np.inf, None)] * 2, optimize.Bounds(), optimize.Bounds([-np.inf] * 2)],
)
def test_bounds_that_rule_nothing_out(bounds):
    assert optimize.minimize(optimize.rosen, (-1.2, 1), method=BFGS, bounds=bounds).success


@pytest.mark.parametrize("log", [np.log, math.log])
def test_an_undefined_start_is_a_failed_result(log):
    def f(v):
        return v[0] - log(v[0])

    result = optimize.minimize(f, [-1], method=BFGS)
    assert (result.success, result.status, result.nit, result.x.tolist()) == (False, 3, 0, [-1])
    assert math.isnan(result.fun) and "undefined" in result.message
    hops = optimize.basinhopping(f, [2], 10, stepsize=5, minimizer_kwargs={"method": BFGS}, seed=1)
    assert hops.minimization_failures and hops.x[0] == pytest.approx(1)


@pytest.mark.parametrize(("f", "complaint"), [(lambda v: v[2], "IndexError"), (abs, "one real")])
def test_a_bug_is_still_raised(f, complaint):
    with pytest.raises(ValueError, match=complaint):
        optimize.minimize(f, (1, 2), method=BFGS)


@pytest.mark.parametrize(
    "given", [{"hess": optimize.rosen_hess}, {"hessp": optimize.rosen_hess_prod}]
)
def test_the_method_and_its_result_pickle(given):
    method = pickle.loads(pickle.dumps(wb.as_scipy("newton", tol=1e-8)))
    result = optimize.minimize(
        optimize.rosen, (2, 2), method=method, jac=optimize.rosen_der, **given
    )
    copy = pickle.loads(pickle.dumps(result))
    assert_allclose([copy.x, copy.run.solution], np.ones((2, 2)))


def test_a_minimum_at_the_seam_of_two_parabolas_is_a_success():
    result = optimize.minimize(
        lambda v: v[0] ** 2 * (1 if v[0] > 0 else 4), [1.0], method=wb.as_scipy("bfgs")
    )
    assert result.success
