"""Put the theorem about a run's method to the test of that run."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.methods import METHODS
from workbench.methods.options import options_of
from workbench.numerics.precision import Point, log10, roundoff, scale, to_array
from workbench.solving.loop import solve
from workbench.solving.run import Run
from workbench.text import checks, wording
from workbench.theory.bartish import bartish
from workbench.theory.case import Case, Promise, log_sum
from workbench.theory.pastukhov import pastukhov, pastukhov_mended
from workbench.theory.poll import poll
from workbench.theory.report import Hypothesis, TheoremReport
from workbench.theory.roman import roman

MAX_NORM, EUCLIDEAN, VALUE = "‖x − x*‖∞", "‖x − x*‖₂", "f − f*"


@dataclass(frozen=True)
class Theorem:
    title: str
    promise: Callable[[Case], Promise]
    quantity: str
    constants: str  # those that a caller may give
    needs: tuple[str, list[Any]] | None = None  # an option, and the values that are covered
    mended: "Theorem | None" = None


MENDED = Theorem("Pastukhov's theorem, mended", pastukhov_mended, MAX_NORM, "q K")
THEOREMS = {
    "coordinate_newton": Theorem("Pastukhov's theorem", pastukhov, MAX_NORM, "q K", mended=MENDED),
    "difference_newton": Theorem(
        "Pastukhov's theorem", pastukhov, MAX_NORM, "q", ("h", ["adaptive", "optimal"])
    ),
    "poll": Theorem("Poll's theorem 1", poll, MAX_NORM, "T p", ("variant", [1])),
    "poll_two_point": Theorem("Poll's theorem 2", poll, MAX_NORM, "T p", ("variant", [1])),
    "memory_newton": Theorem("Roman's theorem", roman, EUCLIDEAN, "m R L", ("memory", [True])),
    "three_step": Theorem(
        "Bartish and Ogorodnyk's theorem",
        bartish,
        VALUE,
        "m M L alpha",
        ("hessian", ["exact", "steffensen", "gauss_newton"]),
    ),
}
VALUES_ONLY = ("difference_newton", "poll", "poll_two_point")


def check_theorem(run: Run, constants: Mapping[str, Any] | None = None) -> TheoremReport | None:
    """Test the theorem that covers a run's method and options. Return None if none does.

    constants: exact values to use in place of sampled ones. Pastukhov's theorem takes q, and K
        for its mended form; Poll's T (a number or n×n×n) and p; Roman's m, R, L; Bartish's m, M,
        L, alpha.
    """
    if not isinstance(run, Run):
        raise ValueError("check_theorem needs a run: pass it what `solve` returns.")
    if (theorem := _theorem_for(run)) is None:
        return None
    given = _checked(constants or {}, theorem, len(run.x))
    with np.errstate(all="ignore"):
        return _report(theorem, run, _solution(run), given)


def _report(
    theorem: Theorem, run: Run, solution: Point | None, given: Mapping[str, Any]
) -> TheoremReport:
    mended = _report(theorem.mended, run, solution, given) if theorem.mended else None
    if solution is None:
        return _without_solution(run, theorem, mended)
    case = Case(run, solution, given)
    promise, measured = theorem.promise(case), _measured(case, theorem.quantity)
    failed = [hypothesis for hypothesis in promise.hypotheses if not hypothesis.holds]
    crossed = False
    if not failed:
        above = measured > log_sum(promise.bound, _noise(case, theorem.quantity)) + 1e-6
        crossed = bool(above[: -1 if _ends_midway(case) else None].any())
    return TheoremReport(
        title=theorem.title,
        hypotheses=promise.hypotheses,
        quantity=theorem.quantity,
        measured=measured,
        bound=None if failed else promise.bound,
        crossed=crossed,
        remark=_remark(case, theorem, failed, crossed),
        constants=case.constants,
        mended=mended,
    )


def _theorem_for(run: Run) -> Theorem | None:
    # By the function, since a student's own method may share a name with one of ours.
    theorem = THEOREMS.get(run.method) if METHODS.get(run.method) is run.function else None
    if theorem and theorem.needs:
        option, covered = theorem.needs
        value = (options_of(run.function) | run.options)[option]
        return theorem if np.isscalar(value) and value in covered else None
    return theorem


def _checked(constants: Mapping[str, Any], theorem: Theorem, n: int) -> Mapping[str, Any]:
    for name, value in constants.items():
        checks.one_of("constant", name, theorem.constants.split())
        entries = np.array(value, dtype=object)
        for entry in entries.flat if name == "T" and entries.shape == (n, n, n) else [value]:
            checks.between(name, entry, 0, math.inf)
    return constants


def _solution(run: Run) -> Point | None:
    """Return the run's stationary point, or else the minimum downhill from its start."""
    if run.solution is not None:
        return run.solution
    start = run.path[run.n_starts - 1]
    descent = solve(run.problem, "damped_newton", start, max_iterations=40, digits=run.digits)
    return descent.solution if descent.kind else None


