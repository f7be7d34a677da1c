"""Python functions, SymPy objects and starts, in the forms that people write them."""

import functools
import math

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

from workbench import Problem, solve, theory

pytestmark = pytest.mark.filterwarnings("error")

x, y, i, j, n = sympy.symbols("x y i j n")


def bowl(a, b):
    return (a - 2) ** 2 + b**2


def shifted_bowl(a, b, centre):
    return (a - centre) ** 2 + b**2


def passing_on(f):
    return functools.wraps(f)(lambda *arguments: f(*arguments))


class Bowl:
    def __call__(self, a, b, *, centre=2):
        return shifted_bowl(a, b, centre)


@pytest.mark.parametrize(
    ("f", "names"),
    [
        (bowl, "a b"),
        (Bowl(), "a b"),
        (Bowl().__call__, "a b"),
        (passing_on(bowl), "a b"),
        (functools.cache(bowl), "a b"),
        (np.vectorize(bowl), "x1 x2"),
        (functools.partial(shifted_bowl, centre=2), "a b"),
        (lambda a, b, centre=2: math.cosh(a - centre) + (b * b if b > 0 else 4 * b * b), "a b"),
        (lambda a, b: (a - 2) ** 2 + ((b > 0) - (b < 0)) * b * abs(b), "a b"),
        (sympy.lambdify((y, x), bowl(y, x)), "y x"),
        (lambda a=0, b=0: bowl(a, b), "x1 x2"),
        (lambda *v: sum((a - b) ** 2 for a, b in zip(v, (2, 0), strict=True)), "x1 x2"),
        # These take one vector.
        (lambda v, centre=2: shifted_bowl(*v, centre), "x1 x2"),
        (lambda *arguments: bowl(*arguments[0]), "x1 x2"),
        (functools.wraps(bowl)(lambda v: bowl(*v)), "x1 x2"),
        (functools.partial(lambda centre, v: shifted_bowl(*v, centre), 2), "x1 x2"),
        (sympy.lambdify([(x, y)], bowl(x, y)), "x1 x2"),
    ],
)
def test_functions_of_two_variables(f, names):
    run = solve(f, "damped_newton", (3, 1))
    assert run.problem.function is f and run.problem.variables == tuple(names.split())
    assert_allclose(run.x, (2, 0), atol=1e-4)


@pytest.mark.parametrize(
    ("f", "name", "minimum"),
    [
        (lambda t: math.exp(t) - 2 * t, "t", math.log(2)),
        (lambda t: t - math.log(t) / 2, "t", 0.5),
        (lambda t: t * t if t > 0.9 else math.pow(t, 2), "x1", 0),
        (lambda t: np.linalg.norm([t - 3, 2]), "t", 3),
        (lambda v: math.exp(v[0]) - 2 * v[0], "x1", math.log(2)),
        (np.cosh, "x1", 0),
        (math.cos, "x", math.pi),
    ],
)
def test_functions_of_one_variable(f, name, minimum):
    run = solve(f, "damped_newton", 1)
    assert (run.kind, run.x[0]) == ("minimum", pytest.approx(minimum, abs=1e-8))
    assert run.problem.variables == (name,)


def test_a_setting_is_never_taken_for_a_coordinate():
    with pytest.raises(ValueError, match="one real number"):
        solve(lambda v, a=2: (v - a) ** 2, "newton", (1, 1))


def test_scalars_outside_the_domain():
    assert math.isnan(Problem(lambda t: math.log(t)).value(-1))
    assert math.isnan(Problem(lambda a, b: math.exp(a**0.5) + b).value((-1, 0)))
    assert Problem(lambda a, b: 1 / (1 + a**400) + b).value((10, 0)) == 0
    with pytest.raises(ValueError, match=r"math domain error|positive input"):
        solve(lambda t: math.log(t), "newton", -1)


def test_derivatives_are_written_in_the_same_ways():
    two = Problem(bowl, gradient=lambda a, b: (2 * a - 4, 2 * b), hessian=lambda v: 2 * np.eye(2))
    assert solve(two, "newton", (3, 1)).path[1].tolist() == [2, 0]
    one = Problem(math.cosh, gradient=math.sinh, hessian=lambda t: math.cosh(t))
    assert solve(one, "newton", 1).path[1, 0] == pytest.approx(1 - math.tanh(1), rel=1e-15)


