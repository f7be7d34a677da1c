"""Making problems, and their values and derivatives."""

import math

import numpy as np
import pytest
import scipy.optimize
import scipy.special
import sympy
from numpy.testing import assert_allclose

from workbench import Problem, solve
from workbench.derivatives.compiled import Compiled

pytestmark = pytest.mark.filterwarnings("error")

x, y = sympy.symbols("x y")
ROSEN = scipy.optimize.rosen, scipy.optimize.rosen_der, scipy.optimize.rosen_hess


@pytest.mark.parametrize(
    ("problem", "accuracy"),
    [
        (Problem("100(y - x^2)^2 + (1 - x)^2"), 1e-15),
        (Problem(100 * (y - x**2) ** 2 + (1.0 - x) ** 2), 1e-15),
        (Problem(sympy.Poly(100 * (y - x**2) ** 2 + (1 - x) ** 2)), 1e-14),
        (Problem.from_residuals(["sqrt(200)(y - x^2)", "sqrt(2)(1 - x)"]), 1e-14),
        (Problem(ROSEN[0]), 1e-7),
        (Problem(ROSEN[0], gradient=ROSEN[1]), 1e-11),
        (Problem(ROSEN[0], gradient=ROSEN[1], hessian=ROSEN[2]), 0),
    ],
)
def test_every_way_to_give_rosenbrock(problem, accuracy):
    point = np.array([-1.2, 1])
    for ours, scipys in zip([problem.value, problem.gradient, problem.hessian], ROSEN, strict=True):
        assert_allclose(ours(point), scipys(point), rtol=accuracy)
    assert problem.slope(point, 1) == pytest.approx(-88)
    assert problem.curvature(point, 0) == pytest.approx(1330)
    assert problem.partial(point, 0, 1, 0) == pytest.approx(-400, rel=1e-5)
    assert_allclose(problem.sample(np.array([[point, (1, 1)]])), [[24.2, 0]], atol=1e-12)
    assert_allclose(problem.sample(np.array([point, point]), 1, 1), [200, 200], rtol=1e-6)
    assert_allclose(solve(problem, "ravine", point).x, (1, 1), atol=1e-9)


@pytest.mark.parametrize(
    ("f", "variables", "expected"),
    [
        ("x10 + x2", None, ("x2", "x10")),
        ("f(b, a) = a + b", None, ("b", "a")),
        ("x + y", "y, x", ("y", "x")),
        (x + y, [y, x], ("y", "x")),
        (x**2, ["x", "y"], ("x", "y")),
        (sympy.IndexedBase("a")[1] * sympy.IndexedBase("a")[0], None, ("a[0]", "a[1]")),
    ],
)
def test_the_order_of_variables(f, variables, expected):
    assert Problem(f, variables).variables == expected


def test_a_symbols_name_is_never_run(capsys):
    problem = Problem(sympy.Symbol("print('ran')") ** 2 + sympy.sin(sympy.Symbol("lambda")))
    assert problem.gradient((0, 3)).tolist() == [1, 6]
    assert not capsys.readouterr().out


K = sympy.Symbol("k", integer=True)


@pytest.mark.parametrize(
    ("f", "minimum"),
    [
        ((abs(sympy.log(x)) - 1) ** 2, 1 / math.e),
        (sympy.re(x - 1) ** 2 + sympy.im(x), 1),
        (sympy.gamma(x), 1.461632144968362),
        (sympy.factorial(x), 0.461632144968362),
        (sympy.besselj(0, x), scipy.special.jn_zeros(1, 1)[0]),
        ((sympy.LambertW(x) - 1) ** 2, math.e),
        (sympy.Piecewise((x * sympy.log(x), x > 0), (0, True)), 1 / math.e),
        (sympy.Piecewise((x + abs(sympy.log(x / 2)), x > 0), (sympy.Max(x, -1), True)), 1),
        (sympy.Heaviside(x) * (x - 2) ** 2, 2),
        (sympy.Sum((x - K) ** 2, (K, 1, 4)), 2.5),
        (sympy.Derivative(x**3 - 3 * x**2, x), 1),
    ],
    ids=str,
)
def test_sympy_beyond_the_parser(f, minimum):
    problem = Problem(f)
    for digits in (None, 20):
        run = solve(problem, "damped_newton", 0.75, digits=digits)
        assert run.kind == "minimum"
        assert float(run.x[0]) == pytest.approx(minimum)
    exact = [float(f.doit().subs(x, at)) for at in (0.5, 1.5)]
    assert_allclose(problem.sample(np.array([[0.5], [1.5]])), exact)


