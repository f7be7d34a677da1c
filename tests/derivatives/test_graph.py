"""Derivatives of every function the parser knows, and of formulas at its limits."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

from workbench import Problem, solve
from workbench.derivatives import graph
from workbench.formula.vocabulary import ARITY
from workbench.numerics import precision

pytestmark = pytest.mark.filterwarnings("error")

HUNDRED = [f"x{i}" for i in range(1, 101)]


def in_digits(point):
    return precision.to_array(point, precision.context(30))


def nested(pattern, depth):
    text = "x"
    for _ in range(depth):
        text = pattern.replace("#", text)
    return text


@pytest.mark.parametrize("name", ARITY)
def test_every_function_in_every_arithmetic(name):
    """The reference is SymPy's value, differenced by mpmath."""
    problem = Problem(f"{name}({', '.join(['x y', 'x + y'][: min(ARITY[name][1], 2)])})")
    point = np.array([0.6, 0.9] if math.isfinite(problem.value((0.6, 0.9))) else [1.6, 0.9])
    f = sympy.lambdify(sympy.symbols("x y", real=True), problem.expression, "mpmath")
    for indices in [(), (0,), (0, 1), (1, 1)]:
        expected = float(mpmath.diff(f, point.tolist(), (indices.count(0), indices.count(1))))
        found = [problem.partial(point, *indices), problem.partial(in_digits(point), *indices)]
        found.append(problem.sample(point, *indices))
        assert_allclose(np.array(found, dtype=float), expected, rtol=1e-12, atol=1e-14)
    awkward = np.array([[-2, 1], [0, 0], [1, 1], [1e200, 1e200], [-30, 30]])
    for x, sampled in zip(awkward, problem.sample(awkward), strict=True):
        value = problem.value(x)
        assert value == pytest.approx(sampled) or not math.isfinite(value)
        assert problem.hessian(x).shape == problem.hessian(in_digits(x)).shape == (2, 2)


LARGE = {
    "sines": nested("sin(#)", 100),
    "mixed": nested("sin(2 - y/(2 + #))", 49),
    "fraction": nested("1/(1 + #)", 100),
    "horner": nested("(1 + x #)", 100),
    "tower": "x^" * 99 + "x",
    "moduli": nested("abs(y - #)", 100),
    "20,000 characters": "+".join(f"x^{k}" for k in range(1, 3000)).ljust(20_000),
    "product of 100": " ".join(f"({name} + 0.5)" for name in HUNDRED),
    "norm of 100": f"sqrt({' + '.join(f'{name}^2' for name in HUNDRED)})",
}


@pytest.mark.parametrize("name", LARGE)
def test_formulas_at_the_limits(name):
    problem = Problem(LARGE[name])
    x = np.linspace(0.45, 0.55, len(problem.variables))
    precise, step = in_digits(x), in_digits(np.ones(len(x))) / 10**10
    ahead, here, behind = (problem.value(precise + step * side) for side in (1, 0, -1))
    assert_allclose([problem.value(x), problem.sample(x)], float(here), rtol=1e-11)
    slope, curvature = (ahead - behind) * 10**10 / 2, (ahead - 2 * here + behind) * 10**20
    assert problem.gradient(x).sum() == pytest.approx(float(slope), abs=1e-12)
    assert problem.hessian(x).sum() == pytest.approx(float(curvature), abs=1e-7)
    assert solve(problem, "gradient_descent", x, step=1e-3, max_iterations=2).nit == 2
    assert problem.latex().startswith("f(")
    assert repr(problem).startswith("Problem(f(")


def test_deep_formulas_with_parameters_or_as_systems():
    problem = Problem(LARGE["moduli"], parameters={"y": 2})
    assert Problem(problem.expression).value(0.5) == problem.value(0.5) == 0.5
    assert Problem.from_gradient([LARGE["fraction"]]).value(2) == pytest.approx(math.sqrt(5) - 1)
    assert Problem.from_residuals([LARGE["moduli"]]).value((0.5, 2)) == 0.5**2 / 2


@pytest.mark.parametrize(
    ("pattern", "step"),
    [("1 - 0.5sin(#)", lambda x: 1 - math.sin(x) / 2), ("1 + cbrt(#)", lambda x: 1 + math.cbrt(x))],
)
def test_the_deepest_systems_whatever_sympy_has_cached(pattern, step):
    expected, system = 0.5, [nested(pattern, 100)]
    for _ in range(100):
        expected = step(expected)
    for _ in range(2):
        squares, potential = Problem.from_residuals(system), Problem.from_gradient(system)
        assert squares.residuals(0.5)[0] == potential.gradient(0.5)[0] == pytest.approx(expected)
        for problem in (squares, potential):
            assert problem.latex() and repr(problem) and not problem.written()
        sympy.Add.__new__.cache_clear()
        sympy.Function.__new__.cache_clear()
        sympy.core.function.Application.__new__.cache_clear()


@pytest.mark.parametrize("f", ["10^400 x^2", nested("exp(#)", 100)])
def test_past_the_range_of_floats(f):
    assert Problem(f).sample(np.ones((1, 1))).tolist() == [math.inf]
    with pytest.raises(ValueError, match="too large"):
        solve(f, "newton", 1)


def test_a_tower_too_high_even_for_mpmath_is_infinite():
    assert Problem(nested("exp(#)", 100)).value(in_digits([1])) == math.inf


def test_oversized_derivatives_are_refused_before_any_is_taken(monkeypatch):
    monkeypatch.delattr(graph.Graph, "derivative")
    with pytest.raises(ValueError, match="more than 500,000 operations"):
        solve(nested("sin(#)", 99).replace("x", " ".join(HUNDRED)), "ravine", np.ones(100))


def test_higher_derivatives_cannot_pile_up_without_limit(monkeypatch):
    monkeypatch.setattr(graph, "MAX_NODES", 200)
    with pytest.raises(ValueError, match="more than 200 operations"):
        Problem(nested("sin(#)", 20)).partial(1, *[0] * 6)


def test_a_hundred_dense_squares_are_within_the_limit():
    x = sympy.symbols(HUNDRED)
    hessian = Problem(sum(sum(x[: i + 1]) ** 2 for i in range(100))).hessian(np.ones(100))
    assert_allclose(hessian, 2 * (100 - np.maximum.outer(range(100), range(100))))
