"""Which control suits each option and parameter."""

import dataclasses
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from workbench.methods import METHODS
from workbench.methods.three_step import HESSIANS, three_step
from workbench.problem import Problem
from workbench.widgets.experiment import Entrant


@dataclass(frozen=True)
class Knob:
    """A slider over `span`, a list of `choices`, or both: the choices then replace a number."""

    span: tuple[float, float] | None = None
    log: bool = False
    whole: bool = False
    choices: Sequence[Any] = ()
    none_means: str = "automatic"

    def holds(self, value: Any) -> bool:
        if _is_number(value) and self.span:
            return value > 0 or not self.log
        return isinstance(value, str | numbers.Integral | None) and value in self.choices

    def widened_for(self, value: Any) -> "Knob":
        """A slider clamps a value outside its span, and says nothing."""
        if self.span and _is_number(value):
            span = (min(self.span[0], value), max(self.span[1], value))
            return dataclasses.replace(self, span=span)
        return self


SWITCH = Knob(choices=(False, True))
_UPDATE = Knob(choices=("seidel", "jacobi"))
_VARIANT = Knob(choices=(1, 2, 3, 4))
_OPTIONS = {
    "ravine": {"floor": Knob(choices=("sweep", "nested"))},
    "coordinate_newton": {"update": _UPDATE},
    "difference_newton": {
        "h": Knob((1e-10, 10), log=True, choices=("optimal", "adaptive", "upper")),
        "update": _UPDATE,
    },
    "poll": {"variant": _VARIANT},
    "poll_two_point": {"variant": _VARIANT, "alpha": Knob((0, 1))},
    "memory_newton": {"t": Knob((1, 8), whole=True), "memory": SWITCH},
    "three_step": {"hessian": Knob(choices=[kind for kind in HESSIANS if kind != "gauss_newton"])},
    "gradient_descent": {"step": Knob((1e-4, 10), log=True, choices=[None], none_means="exact")},
    "momentum": {
        "step": Knob((1e-4, 10), log=True, choices=[None]),
        "beta": Knob((0, 0.99)),
        "nesterov": SWITCH,
    },
}
_PARAMETERS = {
    ("quadratic", "condition"): Knob((1, 1000), log=True),
    ("quadratic", "rotation"): Knob((0, 90)),
    ("coupled", "c"): Knob((0, 3)),
}
DIGITS = Knob(choices=(None, 24, 32, 50), none_means="16 (floats)")
HESSIAN_COST = Knob((0.1, 100), log=True)
BUDGET = Knob((10, 10_000), log=True, whole=True)


def option_knobs(entrant: Entrant, problem: Problem) -> dict[str, Knob]:
    """Return the knobs of one of our methods, or guess them from the defaults of another."""
    if entrant.function is three_step and problem.has_residuals:
        return {"hessian": Knob(choices=HESSIANS)}
    if METHODS.get(entrant.name) is entrant.function:
        return dict(_OPTIONS.get(entrant.name, {}))
    values = entrant.defaults | dict(entrant.options)
    return {name: knob for name, value in values.items() if (knob := guessed_knob(value))}


def parameter_knob(problem_name: str | None, name: str, value: float) -> Knob:
    reach = 3 * abs(value) or 1
    return _PARAMETERS.get((problem_name or "", name), Knob((-reach, reach)))


def guessed_knob(value: Any) -> Knob | None:
    if isinstance(value, bool):
        return SWITCH
    if isinstance(value, numbers.Integral):
        return Knob((min(int(value), 1), max(10, 2 * int(value))), whole=True)
    if not _is_number(value):
        return None
    reach = 2 * abs(value) or 1
    return Knob((value / 100, value * 100), log=True) if value > 0 else Knob((-reach, reach))


def given_knob(name: str, span: Any) -> Knob:
    """Make the slider for `sliders={name: (low, high)}`."""
    if not (
        isinstance(span, tuple | list)
        and len(span) == 2
        and all(map(_is_number, span))
        and -1e300 < span[0] < span[1] < 1e300
    ):
        raise ValueError(f"The slider for {name} needs (low, high), with low < high, not {span!r}.")
    low, high = span
    return Knob((low, high), log=low > 0 and high >= 100 * low)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
