"""Compare a student's function or method with a reference, on several cases.

A case is a tuple of arguments, in which text stands for a `Problem` and a tuple for an array.
"""

import contextlib
import functools
import inspect
import io
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from workbench.exercises.answers import agree, as_array, show
from workbench.exercises.guard import guarded, require_function
from workbench.exercises.tasks import Wrong, require
from workbench.methods.options import options_of
from workbench.move import Move
from workbench.numerics.precision import Matrix, Point
from workbench.problem import Problem
from workbench.problem.counts import Counts

Case: TypeAlias = tuple[Any, ...]
Function: TypeAlias = Callable[..., Any]
Mistakes: TypeAlias = Mapping[str, Function]
Iterates: TypeAlias = Iterator[Point]

ITERATIONS = 3  # enough to show what a method carries from one to the next
MOST_MOVES = 1000
TOLERANCE = 1e-6  # leaves room for a student's own line search

_IN_PLACE = " Note that `-=` and `x[i] = …` also change every other name for the same array."
_problem = functools.cache(Problem)


def check_function(
    answer: Any,
    reference: Function,
    cases: Sequence[Case],
    mistakes: Mistakes | None = None,
    banned: tuple[str, ...] = (),
) -> None:
    """Require the reference's result in every case.

    `mistakes` maps a message to a version of the reference that makes that mistake. A message is
    given only if its version agrees with the student's in every case.
    """

    def result(case: Case) -> Point:
        shape = np.shape(reference(*_arguments(case)))
        return result_of(answer, _arguments(case), shape, banned)

    for case in cases:
        with trying(answer, case) as given:
            found, expected = result(case), reference(*given)
            if agree(found, expected, TOLERANCE):
                continue
            wrong_sign = {"Your result has the wrong sign.": lambda *at: -reference(*at)}
            for message, slip in {**(mistakes or {}), **wrong_sign}.items():
                require(not all(_same(result, slip, other) for other in cases), message)
            raise Wrong(f"It returns {show(found)}, but {show(expected)} is right.")


def _same(result: Function, slip: Function, case: Case) -> bool:
    try:
        return agree(result(case), slip(*_arguments(case)), TOLERANCE)
    except Wrong:
        return False


def check_method(
    answer: Any, reference: Function, cases: Sequence[Case], slips: Mapping[str, str] | None = None
) -> list[Counts]:
    """Require the reference's first iterates in every case, and return what each case cost.

    `slips` maps a message to the value of the reference's `slip=` that makes that mistake, or to
    several such values with "|" between them.
    """
    require_function(answer)
    method, costs = _Method(answer, reference), []
    for case in cases:
        with trying(answer, case) as given:
            expected = _first(reference, case)
            path = method.run(given, functools.partial(_until_wrong, expected))
            costs.append(given[0].counts)
            k = len(path)
            if not agree(path, expected[:k], TOLERANCE):
                numbers = f"Iterate {k} is {show(path[-1])}, but {show(expected[k - 1])} is right."
                in_place = "" if np.array_equal(given[1], case[1]) else _IN_PLACE
                raise Wrong(f"{method.diagnosis(cases, slips or {})} {numbers}{in_place}".lstrip())
    for name in method.renamed:  # it costs no marks, as the iterates are right
        print(f"Call the option {name}: the next cell gives it by that name.")
    return costs


