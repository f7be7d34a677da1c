"""A method's options."""

import inspect
from collections.abc import Mapping
from typing import Any

from workbench.move import Method
from workbench.text import wording


def options_of(method: Method) -> dict[str, Any]:
    """Return a method's options, with their defaults: its parameters after the problem and x."""
    parameters = list(inspect.signature(method).parameters.values())[2:]
    return {
        parameter.name: parameter.default
        for parameter in parameters
        if parameter.name != "earlier"
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }


def check_options(method: Method, name: str, options: Mapping[str, Any], n_starts: int) -> None:
    signature = inspect.signature(method)
    if n_starts > 1 and "earlier" not in signature.parameters:
        raise ValueError(f"{name} takes one start, not a list of {n_starts}.")
    try:
        signature.bind(None, None, **options)
    except TypeError as error:
        known = options_of(method)
        for option in options.keys() - known.keys():
            others = [*known, "start", "tol", "max_iterations", "max_cost", "digits"]
            raise ValueError(wording.unknown(f"option of {name}:", option, others)) from None
        raise ValueError(f"Cannot call {name}(problem, x, …): {error}.") from None
