"""Ravine descent (S. V. Simeonov, 1966): let the unknowns in one at a time."""

from collections.abc import Generator, Sequence
from typing import Any

import numpy as np

from workbench.methods.line_search import minimise_along
from workbench.move import Floor, Line, Move, Steps
from workbench.numerics.linalg import Singular, solve_linear, solve_where_curved
from workbench.numerics.precision import Number, Point, axis, relative_size, roundoff
from workbench.problem import Problem
from workbench.problem.starts import coordinate
from workbench.text import checks
from workbench.text.wording import number

Descent = Generator[Move | Point, None, Point]  # yields its moves and returns where they end

# An early stage may have no minimum at all until more unknowns join in. So it ends after this many
# subcycles, or once x has moved by this many times its own size.
MOST_SUBCYCLES = 50
LONGEST_STAGE = 5


def ravine(problem: Problem, x: Point, floor: str = "sweep") -> Steps:
    """Descend to the ravine's floor, then along the floor's tangent, one more unknown a stage.

    floor: how to get back to the floor. "sweep" makes one pass over the earlier stages;
        "nested", the paper's way, solves them all again, at a cost exponential in n.
    """
    nested = checks.one_of("floor", floor, ["sweep", "nested"]) == "nested"
    unknowns = range(len(x))
    for k in unknowns[:-1]:
        x = yield from stage(problem, x, unknowns[: k + 1], nested, ends_iterations=True)
    x = yield from follow_floor(problem, x, unknowns)
    while True:
        yield x
        x = yield from subcycle(problem, x, unknowns, nested)


def stage(
    problem: Problem, x: Point, unknowns: Sequence[int], nested: bool, ends_iterations: bool = False
) -> Descent:
    """From the floor of all but the last unknown, repeat subcycles until x settles."""
    negligible, entry = roundoff(x) ** 0.75, x
    before, x = x, (yield from follow_floor(problem, x, unknowns, negligible))
    for _ in range(MOST_SUBCYCLES):
        if ends_iterations and x is not before:
            yield x
        if len(unknowns) == 1 or relative_size(x - before, x) <= roundoff(x) ** 0.5:
            break
        if relative_size(x - entry, entry) > LONGEST_STAGE:
            break
        before, x = x, (yield from subcycle(problem, x, unknowns, nested, negligible))
    return x


def subcycle(
    problem: Problem, x: Point, unknowns: Sequence[int], nested: bool, negligible: Number = 0
) -> Descent:
    """Return to the floor, then follow its tangent."""
    for k in range(1, len(unknowns)):
        if nested and k > 1:
            x = yield from solve_again(problem, x, unknowns[:k])
        else:
            x = yield from follow_floor(problem, x, unknowns[:k], negligible)
    return (yield from follow_floor(problem, x, unknowns, negligible))


def solve_again(problem: Problem, x: Point, unknowns: Sequence[int]) -> Descent:
    """Repeat a stage's subcycles until two agree. Each solves all the stages before it again."""
    for _ in range(MOST_SUBCYCLES):
        before, x = x, (yield from subcycle(problem, x, unknowns, nested=True, negligible=-1))
        if relative_size(x - before, x) <= roundoff(x) ** 0.5:
            break
    return x


def follow_floor(
    problem: Problem, x: Point, unknowns: Sequence[int], negligible: Number = 0
) -> Descent:
    """Minimise f along the tangent to the floor on which all but the last unknown are settled."""
    *settled, k = unknowns
    name, floor = problem.variables[k], Floor(unknowns[0])
    if settled:
        d, curvature = floor_tangent(problem, x, settled, k)
        t = minimise_along(problem, x, d, curvature=curvature)
        label = f"Along the floor's tangent, {name} changes by {number(t)}"
        shapes = (floor, Line(x, d, "tangent"))
        return (yield from _unless(negligible, x, Move(x + d * t, label, shapes)))
    else:
        d = axis(x, k)
        t = minimise_along(problem, x, d, problem.slope(x, k), problem.curvature(x, k))
        label = f"Down to the floor, {name} changes by {number(t)}"
        shapes = (floor, Line(x, d, f"{name} axis"))
        return (yield from _unless(negligible, x, Move(x + d * t, label, shapes)))