def test_a_derivative_that_sympy_lacks_is_refused():
    with pytest.raises(ValueError, match="Cannot compute"):
        Problem(sympy.Mod(x, 3)).gradient(1)


@pytest.mark.parametrize(
    ("f", "keywords", "complaint"),
    [
        (3, {}, "not int"),
        (sympy.Eq(x, 1), {}, "must be a formula"),
        (sympy.Integer(3), {}, "from 1 to 100 variables"),
        (sympy.I * x, {}, "real and finite"),
        (sympy.Function("g")(x), {}, "functions that SymPy defines"),
        (x + y, {"variables": ["x"]}, "leaves out y"),
        (sum(sympy.symbols("x:101")), {}, "from 1 to 100 variables"),
        ("x + y", {"variables": ["x", "x"]}, "different names"),
        ("x^2", {"gradient": abs}, "exact derivatives"),
        ("x^2", {"parameters": {"c": 1}}, "does not occur"),
        ("c x^2", {"parameters": {"c": math.nan}}, "finite number"),
        ("c x^2", {"parameters": ["c"]}, "names and values"),
        (sum, {"parameters": {"c": 1}}, "needs a formula"),
        (sum, {"gradient": [1, 1]}, "must be functions"),
    ],
)
def test_bad_problems(f, keywords, complaint):
    with pytest.raises(ValueError, match=complaint):
        Problem(f, **keywords)


@pytest.mark.parametrize(
    ("problem", "complaint"),
    [
        (lambda v, data: v[0] + data, "one coordinate in each"),
        (lambda a, b, c: a, "each of a, b, c"),
        (lambda v: v, "one real number"),
        (lambda v: None, "one real number"),
        (lambda v: v[2], "IndexError"),
        (Problem(sum, gradient=lambda v: [1]), r"shape \(2,\)"),
    ],
)
def test_bad_plain_functions(problem, complaint):
    with pytest.raises(ValueError, match=complaint):
        solve(problem, "newton", (1, 2))


def test_bad_points_and_indices():
    problem = Problem("x y")
    with pytest.raises(ValueError, match="each of x, y"):
        problem.value((1, 2, 3))
    with pytest.raises(ValueError, match="must hold x, y"):
        problem.sample(np.ones((2, 3)))
    with pytest.raises(ValueError, match="from 0 to 1"):
        problem.slope((1, 2), 2)


def test_a_function_may_change_its_argument():
    def f(v):
        v -= 1
        return v @ v

    assert_allclose(solve(f, "newton", (3, 4)).x, (1, 1))


def test_differences_stay_inside_the_domain():
    assert Problem(lambda v: math.log(v[0])).gradient(1e-4)[0] == pytest.approx(1e4, rel=1e-3)


@pytest.mark.parametrize(
    ("f", "at", "value"),
    [
        ("ln x", -1, math.nan),
        ("|x^(1/4)|", -8, math.nan),
        ("1/(1 + e^x)", 800, 0),
        ("-e^x", 800, -math.inf),
        ("coth x", 800, 1),
        ("f(x) = 3", 1, 3),
    ],
)
def test_values_at_the_edges(f, at, value):
    problem = Problem(f)
    assert_allclose([problem.value(at), *problem.sample(np.full((2, 1), at))], [value] * 3)


def test_counts():
    problem = Problem("x y z")
    for evaluate in (problem.value, problem.gradient, problem.hessian):
        evaluate((1, 2, 3))
    problem.sample(np.ones((5, 3)))
    counts = problem.counts
    assert (counts.values, counts.gradients, counts.hessians, counts.cost) == (1, 1, 1, 1 + 3 + 6)


def test_derivatives_are_compiled_once_and_only_when_needed(monkeypatch):
    sizes, compile_them = [], Compiled.__init__

    def counted(self, expressions):
        sizes.append(len(expressions))
        compile_them(self, expressions)

    monkeypatch.setattr(Compiled, "__init__", counted)
    problem = Problem("e^x + c x^2 y^2 + e^-y", parameters={"c": 1})
    assert sizes == []
    solve(problem, "gradient_descent", (1, 1), max_iterations=0)
    assert sizes == [1, 2, 3]  # f, then the gradient, then the Hessian for the verdict
    for c in (2, 3):
        solve(problem.with_parameters(c=c), "newton", (1, 1), digits=20, max_iterations=3)
        problem.sample(np.ones((4, 2)))
    assert sizes == [1, 2, 3]


