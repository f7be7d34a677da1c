"""Wrong answers with words from the feedback that each should get, and other right answers.

A dictionary stands for the master's solution with these edits; anything else is the answer itself.
"""

from collections import UserDict
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import sympy

import workbench as wb

x, y = sympy.symbols("x y")

YIELD_INSIDE = {"\n        yield x": "\n            yield x"}
JACOBI = {"while True:": "while True:\n        old = x"}

WRONG = {
    ("01", "zigzag"): [(172, "Round up"), (87, "how soon f falls"), (339, "not .κ − 1./κ")],
    ("01", "tangent"): [
        ({"-H[0, 1]": "H[0, 1]"}, "sign of dx"),
        ({"H[0, 0]": "H[1, 1]"}, "not f_yy"),
        ({"-H[0, 1] / H[0, 0], 1": "1, -H[0, 1] / H[0, 0]"}, "swapped"),
        ({", 1])": ", 1]) / np.hypot(H[0, 1] / H[0, 0], 1)"}, "Scale it"),
        ({"return np": "np"}, "returns nothing"),
    ],
    ("01", "descent"): [
        ({"tangent(problem, x)": "(0, 1)"}, "y axis"),
        ({**JACOBI, "tangent(problem, x)": "tangent(problem, old)"}, "old point"),
        ({"(1, 0))": "(1, 0))\n        yield x"}, "once an iteration"),
        (
            {"while True:": "if True:", "(1, 0))": "(1, 0))\n    while True:"},
            "Return to the floor",
        ),
        (
            {
                "while True:": "d = tangent(problem, x)\n    while True:",
                "x, tangent(problem, x))": "x, d)",
            },
            "only once",
        ),
        ({"(1, 0))": "(1, 0))\n        floor = x", "yield x": "yield floor"}, "point on the floor"),
        (wb.ravine, "write this part yourself"),
    ],
    ("01", "no_bottom"): [
        ("x^2 + x y + y^2", "upwards along this floor"),
        ("x^2 - y^2", "both axes"),
        ("(x + y)^2", "straight"),
        ("x^2 + 3x y + y^2 + y^4", "not a quadratic"),
        ("x^2 + 3x y + y^2 + abs(x - 9)", "not a quadratic"),
        ("x^2", "two variables"),
    ],
    ("01", "border"): [
        ({"-B @ a": "B @ a", "+ np.outer": "- np.outer"}, "as printed"),
        ({"-B @ a": "B @ a"}, "look at d"),
        ({"+ np.outer": "- np.outer"}, "d is right"),
        (lambda B, a, c: np.linalg.inv(B), "numpy.linalg"),
    ],
    ("02", "minimum"): [((-2 / 3, 1 / 3, 1), "printed point"), ((2 / 3, 1 / 3, 1), "share a sign")],
    ("02", "count"): [
        (92, "still above"),
        (83, "left out the factor"),
        (14, "worst row"),
        (92.4, "whole number"),
        (29, "Check your q first"),
        ((0.5, 29), "one entry's ratio"),
        ((0.7, 93), "Start with q"),
        ((0.8, 29), "Your q is right"),
    ],
    ("02", "sweep"): [
        ({**JACOBI, "slope(x": "slope(old", "curvature(x": "curvature(old"}, "old values"),
        ({"-problem": "problem"}, "sign"),
        (YIELD_INSIDE, "after each coordinate"),
        ({"range(len(x))": "range(2)"}, r"With 3 variables, x\[2\] never changes"),
        ({**JACOBI, "slope(x": "slope(old"}, "slope is from an old x"),
        (
            {"while True:": "old = x\n    while True:", "curvature(x": "curvature(old"},
            "curvature is",
        ),
        (wb.coordinate_newton, "write this part yourself"),
    ],
    ("02", "runaway"): [((2.4, 0.6), "converge"), ((1, -2), "hops"), ((1e200, 3), "over 2.5")],
    ("02", "not_necessary"): [
        ("x^2 + x y + y^2", "q = 0.5"),
        ("x^2 + 3x y + y^2", "do not converge.*2.25"),
        ("(x + 2y)^2 + x", "no stationary point"),
        ("x^2 + x y", "divides by zero"),
    ],
    ("03", "bound"): [(4.297, "larger"), (15, "square root"), (3.464, "adds to f″")],
    ("03", "bias"): [(4.167e-4, "sign"), (-3.33e-4, "diagonal"), (-1.667e-3, "±h/2")],
    ("03", "stencil"): [
        ({"f[0.5] - f[-0.5]": "f[1] - f[-1]"}, "h for h/2"),
        ({"(f[0.5] - f[-0.5])": "(f[1] - f[-1]) / 2"}, "usual central"),
        ({"f[1] + f[-1]": "f[0.5] + f[-0.5]"}, "h/2 for h"),
        ({"-h * ": "-"}, "factor h"),
        ({"-h * ": "h * "}, "sign"),
        ({**JACOBI, "value(wb.shifted(x": "value(wb.shifted(old"}, "old values"),
        ({"while True:": "h = 0.5\n    while True:"}, "(?s)ignores h.*Iterate 1 is.*cosh"),
        (YIELD_INSIDE, "after each coordinate"),
        ({**JACOBI, "2 * f[0]": "2 * problem.value(old)"}, "start of the sweep. Compute"),
        (wb.difference_newton, "write this part yourself"),
    ],
    ("03", "best_h"): [
        (1e-5, "16 digits"),
        (3.87, "paper's bound"),
        (1e-9, "bias still"),
        (1e-11, "Round-off"),
        (-10, "exponent"),
    ],
    ("03", "lopsided"): [
        ("x^2 + x^4", "stays at 0"),
        ("x^2 + x", "f′.0. = 0"),
        ("x^2 + x^3/100", "more lopsided"),
        ("x^2 + x^3 sqrt(0.1 + x)", "undefined"),
        ("x^2 + y^3", "one variable"),
    ],
    ("04", "second_difference"): [(14, "half"), (21, "Now divide"), (10.5, "outer points")],
    ("04", "staircase"): [
        ({"[v[:i], u[i:]]": "[u[:i], v[i:]]", "(u - v)": "(v - u)"}, "F₂"),
        ({" / (u - v)": ""}, "Divide each"),
        ({"(u - v)": "(v - u)"}, "wrong sign"),
        (
            lambda p, u, v: [(p.value(u) - p.value(u + e)) / -e.sum() for e in np.diag(v - u)],
            "again",
        ),
        (lambda p, u, v: wb.divided_difference(p, [u, v]), "write this part yourself"),
    ],
    ("04", "parabolas"): [
        ({"(2 * uvw)": "uvw"}, "needs its 2"),
        ({" + uvw * (u - v)": ""}, "midway"),
        ({", u, v\n": ", u, w\n"}, "never dropped"),
        ({"u - (uv": "u + (uv"}, "is subtracted"),
        ({"uv + uvw": "uv - uvw"}, "numerator"),
    ],
    ("04", "no_parabola"): [((1, 1, -2), "equal"), ((1, 2, 3), "= 6")],
    ("04", "lost_start"): [(0.6, "our copy"), (-0.897, "first new point")],
    ("04", "order"): [(1.414, "alpha=1"), (1.325, "two_point"), (2, "Newton"), (1.56, "close")],
    ("05", "order"): [
        (6, "without memory"),
        (5.193, "t = 4"),
        (3 - 10**0.5, "negative root"),
        (6 + 1 / 6, "not the answer"),
    ],
    ("05", "memory"): [
        (
            {
                **JACOBI,
                "x_bar = x - ": "x = old\n        x_bar = x - ",
                "yield x": "yield (new := x)",
                " / 2": " / 2\n        x = new",
            },
            "old x",
        ),
        ({"hessian(x_bar)": "hessian(x)"}, "Shamanskii"),
        ({" / 2": ""}, "half a step"),
        ({"solve_linear(A": "solve_linear(problem.hessian(x)"}, "Newton's method"),
        ({"solve_linear(A": "solve_linear(problem.hessian(x_bar)"}, "same Hessian again"),
        (YIELD_INSIDE, "after each step"),
        ({"x = x - ": "x = x + "}, "sign of the step"),
        ({"x - wb": "x + wb"}, "sign of the step"),
        ({"x_bar = x - ": "x_bar = x + "}, "sign in x̄"),
        ({"        yield x\n": "", " / 2": " / 2\n        yield x_bar"}, "You yield x̄"),
        ({"range(t)": "range(2)"}, "ignores t"),
        ({"range(t)": "range(1)"}, "ignores t"),
        ({"range(t)": "range(t + 1)"}, r"t \+ 1 steps"),
        ({"range(t)": "range(1, t)"}, "t − 1 steps"),
        (
            {"problem.gradient(x)": "g", "for _": "g = problem.gradient(x)\n        for _"},
            "old gradient",
        ),
        (
            {
                "problem.gradient(x))\n        y": "g)\n        y",
                "for _": "g = problem.gradient(x)\n        for _",
            },
            "for every step",
        ),
        (
            {"gradient(x))\n        y": "gradient(old := x))\n        y", "(x)) / 2": "(old)) / 2"},
            "x̄ with an old gradient",
        ),
        ({"hessian(x_bar)": "hessian(start)", "x_bar = x\n": "start = x\n"}, "first Hessian"),
    ],
    ("05", "overshoot"): [
        (1, "no further out"),
        (-3, "Newton steps end further"),
        (-900, "Newton"),
    ],
    ("05", "best_t"): [
        ({"math.log(rho)": "rho"}, "ln ρ"),
        ({"key=efficiency)": "key=efficiency) - 1"}, "one too few"),
        ({"math.log(rho)": "math.log(t + 1)"}, "without memory"),
        ({"(hessian_cost + t)": "hessian_cost + t"}, "Divide by all"),
        ({"max(": "min("}, "Use max"),
        ({"range(1, 101)": "range(1, 10)"}, "^It returns 9"),
    ],
    ("05", "misprint"): [(2.414, "right method"), (2.0, "Newton's order")],
    ("06", "newton_point"): [((0, 0), "own step"), ((1, 3), "Subtract"), ((5, 7), "sign")],
    ("06", "three_moves"): [
        ({"x - beta * g": "u - beta * problem.gradient(u)"}, "starts from u"),
        ({"line_minimum(problem, u, v - u)": "min(u, v, key=problem.value)"}, "better of"),
        ({"u, v - u": "x, u - x"}, "through x and u"),
        ({"x - beta": "x + beta"}, "sign"),
        ({"u, v - u": "u, v"}, "direction"),
        ({"x - wb": "x + wb"}, "Newton's point"),
        ({"yield x": "yield u"}, "You yield u"),
        ({"x - beta": "x - 0.02"}, "ignores beta"),
        (
            {
                "    g = problem.gradient(x)": "",
                "while True:": "g = problem.gradient(x)\n    while True:",
            },
            "gradient only once",
        ),
    ],
    ("06", "shift"): [
        (lambda p, x: 0.001, "does not vanish"),
        (lambda p, x: p.value(x), "does not vanish"),
        (lambda p, x: np.linalg.norm(x), "does not vanish"),
        (lambda p, x: np.linalg.norm(p.gradient(x)) + 1e-16, "does not vanish"),
        (lambda p, x: abs(p.gradient(x)[0]), "positive"),
        (lambda p, x: abs(p.gradient(x).sum()), "positive"),
        (lambda p, x: 0, "positive"),
        (lambda p, x: p.gradient(x).sum(), "positive"),
        (lambda p, x: np.linalg.norm(p.gradient(x)) ** 0.5, "more slowly"),
        (lambda p, x: p.gradient(x), "one number"),
    ],
    ("06", "order"): [(2, "square root"), (1, "constant"), (1.25, "fourth root")],
    ("06", "claim"): [
        ([(1, 2), (-1.2, 1)], "as the paper says"),
        ([(-1.2, 1), (0, 0)], "no cheaper"),
        ([(1, 1), (1, 2)], "is the minimum"),
        ([(50, 1), (1, 2)], "between"),
    ],
    ("07", "cost"): [(660, "symmetric"), (330, "Add the gradients"), (65, "six"), (12, "calls")],
    ("07", "best_step"): [(0.04, "safe"), (0.08, "never"), (0.075, "longer"), (0.078, "shorter")],
    ("07", "profile"): [
        ({"axis=1": "axis=0"}, "least of a row"),
        ({"<=": "<"}, "use ≤"),
        ({".mean": ".sum"}, "counts"),
        ({"np.isfinite(costs) & ": ""}, "every method fails"),
        ({"best = costs.min": "costs /= 2\n    best = costs.min"}, "changes an array"),
    ],
    ("07", "spoiler"): [
        ([[1, 2, 3]], "Without C"),
        ([[2, 1, 3]], "With C"),
        ([[1, 2], [2, 1]], "three costs"),
        ([[0, 2, 3]], "positive"),
    ],
    ("07", "look_ahead"): [
        ({"gradient(y)": "gradient(x)"}, "heavy ball"),
        ({"x - previous": "previous - x"}, "sign"),
        ({"previous, x = x, y": "previous = x = y"}, "before you replace"),
        ({"previous, x = x, y": "x = y"}, "still the start"),
        ({"y - step": "y + step"}, "downhill"),
        ({"yield x": "yield y"}, "You yield y"),
        ({"x, y - step": "x, x - step"}, "starts from x"),
        (
            {"previous, x = x, y": "previous = x\n        x[:] = y"},
            "every other name",
        ),
    ],
    ("07", "champion"): [
        ({"np.linalg.solve(H + lift * np.eye(len(x)), g)": "g"}, "runs out of evaluations"),
        (
            {"problem.value(x - step) > value": "False", "H + lift": "H + 0"},
            "(?s)LinAlgError.*sqrt",
        ),
        (lambda p, x: iter([(1, 1)]), "(?s)short of the minimum.*sqrt"),
        (lambda p, x: iter([(np.inf, 1)]), "blows up"),
        (lambda p, x: iter([(1, 1), (2, -1)] if len(x) == 2 else [(1, 1, -2)]), "short of"),
        (wb.bfgs, "write this part yourself"),
    ],
    ("08", "longest"): [(5 / 34, "lowest point"), (5 / 17, "first value"), (2.105, "asks for t")],
    ("08", "backtracking"): [
        ({"while True:": "t = 1\n    while True:", "        t = 1\n": ""}, "keep t"),
        ({" - c * t * (g @ g)": ""}, "any step"),
        ({"- c * t": "+ c * t"}, "sign in the condition"),
        ({"while problem": "if problem"}, "only once"),
        ({"t = 1\n": "t = shrink\n"}, "before you have tried"),
    ],
    ("08", "refused"): [(0.3, "accepted"), (1e-9, "accepted"), (1, "does not lower")],
    ("08", "dogleg"): [
        ({"v = -g * (g @ g) / (g @ H @ g)": "v = u"}, "shorten Newton"),
        ({"u = -wb.solve_linear(H, g)": "u = -g * (g @ g) / (g @ H @ g)"}, "stop at v"),
    ],
    ("08", "conjugate"): [(5, "upper bound"), (4, "holds the start")],
    ("09", "first_step"): [((4 / 3, -1 / 3), "Add it"), ((10 / 3, 1 / 3), "transposed")],
    ("09", "jacobian"): [({"-b[0]": "b[0]"}, "sign of the second"), ({" ** 2": ""}, "square")],
    ("09", "damped_step"): [
        ({"np.diag(np.diag(A))": "np.eye(len(A))"}, "Levenberg"),
        ({"np.diag(np.diag(A))": "np.diag(A)"}, "must be a matrix"),
        ({"return -": "return "}, "wrong sign"),
    ],
    ("09", "bad_experiment"): [
        ((1, 3, 9), "too good"),
        ((1, 1, 1), "differ"),
        ((0, 1, 2), "above"),
    ],
    ("09", "decay"): [((5.635, -0.591), "line through"), ((-0.522, 5.072), "a first")],
}

