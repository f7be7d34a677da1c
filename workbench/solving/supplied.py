"""Whether the gradient and the Hessian that a user wrote are those of f."""

import functools

import numpy as np

from workbench.derivatives import differences
from workbench.derivatives.step import along_axis
from workbench.numerics.precision import FLOAT_ROUNDOFF, Number, Point, oblique, scale, shifted
from workbench.problem import Problem
from workbench.solving.thresholds import ABYSS, MARGIN, SLIP, SMOOTH_STEPS, SWALLOWED, VAGUEST
from workbench.text import wording

_NAMES = {1: "gradient", 2: "Hessian"}


def slip_in_derivatives(problem: Problem, places: list[Point]) -> str:
    """Describe the first entry that disagrees with f at or near these places; "" if none does."""
    for c in problem.constraints:
        if slip := slip_in_derivatives(c, places):
            return f"Taking the constraint {c.text} as f: {slip}"
    if not problem._supplied:
        return ""
    start = places[0]
    places = [*places, _beside(problem, start)]
    values = np.array([abs(problem.value(x)) for x in places])
    height = max(values[values < np.inf], default=0)
    for order in sorted(problem._supplied):
        if error := problem._complaint(start, order):
            what = f"{_NAMES[order]} raises {type(error).__name__} at {wording.point(start)}"
            return f"The supplied {what}: {str(error).rstrip('.')}."
        for x in places:
            slip = _slip(problem, x, order, height)
            # A run may end on a pole or a plateau, where differences fail. Ask beside it too.
            if slip and (x is not places[1] or _slip(problem, _beside(problem, x), order, 0)):
                return slip
    return ""


def _beside(problem: Problem, x: Point) -> Point:
    """A wrong term often vanishes all along a path. Step off it, as far as f looks smooth."""
    f, sizes = problem.value, scale(x)
    steps = np.array([along_axis(f, x, f(x), i, 2).step for i in range(len(x))])
    return x + oblique(x) * np.minimum(SMOOTH_STEPS * steps / sizes, VAGUEST)


def _slip(problem: Problem, x: Point, order: int, height: Number) -> str:
    f, sizes = problem.value, scale(x)
    given = problem.gradient(x) if order == 1 else problem.hessian(x)
    wrong = np.ones(given.shape, dtype=bool)
    for thorough in (False, True):  # an accusation needs two witnesses
        if order == 1:
            found, error = differences.first_differences(f, x, thorough)
            # A gradient made by forward differences is this far off, and is no slip.
            bends = [differences.partial_difference(f, x, (i, i)) for i in range(len(x))]
            slack, effect = abs(np.array(bends)) * sizes * 4 * FLOAT_ROUNDOFF**0.5, given * sizes
            for i in np.flatnonzero(wrong & (found == 0)).tolist():  # a stair ends further on
                wrong[i] = f(shifted(x, i, sizes[i])) == f(x) == f(shifted(x, i, -sizes[i]))
        else:
            found, error = (
                differences.differences_of_gradient(problem.gradient, x, thorough)
                if 1 in problem._supplied
                else differences.second_differences(f, x, range(len(x)), thorough)
            )
            if thorough and 1 in problem._supplied:
                # The steepest slope has chosen the steps, which may be too long for the others.
                for i, j in np.argwhere(wrong)[: len(x)]:
                    slope = functools.partial(problem.slope, i=j)
                    alone = along_axis(slope, x, slope(x), i, 1, thorough)
                    found[i, j], error[i, j] = alone.derivative, alone.error
            roots = abs(found.diagonal()) ** 0.5
            slack, effect = np.outer(roots, roots) / SLIP, given * np.outer(sizes, sizes)
        wrong &= abs(given - found) > MARGIN * error + slack + abs(found) / SLIP
        # Where values of f do not differ at all, round-off may have swallowed a small derivative.
        wrong &= (found != 0) | ((abs(effect) > height / SWALLOWED) & (height > 0))
        # Numbers near either end of the floats' range have lost their digits, or overflowed.
        wrong &= (abs(given - found) > 1 / ABYSS) & (abs(given - found) < ABYSS)
        if not wrong.any():
            return ""
    entry = tuple(np.argwhere(wrong)[0].tolist())
    symbol = f"∂{'²' * (order - 1)}f/" + "".join(f"∂{problem.variables[i]}" for i in entry)
    claimed, measured = (wording.number(values[entry], 6) for values in (given, found))
    return (
        f"The supplied {_NAMES[order]} disagrees with f in entry "
        f"{list(entry)}, {symbol}: at {wording.point(x)} it gives {claimed}, "
        f"but differences give {measured}."
    )