class _Method:
    """A student's method beside the reference. Like `solve`, this lets it change x in place."""

    def __init__(self, answer: Any, reference: Function) -> None:
        self.answer, self.reference = answer, reference
        self.options = [name for name in options_of(reference) if name != "slip"]
        own = options_of(answer) if self.options and inspect.isfunction(answer) else {}
        self.renamed = [name for name in self.options if name not in own]

    def run(self, given: list[Any], read: Function) -> Any:
        options = {} if self.renamed else dict(zip(self.options, given[2:], strict=True))
        others = given[: len(given) - len(options)]
        return guarded(self.answer, lambda: read(self.answer(*others, **options)))

    def path(self, case: Case) -> Matrix:
        """Return the first iterates, or as many as come before a failure."""
        path: list[Point] = []

        def read(steps: Any) -> None:
            path.extend(itertools.islice(iterates_of(steps, len(case[1])), ITERATIONS))

        with contextlib.suppress(Wrong), contextlib.redirect_stdout(io.StringIO()):
            self.run(_arguments(case), read)
        return np.array(path)

    def diagnosis(self, cases: Sequence[Case], slips: Mapping[str, str]) -> str:
        """Name a mistake that explains every case. The surest signs come first."""
        paths = {case: self.path(case) for case in cases}
        # After its first wrong iterate, a method may show a second mistake as well.
        beginnings = {
            case: path[: _right_rows(path, _first(self.reference, case)) + 1]
            for case, path in paths.items()
        }
        findings = itertools.chain(
            self._slips_that_give(paths, slips),
            self._symptoms(paths),
            self._slips_that_give(beginnings, slips),
        )
        return next(findings, "")

    def _slips_that_give(
        self, paths: dict[Case, Matrix], slips: Mapping[str, str]
    ) -> Iterator[str]:
        for message, names in slips.items():
            for name in names.split("|"):
                slip = functools.partial(self.reference, slip=name)
                if all(0 < len(p) == _right_rows(p, _first(slip, c)) for c, p in paths.items()):
                    yield message

    def _symptoms(self, paths: dict[Case, Matrix]) -> Iterator[str]:
        """Look for the mistakes that can be made in any method."""
        whole = {case: path for case, path in paths.items() if len(path) > 1}
        if not whole:
            return
        right = {case: _first(self.reference, case) for case in whole}
        if all(agree(path, case[1]) for case, path in whole.items()):
            yield "It never leaves the start."
        if all(agree(path[:2], [c[1], right[c][0]], TOLERANCE) for c, path in whole.items()):
            yield "Its first iterate is the start. Step, then yield."
        if all(agree(path, path[0]) for path in whole.values()):
            yield "After its first iterate it stands still. Is the new point assigned to x?"
        for i, name in enumerate(self.options, 2):
            # Another number might happen to give the same path, but any use of None raises.
            without = {(*c[:i], None, *c[i + 1 :]): path for c, path in whole.items()}
            if all(np.array_equal(self.path(case), path) for case, path in without.items()):
                yield f"Your method ignores {name}."
        wrong = [case for case, path in whole.items() if _right_rows(path, right[case]) < len(path)]
        if 0 < len(wrong) < len(whole) and all(len(case[1]) > 2 for case in wrong):
            start, path = wrong[0][1], whole[wrong[0]]
            if (path[:, 2] == start[2]).all() and right[wrong[0]][0, 2] != start[2]:
                yield f"With {len(start)} variables, x[2] never changes. Use len(x)."
        if any(not np.isfinite(path[:2]).all() for path in whole.values()):
            yield (
                "Look for a division by zero, or a variable that you replace before its old value "
                "has been passed on."
            )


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
    arrays = [(item, item.copy()) for item in given if isinstance(item, np.ndarray)]
    result = guarded(answer, lambda: answer(*given), banned)
    require(
        all(np.array_equal(now, before) for now, before in arrays),
        "Your code changes an array that it was given, and the caller still needs it. "
        "`x[i] = …` and `x -= …` both do that. Work on a copy, made with `.copy()`.",
    )
    require(result is not None, "Your function returns nothing. End it with `return`.")
    return as_array(result, shape, "The result")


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


def _first(method: Function, case: Case) -> Matrix:
    """Return the first iterates. A mistaken method may break down before it has made them all."""
    path: list[Point] = []
    with contextlib.suppress(ArithmeticError, ValueError, RuntimeError):
        path.extend(itertools.islice(method(*_arguments(case)), ITERATIONS))
    return np.array(path)


def _right_rows(path: Matrix, expected: Matrix) -> int:
    """Count the iterates that agree, up to the first that does not."""
    pairs = zip(path, expected, strict=False)
    same = (np.allclose(x, y, TOLERANCE, TOLERANCE, equal_nan=True) for x, y in pairs)
    return len(list(itertools.takewhile(bool, same)))


def _arguments(case: Case) -> list[Any]:
    """Make fresh arguments, so that no call can affect the next."""
    given = [np.array(item, dtype=float) if isinstance(item, tuple) else item for item in case]
    return [_problem(item)._recounted() if isinstance(item, str) else item for item in given]
