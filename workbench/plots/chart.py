"""A line chart, as data. Its axes follow the data, so the stage draws it and plotly does not."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Colour = int | Literal["ink", "muted"]  # a number picks from the palette


@dataclass
class Series:
    name: str
    x: Any
    y: Any
    colour: Colour = 0
    style: Literal["dotted_line", "line", "dashed", "steps", "ring"] = "dotted_line"


@dataclass
class Mark:
    """A labelled vertical line."""

    x: float
    label: str


@dataclass
class Chart:
    """On a log axis the data are logarithms already, so that 10⁻¹⁵⁰⁰ can be drawn."""

    x_label: str
    y_label: str
    series: Sequence[Series]
    x_log: bool = False
    y_log: bool = False
    x_whole: bool = False
    y_range: tuple[float, float] | None = None
    marks: Sequence[Mark] = field(default_factory=list)
