"""Simeonov's ravine descent against its reference numbers."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench import Problem, bordering, catalogue, solve
from workbench.methods.search import Search
from workbench.move import Floor, Line

pytestmark = pytest.mark.filterwarnings("error")

A, B = np.array([[4, 1, 1], [1, 3, -1], [1, -1, 2]]), np.array([9, 4, 5])
STAGES = [(9 / 4, 0, 0), (23 / 11, 7 / 11, 0), (1, 2, 3)]


@pytest.mark.parametrize("floor", ["sweep", "nested"])
def test_moves_on_rosenbrock(floor):
    run = solve("rosenbrock", "ravine", (-1.2, 1), floor=floor)
    first = [(-0.99497475, 1), (-0.76948597, 0.55242758), (-0.73527368, 0.55242758)]
    first.append((-0.51428199, 0.22949267))
    assert_allclose([move.end for move in run.moves[:4]], first, atol=1e-8, rtol=0)
    assert 26 <= len(run.moves) <= 30
    assert_allclose(run.x, (1, 1), atol=1e-10, rtol=0)


def test_each_move_ends_where_its_line_is_level_and_draws_that_line():
    run = solve("rosenbrock", "ravine")
    for move in run.moves[:20]:
        floor, line = move.shapes
        assert (type(floor), type(line)) == (Floor, Line)
        before, after = (run.problem.gradient(x) @ line.direction for x in (line.origin, move.end))
        assert abs(after) < 1e-8 * abs(before)


@pytest.mark.parametrize("floor", ["sweep", "nested"])
def test_a_linear_system_takes_one_move_a_stage(floor):
    run = solve("linear_system", "ravine", floor=floor)
    assert_allclose([move.end for move in run.moves], STAGES, atol=1e-14)


@pytest.fixture
def line_searches(monkeypatch):
    search, calls = Search.__call__, []

    def counted(*arguments, **keywords):
        calls.append(None)
        return search(*arguments, **keywords)

    def count(n, floor):
        calls.clear()
        assert solve(catalogue.rosenbrock(n), "ravine", floor=floor).kind == "minimum"
        return len(calls)

    monkeypatch.setattr(Search, "__call__", counted)
    return count


def test_nesting_costs_exponentially(line_searches):
    """The counts depend on when an inner stage stops, so they are held to a factor of 2.5."""
    counts = {n: line_searches(n, "nested") for n in (4, 5, 6, 8, 10)}
    for n, reference in {4: 130, 5: 1200, 10: 30_000}.items():
        assert reference / 2.5 < counts[n] < reference * 2.5
    for n in (4, 6, 8):
        assert counts[n + 2] > 3 * counts[n]


@pytest.mark.parametrize(("n", "reference"), [(10, 290), (20, 980)])
def test_sweeping_costs_far_less(line_searches, n, reference):
    assert reference / 1.25 < line_searches(n, "sweep") < reference * 1.25


def test_pairs_follow_the_strongest_coupling():
    problem = Problem("x^2 + y^2 + z^2 + 1.9x z + 0.1y z")
    down, along = solve(problem, "ravine_pairs", (1, 1, 1)).moves[:2]
    assert_allclose(down.end, (-0.95, 1, 1))
    assert_allclose(along.shapes[1].direction, (-0.95, 0, 1))


@pytest.mark.parametrize(
    ("method", "by_name", "by_index"),
    [
        ("ravine_pairs", {"pairs": [("z", "y"), ("y", "x")]}, {"pairs": [(2, 1), (1, 0)]}),
        ("ravine_blocks", {"blocks": [["z"], ["x", "y"]]}, {"blocks": [[2], [0, 1]]}),
    ],
)
def test_groups_by_name_or_index(method, by_name, by_index):
    run = solve("linear_system", method, **by_name)
    assert_allclose(run.moves[0].end, (0, 0, 5 / 2))
    assert_allclose(run.x, (1, 2, 3), atol=1e-9)
    assert (run.path == solve("linear_system", method, **by_index).path).all()


def test_one_block_is_the_whole_method():
    run = solve("linear_system", "ravine_blocks", blocks=[[0, 1, 2]])
    assert_allclose([move.end for move in run.moves], STAGES, atol=1e-14)


@pytest.mark.parametrize(
    ("method", "options", "complaint"),
    [
        ("ravine", {"floor": "nest"}, "Did you mean 'nested'"),
        ("ravine_pairs", {"pairs": [0, 1]}, "list of lists"),
        ("ravine_pairs", {"pairs": [(0, 0), (1, 2)]}, "2 different"),
        ("ravine_pairs", {"pairs": [(0, 1)]}, "leaves out z"),
        ("ravine_blocks", {"blocks": [["x", "y", "w"]]}, "Unknown variable 'w'"),
        ("ravine_blocks", {"blocks": [[1, 2, 3]]}, "from 0 to 2"),
        ("ravine_blocks", {"blocks": [[], [0, 1, 2]]}, "one or more"),
    ],
)
def test_bad_options(method, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        solve("linear_system", method, **options)


def test_bordering_is_ravine_descent_on_a_linear_system():
    assert_allclose(bordering(A, B).path, [(0, 0, 0), *STAGES], atol=1e-15)


@pytest.mark.parametrize("shift", [8, -1], ids=["definite", "indefinite"])
def test_bordering_builds_conjugate_directions_and_every_inverse(shift):
    random = np.random.default_rng(1)
    half, b = random.normal(size=(6, 6)), random.normal(size=6)
    matrix = half + half.T + shift * np.eye(6)
    result = bordering(matrix, b)
    assert_allclose(result.x, np.linalg.solve(matrix, b))
    assert_allclose(result.inverse, np.linalg.inv(matrix))
    for k, inverse in enumerate(result.inverses, 1):
        assert_allclose(inverse, np.linalg.inv(matrix[:k, :k]))
    for d, e in itertools.combinations(result.directions, 2):
        assert abs(d @ matrix @ e) < 1e-10


@pytest.mark.parametrize(
    ("matrix", "b", "complaint"),
    [
        ([[1, 2], [3, 4]], [1, 1], "symmetric"),
        ([[0, 1], [1, 0]], [1, 1], "1×1 block"),
        ([[1, 2], [2, 4]], [1, 1], "2×2 block"),
        (A, [1, 1], "square and match"),
        ([[np.nan]], [1], "finite"),
        ("A", [1], "real numbers"),
    ],
)
def test_bordering_refuses(matrix, b, complaint):
    with pytest.raises(ValueError, match=complaint):
        bordering(matrix, b)
