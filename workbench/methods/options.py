"""What a method declares beside its body: its algorithm, its options and its starts."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from workbench.move import Method, Steps
from workbench.text import wording
from workbench.text.option import declared

AnyMethod = TypeVar("AnyMethod", bound=Method)


def algorithm(text: str, starts: int = 1) -> Callable[[AnyMethod], AnyMethod]:
    """Give a method its lines of mathematics, and check its options whenever it is called.

    text: one step to a line, with LaTeX between dollar signs. A move's `line` counts from 1.
    starts: how many points it starts from.
    """

    def declare(body: AnyMethod) -> AnyMethod:
        options, names = declared(body), list(options_of(body))

        @functools.wraps(body)
        def method(problem: Any, x: Any, *ordered: Any, **given: Any) -> Steps:
            given |= zip([*names, "earlier"][: len(ordered)], ordered, strict=True)
            for name in filter(options.__contains__, list(given)):
                given[name] = options[name].checked(name, given[name], problem)
            return (yield from body(problem, x, **given))

        lines = inspect.cleandoc(text).splitlines()
        vars(method).update(lines=lines, starts=starts, __signature__=inspect.signature(body))
        return cast(AnyMethod, method)

    return declare


def lines_of(method: Method) -> list[str]:
    """Return the algorithm of a method of ours; nothing for another."""
    return getattr(method, "lines", [])


def starts_of(method: Method) -> int:
    """Return how many starts a method takes: its parameter `earlier` gets all but the last."""
    return getattr(method, "starts", 1 + ("earlier" in inspect.signature(method).parameters))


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
    """Refuse a call that does not fit the method's signature."""
    if n_starts > 1 and starts_of(method) == 1:
        raise ValueError(f"{name} takes one start, not a list of {n_starts}.")
    try:
        inspect.signature(method).bind(None, None, **options)
    except TypeError as error:
        known = options_of(method)
        for option in options.keys() - known.keys():
            others = [*known, "start", "tol", "max_iterations", "max_cost", "digits"]
            raise ValueError(wording.unknown(f"option of {name}:", option, others)) from None
        raise ValueError(f"Cannot call {name}(problem, x, …): {error}.") from None
    if options and not lines_of(method):
        for option, menu in declared(method).items():
            if option in options and not (menu.read or menu.for_systems):
                menu.checked(option, options[option], None)
