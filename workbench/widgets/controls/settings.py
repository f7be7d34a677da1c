"""The settings of an experiment that get a control, and the ipywidgets for each."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import ipywidgets

from workbench.text import wording
from workbench.widgets.controls import ranges
from workbench.widgets.controls.ranges import Knob
from workbench.widgets.experiment import Experiment

Change = Callable[[Experiment, Any], Experiment]
FIXED = "fixed"


@dataclass(frozen=True)
class Setting:
    """One thing to turn. `owner` is the number of the method whose option it is, if any."""

    name: str
    owner: int | None
    knob: Knob
    value: Any
    change: Change


def settings_of(experiment: Experiment, sliders: Mapping[str, Any]) -> list[Setting]:
    """List what can be turned. `sliders` gives spans of its own, or None to hide a control."""
    chosen = []
    for setting in _all_settings(experiment, sliders):
        knob = setting.knob
        if setting.name in sliders:
            if sliders[setting.name] is None:
                continue
            given = ranges.given_knob(setting.name, sliders[setting.name])
            log = given.log and (knob.log or not knob.whole)
            knob = dataclasses.replace(knob, span=given.span, log=log)
        if knob.holds(setting.value):
            chosen.append(dataclasses.replace(setting, knob=knob.widened_for(setting.value)))
    return chosen


def check_sliders(experiment: Experiment, sliders: Any) -> None:
    if not isinstance(sliders, Mapping):
        raise ValueError('sliders must map names to spans, such as {"c": (0, 3)}.')
    known = {setting.name: None for setting in _all_settings(experiment, sliders)}
    for name in sliders.keys() - known.keys():
        raise ValueError(wording.unknown("slider", name, known))


def _all_settings(experiment: Experiment, sliders: Mapping[str, Any]) -> Iterator[Setting]:
    problem, limits = experiment.problem, experiment.limits
    for name, value in problem.parameters.items():
        knob = ranges.parameter_knob(problem.name, name, value)
        yield Setting(name, None, knob, value, functools.partial(_set_parameter, name))
    for index, entrant in enumerate(experiment.entrants):
        values = entrant.defaults | dict(entrant.options)
        extra = {name: ranges.guessed_knob(values[name]) for name in sliders.keys() & values.keys()}
        for name, guess in (extra | ranges.option_knobs(entrant, problem)).items():
            # In a big race there is room only for the options that were asked for.
            asked = name in entrant.options or name in sliders
            if guess and (asked or len(experiment.entrants) <= 2):
                change = functools.partial(_set_option, index, name)
                yield Setting(name, index, guess, values[name], change)
    methods = [entrant.name for entrant in experiment.entrants[:2]]
    if len(experiment.entrants) <= 2 and "memory_newton" in methods:
        cost = experiment.hessian_cost
        yield Setting("hessian_cost", None, ranges.HESSIAN_COST, cost, _set_hessian_cost)
    if (digits := limits.get("digits")) or methods == ["difference_newton"]:
        choices = [None, *sorted(set(filter(None, [*ranges.DIGITS.choices, digits])))]
        knob = dataclasses.replace(ranges.DIGITS, choices=choices)
        yield Setting("digits", None, knob, digits, functools.partial(_set_limit, "digits"))
    if budget := limits.get("max_cost"):
        change = functools.partial(_set_limit, "max_cost")
        yield Setting("max_cost", None, ranges.BUDGET, budget, change)


def _set_parameter(name: str, experiment: Experiment, value: float) -> Experiment:
    return experiment.but(problem=experiment.problem.with_parameters(**{name: value}))


def _set_option(index: int, name: str, experiment: Experiment, value: Any) -> Experiment:
    entrants = list(experiment.entrants)
    entrants[index] = entrants[index].with_options(**{name: value})
    return experiment.but(entrants=tuple(entrants))


def _set_limit(name: str, experiment: Experiment, value: Any) -> Experiment:
    return experiment.but(limits={**experiment.limits, name: value})


def _set_hessian_cost(experiment: Experiment, value: float) -> Experiment:
    return experiment.but(hessian_cost=value)


class Dial:
    """The widgets for one setting: a tick box, a menu, a slider, or a menu and a slider."""

    def __init__(self, setting: Setting, turned: Callable[[Change, Any], None]) -> None:
        self.knob, name = (
            setting.knob,
            setting.name.replace("_", " ").replace("hessian ", "Hessian "),
        )
        self.menu: Any = None
        self.slider: Any = None
        if self.knob == ranges.SWITCH:
            self.menu = ipywidgets.Checkbox(
                description=name, indent=False, layout={"width": "auto"}
            )
        elif self.knob.choices:
            choices = [*self.knob.choices, *[FIXED] * bool(self.knob.span)]
            labels = [self.knob.none_means if choice is None else str(choice) for choice in choices]
            self._choices = dict(zip(labels, choices, strict=True))
            self.menu = ipywidgets.Dropdown(
                options=labels, description=name, layout={"width": "auto"}
            )
        if self.knob.span:
            self.slider = _slider(self.knob, "" if self.menu else name, setting.value)
        self.widgets = [widget for widget in (self.menu, self.slider) if widget]
        self.show(setting.value)

        def heard(event: Any) -> None:
            # When the page first draws a slider it sends the value back, a little rounded.
            if event.owner is self.menu or not math.isclose(event.old, event.new, rel_tol=1e-6):
                turned(setting.change, self._read(event.owner))

        for widget in self.widgets:
            widget.observe(heard, "value")

    def show(self, value: Any) -> None:
        on_slider = self.slider and value is not None and not isinstance(value, str)
        if on_slider and self._read(self.slider) != value:
            self.slider.value = value
        if self.slider and self.menu:  # under a rule, the slider's number is not in use
            (self.slider.remove_class if on_slider else self.slider.add_class)("rw-idle")
        if isinstance(self.menu, ipywidgets.Checkbox):
            self.menu.value = bool(value)
        elif self.menu:
            labels = {choice: label for label, choice in self._choices.items()}
            self.menu.value = labels[FIXED if on_slider else value]

    def _read(self, widget: Any) -> Any:
        if isinstance(widget, ipywidgets.Checkbox):
            return widget.value
        if widget is self.menu and self._choices[widget.value] != FIXED:
            return self._choices[widget.value]
        # Rounded as the readout is, so that the number shown is the number used.
        value = self.slider.value
        return round(value) if self.knob.whole else float(f"{value:.{3 if self.knob.log else 6}g}")


def _slider(knob: Knob, name: str, value: Any) -> ipywidgets.Widget:
    """Make a slider with a notch at `value`: the page would move it to the nearest one."""
    assert knob.span
    low, high = knob.span
    layout = {"flex": f"1 1 {13 + 0.6 * len(name):.0f}em", "width": "auto", "max_width": "44em"}
    look = {"description": name, "layout": layout}
    if knob.whole and not knob.log:
        return ipywidgets.IntSlider(value, min=low, max=high, **look)
    if knob.log:
        low, high = math.log10(low), math.log10(high)  # its limits are exponents
        notch = round((low + high) / 2) if isinstance(value, str | None) else math.log10(value)
        step, readout = (0.1, ".2e") if high - low > 6 else (0.05, ".0f" if knob.whole else ".3g")
        kind, value = ipywidgets.FloatLogSlider, 10**notch
    else:
        rough = (high - low) / 50
        power = math.floor(math.log10(rough))
        notch = value = low if isinstance(value, str | None) else value
        step = max(size * 10.0**power for size in (1, 5) if size * 10.0**power <= rough * 1.001)
        kind, readout = ipywidgets.FloatSlider, f".{max(0, -power)}f"
    low = notch - step * math.floor((notch - low) / step + 1e-6)
    high = max(high, notch)
    return kind(value, min=min(low, notch), max=high, step=step, readout_format=readout, **look)
