"""The methods. Each is a generator that knows nothing of stopping, counting or drawing."""

from typing import Any

from workbench import wording
from workbench.methods.classical import damped_newton, gradient_descent, newton
from workbench.methods.coordinate import coordinate_newton, difference_newton
from workbench.methods.ravine import ravine, ravine_blocks, ravine_pairs
from workbench.move import Method

_ALL: list[Method] = [
    ravine,
    ravine_pairs,
    ravine_blocks,
    coordinate_newton,
    difference_newton,
    gradient_descent,
    newton,
    damped_newton,
]
METHODS = {method.__name__: method for method in _ALL}


def find_method(method: Any) -> tuple[str, Method]:
    """Return the name and the function of a method given as either."""
    if isinstance(method, str) and method in METHODS:
        return method, METHODS[method]
    if callable(method):
        return getattr(getattr(method, "func", method), "__name__", "method"), method
    raise ValueError(wording.unknown("method", method, METHODS))
