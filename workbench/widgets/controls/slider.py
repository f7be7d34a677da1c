"""A slider as its notches, and what each would make of an experiment."""

import math
import time
from dataclasses import dataclass
from typing import Any

from workbench.widgets.controls.setting_widgets import SettingWidgets
from workbench.widgets.experiment import Experiment


class TooSlow(Exception):
    """Ends a run that has passed its deadline."""


@dataclass(frozen=True)
class Slider:
    """`name` is as in `explorer.controls`. The notches are numbered from 0 to `last`."""

    name: str
    parts: SettingWidgets

    @property
    def widget(self) -> Any:
        return self.parts.slider

    @property
    def last(self) -> int:
        return math.floor((self.widget.max - self.widget.min) / self.widget.step + 1e-6)

    @property
    def here(self) -> int:
        value = math.log10(self.widget.value) if self.parts.option.log else self.widget.value
        return min(round((value - self.widget.min) / self.widget.step), self.last)

    def value_at(self, notch: int) -> float:
        place = self.widget.min + notch * self.widget.step
        if self.parts.option.log:
            return 10**place
        return 0 if abs(place) < self.widget.step * 1e-9 else place

    def moved(self, experiment: Experiment, notch: int) -> Experiment:
        return self.parts.setting.change(experiment, self.parts.number(self.value_at(notch)))


def in_time(experiment: Experiment, seconds: float) -> Experiment:
    """Return the experiment with runs that raise `TooSlow` after this much computing."""
    deadline = time.thread_time() + seconds

    def watch(_: Any) -> None:
        if time.thread_time() > deadline:
            raise TooSlow

    return experiment.but(limits={**experiment.limits, "callback": watch})
