"""The basin map, against closed forms and against clicks on it."""

import math
import random

import numpy as np
import pytest

import workbench as wb
from workbench.plots.basins import UNDEFINED
from workbench.solving.outcomes import FAILED
from workbench.widgets import experiment
from workbench.widgets.basin_map import basin_map

WIDE = ((-5, 5), (-4, 4))


def map_of(window, *arguments, **keywords):
    explorer = wb.explore(*arguments, **keywords)
    basins = basin_map(explorer._stage.experiment, window)
    explorer.close()
    return basins


def test_the_basin_map_tells_limits_failures_and_the_domain_apart():
    basins = map_of(((-3, 3), (0, 1)), "sqrt(1 + x^2) + ln(x + 2)/10^9", "newton", 0.5)
    basins.refine(0)
    assert 0 < basins.progress < 0.05
    basins.refine(math.inf)
    x = -3 + (np.arange(384) + 0.5) / 64
    # Newton's method sends x to −x³.
    expected = np.select([x < -2, abs(x) < 1], [UNDEFINED, 0], FAILED)
    assert basins.reached[0].tolist() == expected.tolist()
    assert [limit["kind"] for limit in basins.picture()["limits"]] == ["minimum"]


def test_a_border_is_drawn_to_the_finest_cell_and_only_it_is_solved():
    def to_nearer_well(problem, x):
        while True:
            yield np.array([1.0, 0.0]) * np.sign(x[0] + 0.3 * x[1] + 0.01)

    basins = map_of(WIDE, "(x^2 - 1)^2 + y^2", to_nearer_well)
    basins.refine(math.inf)
    x, y = np.meshgrid(*basins._ticks)
    assert basins.reached.shape == (256, 384)
    assert np.array_equal(basins.reached == 1, x + 0.3 * y + 0.01 > 0)
    assert basins.solved[::4, ::4].all()
    assert basins.solved.sum() < 1.3 * 96 * 64
    assert basins.progress == 1


@pytest.mark.parametrize(
    ("problem", "method", "keywords"),
    [
        ("himmelblau", "newton", {}),
        ("himmelblau", "newton", {"max_iterations": 6}),
        ("himmelblau", "gradient_descent", {"step": 0.02, "tol": 1e-3}),
        ("himmelblau", "gradient_descent", {"gtol": 0.05, "max_iterations": 7}),
        ("himmelblau", "poll", {"max_cost": 150}),
        ("himmelblau", "difference_newton", {"h": 0.1}),
        ("rosenbrock", "ravine", {"max_iterations": 12}),
        ("soft_cone", "coordinate_newton", {}),
        ("x - ln(x) + (y^2 - 1)^2", "newton", {}),
        (wb.catalogue.rosenbrock(3), "newton", {"plane": (2, 0)}),
        (lambda v: np.cos(v[0]) + v[1] ** 2, "newton", {"start": (1, 1)}),
    ],
)
def test_a_cell_has_the_colour_of_a_click_anywhere_on_it(problem, method, keywords):
    explorer = wb.explore(problem, method, view="basins", **keywords)
    basins, channel = explorer._stage._basin_map(WIDE), explorer.children[-1]
    while basins.solved.sum() < 96:
        basins.refine(0)
    chance = random.Random(0)
    for row, column in chance.sample(np.argwhere(basins.solved).tolist(), 30):
        place = [-5 + (column + chance.random()) / 38.4, -4 + (row + chance.random()) / 32]
        channel.receive({"type": "start", "index": None, "point": place, "window": WIDE})
        reached = basins.reached[row, column]
        assert bool(explorer.error) == (reached == UNDEFINED)
        if not explorer.error:
            assert (explorer.run.status == "converged") == (reached != FAILED)
        if reached >= 0:
            assert explorer.run.x == pytest.approx(basins.outcomes.limits[reached].x, abs=0.02)
    assert len(basins.outcomes.limits) < 30
    explorer.close()


def test_few_cells_need_a_full_solve(monkeypatch):
    basins, calls = map_of(WIDE, "himmelblau", "newton"), []
    monkeypatch.setattr(experiment, "solve", lambda *a, **k: calls.append(a) or wb.solve(*a, **k))
    while basins.solved.sum() < 384:
        basins.refine(0)
    assert len(basins.outcomes.limits) <= len(calls) < 25
