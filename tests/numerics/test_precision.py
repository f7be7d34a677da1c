"""Runs with `digits=`, and the linear algebra and wording that serve both arithmetics."""

import math
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

from workbench import Problem, solve, solve_linear
from workbench.numerics import precision
from workbench.numerics.linalg import Singular, principal_curvatures
from workbench.text import wording

pytestmark = pytest.mark.filterwarnings("error")

EXACT = mpmath.MPContext()
EXACT.dps = 1600


def digits_right(number, exact):
    error = abs(EXACT.mpf(number) - exact)
    return -EXACT.log10(error) if error else math.inf


@pytest.mark.parametrize(
    "method",
    [
        *["ravine", "ravine_pairs", "ravine_blocks", "coordinate_newton"],
        *["gradient_descent", "newton", "damped_newton"],
    ],
)
def test_the_digits_asked_for_are_reached(method):
    run = solve("skewed_bowl", method, digits=50)
    assert run.kind == "minimum"
    assert min(digits_right(x, EXACT.ln2) for x in run.x) >= 44


def test_differences_reach_two_thirds_of_them():
    run = solve("skewed_bowl", "difference_newton", digits=60)
    assert run.kind == "minimum"
    assert digits_right(run.x[0], EXACT.ln2) >= 38


def test_1500_digits():
    assert digits_right(solve("cos x", "newton", 3, digits=1500).x[0], EXACT.pi) >= 1493


@pytest.mark.parametrize(
    ("problem", "exact"),
    [
        (Problem("(x - 0.1)^2"), EXACT.mpf(1) / 10),
        (Problem("(x - pi)^2"), EXACT.pi),
        (Problem("(x - e sqrt(2)/3)^2"), EXACT.e * EXACT.sqrt(2) / 3),
        (Problem("(x - c)^2", parameters={"c": 0.1}), EXACT.mpf(1) / 10),
        (Problem((sympy.Symbol("x") - 0.1) ** 2), EXACT.mpf(1) / 10),
        (Problem((sympy.Symbol("x") - sympy.EulerGamma) ** 2), EXACT.euler),
        (Problem("10^400 (x - 1/3)^2"), EXACT.mpf(1) / 3),
        (Problem.from_gradient(["e^x - 2"]), EXACT.ln2),
    ],
)
def test_constants_have_all_their_digits(problem, exact):
    assert digits_right(solve(problem, "newton", 1, digits=80).x[0], exact) >= 73


def test_starts_and_options_are_read_as_decimals():
    run = solve("x^2", "gradient_descent", 0.1, step=0.1, digits=50, max_iterations=1)
    assert digits_right(run.x[0], EXACT.mpf("0.08")) >= 50
    text = "0." + "123456789" * 5
    assert digits_right(solve("x^2", "newton", text, digits=50).path[0, 0], EXACT.mpf(text)) >= 50


def test_a_plain_function_computes_in_the_digits_of_its_argument():
    run = solve(lambda x: np.exp(x[0]) - 2 * x[0], "newton", 1, digits=60)
    assert run.kind == "minimum"
    assert digits_right(run.x[0], EXACT.ln2) >= 40


@pytest.mark.parametrize("f", [lambda x: math.exp(x[0]) - 2 * x[0], lambda x: float(x[0] ** 2)])
def test_a_function_that_rounds_to_floats_is_refused(f):
    with pytest.raises(ValueError, match="rounds to floats"):
        solve(f, "newton", 1, digits=60)


@pytest.mark.parametrize(
    ("f", "method", "start", "ending"),
    [
        ("x - ln x", "newton", 3, "left_domain"),
        ("x + y^2", "newton", (0, 1), "singular"),
        ("x + y^2", "ravine", (0, 1), "diverged"),
        ("|x| + y^2", "ravine", (1.1, 1), "stalled"),
        ("x^3", "newton", 1, "degenerate"),
        ("x^2 - y^2 + y^4", "newton", (1, 0.1), "saddle"),
    ],
)
def test_endings_are_those_of_floats(f, method, start, ending):
    run = solve(f, method, start, digits=30)
    assert (run.kind or run.status) == ending
    assert "<table" in run._repr_html_()


