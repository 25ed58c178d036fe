"""The height at which a ship's exhaust leaves it."""

import functools

import numpy as np

# No table by size has been published that we know of. This line is our own. It passes through the
# US EPA's release heights for harbour craft (8.4 m) and for ships (20 m), and the 34 to 58 m that
# WRAP gives for ocean-going ships. The lengths that go with those heights are our choice.
_LENGTHS_M = (10.0, 30.0, 100.0, 180.0, 400.0)
_HEIGHTS_M = (2.0, 8.4, 20.0, 34.0, 58.0)


@functools.lru_cache(4096)
def typical_stack_height_m(length_m: float) -> float:
    """Above the water."""
    return round(float(np.interp(length_m, _LENGTHS_M, _HEIGHTS_M)), 1)
