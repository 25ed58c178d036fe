"""What it costs to sail a line over the coastline's raster, and pulling a path of lines taut.

A mile of open sea costs 1. A mile of land is dear but not forbidden, because the raster calls
docks, rivers and narrow sounds land. A path is an array of [longitude, latitude] in degrees.
"""

import math

from kernels.coast import (
    CELLS_PER_DEGREE,
    FAR_FROM_LAND,
    TILE,
    Coast,
    cell_at,
    coast_distance_nm,
    is_land,
    is_waterway,
    tile_at,
)
from kernels.geodesy import along_great_circle, distance_nm
from kernels.jit import inline, kernel
from kernels.records import Array

LAND_COST = 50.0
WATERWAY_COST = 5.0  # locks, dues and speed limits, and large ships do not fit at all
CLEARANCE_NM = 3.0  # within it the cost rises evenly, to 2 at the shore

_CHORD_NM = 12.0  # so short a piece of a great circle is straight on the raster
_FINEST_NUDGE_DEG = 1 / CELLS_PER_DEGREE
_WORTH_A_TURN = 0.05  # the cost that a waypoint must save


@inline
def cost_per_nm(coast: Coast, row: int, column: int, waterway_cost: float) -> float:
    clearance_nm = coast_distance_nm(coast, row, column)
    if is_land(coast, row, column):
        return waterway_cost if is_waterway(coast, row, column) else LAND_COST
    return 1.0 + max(0.0, 1.0 - clearance_nm * (1 / CLEARANCE_NM))


@inline
def _chord_mean(
    coast: Coast, start: tuple[float, float], end: tuple[float, float], waterway_cost: float
) -> float:
    """The mean cost of a mile; or, if waterways cost nothing, the share that is other land."""
    east_deg, north_deg = end[0] - start[0], end[1] - start[1]
    samples = int(max(abs(east_deg), abs(north_deg)) * CELLS_PER_DEGREE) + 1
    row, column = cell_at(start[0], start[1])
    if samples <= TILE and tile_at(coast.shore, row, column) == FAR_FROM_LAND:
        return 1.0 if waterway_cost else 0.0
    total, step = 0.0, 1 / samples
    for sample in range(samples):
        along = (sample + 0.5) * step
        row, column = cell_at(start[0] + along * east_deg, start[1] + along * north_deg)
        if waterway_cost:
            total += cost_per_nm(coast, row, column, waterway_cost)
        elif is_land(coast, row, column) and not is_waterway(coast, row, column):
            total += 1.0
    return total * step


@kernel
def line_cost(
    coast: Coast, lon1: float, lat1: float, lon2: float, lat2: float, waterway_cost: float
) -> float:
    length_nm = distance_nm(lon1, lat1, lon2, lat2)
    chords = int(length_nm / _CHORD_NM) + 1
    total, start = 0.0, (lon1, lat1)
    for chord in range(1, chords + 1):
        end = along_great_circle(lon1, lat1, lon2, lat2, chord / chords)
        total += _chord_mean(coast, start, end, waterway_cost)
        start = end
    return total * length_nm / chords


@inline
def land_crossed_nm(coast: Coast, lon1: float, lat1: float, lon2: float, lat2: float) -> float:
    """Along the great circle. Known waterways do not count."""
    return line_cost(coast, lon1, lat1, lon2, lat2, 0.0)


@inline
def side_nm(path: Array, side: int) -> float:
    return distance_nm(path[side, 0], path[side, 1], path[side + 1, 0], path[side + 1, 1])


@inline
def _cost_between(coast: Coast, path: Array, start: int, end: int, waterway_cost: float) -> float:
    lon1, lat1, lon2, lat2 = path[start, 0], path[start, 1], path[end, 0], path[end, 1]
    return line_cost(coast, lon1, lat1, lon2, lat2, waterway_cost)


@inline
def _cost_via(coast: Coast, path: Array, before: int, point: int, waterway_cost: float) -> float:
    inward = _cost_between(coast, path, before, point, waterway_cost)
    return inward + _cost_between(coast, path, point, point + 1, waterway_cost)


@kernel
def drop_waypoints(coast: Coast, path: Array, count: int, waterway_cost: float) -> int:
    """Remove the points that save nothing, and return how many are left.

    A pass drops no two neighbours, so the time goes with the logarithm of their number.
    """
    before = count + 1
    while count < before:
        before, count, may_drop = count, 1, True
        for point in range(1, before):
            if may_drop and point < before - 1:
                direct = _cost_between(coast, path, count - 1, point + 1, waterway_cost)
                if direct < _cost_via(coast, path, count - 1, point, waterway_cost) + _WORTH_A_TURN:
                    may_drop = False
                    continue
            path[count, 0], path[count, 1] = path[point, 0], path[point, 1]
            count, may_drop = count + 1, True
    return count


@inline
def _nudge(coast: Coast, path: Array, point: int, waterway_cost: float) -> None:
    """A compass search for a cheaper place for one point."""
    least = _cost_via(coast, path, point - 1, point, waterway_cost)
    step_deg = min(side_nm(path, point - 1), side_nm(path, point)) / 60 / 2
    while step_deg >= _FINEST_NUDGE_DEG:
        for direction in range(4):
            axis = direction // 2
            was_deg = path[point, axis]
            path[point, axis] += step_deg if direction % 2 else -step_deg
            cost = _cost_via(coast, path, point - 1, point, waterway_cost)
            if cost < least and math.fabs(path[point, 1]) <= 90:
                least = cost
            else:
                path[point, axis] = was_deg
        step_deg /= 2


@kernel
def pull_taut(coast: Coast, path: Array, count: int, waterway_cost: float) -> int:
    """Make a path cheaper in place, and return how many of its points are left."""
    for _ in range(2):
        count = drop_waypoints(coast, path, count, waterway_cost)
        for point in range(1, count - 1):
            _nudge(coast, path, point, waterway_cost)
    return drop_waypoints(coast, path, count, waterway_cost)


@kernel
def measure_path(coast: Coast, path: Array) -> tuple[float, float]:
    """Its length, and how much of that is over land [nm]."""
    length_nm = land_nm = 0.0
    for side in range(len(path) - 1):
        length_nm += side_nm(path, side)
        land_nm += _cost_between(coast, path, side, side + 1, 0.0)
    return length_nm, land_nm