def _unless(negligible: Number, x: Point, move: Move) -> Descent:
    """Make a move from x, unless it is too short to count."""
    if relative_size(move.end - x, x) <= negligible:
        return x
    yield move
    return move.end


def floor_tangent(problem: Problem, x: Point, settled: list[int], k: int) -> tuple[Point, Number]:
    """Return the direction with d_k = 1 that keeps the settled slopes at zero, and f″ along it."""
    H, d = problem.hessian(x), axis(x, k)
    rows = H.take(settled, axis=0)
    block = rows.take(settled, axis=1)
    try:
        d[settled] = solve_linear(block, -rows[:, k])
    except Singular:  # the floor has many tangents here, or none
        d[settled] = solve_where_curved(block, -rows[:, k])
    return d, d @ H @ d


def ravine_pairs(problem: Problem, x: Point, pairs: Sequence[Sequence[Any]] | None = None) -> Steps:
    """Make two-variable ravine steps over a cycle of pairs, so that no linear system is needed.

    pairs: (i, k) descends along i, then along the floor's tangent with k. By default each pair
        shares a coordinate with the one before and joins it to the most strongly coupled one.
    """
    cycle = _coupled_pairs(problem, x) if pairs is None else _groups(problem, pairs, "pairs", 2)
    while True:
        for pair in cycle:
            x = yield from subcycle(problem, x, pair, nested=False)
        yield x


def ravine_blocks(
    problem: Problem, x: Point, blocks: Sequence[Sequence[Any]] | None = None
) -> Steps:
    """Run the whole of ravine descent on each group of unknowns in turn, with the rest held.

    blocks: the groups, such as [["x", "y"], ["z"]]. By default, the variables two by two.
    """
    unknowns = range(len(x))
    groups: Sequence[Sequence[int]] = [unknowns[i : i + 2] for i in unknowns[::2]]
    if blocks is not None:
        groups = _groups(problem, blocks, "blocks")
    while True:
        for block in groups:
            for k in range(len(block)):
                x = yield from stage(problem, x, block[: k + 1], nested=False)
        yield x


def _coupled_pairs(problem: Problem, x: Point) -> list[list[int]]:
    if len(x) <= 2:
        return [list(range(len(x)))]
    H = abs(problem.hessian(x)).astype(float)
    coupling = np.nan_to_num(H / np.sqrt(np.outer(H.diagonal(), H.diagonal())))
    np.fill_diagonal(coupling, -1)
    chain = [int(i) for i in np.unravel_index(coupling.argmax(), coupling.shape)]
    while rest := [i for i in range(len(x)) if i not in chain]:
        before, after = (max(rest, key=coupling[end].__getitem__) for end in (chain[0], chain[-1]))
        if coupling[chain[0], before] > coupling[chain[-1], after]:
            chain.insert(0, before)
        else:
            chain.append(after)
    return [[i, k] for i, k in zip(chain, [*chain[1:], chain[0]], strict=True)]


def _groups(problem: Problem, given: Any, option: str, size: int | None = None) -> list[list[int]]:
    """Read groups of coordinates, and make sure that none is left out."""
    sequences, listed = (list, tuple, range, np.ndarray), given
    if not isinstance(given, sequences) or not all(isinstance(g, sequences) for g in given):
        raise ValueError(f"{option} must be a list of lists, such as [[0, 1], [1, 2]].")
    groups = [[coordinate(problem, entry) for entry in group] for group in listed]
    for group in groups:
        if not group or len(set(group)) != (size or len(group)) or len(set(group)) < len(group):
            raise ValueError(
                f"Each of {option} needs {size or 'one or more'} different coordinates."
            )
    used = {i for group in groups for i in group}
    if missing := [name for i, name in enumerate(problem.variables) if i not in used]:
        raise ValueError(f"{option} leaves out {', '.join(missing)}, which would never move.")
    return groups