def test_scalars_in_many_digits():
    run = solve(lambda a, b: np.exp(a) - 2 * a + b**2, "newton", (1, 1), digits=60)
    assert abs(np.exp(run.x[0]) - 2) < 1e-40
    with pytest.raises(ValueError, match="rounds to floats"):
        solve(lambda t: math.exp(t) - 2 * t, "newton", 1, digits=60)


def test_scalars_in_a_comparison():
    problems = [(bowl, (3, 1)), (lambda t: math.cosh(t), 1)]
    assert np.isfinite(theory.compare(["bfgs", "scipy:BFGS"], problems).costs).all()


COLUMN, CENTRE = np.array([[3.0], [2.0]]), np.array([1, 4])


@pytest.mark.parametrize(
    "f",
    [
        lambda v: np.sum((v - CENTRE) ** 2),
        lambda v: np.sum((v - CENTRE[:, None]) ** 2),
        lambda v: (v - CENTRE[:, None]).T @ (v - CENTRE[:, None]),
        lambda v: (v[0, 0] - 1) ** 2 + (v[1, 0] - 4) ** 2,
        lambda a, b: (a - 1) ** 2 + (b - 4) ** 2,
        Problem(
            lambda v: np.sum(v * v) - 2 * CENTRE @ v, gradient=lambda v: 2 * (v - CENTRE[:, None])
        ),
    ],
)
def test_a_column_is_one_point(f):
    assert_allclose(solve(f, "newton", COLUMN).x, CENTRE, rtol=1e-7)


def test_a_column_that_could_be_several_starts():
    with pytest.raises(ValueError, match=r"one point, give start=\(3, 2\)"):
        solve(lambda v: np.sum((v - 1) ** 2), "poll", COLUMN)
    assert solve(lambda v: bowl(v[0], v[1]), "poll", COLUMN).x.shape == (2,)
    assert solve(lambda v: np.sum((v - 1) ** 2), "poll", [[3], [2], [0]]).x.shape == (1,)
    assert solve(lambda t: math.cosh(t), "poll", [1, 0.5, 0.2]).n_starts == 3


def test_a_start_by_scipys_name_points_to_ours():
    for problem in ("x^2 + y^2", "rosenbrock", bowl):
        with pytest.raises(ValueError, match="start="):
            solve(problem, "newton", x0=(1, 1))


def test_one_of_scipys_methods_by_name():
    run = solve(bowl, "scipy:bfgs", (3, 1))
    assert (run.method, run.kind) == ("scipy:BFGS", "minimum")


X, V, Q = sympy.MatrixSymbol("x", 2, 1), sympy.IndexedBase("x"), sympy.Matrix([[2, 1], [1, 4]])
XY = sympy.Matrix([x, y])


@pytest.mark.parametrize(
    ("f", "names", "value"),
    [
        (sympy.Lambda((y, x), y**2 + x), ("y", "x"), 7),
        (sympy.Lambda((x, y), y**2), ("x", "y"), 9),
        (XY.T * Q * XY / 2, ("x", "y"), 28),
        (X.T * Q * X / 2, ("x[0]", "x[1]"), 28),
        ((X.T * Q * X)[0, 0] / 2, ("x[0]", "x[1]"), 28),
        (sympy.Trace(X * X.T), ("x[0]", "x[1]"), 13),
        (sympy.Lambda(X, X[1, 0] ** 2), ("x[0]", "x[1]"), 9),
        (sympy.Lambda(V, V[0] * V[1]), ("x[0]", "x[1]"), 6),
        (sympy.Sum((V[i] - 2 * i) ** 2, (i, 1, 2)), ("x[1]", "x[2]"), 1),
        (sympy.Sum(V[i] * V[j], (j, 0, i), (i, 0, 1)), ("x[0]", "x[1]"), 19),
        (sympy.Sum(Q[i, i] * X[i, 0], (i, 0, 1)), ("x[0]", "x[1]"), 16),
        (1 + sympy.Product(V[i], (i, 0, 1)), ("x[0]", "x[1]"), 7),
    ],
    ids=str,
)
def test_sympy_means_what_it_denotes(f, names, value):
    problem = Problem(f)
    assert (problem.variables, problem.value((2, 3))) == (names, value)


