"""The rows of the tables for EEXI and CII."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from steam.tables.rows import Amount, Exponent, Fraction, Positive, Ratio

Reduction = Annotated[float, Meta(ge=0, lt=100)]


class CiiLine(Struct, frozen=True, kw_only=True):
    ship_type: str
    unit: Literal["dwt", "gt"]
    size_from: Amount
    line_capacity: Positive | None = None
    a: Annotated[float, Meta(gt=0, le=1e20)]
    c: Exponent
    d1: Ratio
    d2: Ratio
    d3: Ratio
    d4: Ratio


class CiiReduction(Struct, frozen=True):
    year: Amount
    reduction_pct: Reduction


class EexiLine(Struct, frozen=True, kw_only=True):
    ship_type: str
    unit: Literal["dwt", "gt"]
    a: Positive
    c: Exponent
    size_cap: Positive | None = None
    speed_a: Positive
    speed_b: Exponent
    speed_cap: Positive | None = None
    power_a: Positive
    power_b: Exponent
    power_cap: Positive | None = None


class EexiReduction(Struct, frozen=True):
    ship_type: str
    size_from: Amount
    reduction_pct: Reduction
    rises: Fraction


class EexiIce(Struct, frozen=True):
    ship_type: str
    ice_class: Literal["ia_super", "ia", "ib", "ic"]
    power_a: Positive
    power_b: Exponent
    least_a: Positive
    least_b: Exponent
