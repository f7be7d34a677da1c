"""The verdict under constraints, on examples whose answers are in closed form or published."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench as wb

pytestmark = pytest.mark.filterwarnings("error")

CIRCLE = wb.Problem("3x + 4y s.t. x^2 + y^2 = 1", start=(1, -0.5))
# Each has its start, its solution, its multipliers, and the constraints that are active.
KNOWN = {
    "(x-1)^2 + (y+1)^2 s.t. y >= 0": [(3, 2), (1, 0), [2], [0]],
    "(x-1)^2 + (y+1)^2 s.t. x >= 0": [(3, 2), (1, -1), [0], []],
    "x^2 + y^2 s.t. 1 <= x + y": [(0, 0), (0.5, 0.5), [1], [0]],
    "x^2 + y^2 s.t. x >= 0": [(2, 1), (0, 0), [0], [0]],
    "3x + 4y s.t. 1 = x^2 + y^2": [(1, -0.5), (-0.6, -0.8), [2.5], [0]],
    "x^2 - y^2 s.t. y = 0": [(1, 1), (0, 0), [0], [0]],
    "3x1 + 4x2 s.t. ‖x‖ <= 1": [(0, 0), (-0.6, -0.8), [5], [0]],
    "2(x^2 + y^2 - 1) - x s.t. x^2 + y^2 = 1": [(0.8, 0.6), (1, 0), [1.5], [0]],
    "2x1 + 3x2 + 4x3 s.t. x1 + x2 + x3 = 21, x1 <= 2, 4 <= x3 <= 10": [
        (0, 0, 0),
        (2, 15, 4),
        [3, 1, 1, 0],
        [0, 1, 2],
    ],
    "-x - y s.t. x^2 + y^2 <= 25, x <= 3": [(1, 1), (3, 4), [1 / 8, 1 / 4], [0, 1]],
}
METHODS = ["sqp", "penalty", "barrier", "augmented_lagrangian", "projected_gradient"]


def stay(problem, x):
    while True:
        yield x


@pytest.mark.parametrize("text", KNOWN)
def test_every_method_finds_the_known_answers(text):
    problem, (start, x, multipliers, active) = wb.Problem(text), KNOWN[text]
    for method in METHODS:
        run = wb.solve(problem, method, start)
        assert (run.status, run.kind) == ("converged", "minimum"), run
        assert_allclose(run.x, x, atol=1e-8)
        assert_allclose(run.solution, x, atol=1e-14)
        assert_allclose(run.multipliers, multipliers, rtol=1e-12)
        assert np.flatnonzero(run.active).tolist() == active


def test_hock_and_schittkowski_s_problem_71_by_the_default_method():
    run = wb.solve("hock_schittkowski_71")
    assert (run.method, run.kind) == ("sqp", "minimum")
    assert_allclose(run.x, (1, 4.743000, 3.821150, 1.379408), atol=1e-6)
    assert_allclose(run.multipliers, [0.552294, -0.161469, 1.087871, *[0] * 7], atol=1e-6)
    assert wb.solve("x^2", start=1).method == "ravine"


def test_a_student_s_own_projected_gradient_is_recognised():
    def projected(problem, x):
        while True:
            x = x - 0.25 * problem.gradient(x)
            x[1] = max(x[1], 0)
            yield x

    run = wb.solve(r"\min_{x_2 \ge 0} (x_1 - 1)^2 + (x_2 + 1)^2", projected, (3, 2))
    assert run.message == "Converged to a minimum at (1, 0). Active: x_2 ≥ 0 (multiplier 2)."


def test_a_multiplier_is_the_price_of_the_right_side():
    problem = wb.Problem("3x + 4y s.t. x^2 + y^2 = r", parameters={"r": 1}, start=(-1, 0))
    low, high = (wb.solve(problem.with_parameters(r=1 + h)).fun for h in (-1e-5, 1e-5))
    assert wb.solve(problem).multipliers[0] == pytest.approx((high - low) / 2e-5)


@pytest.mark.parametrize(
    ("text", "x", "kind"),
    [
        ("3x + 4y s.t. x^2 + y^2 = 1", (0.6, 0.8), "maximum"),
        ("3x + 4y s.t. x^2 + y^2 >= 1", (0.6, 0.8), "saddle"),
        ("3x + 4y s.t. x^2 + y^2 <= 1", (0.6, 0.8), None),
        ("y - x^2 s.t. y >= 0", (0, 0), "saddle"),
        ("y - x^2 s.t. y >= 2x^2", (0, 0), "minimum"),
        ("y - x^2 s.t. y >= 0, y >= 2x^2", (0, 0), ("minimum", "degenerate")),
        ("x y s.t. x >= 0, y >= 0", (0, 0), "degenerate"),
        ("x^3 + y s.t. y >= 0", (0, 0), "degenerate"),
        ("x^2 + y^2 s.t. x^2 + y^2 = 1", (0.6, 0.8), "degenerate"),
        ("x + y s.t. x + y >= 1, y >= 0", (1, 0), "degenerate"),
        ("x^2 + y^2 s.t. x + y = 1, 2x + 2y = 2", (0.5, 0.5), "minimum"),
        ("exp(-x) + y s.t. y >= 0", (800, 0), None),
        ("x^2 s.t. x >= 0.001", 0.0011, None),
    ],
)
def test_the_kind_comes_from_the_curvature_along_the_constraints(text, x, kind):
    run = wb.solve(text, stay, x)
    assert run.kind in (kind if isinstance(kind, tuple) else [kind])
    assert run.status == ("converged" if kind else "stalled")
    assert (run.multipliers is None) == (kind is None)


@pytest.mark.parametrize(
    ("text", "method", "start", "x"),
    [
        ("cusp", "sqp", None, (0, 0)),
        ("cusp", "barrier", None, (0, 0)),
        ("cusp", stay, (0, 0), (0, 0)),
        ("y s.t. (x-1)^2 + y^2 <= 1, (x+1)^2 + y^2 <= 1", "sqp", (0.5, 0.5), (0, 0)),
        ("x + y s.t. (x - 1)^2 + y^2 = 0", "penalty", (2, 2), (1, 0)),
    ],
)
def test_where_no_multipliers_exist_it_says_so(text, method, start, x):
    run = wb.solve(text, method, start)
    assert_allclose(run.x, x, atol=1e-6)
    assert (run.status, run.kind, run.multipliers) == ("stalled", None, None)
    assert "no multipliers exist" in run.message and all(run.active)


@pytest.mark.parametrize("method", METHODS)
def test_no_feasible_point_and_no_least_value(method):
    run = wb.solve("x + y s.t. x + y >= 2, x^2 + y^2 <= 1", method, (1, 0.3))
    assert (run.status, run.multipliers) == ("infeasible", None)
    assert f"x + y ≥ 2 is broken by {2 - run.x.sum():.4g}" in run.message
    run = wb.solve("x + y s.t. x - y <= 1", method, (0, 0))
    assert run.status == "diverged" and "unbounded" in run.message


@pytest.mark.parametrize("method", ["ravine", "newton", "nelder_mead", "scipy:BFGS"])
def test_a_method_that_ignores_constraints_is_seen_to_fail(method):
    run = wb.solve("(x-1)^2 + (y+1)^2 s.t. x >= 0, y >= 0.5", method, (3, 2))
    assert (run.status, run.kind, run.active) == ("infeasible", None, [False, False])
    assert "y ≥ 0.5 is broken by 1.5." in run.message and "x ≥ 0" not in run.message
    assert_allclose(run.solution, (1, 0.5))


def test_a_run_that_has_left_the_constraints_far_behind_is_still_measured_from_the_solution():
    run = wb.solve("hock_schittkowski_71", "bfgs", max_iterations=12)
    assert run.status == "infeasible"
    assert_allclose(run.solution, (1, 4.7429994, 3.8211503, 1.3794082), rtol=1e-6)  # as published


def test_a_run_that_is_cut_short_outside_is_infeasible():
    run = wb.solve("x^2 s.t. x >= 1", "penalty", 0, mu=2, max_iterations=1)
    assert run.status == "infeasible" and "broken by 0.5" in run.message
    assert run.table().columns[3:5] == ["violation", "KKT residual"]


def test_gtol_is_for_the_kkt_residual():
    run = wb.solve(CIRCLE, "penalty", gtol=1e-3)
    assert run.status == "converged" and 1e-5 < abs(run.x @ run.x - 1) < 1e-3
    assert run.multipliers == pytest.approx([-2.5], rel=1e-3)


@pytest.mark.parametrize("start", [(0, 0), (1, 1)])
@pytest.mark.parametrize("size", [1e-30, 1e-12, 1e5, 1e12])
def test_a_linear_programme_of_any_size(size, start):
    problem = wb.Problem("-x - 2y s.t. x + y <= b, x, y >= 0", parameters={"b": size})
    run = wb.solve(problem, start=start)
    assert run.kind == "minimum" and run.nit < 20
    assert_allclose([*run.x / size, *run.multipliers], [0, 1, 2, 1, 0], atol=1e-9)


def test_planes_that_never_meet_are_infeasible_however_far_f_falls():
    run = wb.solve("-2x - z s.t. x + y - z >= 1, x + y - z <= 0, y >= 0", start=(0, 3, 3))
    assert run.status == "infeasible"


def test_a_tiny_bound_is_not_taken_for_0_nor_round_off_for_a_bound():
    assert "at 1e−20." in wb.solve("x^2 s.t. x >= 1e-20", start=1).message
    assert "at 0." in wb.solve("x s.t. exp(x) >= 1", start=1).message


@pytest.mark.parametrize(
    ("text", "x", "words"),
    [
        ("x^2 s.t. x > 1", 1, "boundary of x > 1, taken as not strict"),
        ("-2x - y s.t. |x| + |y| <= 1", (1, 0), "|x| + |y| ≤ 1 has a kink"),
        ("|x| + y s.t. y >= 0", (0, 0), "f has a kink"),
        ("x + y s.t. x + y >= 1", (1, 0), "every KKT point is a minimum"),
    ],
)
def test_remarks(text, x, words):
    assert words in wb.solve(text, stay, x).message


def test_python_functions_and_fits():
    on_circle = {"type": "eq", "fun": lambda x, y: x * x + y * y - 1}
    run = wb.solve(wb.Problem(lambda x, y: 3 * x + 4 * y, subject_to=on_circle), start=(1, -0.5))
    assert run.kind == "minimum" and run.multipliers == pytest.approx([-2.5])
    rising = {"t": [0, 1, 2], "y": [1, 2, 6]}
    fit = wb.Problem.from_data("y = a exp(-k t)", rising, subject_to=["k >= 0"])
    run = pickle.loads(pickle.dumps(wb.solve(fit, start=(1, 1))))
    assert_allclose([*run.x, *run.multipliers], [3, 0, 15], atol=1e-9)  # ∂f/∂k = Σ (y − a)·a·t


def test_a_wrong_gradient_of_a_constraint_decides_nothing():
    wrong = {"type": "ineq", "fun": lambda v: v[0] + 2 * v[1] - 1, "jac": lambda v: [1, 1]}
    run = wb.solve(wb.Problem("x^2 + y^2", subject_to=wrong), stay, (1 / 3, 1 / 3))
    assert run.status == "stalled" and "constraint c1(x) ≥ 0" in run.message


def test_a_comparison_counts_only_a_constrained_minimum():
    found = wb.theory.compare(["sqp", "scipy:SLSQP", "bfgs"], ["bowl_and_wall"])
    assert np.isfinite(found.costs).tolist() == [[True, True, False]]
