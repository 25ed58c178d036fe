"""The rows of the tables for inventories: the EMEP/EEA Guidebook's, inland vessels, and miles."""

from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

from steam.tables.rows import Amount, Exponent, Fraction, Positive

Percent = Annotated[float, Meta(ge=0, le=100)]
FleetName = Literal["world_2010", "world_1997", "mediterranean_2006"]

FLEETS = get_args(FleetName)
ENGINES = ("slow_speed", "medium_speed", "high_speed", "gas_turbine", "steam_turbine")


class EmepFuel(Struct, frozen=True):
    pollutant: str
    unit: Literal["kg", "g", "mg", "ug", "share"]
    hfo: Amount
    mdo: Amount
    petrol: Amount | None = None


class EmepEngine(Struct, frozen=True):
    duty: Literal["main_cruise", "main_port", "auxiliary"]
    engine: str
    fuel: Literal["hfo", "mdo"]
    nox_2000: Amount
    nox_2005: Amount
    nox_2010: Amount
    nmvoc: Amount
    pm: Amount
    sfoc: Positive
    nox_2000_per_t: Amount
    nox_2005_per_t: Amount
    nox_2010_per_t: Amount
    nmvoc_per_t: Amount
    pm_per_t: Amount
    tier2_pm25_per_t: Amount | None = None


class EmepFleet(Struct, frozen=True):
    fleet: FleetName
    category: str
    a: Positive
    b: Exponent
    aux_share: Amount | None = None
    mean_main_kw: Positive | None = None


class EmepCategory(Struct, frozen=True):
    category: str
    ship_types: str
    speed_km_h: Positive
    manoeuvring_hours: Amount
    hotelling_hours: Amount
    slow_speed_mdo: Percent
    slow_speed_hfo: Percent
    medium_speed_mdo: Percent
    medium_speed_hfo: Percent
    high_speed_mdo: Percent
    high_speed_hfo: Percent
    gas_turbine_mdo: Percent
    gas_turbine_hfo: Percent
    steam_turbine_mdo: Percent
    steam_turbine_hfo: Percent


class EmepPhase(Struct, frozen=True):
    phase: Literal["cruise", "manoeuvring", "hotelling", "tanker_hotelling"]
    main_load: Fraction
    main_time: Fraction
    aux_load: Fraction
    fuel_pct: Amount
    nox_pct: Amount
    sox_pct: Amount
    nmvoc_pct: Amount
    pm_pct: Amount


class EmepBoat(Struct, frozen=True):
    boat: str
    engine: Literal["diesel", "two_stroke", "four_stroke"]
    kw: Positive
    hours: Amount
    load: Fraction
    sfoc: Positive
    nh3: Amount
    nmvoc: Amount
    nox: Amount
    pm: Amount
    nmvoc_2003: Amount
    nox_2003: Amount
    pm_2003: Amount


class EmepBoatEngine(Struct, frozen=True, kw_only=True):
    engine: Literal["diesel", "two_stroke", "four_stroke"]
    fuel: Literal["mdo", "petrol"]
    life_years: Positive
    directive_from: Amount | None = None
    bc: Fraction
    nh3: Amount
    nox: Amount
    co: Amount
    nmvoc: Amount
    pm: Amount
    nox_2003: Amount
    co_2003: Amount
    nmvoc_2003: Amount
    pm_2003: Amount


class EmepCompound(Struct, frozen=True):
    pollutant: Literal["nmvoc", "pah"]
    compound: str
    share_pct: Percent


class EmsClass(Struct, frozen=True):
    ship_type: str
    gt_class: Annotated[float, Meta(ge=1, le=8)]
    year: Amount
    nox: Amount
    sox: Amount
    co2: Amount
    pm10: Amount
    co: Amount
    nmvoc: Amount


class InlandEngine(Struct, frozen=True):
    built_from: Amount
    from_kw: Amount
    stage: Literal["early", "ccr2", "stage5_small", "stage5_large"]
    nox: Positive
    pm10: Amount
    sfoc: Positive


class InlandLoad(Struct, frozen=True):
    load: Fraction
    fuel: Positive
    pm: Amount
    nox_early: Amount
    nox_ccr2: Amount
    nox_stage5_small: Amount
    nox_stage5_large: Amount