def test_the_global_precision_is_neither_used_nor_changed():
    during = set()
    with mpmath.workdps(7):
        run = solve("skewed_bowl", digits=90, callback=lambda x: during.add(mpmath.mp.dps))
        assert during == {mpmath.mp.dps} == {7}
    assert digits_right(run.x[0], EXACT.ln2) >= 84


def test_threads_with_different_digits_share_a_problem():
    problem, wanted = Problem("e^x - 2x + (x - y)^2"), [30, 200, 30, 90] * 2
    with ThreadPoolExecutor(4) as pool:
        runs = pool.map(lambda digits: solve(problem, "ravine", (1, 0), digits=digits), wanted)
    for digits, run in zip(wanted, runs, strict=True):
        assert digits - 7 <= digits_right(run.x[1], EXACT.ln2) <= digits + 4


@pytest.fixture(params=[None, 30], ids=["floats", "digits"])
def array(request):
    context = request.param and precision.context(request.param)
    return lambda values: precision.to_array(values, context)


def test_a_badly_scaled_matrix_is_not_singular(array):
    units = np.array([1e-20, 1, 1e15])
    matrix = array([[1, 1, 2], [1, 1, 3], [2, 3, 1]] / units / units[:, None])
    x = solve_linear(matrix, matrix @ array(units))
    assert_allclose(x.astype(float), units)


@pytest.mark.parametrize(
    "matrix", [[[0.1, 0.2], [0.3, 0.6]], [[0, 0], [0, 1]], [[math.nan]], [[0]]]
)
def test_singular_matrices(array, matrix):
    with pytest.raises(Singular):
        solve_linear(array(matrix), array([1] * len(matrix)))


def test_two_equations_in_any_units_are_solved_as_in_exact_arithmetic():
    random = np.random.default_rng(2)
    for _ in range(50):
        rows, columns = 10 ** random.uniform(-100, 100, 2), 10 ** random.uniform(-3, 3, 2)
        matrix = random.normal(size=(2, 2)) * rows[:, None] * columns
        b = random.normal(size=2) * rows
        A, B = (sympy.Matrix(given).applyfunc(sympy.Rational) for given in (matrix, b))
        assert_allclose(solve_linear(matrix, b), list(map(float, A.LUsolve(B))), rtol=1e-11)


@pytest.mark.parametrize("entry", [math.nan, math.inf])
@pytest.mark.parametrize("place", range(4))
def test_a_matrix_is_undefined_if_any_entry_is(array, entry, place):
    matrix = np.eye(2)
    matrix.flat[place] = entry
    with pytest.raises(Singular, match="the Hessian is undefined"):
        solve_linear(array(matrix), array([1, 1]), "the Hessian")


def test_principal_curvatures_keep_a_tiny_eigenvalues_sign(array):
    hessian = array([[1e12, 2], [2, 1e-12]])
    curvatures, directions = principal_curvatures(hessian)
    assert_allclose(curvatures.astype(float), [-1, 3])
    assert_allclose(
        (directions.T @ hessian @ directions).astype(float), np.diag([-1, 3]), atol=1e-14
    )


def test_sizes_and_finiteness(array):
    assert precision.relative_size(array([0.5, 100]), array([0.1, 1000])) == 0.5
    assert not precision.is_finite(precision.relative_size(array([math.nan, 1]), array([1, 1])))
    assert precision.is_finite(array([1e308, 1e308]))
    assert not precision.is_finite(array([math.inf, -math.inf]))


def test_numbers_past_the_range_of_floats():
    tiny = -precision.context(30).mpf("1.25e-1500")
    assert wording.number(tiny) == "−1.25e−1500"
    assert precision.log10(tiny) == pytest.approx(math.log10(1.25) - 1500)


def test_wording(array):
    assert wording.point(array([-0.0, -1.5e-7, 123456])) == "(0, −1.5e−7, 1.235e5)"
    assert wording.point(array(range(9))) == "(0, 1, 2, 3, 4, 5, …)"