@pytest.mark.parametrize(
    ("f", "complaint"),
    [
        (XY, "2 entries"),
        (Q * X, "2 entries"),
        (x < 1, "neither an expression nor an equation"),
        (sympy.Sum(V[i], (i, 0, n)), "whole numbers"),
        (sympy.Sum(V[0] * i, (i, 0, 10**9)), "10,000 terms"),
        (sympy.Trace(sympy.MatrixSymbol("A", n, n)), "definite size"),
    ],
    ids=str,
)
def test_sympy_that_is_no_function(f, complaint):
    with pytest.raises(ValueError, match=complaint):
        Problem(f)


@pytest.mark.parametrize(
    "system",
    [
        lambda a, b: (a**2 + b**2 - 4, a - b),
        lambda v: np.array([v @ v - 4, v[0] - v[1]]),
        [lambda a, b: a**2 + b**2 - 4, lambda v: v[0] - v[1]],
        ["x^2 + y^2 = 4", "x = y"],
        ["a^2 = 4 - b^2", "a = b"],
        [r"‖x‖^2 = 4", "r = x_1 - x_2"],
        [sympy.Eq(x**2 + y**2, 4), x - y],
        sympy.Matrix([x**2 + y**2 - 4, x - y]),
        sympy.Eq(sympy.Matrix([x**2 + y**2, x]), sympy.Matrix([4, y])),
        sympy.Lambda((x, y), (x**2 + y**2 - 4, x - y)),
    ],
)
def test_every_way_to_give_a_system(system):
    problem = Problem.from_residuals(system)
    assert problem.residuals((1, 2)).tolist() == [1, -1]
    assert problem.value((1, 2)) == 1
    assert_allclose(problem.jacobian((1, 2)), [[2, 4], [1, -1]])
    assert_allclose(problem.gradient((1, 2)), [1, 5])
    run = solve(problem, "damped_newton", (1, 2), digits=40)
    assert run.kind == "minimum" and abs(run.x**2 - 2).max() < 1e-25


def test_residuals_outside_the_domain_and_of_the_wrong_kind():
    problem = Problem.from_residuals(lambda a, b: [math.log(a), b**0.5])
    assert problem.residuals((1, 4)).tolist() == [0, 2]
    assert np.isnan(problem.residuals((-1, 4))).tolist() == [True, True]
    assert np.isnan(problem.residuals((1, -4))).tolist() == [False, True]
    with pytest.raises(ValueError, match="list of real numbers, not None"):
        solve(Problem.from_residuals(lambda v: None), "newton", (1, 2))


def test_x0_is_pointed_to_start_even_if_the_problem_has_no_start():
    with pytest.raises(ValueError, match="x0= is called start="):
        solve("x^2 + y^2", x0=(1, 1))


def test_a_slip_that_vanishes_at_the_start_and_at_the_end_is_found():
    problem = Problem(
        lambda x, y: 100 * (y - x * x) ** 2 + (1 - x) ** 2,
        gradient=lambda x, y: (-200 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)),
    )
    run = solve(problem, "newton", (0, 0))
    assert "gradient disagrees with f in entry [0]" in run.message
    assert run.kind == "minimum"


def test_a_slip_across_the_path_does_not_make_a_saddle_a_minimum():
    problem = Problem(lambda x, y: x * x - y * y, gradient=lambda x, y: (2 * x, 2 * y))
    run = solve(problem, "gradient_descent", (1, 0))
    assert run.status == "stalled"
    assert "entry [1]" in run.message


@pytest.mark.parametrize("name", ["gradient", "hessian"])
def test_an_error_in_a_supplied_derivative_is_quoted(name):
    problem = Problem(lambda v: v @ v, **{name: lambda v: np.ones(3) @ v})
    assert (
        f"{name} raises valueerror at (1, 2): matmul"
        in solve(problem, "newton", (1, 2)).message.lower()
    )
