"""The order of convergence, measured from the iterates alone."""

import itertools
import math

import numpy as np

from workbench.precision import Point, log10, relative_size, roundoff


class TooFewIterates(ValueError):
    """A run is too short, or too far from converging, for its order to be measured."""


def measured_order(path: Point) -> float:
    """Fit ρ in e_{k+1} ≈ C·e_k^ρ, with the steps standing in for the errors e_k.

    Each step gains ρ times the digits that the one before gained, whatever C is. Gains are
    taken over two steps where there are enough, because some methods alternate.
    """
    logs = [log10(relative_size(b - a, path[-1])) for a, b in itertools.pairwise(path)]
    logs = _falling_part(logs, floor=log10(roundoff(path)))
    if len(logs) < 3 or logs[0] - logs[-1] < 1:
        raise TooFewIterates(
            "Too few iterates to measure an order: it takes three shrinking steps above "
            "round-off. Use more digits (digits=100), a smaller tol, or a start that converges."
        )
    # Steps that shrink slowly are noisy, so read them in strides that gain about a digit.
    stride = 1 if len(logs) < 5 else 2
    while 4 * stride < len(logs) and logs[-1 - stride] - logs[-1] < 1:
        stride *= 2
    old, middle, new = logs[-1 - 2 * stride], logs[-1 - stride], logs[-1]
    if not old > middle > new:
        raise TooFewIterates("The steps do not shrink steadily, so there is no order to measure.")
    return float(((middle - new) / (old - middle)) ** (1 / stride))


def _falling_part(logs: list[float], floor: float) -> list[float]:
    """Drop the steps that round-off governs, and those from before the method settled down."""
    logs = list(itertools.takewhile(lambda value: value > floor + 2, filter(math.isfinite, logs)))
    if not logs:
        return logs
    return logs[int(np.argmax(logs)) : int(np.argmin(logs)) + 1]
