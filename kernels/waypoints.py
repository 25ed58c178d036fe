"""Legs as they wait on disk. One mostly starts where the last one ended, so that is written once.

A chain of legs is a WAYPOINT that names their vessel, one for the start, and one for each end.
"""

from kernels.jit import inline, kernel
from kernels.records import HOUR_MS, Array, Record, record_dtype

# `stamp` holds a time and, in its lowest bits, a speed. A negative one is ~vessel.
WAYPOINT = record_dtype(stamp="i8", lon="i4", lat="i4")
_SPEED_BITS = 16
_SPEED_MASK = (1 << _SPEED_BITS) - 1


@inline
def _goes_on_from(leg: Record, last: Record) -> bool:
    return (
        (leg.vessel == last.vessel)
        & (leg.start_ms == last.end_ms)
        & (leg.start_lon == last.end_lon)
        & (leg.start_lat == last.end_lat)
        & (leg.start_speed_dkn == last.end_speed_dkn)
    )


@inline
def _write(point: Record, time_ms: int, speed_dkn: int, lon: int, lat: int) -> None:
    point.stamp, point.lon, point.lat = time_ms << _SPEED_BITS | speed_dkn, lon, lat


@inline
def _write_leg(points: Array, end: int, leg: Record, is_new: bool) -> None:
    if is_new:
        points[end - 2].stamp, points[end - 2].lon, points[end - 2].lat = -1 - leg.vessel, 0, 0
        _write(points[end - 1], leg.start_ms, leg.start_speed_dkn, leg.start_lon, leg.start_lat)
    _write(points[end], leg.end_ms, leg.end_speed_dkn, leg.end_lon, leg.end_lat)


@kernel
def hours_touched(legs: Array, period_ms: tuple[int, int]) -> tuple[int, int]:
    """The first and the last, within the period."""
    first_ms, last_ms = period_ms[1], period_ms[0]
    for leg in legs:
        first_ms, last_ms = min(first_ms, leg.start_ms), max(last_ms, leg.end_ms)
    return max(first_ms, period_ms[0]) // HOUR_MS, (min(last_ms, period_ms[1]) - 1) // HOUR_MS


@kernel
def chain_by_hour(
    legs: Array, first_hour: int, last_legs: Array, cursors: Array, points: Array
) -> None:
    """Write each leg at the cursor of every hour that it touches. With no `points`, only count.

    `last_legs` has a -1 for each hour.
    """
    for index in range(len(legs)):
        leg = legs[index]
        first = max(leg.start_ms // HOUR_MS - first_hour, 0)
        for hour in range(first, min((leg.end_ms - 1) // HOUR_MS - first_hour + 1, len(cursors))):
            is_new = last_legs[hour] < 0 or not _goes_on_from(leg, legs[last_legs[hour]])
            at = cursors[hour] + 2 * is_new
            last_legs[hour], cursors[hour] = index, at + 1
            if len(points):
                _write_leg(points, at, leg, is_new)


@kernel
def unchain(points: Array, legs: Array) -> int:
    """Returns the number of legs, which is less than that of the points."""
    count, vessel = 0, 0
    for index in range(1, len(points)):
        start, end = points[index - 1], points[index]
        if start.stamp < 0:
            vessel = ~start.stamp
        elif end.stamp >= 0:
            leg = legs[count]
            leg.start_ms, leg.end_ms = start.stamp >> _SPEED_BITS, end.stamp >> _SPEED_BITS
            leg.start_speed_dkn = start.stamp & _SPEED_MASK
            leg.end_speed_dkn = end.stamp & _SPEED_MASK
            leg.start_lon, leg.start_lat = start.lon, start.lat
            leg.end_lon, leg.end_lat, leg.vessel = end.lon, end.lat, vessel
            count += 1
    return count
