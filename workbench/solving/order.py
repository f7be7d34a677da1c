"""The order of convergence, measured from the iterates alone."""

import itertools
import math

import numpy as np

from workbench.numerics.precision import Point, log10, relative_size, roundoff


class TooFewIterates(ValueError):
    """A run is too short, or too far from converging, for its order to be measured."""


def measured_order(path: Point) -> float:
    """Fit ρ in e_{k+1} ≈ C·e_k^ρ, with the steps standing in for the errors e_k.

    Each step gains ρ times the digits that the one before gained, whatever C is.
    """
    return _order(_log_steps(path))


def settled_order(path: Point) -> float | None:
    """Return the order if the steps leave no doubt of it: fewer of them give the same."""
    logs = _log_steps(path)
    try:
        order, earlier = _order(logs), _order(logs[: len(logs) - max(len(logs) // 6, 1)])
    except TooFewIterates:
        return None
    if abs(order - 1) < 0.05:
        # A steady gain of about 16 digits a step comes from rounding to floats, not from a method.
        enough = len(logs) >= 12 and not 13 < (logs[-5] - logs[-1]) / 4 < 20
    else:
        enough = logs[-1] < -30
    return order if enough and abs(order - earlier) < 0.02 * order else None


def _log_steps(path: Point) -> list[float]:
    steps = (log10(relative_size(b - a, path[-1])) for a, b in itertools.pairwise(path))
    return _above_roundoff(list(filter(math.isfinite, steps)), log10(roundoff(path)))


def _order(logs: list[float]) -> float:
    if len(logs) < 3 or logs[-1] > min(logs[0] - 1, -1):
        raise TooFewIterates(
            "Too few iterates to measure an order: it takes three shrinking steps above "
            "round-off. Use more digits (digits=100), a smaller tol, or a start that converges."
        )
    fit = _fitted(logs)
    if abs(fit - 1) < 0.1:  # linear: the digits grow by a number, not by a factor
        return fit
    # Over few digits one lucky step can swing the fit wildly, but not the count of digits.
    rough = _growth_of_digits(logs)
    return min(max(fit, rough / 1.15), rough * 1.15)


def _growth_of_digits(logs: list[float]) -> float:
    """Return the factor a step by which the digits grow, counted from ten times the first step."""
    digits = min(logs[0] + 1, max(logs[0], 0)) - np.minimum.accumulate(logs)
    stride = 2 if len(logs) > 4 else 1
    return float((digits[-1] / max(digits[-1 - stride], 0.5)) ** (1 / stride))


def _fitted(logs: list[float]) -> float:
    first = len(logs) - 1
    while first and logs[first - 1] > logs[first]:
        first -= 1
    if len(logs) - first >= 3 and logs[first] - logs[-1] >= (logs[0] - logs[-1]) / 2:
        return _steady_order(logs[first:])
    # The steps zigzag, so follow their upper envelope in long strides.
    envelope = np.maximum.accumulate(logs[::-1])[::-1].tolist()
    return _growth(envelope, stride=max(len(logs) // 3, 1))


def _steady_order(logs: list[float]) -> float:
    """Read the order from the last of some steps that all shrink."""
    latest = _growth(logs, stride=1)
    if len(logs) == 3:
        return latest
    before = _growth(logs[:-1], stride=1)
    if min(latest, before) > 2.5:  # so fast that older steps say little about the limit
        return latest
    if len(logs) == 4:
        return math.sqrt(latest * before)
    # Take pairs of steps, because some methods alternate, or more if a pair gains little.
    stride = 6 if len(logs) > 12 and logs[-13] < -8 else 2  # 6 also covers a period of three
    while 4 * stride < len(logs) and logs[-1 - stride] - logs[-1] < 1:
        stride *= 2
    return _growth(logs, stride)


def _growth(logs: list[float], stride: int) -> float:
    """Return the factor a step by which the last stride's gain exceeds that of the one before."""
    old, middle, new = logs[-1 - 2 * stride], logs[-1 - stride], logs[-1]
    if not old > middle > new:
        raise TooFewIterates("Too few iterates shrink steadily for an order to be measured.")
    return float(((middle - new) / (old - middle)) ** (1 / stride))


def _above_roundoff(logs: list[float], log_eps: float) -> list[float]:
    """Keep the steps from the longest one up to the last that round-off does not bend."""
    if not logs:
        return logs
    logs = logs[int(np.argmax(logs)) :]
    # Methods that use differences feel round-off from about √ε on. Go deeper only if need be.
    clear = list(itertools.takewhile(lambda log: log > 0.55 * log_eps, logs))
    if len(clear) < 5:
        clear = list(itertools.takewhile(lambda log: log > log_eps + 2, logs[:5]))
    if not clear:
        return clear
    # A large |f| raises the level of the noise. Steps that linger at their lowest have met it.
    margin = min(1, (clear[0] - min(clear)) / 8)
    arrival = next(k for k, log in enumerate(clear) if log <= min(clear) + margin)
    return clear[:arrival] if len(clear) - arrival > 2 else clear