RIGHT = {
    ("08", "longest"): [0.235, Fraction(4, 17)],
    ("08", "refused"): [-0.99],
    ("09", "first_step"): [(2.333, 0.667)],
    ("09", "bad_experiment"): [(5, 5.01, 5.02)],
    ("09", "decay"): [(5.072, -0.522)],
    ("01", "zigzag"): [173.0, np.int64(173), sympy.Integer(173), [173], Decimal(173)],
    ("01", "tangent"): [{"np.array(": "list("}, {"np.array(": "__import__('sympy').Matrix("}],
    ("01", "no_bottom"): [2 * x**2 - 5 * x * y + y**2 + x, wb.catalogue.coupled(3), "a²+9ab+b²"],
    ("02", "minimum"): [
        [Fraction(-2, 3), Fraction(-1, 3), 1],
        sympy.Matrix([-2, -1, 3]) / 3,
        (-0.667, -0.333, 1),
        UserDict(zip(sympy.symbols("x3 x1 x2"), (1, -2 / 3, -1 / 3), strict=True)),
    ],
    ("02", "count"): [(0.8, 93)],
    ("05", "memory"): [
        {"x = x - ": "x -= "},
        {"wb.solve_linear": "__import__('numpy').linalg.solve"},
        {"t=2": "*, t"},
    ],
    ("03", "stencil"): [{"x = wb.shifted(x, i, -h": "x[i] += (-h", "h=0.1": "h"}],
    ("06", "three_moves"): [{"v = x - beta * g": "x -= beta * g\n        v = x"}],
    ("07", "look_ahead"): [{"step=0.04, inertia=0.3": "step, inertia"}],
    ("07", "champion"): [{"x = x - step": "x -= step"}],
    ("02", "sweep"): [
        {"x = wb.shifted(x, i, -problem": "x[i] -= (problem"},
        {"while True:": "x = x.copy()\n    while True:", "x = wb.shifted": "x[:] = wb.shifted"},
        {"        yield x": "            yield wb.Move(x)\n        yield list(x)"},
    ],
    ("02", "runaway"): [(0, -2.0001), np.array([1, 2.2])],
    ("02", "not_necessary"): [
        "x^2 + y^2 + z^2 + 1.2(x y + y z + x z)",
        "x^2 + 3x y - 5y^2",
        "(x + 2y)^2",
        "(x + y + 3z - 1)^2",
    ],
    ("03", "bound"): [sympy.sqrt(15), mpmath.sqrt(15), 3.87],
    ("03", "bias"): [-4.17e-4, -4.1663e-4],
    ("03", "best_h"): [1e-10, 3e-10, 9e-11],
    ("03", "lopsided"): ["e^x - x", "t^2 - t^3"],
    ("04", "no_parabola"): [{-1, 0, 1}, (0.1, 0.2, -0.3), [-sympy.sqrt(3), 0, sympy.sqrt(3)]],
    ("04", "lost_start"): [np.complex128(3)],
    ("04", "order"): [1.61, 1.62],
    ("05", "order"): [3 + sympy.sqrt(10), 6.162],
    ("05", "overshoot"): [-1.2, -0.9],
    ("06", "shift"): [
        lambda p, x: abs(p.gradient(x)).max(),
        lambda p, x: sum(p.gradient(x) ** 2),
        lambda p, x: min(np.linalg.norm(p.gradient(x)), 1e-3),
    ],
    ("06", "claim"): [[(0, 0), (1, 5)]],
    ("07", "best_step"): [0.076, 2 / 26, 0.077],
    ("07", "spoiler"): [np.array([[1, np.inf, 2], [9, 5, 2], [7, 6, 5], [4, 3, 1]])],
}
