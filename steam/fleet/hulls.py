"""The typical ship of any size, interpolated between the reference ships of its hull type."""

import bisect
import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

from steam.tables.rows import ReferenceShip


class Typical(NamedTuple):
    deck_m2: float  # length x beam
    length_m: float
    beam_m: float
    design_draught_m: float
    gt: float
    dwt: float
    main_kw: float
    design_speed_kn: float


# Beyond the first and the last, ships are taken to be similar in shape. These are the powers of
# length: power follows the wetted surface, since speed gains little.
_SIMILARITY = Typical(2, 1, 1, 1, 3, 3, 2.2, 0.15)
_FAR = math.log(1000.0)


class Hull:
    """Straight lines between the logarithms, so that each piece is a power law."""

    def __init__(self, ships: Iterable[ReferenceShip]) -> None:
        knots = sorted(
            [math.log(ship.length_m * ship.beam_m)]
            + [math.log(getattr(ship, name)) for name in Typical._fields[1:]]
            for ship in ships
        )
        self._knots = [_scaled(knots[0], -_FAR), *knots, _scaled(knots[-1], _FAR)]
        self._columns = dict(zip(Typical._fields, zip(*self._knots, strict=True), strict=True))
        self.typical = functools.lru_cache(1 << 14)(self._interpolate)  # AIS sends whole metres

    def _interpolate(self, measure: str, value: float) -> Typical:
        """The ship that has this value of one field."""
        column, wanted = self._columns[measure], math.log(value)
        upper = bisect.bisect(column, wanted, 1, len(column) - 1)
        share = (wanted - column[upper - 1]) / (column[upper] - column[upper - 1])
        pairs = zip(self._knots[upper - 1], self._knots[upper], strict=True)
        return Typical._make([math.exp(low + share * (high - low)) for low, high in pairs])


def _scaled(knot: list[float], log_scale: float) -> list[float]:
    return [value + power * log_scale for value, power in zip(knot, _SIMILARITY, strict=True)]