def test_parameters():
    problem = Problem("x^p + c y", parameters={"p": 2, "c": 0.1})
    other = problem.with_parameters(p=3)
    assert problem.variables == ("x", "y")
    assert (problem.value((2, 0)), other.value((2, 0))) == (4, 8)
    assert problem.hessian((0, 0))[0, 0] == 2
    assert repr(other) == "Problem(f(x, y) = x**3 + y/10)"
    assert "p = 3" in other._repr_latex_()
    with pytest.raises(ValueError, match="Unknown parameter 'q'"):
        problem.with_parameters(q=1)


def test_typed_text_is_shown_in_its_own_order():
    assert Problem("y + c x", parameters={"c": 2}).latex() == "f(x, y) = y + c x"
    half_square = r"\frac{1}{2} \left(%s\right)^{2}"
    shown = f"f(x, y) = {half_square % 'y - x'} + {half_square % '1 - x'}"
    assert Problem.from_residuals(["y - x", "1 - x"]).latex() == shown


def test_what_is_written_reads_back():
    assert Problem(Problem(sympy.E * x**2).written()).value(1) == math.e


def test_residuals():
    problem = Problem.from_residuals(["x^2 + y^2 - r", "x - y", "1"], parameters={"r": 4})
    assert problem.residuals((1, 2)).tolist() == [1, -1, 1]
    assert problem.jacobian((1, 2)).tolist() == [[2, 4], [1, -1], [0, 0]]
    assert problem.value((1, 2)) == 1.5
    assert list(map(str, problem.equations)) == ["-r + x**2 + y**2", "x - y", "1"]
    assert_allclose(solve(problem, "ravine", (1, 2)).x, [math.sqrt(2)] * 2)
    with pytest.raises(ValueError, match="from_residuals"):
        Problem("x^2").residuals(1)


@pytest.mark.parametrize(
    ("gradient", "f"),
    [
        (["2x + y", "x + 4y^3"], "x^2 + x y + y^4"),
        ([2 * x + y, x + 4 * y**3], "x^2 + x y + y^4"),
        (["y cos(x y) + 2x", "x cos(x y) + 2y"], "sin(x y) + x^2 + y^2"),
        (["x/sqrt(1 + x^2 + y^2)", "y/sqrt(1 + x^2 + y^2)"], "sqrt(1 + x^2 + y^2)"),
        (["sin(x + y)^2 + 2x", "1 - cos(x + y)^2 + 2y"], "(x+y)/2 - sin(2x+2y)/4 + x^2 + y^2"),
        (["1 - 1/x", "y"], "x - ln x + y^2/2"),
    ],
)
def test_a_potential_system(gradient, f):
    problem, expected = Problem.from_gradient(gradient), Problem(f)
    points = np.array([[0.3, 0.8], [1.1, -0.4]])
    assert_allclose(np.diff(problem.sample(points)), np.diff(expected.sample(points)))
    assert_allclose(problem.hessian(points[0]), expected.hessian(points[0]))
    assert_allclose(*(solve(p, "ravine", points[0]).x for p in (problem, expected)), atol=1e-9)


def test_a_potential_with_no_closed_form():
    problem = Problem.from_gradient(["sin(sin x)"])
    assert problem.value(math.pi) == pytest.approx(math.pi * scipy.special.struve(0, 1))
    assert solve(problem, "ravine", 1, digits=20).kind == "minimum"


@pytest.mark.parametrize(
    ("gradient", "complaint"),
    [
        (["y", "-x"], "∂g1/∂y = 1, but ∂g2/∂x = -1"),
        (["y + 1e-20 y^2", "x"], "not a gradient"),
        (["y sqrt(x - 50)", "y"], "not a gradient"),
        (["x + y"], "one formula for each variable"),
        ("x + y", "list of formulas"),
        (["x", y], "all as SymPy"),
    ],
)
def test_what_is_no_gradient_is_refused(gradient, complaint):
    with pytest.raises(ValueError, match=complaint):
        Problem.from_gradient(gradient)
