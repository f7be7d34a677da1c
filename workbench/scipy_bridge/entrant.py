"""A method with its options, as a race or a comparison lists it."""

from collections.abc import Mapping
from typing import Any

from workbench.methods import find_method
from workbench.methods.from_scipy import BUDGET
from workbench.move import Method


def is_pair(entry: Any) -> bool:
    """Tell a method with its options from a list of two methods."""
    return isinstance(entry, tuple | list) and len(entry) == 2 and isinstance(entry[1], Mapping)


def read_entrant(entry: Any, max_cost: int = BUDGET) -> tuple[str, Method, dict[str, Any]]:
    """Return the name, function and options of a method, of "scipy:NAME", or of a pair."""
    method, options = entry if is_pair(entry) else (entry, {})
    return *find_method(method, max_cost), dict(options)
