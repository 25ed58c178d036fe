"""Filling in a ship's size, power and speed for `steam2009`, from whichever of them are known."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

from steam.tables import read_table

# What STEAM takes an unidentified vessel to be. The paper gives no figures: the tonnage and power
# are from one second-hand copy, and the speed is the mean of tugs in the Fourth IMO GHG Study.
SMALL_CRAFT = {"gt": 620.0, "main_kw": 2380.0, "design_speed_kn": 12.0}

_GT_EXPONENT = 1.5  # a volume, from the area of the deck


class ShipClass(NamedTuple):
    """A row of ship_classes.csv, which gives the equations and their sources."""

    ship_type: str
    power_a: float
    power_b: float
    speed_a: float
    speed_b: float
    length_to_beam: float
    block_coefficient: float
    draught_a: float
    draught_b: float
    gt_factor: float
    gt_per_dwt: float
    typical_length_m: float


@functools.cache
def ship_classes() -> dict[str, ShipClass]:
    return {
        row["class"]: ShipClass(
            row["ship_type"], *(float(row[name]) for name in ShipClass._fields[1:])
        )
        for row in read_table("ship_classes.csv")
    }


def estimate(known: Mapping[str, Any], kind: ShipClass) -> dict[str, float]:
    """Estimates of the fields that every ship must have and `known` lacks."""
    gt = _gross_tonnage(known, kind)
    length_m = known.get("length_m") or _length_m(gt, known.get("beam_m"), kind)
    beam_m = known.get("beam_m") or _beam_m(length_m, kind)
    draught_m = known.get("draught_m") or kind.draught_a * length_m + kind.draught_b
    typical_kw = kind.power_a * gt**kind.power_b
    values = {
        "length_m": length_m,
        "beam_m": beam_m,
        "draught_m": draught_m,
        "gt": gt,
        "displacement_m3": kind.block_coefficient * length_m * beam_m * draught_m,
        "main_kw": typical_kw,
        "design_speed_kn": kind.speed_a * (known.get("main_kw") or typical_kw) ** kind.speed_b,
    }
    return {name: float(f"{value:.4g}") for name, value in values.items() if name not in known}


def _gross_tonnage(known: Mapping[str, Any], kind: ShipClass) -> float:
    if "gt" in known:
        return known["gt"]
    if "dwt" in known:
        return known["dwt"] * kind.gt_per_dwt
    if "length_m" not in known and known.get("main_kw"):
        return (known["main_kw"] / kind.power_a) ** (1 / kind.power_b)
    length_m = known.get("length_m") or known.get("beam_m", 0) * kind.length_to_beam
    length_m = length_m or kind.typical_length_m
    beam_m = known.get("beam_m") or _beam_m(length_m, kind)
    return kind.gt_factor * (length_m * beam_m) ** _GT_EXPONENT


def _beam_m(length_m: float, kind: ShipClass) -> float:
    """Whatever its class, a large ship is slender: the limit is 32 m at 200 m, and 60 m at 380."""
    return min(length_m / kind.length_to_beam, max(12.0, length_m / 6.3))


def _length_m(gt: float, beam_m: float | None, kind: ShipClass) -> float:
    deck_m2 = (gt / kind.gt_factor) ** (1 / _GT_EXPONENT)
    return deck_m2 / beam_m if beam_m else (deck_m2 * kind.length_to_beam) ** 0.5
