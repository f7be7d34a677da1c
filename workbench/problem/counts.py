"""What a method has asked of a problem, and what that cost."""

import dataclasses
import math


@dataclasses.dataclass(slots=True)
class Counts:
    """What a method has asked for. `cost` counts every number computed, value or derivative."""

    values: int = 0
    gradients: int = 0
    hessians: int = 0
    slopes: int = 0
    curvatures: int = 0
    cost: float = 0  # whole, but for batches of rows
    ceiling: float = math.inf  # a cost past which the next evaluation raises `Overspent`
    rows: int = 0  # in all the batches

    def spend(self, share: float) -> None:
        self.cost = round(self.cost + share, 12)  # ten tenths make 1


class Overspent(Exception):
    """The only way to stop code that goes on evaluating, and never returns or yields."""
