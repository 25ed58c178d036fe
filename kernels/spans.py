"""From legs to spans: the path and the speed between two fixes."""

from kernels.geodesy import along_great_circle, distance_nm, wrap_deg
from kernels.jit import inline, kernel
from kernels.records import GAP_PIECE, HOUR_MS, MINUTE_MS, NO_SPEED, UNITS_PER_DEGREE, Array, Record

# Up to this long, a leg is one span and trusts the reported speeds. A longer leg is a gap. It is
# cut at every multiple of this on the clock, so its spans do not depend on the grid or time step.
SPAN_MS = 10 * MINUTE_MS


@inline
def leg_ends_deg(leg: Record) -> tuple[float, float, float, float]:
    return (
        leg.start_lon / UNITS_PER_DEGREE,
        leg.start_lat / UNITS_PER_DEGREE,
        leg.end_lon / UNITS_PER_DEGREE,
        leg.end_lat / UNITS_PER_DEGREE,
    )


@inline
def position_at(leg: Record, time_ms: int) -> tuple[float, float]:
    """Longitude and latitude on a leg that is sailed along the great circle at a steady speed."""
    lon1, lat1, lon2, lat2 = leg_ends_deg(leg)
    fraction = (time_ms - leg.start_ms) / (leg.end_ms - leg.start_ms)
    return along_great_circle(lon1, lat1, lon2, lat2, fraction)


@inline
def is_gap(leg: Record) -> bool:
    return leg.end_ms - leg.start_ms > SPAN_MS or leg.start_speed_dkn >= GAP_PIECE


@inline
def _gap_speed_kn(leg: Record) -> float:
    if GAP_PIECE <= leg.start_speed_dkn < GAP_PIECE + NO_SPEED:
        return (leg.start_speed_dkn - GAP_PIECE) / 10
    lon1, lat1, lon2, lat2 = leg_ends_deg(leg)
    return distance_nm(lon1, lat1, lon2, lat2) / ((leg.end_ms - leg.start_ms) / HOUR_MS)


@inline
def _write_short_leg(span: Record, leg: Record) -> None:
    lon1, lat1, lon2, lat2 = leg_ends_deg(leg)
    span.vessel, span.start_ms, span.end_ms = leg.vessel, leg.start_ms, leg.end_ms
    span.is_gap_filled = False
    span.start_lon_deg, span.start_lat_deg = lon1, lat1
    span.end_lon_deg, span.end_lat_deg = lon1 + wrap_deg(lon2 - lon1), lat2
    span.distance_nm = distance_nm(lon1, lat1, lon2, lat2)
    if leg.start_speed_dkn != NO_SPEED and leg.end_speed_dkn != NO_SPEED:
        span.start_speed_kn = leg.start_speed_dkn / 10
        span.end_speed_kn = leg.end_speed_dkn / 10
    else:
        hours = (leg.end_ms - leg.start_ms) / HOUR_MS
        span.start_speed_kn = span.end_speed_kn = span.distance_nm / hours


@inline
def _write_part_of_leg(span: Record, leg: Record, mark_ms: int) -> None:
    speed_kn = _gap_speed_kn(leg)
    span.vessel, span.is_gap_filled = leg.vessel, True
    span.start_ms, span.end_ms = max(mark_ms, leg.start_ms), min(mark_ms + SPAN_MS, leg.end_ms)
    span.start_lon_deg, span.start_lat_deg = position_at(leg, span.start_ms)
    span.end_lon_deg, span.end_lat_deg = position_at(leg, span.end_ms)
    span.start_speed_kn = span.end_speed_kn = speed_kn
    span.distance_nm = speed_kn * (span.end_ms - span.start_ms) / HOUR_MS


@kernel
def cut_into_spans(legs: Array, start_ms: int, end_ms: int, spans: Array) -> int:
    """Write the spans that overlap a window of time, and return how many there are."""
    count = 0
    for leg in legs:
        first_ms, last_ms = max(leg.start_ms, start_ms), min(leg.end_ms, end_ms)
        if first_ms >= last_ms:
            continue
        if not is_gap(leg):
            if count < len(spans):
                _write_short_leg(spans[count], leg)
            count += 1
            continue
        for mark_ms in range(first_ms - first_ms % SPAN_MS, last_ms, SPAN_MS):
            if count < len(spans):
                _write_part_of_leg(spans[count], leg, mark_ms)
            count += 1
    return count
