"""What the stage is sent about constraints, against closed forms."""

import numpy as np
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose

import workbench as wb

CORNER = "(x - 2)^2 + (y - 2.6)^2 subject to x^2 + y^2 <= 2, y <= x, x >= -1"
WINDOW = ((-3, 3), (-3, 3))


def curves(boundary):
    points = boundary["outline"].reshape(-1, 2)
    pieces = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    return [piece[np.isfinite(piece[:, 0])] for piece in pieces if len(piece) > 1]


@pytest.mark.parametrize(
    ("constraint", "holds"),
    [
        ("x^2 + y^2 <= 2", lambda x, y: 2 - x * x - y * y),
        ("x y >= 1", lambda x, y: x * y - 1),
        ("sqrt(x) >= y", lambda x, y: np.where(x < 0, x, np.sqrt(abs(x)) - y)),
    ],
)
def test_the_shade_covers_where_a_constraint_fails_or_is_undefined(show, constraint, holds):
    [boundary] = show(f"x^2 + y^2 subject to {constraint}", start=(1.1, 1)).scene["feasible"]
    points = np.random.default_rng(0).uniform(-2, 2, (300, 2))
    points = points[(abs(holds(*points.T)) > 0.1) & (abs(points[:, 0]) > 0.1)]
    rings_round = sum(Path(ring).contains_points(points) for ring in curves(boundary))
    assert (rings_round % 2 == (holds(*points.T) < 0)).all()


def test_an_equalitys_curve_is_true_when_zoomed_and_leaves_out_a_pole(show):
    [boundary] = show("x^2 + y^2 subject to y = 1/x", start=(2, 1)).scene["feasible"]
    points = np.vstack(curves(boundary))
    x, y = points[abs(points).max(axis=1) < 2].T
    assert boundary["equality"] and abs(x * y - 1).max() < 0.02
    assert np.sum(abs(points - 1).max(axis=1) < 1e-5) > 0


def test_the_forces_cancel_at_a_corner_and_an_inner_start_has_none(show):
    at_start, at_end = show(CORNER, start=(-0.5, -1)).scene["balances"]
    assert (at_start["active"], at_start["pushes"], at_start["pull"]) == ([], [], [5, 7.2])
    pushes = {push["name"]: push["along"] for push in at_end["pushes"]}
    assert at_end["active"] == [0, 1]
    assert_allclose([pushes["λ₁∇c₁"], pushes["λ₂∇c₂"]], [(-2.6, -2.6), (0.6, -0.6)])
    assert_allclose(at_end["pull"], (2, 3.2))
    assert_allclose(at_end["cone"], [(2, 2), (-1, 1)])


def test_a_wall_can_only_push(show):
    [push] = show(CORNER, start=(-1, -1.001)).scene["balances"][0]["pushes"][:1]
    assert push["name"] == "λ₂∇c₂"
    idle = show("(x - 2)^2 + y^2 subject to x >= 0", start=(0.001, 1)).scene["balances"][0]
    assert idle["pushes"] == [{"name": "∇c", "along": [1, 0], "idle": True}]


def test_the_panel_has_the_penalty_methods_violation_and_multiplier(show):
    page = show("x^2 subject to x >= 1", "penalty", 3, panel="constraints")
    violation, multipliers = page.fetch("panel", panel="constraints")["charts"]
    mu = 10.0 ** np.arange(4)
    assert_allclose(10 ** violation["series"][0]["y"][1:5], 2 / (2 + mu))
    assert_allclose(multipliers["series"][0]["y"][1:5], 2 * mu / (2 + mu))


def test_the_central_path_and_the_rounds_of_a_barrier(show):
    page = show("x^2 + y^2 subject to x >= 1, y >= 2", "barrier", (3, 3), view="penalised")
    x, y = page.scene["central"].reshape(-1, 2).T
    assert len(x) > 15 and x.min() < 1.01
    assert_allclose(x * (x - 1), y * (y - 2), rtol=1e-6)  # both are t/2
    rounds = page.fetch("rounds", window=WINDOW)
    assert [rounds[k]["name"] for k in "12"] == ["f + barrier, t = 1", "f + barrier, t = 0.1"]
    first = page.fetch("moves")["runs"][0]["moves"]["0"]["slice"]
    end, f = page.explorer.run.moves[0].end, wb.Problem("x^2 + y^2 - ln(x - 1) - ln(y - 2)")
    assert first["heights"][0] == pytest.approx(f.value(end) - f.value((3, 3)))


def test_the_central_path_leaves_out_a_round_that_was_cut_short(show):
    options = {"mu": 1000, "inner": "gradient_descent", "max_iterations": 1}
    page = show("-4x - 3y subject to x^2 + y^2 <= 1", "penalty", (-0.2, 1), **options)
    x, y = page.scene["central"].reshape(-1, 2).T
    assert page.explorer.run.x[0] < 0.5
    assert_allclose(3 * x, 4 * y, rtol=1e-5)


def test_typed_constraints_keep_their_parameters_and_bring_sqp(show):
    page = show(wb.Problem("x^2 + c y^2", parameters={"c": 2}), start=(2, 2))
    page.set(formula="x^2 + y^2 s.t. x + y >= c")
    assert page.explorer.run.method == "sqp"
    page.set(c=3)
    assert_allclose(page.explorer.run.x, (1.5, 1.5))
    assert_allclose(eval(page.explorer.code()).run.path, page.explorer.run.path)
    assert "x + y ≥ c" in [trace.name for trace in page.explorer.figure().data]
    page.set(formula="x^2 + y^2 s.t. x + >= 1")
    assert "x + >= 1" in page.explorer.error and page.explorer.problem.constraints
    page.set(formula="x^2 + y^2")
    assert (page.explorer.run.method, page.scene["feasible"]) == ("ravine", [])


def test_each_branch_in_tiny_units_has_its_own_central_path(show):
    page = show("(1e9 x)^2 subject to (1e9 x)^2 >= 1", "barrier", 3e-9)
    for side in (1, -1):
        page.set(start=f"{side * 3e-9}")
        assert (side * page.scene["central"][::2]).min() == pytest.approx(1e-9, rel=0.05, abs=0)
