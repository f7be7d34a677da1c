"""Compare a student's function or method with a reference, on several cases.

A case is a tuple of arguments, in which text stands for a `Problem` and a tuple for an array.
"""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from workbench.exercises.answers import agree, as_array, show
from workbench.exercises.guard import guarded, require_function
from workbench.exercises.task import Wrong, require
from workbench.move import Move
from workbench.numerics.precision import Matrix, Point
from workbench.problem.problem import Counts, Problem

Case: TypeAlias = tuple[Any, ...]
Function: TypeAlias = Callable[..., Any]
Mistakes: TypeAlias = Mapping[str, Function]
Iterates: TypeAlias = Iterator[Point]

ITERATIONS = 3  # enough to show what a method carries from one to the next
MOST_MOVES = 1000
TOLERANCE = 1e-6  # leaves room for a student's own line search

_problem = functools.cache(Problem)


def check_function(
    answer: Any,
    reference: Function,
    cases: Sequence[Case],
    mistakes: Mistakes,
    banned: tuple[str, ...] = (),
) -> None:
    """Require the reference's result in every case.

    `mistakes` maps a message to a version of the reference that makes that mistake.
    """
    for case in cases:
        with trying(answer, case) as given:
            expected = np.asarray(reference(*_arguments(case)))
            result = result_of(answer, given, expected.shape, banned)
            if agree(result, expected, TOLERANCE):
                continue
            for message, slip in mistakes.items():
                require(not agree(result, slip(*_arguments(case)), TOLERANCE), message)
            require(not agree(-result, expected, TOLERANCE), "Your result has the wrong sign.")
            raise Wrong(f"It returns {show(result)}, but {show(expected)} is right.")


def check_method(
    answer: Any, reference: Function, cases: Sequence[Case], slips: Mapping[str, str]
) -> list[Counts]:
    """Require the reference's first iterates in every case, and return what each case cost.

    `slips` maps a message to the value of the reference's `slip=` that makes that mistake.
    """
    costs = []
    for case in cases:
        with trying(answer, case) as given:
            expected = _first(reference, case, ITERATIONS)
            path = call(answer, given, functools.partial(_until_wrong, expected))
            costs.append(given[0].counts)
            k = len(path)
            if agree(path, expected[:k], TOLERANCE):
                continue
            for message, slip in slips.items():
                mistaken = _first(functools.partial(reference, slip=slip), case, k)
                require(not agree(path, mistaken, TOLERANCE), message)
            require(
                not agree(path[0], case[1]), "Its first iterate is the start. Step, then yield."
            )
            require(
                k == 1 or not agree(path[1], path[0]),
                "The first iterate is right, but then it stands still. Assign the new point to x.",
            )
            require(
                np.isfinite(path).all(),
                f"Iterate {k} is {show(path[-1])}: look for a division by zero, or a variable "
                "that you replace before its old value has been passed on.",
            )
            raise Wrong(f"Iterate {k} is {show(path[-1])}, but {show(expected[k - 1])} is right.")
    return costs


@contextlib.contextmanager
def trying(answer: Any, case: Case) -> Iterator[list[Any]]:
    """Give the case's arguments, and add to any complaint the call that it is about."""
    require_function(answer)
    try:
        yield _arguments(case)
    except Wrong as wrong:
        shown = ", ".join("problem" if isinstance(item, str) else show(item) for item in case)
        formula = f", with f = {case[0]}" if isinstance(case[0], str) else ""
        wrong.add_note(f"The check ran {getattr(answer, '__name__', 'it')}({shown}){formula}.")
        raise


def result_of(
    answer: Any, given: list[Any], shape: tuple[int, ...] = (), banned: tuple[str, ...] = ()
) -> Point:
    """Return the numbers that the student's function gives."""
    result = call(answer, given, lambda result: result, banned)
    require(result is not None, "Your function returns nothing. End it with `return`.")
    return as_array(result, shape, "The result")


def call(answer: Any, given: list[Any], read: Function, banned: tuple[str, ...] = ()) -> Any:
    """Return `read(answer(*given))`, guarded, and require that no array in `given` changed."""
    arrays = [(item, item.copy()) for item in given if isinstance(item, np.ndarray)]
    result = guarded(answer, lambda: read(answer(*given)), banned)
    require(
        all(np.array_equal(now, before) for now, before in arrays),
        "Your code changes an array that it was given, and the caller still needs it. "
        "`x[i] = …` and `x -= …` both do that. Work on a copy, made with `.copy()`.",
    )
    return result


def iterates_of(steps: Any, size: int) -> Iterates:
    """Yield a copy of each iterate of a student's method, passing over its moves."""
    require(isinstance(steps, Iterator), "A method should `yield` each iterate, not return it.")
    moves = 0
    for step in steps:
        moves = moves + 1 if isinstance(step, Move) else 0
        require(
            moves < MOST_MOVES,
            f"Your method was cut off after {MOST_MOVES:,} moves with no iterate. "
            "End each iteration with `yield x`.",
        )
        if not moves:
            yield as_array(step, (size,), "Each iterate")


def _until_wrong(expected: Matrix, steps: Any) -> Matrix:
    """Stop at the first wrong iterate, before the mistake can grow into a crash."""
    path = []
    for x in iterates_of(steps, len(expected[0])):
        path.append(x)
        if len(path) == len(expected) or not agree(path, expected[: len(path)], TOLERANCE):
            return np.array(path)
    raise Wrong(
        "Your method stops too soon. Put the iteration, with its `yield`, inside `while True`: "
        "the workbench decides when to stop."
    )


def _first(method: Function, case: Case, count: int) -> Matrix:
    return np.array(list(itertools.islice(method(*_arguments(case)), count)))


def _arguments(case: Case) -> list[Any]:
    """Make fresh arguments, so that no call can affect the next."""
    given = [np.array(item, dtype=float) if isinstance(item, tuple) else item for item in case]
    return [_problem(item).recounted() if isinstance(item, str) else item for item in given]