def _without_solution(run: Run, theorem: Theorem, mended: TheoremReport | None) -> TheoremReport:
    missing = Hypothesis("f has a stationary point x*", "none found", False, True)
    remark = "Nothing is promised: no stationary point was found to converge to."
    measured = np.full(len(run.path), math.nan)
    return TheoremReport(
        theorem.title, [missing], theorem.quantity, measured, None, False, remark, {}, mended
    )


def _measured(case: Case, quantity: str) -> Point:
    path, problem = case.run.path, case.problem
    if quantity == VALUE:
        values = [problem.value(x) for x in path] if case.run.digits else problem.sample(path)
        errors = np.array(values) - problem.value(case.solution)
    elif quantity == EUCLIDEAN:
        errors = ((path - case.solution) ** 2).sum(axis=1) ** 0.5
    else:
        errors = abs(path - case.solution).max(axis=1)
    return np.array([log10(error) for error in errors.tolist()])


def _noise(case: Case, quantity: str) -> float:
    """Return log₁₀ of the error that round-off alone can explain."""
    log_eps, size = log10(roundoff(case.solution)), scale(case.centre).max()
    H = np.nan_to_num(to_array(case.problem.hessian(case.solution), None))
    curvatures = abs(np.linalg.eigvalsh(H))
    height = abs(float(case.problem.value(case.solution))) + curvatures.max() * size**2
    if quantity == VALUE:
        return log_eps + log10(64 * height)
    if case.problem.differenced or case.run.method in VALUES_ONLY:
        return (log_eps + log10(height / curvatures.min())) / 2
    return log_eps + log10(64 * size * curvatures.max() / curvatures.min())


def _ends_midway(case: Case) -> bool:
    """Tell whether `max_cost` cut the last iteration short, so that its row is no iterate."""
    run, n = case.run, len(case.centre)
    whole = {
        "poll": 1,
        "poll_two_point": 1,
        "memory_newton": case.options.get("t", 1),
        "three_step": 3,
    }
    made = sum(move.iteration == run.nit for move in run.moves)
    return run.status == "max_iterations" and made < whole.get(run.method, n)


def _remark(case: Case, theorem: Theorem, failed: list[Hypothesis], crossed: bool) -> str:
    if failed and case.too_large:
        variables = wording.count(len(case.centre), "variable")
        return f"Nothing is promised: {variables} are too many to sample. Give constants=."
    if failed:
        anyway = ", though the run converges" if case.run.kind else ""
        return f"Nothing is promised{anyway}: “{failed[0].text}” fails."
    if not crossed:
        return "The run stays within the bound, round-off apart."
    if theorem.promise is pastukhov:
        return "The run crosses the bound, which is only local: it omits second-order terms."
    blame = "a sampled constant misses its extreme" if case.sampled else "a given constant is wrong"
    return f"The run crosses the bound, so {blame}."
