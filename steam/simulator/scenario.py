"""What to simulate."""

from dataclasses import dataclass
from datetime import date

import numpy as np

DAY_S = 86_400


@dataclass(frozen=True)
class Scenario:
    start: date = date(2007, 10, 1)
    days: float = 1.0
    vessels: int = 300
    interval_s: int = 10  # between the reports of a ship under way
    seed: int = 0
    present_share: float = 1.0  # of the fleet, at any one time; the others are on other seas

    @property
    def start_s(self) -> int:
        return (self.start - date(1970, 1, 1)).days * DAY_S

    @property
    def end_s(self) -> int:
        return self.start_s + round(self.days * DAY_S)

    def random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])
